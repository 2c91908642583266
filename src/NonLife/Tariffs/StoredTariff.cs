using System.Collections.Immutable;
using NonLife.Data;
using NonLife.ModelFiles;
using NonLife.Statistics;

namespace NonLife.Tariffs;

/// <summary>A tariff as its file holds it. The names of these properties, and of their types' properties, are the format.</summary>
/// <param name="Method">Tells what the parts are.</param>
/// <param name="Exposure">The column of exposures that it was fitted to.</param>
/// <param name="Claims">The column of claims.</param>
/// <param name="Amount">The column of amounts.</param>
/// <param name="Parts">Frequency and severity, or Tweedie's one.</param>
/// <param name="Warnings">The doubts about the fit.</param>
internal sealed record StoredTariff(
    TariffMethod Method,
    string Exposure,
    string Claims,
    string Amount,
    IReadOnlyList<StoredPart> Parts,
    IReadOnlyList<ModelWarning> Warnings
)
{
    public const string Kind = "tariff";

    public TariffModel ToModel() =>
        Parts.Count == (Method == TariffMethod.Tweedie ? 1 : 2)
        && Parts.All(part => part is not null)
        && Warnings.All(warning => warning?.Message is not null)
            ? new(this, [.. Parts.Select(part => part.ToRater())])
            : throw new InputException("It is damaged: a list has a missing entry.");
}

/// <param name="Fit">The formula and the coefficients.</param>
/// <param name="Levels">The levels of each category, with the base first.</param>
/// <param name="Covariates">The range of each column of the design in the fitted rows.</param>
/// <param name="LevelEffects">For each random factor, the effect of each of its levels.</param>
internal sealed record StoredPart(
    TariffPart Fit,
    IReadOnlyDictionary<string, IReadOnlyList<string>> Levels,
    IReadOnlyList<ValueRange> Covariates,
    IReadOnlyList<IReadOnlyList<double>> LevelEffects
)
{
    /// <summary>A file may have been edited, so every list is checked against the formula.</summary>
    public PartRater ToRater()
    {
        var design = Design.Restore(Fit.Formula, Levels);
        var isWhole =
            Covariates.Count == design.ColumnNames.Count
            && Covariates.All(range => range is not null)
            && Fit.RandomFactors.All(factor => factor is not null)
            && LevelEffects
                .Select(effects => effects?.Count(double.IsFinite) ?? 0)
                .SequenceEqual(design.RandomFactors.Select(factor => design.LevelsOf(factor).Length))
            && LevelEffects.All(effects => effects.All(double.IsFinite));
        return isWhole
            ? new(
                design,
                new(Estimates.Values(Fit.Coefficients, design.CoefficientNames()).Freeze(), LevelEffects.FreezeRows()),
                Covariates
            )
            : throw new InputException("It is damaged: a list does not match the formula.");
    }
}

/// <summary>One part of a tariff, ready to rate a table.</summary>
internal sealed record PartRater(Design Design, GlmEffects Effects, IReadOnlyList<ValueRange> Covariates)
{
    public static RatingFactors Bind(Design design, Table table) =>
        design.RandomFactors.Aggregate(new RatingFactors(design.Bind(table)), (factors, variable) =>
            factors.WithRandom(
                variable.Column,
                design.LevelsOf(variable).Length,
                FormulaLevels.Codes(variable, design.LevelsOf(variable), table)
            )
        );

    public ImmutableArray<double> Means(Table table) => Glm.predict(Effects, Bind(Design, table));
}
