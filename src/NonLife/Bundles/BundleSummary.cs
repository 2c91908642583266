using NonLife.Data;
using NonLife.Statistics;
using NonLife.Summaries;

namespace NonLife.Bundles;

/// <summary>A fitted bundle in tables.</summary>
internal static class BundleSummary
{
    public static string Title(BundleModel model) =>
        $"D-vine bundle of {Wording.Count(model.Risks.Count, "risk")}, with a log-likelihood of {Show.Fixed(model.Score.LogLikelihood, 2)}"
        + (model.Score.Converged ? "" : " (not converged)");

    public static Summary Of(BundleFit fit) =>
        new(
            Title(fit.Model),
            [
                .. Sections(fit.Model, fit.Selections),
                MarginsTried(fit),
                .. fit.Holdout is { } holdout ? HoldoutSummary.Sections(holdout) : [],
            ],
            fit.Warnings
        );

    public static IEnumerable<Section> Sections(BundleModel model, IReadOnlyList<RiskSelection>? selections = null) =>
        [
            Vines(model, selections),
            Correlation(model),
            Coefficients("Margins (standard error)", model, risk => risk.Parts, risk => $"{risk.Name}: {risk.Margin}"),
            Coefficients(
                "Log of the cost per claim (standard error)",
                model,
                risk => risk.Cost is null ? [] : [risk.Cost],
                risk => risk.Name
            ),
            SizeSummary.Spreads(model, selections),
            SizeSummary.Layers(model, selections ?? []),
            Spatial(model),
            Section.Facts(
                "Panel",
                ("Policies", Show.Plain(model.Score.Policies)),
                ("Rows", Show.Plain(model.Score.Rows)),
                (
                    "Rows with each cover",
                    selections?.Any(risk => risk.Rows < model.Score.Rows) == true
                        ? string.Join("; ", model.Risks.Zip(selections, (risk, own) => $"{risk.Name} {Show.Plain(own.Rows)}"))
                        : null
                ),
                (
                    "A priori rates",
                    model.Risks.Any(risk => risk.PriorRate is not null)
                        ? string.Join("; ", model.Risks.Select(risk => risk.PriorRate ?? Show.Nothing))
                        : null
                ),
                ("Trend counted from", model.Stored.TrendOrigin),
                (
                    "Standard errors",
                    model.Score.BootstrapRefits is { } refits ? $"from {Show.Plain(refits)} bootstrap refits"
                    : model.Risks.Any(risk =>
                        risk.Parts.Any(part => part.Coefficients.Any(estimate => estimate.StandardError is not null))
                    )
                        ? "sandwich, by policy"
                    : null
                )
            ),
        ];

    public static string CopulaName(string family, int rotation) => rotation == 0 ? family : $"{family} {Show.Plain(rotation)}";

    private static Section Vines(BundleModel model, IReadOnlyList<RiskSelection>? selections)
    {
        IReadOnlyList<CopulaCandidate>? Tried((int Risk, int Lag) tree) =>
            selections?[tree.Risk].Trees.ElementAtOrDefault(tree.Lag);
        Tree? Chosen((int Risk, int Lag) tree) => model.Risks[tree.Risk].Trees.ElementAtOrDefault(tree.Lag);

        return Section.Of<(int Risk, int Lag)>(
            "Vines",
            model.Risks.SelectMany(
                (risk, j) =>
                    Enumerable
                        .Range(0, Math.Max(1, Math.Max(selections?[j].Trees.Count ?? 0, risk.Trees.Count)))
                        .Select(lag => (j, lag))
            ),
            [
                ("Risk", tree => model.Risks[tree.Risk].Name),
                ("Tree", tree => Show.Plain(tree.Lag + 1)),
                ("Copula", tree => Chosen(tree) is { } own ? CopulaName(own.Family, own.Rotation) : "independence"),
                ("Parameter (error)", tree =>
                    Chosen(tree) is { } own ? string.Join(", ", own.Parameters.Select(Show.WithError)) : null
                ),
                ("Tau", tree => Show.Fixed(Chosen(tree)?.Tau, 3)),
                ("Runner-up", tree => Tried(tree) is [_, var second, ..] ? CopulaName(second.Family, second.Rotation) : null),
                ("BIC behind", tree => Tried(tree) is [var first, var second, ..] ? Show.Fixed(second.Bic - first.Bic, 2) : null),
            ],
            "Tree k links periods k apart. Every later tree is independence."
                + (selections is null ? "" : " A runner-up under 2 behind fits about as well.")
        );
    }

    private static Section Correlation(BundleModel model) =>
        Section.Of<(int First, int Second)>(
            "Correlation across risks",
            model.Risks.SelectMany((_, i) => Enumerable.Range(i + 1, model.Risks.Count - i - 1).Select(j => (i, j))),
            [
                ("Risks", pair => $"{model.Risks[pair.First].Name}, {model.Risks[pair.Second].Name}"),
                ("Correlation", pair => Show.Fixed(model.Correlation[pair.First][pair.Second], 3)),
                ("Standard error", pair => Show.Fixed(model.CorrelationErrors[pair.First][pair.Second], 3)),
            ]
        );

    private static Section Coefficients(
        string title,
        BundleModel model,
        Func<FittedRisk, IEnumerable<RegressionPart>> partsOf,
        Func<FittedRisk, string> heading
    )
    {
        static string Label(RegressionPart part, Estimate estimate) =>
            part.Part switch
            {
                MarginPart.Mean or MarginPart.Dispersion when part.Parameter is { } parameter => $"{parameter}: {estimate.Name}",
                MarginPart.Mean => estimate.Name,
                MarginPart.Dispersion => "log of size or shape",
                _ => $"extra {part.Part.ToString().ToLowerInvariant()}: {estimate.Name}",
            };

        var cells = model
            .Risks.Select(risk =>
                partsOf(risk)
                    .SelectMany(part =>
                        part.Coefficients.Select(estimate =>
                            (part.Part, Label: Label(part, estimate), Text: Show.WithError(estimate))
                        )
                    )
                    .ToArray()
            )
            .ToArray();
        return Section.Of<string>(
            title,
            cells.SelectMany(own => own).OrderBy(cell => cell.Part).Select(cell => cell.Label).Distinct().ToArray(),
            [
                ("Coefficient", label => label),
                .. model.Risks.Select<FittedRisk, (string, Func<string, string?>)>(
                    (risk, j) => (heading(risk), label => Array.Find(cells[j], cell => cell.Label == label).Text)
                ),
            ]
        );
    }

    public static string WithError(double value, double? error) =>
        error is null ? Show.Figure(value) : Show.WithError(new Estimate("", value, error));

    private static Section Spatial(BundleModel model) =>
        Section.Of<(int Index, SpatialEffect Item)>(
            "Spatial dependence (standard error)",
            model.Spatial?.Risks.Index() ?? [],
            [
                ("Risk", risk => model.Risks[risk.Index].Name),
                ("Field loading", risk => WithError(risk.Item.FieldLoading, risk.Item.StandardErrors?.FieldLoading)),
                ("Policy loading", risk => WithError(risk.Item.PolicyLoading, risk.Item.StandardErrors?.PolicyLoading)),
                ("Range", risk => WithError(risk.Item.Range, risk.Item.StandardErrors?.Range)),
                ("Correlation at one place", risk => WithError(risk.Item.SpatialShare, risk.Item.StandardErrors?.SpatialShare)),
            ],
            model.Spatial is { } spatial
                ? $"From {Wording.Count(spatial.Pairs, "pair")} within {Show.Figure(spatial.Cutoff)}."
                : null
        );

    private static Section MarginsTried(BundleFit fit) =>
        Section.Of<(string Risk, TriedMargin Margin)>(
            "The best margins",
            fit.Model.Risks.Zip(fit.Selections)
                .SelectMany(risk => risk.Second.Margins.Take(3).Select(margin => (risk.First.Name, margin))),
            [
                ("Risk", row => row.Risk),
                ("Margin", row => row.Margin.Name),
                ("Log-likelihood", row => Show.Fixed(row.Margin.LogLikelihood, 2)),
                ("BIC", row => Show.Fixed(row.Margin.Bic, 2)),
                ("Chi-square", row => Show.Fixed(row.Margin.ChiSquare, 1)),
            ]
        );
}
