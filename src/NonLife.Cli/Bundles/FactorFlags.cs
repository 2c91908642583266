using NonLife.Bundles;
using NonLife.Statistics;

namespace NonLife.Cli.Bundles;

/// <summary>The flags that bound the experience factors.</summary>
internal sealed class FactorFlags
{
    private readonly Flag<double?> least = Flag.Optional(
        "--least-factor",
        "F",
        "The least experience factor, such as 0.7. Default: none.",
        Values.Number
    );
    private readonly Flag<double?> most = Flag.Optional(
        "--most-factor",
        "F",
        "The greatest, such as 2. Default: none.",
        Values.Number
    );
    private readonly Flag<Rebalancing?> rebalance = Flag.Choice<Rebalancing>(
        "--rebalance",
        "Scale the factors, within those bounds, until the premiums add up to the uncapped or the a priori ones. Default: none."
    );

    public Flag[] All => [least, most, rebalance];

    public FactorLimits? Read(Job job) =>
        (job.Get(least), job.Get(most), job.Get(rebalance)) is (null, null, null or Rebalancing.None)
            ? null
            : new()
            {
                Least = job.Get(least) ?? 0,
                Most = job.Get(most) ?? double.PositiveInfinity,
                Rebalance = job.Get(rebalance) ?? Rebalancing.None,
            };
}
