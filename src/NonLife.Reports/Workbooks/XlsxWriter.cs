using System.Drawing;
using NonLife.Data;
using SpreadCheetah;
using SpreadCheetah.Styling;
using SpreadCheetah.Worksheets;

namespace NonLife.Reports.Workbooks;

/// <summary>Streams sheets as an xlsx file. Only this class knows the library, so that a run without a workbook never loads it.</summary>
internal sealed class XlsxWriter(Spreadsheet file)
{
    /// <summary>The characters of a column's width that text cannot use.</summary>
    private const int Margins = 3;

    // In points.
    private const int LineHeight = 15;
    private const int TallestRow = 409;

    /// <summary>Excel takes 1900 for a leap year and LibreOffice does not, so they would show different days for an earlier one.</summary>
    private static readonly DateOnly FirstDate = new(1900, 3, 1);
    private static readonly DateOnly DayZero = new(1899, 12, 30);

    private readonly Dictionary<Look, StyleId> styles = [];

    private enum Role
    {
        Body,
        Header,
        Warning,
    }

    /// <summary>The library is asynchronous only. Neither it nor this class returns to the caller's context, so waiting cannot deadlock.</summary>
    public static void Write(Stream stream, IEnumerable<Sheet> sheets, CancellationToken cancellationToken) =>
        WriteAsync(stream, sheets, cancellationToken).GetAwaiter().GetResult();

    private static async Task WriteAsync(Stream stream, IEnumerable<Sheet> sheets, CancellationToken cancellationToken)
    {
        SpreadCheetahOptions options = new() { PreserveStringWhitespace = true, WriteCellReferenceAttributes = true };
        var file = await Spreadsheet.CreateNewAsync(stream, options, cancellationToken).ConfigureAwait(false);
        await using (file.ConfigureAwait(false))
        {
            XlsxWriter writer = new(file);
            foreach (var sheet in sheets)
            {
                await writer.AddAsync(sheet, cancellationToken).ConfigureAwait(false);
            }

            await file.FinishAsync(cancellationToken).ConfigureAwait(false);
        }
    }

    private static WorksheetOptions Options(Sheet sheet)
    {
        WorksheetOptions options = new() { FrozenRows = 1 };
        foreach (var (k, column) in sheet.Columns.Index())
        {
            options.Column(k + 1).Width = column.Format.Width;
        }

        // Frozen columns that filled the window would leave no room to scroll.
        if (sheet.KeyCount > 0 && sheet.Columns.Take(sheet.KeyCount).Sum(column => column.Format.Width) <= ColumnFormat.Widest)
        {
            options.FrozenColumns = sheet.KeyCount;
        }

        return options;
    }

    private static Style Describe(Look look)
    {
        Style style = new() { Format = look.Format is null ? null : NumberFormat.Custom(look.Format) };
        style.Alignment.Horizontal = look.IsRight ? HorizontalAlignment.Right : HorizontalAlignment.Left;
        style.Alignment.Indent = look.IsRight ? 0 : 1;
        style.Alignment.Vertical = look.Role == Role.Header ? VerticalAlignment.Bottom : VerticalAlignment.Top;
        style.Alignment.WrapText = look.Wraps;
        style.Font.Bold = look.Role == Role.Header;
        style.Fill.Color = look.Role switch
        {
            Role.Header => Color.FromArgb(0xE4, 0xE9, 0xF0),
            Role.Warning => Color.FromArgb(0xFF, 0xF2, 0xCC),
            _ => null,
        };
        return style;
    }

    /// <summary>Figures of different kinds gain nothing from a common right edge, and would stand far from their names.</summary>
    private static bool IsRight(SheetColumn column) =>
        column.Format is { Column.Style: not NumberStyle.Unrelated } and ({ HasValues: true } or { LongestText: 0 });

    private async Task AddAsync(Sheet sheet, CancellationToken cancellationToken)
    {
        await file.StartWorksheetAsync(sheet.Name, Options(sheet), cancellationToken).ConfigureAwait(false);
        var widths = sheet.Columns.Select(column => column.Format.Width - Margins).ToArray();
        var cells = new StyledCell[widths.Length];
        ValueTask AddRowAsync(Role role, Func<SheetColumn, object?> valueOf)
        {
            var lines = 1;
            for (var k = 0; k < cells.Length; k++)
            {
                var value = valueOf(sheet.Columns[k]);
                var needed =
                    value is string text && (text.Length > widths[k] || text.Contains('\n'))
                        ? CellText.Lines(text, widths[k])
                        : 1;
                cells[k] = Cell(value, sheet.Columns[k], new(role, IsRight(sheet.Columns[k]), Wraps: needed > 1));
                lines = Math.Max(lines, needed);
            }

            // LibreOffice does not fit a row to its wrapped text, and would hide half of a heading or a warning.
            RowOptions? height = lines > 1 ? new() { Height = Math.Min(lines * LineHeight, TallestRow) } : null;
            return file.AddRowAsync(cells, height, cancellationToken);
        }

        await AddRowAsync(Role.Header, column => column.Heading).ConfigureAwait(false);
        foreach (var row in sheet.Rows)
        {
            cancellationToken.ThrowIfCancellationRequested();
            await AddRowAsync(sheet.IsWarning(row) ? Role.Warning : Role.Body, column => column.Cell(row)).ConfigureAwait(false);
        }
    }

    private StyledCell Cell(object? value, SheetColumn column, Look look) =>
        value switch
        {
            null => new((string?)null, null),

            // Adding 0 turns -0 into 0.
            double number => new(number + 0.0, StyleOf(look with { Format = column.Format.Of(number) })),

            // Without a format LibreOffice shows some booleans as 1 and 0.
            bool flag => new(flag, StyleOf(look with { Format = "\"TRUE\";\"TRUE\";\"FALSE\"" })),
            DateOnly date when date >= FirstDate => new(
                date.DayNumber - DayZero.DayNumber,
                StyleOf(look with { Format = "yyyy-mm-dd" })
            ),
            _ => Text(value as string ?? Cells.Format(value), look),
        };

    /// <summary>The text format keeps a cell text when someone edits it. Older versions of Excel show long text in that format as ####.</summary>
    private StyledCell Text(string text, Look look) =>
        new(CellText.Escaped(text), StyleOf(look with { Format = text.Length <= 255 ? "@" : null }));

    private StyleId StyleOf(Look look) =>
        styles.TryGetValue(look, out var style) ? style : styles[look] = file.AddStyle(Describe(look));

    private readonly record struct Look(Role Role, bool IsRight, string? Format = null, bool Wraps = false);
}
