using NonLife.Summaries;

namespace NonLife.Credit;

/// <summary>Percentile intervals from refits to resampled buyers.</summary>
/// <param name="ObservationProbability">Of the chance that a default becomes a claim.</param>
/// <param name="FixedGap">Of ξ1.</param>
/// <param name="RandomGap">Of ξ2.</param>
/// <param name="Scale">Of θ, which counts as 0 where there is no random gap.</param>
public sealed record LedgerIntervals(
    ValueRange ObservationProbability,
    ValueRange FixedGap,
    ValueRange RandomGap,
    ValueRange Scale
);

/// <summary>One segment's fit.</summary>
/// <param name="Name">The segment, or "all".</param>
/// <param name="ObservationProbability">The chance that a default becomes a claim.</param>
/// <param name="LowerBound">Giacomelli's lower bound of it.</param>
/// <param name="UpperBound">His upper bound, cut off at 1.</param>
/// <param name="Pattern">The fitted process.</param>
/// <param name="Status">Where its fixed gap lies.</param>
/// <param name="LogLikelihood">The method's own. Null where it has a pole.</param>
/// <param name="Counts">What the ledger holds.</param>
/// <param name="Covered">The share of time with an open invoice, without a model or partial detection.</param>
/// <param name="Intervals">Null without a bootstrap.</param>
/// <param name="Gaps">The observed gaps against the fitted ones.</param>
public sealed record SegmentFit(
    string Name,
    double ObservationProbability,
    double LowerBound,
    double UpperBound,
    InvoicePattern Pattern,
    CreditCore.FixedGapStatus Status,
    double? LogLikelihood,
    CreditCore.LedgerCounts Counts,
    CreditCore.CoveredShare Covered,
    LedgerIntervals? Intervals,
    IReadOnlyList<CreditCore.GapSurvival> Gaps
);

/// <summary>What a ledger says of the defaults that go unseen. It is immutable and thread-safe.</summary>
public sealed class LedgerCalibration : Printable
{
    internal LedgerCalibration() { }

    /// <summary>The chance that a default becomes a claim: over several segments, the mean for their buyers.</summary>
    public required double ObservationProbability { get; init; }

    /// <summary>Giacomelli's lower bound of it. The bounds are the model's, and say nothing of the error of its fit.</summary>
    public required double LowerBound { get; init; }

    /// <summary>His upper bound, cut off at 1.</summary>
    public required double UpperBound { get; init; }

    /// <summary>The bootstrap's interval of the chance, if there was one.</summary>
    public required ValueRange? Interval { get; init; }

    /// <summary>Each segment's fit.</summary>
    public required IReadOnlyList<SegmentFit> Segments { get; init; }

    /// <summary>Whether every search met its test.</summary>
    public required bool Converged { get; init; }

    /// <summary>The patterns, to save or to infer defaults with.</summary>
    public required InvoiceModel Model { get; init; }

    /// <summary>The doubts.</summary>
    public IReadOnlyList<ModelWarning> Warnings => Model.Warnings;

    internal double Level { get; init; }

    /// <summary>A summary in tables.</summary>
    public override string ToString() => Summarise().ToString();

    internal Summary Summarise() =>
        new(
            $"{Show.Percent(ObservationProbability)} of defaults become claims"
                + (Interval is null ? "" : $" ({Show.Level(Level)} interval: {Between(Interval)})"),
            [
                Section.Of(
                    "Chance that a default becomes a claim",
                    Segments,
                    [
                        ("Segment", own => own.Name),
                        ("Exact", own => Show.FinePercent(own.ObservationProbability)),
                        ("Lower bound", own => Show.FinePercent(own.LowerBound)),
                        ("Upper bound", own => Show.FinePercent(own.UpperBound)),
                        ("Interval", own => own.Intervals is null ? null : Between(own.Intervals.ObservationProbability)),
                        ("Defaults per claim", own => Show.Figure(1 / own.ObservationProbability)),
                    ],
                    "The bounds hold under the fitted process, and are no confidence interval."
                        + (Model.Detection < 1 ? $" Sellers notice {Show.Percent(Model.Detection)} of defaults." : "")
                ),
                Model.Patterns(),
                Section.Of(
                    "Share of days with an open invoice, without a model",
                    Segments,
                    [
                        ("Segment", own => own.Name),
                        ("To the end", own => Show.FinePercent(own.Covered.ToEnd)),
                        ("To the last invoice", own => Show.FinePercent(own.Covered.ToLastInvoice)),
                        ("Lower bound", own => Show.FinePercent(own.Covered.Lower)),
                        ("Upper bound", own => Show.FinePercent(Math.Min(1, own.Covered.Upper))),
                    ],
                    "A short history overstates it, since each buyer's begins with an invoice."
                ),
                Section.Of(
                    "Ledger",
                    Segments,
                    [
                        ("Segment", own => own.Name),
                        ("Rows", own => Show.Plain(own.Counts.Rows)),
                        ("Paid up front", own => Show.Plain(own.Counts.PaidUpFront)),
                        ("Days with invoices", own => Show.Plain(own.Counts.Invoices)),
                        ("Buyers", own => Show.Plain(own.Counts.Buyers)),
                        ("Complete gaps", own => Show.Plain(own.Counts.CompleteGaps)),
                        ("Log-likelihood", own => Show.Fixed(own.LogLikelihood, 2)),
                    ]
                ),
            ],
            Warnings
        );

    private static string Between(ValueRange range) => $"{Show.Percent(range.Lower)} to {Show.Percent(range.Upper)}";
}
