using System.Globalization;
using NonLife.Data;
using NonLife.Statistics;

namespace NonLife.Tariffs;

/// <summary>One column as a rating table sees it: the entries that it has there, and the entry that each policy falls in.</summary>
/// <param name="Column">The column's name.</param>
/// <param name="Kind">What an entry is: a level, band, month or value.</param>
/// <param name="Labels">Each entry's name.</param>
/// <param name="Cells">For each entry, a cell of the column that lies in it.</param>
/// <param name="Base">The cell at which the relativity is 1.</param>
/// <param name="Locate">Gives the entry of each of a table's rows.</param>
internal sealed record RatingAxis(
    string Column,
    string Kind,
    string[] Labels,
    object[] Cells,
    object Base,
    Func<Table, int[]> Locate
)
{
    /// <summary>The breaks between bands.</summary>
    public Breakpoints? Breaks { get; init; }

    /// <summary>For a numeric column, what its entries are chosen from.</summary>
    public RatingPoints.Spread? Spread { get; init; }

    /// <summary>For a numeric column, the values on both sides of each step in its relativity.</summary>
    public double[] Jumps { get; init; } = [];

    /// <summary>The axis of a column, from each variable that reads it in any part, the frequency's first.</summary>
    public static RatingAxis Of(string column, (Design Design, Variable Variable)[] readers, RatedRows rated)
    {
        if (
            readers.FirstOrDefault(own => own.Variable.Argument is null && own.Design.IsCategory(own.Variable)) is
            ({ } design, { } category)
        )
        {
            var levels = Covariates.Levels(rated.Table, column).Levels;
            return new(column, "level", levels, [.. levels], design.LevelsOf(category)[0], table =>
                FormulaLevels.Codes(category, levels, table)
            );
        }

        if (readers.All(own => own.Variable is { Function: Function.Cut, Argument.IsColumn: true }))
        {
            return OfBands(column, readers);
        }

        if (readers.Any(own => own.Variable.Function == Function.Season))
        {
            object[] middles = [.. Enumerable.Range(1, 12).Select(month => new DateOnly(2001, month, 15))];
            return new(
                column,
                "month",
                CultureInfo.InvariantCulture.DateTimeFormat.AbbreviatedMonthNames[..12],
                middles,
                middles[0],
                table => Array.ConvertAll(table.Dates(column), date => date.Month - 1)
            );
        }

        var spread = RatingPoints.spread(
            rated.Table.Source.Execution,
            rated.Table.Numbers(column),
            rated.Book.Experience.Exposures
        );
        Table Holding(double[] values) => ObjectReader.Read([(column, values.Cast<object>().ToArray())], values.Length);
        var steps = readers.SelectMany(own => own.Variable.Steps).Where(step => step.Columns.Length == 1).Distinct();
        return OfValues(column, spread, [spread.Candidates[0], spread.Candidates[^1]]) with
        {
            Jumps =
            [
                .. steps
                    .Where(step => rated.Table.Find(step.Columns[0]).Name == column)
                    .SelectMany(step => RatingPoints.aroundJumps(spread, values => step.Compute(Holding(values)))),
            ],
        };
    }

    /// <summary>A numeric column, with an entry for each of these values.</summary>
    public static RatingAxis OfValues(string column, RatingPoints.Spread spread, double[] points) =>
        new(
            column,
            "value",
            [.. points.Select(point => Data.Cells.Format(point))],
            [.. points.Cast<object>()],
            spread.Median,
            table =>
            {
                var values = table.Numbers(column);
                return table.Source.Execution.MapRows(values.Length, row => RatingPoints.cellOf(points, values[row]));
            }
        )
        {
            Spread = spread,
        };

    /// <summary>Frequency and severity may be cut differently, so the table has the breaks of both.</summary>
    private static RatingAxis OfBands(string column, (Design Design, Variable Variable)[] readers)
    {
        static object[] Within(Breakpoints breaks) =>
            [.. breaks.Values.Append(Math.BitIncrement(breaks.Values[^1])).Cast<object>()];

        Breakpoints all = new([.. readers.SelectMany(own => own.Variable.Breaks!.Values).Distinct().Order()]);
        var (design, first) = readers[0];
        var basis = Within(first.Breaks!)[Array.IndexOf(first.Breaks!.Bands, design.LevelsOf(first)[0])];
        return new(column, "band", all.Bands, Within(all), basis, table => Array.ConvertAll(table.Numbers(column), all.BandOf))
        {
            Breaks = all,
        };
    }
}
