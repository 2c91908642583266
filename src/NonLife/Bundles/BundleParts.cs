using System.Text.Json.Serialization;
using NonLife.Models.Bundles;
using NonLife.Statistics;

namespace NonLife.Bundles;

/// <summary>One linear predictor of a regression.</summary>
/// <param name="Part">What it predicts.</param>
/// <param name="Formula">Its formula.</param>
/// <param name="Levels">The levels of the formula's categories, and any random factor's scores.</param>
/// <param name="Coefficients">The intercept, and one for each column.</param>
/// <param name="Ranges">Each column's range in the data.</param>
public sealed record RegressionPart(
    MarginPart Part,
    string Formula,
    IReadOnlyDictionary<string, IReadOnlyList<string>> Levels,
    IReadOnlyList<Estimate> Coefficients,
    IReadOnlyList<ValueRange> Ranges
)
{
    /// <summary>The family's parameter that it gives, through its link, as in <c>log(scale)</c>. Null for the Poisson, the negative binomial and the gamma, whose parts say it.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Parameter { get; init; }

    /// <summary>For a cost per claim, how the claims vary about it. Without it each claim costs the mean exactly.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public ClaimSpread? Spread { get; init; }

    /// <summary>For a cost per claim, the function from a row's mean cost to the size of its claims.</summary>
    internal Func<double, ClaimSize> SizeAtMean(bool isFixed) =>
        !isFixed && Spread?.ToCore() is { } spread ? mean => SizeFit.sizeAt(spread, mean) : ClaimSizeModule.fixedAt;
}

/// <summary>How the claims of a risk vary about their mean cost, as fitted to the periods' totals and counts.</summary>
/// <param name="Family">The family of the claims that are not nil.</param>
/// <param name="Parameter">The lognormal's standard deviation of the log, or the gamma's shape.</param>
/// <param name="StandardError">Its standard error, with the mean costs taken as known.</param>
/// <param name="NilProbability">The probability that a counted claim costs nothing.</param>
/// <param name="LogLikelihood">That of the positive totals, each over its mean cost per claim.</param>
public sealed record ClaimSpread(
    SizeFamily Family,
    double Parameter,
    double? StandardError,
    double NilProbability,
    double LogLikelihood
)
{
    internal SizeSpread ToCore() => new(Family, Parameter, NilProbability);
}

/// <summary>The copula of periods a fixed distance apart, given those between.</summary>
/// <param name="Family">The family's name.</param>
/// <param name="Rotation">0, 90, 180 or 270 degrees. The earlier period is the first argument.</param>
/// <param name="Parameters">The family's parameters.</param>
/// <param name="Tau">Kendall's tau.</param>
public sealed record Tree(string Family, int Rotation, IReadOnlyList<Estimate> Parameters, double Tau);

/// <summary>One risk of a fitted bundle.</summary>
/// <param name="Name">Its column.</param>
/// <param name="Margin">The name of its margin's family.</param>
/// <param name="Exposure">The column of its exposure, if it has one.</param>
/// <param name="Parts">The margin's linear predictors.</param>
/// <param name="Trees">The copulas of periods 1, 2, 3 and so on apart. Every later tree is independence.</param>
/// <param name="Cost">The log of the mean cost per claim, if amounts were given.</param>
public sealed record FittedRisk(
    string Name,
    string Margin,
    string? Exposure,
    IReadOnlyList<RegressionPart> Parts,
    IReadOnlyList<Tree> Trees,
    RegressionPart? Cost
)
{
    /// <summary>The column of a priori rates that its mean is in proportion to, if it has one.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? PriorRate { get; init; }

    internal RiskColumns Columns => new(Name, Exposure, PriorRate);
}

/// <summary>One risk's score in the spatial copula: α × field + ρ × the policy's effect + noise.</summary>
/// <param name="FieldLoading">α.</param>
/// <param name="PolicyLoading">ρ. With two risks only the product of the two is identified.</param>
/// <param name="Range">ψ: the distance over which the field's correlation falls to 1 / e.</param>
/// <param name="SpatialShare">The correlation of two policies at one place.</param>
/// <param name="Gain">What the field adds to the pairwise log-likelihood.</param>
public sealed record SpatialEffect(double FieldLoading, double PolicyLoading, double Range, double SpatialShare, double Gain)
{
    /// <summary>The standard errors of the first four, if the panel is large enough for any.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public SpatialEffectErrors? StandardErrors { get; init; }
}

/// <summary>The standard errors of one risk's spatial parameters. One at the end of its range has none.</summary>
/// <param name="FieldLoading">Of α.</param>
/// <param name="PolicyLoading">Of ρ.</param>
/// <param name="Range">Of ψ.</param>
/// <param name="SpatialShare">Of the correlation of two policies at one place.</param>
public sealed record SpatialEffectErrors(double? FieldLoading, double? PolicyLoading, double? Range, double? SpatialShare);

/// <summary>The dependence between policies that lie near each other.</summary>
/// <param name="Risks">Each risk's parameters.</param>
/// <param name="Cutoff">The greatest distance of a pair.</param>
/// <param name="Pairs">The pairs of policies, over all periods.</param>
public sealed record SpatialDependence(IReadOnlyList<SpatialEffect> Risks, double Cutoff, int Pairs);

/// <summary>The panel that a bundle was fitted to, and how well.</summary>
/// <param name="Policies">Its policies.</param>
/// <param name="Rows">Its rows.</param>
/// <param name="LogLikelihood">The log-likelihood.</param>
/// <param name="Converged">Whether every stage met its test.</param>
/// <param name="BootstrapRefits">The refits behind the standard errors, or null if they are the sandwich's.</param>
public sealed record PanelScore(int Policies, int Rows, double LogLikelihood, bool Converged, int? BootstrapRefits);
