using NonLife.Summaries;

namespace NonLife.Credit;

/// <summary>A ledger's calibration in tables.</summary>
internal static class LedgerSummary
{
    public static Summary Of(LedgerCalibration result) =>
        new(
            $"{Show.Percent(result.ObservationProbability)} of defaults become claims"
                + (result.IsCounted ? ", by the count of days" : "")
                + (result.Interval is null ? "" : $" ({Show.Level(result.Level)} interval: {Between(result.Interval)})")
                + (result.Exposure is { } owed ? $", with {Show.Figure(owed.AtDefault)} open on average" : ""),
            [Probabilities(result), Exposures(result), Shares(result), result.Model.Patterns(), Ledger(result)],
            result.Warnings
        );

    private static Section Probabilities(LedgerCalibration result) =>
        Section.Of(
            "Chance that a default becomes a claim",
            result.Segments,
            [
                ("Segment", own => own.Name),
                ("Result", own => Show.FinePercent(own.ObservationProbability)),
                ("Interval", own => Between(own.Interval)),
                ("Counted", own => Show.FinePercent(own.Counted?.Probability)),
                ("Its error", own => Show.FinePercent(own.Counted?.StandardError)),
                ("Fitted", own => Show.FinePercent(own.FittedProbability)),
                ("Its bounds", own => own.IsCounted ? null : Between(new(own.LowerBound, own.UpperBound))),
                ("Defaults per claim", own => Show.Figure(1 / own.ObservationProbability)),
            ],
            "The count is the share of days with an open invoice, from the due date of each buyer's first. It runs low where a short ledger has regular invoices. A buyer without an end date counts to the end."
                + (result.IsCounted ? "" : " The bounds hold under the fitted process, and are no confidence interval.")
                + (result.Model.Detection < 1 ? $" Sellers notice {Show.Percent(result.Model.Detection)} of defaults." : "")
        );

    private static Section Exposures(LedgerCalibration result)
    {
        (string Name, LedgerExposure Owed)[] rows = result.Exposure is { } whole
            ?
            [
                .. result.Segments.Select(own => (own.Name, own.Exposure!)),
                .. result.Segments.Count > 1 ? [("Together", whole)] : Array.Empty<(string, LedgerExposure)>(),
            ]
            : [];
        static string Quantile(LedgerExposure owed, double level) =>
            Show.Figure(owed.Quantiles.Single(own => own.Level == level).Amount);
        return Section.Of(
            "Amount that a buyer owes",
            rows,
            [
                ("Segment", own => own.Name),
                ("At default", own => Show.Figure(own.Owed.AtDefault)),
                ("Median", own => Quantile(own.Owed, 0.5)),
                ("95%", own => Quantile(own.Owed, 0.95)),
                ("99.5%", own => Quantile(own.Owed, 0.995)),
                ("Mean of all days", own => Show.Figure(own.Owed.Mean)),
            ],
            "The exposure at default and the quantiles are of the days with an open invoice."
        );
    }

    private static Section Shares(LedgerCalibration result) =>
        Section.Of(
            "Share of days with an open invoice, from each buyer's first",
            result.Segments,
            [
                ("Segment", own => own.Name),
                ("To the end", own => Share(own.Covered.ToEnd)),
                ("To the last invoice", own => Share(own.Covered.ToLastInvoice)),
                ("Lower bound", own => Share(own.Covered.Lower)),
                ("Upper bound", own => Share(Math.Min(1, own.Covered.Upper))),
            ],
            "These are too high on a short history. The gap from the first column to the count is each buyer's first term, which is always covered."
        );

    private static Section Ledger(LedgerCalibration result) =>
        Section.Of(
            "Ledger",
            result.Segments,
            [
                ("Segment", own => own.Name),
                ("Rows", own => Show.Plain(own.Counts.Rows)),
                ("Paid up front", own => Show.Plain(own.Counts.PaidUpFront)),
                ("Days with invoices", own => Show.Plain(own.Counts.Invoices)),
                ("Buyers", own => Show.Plain(own.Counts.Buyers)),
                ("Complete gaps", own => Show.Plain(own.Counts.CompleteGaps)),
                ("Days to a claim", own => Show.Fixed(own.Counted?.LagDays, 1)),
                ("Log-likelihood", own => Show.Fixed(own.LogLikelihood, 2)),
            ]
        );

    private static string? Share(double share) => double.IsNaN(share) ? null : Show.FinePercent(share);

    private static string? Between(ValueRange? range) =>
        range is null ? null : $"{Show.Percent(range.Lower)} to {Show.Percent(range.Upper)}";
}
