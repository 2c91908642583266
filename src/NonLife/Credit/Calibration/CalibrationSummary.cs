using NonLife.Data;
using NonLife.Summaries;

namespace NonLife.Credit;

/// <summary>A calibration in tables.</summary>
internal static class CalibrationSummary
{
    /// <summary>A wider matrix does not fit a page.</summary>
    private const int MostColumns = 12;

    public static Summary Of(CreditCalibration result) =>
        new(
            $"CreditRisk+ calibration: {Wording.Count(result.Model.Factors.Count, "factor")} for {Wording.Count(result.Model.Clusters.Count, "cluster")}, "
                + $"with an error of {Show.Percent(result.TotalError)}",
            [.. Sections(result.Model), Errors(result), Variances(result), Matrix(result), Facts(result)],
            result.Warnings
        );

    public static Section[] Sections(FactorModel model) =>
        [
            Section.Of<Cluster>(
                "Loadings",
                model.Clusters,
                [
                    ("Cluster", cluster => cluster.Name),
                    ("Default probability", cluster => Show.FinePercent(cluster.Probability)),
                    ("Intensity", cluster => Show.Figure(cluster.Intensity)),
                    ("Idiosyncratic", cluster => Show.Fixed(Math.Max(0, 1 - cluster.Loadings.Sum()), 3)),
                    .. model.Factors.Select<RiskFactor, (string, Func<Cluster, string?>)>(
                        (factor, k) => (factor.Name, cluster => Show.Fixed(cluster.Loadings[k], 3))
                    ),
                ]
            ),
            Section.Of<RiskFactor>(
                "Factors",
                model.Factors,
                [("Factor", factor => factor.Name), ("Variance", factor => Show.Figure(factor.Variance))]
            ),
        ];

    private static Section Errors(CreditCalibration result) =>
        Section.Facts(
            "How far the factors are from the estimated matrix",
            ("In all", Show.Percent(result.TotalError)),
            ("By the repair", Show.Percent(result.RepairError)),
            ("By the factorisation", Show.Percent(result.RelativeError)),
            ("Largest move of an entry", $"{Show.Fixed(result.StandardizedError, 2)} of its standard error")
        );

    private static Section Variances(CreditCalibration result) =>
        Section.Of<int>(
            "Variance of each cluster's intensity, relative to its mean",
            Enumerable.Range(0, result.Model.Clusters.Count),
            [
                ("Cluster", h => result.Model.Clusters[h].Name),
                ("Estimate", h => Show.Figure(result.Covariance[h][h])),
                ("Gaussian error", h => Show.Figure(result.StandardErrors[h][h])),
                ("Simulated error", h => Show.Figure(result.Simulation?.StandardErrors[h][h])),
                ("Fitted", h => Show.Figure(result.Fitted[h][h])),
                ("Noise removed", h => result.CountingNoise[h] > 0 ? Show.Figure(result.CountingNoise[h]) : null),
                ("Autocorrelation", h => Show.Fixed(result.Autocorrelations[h], 2)),
            ],
            result.Simulation is null
                ? "Gaussian standard errors are too low where variances are large. Scenarios give simulated ones."
                : null
        );

    private static Section Matrix(CreditCalibration result)
    {
        var clusters = result.Model.Clusters;
        return Section.Of<int>(
            "The matrix A, before repair",
            Enumerable.Range(0, clusters.Count <= MostColumns ? clusters.Count : 0),
            [
                ("Cluster", h => clusters[h].Name),
                .. clusters.Select<Cluster, (string, Func<int, string?>)>(
                    (cluster, g) => (cluster.Name, h => Show.Figure(result.Covariance[h][g]))
                ),
            ]
        );
    }

    private static Section Facts(CreditCalibration result) =>
        Section.Facts(
            "Series",
            ("Periods", $"{Show.Plain(result.Periods)}, from {result.Data.Periods[0]} to {result.Data.Periods[^1]}"),
            ("Periods in a horizon", Show.Plain(result.Options.PeriodsPerHorizon)),
            (
                "Estimator",
                result.Options.Estimator.ToString().ToLowerInvariant() + (result.Options.Autocorrelated ? ", autocorrelated" : "")
            ),
            ("Refits kept for a range", result.Options.Bootstrap > 0 ? Show.Plain(result.Options.Bootstrap) : null),
            (
                "Precision gain",
                result is { Options.PeriodsPerHorizon: > 1, PrecisionGain: { } gain }
                    ? $"errors are {Show.Fixed(gain, 2)} of those from whole horizons, if variances are small and periods independent"
                    : null
            )
        );
}
