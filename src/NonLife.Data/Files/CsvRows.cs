using System.Text;
using nietras.SeparatedValues;

namespace NonLife.Data;

/// <summary>Parses rows of delimited text. Blank ones are passed over; any other irregular row is an error.</summary>
internal static class CsvRows
{
    /// <summary>Blocks are parsed in parallel. One with a fault is parsed again in its turn, when its rows' numbers are known.</summary>
    public static void Read(
        TextReader text,
        char separator,
        int headerLine,
        TableBuilder table,
        CancellationToken cancellationToken
    )
    {
        TableBuilder Parse(TextBlock block, TableBuilder target)
        {
            using var reader = Open(block.Rewound(), separator);
            foreach (var row in reader)
            {
                if (block.FirstLine + LineOf(row) - 1 is var line && line > headerLine && FilledCells(row) is > 0 and var filled)
                {
                    target.BeginRow(line);
                    Append(row, filled, target);
                }
            }

            return target;
        }

        TableBuilder? Apart(TextBlock block)
        {
            try
            {
                return Parse(block, table.NewPart());
            }
            catch (InputException)
            {
                return null;
            }
        }

        using var waves = TextBlock.Cut(text, table.Source).Chunk(16).GetEnumerator();
        TextBlock[] Cut() => waves.MoveNext() ? waves.Current : [];
        var coming = new Lazy<TextBlock[]>(Cut);

        // The next blocks are cut while these are parsed. A fault in that comes up again in its turn.
        TableBuilder? Ahead()
        {
            try
            {
                _ = coming.Value;
            }
            catch (Exception error) when (error is InputException or DecoderFallbackException or IOException) { }

            return null;
        }

        while (coming.Value is [_, ..] blocks)
        {
            cancellationToken.ThrowIfCancellationRequested();
            coming = new(Cut);
            if (
                blocks.Length > 1
                && table.Source.Execution.Map(blocks.Length + 1, k => k == 0 ? Ahead() : Apart(blocks[k - 1]))[1..] is var parts
                && !parts.Contains(null)
            )
            {
                table.Append(parts!);
            }
            else
            {
                Array.ForEach(blocks, block => Parse(block, table));
            }

            Array.ForEach(blocks, block => block.Release());
        }
    }

    public static SepReader Open(TextReader text, char separator) =>
        new Sep(separator).Reader(options => options with { HasHeader = false, DisableColCountCheck = true }).From(text);

    /// <summary>Without a header, Sep misnumbers the first row.</summary>
    public static int LineOf(SepReader.Row row) => row.RowIndex == 0 ? 1 : row.LineNumberFrom;

    /// <summary>The count of cells up to the last that holds something.</summary>
    public static int FilledCells(SepReader.Row row)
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

        if (row.ColCount < table.Width && table.Source.Options.IsTriangle)
        {
            for (var k = row.ColCount; k < table.Width; k++)
            {
                table.Add(k, "");
            }
        }
        else if (row.ColCount < table.Width || filled > table.Width)
        {
            var cells = Math.Max(filled, Math.Min(row.ColCount, table.Width));
            var remedy =
                filled > table.Width
                    ? "Name each column in the header, and put a cell that holds the separator in quotes."
                    : "Give it a separator for each blank cell, or remove it if it is a total or a footnote.";
            table.MarkRagged(
                row.ColCount,
                $"the row has {Wording.Count(cells, "cell")}, but the header has {table.Width}. {remedy}"
            );
        }
    }

    /// <summary>False where a stray quotation mark has run on, which would otherwise swallow rows unnoticed.</summary>
    public static bool TryUnquote(ReadOnlySpan<char> cell, out ReadOnlySpan<char> text)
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
