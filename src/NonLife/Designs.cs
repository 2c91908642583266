using NonLife.Data;
using NonLife.Statistics;
using NonLife.Summaries;

namespace NonLife;

/// <summary>What every model with a formula asks of its design.</summary>
internal static class Designs
{
    /// <summary>The table's covariates as the core takes them.</summary>
    public static DesignMatrix Bind(this Design design, Table table) =>
        design
            .Columns(table)
            .Aggregate(DesignMatrix.Of(table.RowCount, []), (matrix, columns) =>
                matrix.With(
                    [.. design.ColumnNames.Skip(matrix.Columns).Take(columns.Count)],
                    columns.Codes is null
                        ? DesignTerm.NewNumeric(columns.Values!)
                        : DesignTerm.NewCoded(columns.Count, columns.Codes, columns.Values is null ? null : new(columns.Values))
                )
            );

    /// <summary>A column's name as a formula must write it.</summary>
    public static string Spelling(string column) =>
        column.All(sign => char.IsLetterOrDigit(sign) || sign is '_' or '.') ? column : $"`{column}`";

    public static ValueRange[] ValueRanges(this DesignMatrix matrix) =>
        Array.ConvertAll(matrix.Ranges, range => new ValueRange(range.Item1, range.Item2));

    public static IEnumerable<string> CoefficientNames(this Design design) => design.ColumnNames.Prepend("(intercept)");

    public static IEnumerable<ModelWarning> CheckLevels(this Design design) =>
        design
            .Levels.SelectMany(entry => LevelCheck.Warnings(entry.Key, entry.Value))
            .Concat(design.RandomFactors.SelectMany(factor => LevelCheck.Warnings(factor.Column, design.LevelsOf(factor))));

    public static IEnumerable<ModelWarning> CheckGate(this Design design, int components, bool hasNil = false) =>
        components == 1 && design.ColumnNames.Count > 0
            ?
            [
                new(
                    WarningKind.DoubtfulInput,
                    $"With one component the covariates {Wording.Quote(design.Formula)} have no effect{(hasNil ? " but on the share of nil claims" : "")}: they only choose among components."
                ),
            ]
            : [];

    /// <summary>Says so if rows have a level of a random factor that the model has not seen, since a misspelt level passes as one.</summary>
    private static IEnumerable<ModelWarning> CheckNewLevels(this Design design, Table table) =>
        from factor in design.RandomFactors
        let codes = FormulaLevels.Codes(factor, design.LevelsOf(factor), table)
        let first = Array.IndexOf(codes, -1)
        where first >= 0
        select new ModelWarning(
            WarningKind.Extrapolation,
            $"{Wording.Quote(factor.Column)} has a level that the model has not seen in {Wording.Count(codes.AsSpan().Count(-1), "row")}, such as "
                + $"{Wording.Quote(table.Text(factor.Column, first))} in row {table.RowNumber(first)}. A new level is taken as an average one."
        );

    /// <summary>The words for a covariate that is outside its fitted range.</summary>
    public static string Outside(string name, double value, double lower, double upper) =>
        $"{Wording.Quote(name)} is {Show.Figure(value)}, outside the {Show.Figure(lower)} to {Show.Figure(upper)} that the model was fitted to.";

    /// <summary>Says so if rows of the table lie outside the covariates that the model has seen.</summary>
    public static IEnumerable<ModelWarning> CheckRange(this Design design, Table table, IReadOnlyList<ValueRange> seen)
    {
        ModelWarning FirstOutside(string name, double[] values, double lower, double upper)
        {
            var row = Array.FindIndex(values, value => value < lower || value > upper);
            return new(WarningKind.Extrapolation, $"In row {table.RowNumber(row)}, {Outside(name, values[row], lower, upper)}");
        }

        var matrix = design.Bind(table);
        foreach (var (column, range) in (table.RowCount > 0 ? matrix.ValueRanges() : []).Index())
        {
            var (lower, upper) = (seen[column].Lower, seen[column].Upper);
            if ((range.Lower < lower || range.Upper > upper) && design.HasRange(column))
            {
                yield return FirstOutside(design.ColumnNames[column], matrix.Column(column), lower, upper);
            }
        }

        // A curve's columns rise and fall within its range, so it is the value itself that tells.
        foreach (var curve in design.Terms.SelectMany(term => term).Where(variable => variable.IsCurve).Distinct())
        {
            var (values, ends) = (curve.Argument!.Values(table), curve.Range!.Values);
            if (Array.Exists(values, value => value < ends[0] || value > ends[1]))
            {
                yield return FirstOutside(curve.Subject, values, ends[0], ends[1]);
            }
        }

        foreach (var warning in design.CheckNewLevels(table))
        {
            yield return warning;
        }
    }
}
