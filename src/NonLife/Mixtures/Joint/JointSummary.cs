using NonLife.Summaries;

namespace NonLife.Mixtures;

/// <summary>A fitted joint mixture in tables.</summary>
internal static class JointSummary
{
    public const string Title = "Mixture of experts";

    public static IEnumerable<Section> Sections(JointModel model) =>
        [
            Facts(model),
            .. model.Responses.SelectMany((_, r) => new[] { Experts(model, r), Slopes(model, r) }),
            MixtureSummary.Gate([.. model.Components.Select(component => component.Gate)], model.GateDesign),
            MixtureSummary.Candidates(model.Candidates, model.Components.Count),
        ];

    public static Section Tests(IReadOnlyList<ResponseCheck> checks) =>
        Section.Of<ResponseCheck>(
            "Goodness of fit: p-values of the residuals",
            checks,
            [
                ("Response", check => check.Response),
                ("Kolmogorov-Smirnov", check => Show.PValue(check.Tests.KolmogorovSmirnov.PValue)),
                ("Chi-square", check => Show.PValue(check.Tests.ChiSquare.PValue)),
                ("Anderson-Darling", check => Show.PValue(check.Tests.AndersonDarling.PValue)),
            ]
        );

    private static Section Facts(JointModel model) =>
        Section.Facts(
            "Model",
            ("Observations", Show.Plain(model.Observations)),
            ("Gate", model.GateDesign.ColumnNames.Count > 0 ? model.GateDesign.Formula : null),
            ("Experts", model.ExpertDesign.ColumnNames.Count > 0 ? model.ExpertDesign.Formula : null),
            ("Exposure", model.Exposure),
            ("Components", Show.Plain(model.Components.Count)),
            ("Log-likelihood", Show.Fixed(model.Score.LogLikelihood, 2)),
            ("Converged", model.Score.Converged ? "yes" : "NO")
        );

    private static Section Experts(JointModel model, int r) =>
        Section.Of<(int Index, JointComponent Item)>(
            $"Experts of {model.Responses[r].Name}",
            model.Components.Index(),
            [
                ("Component", entry => $"{entry.Index + 1} {entry.Item.Experts[r].Family}"),
                ("Share of rows", entry => Show.Percent(entry.Item.Share)),
                ("Parameters (standard error)", entry =>
                    string.Join(", ", entry.Item.Experts[r].Parameters.Select(own => $"{own.Name} {Show.WithError(own)}"))
                ),
                ("Extra zeros", entry => entry.Item.Experts[r].ZeroChance is { } chance ? Show.WithError(chance) : null),
            ],
            model.Centre.All(centre => centre == 0)
                ? null
                : $"At {string.Join(", ", model.ExpertDesign.ColumnNames.Zip(model.Centre, (name, centre) => $"{name} = {Show.Figure(centre)}"))}."
        );

    private static string SlopeScale(JointModel model, int r) =>
        model.Mixture.Experts.Any(experts => experts[r].Family.Family.Parameters.Any(parameter => parameter.HasCovariates))
            ? "the scale of each parameter's link"
            : "the log scale";

    private static Section Slopes(JointModel model, int r) =>
        Section.Of<string>(
            $"Slopes of {model.Responses[r].Name}, on {SlopeScale(model, r)} (standard error)",
            model
                .Components.SelectMany(component => component.Experts[r].Slopes.Select(slope => slope.Name))
                .Distinct()
                .ToArray(),
            [
                ("Term", term => term),
                .. model.Components.Select<JointComponent, (string, Func<string, string?>)>(
                    (component, j) =>
                        ($"Component {j + 1}", term =>
                            component.Experts[r].Slopes.FirstOrDefault(slope => slope.Name == term) is { } found
                                ? Show.WithError(found)
                                : null
                        )
                ),
            ],
            MixtureSummary.BaseLevels(model.ExpertDesign)
        );
}
