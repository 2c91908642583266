using System.Collections.Immutable;
using NonLife.Data;
using NonLife.Statistics;
using NonLife.Summaries;

namespace NonLife;

/// <summary>What every model with a formula asks of its design.</summary>
internal static class Designs
{
    public static ImmutableArray<Covariate> Covariates(this Design design, Table table) =>
        [.. design.ColumnNames.Zip(design.Matrix(table), (name, values) => new Covariate(name, values.Freeze()))];

    public static IEnumerable<string> CoefficientNames(this Design design) => design.ColumnNames.Prepend("(intercept)");

    public static IEnumerable<ModelWarning> CheckLevels(this Design design) =>
        design.Levels.SelectMany(entry => LevelCheck.Warnings(entry.Key, entry.Value));

    public static IEnumerable<ModelWarning> CheckGate(this Design design, int components) =>
        components == 1 && design.ColumnNames.Count > 0
            ?
            [
                new(
                    WarningKind.DoubtfulInput,
                    $"With one component the covariates {Wording.Quote(design.Formula)} have no effect: they only choose among components."
                ),
            ]
            : [];

    /// <summary>Says so if rows of the table lie outside the covariates that the model has seen.</summary>
    public static IEnumerable<ModelWarning> CheckRange(this Design design, Table table, IReadOnlyList<ValueRange> seen) =>
        from column in design.Matrix(table).Index()
        let range = seen[column.Index]
        let row = Array.FindIndex(column.Item, value => value < range.Lower || value > range.Upper)
        where row >= 0
        select new ModelWarning(
            WarningKind.Extrapolation,
            $"In row {table.RowNumber(row)}, {Wording.Quote(design.ColumnNames[column.Index])} is {Show.Figure(column.Item[row])}, "
                + $"outside the {Show.Figure(range.Lower)} to {Show.Figure(range.Upper)} that the model was fitted to."
        );
}
