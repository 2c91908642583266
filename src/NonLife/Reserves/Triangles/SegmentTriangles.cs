using NonLife.Data;

namespace NonLife.Reserves;

/// <summary>One segment's input as the core takes it.</summary>
/// <param name="Amounts">The triangle to develop.</param>
/// <param name="Paid">The payments, if the amounts are incurred.</param>
/// <param name="Premiums">Each origin's premium, if there is a column of them.</param>
internal sealed record SegmentTriangles(TriangleCore.Triangle Amounts, TriangleCore.Triangle? Paid, double[]? Premiums)
{
    /// <summary>What was found in reading it.</summary>
    public IReadOnlyList<ModelWarning> Warnings { get; init; } = [];

    /// <summary>From a table's cells, on their own grid.</summary>
    public static SegmentTriangles Read(Table table, TriangleOptions options)
    {
        var source = TriangleCells.Read(table, options);
        return Of(source, new(source, options), source.Cells, options);
    }

    /// <summary>From some of the source's cells, on a grid that may be that of a whole file.</summary>
    public static SegmentTriangles Of(TriangleCells source, CellGrid grid, Cell[] cells, TriangleOptions options)
    {
        var table = source.Table;
        RefuseRepeats(source, cells, options);
        cells = Array.FindAll(cells, grid.Holds);
        if (options.Incremental)
        {
            RefuseBlanks(table, cells.Where(cell => double.IsNaN(cell.Amount)), null);
            RefuseBlanks(table, cells.Where(cell => double.IsNaN(cell.Paid)), options.Paid);
        }

        var known = Array.FindAll(cells, cell => !double.IsNaN(cell.Amount));
        if (known.Length == 0)
        {
            throw table.Source.Error("the triangle has no amount.");
        }

        var (first, last) = (known.Min(cell => cell.Origin), known.Max(cell => cell.Origin));
        var span = grid.ColumnOf(grid.Diagonal - first * grid.OriginTicks) + 1;
        if (span > TriangleCore.TriangleModule.MostPeriods)
        {
            throw table.Source.Error(
                $"the cells span {Wording.Count(span, "development period")}, and the most is {TriangleCore.TriangleModule.MostPeriods}. Check the origins and ages. If the rows are payments or claims, say that they are a listing.",
                setting: nameof(options.Listing)
            );
        }

        int[] origins = options.Incremental
            ? [.. Enumerable.Range(first, last - first + 1)]
            : [.. known.Select(cell => cell.Origin).Distinct().Order()];
        TriangleCore.Calendar calendar = new(
            Array.ConvertAll(origins, origin => (int)((origin - first) * grid.OriginTicks / grid.Step)),
            grid.PeriodsPerYear,
            grid.Elapsed,
            grid.OriginPeriods
        );
        var byOrigin = known.ToLookup(cell => cell.Origin);
        double[] Row(int origin, Func<Cell, double> amountOf)
        {
            var row = new double[grid.ColumnOf(Math.Min(grid.LastAge, grid.Diagonal - origin * grid.OriginTicks)) + 1];
            Array.Fill(row, options.Incremental ? 0 : double.NaN);
            foreach (var cell in byOrigin[origin])
            {
                row[grid.ColumnOf(grid.AgeOf(cell))] = amountOf(cell);
            }

            return options.Incremental ? TriangleCore.TriangleModule.cumulated(row) : row;
        }

        TriangleCore.Triangle Build(Func<Cell, double> amountOf) =>
            Interop.OnPart(table, "", () =>
                TriangleCore.TriangleModule.create(
                    Array.ConvertAll(origins, origin => Wording.Printable(source.Origins.Name(origin))),
                    Microsoft.FSharp.Core.FuncConvert.FromFunc<int, string>(grid.AgeName),
                    Array.ConvertAll(origins, origin => Row(origin, amountOf)),
                    calendar
                )
            );

        var amounts = Build(cell => cell.Amount);
        if (!options.Incremental)
        {
            Cell[] latest = [.. origins.Select(origin => byOrigin[origin].MaxBy(cell => cell.Ticks))];
            CheckShape(table, amounts, latest, options);
            RefuseBlanks(
                table,
                latest.Where(cell => double.IsNaN(cell.Paid)),
                options.Paid,
                "The reserve is the ultimate less the latest payments."
            );
        }

        // An origin without a row is a gap where the others have several each, and in a sparse book it is one without a claim.
        int[] written = known.Length >= 3 * byOrigin.Count ? [.. origins.Where(byOrigin.Contains)] : origins;
        return new(
            amounts,
            options.Paid is null ? null : Build(cell => cell.Paid),
            options.Premium is null ? null : ReadPremiums(source, cells, origins, options)
        )
        {
            Warnings = [.. options.Incremental ? SeemsCumulative(amounts) : [], .. MissingOrigins(source, grid, written)],
        };
    }

    private static IEnumerable<ModelWarning> MissingOrigins(TriangleCells source, CellGrid grid, int[] origins)
    {
        var missing = Enumerable.Range(origins[0], grid.LastOrigin - origins[0] + 1).Except(origins).ToArray();
        return missing is [var first, ..]
            ?
            [
                new(
                    WarningKind.DoubtfulInput,
                    $"There is no amount for {Wording.Count(missing.Length, "origin")}, the first being {Wording.Printable(source.Origins.Name(first))}, so the reserve holds nothing for {(missing.Length == 1 ? "it" : "them")}."
                ),
            ]
            : [];
    }

    /// <summary>Payments tail off with the age, and totals that were taken for payments never do.</summary>
    private static IEnumerable<ModelWarning> SeemsCumulative(TriangleCore.Triangle triangle)
    {
        var changes = triangle
            .Rows.SelectMany(row => row.Skip(1).Select((amount, k) => amount - 2 * row[k] + (k == 0 ? 0 : row[k - 1])))
            .Where(change => change != 0)
            .ToArray();
        var rises = changes.Count(change => change > 0);
        return changes.Length >= 10 && rises >= 0.85 * changes.Length
            ?
            [
                new(
                    WarningKind.DoubtfulInput,
                    $"The increments rise with the age in {rises} of {changes.Length} steps. If they are totals so far, leave out --incremental."
                ),
            ]
            : [];
    }

    private static void RefuseRepeats(TriangleCells source, Cell[] cells, TriangleOptions options)
    {
        var (table, firsts) = (source.Table, new Dictionary<(int, long), Cell>());
        var repeats = cells
            .Where(cell => !firsts.TryAdd((cell.Origin, cell.Ticks), cell))
            .Select(cell => (Cell: cell, Earlier: firsts[(cell.Origin, cell.Ticks)]))
            .ToArray();
        if (repeats.FirstOrDefault(pair => pair.Cell.Row == pair.Earlier.Row) is { Cell.Column: { } column } twins)
        {
            throw table.Source.Error(
                $"the columns {Wording.Quote(twins.Earlier.Column)} and {Wording.Quote(column)} are the same age.",
                column
            );
        }

        table.RefuseRepeats(
            repeats.Select(pair => (pair.Cell.Row, pair.Earlier.Row)).Distinct(),
            options.Development ?? source.OriginColumn,
            (row, earlier) =>
                new(
                    options.IsSheet ? "comes twice" : "comes twice for its origin",
                    $", {(options.IsSheet ? "" : $"{Wording.Quote(table.Text(source.OriginColumn, row))}, ")}first in row {table.RowNumber(earlier)}. "
                        + $"Give each cell once. For several triangles, name their column with --by{(options.IsSheet ? "" : "; for payments or claims, give --listing")}."
                )
        );
    }

    private static void RefuseBlanks(
        Table table,
        IEnumerable<Cell> blanks,
        string? column,
        string reason = "A blank increment leaves every later total unknown: write 0 if nothing was paid."
    )
    {
        if (blanks.ToArray() is [var first, ..] cells)
        {
            throw table.Refuse(
                [.. cells.Select(cell => cell.Row).Distinct()],
                column ?? first.Column,
                "the value",
                new("is missing", $". {reason}") { HasMeaning = true }
            );
        }
    }

    /// <summary>Refuses cumulative cells that would be developed into nonsense.</summary>
    private static void CheckShape(Table table, TriangleCore.Triangle triangle, Cell[] latest, TriangleOptions options)
    {
        var rows = triangle.Rows;
        InputException Refuse(int origin, string rule, string rest) =>
            table.Refuse([latest[origin].Row], latest[origin].Column, new RowFault(rule, rest) { HasMeaning = true });

        var emptied = Enumerable
            .Range(0, rows.Length)
            .Where(origin => rows[origin][^1] == 0 && rows[origin].Any(amount => amount > 0))
            .ToArray();
        if (emptied.Length > 1 && 2 * emptied.Length >= rows.Length && rows.All(row => row.Length == triangle.Ages))
        {
            throw Refuse(
                emptied[0],
                "ends an origin that had amounts",
                ", and so do most. Leave the cells that are still to come blank."
            );
        }

        bool IsCurrent(int origin) => triangle.Calendar.Starts[origin] + rows[origin].Length - 1 == triangle.Diagonal;
        var developing = Enumerable
            .Range(0, rows.Length)
            .Where(origin => rows[origin].Length < triangle.Ages || IsCurrent(origin))
            .ToArray();
        if (developing.Count(IsCurrent) * 2 < developing.Length)
        {
            throw Refuse(
                developing.First(IsCurrent),
                "lies on a later diagonal than most origins reach",
                ". Check its origin and age, or give --valuation."
            );
        }

        for (var age = 1; age < triangle.Ages - 1; age++)
        {
            if (!rows.Any(row => row.Length > age && !double.IsNaN(row[age])))
            {
                throw table.Source.Error(
                    $"no origin has an amount at the age {triangle.AgeName(age)}. The ages must be evenly spaced.",
                    options.Development
                );
            }
        }
    }

    private static double[] ReadPremiums(TriangleCells source, Cell[] cells, int[] origins, TriangleOptions options)
    {
        var column = options.Premium!;
        var table = source.Table.Select(cells.Select(cell => cell.Row));
        var amounts = TriangleCells.Amounts(table, column);
        var byOrigin = Enumerable.Range(0, cells.Length).ToLookup(k => cells[k].Origin);
        return Array.ConvertAll(origins, origin => byOrigin[origin].Where(k => !double.IsNaN(amounts[k])).ToArray()
                is [_, ..] given
                ? amounts[given.MaxBy(k => cells[k].Ticks)]
            : byOrigin[origin].Any()
                ? throw table.Refuse(
                    [byOrigin[origin].First()],
                    column,
                    "the value",
                    new("is missing", ". Each origin needs its premium.") { HasMeaning = true }
                )
            : options.Method == ReserveMethod.ChainLadder ? 0
            : throw table.Source.Error(
                $"the origin {Wording.Quote(source.Origins.Name(origin))} has no row, and so no premium. Give it a row with an amount of 0.",
                column
            ));
    }
}
