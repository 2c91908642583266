using NonLife.Data;
using NonLife.Summaries;

namespace NonLife.Tariffs;

/// <summary>A tariff in words and tables.</summary>
internal static class TariffSummary
{
    /// <summary>A longer table shows the rows with the most exposure, or if it is numeric some that are evenly spaced.</summary>
    private const int MostLevels = 25;

    public static string Title(TariffModel model) =>
        model.Tweedie is { } part
            ? $"Tariff by Tweedie's pure premium, at the power {Show.Plain(part.Power)}"
            : "Tariff by frequency and severity";

    public static Summary Of(TariffFit fit) =>
        new(
            Title(fit.Model),
            [
                Headline(fit),
                .. fit.Tables.All.Select(Relativities),
                .. fit.Holdout is { } holdout ? Holdout(holdout) : [],
                .. Parts(fit.Model),
            ],
            fit.Warnings
        );

    public static IEnumerable<Section> Parts(TariffModel model) =>
        model.NamedParts.Select(own =>
            Section.Of<Estimate>(
                $"Coefficients of the {own.Name}, on the log scale",
                own.Part.Coefficients,
                [
                    ("Term", term => term.Name),
                    ("Value", term => Show.Figure(term.Value)),
                    ("Robust error", term => Show.Figure(term.StandardError)),
                ],
                $"{Wording.Count(own.Part.Rows, "row")}, deviance {Show.Figure(own.Part.Deviance)}, dispersion {Show.Figure(own.Part.Dispersion)}."
                    + string.Concat(own.Part.RandomFactors.Select(Spread))
                    + (own.Part.Formula.Trim() == "" ? "" : $" Formula: {own.Part.Formula}")
            )
        );

    private static string Spread(ShrunkFactor factor) =>
        $" The {Wording.Count(factor.Levels, "level")} of {Wording.Quote(factor.Column)} "
        + (factor.Deviation > 0 ? $"have a standard deviation of {Show.Figure(factor.Deviation)}." : "show no difference.");

    private static string? Factor(double? value, int decimals) =>
        value >= 1e4
            ? value.Value.ToString("0.0e0", System.Globalization.CultureInfo.InvariantCulture)
            : Show.Fixed(value, decimals);

    private static string? Ratio(double actual, double expected) => expected > 0 ? Show.Fixed(actual / expected, 2) : null;

    private static Section Headline(TariffFit fit) =>
        Section.Facts(
            "Base rate",
            (
                "Pure premium for a unit of exposure",
                $"{Show.Figure(fit.BaseRate)} (95% interval {Show.Figure(fit.BaseRateInterval.Lower)} to {Show.Figure(fit.BaseRateInterval.Upper)})"
            ),
            ("Frequency", Show.Figure(fit.BaseFrequency)),
            ("Severity", Show.Figure(fit.BaseSeverity)),
            (
                fit.Holdout is null ? "Policies" : "Policies fitted, without those held out",
                $"{Show.Plain(fit.Policies)}, with an exposure of {Show.Figure(fit.Exposure)} and {Wording.Count(fit.Claims, "claim")}"
            ),
            ("Their amounts", Show.Figure(fit.Actual)),
            ("Their pure premiums", Show.Figure(fit.Expected)),
            ("Rebalanced by a factor of", fit.BalanceFactor == 1 ? null : Show.Fixed(fit.BalanceFactor, 4))
        ) with
        {
            Note = fit.Tables.BasePolicy.Any()
                ? $"The base policy has {string.Join(", ", fit.Tables.BasePolicy.Select(own => $"{own.Column} = {own.Entry}"))}."
                : null,
        };

    private static Section Relativities(RatingTable table)
    {
        var (levels, isCurve) = (table.Levels, table.Kind == "value");
        var (shown, note) =
            levels.Length <= MostLevels ? (levels, null)
            : isCurve ? (Pooled(levels), $"The table has {Wording.Count(levels.Length, "value")}.")
            : (
                [
                    .. levels
                        .Index()
                        .OrderByDescending(own => own.Item.Exposure)
                        .Take(MostLevels)
                        .OrderBy(own => own.Index)
                        .Select(own => own.Item),
                ],
                $"The {MostLevels} of {Wording.Count(levels.Length, "level")} with the most exposure."
            );
        return Section.Of<RatingLevel>(
            $"Relativities of {table.Factor}",
            shown,
            [
                (isCurve ? "Value" : "Level", row => row.Level),
                ("Relativity", row => Factor(row.Relativity, 3)),
                ("95% interval", row => $"{Factor(row.Lower, 2)} to {Factor(row.Upper, 2)}"),
                ("Frequency", row => Factor(row.Frequency, 3)),
                ("Severity", row => Factor(row.Severity, 3)),
                ("Exposure", row => Show.Figure(row.Exposure)),
                ("Claims", row => Show.Fixed(row.Claims, 0)),
                ("Actual/expected", row => Ratio(row.Actual, row.Expected)),
                ("Held out", row => row.Holdout is { } later ? Ratio(later.Actual, later.Expected) : null),
            ],
            string.Join(
                " ",
                new[]
                {
                    note,
                    isCurve ? "A row counts the policies above the value before it." : null,
                    table.Kind == RatingTable.Shrunk ? "Shrunk by credibility. A new level has 1." : null,
                }.OfType<string>()
            )
                is [_, ..] text
                ? text
                : null
        );
    }

    /// <summary>A curve's first row, and those that end each tenth of the exposure, each with the experience of the rows left out before it.</summary>
    private static RatingLevel[] Pooled(RatingLevel[] rows)
    {
        var (total, passed) = (rows.Sum(row => row.Exposure), 0.0);
        int Tenth(RatingLevel row, int k) => (int)Math.Ceiling(10 * (passed += row.Exposure) / total - 1e-9) * Math.Min(k, 1);
        static ActualAndExpected Sum(IEnumerable<ActualAndExpected> parts) =>
            new()
            {
                Exposure = parts.Sum(own => own.Exposure),
                Actual = parts.Sum(own => own.Actual),
                Expected = parts.Sum(own => own.Expected),
            };
        return
        [
            .. rows.Zip([.. rows.Select(Tenth)])
                .GroupBy(own => own.Second, own => own.First)
                .Select(pool =>
                    pool.Last() with
                    {
                        Exposure = pool.Sum(row => row.Exposure),
                        Claims = pool.Sum(row => row.Claims),
                        Actual = pool.Sum(row => row.Actual),
                        Expected = pool.Sum(row => row.Expected),
                        Holdout = rows[0].Holdout is null ? null : Sum(pool.Select(row => row.Holdout!)),
                    }
                ),
        ];
    }

    private static Section[] Holdout(TariffHoldout holdout)
    {
        static string? Beside(double? own, double? flat) =>
            own is null ? null : $"{Show.Figure(own)} (one rate for all: {Show.Figure(flat)})";
        return
        [
            Section.Facts(
                "Held-out policies",
                (
                    "Policies",
                    $"{Show.Plain(holdout.Policies)}, with an exposure of {Show.Figure(holdout.Exposure)} and {Wording.Count(holdout.Claims, "claim")}"
                ),
                ("Their amounts", Show.Figure(holdout.Actual)),
                (
                    "Their pure premiums",
                    $"{Show.Figure(holdout.Expected)} (standard error of the difference {Show.Figure(holdout.StandardError)})"
                ),
                ("Frequency deviance", Beside(holdout.FrequencyDeviance, holdout.FlatFrequencyDeviance)),
                ("Severity deviance", Beside(holdout.SeverityDeviance, holdout.FlatSeverityDeviance)),
                ("Tweedie deviance", Beside(holdout.TweedieDeviance, holdout.FlatTweedieDeviance)),
                (
                    "Gini index",
                    holdout.Gini is { } gini ? $"{Show.Fixed(gini, 3)} (standard error {Show.Fixed(holdout.GiniError, 3)})" : null
                )
            ),
            Section.Of<(int Index, ActualAndExpected Item)>(
                "Lift on the held-out policies, from the lowest rate",
                holdout.Lift.Index(),
                [
                    ("Band", own => Show.Plain(own.Index + 1)),
                    ("Exposure", own => Show.Figure(own.Item.Exposure)),
                    ("Actual rate", own => Show.Figure(own.Item.Actual / own.Item.Exposure)),
                    ("Expected rate", own => Show.Figure(own.Item.Expected / own.Item.Exposure)),
                ]
            ),
        ];
    }
}
