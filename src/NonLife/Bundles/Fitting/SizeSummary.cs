using NonLife.Summaries;

namespace NonLife.Bundles;

/// <summary>A bundle's claim sizes in tables.</summary>
internal static class SizeSummary
{
    public static string NameOf(SizeLayer layer) =>
        double.IsFinite(layer.Upper)
            ? $"{Show.Figure(layer.Lower)} to {Show.Figure(layer.Upper)}"
            : $"above {Show.Figure(layer.Lower)}";

    public static Section Spreads(BundleModel model, IReadOnlyList<RiskSelection>? selections) =>
        Section.Of<(int Index, ClaimSpread Spread)>(
            "Claim sizes about that cost",
            model
                .Risks.Index()
                .Where(risk => risk.Item.Cost?.Spread is not null)
                .Select(risk => (risk.Index, risk.Item.Cost!.Spread!)),
            [
                ("Risk", risk => model.Risks[risk.Index].Name),
                ("Family", risk =>
                    risk.Spread.Family == BundleCore.SizeFamily.Gamma ? "gamma, by its shape" : "lognormal, by its sdlog"
                ),
                ("Parameter (error)", risk => BundleSummary.WithError(risk.Spread.Parameter, risk.Spread.StandardError)),
                ("Nil claims", risk => risk.Spread.NilProbability > 0 ? Show.Percent(risk.Spread.NilProbability) : null),
                ("Lead in log-likelihood", risk =>
                    selections?[risk.Index].Sizes is [var first, var second]
                        ? Show.Fixed(first.LogLikelihood - second.LogLikelihood, 1)
                        : null
                ),
            ]
        );

    public static Section Layers(BundleModel model, IReadOnlyList<RiskSelection> selections) =>
        Section.Of<(string Risk, SizeLayer Layer)>(
            "Layers of each row's total",
            model.Risks.Zip(selections).SelectMany(risk => risk.Second.SizeLayers.Select(layer => (risk.First.Name, layer))),
            [
                ("Risk", row => row.Risk),
                ("Layer", row => NameOf(row.Layer)),
                ("Paid", row => Show.Figure(row.Layer.Observed)),
                ("Expected", row => Show.Figure(row.Layer.Expected)),
                ("Standard error", row => Show.Figure(row.Layer.StandardError)),
                ("Rows in it (expected)", row => $"{Show.Plain(row.Layer.Reached)} ({Show.Fixed(row.Layer.ExpectedReached, 1)})"),
            ],
            "What the fitted sizes expect of the counts that were seen."
        );
}
