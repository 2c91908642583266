using System.Collections.Immutable;
using Microsoft.FSharp.Core;
using NonLife.Data;
using NonLife.Numerics;
using NonLife.Statistics;
using NonLife.Summaries;

namespace NonLife.Reinsurance;

/// <summary>Binds a submission and its claims to the core, and gathers the calibration and the prices.</summary>
internal sealed class TreatyRater(Submission submission, List<ModelWarning> warnings, Execution execution)
{
    private readonly CedentYear[] years = [.. submission.Years.Where(year => year.Exposure != 0).OrderBy(year => year.Year)];
    private readonly TreatyCore.Programme programme = submission.Treaty.ToCore();
    private readonly TreatyCore.PricingOptions pricing = new(
        [.. submission.Levels],
        null,
        Option(submission.Scenarios),
        false,
        submission.Seed
    );

    public TreatyRating Rate(Table table)
    {
        Validate();
        warnings.AddRange(
            submission
                .Years.Where(year => year.Exposure == 0)
                .Select(year => new ModelWarning(
                    WarningKind.RowsLeftOut,
                    $"The year {Cells.Format(year.Year)} has an exposure of 0, so it adds nothing. Any claims of it are left out."
                ))
        );
        var experience = BoundExperience.Read(table, submission, years, warnings);

        // The prior price comes first, so that a fault of the treaty does not wait for the calibration.
        var options = CalibrationOptions(experience.Detail);
        var time = submission.Cover.Year - years.Average(year => year.Year);
        var prior = Price(
            "Prior price: ",
            TreatyCore.Pricing.certain(
                TreatyCore
                    .PosteriorModule.project(
                        time,
                        TreatyCore.PosteriorModule.ofPriors(options.Features.Select(feature => feature.Prior))
                    )
                    .Mode
            )
        );
        var calibration = TreatyCore.CalibrationModule.run(execution, options, submission.Model, experience);
        if (
            calibration.Statistics.Any(own =>
                own is { Statistic: TreatyCore.Statistic.Reported, Period: { Observed.Value: >= 3, Calibrated.Value.Upper: 0 } }
            )
        )
        {
            throw new InputException(
                "The model all but never gives a claim over the thresholds, so the claims cannot calibrate it. Check that the model, the thresholds and the claims are in one unit."
            );
        }

        warnings.AddRange(calibration.Warnings);
        var adjustments = TreatyCore.CalibrationModule.adjustments(submission.Cover.Year, calibration);
        var mode = TreatyCore.Pricing.certain(adjustments.Mode);
        var (atMode, predictive) = (Price("At the mode: ", mode).Prices, Price("Predictive price: ", adjustments));
        var patterns = TreatyCore.Pricing.paymentPatterns(
            execution,
            pricing,
            programme,
            submission.Model,
            submission.Cover.ToCore(),
            mode
        );
        var burning = Burn(experience, calibration);
        return new()
        {
            Parts =
            [
                .. submission.Treaty.Parts.Select(
                    (part, k) =>
                        new RatedPart(part.Name, burning[k], prior.Prices[k], atMode[k], predictive.Prices[k], patterns[k])
                ),
            ],
            Calibration = TreatyCalibration.Of(submission.Model, calibration),
            CoverAdjustments =
            [
                .. adjustments.Mode.Zip(TreatyCore.PosteriorModule.deviations(adjustments), (mean, deviation) =>
                    new Belief(mean, deviation)
                ),
            ],
            Statistics =
            [
                .. calibration.Statistics.Select(own => new FollowedStatistic(
                    own.Statistic,
                    own.IsTest,
                    [.. own.Years.Select(StatisticCheck.Of)],
                    StatisticCheck.Of(own.Period)
                )),
            ],
            Claims = experience.Claims.Length,
            Rounds = calibration.Path.Length,
            Runs = calibration.Runs,
            ValuationDates = experience.Years[0].Valuations.Length,
            Warnings = [.. warnings],
            CoverYear = submission.Cover.Year,
            Recoveries = predictive.Recoveries,
        };
    }

    private static FSharpOption<int>? Option(int? value) => value is { } some ? FSharpOption<int>.Some(some) : null;

    private void Validate()
    {
        var (names, all) = (submission.Model.Features.Select(feature => feature.Name), years.Append(submission.Cover).ToArray());
        var problem = submission switch
        {
            _ when years.Length == 0 || all.Any(year => year.Year is < 1 or > 9999) || years[^1].Year >= submission.Cover.Year =>
                "There must be one or more past years with exposure, and the cover year must come after them.",
            _ when submission.Date == DateOnly.MaxValue => "The submission's date is too late.",
            _ when all.DistinctBy(year => year.Premium is null).Count() > 1 || all.Any(year => year.Premium <= 0) =>
                "Give a positive premium in every year and in the cover year, or in none.",
            _ when years.FirstOrDefault(year => year.Developed is <= 0 or > 10) is { } odd =>
                $"The developed share of {odd.Year} must be a positive share, such as 0.8.",
            _ when submission.Features.Keys.Except(names).FirstOrDefault() is { } unknown =>
                $"The model has no feature {Wording.Quote(unknown)}. The nearest are {Wording.Nearest(unknown, names)}.",
            _ when submission
                    .Features.FirstOrDefault(own =>
                        own.Value
                            is { Deviation: < 0 }
                                or { TrendDeviation: < 0 }
                                or { SmoothMeans: < 0 or > 1 }
                                or { SmoothVariances: < 0 or > 1 }
                    )
                    .Key
                    is { } name =>
                $"The feature {Wording.Quote(name)} needs deviations from 0, and smoothing weights from 0 to 1.",
            _ => null,
        };
        if (problem is not null)
        {
            throw new InputException(problem);
        }
    }

    private TreatyCore.CalibrationOptions CalibrationOptions(TreatyCore.ListingDetail detail)
    {
        TreatyCore.FeatureTuning TuningOf(TreatyCore.Feature feature)
        {
            var own = submission.Features.GetValueOrDefault(feature.Name) ?? new();
            var target = own.TargetOf(feature);
            if (target is { Statistic: var statistic } && !TreatyCore.Monitoring.isKnown(detail, statistic))
            {
                throw new InputException(
                    $"The feature {Wording.Quote(feature.Name)} asks for the statistic {RatingSummary.NameOf(statistic)}, which the claims do not give. Add their dates or valuations, or take another."
                );
            }

            return new(
                new(own.Mean, own.Deviation, own.TrendMean, own.TrendDeviation),
                target is { } only ? [only] : [.. feature.Targets],
                new(own.SmoothMeans, own.SmoothVariances)
            );
        }

        var tests = submission.Tests?.ToImmutableArray() ?? TreatyCore.CalibrationModule.defaults(submission.Model).Tests;
        return new(
            [.. submission.Model.Features.Select(TuningOf)],
            submission.Scheme,
            submission.Multivariate,
            Option(submission.Rounds),
            Option(submission.Runs),
            tests,
            submission.Seed
        );
    }

    private (TreatyPrice[] Prices, IReadOnlyList<AggregateLoss> Recoveries) Price(string lead, TreatyCore.Posterior adjustments)
    {
        var (prices, losses) = TreatyCore.Pricing.evaluate(
            execution,
            pricing,
            programme,
            submission.Model,
            submission.Cover.ToCore(),
            adjustments
        );
        warnings.AddRange(Interop.Within(lead, prices.Warnings));
        return ([.. prices.Parts.Zip(submission.Treaty.Parts, (price, part) => TreatyPrice.Of(price, part.Line))], losses);
    }

    private BurningCost[] Burn(TreatyCore.Experience experience, TreatyCore.Calibration calibration)
    {
        var (cover, claims) = (submission.Cover, TreatyCore.Generation.observed(experience));
        var lowest = TreatyCore.ProgrammeModule.parts(programme).Min(part => part.Retention);
        if (years.FirstOrDefault(year => year.Threshold * cover.Index / year.Index > lowest) is { } high)
        {
            warnings.Add(
                new(
                    WarningKind.Extrapolation,
                    $"The threshold of {high.Year} is {Show.Figure(high.Threshold * cover.Index / high.Index)} when indexed, and the treaty takes losses from {Show.Plain(lowest)}. The burning cost lacks those between, and the other prices have them from the model alone."
                )
            );
        }

        var past = years.Select(
            (year, k) =>
                new TreatyCore.BurningYear(
                    [.. claims[k].Select(claim => claim.Item2.Incurred)],
                    year.Premium ?? year.Exposure,
                    cover.Index / year.Index,
                    year.Developed ?? calibration.ReportedShares[k]
                )
        );
        var exposure = cover.Premium ?? cover.Exposure;
        return
        [
            .. TreatyCore
                .BurningCostModule.rates(programme, past)
                .Select(rate => new BurningCost(
                    exposure * rate.Undeveloped,
                    exposure * rate.GrossedUp,
                    exposure * rate.CapeCod,
                    rate.ByYear
                )),
        ];
    }
}
