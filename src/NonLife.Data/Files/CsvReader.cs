using nietras.SeparatedValues;

namespace NonLife.Data;

/// <summary>Reads delimited text into a table. Blank rows are passed over; any other irregular row is an error.</summary>
internal static class CsvReader
{
    private const string NotText =
        "this is not CSV text in UTF-8, or in UTF-16 with a byte-order mark. Save it as \"CSV UTF-8\".";

    public static Table Read(string path, CancellationToken cancellationToken) =>
        WithRows(ReadPerhapsEmpty(path, cancellationToken));

    public static Table Read(TextReader text, string name, CancellationToken cancellationToken) =>
        WithRows(ReadAll(text, name, cancellationToken));

    /// <summary>For a listing that may rightly have a header alone.</summary>
    public static Table ReadPerhapsEmpty(string path, CancellationToken cancellationToken) =>
        UserFile.ReadText(path, NotText, reader => ReadAll(reader, path, cancellationToken));

    private static Table WithRows(Table table) =>
        table.RowCount > 0
            ? table
            : throw table.Source.Error("the file is empty below its header: there is no row 1 in any column.");

    private static Table ReadAll(TextReader text, string name, CancellationToken cancellationToken)
    {
        try
        {
            return Parse(text, name, cancellationToken);
        }
        catch (NotSupportedException)
        {
            throw new TableSource(name).Error(
                "a row runs on for more than 16 million characters. Look for a quotation mark that is never closed."
            );
        }
    }

    private static Table Parse(TextReader text, string name, CancellationToken cancellationToken)
    {
        var skipped = SkipBlankLines(text);
        using var reader = Sep.Reader(options => options with { HasHeader = false, DisableColCountCheck = true }).From(text);
        var lines = new List<int>();
        var source = new TableSource(name, lines, reader.Spec.Sep.Separator);
        Column[]? columns = null;
        foreach (var row in reader)
        {
            cancellationToken.ThrowIfCancellationRequested();
            var filled = FilledCells(row);
            if (filled > 0 && columns is null)
            {
                columns = Header(row, filled, name);
            }
            else if (filled > 0)
            {
                lines.Add(row.LineNumberFrom + skipped);
                Append(row, filled, columns!, source);
            }
        }

        if (columns is null)
        {
            throw source.Error("the file is empty. Row 1 must follow a header that names each column.");
        }

        Array.ForEach(columns, column => column.Close());

        // With one column nothing was separated, and the reader only reports its default.
        return new Table(
            columns.Length > 1 ? source : source with { Separator = null },
            columns,
            [.. Enumerable.Range(0, lines.Count)]
        );
    }

    /// <summary>The separator is told from the first line, so that must be the header.</summary>
    private static int SkipBlankLines(TextReader text)
    {
        var lines = 0;
        while (text.Peek() is '\r' or '\n' or ' ' or '\ufeff')
        {
            lines += text.Read() == '\n' ? 1 : 0;
        }

        return lines;
    }

    /// <summary>The count of cells up to the last that holds something.</summary>
    private static int FilledCells(SepReader.Row row)
    {
        var count = row.ColCount;
        while (count > 0 && row[count - 1].Span.Trim() is [] or ['"', '"'])
        {
            count--;
        }

        return count;
    }

    private static Column[] Header(SepReader.Row row, int filled, string name)
    {
        if (row.Span.Contains('\0'))
        {
            throw new TableSource(name).Error(NotText);
        }

        var columns = new Column[filled];
        for (var k = 0; k < filled; k++)
        {
            columns[k] = TryUnquote(row[k].Span, out var text)
                ? new Column(text.ToString())
                : throw new TableSource(name).Error("the header has a quotation mark that is never closed.");
        }

        return columns;
    }

    private static void Append(SepReader.Row row, int filled, Column[] columns, TableSource source)
    {
        InputException Malformed(string problem, string? column) =>
            new(
                $"{source.Place(source.Lines!.Count - 1)}{(column is null ? "" : $", column {Wording.Quote(column)}")}: {problem}"
            )
            {
                Row = source.Lines.Count,
                Column = column,
            };

        var hasQuotes = row.Span.Contains('"');
        for (var k = 0; k < Math.Min(row.ColCount, columns.Length); k++)
        {
            columns[k]
                .Add(
                    !hasQuotes ? row[k].Span.Trim()
                    : TryUnquote(row[k].Span, out var text) ? text
                    : throw Malformed(
                        "a quotation mark is not closed within its cell. Put the cell in quotes, and double the mark.",
                        columns[k].Name
                    )
                );
        }

        if (row.ColCount < columns.Length || filled > columns.Length)
        {
            var remedy =
                filled > columns.Length
                    ? "The header must be the first line, and a cell that holds the separator needs quotes."
                    : "Complete the row, or remove it.";
            var cells = Wording.Count(Math.Max(filled, Math.Min(row.ColCount, columns.Length)), "cell");
            throw Malformed(
                $"the row has {cells}, but the header has {columns.Length}. {remedy}",
                columns.ElementAtOrDefault(row.ColCount)?.Name
            );
        }
    }

    /// <summary>False where a stray quotation mark has run on, which would otherwise swallow rows unnoticed.</summary>
    private static bool TryUnquote(ReadOnlySpan<char> cell, out ReadOnlySpan<char> text)
    {
        text = cell.Trim();
        if (text is ['"', .. var inner, '"'])
        {
            text = (inner.Contains('"') ? inner.ToString().Replace("\"\"", "\"", StringComparison.Ordinal) : inner).Trim();
            return true;
        }

        return !text.Contains('"') || (text.Count('"') % 2 == 0 && !text.ContainsAny('\r', '\n'));
    }
}
