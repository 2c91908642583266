using NonLife.Data;
using NonLife.Summaries;

namespace NonLife.Reinsurance;

/// <summary>A treaty's quotes in tables, each with a column for each part.</summary>
internal static class QuoteSummary
{
    public static Summary Of(TreatyPricing pricing) =>
        new(
            $"Treaty{(pricing.Quoted.Cover.Year > 0 ? $" for {pricing.Quoted.Cover.Year}" : "")}, priced on the model alone",
            [
                .. Sections(pricing.Quoted),
                Parameters(pricing.Parameters, isFitted: false),
                Risk("The recovery, at 100%", pricing.Quoted),
            ],
            pricing.Warnings
        );

    /// <summary>For prices that were read back without their terms.</summary>
    public static Summary OfFigures(TreatyPricing pricing) =>
        new(
            "Treaty, priced on the model alone",
            [
                Section.Across(
                    "Quote, for 100% of each part",
                    pricing.Parts,
                    part => part.Name,
                    [("Premium", part => Show.Figure(part.Quote?.Premium) ?? "none")]
                ),
                TreatyPrice.Table("The recovery, at 100%", [.. pricing.Parts.Select(part => (part.Name, part.Prior))]),
            ],
            pricing.Warnings
        );

    /// <summary>The quote, its terms, how it is built up, and the programme as a whole.</summary>
    public static IEnumerable<Section> Sections(QuotedTreaty treaty) =>
        [Headline(treaty), Terms(treaty), BuildUp(treaty), Basis(treaty), Programme(treaty), GrossAndNet(treaty)];

    public static Section Risk(string title, QuotedTreaty treaty) =>
        TreatyPrice.Table(title, [.. treaty.Parts.Select(part => (part.Terms.Name, part.Price))]);

    public static Section Parameters(IReadOnlyList<TreatyCore.ModelParameter> parameters, bool isFitted) =>
        Section.Of<TreatyCore.ModelParameter>(
            isFitted ? "The fitted model" : "The model",
            parameters,
            [
                ("Parameter", own => own.Name),
                ("Prior", own => isFitted ? Show.Figure(own.Prior) : null),
                (isFitted ? "Fitted" : "Value", own => Show.Figure(own.Value)),
                ("Standard deviation", own => isFitted && own.Deviation > 0 ? Show.Figure(own.Deviation) : null),
            ],
            "In the cover year, for one unit of exposure and at index 1."
        );

    private static string? Amount(double? amount) => amount is null or 0 ? null : Show.Figure(amount);

    private static Section ByPart(
        string title,
        QuotedTreaty treaty,
        string? note,
        params IEnumerable<(string, Func<QuotedPart, string?>)> rows
    ) => Section.Across(title, treaty.Parts, part => part.Terms.Name, rows, note);

    private static Section Headline(QuotedTreaty treaty) =>
        ByPart(
            "Quote, for 100% of each part",
            treaty,
            treaty.Parts[0].ParameterDeviation is not null
                ? "The uncertainty is the standard deviation that the claims leave in the expected loss, if the model's form is right."
                : null,
            ("Premium", part => Show.Figure(part.Quote?.Premium) ?? "none"),
            ("Rate on line", part => Show.FinePercent(part.Quote?.RateOnLine)),
            ("Rate on subject premium", part => Show.FinePercent(part.Quote?.Rate)),
            ("Technical premium", part =>
                part.Quote is { } own && own.Premium != own.TechnicalPremium ? Show.Figure(own.TechnicalPremium) : null
            ),
            ("Expected loss", part => Show.Figure(part.Price.ExpectedLoss)),
            ("Its uncertainty", part => Show.Figure(part.ParameterDeviation)),
            ("Its simulation error", part => Show.Figure(part.Price.StandardError)),
            ("Expected loss ratio", part => Show.FinePercent(part.Quote?.LossRatio)),
            ("Past claims in the layer", part => part.Check is { } own ? Show.Plain(own.ObservedClaims) : null),
            ("Those that the model expects", part =>
                part.Check is { } own ? Show.Figure(own.ModelledClaims) + (own.PValue < 0.05 ? " (fails)" : "") : null
            )
        );

    private static Section Terms(QuotedTreaty treaty) =>
        ByPart(
            "Terms",
            treaty,
            null,
            ("Cover", part => part.Terms.Cover),
            ("Share placed", part => Show.Level(part.Terms.Placement.Share)),
            ("Aggregate deductible", part =>
                part.Terms.Layer is { AggregateDeductible: > 0 } layer ? Show.Plain(layer.AggregateDeductible) : null
            ),
            ("Reinstatements", part => part.Terms.Layer?.ReinstatementText),
            ("Aggregate limit", part =>
                part.Terms.Layer?.ToCore().AggregateLimit is { } limit && double.IsFinite(limit) ? Show.Plain(limit) : null
            ),
            ("Index clause", part => part.Terms.Layer?.ClauseText),
            ("Corridor, kept by the cedent", part => part.Terms.Placement.CorridorText),
            ("Swing", part => part.Terms.Placement.SwingText),
            ("Commission", part => part.Terms.Placement.Commission?.ToString()),
            ("Profit commission", part => part.Terms.Placement.ProfitCommissionText),
            ("Paid by each year's end", part => part.Terms.Placement.Paid?.ToString())
        );

    private static Section BuildUp(QuotedTreaty treaty)
    {
        static (string, Func<QuotedPart, string?>) Row(string name, Func<TreatyCore.PartQuote, string?> cell) =>
            (name, part => part.Quote is { } quote ? cell(quote) : null);

        // What is left of the margin once the undiscounted means are counted.
        static double Interest(TreatyCore.PartQuote own) =>
            own.DiscountFactor == 1
                ? 0
                : own.Margin
                    + own.ExpectedLoss
                    + own.Brokerage
                    + own.Expenses
                    + own.Commission
                    + own.ProfitCommission
                    - own.ExpectedPremium;

        static string? Significant(double amount, TreatyCore.PartQuote own) =>
            Math.Abs(amount) > 1e-8 * own.ExpectedPremium ? Show.Figure(amount) : null;

        return ByPart(
            "From loss to premium, for 100% of each part",
            treaty,
            "At the technical premium the margin is the risk load. The load is on the recovery alone, and reinstatement premiums enter at their mean.",
            Row("Expected loss", own => Show.Figure(own.ExpectedLoss)),
            Row("less interest until it is paid", own => Amount(Interest(own))),
            Row("plus margin", own => Significant(own.Margin, own)),
            Row("plus brokerage", own => Amount(own.Brokerage)),
            Row("plus expenses", own => Amount(own.Expenses)),
            Row("plus commission", own => Amount(own.Commission)),
            Row("plus profit commission", own => Amount(own.ProfitCommission)),
            Row("Expected premium", own => Show.Figure(own.ExpectedPremium)),
            Row("less reinstatements or swing", own => Significant(own.ExpectedPremium - own.Premium, own)),
            Row("Premium", own => Show.Figure(own.Premium)),
            Row("Risk load", own => Amount(own.RiskLoad)),
            Row("Discount factor", own => own.DiscountFactor == 1 ? null : Show.Figure(own.DiscountFactor))
        );
    }

    private static Section Basis(QuotedTreaty treaty)
    {
        var (options, cover) = (treaty.Options, treaty.Cover);
        static string? Share(double? share) => share is { } some and not 0 ? Show.Level(some) : null;
        return Section.Facts(
            "Basis",
            ("Loading", options.Loading + (options.Basis == TreatyCore.LoadBasis.Programme ? ", on the programme" : "")),
            ("Discount rate", Share(options.DiscountRate)),
            ("Brokerage", Share(options.Brokerage)),
            ("Brokerage on reinstatements", options.ReinstatementBrokerage is { } share ? Show.Level(share) : null),
            ("Expenses", Share(options.ExpenseRatio)),
            ("Fixed expense of each part", options.FixedExpense > 0 ? Show.Plain(options.FixedExpense) : null),
            ("Subject premium", cover.SubjectPremium is { } premium ? Show.Plain(premium) : null),
            ("Exposure", cover.Exposure == 1 ? null : Show.Plain(cover.Exposure)),
            ("Index", cover.Index == 1 ? null : Show.Plain(cover.Index)),
            ("The cedent's deductible", cover.Deductible > 0 ? Show.Plain(cover.Deductible) : null),
            ("The cedent's limit", cover.Limit is { } limit && double.IsFinite(limit) ? Show.Plain(limit) : null),
            ("Reported by each year's end", treaty.Patterns.Reported?.ToString()),
            ("Incurred by each year's end", treaty.Patterns.Incurred?.ToString()),
            ("Paid by each year's end", treaty.Patterns.Paid?.ToString())
        );
    }

    private static Section Programme(QuotedTreaty treaty)
    {
        var (whole, options) = (treaty.Core.Programme, treaty.Options);
        string[] header = ["Part", "Share", "Premium", "Expected loss", "Margin", "Load on its own", "Share of the joint load"];
        var isLoaded = whole.StandAloneLoad > 0;
        string Money(double? amount) =>
            Show.Figure(amount is { } some && Math.Abs(some) < 1e-8 * whole.ExpectedPremium ? 0 : amount) ?? Show.Nothing;
        string[] RowOf(QuotedPart part, int k)
        {
            var (share, quote) = (part.Terms.Placement.Share, part.Quote);
            var ownLoad = options.Basis == TreatyCore.LoadBasis.StandAlone ? share * quote?.RiskLoad : null;
            return
            [
                part.Terms.Name,
                Show.Level(share),
                Money(share * quote?.Premium),
                Money(share * quote?.ExpectedLoss),
                Money(share * quote?.Margin),
                Money(ownLoad),
                Money(whole.Allocation?[k]),
            ];
        }

        string[] total =
        [
            "Programme",
            "",
            Money(whole.Premium),
            Money(whole.ExpectedLoss),
            Money(whole.Margin),
            Money(whole.StandAloneLoad),
            Money(whole.RiskLoad),
        ];
        var width = isLoaded ? header.Length : header.Length - 2;
        var isWorthShowing = !treaty.HasAlternatives && (treaty.Parts.Count > 1 || treaty.Parts[0].Terms.Placement.Share < 1);
        return new(
            "Programme, at the placed shares",
            header[..width],
            isWorthShowing ? [.. treaty.Parts.Select(RowOf).Append(total).Select(row => row[..width])] : [],
            string.Join(
                " ",
                new[]
                {
                    whole.Rate is { } rate ? $"The premium is {Show.FinePercent(rate)} of the subject premium." : null,
                    whole.RiskLoadError > 0 && isLoaded
                        ? $"The joint load is simulated, with a standard error of {Show.Figure(whole.RiskLoadError)}."
                        : null,
                }.OfType<string>()
            )
        );
    }

    private static Section GrossAndNet(QuotedTreaty treaty)
    {
        var whole = treaty.Core.Programme;
        (string Name, TreatyCore.YearLoss? Loss)[] sides =
        [
            ("Gross", whole.Gross),
            ("Ceded", treaty.HasAlternatives ? null : whole.Ceded),
            ("Net", whole.Net),
        ];
        return Section.Across(
            "The cedent's year",
            [.. sides.Where(side => side.Loss is not null)],
            side => side.Name,
            [
                ("Expected loss", side => Show.Figure(side.Loss!.ExpectedLoss)),
                ("Standard deviation", side => Show.Figure(side.Loss!.StandardDeviation)),
                .. TreatyPrice.TailRows<(string Name, TreatyCore.YearLoss? Loss)>(treaty.Parts[0].Price.Tails, side =>
                    side.Loss!.Tails
                ),
            ],
            $"Of the claims that the model has, before premiums, from {Wording.Count(whole.Scenarios, "simulated year")}."
                + (
                    whole.Gross?.StandardDeviation is double.PositiveInfinity
                        ? " A moment is infinite if the claims have no limit, and a tail that may be too heavy for it."
                        : ""
                )
                + (treaty.HasAlternatives ? " The layers overlap, so they are alternatives, with no total and no net." : "")
        );
    }
}
