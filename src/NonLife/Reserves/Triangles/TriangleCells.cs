using System.Text;
using NonLife.Data;

namespace NonLife.Reserves;

/// <summary>One cell as it was written. A blank amount is not a number.</summary>
/// <param name="Row">Its row of the table.</param>
/// <param name="Column">The column that holds its amount.</param>
/// <param name="Origin">The number of its origin.</param>
/// <param name="Ticks">Its age or valuation.</param>
/// <param name="Amount">Its amount.</param>
/// <param name="Paid">Its payments, if those are given apart.</param>
internal readonly record struct Cell(int Row, string Column, int Origin, long Ticks, double Amount, double Paid);

/// <summary>A table's cells, from a row for each or from a triangle as in a sheet.</summary>
/// <param name="Table">The table.</param>
/// <param name="Cells">The cells.</param>
/// <param name="Origins">What the origins' labels tell.</param>
/// <param name="Development">What those of the ages tell.</param>
/// <param name="OriginColumn">The column of origins.</param>
internal sealed record TriangleCells(
    Table Table,
    Cell[] Cells,
    OriginLabels Origins,
    DevelopmentLabels Development,
    string OriginColumn
)
{
    private const string Styles = "Write them all alike: ages such as 1, 2, 3 or 12, 24, 36, or valuation dates.";

    public static TriangleCells Read(Table table, TriangleOptions options) =>
        options.IsSheet ? OfSheet(table, options) : OfRows(table, options);

    /// <summary>A column's numbers, where a blank is not a number. A spreadsheet's error is no blank, since a cell was meant.</summary>
    public static double[] Amounts(Table table, string column)
    {
        var found = table.Find(column);
        table.RefuseWhere(
            row => Data.Cells.IsErrorValue(table.Cell(found, row)) && table.Text(column, row) is not ("#N/A" or "#NA" or "#NV"),
            column,
            new RowFault("is not a number")
        );
        return Array.ConvertAll(table.OptionalNumbers(column), amount => amount ?? double.NaN);
    }

    private static TriangleCells OfRows(Table table, TriangleOptions options)
    {
        var (origins, labels) = (OriginLabels.Read(table, options.Origin!), PeriodStyle.Labels(table, options.Development!));
        var development = DevelopmentLabels.Read(labels.Levels, origins.IsInDays, odd =>
            table.Refuse(
                table.RowsWhere(row => labels.Codes[row] == odd),
                options.Development!,
                new RowFault("is no age or valuation date", $". {Styles}")
            )
        );
        var amounts = Amounts(table, options.Amount!);
        var paid = options.Paid is null ? amounts : Amounts(table, options.Paid);
        return new(
            table,
            [
                .. amounts.Select(
                    (amount, row) =>
                        new Cell(
                            row,
                            options.Amount!,
                            origins.OfRow[row],
                            development.Ticks[labels.Codes[row]],
                            amount,
                            paid[row]
                        )
                ),
            ],
            origins,
            development,
            options.Origin!
        );
    }

    /// <summary>The first column holds the origins, and each other is an age unless a word names it.</summary>
    private static TriangleCells OfSheet(Table table, TriangleOptions options)
    {
        var taken = new[] { options.By, options.Premium }.OfType<string>().Select(name => table.Find(name).Name).ToArray();
        var names = table.ColumnNames.Where(name => !taken.Contains(name)).ToArray();
        // Only a word names something other than an age. A lost or garbled age must not take its column with it.
        static bool IsWord(string name) =>
            name.Any(char.IsLetter)
            && !name.Any(char.IsDigit)
            && Encoding.UTF8.GetBytes(name) is var bytes
            && !Data.Cells.IsMissingMark(bytes)
            && !Data.Cells.TryNumber(bytes, out _);

        var ages = names.Skip(1).Where(name => !IsWord(name)).ToArray();
        InputException Refuse(string problem) =>
            table.Source.Error(
                $"{problem} A triangle as in a sheet has its origins in the first column, and an age or a date at the head of each other. For a row for each cell, name the three columns.",
                setting: nameof(options.Origin)
            );

        if (ages.Length < 2)
        {
            throw Refuse("the header has no ages.");
        }

        if (ages.Contains(""))
        {
            throw Refuse("a column of the header is blank.");
        }

        if (names.Skip(1).Except(ages).ToArray() is [_, ..] others)
        {
            table.Source.Note(
                $"passed over the columns that are no age: {string.Join(", ", others.Select(name => Wording.Quote(name)))}."
            );
        }

        var origins = OriginLabels.Read(table, names[0]);
        var heads = Table.FromObjects(ages.Select(age => new { Header = age }));
        var labels = PeriodStyle.Labels(
            new(table.Source with { Lines = null }, [heads.Find("Header")], heads.SourceRows),
            "Header"
        );
        var development = DevelopmentLabels.Read(labels.Levels, origins.IsInDays, odd =>
            Refuse($"the header's {Wording.Quote(labels.Levels[odd])} is no age or valuation date.")
        );
        bool IsDash(string age, int row) => table.Text(age, row) is "" or "-" or "–" or "—";

        // A dash may be a 0 among the amounts, but after them it is a cell still to come.
        var lengths = Enumerable
            .Range(0, table.RowCount)
            .Select(row => 1 + Array.FindLastIndex(ages, age => !IsDash(age, row)))
            .ToArray();
        double[] Column(int k)
        {
            var (rows, amounts) = (
                table.RowsWhere(row => k < lengths[row]),
                Enumerable.Repeat(double.NaN, table.RowCount).ToArray()
            );
            foreach (var (row, amount) in rows.Zip(Amounts(table.Select(rows), ages[k])))
            {
                amounts[row] = amount;
            }

            return amounts;
        }

        var cells = ages.SelectMany(
            (age, k) =>
                Column(k)
                    .Select(
                        (amount, row) =>
                            new Cell(row, age, origins.OfRow[row], development.Ticks[labels.Codes[k]], amount, amount)
                    )
        );
        return new(table, [.. cells.OrderBy(cell => cell.Row)], origins, development, names[0]);
    }
}
