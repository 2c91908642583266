using System.Text.Json.Serialization;

namespace NonLife.Mixtures;

/// <summary>An amount with a probability of its own, such as a settlement that a convention fixes.</summary>
public sealed record PointMass
{
    /// <summary>The amount, in the unit of the loss.</summary>
    public required double Amount { get; init; }

    /// <summary>Its probability among the losses that are not nil, before any deductible, as the mean over the fitted rows.</summary>
    public required double Probability { get; init; }

    /// <summary>The intercept of its log odds against the last component.</summary>
    public required double Intercept { get; init; }

    /// <summary>The standard error of the intercept. Null where the data leave it open.</summary>
    public double? InterceptError { get; init; }

    /// <summary>Each covariate's coefficient in its log odds. Null where all masses share <see cref="MixtureModel.MassSlopes"/>.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<Estimate>? Slopes { get; init; }
}

/// <summary>A generalised Pareto tail. Above the threshold u every component has S(y) = S(u) (1 + shape (y - u) / scale)^(-1 / shape).</summary>
public sealed record ParetoTail
{
    /// <summary>The loss above which the tail holds.</summary>
    public required double Threshold { get; init; }

    /// <summary>Positive. From 0.5 up the variance is infinite, and from 1 up the mean.</summary>
    public required double Shape { get; init; }

    /// <summary>Positive, and in the unit of the loss.</summary>
    public required double Scale { get; init; }

    /// <summary>The standard error of the shape. Null at the end of its range.</summary>
    public double? ShapeError { get; init; }

    /// <summary>The standard error of the scale. Null where the data leave it open.</summary>
    public double? ScaleError { get; init; }
}

/// <summary>The best tail that was tried, where the criterion preferred none. Its mean shows how much rests on that choice.</summary>
public sealed record DeclinedTail
{
    /// <summary>The loss above which the tail would hold.</summary>
    public required double Threshold { get; init; }

    /// <summary>Its shape.</summary>
    public required double Shape { get; init; }

    /// <summary>Its scale.</summary>
    public required double Scale { get; init; }

    /// <summary>The components under it.</summary>
    public required int Components { get; init; }

    /// <summary>Akaike's criterion of the model with it.</summary>
    public required double Aic { get; init; }

    /// <summary>Schwarz's criterion of the model with it.</summary>
    public required double Bic { get; init; }

    /// <summary>That model's mean for the fitted rows, each under its own deductible and limit, as in <see cref="MixtureFit.Checks"/>.</summary>
    public required double Mean { get; init; }
}

/// <summary>The claims whose stated amount is exactly 0.</summary>
public sealed record NilClaims
{
    /// <summary>Their rows.</summary>
    public required int Rows { get; init; }

    /// <summary>Their weight, over that of the nil and the fitted rows.</summary>
    public required double Probability { get; init; }

    /// <summary>
    /// Their share of all ground-up claims, where the file has losses under a deductible too. Otherwise null.
    /// Payments of 0 are taken as such losses, as far as the model expects them.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? GroundUpProbability { get; init; }

    /// <summary>The intercept and coefficients of the log odds of a nil claim. Empty if no nil row has covariates that the model knows.</summary>
    public required IReadOnlyList<Estimate> LogOdds { get; init; }
}
