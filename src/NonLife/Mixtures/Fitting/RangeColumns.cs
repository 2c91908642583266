using NonLife.Data;

namespace NonLife.Mixtures;

/// <summary>Reads censored values and their truncation windows. A blank end is no bound.</summary>
internal static class RangeColumns
{
    /// <summary>The columns of the two ends. Where there is only one, it holds exact values, and a blank is missing.</summary>
    public static NeededColumn[] Ends(Table table, string lower, string? upper) =>
        upper is null || table.Find(upper) == table.Find(lower)
            ? [lower]
            : [new(lower, MayBeBlank: true, OtherEnd: upper), new(upper, MayBeBlank: true, OtherEnd: lower)];

    /// <summary>Those of the truncation points that are columns.</summary>
    public static IEnumerable<NeededColumn> WindowEnds(Table table, params IEnumerable<string?> ends) =>
        ends.OfType<string>()
            .Where(end => new ColumnOrAmount(table, end, "").IsColumn)
            .Select(end => new NeededColumn(end, MayBeBlank: true));

    public static MixtureCore.Interval[] Values(Table table, string lower, string? upper)
    {
        if (Ends(table, lower, upper) is [var from, var to])
        {
            return Ranges(
                table,
                table.Bounds(from, 0, "no lower bound"),
                table.Bounds(to, double.PositiveInfinity, "no upper bound. An exact value stands in both columns")
            );
        }

        var exact = table.Numbers(lower);
        return Ranges(table, exact, exact);
    }

    /// <summary>Either end is a column, one amount for all rows, or null for none.</summary>
    public static MixtureCore.Interval[] Windows(Table table, string? lower, string? upper)
    {
        double[] Read(string? end, double none) =>
            end is null
                ? [.. Enumerable.Repeat(none, table.RowCount)]
                : new ColumnOrAmount(table, end, "").Bounds(none, "no truncation");

        return Ranges(table, Read(lower, 0), Read(upper, double.PositiveInfinity));
    }

    /// <summary>The core cuts such intervals, and this says so.</summary>
    public static void NoteCuts(Table table, string name, MixtureCore.Interval[] values, MixtureCore.Interval[] windows) =>
        table.NoteRows(
            table.RowsWhere(row => MixtureCore.IntervalModule.leaves(windows[row], values[row])),
            $"the interval of {Wording.Quote(name)} reaches past its truncation window",
            "Since the row was seen, the interval is cut to the window."
        );

    private static MixtureCore.Interval[] Ranges(Table table, double[] lower, double[] upper) =>
        table.Source.Execution.MapRows(lower.Length, row => new MixtureCore.Interval(lower[row], upper[row]));
}
