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
    public static Table Complete(Table table, IEnumerable<NeededColumn> columns, List<ModelWarning> warnings)
    {
        var gapped = columns
            .Select(column => (table.Find(column.Name).Name, Lacks: column.Lacks(table)))
            .Where(column => Enumerable.Range(0, table.RowCount).Any(column.Lacks))
            .ToArray();
        var reason =
            $"a value is missing in {string.Join(" or ", gapped.Select(column => Wording.Quote(column.Name)).Distinct())}";
        return Keep(table, row => !Array.Exists(gapped, column => column.Lacks(row)), reason, warnings);
    }

    /// <summary>The table without the rows of weight 0, whatever else they hold. A note counts them.</summary>
    public static Table Weighted(Table table, string? column)
    {
        if (column is null)
        {
            return table;
        }

        var weights = table.Numbers(column);
        table.RefuseWhere(row => weights[row] < 0, column, new RowFault("is a negative weight"));
        return WithoutEmpty(table, row => weights[row] == 0, $"the weight {Wording.Quote(table.Find(column).Name)} is 0");
    }

    /// <summary>The table without rows that add nothing, such as those without exposure. The finding completes "... in 3 rows".</summary>
    public static Table WithoutEmpty(Table table, Func<int, bool> isEmpty, string finding)
    {
        var empty = table.RowsWhere(isEmpty);
        table.NoteRows(empty, finding, "Such a row adds nothing.");
        return empty.Length == 0 ? table
            : empty.Length < table.RowCount ? table.Select(table.RowsWhere(row => !isEmpty(row)))
            : throw table.Source.Error($"no row is left, since in every one {finding}.");
    }
}
