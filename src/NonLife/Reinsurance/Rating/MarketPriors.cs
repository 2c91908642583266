using NonLife.Data;
using NonLife.JsonForms;
using NonLife.Numerics;
using NonLife.Summaries;

namespace NonLife.Reinsurance;

/// <summary>The priors that a market's cedents give to the next one. It is immutable and thread-safe.</summary>
[CommandJson]
public sealed class MarketPriors : JobResult
{
    private readonly int cedents;

    internal MarketPriors(TreatyCalibration[] calibrations, Execution execution)
    {
        cedents = calibrations.Length;
        var hasTrend = calibrations.Any(own => own.Features.Any(feature => feature.TrendPrior != new Belief(0, 0)));
        if (
            calibrations.Any(own =>
                !own
                    .Features.Select(feature => feature.Name)
                    .SequenceEqual(calibrations[0].Features.Select(feature => feature.Name))
                || hasTrend && own.Centre != calibrations[0].Centre
            )
        )
        {
            throw new InputException("The cedents must have the same features, and with trends the same past years.");
        }

        if (calibrations.DistinctBy(own => own.ToJson()).Count() < cedents)
        {
            throw new InputException("One calibration is given twice, and would count as two cedents.");
        }

        var priors = TreatyCore.Market.update(execution, calibrations.Select(own => own.Core));
        Features = calibrations[0]
            .Features.Zip(priors)
            .ToDictionary(
                own => own.First.Name,
                own => new FeatureOptions
                {
                    Mean = own.Second.Mean,
                    Deviation = own.Second.Deviation,
                    TrendMean = own.Second.TrendMean,
                    TrendDeviation = own.Second.TrendDeviation,
                }
            );
        Warnings = [.. calibrations.SelectMany((own, k) => Interop.Within($"Cedent {k + 1}: ", own.Warnings))];
    }

    /// <summary>Each feature's prior, for <see cref="Submission.Features"/>.</summary>
    public IReadOnlyDictionary<string, FeatureOptions> Features { get; }

    /// <summary>The doubts about the cedents' calibrations.</summary>
    public IReadOnlyList<ModelWarning> Warnings { get; }

    /// <summary>A summary in tables.</summary>
    public override string ToString() => Summarise().ToString();

    internal Summary Summarise() =>
        new(
            $"Market priors from {Wording.Count(cedents, "cedent")}",
            [
                Section.Of<KeyValuePair<string, FeatureOptions>>(
                    "Features",
                    Features,
                    [
                        ("Feature", own => own.Key),
                        ("Mean", own => Show.Figure(own.Value.Mean)),
                        ("Deviation", own => Show.Figure(own.Value.Deviation)),
                        ("Trend mean", own => own.Value.TrendDeviation > 0 ? Show.Figure(own.Value.TrendMean) : null),
                        ("Trend deviation", own => own.Value.TrendDeviation > 0 ? Show.Figure(own.Value.TrendDeviation) : null),
                    ]
                ),
            ],
            Warnings
        );
}
