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

    public static Table Read(Stream stream, bool isZipped, TableSource source, CancellationToken cancellationToken)
    {
        var length = stream.Length;
        if (isZipped)
        {
            Inspect(stream, source);
        }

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

        var table = new TableBuilder(source, header.Cells.Select(name => new Column(name)), hasLines: true, length);
        foreach (var (line, cells) in Rows(reader, source, cancellationToken).Where(row => row.Line > header.Line))
        {
            table.BeginRow(line);
            if (cells.Length > table.Width)
            {
                throw table.Malformed(
                    cells.Length,
                    $"{Wording.Quote(cells[^1].Text)} stands to the right of the last named column. Name its column, or clear it."
                );
            }

            for (var k = 0; k < table.Width; k++)
            {
                table.Add(k, k < cells.Length ? cells[k].Text : "", k < cells.Length && cells[k].IsTyped);
            }
        }

        return table.Build();
    }

    /// <summary>An entry is never unpacked past the length that it declares.</summary>
    private static void Inspect(Stream stream, TableSource source)
    {
        using (var archive = new ZipArchive(stream, ZipArchiveMode.Read, leaveOpen: true))
        {
            if (archive.Entries.Sum(entry => (double)entry.Length) > Limits.Unpacked(stream.Length))
            {
                throw TableBuilder.TooLarge(source, stream.Length);
            }

            if (
                archive.Entries.Any(entry =>
                    entry.FullName.StartsWith("xl/worksheets/", StringComparison.OrdinalIgnoreCase) && HasErrorValue(entry)
                )
            )
            {
                source.Note("the workbook has error values, such as #DIV/0! or #N/A. They are read as empty cells.");
            }
        }

        stream.Position = 0;
    }

    /// <summary>The library gives such a cell as an empty one, so its mark is sought in the sheet's bytes.</summary>
    private static bool HasErrorValue(ZipArchiveEntry sheet)
    {
        var mark = " t=\"e\""u8;
        using var bytes = sheet.Open();
        var block = new byte[1 << 16];
        while (bytes.Read(block.AsSpan(mark.Length)) is > 0 and var count)
        {
            if (block.AsSpan(0, mark.Length + count).IndexOf(mark) >= 0)
            {
                return true;
            }

            block.AsSpan(count, mark.Length).CopyTo(block);
        }

        return false;
    }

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
                    Top = [.. top.Select(row => new TopRow(row.Line, [.. row.Cells.Select(cell => cell.Text)]))],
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

    /// <summary>The rows that hold something, each up to its last such cell.</summary>
    private static IEnumerable<(int Line, (string Text, bool IsTyped)[] Cells)> Rows(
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
                cells[k] = Cell(reader, k);
                filled = cells[k].Text == "" ? filled : k + 1;
            }

            if (filled > 0)
            {
                yield return (line, cells[..filled]);
            }
        }
    }

    private static (string Text, bool IsTyped) Cell(IExcelDataReader reader, int place) =>
        reader.GetValue(place) switch
        {
            null => ("", false),
            string text => (text.Trim(), false),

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
