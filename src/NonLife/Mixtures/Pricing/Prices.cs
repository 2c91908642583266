using System.Text.Json.Serialization;

namespace NonLife.Mixtures;

/// <summary>The price of one deductible.</summary>
/// <param name="Deductible">The deductible.</param>
/// <param name="ExpectedPayment">The expected payment for each ground-up loss.</param>
/// <param name="Relativity">That over the payment at the base deductible. Null if the base is infinite or nil.</param>
/// <param name="ClaimProbability">The chance that a loss exceeds the deductible.</param>
public sealed record DeductiblePrice(
    double Deductible,
    [property: JsonConverter(typeof(UnboundedConverter))] double ExpectedPayment,
    double? Relativity,
    double ClaimProbability
);

/// <summary>The price of one limit.</summary>
/// <param name="Limit">The limit.</param>
/// <param name="LimitedMean">The limited expected value, E[min(loss, limit)].</param>
/// <param name="Factor">The increased-limit factor: the expected payment over that at the policy limit, both at the base deductible.</param>
public sealed record LimitPrice(
    [property: JsonConverter(typeof(UnboundedConverter))] double Limit,
    [property: JsonConverter(typeof(UnboundedConverter))] double LimitedMean,
    [property: JsonConverter(typeof(UnboundedConverter))] double? Factor
);

/// <summary>The tail of the ground-up loss at one level.</summary>
/// <param name="Level">The chance of a loss at or under the quantile.</param>
/// <param name="Quantile">The value at risk.</param>
/// <param name="TailMean">The mean of the losses above it.</param>
public sealed record TailMeasure(
    double Level,
    double Quantile,
    [property: JsonConverter(typeof(UnboundedConverter))] double TailMean
);

/// <summary>The prices of one profile. An amount is infinite where the mean does not exist and no limit applies.</summary>
/// <param name="Row">The profile's row, counted from 1.</param>
/// <param name="Label">The profile's values of the formula's columns.</param>
/// <param name="ExpectedLoss">The mean ground-up loss.</param>
/// <param name="ExpectedPayment">The expected payment under the policy limit, without a deductible.</param>
/// <param name="Deductibles">One for each deductible.</param>
/// <param name="Limits">One for each increased limit.</param>
/// <param name="Tails">One for each level.</param>
public sealed record ProfilePrice(
    int Row,
    string Label,
    [property: JsonConverter(typeof(UnboundedConverter))] double ExpectedLoss,
    [property: JsonConverter(typeof(UnboundedConverter))] double ExpectedPayment,
    IReadOnlyList<DeductiblePrice> Deductibles,
    IReadOnlyList<LimitPrice> Limits,
    IReadOnlyList<TailMeasure> Tails
)
{
    /// <summary>The price under the row's own deductible and limit. Null if no row has either. The other figures take no account of them.</summary>
    public OwnTermsPrice? OwnTerms { get; init; }
}
