using NonLife.Bundles;

namespace NonLife.Cli.Bundles;

/// <summary>A fitted bundle as JSON and as rows.</summary>
internal static class BundleOutput
{
    public static object Describe(BundleFit fit) =>
        new
        {
            fit.Model.Score.LogLikelihood,
            fit.Model.Score.Converged,
            fit.Model.Score.Policies,
            Observations = fit.Model.Score.Rows,
            fit.Model.Score.BootstrapRefits,
            fit.Model.Correlation,
            fit.Model.CorrelationErrors,
            Risks = fit.Model.Risks.Zip(fit.Selections, Describe),
            fit.Model.Spatial,
            Holdout = fit.Holdout is { } holdout ? Describe(holdout) : null,
        };

    /// <summary>The forecasts of the rows that were held out; without any, each row's part in the likelihood.</summary>
    public static RowResults Rows(BundleFit fit, JobOptions options, CancellationToken cancellationToken)
    {
        if (fit.Holdout is { Rows: var forecasts } holdout)
        {
            return new(
                holdout.Table,
                [
                    .. EachRisk(fit.Model, "mean", (row, j) => forecasts[row].Rate.Means[j]),
                    ("variance", row => forecasts[row].Rate.Variance),
                    ("premium", row => forecasts[row].Rate.Premium),
                    ("prior_premium", row => forecasts[row].Rate.PriorPremium),
                    ("pit_lower", row => forecasts[row].Position.Below),
                    ("pit_upper", row => 1 - forecasts[row].Position.Above),
                    ("ranked_probability", row => forecasts[row].Scores?.Value.RankedProbability),
                ]
            );
        }

        var rows = fit.RowLikelihoods(options, cancellationToken);
        return new(
            fit.Table,
            [
                ("log_likelihood", row => rows[row].Joint),
                .. EachRisk(fit.Model, "log_likelihood", (row, j) => rows[row].ByRisk[j]),
            ]
        );
    }

    public static IEnumerable<(string, Func<int, object?>)> EachRisk(
        BundleModel model,
        string name,
        Func<int, int, double> value
    ) => model.Risks.Select<FittedRisk, (string, Func<int, object?>)>((risk, j) => ($"{name}_{risk.Name}", row => value(row, j)));

    private static object Describe(FittedRisk risk, RiskSelection selection) =>
        new
        {
            risk.Name,
            risk.Margin,
            Trees = risk.Trees.Select(tree => new
            {
                tree.Family,
                tree.Rotation,
                Parameters = tree.Parameters.Select(parameter => parameter.Value),
                StandardErrors = tree.Parameters.Select(parameter => parameter.StandardError),
                tree.Tau,
            }),
            selection.LogLikelihood,
            Parts = risk.Parts.Select(part => new { part.Part, part.Coefficients }),
            Cost = risk.Cost?.Coefficients,
            MarginCandidates = selection.Margins,
            TreeCandidates = selection.Trees,
        };

    private static object Describe(Holdout holdout) =>
        new
        {
            holdout.Period,
            holdout.Policies,
            holdout.Claims,
            holdout.Payments,
            holdout.Models,
            Contests = holdout.Contests.Select(contest => new
            {
                contest.Outcome,
                contest.Base,
                contest.Challenger,
                contest.Curve.Gini,
                contest.Curve.StandardError,
            }),
            holdout.Retentions,
        };
}
