using System.IO.Compression;
using System.Text.RegularExpressions;
using NonLife.Data;
using NonLife.Mixtures;

namespace NonLife.Facade.Tests;

/// <summary>The spellings that a workbook may have.</summary>
public static class WorkbookTests
{
    private const string Header =
        """<row><c t="inlineStr"><is><t>loss</t></is></c><c t="inlineStr"><is><t>other</t></is></c></row>""";

    [Test("bonds-1904-true.xlsx", "date1904=\"1\"", 2024)]
    [Test("bonds-1904-true.xlsx", "date1904=\"true\"", 2024)]
    [Test("bonds-1904-true.xlsx", "date1904='on'", 2024)]
    [Test("bonds-1904-true.xlsx", "date1904=\"false\"", 2020)]
    [Test("dates-strict.xlsx", "date1904=\"true\"", 2024)]
    [Test("dates-strict.xlsx", "date1904=\"0\"", 2020)]
    public static void The_date_system_holds_for_dates_and_for_bare_serial_numbers(string name, string system, int year)
    {
        var table = Read(name, """<row><c s="1"><v>43920</v></c><c><v>43920</v></c></row>""", system);
        DateOnly[] expected = [year == 2024 ? new(2024, 3, 31) : new(2020, 3, 30)];
        Assert.Equal(expected, table.GetDates("loss"));
        Assert.Equal(expected, table.GetDates("other"));
    }

    [Test]
    public static void So_it_does_in_an_xls_file()
    {
        var table = Table.Read(FormatTests.PathOf("dates-1904.xls"));
        Assert.Equal([new(2024, 3, 31), new(2024, 3, 31)], [.. table.GetDates("day"), .. table.GetDates("serial")]);
    }

    [Test("bonds-1904-true.xlsx")]
    [Test("dates-strict.xlsx")]
    public static void Iso_dates_and_booleans_in_words_are_read(string name)
    {
        var table = Read(name, """<row><c t="d" s="1"><v>2024-03-31T00:00:00</v></c><c t="b"><v>true</v></c></row>""");
        Assert.Equal(["2024-03-31"], table.GetTexts("loss"));
        Assert.Equal([true], table.Flags("other"));
    }

    [Test]
    public static void A_zero_in_a_column_of_dates_is_no_date() =>
        Assert.Contains(
            "is not a date",
            Assert
                .Throws<InputException>(() => Read("dates-strict.xlsx", """<row><c s="1"><v>0</v></c></row>""").GetDates("loss"))
                .Message
        );

    [Test("""<c t="e"><v>#DIV/0!</v></c>""", "#DIV/0!")]
    [Test("<c><f>2*A2</f><v/></c>", "#UNCOMPUTED!")]
    public static void A_failed_formula_is_missing_and_never_passes_for_no_limit(string cell, string mark)
    {
        var table = Read("bonds-1904-true.xlsx", $"<row><c><v>5</v></c><c><v>9</v></c></row><row><c><v>7</v></c>{cell}</row>");
        var error = Assert.Throws<InputException>(() => Severity.Fit(table, new() { Loss = "loss", Limit = "other" }));
        Assert.Equal((2, mark), (error.Row, error.Value));
    }

    [Test]
    public static void A_column_without_a_width_does_not_stop_the_reading() =>
        Assert.Equal(
            [5],
            Read("bonds-1904-true.xlsx", "<row><c><v>5</v></c></row>", columns: """<cols><col min="1" max="1"/></cols>""")
                .GetNumbers("loss")
        );

    /// <summary>A workbook whose style 1 is a date, with its rows and its date system replaced.</summary>
    private static Table Read(string name, string rows, string system = "", string columns = "")
    {
        var stream = new MemoryStream();
        stream.Write(File.ReadAllBytes(Samples.Fault(name)));
        using (var archive = new ZipArchive(stream, ZipArchiveMode.Update, leaveOpen: true))
        {
            void Replace(string part, string pattern, string replacement)
            {
                string text;
                using (var reader = new StreamReader(archive.GetEntry(part)!.Open()))
                {
                    text = reader.ReadToEnd();
                }

                archive.GetEntry(part)!.Delete();
                using var writer = new StreamWriter(archive.CreateEntry(part).Open());
                writer.Write(Regex.Replace(text, pattern, replacement));
            }

            Replace("xl/workbook.xml", "<workbookPr[^>]*>", $"<workbookPr {system}/>");
            Replace("xl/worksheets/sheet1.xml", "<sheetData>.*</sheetData>", $"{columns}<sheetData>{Header}{rows}</sheetData>");
        }

        stream.Position = 0;
        return Table.Read(stream, new() { HeaderLine = 1 });
    }
}
