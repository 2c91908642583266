using NonLife.Bundles;

namespace NonLife.Cli.Bundles;

/// <summary>A fitted bundle as rows.</summary>
internal static class BundleOutput
{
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
                    .. holdout.Experience.Skip(1).Select(FactorColumn),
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

    private static (string, Func<int, object?>) FactorColumn(ExperienceScore score) =>
        ($"{Flag.Hyphenated(score.Method.ToString()).Replace('-', '_')}_factor", row => score.Factors[row]);

    public static IEnumerable<(string, Func<int, object?>)> EachRisk(
        BundleModel model,
        string name,
        Func<int, int, double> value
    ) => model.Risks.Select<FittedRisk, (string, Func<int, object?>)>((risk, j) => ($"{name}_{risk.Name}", row => value(row, j)));
}
