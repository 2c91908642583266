using NonLife.Bundles;
using NonLife.Statistics;

namespace NonLife.Facade.Tests;

public static class BundleExperienceTests
{
    private static BundlePrices Price(RenewalOptions options) => BundleSamples.Price(BundleSamples.Validated.Model, options);

    [Test]
    public static void Capped_factors_lose_premium_with_a_warning_unless_they_are_rebalanced()
    {
        FactorLimits limits = new() { Most = 1.2 };
        var (free, capped) = (Price(new()), Price(new() { FactorLimits = limits }));
        Assert.Equal(
            free.Policies.Select(policy => Math.Min(policy.Premium, 1.2 * policy.PriorPremium)),
            capped.Policies.Select(policy => policy.Premium)
        );
        Assert.Equal(free.Policies.Count(policy => policy.ExperienceFactor > 1.2), capped.Capping!.AtMost);
        Assert.Contains(capped.Warnings, warning => warning.Message.Contains("Rebalance"));

        var balanced = Price(new() { FactorLimits = limits with { Rebalance = Rebalancing.Uncapped } });
        Assert.Equal(1, balanced.Policies.Sum(policy => policy.Premium) / free.Policies.Sum(policy => policy.Premium), 1e-9);
        Assert.Equal(1.2, balanced.Policies.Max(policy => policy.ExperienceFactor)!.Value, 1e-12);
        Assert.Equal(
            free.Policies.Select(policy => (double?)policy.Premium),
            balanced.Policies.Select(policy => policy.UncappedPremium)
        );
    }

    [Test]
    public static void In_the_hold_out_both_kinds_of_factor_beat_none()
    {
        var holdout = BundleSamples.Validated.Holdout!;
        Assert.Equal(
            [ExperienceMethod.Prior, ExperienceMethod.Dvine, ExperienceMethod.BuhlmannStraub],
            holdout.Experience.Select(score => score.Method)
        );
        Assert.Equal(holdout.Models[2].ExpectedClaims, holdout.Experience[0].Expected, 1e-6);
        Assert.Equal(holdout.Contests[0].Curve.Gini, holdout.Experience[1].Gini!.Value, 1e-3);
        Assert.All(holdout.Experience.Skip(1), score => Assert.True(score.Deviance < 0.95 * holdout.Experience[0].Deviance));
        Assert.All(holdout.Credibility, risk => Assert.True(risk.BetweenVariance > 0));
    }

    [Test]
    public static void Independent_risks_understate_the_volatility_and_their_quotas_are_no_better()
    {
        var prices = Price(new() { Retain = 0.6 });
        var (best, simpler) = (prices.Retention, prices.Retention.TemporalOnly!);
        Assert.True(
            simpler.StandardDeviation < best.StandardDeviation && best.StandardDeviation < simpler.ActualStandardDeviation
        );
        Assert.Equal(1 - simpler.StandardDeviation / best.StandardDeviation, simpler.Understatement, 1e-12);

        // The same model with its correlation taken out is the temporal-only one.
        var model = BundleSamples.Validated.Model;
        BundleModel apart = new(model.Stored, Models.Bundles.BundleModule.temporalOnly(model.Core));
        var own = BundleSamples.Price(apart, new() { Retain = 0.6 });
        Assert.Equal(1, own.Retention.StandardDeviation / simpler.StandardDeviation, 1e-10);
        Assert.All(own.Policies.Zip(prices.Policies), pair =>
            Assert.Equal(pair.First.Quota, pair.Second.TemporalOnlyQuota!.Value, 1e-10)
        );
        BundleModel plain = new(model.Stored, Models.Bundles.BundleModule.independent(model.Core));
        Assert.Equal(
            1,
            BundleSamples.Price(plain, new() { Retain = 0.6 }).Retention.StandardDeviation / best.Independence!.StandardDeviation,
            1e-10
        );
    }

    [Test]
    public static void Only_the_rotations_that_are_asked_for_are_tried()
    {
        var fit = Run.Of([
            .. BundleSamples.FitCommand(risks: "water"),
            .. "--margins nb --most-trees 1 --rotations 180 --json".Split(' '),
        ]).Json;
        Assert.Equal(
            ["clayton 180", "frank 0", "gaussian 0", "gumbel 180", "independence 0", "joe 180"],
            fit["risks"]![0]!["treeCandidates"]![0]!.AsArray().Select(tried => $"{tried!["family"]} {tried["rotation"]}").Order()
        );
    }
}
