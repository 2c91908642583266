using System.Collections.Immutable;
using Microsoft.FSharp.Core;
using NonLife.Data;
using NonLife.Statistics;

namespace NonLife.Bundles;

/// <summary>Puts names to the core's estimates of a bundle.</summary>
internal static class BundleDescription
{
    public static RegressionPart Part(
        MarginPart part,
        Design design,
        DesignMatrix matrix,
        ImmutableArray<double> values,
        ImmutableArray<FSharpOption<double>?> errors
    ) => new(part, design.Formula, design.Saved, Estimates(design.CoefficientNames(), values, errors), matrix.ValueRanges());

    public static FittedRisk Risk(
        BundleCore.RiskData data,
        string? exposure,
        Func<MarginPart, Design> designOf,
        BundleCore.RiskModel model,
        BundleCore.RiskErrors errors
    )
    {
        RegressionPart Predictor(MarginPredictor predictor, int p) =>
            Part(
                predictor.Part,
                designOf(predictor.Source),
                data.Predictors.Design(predictor.Source),
                model.Margin.Coefficients[p],
                errors.Coefficients[p]
            ) with
            {
                Parameter = predictor.Label?.Value,
            };
        Tree Copula(BundleCore.PairCopula tree, int k) =>
            new(
                tree.Family.Name,
                tree.Rotation,
                Estimates(tree.Family.Parameters.Select(parameter => parameter.Name), tree.Parameters, errors.Parameters[k]),
                tree.Tau
            );
        return new(
            data.Response.Name,
            model.Margin.Family.Name,
            exposure,
            [.. RegressionFamily.Of(model.Margin.Family).Predictors.Select(Predictor)],
            [.. model.Trees.Select(Copula)],
            null
        );
    }

    public static IReadOnlyList<IReadOnlyList<double?>> CorrelationErrors(BundleCore.BundleErrors errors) =>
        [.. errors.OfCorrelation.Select(IReadOnlyList<double?> (row) => [.. row.Select(error => error.ToNullable())])];

    public static SpatialEffect Spatial(BundleCore.SpatialRisk risk, double gain, BundleCore.SpatialRiskErrors errors)
    {
        SpatialEffectErrors known = new(
            errors.FieldLoadingError.ToNullable(),
            errors.PolicyLoadingError.ToNullable(),
            errors.RangeError.ToNullable(),
            errors.SpatialShareError.ToNullable()
        );
        return new(risk.FieldLoading, risk.PolicyLoading, risk.Range, risk.SpatialShare, gain)
        {
            StandardErrors = known is (null, null, null, null) ? null : known,
        };
    }

    private static Estimate[] Estimates(
        IEnumerable<string> names,
        ImmutableArray<double> values,
        ImmutableArray<FSharpOption<double>?> errors
    ) => [.. names.Select((name, k) => new Estimate(name, values[k], errors[k].ToNullable()))];
}
