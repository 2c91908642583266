using NonLife.Credit;

namespace NonLife.JsonForms;

/// <summary>The JSON forms of credit losses, factors, frequencies, latent defaults and surety.</summary>
internal static class CreditForms
{
    public static JsonForm Of(CreditLoss loss) =>
        new(
            new
            {
                Obligors = loss.Contributions.Count,
                loss.Exposure,
                loss.ExpectedDefaults,
                loss.ExpectedLoss,
                loss.StandardDeviation,
                loss.Levels,
                loss.Grid,
                LargestContributions = loss.Largest(20),
                loss.Groups,
                loss.Stressed,
                loss.Simulation,
                loss.Paths,
            }
        )
        {
            Axes = () =>
            {
                ListAxis[] byLevel = [new("Level") { Along = "levels" }];
                return new()
                {
                    ["valueAtRisk"] = byLevel,
                    ["expectedShortfall"] = byLevel,
                    ["economicCapital"] = byLevel,
                    ["paths"] = [new("Period")],
                };
            },
        };

    public static JsonForm Of(CreditCalibration result) =>
        new(
            new
            {
                Clusters = result.Model.Clusters.Select(cluster => cluster.Name),
                result.Periods,
                Intensities = result.Model.Clusters.Select(cluster => cluster.Intensity),
                result.Covariance,
                Loadings = result.Model.Clusters.Select(cluster => cluster.Loadings),
                Variances = result.Model.Factors.Select(factor => factor.Variance),
                result.RelativeError,
                result.Repaired,
                result.Fitted,
                result.Eigenvalues,
                result.StandardErrors,
                result.PrecisionGain,
                result.Simulation,
                result.CountingNoise,
                result.Autocorrelations,
            }
        )
        {
            Axes = () =>
            {
                ListAxis cluster = new("Cluster") { Along = "clusters" };
                ListAxis factor = new("Factor") { Labels = result.Model.Factors.Select(known => known.Name) };
                return new()
                {
                    ["intensities"] = [cluster],
                    ["countingNoise"] = [cluster],
                    ["autocorrelations"] = [cluster],
                    ["variances"] = [factor],
                    ["loadings"] = [cluster, factor],
                    ["covariance"] = [cluster, cluster],
                    ["repaired"] = [cluster, cluster],
                    ["fitted"] = [cluster, cluster],
                    ["standardErrors"] = [cluster, cluster],
                    ["means"] = [cluster, cluster],
                    ["precisionGains"] = [cluster, cluster],
                };
            },
        };

    public static JsonForm Of(FrequencyResult result) => new(new { result.Method, result.Groups });

    public static JsonForm Of(LedgerCalibration result) =>
        new(
            new
            {
                result.ObservationProbability,
                result.LowerBound,
                result.UpperBound,
                result.Interval,
                result.Converged,
                result.Segments,
            }
        );

    public static JsonForm Of(LatentSeries result) => new(new { result.Periods, result.Comparison });

    public static JsonForm Of(SuretyCapital result) =>
        new(
            new
            {
                result.Requirement,
                result.Volumes,
                result.Parameters,
                result.Decisions,
                result.Contractors,
            }
        );

    public static JsonForm Of(TenderStudy result) =>
        new(new { result.Regimes, result.Bands })
        {
            Axes = () => new() { ["bands"] = [new("Band")], ["refusedByBand"] = [new("Band")] },
        };
}
