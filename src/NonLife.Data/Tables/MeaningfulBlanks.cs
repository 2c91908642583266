namespace NonLife.Data;

/// <summary>Reads columns in which a blank has a meaning, and keeps other ways of writing that meaning from passing for invalid.</summary>
internal static class MeaningfulBlanks
{
    /// <summary>A column of bounds, in which a blank is no bound. A note counts the blanks.</summary>
    /// <param name="table">The table.</param>
    /// <param name="needed">The column.</param>
    /// <param name="unbounded">What a blank is read as: 0 or infinity.</param>
    /// <param name="meaning">Completes "a blank is read as".</param>
    public static double[] Bounds(this Table table, NeededColumn needed, double unbounded, string meaning)
    {
        var column = table.Find(needed.Name);
        var values = NumberColumn.Read(table, column, table.SourceRows);
        if (Array.Exists(values, double.IsNaN))
        {
            table.RequireValues(needed);
            table.RefuseWordsForNone(needed.Name, "If it stands for no bound, leave the cell blank.");
            table.RefuseWhere(
                row => double.IsNaN(values[row]) && !table.IsMissing(column, row),
                needed.Name,
                row => NumberColumn.Fault(table.Cell(column, row))
            );
            var blanks = table.RowsWhere(row => double.IsNaN(values[row]));
            table.NoteRows(blanks, $"{Wording.Quote(column.Name)} is blank", $"A blank is read as {meaning}.");
            Array.ForEach(blanks, row => values[row] = unbounded);
        }

        return values;
    }

    /// <summary>A column that may have blank cells, with the others read by the function.</summary>
    public static T?[] Optional<T>(this Table table, string name, Func<Table, T[]> read)
        where T : struct
    {
        var (values, rows) = (new T?[table.RowCount], table.PresentRows(name));
        var present = read(rows.Length == table.RowCount ? table : table.Select(rows));
        for (var k = 0; k < rows.Length; k++)
        {
            values[rows[k]] = present[k];
        }

        return values;
    }

    /// <summary>A column of numbers, with null for a blank cell.</summary>
    public static double?[] OptionalNumbers(this Table table, string name) => table.Optional(name, rows => rows.Numbers(name));

    /// <summary>A column of dates that are blank until something ends.</summary>
    public static DateOnly?[] EndDates(this Table table, string name) => table.EndDates(name, rows => rows.Dates(name));

    /// <summary>The same, with the dates that are there read by the function.</summary>
    public static DateOnly?[] EndDates(this Table table, string name, Func<Table, DateOnly[]> read)
    {
        table.RefuseWordsForNone(name, "If there is no end yet, leave the cell blank.");

        // A look-up of the end date fails for just those that have none.
        var column = table.Find(name);
        table.NoteRows(
            Array.FindAll(CellsWithoutFigures.Of(table, column).Written, row => Cells.IsErrorValue(table.Cell(column, row))),
            $"{Wording.Quote(column.Name)} has a spreadsheet's error",
            "It is read as no end yet."
        );
        return table.Optional(name, read);
    }

    /// <summary>Where a blank has a meaning, a word such as "open" or a date of zeros probably has the same one, and its row is not invalid.</summary>
    public static void RefuseWordsForNone(this Table table, string name, string remedy)
    {
        var column = table.Find(name);
        var words = Array.FindAll(CellsWithoutFigures.Of(table, column).Written, row =>
            !table.IsMissing(column, row) && Numerals.Read(table.Cell(column, row)).Valid == 0
        );

        // A word that comes again and again is the file's convention, in whatever language.
        static bool MeansNone(IGrouping<string, int> word) =>
            word.Count() >= 3
            || !word.Key.Any(char.IsLetter)
            || word.Key is "OPEN" or "ACTIVE" or "CURRENT" or "NONE" or "UNLIMITED" or "NO LIMIT";
        if (
            words
                .GroupBy(row => column.Text(table.SourceRows[row]).ToUpperInvariant())
                .Where(MeansNone)
                .SelectMany(word => word)
                .Order()
                .ToArray()
            is [_, ..] rows
        )
        {
            throw table.Refuse(rows, name, new RowFault("is neither a number nor a date", $". {remedy}") { HasMeaning = true });
        }
    }

    /// <summary>Refuses blanks where 0 is a usual value. If the column has several blanks and no 0, they stand for it, and their rows are not invalid.</summary>
    public static void RequireZerosWritten(this Table table, string name, string meaning)
    {
        var column = table.Find(name);
        bool IsZero(int row) =>
            Cells.TryFlag(table.Cell(column, row), out var flag)
                ? !flag
                : Numerals.Read(table.Cell(column, row)) is { First: 0 } or { Second: 0 };

        var blanks = table.MissingRows(name);
        if (blanks.Length > 1 && !Enumerable.Range(0, table.RowCount).Any(IsZero))
        {
            throw table.Refuse(
                blanks,
                name,
                "the value",
                new("is missing", $". If a blank stands for {meaning}, write 0.") { HasMeaning = true }
            );
        }

        if (blanks.Length > 0)
        {
            table.RequireValues(name, $"Fill it in, with 0 for {meaning}.");
        }
    }
}
