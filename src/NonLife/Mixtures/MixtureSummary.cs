using NonLife.Data;
using NonLife.Summaries;

namespace NonLife.Mixtures;

/// <summary>A fitted mixture in tables.</summary>
internal static class MixtureSummary
{
    public static string Title(MixtureModel model) =>
        model.Subject switch
        {
            MixtureSubject.ReportingDelay => "Reporting delay in days",
            MixtureSubject.Severity => "Severity of the ground-up loss",
            _ => "Mixture of experts",
        };

    public static IEnumerable<Section> Sections(MixtureModel model, params Section[] checks) =>
        [
            Facts(model),
            .. checks,
            Components(model),
            Gate([.. model.Components.Select(component => component.Gate)], model.Design),
            ClaimSizeSummary.Masses(model),
            ClaimSizeSummary.Slopes(model),
            ClaimSizeSummary.Tail(model),
            ClaimSizeSummary.Nil(model),
            Candidates(model.Candidates, model.Components.Count),
        ];

    public static Section Tests(MixtureFit fit) =>
        Section.Of<(string Name, TestResult Result)>(
            "Goodness of fit",
            [
                ("Kolmogorov-Smirnov", fit.Tests.KolmogorovSmirnov),
                ($"Chi-square, {fit.Tests.ChiSquareBins} bins", fit.Tests.ChiSquare),
                ("Anderson-Darling", fit.Tests.AndersonDarling),
            ],
            [
                ("Test of the residuals", test => test.Name),
                ("Statistic", test => Show.Figure(test.Result.Statistic)),
                ("p-value", test => Show.PValue(test.Result.PValue)),
            ],
            $"The mean of the rows is {Show.Figure(fit.ObservedMean)}. The model's mean for the same rows is {Show.Figure(fit.FittedMean)}."
                + (
                    fit.Data.Sample.Rows.Count(row => double.IsInfinity(row.Value.Upper)) is > 0 and var censored
                        ? $" In {Wording.Count(censored, "censored row")} the first counts what the model expects above the limit."
                        : ""
                )
        );

    private static Section Facts(MixtureModel model) =>
        Section.Facts(
            "Model",
            ("Observations", Show.Plain(model.Training.Observations)),
            (
                "Total weight",
                model.Training.TotalWeight == model.Training.Observations ? null : Show.Plain(model.Training.TotalWeight)
            ),
            ("Formula", model.Design.ColumnNames.Count > 0 ? model.Design.Formula : null),
            ("Components", Show.Plain(model.Components.Count)),
            ("Point masses", model.PointMasses.Count > 0 ? Show.Plain(model.PointMasses.Count) : null),
            ("Pareto tail above", model.Tail is { } tail ? Show.Plain(tail.Threshold) : null),
            (
                "Nil claims",
                model.Nil is { } nil
                    ? $"{Show.Percent(nil.Probability)}, beside the losses {(nil.GroundUpProbability is null ? "above 0" : "above their deductibles")} that the rest describes"
                        + (nil.GroundUpProbability is { } share ? $"; {Show.Percent(share)} of all ground-up claims" : "")
                    : null
            ),
            ("Box-Cox power", model.BoxCox is { } power ? Show.Plain(power) : null),
            ("Log-likelihood", Show.Fixed(model.Score.LogLikelihood, 2)),
            ("Converged", model.Score.Converged ? "yes" : "NO"),
            (
                "Least chance of being seen",
                $"{Show.Figure(model.Training.SmallestWindow)} (that row stands for {Show.Figure(model.Training.LargestUnseen)} unseen)"
            )
        );

    private static Section Components(MixtureModel model) =>
        Section.Of<(int Index, Component Item)>(
            "Components",
            model.Components.Index(),
            [
                ("Component", entry => $"{entry.Index + 1} {entry.Item.Family}"),
                ("Share of rows", entry => Show.Percent(entry.Item.Share)),
                ("Median", entry => Show.Figure(entry.Item.Median)),
                ("Mean", entry => Show.Figure(entry.Item.Mean)),
                ("Parameters (standard error)", entry =>
                    string.Join(", ", entry.Item.Parameters.Select(parameter => $"{parameter.Name} {Show.WithError(parameter)}"))
                ),
            ]
        );

    public static Section Gate(IReadOnlyList<IReadOnlyList<Estimate>> gate, Design design) =>
        Section.Of<int>(
            $"Gate: log odds against component {gate.Count} (standard error)",
            Enumerable.Range(0, gate.Count > 1 ? gate[0].Count : 0),
            [
                ("Term", term => gate[0][term].Name),
                .. gate.SkipLast(1)
                    .Select<IReadOnlyList<Estimate>, (string, Func<int, string?>)>(
                        (component, j) => ($"Component {j + 1}", term => Show.WithError(component[term]))
                    ),
            ],
            BaseLevels(design)
        );

    public static string? BaseLevels(Design design) =>
        design.Levels.Count == 0
            ? null
            : $"Base levels: {string.Join(", ", design.Levels.Select(entry => $"{entry.Key} = {entry.Value[0]}"))}.";

    public static Section Candidates(IReadOnlyList<Candidate> candidates, int chosen) =>
        Section.Of<Candidate>(
            "Candidates",
            candidates,
            [
                ("Components", candidate => $"{candidate.Components}{Remark(chosen, candidate)}"),
                ("Box-Cox", candidate => Show.Fixed(candidate.BoxCox, 2)),
                ("Log-likelihood", candidate => Show.Fixed(candidate.Score?.LogLikelihood, 2)),
                ("Parameters", candidate => Show.Fixed(candidate.Score?.ParameterCount, 0)),
                ("AIC", candidate => Show.Fixed(candidate.Score?.Aic, 1)),
                ("BIC", candidate => Show.Fixed(candidate.Score?.Bic, 1)),
                ("Starts", candidate => Show.Plain(candidate.Starts)),
                ("Spikes", candidate => Show.Plain(candidate.Spikes)),
            ]
        );

    private static string Remark(int chosen, Candidate candidate) =>
        candidate.Components == chosen ? " chosen"
        : candidate.Score is { Converged: false } ? " not converged"
        : "";
}
