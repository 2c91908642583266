using NonLife.Data;

namespace NonLife.Bundles;

/// <summary>Finds the rows of a panel whose exposure is 0.</summary>
internal static class PanelExposures
{
    /// <summary>The history without the rows in which no risk was exposed.</summary>
    public static Table Exposed(Table table, IReadOnlyList<(string Column, string? Exposure)> risks)
    {
        foreach (var (column, exposure) in risks.Where(risk => risk.Exposure is not null))
        {
            if (table.Numbers(exposure!) is var exposures && exposures.Contains(0))
            {
                var claims = table.OptionalNumbers(column);
                table.RefuseWhere(
                    row => exposures[row] == 0 && claims[row] is not (null or 0),
                    column,
                    new RowFault("stands in a row whose exposure is 0", ". Give the row its true exposure.")
                );
            }
        }

        return RowFilter.WithoutEmpty(table, Unexposed(table, risks.Select(risk => risk.Exposure)), "the exposure is 0");
    }

    /// <summary>The test of a row in which no risk is exposed. A row in which only some are is refused, and is not invalid.</summary>
    public static Func<int, bool> Unexposed(Table table, IEnumerable<string?> exposures)
    {
        var columns = exposures
            .Distinct()
            .Select(name => (Name: name, Values: name is null ? null : table.Numbers(name)))
            .ToArray();
        bool IsUnexposed(int row)
        {
            foreach (var column in columns)
            {
                if (column.Values?[row] != 0)
                {
                    return false;
                }
            }

            return true;
        }

        foreach (var (name, values) in columns.Where(column => column.Name is not null))
        {
            table.RefuseWhere(
                row => values![row] == 0 && !IsUnexposed(row),
                name!,
                new RowFault(
                    "is no exposure, while other risks of the row have some",
                    ". A bundle needs all its risks in every row, so fit this risk on its own."
                )
                {
                    HasMeaning = true,
                }
            );
        }

        return IsUnexposed;
    }
}
