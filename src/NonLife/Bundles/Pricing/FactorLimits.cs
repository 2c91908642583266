using System.Text.Json.Serialization;
using NonLife.Statistics;

namespace NonLife.Bundles;

/// <summary>Bounds on each premium over its a priori premium, and the total that the premiums are then brought back to.</summary>
public sealed record FactorLimits
{
    /// <summary>The least experience factor, from 0 to 1.</summary>
    public double Least { get; init; }

    /// <summary>The greatest, from 1 up.</summary>
    [JsonConverter(typeof(UnboundedConverter))]
    public double Most { get; init; } = double.PositiveInfinity;

    /// <summary>The total to keep, by one off-balance factor on every experience factor before it is capped.</summary>
    public Rebalancing Rebalance { get; init; }

    internal FactorCap Cap => new(Least, Most, Rebalance);

    internal void Validate() => FactorCapModule.check(Cap);
}

/// <summary>What the bounds on the experience factors did to the portfolio.</summary>
/// <param name="UncappedPremium">The sum of the premiums before them, which is the expected payment.</param>
/// <param name="Premium">The sum after them.</param>
/// <param name="OffBalance">What every factor was multiplied by before it was capped. It is 1 without rebalancing.</param>
/// <param name="AtLeast">How many policies are held at the least factor.</param>
/// <param name="AtMost">How many are held at the greatest.</param>
public sealed record CappingEffect(double UncappedPremium, double Premium, double OffBalance, int AtLeast, int AtMost);
