using System.Collections.Immutable;
using System.Text.Json.Serialization;
using Microsoft.FSharp.Core;

namespace NonLife.Bundles;

/// <summary>What is kept of the portfolio's total cost, before the period's terms, at the best quotas.</summary>
/// <param name="Share">The share of the expected cost.</param>
/// <param name="Mean">The expected cost that is kept.</param>
/// <param name="StandardDeviation">Its standard deviation, with policies independent.</param>
public sealed record RetentionPoint(
    double Share,
    double Mean,
    [property: JsonConverter(typeof(UnboundedConverter))] double StandardDeviation
)
{
    /// <summary>The same if a policy's risks were independent of each other: Figures 6 and 7 of Shi and Zhao. Null if a variance is infinite.</summary>
    public SimplerRetention? TemporalOnly { get; init; }

    /// <summary>The same under the margins alone, without experience either.</summary>
    public SimplerRetention? Independence { get; init; }
}

/// <summary>What a simpler model makes of a retention, at the quotas that are best in its own view.</summary>
/// <param name="Mean">The expected cost that it believes to be kept.</param>
/// <param name="StandardDeviation">The standard deviation that it believes to be kept.</param>
/// <param name="ActualMean">The expected cost that its quotas keep under the whole model.</param>
/// <param name="ActualStandardDeviation">Their standard deviation under the whole model.</param>
/// <param name="Understatement">1 - its standard deviation over the whole model's at the same share. It is negative if it overstates.</param>
public sealed record SimplerRetention(
    double Mean,
    double StandardDeviation,
    double ActualMean,
    double ActualStandardDeviation,
    double Understatement
);

/// <summary>The mean and variance of each policy's total cost under one model.</summary>
internal sealed record CostMoments(ImmutableArray<double> Means, ImmutableArray<double> Variances)
{
    public static CostMoments Of<T>(IEnumerable<T> policies, Func<T, double> mean, Func<T, double> variance) =>
        new([.. policies.Select(mean)], [.. policies.Select(variance)]);

    public bool IsFinite => Variances.All(double.IsFinite);

    public FSharpFunc<double, BundleCore.Retention> Optimal() => BundleCore.RetentionModule.optimal(Means, Variances);
}

/// <summary>The best quotas at any share, under the whole model and the two simpler ones.</summary>
internal sealed class RetentionFrontier(CostMoments whole, CostMoments temporalOnly, CostMoments independence)
{
    private const int Steps = 20;

    private readonly FSharpFunc<double, BundleCore.Retention>[] optimal = whole.IsFinite
        ? [whole.Optimal(), temporalOnly.Optimal(), independence.Optimal()]
        : [];

    /// <summary>The retention, and the quotas of each of the three models. With an infinite variance there is only the whole portfolio's.</summary>
    public (RetentionPoint Point, ImmutableArray<double>[] Quotas) At(double share)
    {
        if (optimal is [])
        {
            var all =
                share == 1
                    ? BundleCore.RetentionModule.whole(whole.Means, whole.Variances)
                    : throw new InputException(
                        "The claims' variance is infinite, so no quotas are the best. Give each claim a limit."
                    )
                    {
                        Setting = nameof(RenewalOptions.ClaimLimit),
                    };
            return (new(all.Share, all.Mean, all.StandardDeviation), [all.Quotas]);
        }

        var retentions = Array.ConvertAll(optimal, model => model.Invoke(share));
        var best = retentions[0];
        SimplerRetention Judge(BundleCore.Retention simpler)
        {
            var judged = BundleCore.RetentionModule.judge(whole.Means, whole.Variances, best, simpler);
            return new(
                simpler.Mean,
                simpler.StandardDeviation,
                judged.ActualMean,
                judged.ActualStandardDeviation,
                judged.Understatement
            );
        }

        return (
            new(best.Share, best.Mean, best.StandardDeviation)
            {
                TemporalOnly = Judge(retentions[1]),
                Independence = Judge(retentions[2]),
            },
            Array.ConvertAll(retentions, retention => retention.Quotas)
        );
    }

    public RetentionPoint[] Curve() =>
        optimal is [] ? [At(1).Point] : [.. Enumerable.Range(0, Steps + 1).Select(step => At((double)step / Steps).Point)];
}
