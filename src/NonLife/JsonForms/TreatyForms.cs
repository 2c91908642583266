using System.Diagnostics.CodeAnalysis;
using NonLife.Reinsurance;

namespace NonLife.JsonForms;

/// <summary>The JSON forms of reinsurance: ratings, quotes, tails, calibrations, reduced claims and a market's priors.</summary>
[RequiresUnreferencedCode(ResultJson.NeedsReflection)]
[RequiresDynamicCode(ResultJson.NeedsReflection)]
internal static class TreatyForms
{
    private static readonly ListAxis[] PatternAxis = [new("Development year") { HasOwnSheet = true }];
    private static readonly ListAxis[] AllocationAxis = [new("Part") { Along = "parts" }];

    public static JsonForm Of(TreatyRating rating) =>
        new(
            new
            {
                rating.Parts,
                rating.Programme,
                rating.AndersonDarling,
                rating.Parameters,
                rating.Claims,
                rating.Calibration.Converged,
                rating.Rounds,
                rating.Runs,
                rating.ValuationDates,
                rating.Calibration.Centre,
                rating.Calibration.Features,
                rating.Calibration.Covariance,
                rating.CoverAdjustments,
                rating.Statistics,
            }
        )
        {
            Axes = () =>
                new(CovarianceAxes(rating.Calibration))
                {
                    ["coverAdjustments"] = [new("Feature") { Along = "features" }],
                    ["byYear"] = [new("Year") { Labels = rating.BurntYears.Select(year => year.Year), HasOwnSheet = true }],
                    ["paymentPattern"] = PatternAxis,
                    ["allocation"] = AllocationAxis,
                },
        };

    public static JsonForm Of(TreatyPricing pricing) =>
        new(new { pricing.Parts, pricing.Programme })
        {
            Axes = () => new() { ["paymentPattern"] = PatternAxis, ["allocation"] = AllocationAxis },
        };

    public static JsonForm Of(TailAnalysis tail) =>
        new(
            new
            {
                tail.Fit.Threshold,
                tail.Fit.Exceedances,
                Severity = new
                {
                    Family = "generalised-pareto",
                    tail.Fit.Threshold,
                    tail.Fit.AlphaInitial,
                    tail.Fit.AlphaTail,
                },
                tail.Fit.AlphaTailError,
                tail.Fit.AndersonDarling,
                tail.Scan,
            }
        );

    public static JsonForm Of(TreatyCalibration calibration) =>
        new(
            new
            {
                calibration.Converged,
                calibration.Centre,
                calibration.Features,
                calibration.Covariance,
            }
        )
        {
            Axes = () => CovarianceAxes(calibration),
        };

    public static JsonForm Of(ExposureRating rating) =>
        new(
            rating.Layers.Count == 1
                ? [rating.Price, new { rating.Rate, rating.Bands }]
                :
                [
                    new
                    {
                        Rate = rating.TowerRate,
                        Parts = rating.Layers.Select(layer =>
                            ResultJson.Merge(new { layer.Name }, layer.Price, new { layer.Rate, layer.Bands })
                        ),
                    },
                ]
        )
        {
            Axes = () => new() { ["bands"] = [new("Band")] },
        };

    public static JsonForm Of(ReducedClaims reduced)
    {
        var (period, count) = (reduced.Period, (double)reduced.Years.Count);
        var perYear = new
        {
            ReportedPerYear = period.Reported / count,
            ClosedPerYear = period.Closed / count,
            ClaimFreeYearsPerYear = period.ClaimFreeYears / count,
        };
        return new(
            new
            {
                Years = reduced.Years.Select(year => ResultJson.Merge(new { year.Year }, year.Variables)),
                Period = ResultJson.Merge(period, perYear),
            }
        );
    }

    public static JsonForm Of(MarketPriors market) =>
        new(
            new
            {
                Features = market.Features.ToDictionary(
                    feature => feature.Key,
                    feature => new
                    {
                        feature.Value.Mean,
                        feature.Value.Deviation,
                        feature.Value.TrendMean,
                        feature.Value.TrendDeviation,
                    }
                ),
            }
        );

    private static Dictionary<string, ListAxis[]> CovarianceAxes(TreatyCalibration calibration)
    {
        ListAxis parameter = new("Parameter")
        {
            Labels = calibration.Features.SelectMany(feature => new[] { feature.Name, $"{feature.Name} trend" }),
        };
        return new() { ["covariance"] = [parameter, parameter] };
    }
}
