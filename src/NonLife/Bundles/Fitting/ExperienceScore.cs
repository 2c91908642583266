using NonLife.Statistics;

namespace NonLife.Bundles;

/// <summary>A way to turn a policy's experience into a factor on its a priori mean.</summary>
public enum ExperienceMethod
{
    /// <summary>No factor.</summary>
    Prior,

    /// <summary>The D-vine's forecast.</summary>
    Dvine,

    /// <summary>The same within the <see cref="FactorLimits"/>.</summary>
    CappedDvine,

    /// <summary>Bühlmann and Straub's credibility estimate of each risk's actual over expected claims.</summary>
    BuhlmannStraub,
}

/// <summary>One method's forecasts of each policy's total count in a hold-out; if no risk is a count, of its total amount.</summary>
/// <param name="Method">The method.</param>
/// <param name="Expected">The sum of its forecasts.</param>
/// <param name="Deviance">Their mean Poisson deviance. Lower is better.</param>
/// <param name="RootMeanSquaredError">Their root mean squared error.</param>
/// <param name="Gini">Their Gini index with the a priori forecasts as base, which have none.</param>
/// <param name="GiniError">Its standard error.</param>
/// <param name="LeastFactor">The least of the policies' factors.</param>
/// <param name="MostFactor">The greatest.</param>
public sealed record ExperienceScore(
    ExperienceMethod Method,
    double Expected,
    double Deviance,
    double RootMeanSquaredError,
    double? Gini,
    double? GiniError,
    double LeastFactor,
    double MostFactor
)
{
    /// <summary>Each row's factor.</summary>
    internal double[] Factors { get; private init; } = [];

    internal static ExperienceScore[] All(BundleCore.ExperienceCheck check, FactorLimits? limits) =>
        [
            Of(ExperienceMethod.Prior, check.APriori()),
            Of(ExperienceMethod.Dvine, check.Vine()),
            .. limits is null ? [] : new[] { Of(ExperienceMethod.CappedDvine, check.CappedVine(limits.Cap)) },
            Of(ExperienceMethod.BuhlmannStraub, check.BuhlmannStraub()),
        ];

    private static ExperienceScore Of(ExperienceMethod method, BundleCore.FactorCheck check) =>
        new(
            method,
            check.Expected,
            check.Deviance,
            check.RootMeanSquaredError,
            check.Curve?.Value.Gini,
            check.Curve?.Value.StandardError,
            check.Factors.Min(),
            check.Factors.Max()
        )
        {
            Factors = check.Factors,
        };
}

/// <summary>Bühlmann and Straub's model of one risk's actual over expected claims, weighted by the expected ones.</summary>
/// <param name="Risk">The risk.</param>
/// <param name="CollectiveMean">The factor of a policy without history.</param>
/// <param name="WithinVariance">The variance of a policy's ratio about its own mean, at one expected claim.</param>
/// <param name="BetweenVariance">The variance of the policies' own means. At 0 no policy has any credibility.</param>
public sealed record RiskCredibility(string Risk, double CollectiveMean, double WithinVariance, double BetweenVariance)
{
    internal static RiskCredibility[] All(BundleCore.ExperienceCheck check, BundleModel model) =>
        [.. check.Credibilities.Select(risk => Of(model.Risks[risk.Item1].Name, risk.Item2))];

    private static RiskCredibility Of(string risk, Credibility fit) =>
        new(risk, fit.CollectiveMean, fit.WithinVariance, fit.BetweenVariance);
}
