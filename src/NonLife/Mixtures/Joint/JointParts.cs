using System.Text.Json.Serialization;

namespace NonLife.Mixtures;

/// <summary>One component's distribution of one response.</summary>
/// <param name="Family">The family's name.</param>
/// <param name="Parameters">Its parameters, where the experts' covariates are at the model's centre.</param>
/// <param name="ZeroChance">The chance of an extra zero, if the family has those.</param>
/// <param name="Slopes">A coefficient for each of the experts' covariates, on the log of the scale. Those of another parameter follow, after its name.</param>
public sealed record ResponseExpert(
    string Family,
    IReadOnlyList<Estimate> Parameters,
    Estimate? ZeroChance,
    IReadOnlyList<Estimate> Slopes
);

/// <summary>One component of a joint mixture.</summary>
/// <param name="Share">Its share of the observed rows.</param>
/// <param name="Gate">The intercept and coefficients of its log odds against the last component.</param>
/// <param name="Experts">Its expert for each response.</param>
public sealed record JointComponent(double Share, IReadOnlyList<Estimate> Gate, IReadOnlyList<ResponseExpert> Experts);

/// <summary>How one response's residuals compare with a right model's.</summary>
/// <param name="Response">The response.</param>
/// <param name="Residuals">Each used row's randomised residual, uniform on (0, 1) if the model is right.</param>
/// <param name="Tests">Tests that they are uniform.</param>
/// <param name="NormalQuantiles">Their normal scores against the standard normal's quantiles.</param>
public sealed record ResponseCheck(
    string Response,
    IReadOnlyList<double> Residuals,
    ResidualTests Tests,
    IReadOnlyList<QuantilePoint> NormalQuantiles
);

/// <summary>One response's distribution in one row, before any truncation. A moment that does not exist is infinite.</summary>
/// <param name="Response">The response.</param>
/// <param name="Mean">The mean.</param>
/// <param name="Variance">The variance.</param>
/// <param name="ZeroProbability">The chance of 0.</param>
/// <param name="LimitedMeans">For each limit.</param>
/// <param name="ExcessMeans">For each deductible.</param>
/// <param name="ValuesAtRisk">For each level, the least value that is not passed with that chance.</param>
/// <param name="TailMeans">For each level, the mean of the values at risk above it.</param>
public sealed record ResponsePrediction(
    string Response,
    [property: JsonConverter(typeof(UnboundedConverter))] double Mean,
    [property: JsonConverter(typeof(UnboundedConverter))] double Variance,
    double ZeroProbability,
    [property: JsonConverter(typeof(UnboundedConverter))] IReadOnlyList<double> LimitedMeans,
    [property: JsonConverter(typeof(UnboundedConverter))] IReadOnlyList<double> ExcessMeans,
    IReadOnlyList<double> ValuesAtRisk,
    [property: JsonConverter(typeof(UnboundedConverter))] IReadOnlyList<double> TailMeans
);

/// <summary>What a mixture expects of one row.</summary>
/// <param name="Row">Its number in the source, counted from 1.</param>
/// <param name="Prior">Its chance of each component, from its covariates alone.</param>
/// <param name="Posterior">The same given its responses, if any are given. The predictions then rest on these.</param>
/// <param name="Responses">The prediction of each response. For one that is given, it is that of a further value.</param>
public sealed record RowPrediction(
    int Row,
    IReadOnlyList<double> Prior,
    IReadOnlyList<double>? Posterior,
    IReadOnlyList<ResponsePrediction> Responses
);
