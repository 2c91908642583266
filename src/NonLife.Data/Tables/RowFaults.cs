namespace NonLife.Data;

/// <summary>What is wrong with a row's cell.</summary>
/// <param name="Rule">The words that follow the cell, and that hold for every row with this fault: "is negative".</param>
/// <param name="Rest">What ends the sentence for one row, and any remedy.</param>
internal sealed record RowFault(string Rule, string Rest = ".")
{
    /// <summary>The option that bears on the fault, if any.</summary>
    public string? Setting { get; init; }

    /// <summary>Whether the row tells something that the job cannot take as it stands. Such a row is never left out as invalid.</summary>
    public bool HasMeaning { get; init; }
}

/// <summary>Rows that share a fault, and that a job can do without.</summary>
/// <param name="Rows">The rows.</param>
/// <param name="Column">The column at fault.</param>
/// <param name="Rule">What is wrong with it.</param>
internal sealed record InvalidRows(Table Rows, string Column, string Rule)
{
    /// <summary>Whether the refusal comes from a job that would leave them out if asked.</summary>
    public bool IsOffered { get; init; }

    public string Reason => $"{Wording.Quote(Column)} {Rule}";
}

/// <summary>Refuses rows. A refusal names the first, and counts all that share its fault.</summary>
internal static class RowFaults
{
    /// <summary>Raises if any row is faulty. The test may run on several threads.</summary>
    public static void RefuseWhere(this Table table, Func<int, bool> isFaulty, string column, Func<int, RowFault> describe)
    {
        if (table.RowsWhere(isFaulty) is [var first, ..] rows)
        {
            var rule = describe(first).Rule;
            throw table.Refuse(Array.FindAll(rows, row => describe(row).Rule == rule), column, describe(first));
        }
    }

    public static void RefuseWhere(this Table table, Func<int, bool> isFaulty, string column, RowFault fault) =>
        table.RefuseWhere(isFaulty, column, _ => fault);

    /// <summary>An error that quotes the first row's cell, and goes on with the fault.</summary>
    public static InputException Refuse(this Table table, int[] rows, string column, RowFault fault) =>
        table.Refuse(rows, column, Wording.Quote(table.Text(column, rows[0])), fault);

    /// <summary>The same with other words in place of the cell. The column need not be the table's.</summary>
    public static InputException Refuse(this Table table, int[] rows, string column, string subject, RowFault fault)
    {
        var (faulty, isColumn) = (table.Select(rows), table.Has(column));
        var name = isColumn ? table.Find(column).Name : column;
        var error = table.Source.Error(
            faulty.SourceRows[0],
            isColumn ? name : null,
            $"{subject} {fault.Rule}{fault.Rest}{(table.Source.IsOneRow ? "" : $" {Tally(rows.Length)}")}",
            fault.Setting,
            isColumn ? faulty.Text(column, 0) : null
        );
        (error.Column, error.Rows) = (name, Array.ConvertAll(rows, table.RowNumber));
        error.Invalid = fault.HasMeaning ? null : new InvalidRows(faulty, name, fault.Rule);
        return error;
    }

    /// <summary>Refuses a second row for what may have one. An exact copy is invalid, but a row that differs may hold part of the truth.</summary>
    public static void RefuseRepeats(
        this Table table,
        IEnumerable<(int Row, int Earlier)> repeats,
        string column,
        Func<int, int, RowFault> describe
    )
    {
        var areCopies = repeats.ToLookup(pair => table.RowTexts(pair.Row).SequenceEqual(table.RowTexts(pair.Earlier)));
        if (areCopies[!areCopies.Contains(false)].ToArray() is [var (row, earlier), ..] alike)
        {
            throw table.Refuse(
                [.. alike.Select(pair => pair.Row)],
                column,
                describe(row, earlier) with
                {
                    HasMeaning = areCopies.Contains(false),
                }
            );
        }
    }

    /// <summary>The rows whose key is that of an earlier row, each with the first such row.</summary>
    public static IEnumerable<(int Row, int Earlier)> Repeats<TKey>(this Table table, Func<int, TKey> keyOf)
        where TKey : notnull
    {
        Dictionary<TKey, int> firsts = new(table.RowCount);
        for (var row = 0; row < table.RowCount; row++)
        {
            if (!firsts.TryAdd(keyOf(row), row))
            {
                yield return (row, firsts[keyOf(row)]);
            }
        }
    }

    public static string Tally(int rows) => $"{Wording.Count(rows, "row")} {(rows == 1 ? "has" : "have")} this fault.";
}
