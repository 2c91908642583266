using System.Globalization;
using System.IO.Compression;
using System.Text;
using ExcelDataReader;

namespace NonLife.Data;

/// <summary>Reads one sheet of an xlsx or xls workbook. A formula gives the value that was saved with it, and nothing is run.</summary>
internal static class WorkbookReader
{
    private const string Remedy = " Formats count too, so delete the rows and columns beyond the table.";
    private const string Setting = nameof(ReadOptions.Sheet);

    /// <summary>An entry is never unpacked past the length that it declares.</summary>
    public static Table ReadXlsx(Stream stream, ZipArchive archive, TableSource source, CancellationToken cancellationToken)
    {
        var budget = new UnpackingBudget(source, stream.Length);
        budget.Borrow(archive.Entries.Sum(entry => Math.Min(entry.Length, 1L << 40)));
        var package = new XlsxPackage(archive);
        Table Attempt(bool respellsAll)
        {
            using var respelt = package.Respelt(respellsAll, cancellationToken);
            stream.Position = 0;
            return Read(respelt ?? stream, source with { CountsDaysFrom1904 = package.Is1904 }, budget, cancellationToken);
        }

        try
        {
            return Attempt(respellsAll: false);
        }
        catch (ArgumentNullException)
        {
            // So the library fails on a column without a width. The copy has no widths at all.
            return Attempt(respellsAll: true);
        }
    }

    /// <summary>The library does not tell the date system, so its record is sought in the head, with the record that follows it.</summary>
    public static Table ReadXls(Stream stream, byte[] head, TableSource source, CancellationToken cancellationToken)
    {
        ReadOnlySpan<byte> dateMode1904 = [0x22, 0, 2, 0, 1, 0, 0x0e, 0, 2, 0];
        var dated = source with { CountsDaysFrom1904 = head.AsSpan().IndexOf(dateMode1904) >= 0 };
        return Read(stream, dated, new(source, stream.Length), cancellationToken);
    }

    private static Table Read(Stream stream, TableSource source, UnpackingBudget budget, CancellationToken cancellationToken)
    {
        // The library asks the runtime for Windows-1252, which only this provider has.
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        using var reader = ExcelReaderFactory.CreateReader(stream, new() { LeaveOpen = true });
        (var sheet, source) = Choose(Survey(reader, source, cancellationToken), source);
        (var header, source) = Header.Take(sheet.Top, source);

        reader.Reset();
        for (var k = 1; k < sheet.Number; k++)
        {
            reader.NextResult();
        }

        var table = new TableBuilder(source, header.Cells.Select(name => new Column(name)), budget);
        var hasErrors = false;
        foreach (var row in Rows(reader, source, cancellationToken).Where(row => row.Line > header.Line))
        {
            table.BeginRow(row.Line);
            if (row.Filled > table.Width)
            {
                var stray = Wording.Quote(row.Cells[row.Filled - 1].Text);
                table.MarkRagged(
                    row.Filled,
                    $"{stray} stands to the right of the last named column. Name its column, or clear it."
                );
            }

            for (var k = 0; k < table.Width; k++)
            {
                table.Add(k, row.Cells[k].Text, row.Cells[k].IsTyped);
                hasErrors |= IsError(row.Cells[k].Text);
            }
        }

        if (hasErrors)
        {
            source.Note(
                "the sheet has error values, such as #DIV/0! or #N/A, or formulas that were never computed. They are missing values."
            );
        }

        return table.Build();
    }

    private static bool IsError(string text) => text is ['#', ..] && Cells.IsErrorValue(Encoding.UTF8.GetBytes(text));

    private static List<Sheet> Survey(IExcelDataReader reader, TableSource source, CancellationToken cancellationToken)
    {
        List<Sheet> sheets = [];
        do
        {
            var sheet = new Sheet(sheets.Count + 1, reader.Name ?? "", reader.VisibleState is null or "visible", [], 0);
            if (source.Options.Sheet is not { } wanted || sheet.IsNamed(wanted) || sheet.IsNumbered(wanted))
            {
                var top = Rows(reader, source, cancellationToken)
                    .Where(row => !(row.Line < source.Options.HeaderLine))
                    .Take(TopRow.Sampled);
                sheet = sheet with
                {
                    Top =
                    [
                        .. top.Select(row => new TopRow(
                            row.Line,
                            [.. row.Cells.Take(row.Filled).Select(cell => IsError(cell.Text) ? "" : cell.Text)]
                        )),
                    ],
                    Cells = (long)reader.RowCount * reader.FieldCount,
                };
            }

            sheets.Add(sheet);
        } while (reader.NextResult());

        return sheets;
    }

    /// <summary>Unless one is named it is the largest. Another with the same columns could as well be meant, so that is an error.</summary>
    private static (Sheet Sheet, TableSource Source) Choose(List<Sheet> sheets, TableSource source)
    {
        var names = string.Join(", ", sheets.Take(20).Select(sheet => Wording.Quote(sheet.Name)));
        TableSource Within(Sheet sheet) =>
            source with
            {
                Name = $"{source.Name}, sheet {Wording.Quote(sheet.Name)}",
                IsSheet = true,
            };

        if (source.Options.Sheet is { } wanted)
        {
            var named = sheets.Find(sheet => sheet.IsNamed(wanted))
                ?? sheets.Find(sheet => sheet.IsNumbered(wanted))
                ?? throw source.Error($"there is no sheet {Wording.Quote(wanted)}. The sheets are {names}.", setting: Setting);
            return (named, Within(named));
        }

        var used = sheets
            .Where(sheet => sheet.IsVisible && sheet.Top.Count > 0)
            .OrderByDescending(sheet => sheet.Cells)
            .ToArray();
        if (used.Length < 2)
        {
            return (used.FirstOrDefault(sheets[0]), Within(used.FirstOrDefault(sheets[0])));
        }

        var columns = used[0].Columns;
        if (
            used.Skip(1)
                .FirstOrDefault(sheet =>
                    2 * sheet.Columns.Intersect(columns, StringComparer.OrdinalIgnoreCase).Count() > columns.Length
                ) is
            { } twin
        )
        {
            throw source.Error(
                $"the sheets {Wording.Quote(used[0].Name)} and {Wording.Quote(twin.Name)} have like columns. Name the one to read.",
                setting: Setting
            );
        }

        source.Note($"the sheet {Wording.Quote(used[0].Name)} is read, as the largest of {names}.");
        return (used[0], Within(used[0]) with { Doubt = ($"The sheets are {names}.", Setting) });
    }

    /// <summary>The rows that hold a value, with the count of cells up to the last that does. The cells last until the next row.</summary>
    private static IEnumerable<(int Line, (string Text, bool IsTyped)[] Cells, int Filled)> Rows(
        IExcelDataReader reader,
        TableSource source,
        CancellationToken cancellationToken
    )
    {
        if ((long)reader.RowCount * reader.FieldCount > Limits.SheetCells)
        {
            throw source.Error(
                Limits.Passed($"the sheet {Wording.Quote(reader.Name)} spans", Limits.SheetCells, "cell") + Remedy
            );
        }

        var cells = new (string Text, bool IsTyped)[reader.FieldCount];
        for (var line = 1; reader.Read(); line++)
        {
            cancellationToken.ThrowIfCancellationRequested();
            var filled = 0;
            for (var k = 0; k < cells.Length; k++)
            {
                cells[k] = Cell(reader, k, source);
                filled = cells[k].Text == "" || IsError(cells[k].Text) ? filled : k + 1;
            }

            if (filled > 0)
            {
                yield return (line, cells, filled);
            }
        }
    }

    private static (string Text, bool IsTyped) Cell(IExcelDataReader reader, int place, TableSource source) =>
        reader.GetValue(place) switch
        {
            null => ("", false),
            string text => (text.Trim(), false),

            // A time without a date, or a 0 in a column of dates, falls on the day from which the workbook counts.
            DateTime time when time.Date == (source.CountsDaysFrom1904 ? new DateTime(1904, 1, 1) : new DateTime(1899, 12, 31)) =>
                (Cells.Format(time.TimeOfDay), true),

            // A format such as 00000 shows a code with its leading zeros.
            double number
            and >= 0
                when double.IsInteger(number)
                    && reader.GetNumberFormatString(place) is ['0', '0', ..] format
                    && format.All(sign => sign == '0') => (number.ToString(format, CultureInfo.InvariantCulture), true),
            var value => (Cells.Format(value), true),
        };

    private sealed record Sheet(int Number, string Name, bool IsVisible, List<TopRow> Top, long Cells)
    {
        public string[] Columns => Array.FindAll(Top[Header.Find(Top)].Cells, name => name != "");

        public bool IsNamed(string wanted) => string.Equals(Name.Trim(), wanted.Trim(), StringComparison.OrdinalIgnoreCase);

        public bool IsNumbered(string wanted) => Data.Cells.Format(Number) == wanted;
    }
}
