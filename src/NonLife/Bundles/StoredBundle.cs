using System.Text.Json.Serialization;
using NonLife.Data;
using NonLife.ModelFiles;
using NonLife.Statistics;

namespace NonLife.Bundles;

/// <summary>A bundle as its file holds it. The names of these properties, and of their types' properties, are the format.</summary>
internal sealed record StoredBundle(
    string Policy,
    string Period,
    PeriodLength PeriodLength,
    IReadOnlyList<FittedRisk> Risks,
    IReadOnlyList<IReadOnlyList<double>> Correlation,
    IReadOnlyList<IReadOnlyList<double?>> CorrelationErrors,
    SpatialDependence? Spatial,
    PanelScore Score,
    IReadOnlyList<ModelWarning> Warnings
)
{
    public const string Kind = "bundle";

    /// <summary>For a model with a trend, the period from which it is counted.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? TrendOrigin { get; init; }

    /// <summary>The lowest version of the format that holds it.</summary>
    public int Version() =>
        TrendOrigin is null
        && Risks.All(risk =>
            risk.PriorRate is null && risk.Cost?.Spread is null && risk.Parts.All(part => part.Parameter is null)
        )
        && !Risks.SelectMany(risk => risk.Trees).Any(tree => IsNewInFormat2(tree.Family))
        && (Spatial?.Risks ?? []).All(risk => risk.StandardErrors is null)
            ? 1
            : 2;

    /// <summary>The model itself. A file may have been edited, so every name is checked against its place.</summary>
    public BundleCore.Bundle ToCore(IEnumerable<IMarginFamily> margins, IEnumerable<BundleCore.IPairCopulaFamily> copulas)
    {
        CheckEntries([
            .. Risks,
            .. Correlation,
            .. CorrelationErrors,
            .. Spatial?.Risks ?? [],
            .. Warnings.Select(warning => warning?.Message),
        ]);
        int[] sizes =
        [
            CorrelationErrors.Count,
            .. CorrelationErrors.Select(row => row.Count),
            Spatial?.Risks.Count ?? Risks.Count,
        ];
        if (
            PeriodLength.Count < 1
            || sizes.Any(size => size != Risks.Count)
            || Risks.DistinctBy(risk => risk.Name).Count() < Risks.Count
        )
        {
            throw new InputException("It is damaged: its lists do not match its risks, or its periods have no length.");
        }

        BundleCore.Bundle model = new(
            [.. Risks.Select(risk => RiskOf(risk, margins, copulas))],
            [.. Correlation.Select(row => row.ToArray().Freeze())]
        );
        BundleCore.BundleModule.check(Risks.Count, model);
        return model;
    }

    public static Margin MarginOf(IMarginFamily family, IReadOnlyList<RegressionPart> parts)
    {
        CheckEntries([.. parts, .. parts.SelectMany(part => part?.Ranges ?? [])]);
        if (
            !parts
                .Select(part => (part.Part, part.Parameter))
                .SequenceEqual(
                    RegressionFamily.Of(family).Predictors.Select(predictor => (predictor.Part, predictor.Label?.Value))
                ) || parts.Any(part => part.Ranges.Count != part.Coefficients.Count - 1)
        )
        {
            throw new InputException($"It is damaged: the margin {Wording.Quote(family.Name)} has other parts.");
        }

        return new(
            family,
            [.. parts.Select(part => Estimates.Values(part.Coefficients, DesignOf(part).CoefficientNames()).Freeze())]
        );
    }

    public static Design DesignOf(RegressionPart part) => Design.Restore(part.Formula, part.Levels);

    private static bool IsNewInFormat2(string copula) =>
        BundleCore.Copulas.All.Except(BundleCore.Copulas.BuiltIn).Any(family => family.Name == copula);

    private static void CheckEntries(object?[] entries)
    {
        if (entries.Contains(null))
        {
            throw new InputException("It is damaged: a list has a missing entry.");
        }
    }

    private static InputException Unknown(string family) =>
        new($"The family {Wording.Quote(family)} is not built in, so it must be passed to Load.");

    private static BundleCore.RiskModel RiskOf(
        FittedRisk risk,
        IEnumerable<IMarginFamily> margins,
        IEnumerable<BundleCore.IPairCopulaFamily> copulas
    )
    {
        BundleCore.PairCopula CopulaOf(Tree tree)
        {
            var family = copulas.FirstOrDefault(known => known.Name == tree.Family) ?? throw Unknown(tree.Family);
            return BundleCore.PairCopulaModule.create(
                family,
                tree.Rotation,
                Estimates.Values(tree.Parameters, family.Parameters.Select(parameter => parameter.Name))
            );
        }

        CheckEntries([.. risk.Trees]);

        // A spread that cannot make a claim is refused now, and not at the first price.
        _ = risk.Cost?.Spread is { } spread ? BundleCore.SizeFit.sizeAt(spread.ToCore(), 1) : null;
        return new(
            MarginOf(Margins.tryFind(margins, risk.Margin) ?? throw Unknown(risk.Margin), risk.Parts),
            [.. risk.Trees.Select(CopulaOf)]
        );
    }
}
