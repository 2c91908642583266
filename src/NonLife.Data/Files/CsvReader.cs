using System.Text;
using nietras.SeparatedValues;

namespace NonLife.Data;

/// <summary>Reads delimited text into a table. Titles and blank rows are passed over; any other irregular row is an error.</summary>
internal static class CsvReader
{
    /// <summary>In the order that breaks a tie: a cell is likelier to hold a comma than a tab.</summary>
    private const string Separators = "\t;|,";

    /// <summary>The head is the stream's first bytes, which may be all of them.</summary>
    public static Table Read(Stream stream, byte[] head, bool isAll, TableSource source, CancellationToken cancellationToken)
    {
        try
        {
            var encoding = Encodings.Of(head, source);
            var (rows, separator) = Layout(TopOf(head, isAll, encoding, source), source);
            (var header, source) = Header.Take(rows, source);
            var table = new TableBuilder(
                source with
                {
                    Separator = header.Cells.Length > 1 ? separator : null,
                },
                header.Cells.Select(name => new Column(name)),
                hasLines: true
            );
            using var text = new StreamReader(stream, encoding, false, 1 << 16, leaveOpen: true);
            using var reader = Open(text, separator);
            foreach (var row in reader)
            {
                cancellationToken.ThrowIfCancellationRequested();
                if (LineOf(row) > header.Line && FilledCells(row) is > 0 and var filled)
                {
                    Append(row, filled, table);
                }
            }

            return table.Build();
        }
        catch (DecoderFallbackException)
        {
            throw source.Error(
                "some bytes are not text in the file's encoding. Save it as \"CSV UTF-8\".",
                setting: nameof(ReadOptions.Encoding)
            );
        }
        catch (NotSupportedException)
        {
            throw source.Error(
                "a row runs on for more than 16 million characters, which is the limit. Look for a quotation mark that is never closed."
            );
        }
    }

    private static SepReader Open(TextReader text, char separator) =>
        new Sep(separator).Reader(options => options with { HasHeader = false, DisableColCountCheck = true }).From(text);

    /// <summary>The head's whole lines.</summary>
    private static string TopOf(byte[] head, bool isAll, Encoding encoding, TableSource source)
    {
        var letters = new char[encoding.GetDecoder().GetCharCount(head, isAll)];
        encoding.GetDecoder().GetChars(head, letters, isAll);
        var text = letters.AsSpan().TrimStart('\ufeff');
        var firstLine = text[..(text.IndexOfAny('\r', '\n') is >= 0 and var end ? end : text.Length)];
        if (
            firstLine.ContainsAnyInRange('\0', '\b')
            || firstLine.StartsWith("%PDF")
            || firstLine is "{" or "[" or ['{' or '[', '"' or '{', ..] or ['<', .., '>']
        )
        {
            throw source.Error("this is not a table. Save it as CSV, xlsx or Parquet.");
        }

        return isAll ? text.ToString()
            : text.LastIndexOfAny('\r', '\n') is >= 0 and var last ? text[..last].ToString()
            : throw source.Error(Limits.Passed("the first line has", head.Length, "byte"));
    }

    /// <summary>The separator under which a header of words has as many cells as the most rows below it.</summary>
    private static (List<TopRow> Rows, char Separator) Layout(string top, TableSource source)
    {
        // Excel takes such a first line as the file's separator.
        char? declared = top is ['s' or 'S', 'e', 'p', '=', var own, '\r' or '\n', ..] ? own : null;
        top = declared is null ? top : top["sep=;".Length..];
        if ((source.Options.Separator ?? declared) is { } given)
        {
            return given is '\t' or (>= ' ' and <= '~' and not '"')
                ? (Sample(top, given, source).ConvertAll(row => row.Row), given)
                : throw source.Error(
                    $"{Wording.Quote($"{given}")} cannot separate cells.",
                    setting: nameof(ReadOptions.Separator)
                );
        }

        var best = Separators
            .Where(separator => separator == '\t' || top.Contains(separator, StringComparison.Ordinal))
            .Select(separator => (Rows: Sample(top, separator, source), Separator: separator))
            .MaxBy(layout => Merit(layout.Rows, source));
        return (best.Rows.ConvertAll(row => row.Row), best.Separator);
    }

    private static (bool IsSplit, int Rows, bool IsWords, int Columns) Merit(
        List<(TopRow Row, int Width)> rows,
        TableSource source
    )
    {
        if (rows.Count == 0)
        {
            return default;
        }

        var place = source.Options.HeaderLine is null ? Header.Find(rows.ConvertAll(row => row.Row)) : 0;
        var (header, width) = (rows[place].Row, rows[place].Row.Cells.Length);
        var fitting = rows.Skip(place + 1).Count(row => row.Width >= width && row.Row.Cells.Length <= width);
        return (rows[place].Width > 1 && (place == 0 || header.IsWords || width > 2), fitting, header.IsWords, width);
    }

    private static List<(TopRow Row, int Width)> Sample(string top, char separator, TableSource source)
    {
        using var reader = Open(new StringReader(top), separator);
        List<(TopRow, int)> rows = [];
        while (rows.Count < TopRow.Sampled && reader.MoveNext())
        {
            var row = reader.Current;
            var cells = new string[LineOf(row) < source.Options.HeaderLine ? 0 : Math.Min(FilledCells(row), Limits.Columns + 1)];
            for (var k = 0; k < cells.Length; k++)
            {
                cells[k] =
                    TryUnquote(row[k].Span, out var text) || rows.Count > 0 || !text.ContainsAny('\r', '\n')
                        ? text.ToString()
                        : throw source.Error($"line {LineOf(row)} has a quotation mark that is never closed.");
            }

            if (cells.Any(cell => cell != ""))
            {
                rows.Add((new(LineOf(row), cells), row.ColCount));
            }
        }

        return rows;
    }

    /// <summary>Without a header, Sep misnumbers the first row.</summary>
    private static int LineOf(SepReader.Row row) => row.RowIndex == 0 ? 1 : row.LineNumberFrom;

    /// <summary>The count of cells up to the last that holds something.</summary>
    private static int FilledCells(SepReader.Row row)
    {
        var count = row.ColCount;
        while (count > 0 && row[count - 1].Span.Trim() is [] or ['"', '"'] or ['\u001a'])
        {
            count--;
        }

        return count;
    }

    private static void Append(SepReader.Row row, int filled, TableBuilder table)
    {
        table.BeginRow(LineOf(row));
        var hasQuotes = row.Span.Contains('"');
        for (var k = 0; k < Math.Min(row.ColCount, table.Width); k++)
        {
            table.Add(
                k,
                !hasQuotes ? row[k].Span.Trim()
                    : TryUnquote(row[k].Span, out var text) ? text
                    : throw table.Malformed(
                        k,
                        "a quotation mark is not closed within its cell. Put the cell in quotes, and double the mark."
                    )
            );
        }

        if (row.ColCount < table.Width || filled > table.Width)
        {
            var cells = Wording.Count(Math.Max(filled, Math.Min(row.ColCount, table.Width)), "cell");
            var remedy =
                filled > table.Width
                    ? "Name each column in the header, and put a cell that holds the separator in quotes."
                    : "Complete the row, or remove it if it is a total or a footnote.";
            throw table.Malformed(row.ColCount, $"the row has {cells}, but the header has {table.Width}. {remedy}");
        }
    }

    /// <summary>False where a stray quotation mark has run on, which would otherwise swallow rows unnoticed.</summary>
    private static bool TryUnquote(ReadOnlySpan<char> cell, out ReadOnlySpan<char> text)
    {
        // Exports write ="007" to keep a spreadsheet from dropping the zeros.
        text = cell.Trim() is ['=', '"', .., '"'] kept && kept.Count('"') == 2 ? kept[1..] : cell.Trim();
        if (text is ['"', .. var inner, '"'])
        {
            text = (inner.Contains('"') ? inner.ToString().Replace("\"\"", "\"", StringComparison.Ordinal) : inner).Trim();
            return true;
        }

        return !text.Contains('"') || (text.Count('"') % 2 == 0 && !text.ContainsAny('\r', '\n'));
    }
}
