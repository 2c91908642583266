using System.Collections.Immutable;
using NonLife.Data;
using NonLife.Numerics;

namespace NonLife.Reinsurance;

/// <summary>Binds a submission and its claims to the core, and gathers the calibration, the checks and the quotes.</summary>
internal sealed class TreatyRater(Submission submission, List<ModelWarning> warnings, Execution execution)
{
    private readonly CedentYear[] years = submission.PastYears;
    private readonly TreatyCore.Contract contract = submission.ToContract();
    private readonly TreatyCore.PortfolioYear cover = submission.Cover.ToCore();

    /// <summary>Calibrates to the claims, or takes a saved calibration. With one of those there may be no claims.</summary>
    public TreatyRating Rate(Table? table, TreatyCalibration? saved)
    {
        submission.CheckFeatures();
        saved?.CheckModel(submission, warnings);
        var experience = table is null ? null : BoundExperience.Read(table, submission, years, warnings);
        var options = experience is null ? null : CalibrationOptions(experience.Detail);
        var prior = saved?.Core.Item1 ?? submission.Prior;
        var centre = saved?.Centre ?? submission.Centre;
        var time = cover.Year - centre;

        // The prior price comes first, so that a fault of the treaty does not wait for the calibration.
        var priorAdjustments = TreatyCore.Pricing.certain(TreatyCore.PosteriorModule.project(time, prior).Mode);
        var priorPrices = Price("Prior price: ", priorAdjustments);
        var search = experience is null
            ? null
            : TreatyCore.CalibrationModule.prepare(execution, options!, submission.Model, experience);
        var (outcome, estimate) = saved is null ? TreatyCore.CalibrationModule.estimate(search!) : saved.Estimate;
        if (saved is null)
        {
            CheckUnits(experience!, centre, estimate.Posterior);
        }

        var precision = submission.Precision.ToOption();
        var reached = TreatyCore.Precision.reach(
            execution,
            precision,
            time,
            submission.PricingOptions,
            contract,
            submission.Model,
            cover,
            estimate
        );
        var (posterior, adjustments) = (reached.Estimate.Posterior, reached.Cover.Adjustments);
        var assessed = search is null
            ? null
            : TreatyCore.CalibrationModule.assess(search, prior, centre, new(outcome.Path, posterior, outcome.IsConverged));
        var check = experience is null
            ? null
            : TreatyCore.LayerChecks.atMode(
                execution,
                submission.Seed,
                contract,
                submission.Model,
                centre,
                posterior,
                experience,
                cover
            );
        ModelWarning[] doubts = [.. assessed?.Warnings ?? [], .. check?.Warnings ?? []];

        // Without claims to check it on again, a saved calibration keeps the doubts that it had.
        warnings.AddRange(experience is null ? Interop.Within("The saved calibration: ", saved!.Warnings) : doubts);
        var patterns = TreatyCore.Quoting.patterns(execution, reached.Cover);
        QuotedTreaty quoted = new(
            submission,
            TreatyCore.Quoting.ofRecoveries(execution, true, reached.Cover, reached.Recoveries, patterns),
            reached,
            check
        );
        var atMode = Price("At the mode: ", TreatyCore.Pricing.certain(adjustments.Mode));
        warnings.AddRange([.. quoted.Core.Warnings, .. TreatyCore.Precision.doubts(precision, reached)]);
        warnings.AddRange(
            priorPrices.Doubts.Concat(atMode.Doubts).Where(own => !quoted.Core.Warnings.Any(other => other.Kind == own.Kind))
        );
        var burning = assessed is null
            ? BurningCosts.None(quoted.Parts.Count)
            : BurningCosts.Of(submission, years, experience!, assessed, patterns[^1], warnings);
        RatedPart PartOf(QuotedPart part, int k) =>
            new(
                part.Terms.Name,
                burning.Parts[k],
                TreatyPrice.Of(priorPrices.Prices[k], part.Terms.Line),
                TreatyPrice.Of(TreatyCore.Precision.withError(reached.CalibrationErrors[k], atMode.Prices[k]), part.Terms.Line),
                part.Price,
                part.PaymentPattern
            )
            {
                Cover = part.Terms.Cover,
                Quote = part.Quote,
                ParameterDeviation = part.ParameterDeviation ?? 0,
                Check = part.Check,
            };

        return new()
        {
            Parts = [.. quoted.Parts.Select(PartOf)],
            Quoted = quoted,
            Calibration = saved ?? TreatyCalibration.Of(submission, assessed!, reached.Estimate, doubts),
            IsRenewal = saved is not null,
            CoverAdjustments =
            [
                .. adjustments.Mode.Zip(TreatyCore.PosteriorModule.deviations(adjustments), (mean, deviation) =>
                    new Belief(mean, deviation)
                ),
            ],
            Parameters = TreatyCore.ModelDescription.parameters(submission.Model, cover, priorAdjustments, adjustments),
            Statistics = [.. assessed?.Statistics.Select(FollowedStatistic.Of) ?? []],
            Check = check,
            BurntYears = burning.Years,
            Trends = submission.BurningTrends,
            Claims = experience?.Claims.Length ?? 0,
            Rounds = outcome.Path.Length,
            Runs = assessed?.Runs ?? 0,
            ValuationDates = experience?.Years[0].Valuations.Length ?? 0,
            Warnings = [.. warnings],
        };
    }

    private void CheckUnits(TreatyCore.Experience experience, double centre, TreatyCore.Posterior posterior)
    {
        if (TreatyCore.CalibrationModule.isOutOfReach(execution, submission.Model, experience, centre, posterior))
        {
            throw new InputException(
                "The model all but never gives a claim over the thresholds, so the claims cannot calibrate it. Check that the model, the thresholds and the claims are in one unit."
            );
        }
    }

    private TreatyCore.CalibrationOptions CalibrationOptions(TreatyCore.ListingDetail detail)
    {
        TreatyCore.FeatureTuning TuningOf(TreatyCore.Feature feature)
        {
            var own = submission.OptionsOf(feature);
            var target = own.TargetOf(feature);
            if (target is { Statistic: var statistic } && !TreatyCore.Monitoring.isKnown(detail, statistic))
            {
                throw new InputException(
                    $"The feature {Wording.Quote(feature.Name)} asks for the statistic {RatingSummary.NameOf(statistic)}, which the claims do not give. Add their dates or valuations, or take another."
                );
            }

            return new(own.Prior, target is { } only ? [only] : [.. feature.Targets], new(own.SmoothMeans, own.SmoothVariances));
        }

        var tests = submission.Tests?.ToImmutableArray() ?? TreatyCore.CalibrationModule.defaults(submission.Model).Tests;
        return new(
            [.. submission.Model.Features.Select(TuningOf)],
            submission.Scheme,
            submission.Multivariate,
            submission.Rounds.ToOption(),
            submission.Runs.ToOption(),
            tests,
            submission.Seed
        );
    }

    private (TreatyCore.PartPrice[] Prices, IEnumerable<ModelWarning> Doubts) Price(string lead, TreatyCore.Posterior adjustments)
    {
        TreatyCore.CoverModel model = new(submission.PricingOptions, contract, submission.Model, cover, adjustments);
        TreatyCore.Quoting.checkBasis(model);
        var recoveries = TreatyCore.Recoveries.ofParts(execution, model);
        return ([.. recoveries.Select(own => own.Price)], Interop.Within(lead, TreatyCore.Recoveries.doubts(model, recoveries)));
    }
}
