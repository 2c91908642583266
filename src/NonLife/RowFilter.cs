using NonLife.Data;

namespace NonLife;

/// <summary>Leaves rows out of a table, and always says how many.</summary>
internal static class RowFilter
{
    /// <summary>The table without the rows that fail the test. The reason completes "3 rows were left out: ...".</summary>
    public static Table Keep(Table table, Func<int, bool> keep, string reason, List<ModelWarning> warnings)
    {
        var dropped = table.RowsWhere(row => !keep(row));
        if (dropped.Length == 0)
        {
            return table;
        }

        var (kept, first) = (table.Select(table.RowsWhere(keep)), table.RowNumber(dropped[0]));
        warnings.Add(
            new(
                WarningKind.RowsLeftOut,
                $"Left out {Wording.Count(dropped.Length, "row")}, the first being row {first}: {reason}."
            )
        );
        return kept.RowCount > 0 ? kept : throw table.Source.Error($"no row is left, since in every one {reason}.");
    }

    /// <summary>The table without the rows that miss a value in any of the columns.</summary>
    public static Table Complete(Table table, IEnumerable<string> names, List<ModelWarning> warnings)
    {
        var rows = Enumerable.Range(0, table.RowCount);
        var gapped = names.Select(table.Find).Distinct().Where(column => rows.Any(row => table.IsMissing(column, row))).ToArray();
        var reason = $"a value is missing in {string.Join(" or ", gapped.Select(column => Wording.Quote(column.Name)))}";
        return Keep(table, row => !Array.Exists(gapped, column => table.IsMissing(column, row)), reason, warnings);
    }
}
