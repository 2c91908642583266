using System.Text;

namespace NonLife.Data;

/// <summary>Finds the encoding, separator and header of delimited text, and reads it into a table.</summary>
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
                header.Cells.Select(name => new Column(name))
            );
            using var text = new StreamReader(stream, encoding, false, 1 << 16, leaveOpen: true);
            CsvRows.Read(text, separator, header.Line, table, cancellationToken);
            return table.Build();
        }
        catch (DecoderFallbackException)
        {
            throw source.Error(
                "some bytes are not text in the file's encoding. Save it as \"CSV UTF-8\".",
                setting: nameof(ReadOptions.Encoding)
            );
        }
    }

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
        using var reader = CsvRows.Open(new StringReader(top), separator);
        List<(TopRow, int)> rows = [];
        while (rows.Count < TopRow.Sampled && reader.MoveNext())
        {
            var row = reader.Current;
            var cells = new string[
                CsvRows.LineOf(row) < source.Options.HeaderLine ? 0 : Math.Min(CsvRows.FilledCells(row), Limits.Columns + 1)
            ];
            for (var k = 0; k < cells.Length; k++)
            {
                cells[k] =
                    CsvRows.TryUnquote(row[k].Span, out var text) || rows.Count > 0 || !text.ContainsAny('\r', '\n')
                        ? text.ToString()
                        : throw source.Error($"line {CsvRows.LineOf(row)} has a quotation mark that is never closed.");
            }

            if (cells.Any(cell => cell != ""))
            {
                rows.Add((new(CsvRows.LineOf(row), cells), row.ColCount));
            }
        }

        return rows;
    }
}
