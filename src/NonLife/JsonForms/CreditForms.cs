using NonLife.Credit;

namespace NonLife.JsonForms;

/// <summary>The JSON forms of credit losses, factors, migration, frequencies, latent defaults and surety.</summary>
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
                loss.CalibrationRange,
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
                result.Probabilities,
                result.Covariance,
                Loadings = result.Model.Clusters.Select(cluster => cluster.Loadings),
                Variances = result.Model.Factors.Select(factor => factor.Variance),
                result.TotalError,
                result.RepairError,
                result.RelativeError,
                result.StandardizedError,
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
                    ["probabilities"] = [cluster],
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

    public static JsonForm Of(MigrationResult result) =>
        new(
            new
            {
                result.Method,
                result.Ratings,
                Matrix = result.Matrix.Rows,
                result.Level,
                result.Lower,
                result.Upper,
                result.Counts,
                result.Years,
                result.Generator,
                result.Until,
                result.Obligors,
                result.UncountedDefaults,
                result.Cohorts,
            }
        )
        {
            Axes = () =>
            {
                ListAxis[] moves = [new("From") { Along = "ratings" }, new("To") { Along = "ratings" }];
                return new()
                {
                    ["matrix"] = moves,
                    ["lower"] = moves,
                    ["upper"] = moves,
                    ["counts"] = moves,
                    ["generator"] = moves,
                    ["years"] = [new("Rating") { Along = "ratings" }],
                };
            },
        };

    public static JsonForm Of(FrequencyResult result) => new(new { result.Method, result.Groups });

    public static JsonForm Of(LedgerCalibration result) =>
        new(
            new
            {
                result.ObservationProbability,
                StandardError = result.IsCounted ? result.Counted?.StandardError : null,
                result.LowerBound,
                result.UpperBound,
                result.Interval,
                result.IsCounted,
                result.Counted,
                result.FittedProbability,
                result.Exposure,
                result.Converged,
                Segments = result.Segments.Select(own => new
                {
                    own.Name,
                    own.ObservationProbability,
                    StandardError = own.IsCounted ? own.Counted?.StandardError : null,
                    own.LowerBound,
                    own.UpperBound,
                    own.IsCounted,
                    own.Counted,
                    own.FittedProbability,
                    own.Exposure,
                    Pattern = (InvoicePattern?)own.Pattern,
                    own.Status,
                    own.LogLikelihood,
                    own.Counts,
                    own.Covered,
                    own.Intervals,
                    own.Gaps,
                }),
            }
        );

    public static JsonForm Of(LatentSeries result) => new(new { result.Periods, result.Comparison });

    public static JsonForm Of(SuretyCapital result) =>
        new(
            new
            {
                Requirement = new
                {
                    result.Requirement.PremiumRisk,
                    result.ReserveRisk,
                    result.PremiumAndReserveRisk,
                    result.Requirement.RecessionRisk,
                    result.Requirement.DefaultRisk,
                    result.Requirement.CatastropheRisk,
                    result.Requirement.Total,
                    result.Requirement.PerNextPremium,
                    result.Requirement.PerLastPremium,
                    result.Requirement.PerLaterPremium,
                    result.Requirement.PerDefaultRisk,
                },
                Volumes = new
                {
                    result.Volumes.NextPremium,
                    result.Volumes.LastPremium,
                    result.Volumes.LaterPremium,
                    result.Volumes.LargestTwo,
                    result.Reserves,
                },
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
