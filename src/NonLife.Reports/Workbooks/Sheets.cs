using NonLife.Data;

namespace NonLife.Reports.Workbooks;

/// <summary>The most that a sheet holds, with its header.</summary>
internal sealed record SheetSize(int Rows, int Columns)
{
    public static SheetSize Excel { get; } = new(1_048_576, 16_384);
}

/// <summary>What the first sheet says of a result.</summary>
internal sealed record Overview(
    string Title,
    IReadOnlyList<ModelWarning> Warnings,
    IReadOnlyList<(string Name, object? Value)> Facts
);

/// <summary>A table's column, or a further piece of one whose text is too long for a cell.</summary>
internal sealed record SheetColumn(string Heading, int Source, int Piece, ColumnFormat Format)
{
    public object? Cell(object?[] row) =>
        row[Source] switch
        {
            string text => CellText.Piece(text, Piece),
            var value => Piece == 0 ? value : null,
        };
}

/// <summary>A table, or as much of one as a sheet holds.</summary>
internal sealed record Sheet(string Name, IReadOnlyList<SheetColumn> Columns, int KeyCount, IEnumerable<object?[]> Rows)
{
    /// <summary>Whether a row must catch the reader's eye.</summary>
    public Func<object?[], bool> IsWarning { get; init; } = _ => false;
}

/// <summary>Cuts tables into named sheets within Excel's limits, and puts first a summary that tells of each cut.</summary>
internal sealed class Sheets(SheetSize size)
{
    private const int LongestName = 31;
    private const string Warning = "Warning";

    // Excel keeps the name History for itself.
    private readonly UniqueNames names = new(LongestName, "Summary", "History");
    private readonly List<string> cuts = [];

    public static IReadOnlyList<Sheet> Of(Overview overview, IEnumerable<Grid> tables, SheetSize size)
    {
        Sheets cutter = new(size);
        Sheet[] sheets = [.. tables.SelectMany(table => cutter.Cut(table, () => cutter.names.Take(Name(table.Title))))];
        Grid summary = new(
            ["Summary"],
            [new("Name"), new("Value", NumberStyle.Unrelated)],
            0,
            [
                ["Result", overview.Title],
                .. overview
                    .Warnings.Select(warning => warning.Message)
                    .Concat(cutter.cuts)
                    .Select(text => new object?[] { Warning, text }),
                .. overview.Facts.Select(fact => new[] { fact.Name, fact.Value }),
                ["Note", "Numbers are stored unrounded. An empty cell is a figure that is undefined or infinite, and is not 0."],
            ]
        );
        UniqueNames summaries = new();
        var first = cutter.Cut(summary, () => summaries.Take("Summary"));
        return [.. first.Select(sheet => sheet with { IsWarning = row => row[0] is Warning }), .. sheets];
    }

    /// <summary>The title, without as many of the outer lists as it takes to fit.</summary>
    private static string Name(IReadOnlyList<string> title)
    {
        var shorter = Enumerable.Range(0, title.Count).Select(outer => string.Join(" - ", title.Skip(outer)));
        var name = shorter.FirstOrDefault(name => name.Length <= LongestName, title[^1]);
        var valid = string.Concat(name.Select(sign => char.IsLetterOrDigit(sign) || sign == '-' ? sign : ' ')).Trim();
        return valid == "" ? "Table" : Headings.Capitalised(valid);
    }

    private static SheetColumn[] Columns(IEnumerable<ColumnFormat> formats)
    {
        UniqueNames headings = new();
        return
        [
            .. formats.SelectMany(
                (format, source) =>
                {
                    var heading = headings.Take(format.Column.Heading);
                    return Enumerable
                        .Range(0, CellText.Pieces(Math.Max(format.LongestText, heading.Length)))
                        .Select(piece => new SheetColumn(
                            CellText.Piece(heading, piece) ?? (piece == 0 ? "" : headings.Take("Continued")),
                            source,
                            piece,
                            format
                        ));
                }
            ),
        ];
    }

    private List<Sheet> Cut(Grid table, Func<string> nextName)
    {
        var (formats, rows) = (table.Columns.Select(column => new ColumnFormat(column)).ToArray(), 0);
        foreach (var row in table.Rows)
        {
            rows++;
            for (var k = 0; k < formats.Length; k++)
            {
                formats[k].See(row[k]);
            }
        }

        var columns = Columns(formats);
        var keys = columns.TakeWhile(column => column.Source < table.KeyCount).ToArray();
        var blocks = columns.Skip(keys.Length).Chunk(size.Columns - keys.Length).DefaultIfEmpty([]).ToArray();
        List<Sheet> sheets = [];
        for (var first = 0; first < Math.Max(rows, 1); first += size.Rows - 1)
        {
            var part = table.Rows.Skip(first).Take(size.Rows - 1);
            sheets.AddRange(blocks.Select(block => new Sheet(nextName(), [.. keys, .. block], keys.Length, part)));
        }

        if (sheets.Count > 1)
        {
            cuts.Add(
                $"The table {Wording.Quote(sheets[0].Name)} has {Wording.Count(rows, "row")} and {Wording.Count(columns.Length, "column")}, "
                    + $"more than a sheet holds. It continues on {string.Join(", ", sheets.Skip(1).Select(sheet => Wording.Quote(sheet.Name)))}."
            );
        }

        if (columns.Length > formats.Length)
        {
            cuts.Add(
                $"The table {Wording.Quote(sheets[0].Name)} has text that is too long for a cell. It continues in the next column."
            );
        }

        return sheets;
    }
}
