using System.IO.Compression;
using NonLife.JsonForms;
using NonLife.Reports;
using NonLife.Reports.Workbooks;

namespace NonLife.Facade.Tests;

/// <summary>How any JSON form becomes sheets and cells.</summary>
public static class WorkbookLayoutTests
{
    private static readonly object Reserves = new
    {
        Valuation = new DateOnly(2025, 12, 31),
        Total = new
        {
            Ibnr = 0.1 + 0.2,
            IsSound = true,
            Tail = double.PositiveInfinity,
        },
        Bootstrap = (ValueRange?)null,
        Segments = new[] { Segment("2024-01-01", 2023, [1.5, 1.1]), Segment("=1+1", 2024, [1.25]) },
    };

    [Test]
    public static void Scalars_are_facts_and_each_list_is_a_sheet_that_names_its_parents()
    {
        var book = Of(new(Reserves));
        Assert.Equal(["Summary", "Segments", "Segments - factors", "Segments - origins", "Segments - triangle"], book.Names);
        Assert.Equal(
            [
                ["Name", "Value"],
                ["Result", "Title"],
                ["Valuation", new DateTime(2025, 12, 31)],
                ["Total IBNR", 0.1 + 0.2],
                ["Total is sound", true],
                ["Total tail", null],
            ],
            book["Summary"][..^1]
        );
        Assert.Equal(
            [
                ["Name", "Problem"],
                ["2024-01-01", null],
                ["=1+1", null],
            ],
            book["Segments"]
        );
        Assert.Equal(
            [
                ["Segment", "1", "2"],
                ["2024-01-01", 1.5, 1.1],
                ["=1+1", 1.25, null],
            ],
            book["Segments - factors"]
        );
        Assert.Equal(["Segment", "Origin", "Ultimate", "Ultimate standard error"], book["Segments - origins"][0]);
        Assert.Equal(["=1+1", 2025.0, 1234567.891, null], book["Segments - origins"][4]);
        Assert.Equal(
            [
                ["Segment", "No.", "1", "2"],
                ["2024-01-01", 1.0, null, 2023.5],
                ["2024-01-01", 2.0, 7.0, null],
            ],
            book["Segments - triangle"][..3]
        );
    }

    [Test]
    public static void An_axis_labels_each_parents_entries_unless_its_labels_are_of_another_count()
    {
        var book = Of(
            new(Reserves)
            {
                Axes = () =>
                    new()
                    {
                        ["triangle"] = [new("Origin") { Along = "origins" }, new("Development")],
                        ["factors"] = [new("Step") { Labels = new[] { "12-24", "24-36" } }],
                    },
            }
        );
        Assert.Equal(["Segment", "Origin", "Development 1", "Development 2"], book["Segments - triangle"][0]);
        Assert.Equal([2023.0, 2024.0, 2024.0, 2025.0], book.Column("Segments - triangle", "Origin"));
        Assert.Equal([1.5, null], book.Column("Segments", "Factors, step 12-24"));
        Assert.Equal([null, 1.25], book.Column("Segments", "Factors, step 1"));
    }

    [Test]
    public static void Parents_of_one_name_are_numbered_and_sheets_have_valid_names_of_their_own()
    {
        var expert = new
        {
            Family = "gamma",
            TheCoefficientsOfTheGateBeforeItsFit = new[] { 1 },
            TheCoefficientsOfTheGateBeforeItsEnd = new[] { 2 },
        };
        var book = Of(new(new { History = new[] { expert, expert }, Summary = new[] { 3 } }));
        Assert.Equal(
            ["Summary", "History (2)", "The coefficients of the gate be", "The coefficients of the gat (2)", "Summary (2)"],
            book.Names
        );
        Assert.Equal(
            [
                ["History no.", "Family"],
                [1.0, "gamma"],
                [2.0, "gamma"],
            ],
            book["History (2)"]
        );
        Assert.Equal(
            [
                ["History no.", "1"],
                [1.0, 2.0],
                [2.0, 2.0],
            ],
            book["The coefficients of the gat (2)"]
        );
    }

    [Test]
    public static void Any_text_comes_back_as_it_was_and_is_no_formula()
    {
        string[] texts =
        [
            .. "=1+1|@x|+1|-1|007|1e5|2024-01-01|TRUE|#N/A|'a| a |<b>&amp;\"|_x000D_|_x005F_x0041_|😀".Split('|'),
            .. "a\r\nb\tc|\u001b[2J\0|_x0041\u0001|\ud800x\udc00|\uffff".Split('|'),
        ];
        using var stream = new MemoryStream();
        new Workbook("Title", [], new(new { Levels = texts.Select(text => new { Name = text }) })).Save(stream);
        Assert.Equal(texts, new Book(stream.ToArray()).Column("Levels", "Name"));

        using var sheet = new StreamReader(new ZipArchive(stream).GetEntry("xl/worksheets/sheet2.xml")!.Open());
        var cells = System.Xml.Linq.XDocument.Load(sheet).Descendants().Where(element => element.Name.LocalName == "c").ToArray();
        Assert.Equal(texts.Length + 1, cells.Length);
        Assert.All(cells, cell => Assert.Equal("inlineStr", (string?)cell.Attribute("t")));
    }

    [Test]
    public static void Text_beyond_a_cell_continues_in_the_next_column_with_a_warning()
    {
        var text = "a" + string.Concat(Enumerable.Repeat("😀", 35_000));
        var book = Of(new(new { Levels = new[] { new { Name = text, Share = 0.5 } } }));
        Assert.Equal(["Name", "Continued", "Continued (2)", "Share"], book["Levels"][0]);
        var pieces = book["Levels"][1][..3].Cast<string>().ToArray();
        Assert.Equal(text, string.Concat(pieces));
        Assert.All(pieces, piece => Assert.True(piece.Length <= 32_767 && !char.IsHighSurrogate(piece[^1])));
        Assert.Contains("too long for a cell", (string)book.Facts("Warning").Single()!);
    }

    [Test]
    public static void A_table_beyond_a_sheet_continues_on_others_with_its_keys_and_a_warning()
    {
        var matrix = Enumerable.Range(1, 12).Select(row => Enumerable.Range(1, 3).Select(column => 10 * row + column));
        var (facts, tables) = Layout.Of(new(new { Draws = matrix }));
        var book = Book.Of(stream => XlsxWriter.Write(stream, Sheets.Of(new("Title", [], facts), tables, new(11, 3)), default));
        Assert.Equal(["Summary", "Draws", "Draws (2)", "Draws (3)", "Draws (4)"], book.Names);
        Assert.Equal([10.0, 101.0, 102.0], book["Draws"][^1]);
        Assert.Equal(
            [
                ["No.", "1", "2"],
                [11.0, 111.0, 112.0],
                [12.0, 121.0, 122.0],
            ],
            book["Draws (3)"]
        );
        Assert.Equal(
            [
                ["No.", "3"],
                [11.0, 113.0],
                [12.0, 123.0],
            ],
            book["Draws (4)"]
        );
        Assert.Contains("continues on 'Draws (2)', 'Draws (3)', 'Draws (4)'", (string)book.Facts("Warning").Single()!);
    }

    [Test]
    public static void A_date_that_spreadsheets_disagree_on_is_text() =>
        Assert.Equal(
            ["1900-02-28", new DateTime(1900, 3, 1)],
            Of(new(new { Days = new DateOnly[] { new(1900, 2, 28), new(1900, 3, 1) } })).Column("Days", "Days")
        );

    [Test(1234567.891, 5e5, "#,##0")]
    [Test(1234.5678, 1.0, "#,##0.00")]
    [Test(2024.0, 2013.0, "0")]
    [Test(0.99995, 0.5, "#,##0.00000")]
    [Test(0.0123456789, 1e6, "#,##0.000")]
    [Test(1e-9, 0.5, "0.00E+00")]
    [Test(1e300, 0.5, "0.00E+00")]
    public static void A_number_is_shown_to_suit_its_column_and_never_as_0(double number, double other, string expected)
    {
        ColumnFormat format = new(new("Figure"));
        format.See(number);
        format.See(other);
        Assert.Equal(expected, format.Of(number));
    }

    private static Book Of(JsonForm form) => Book.Of(new Workbook("Title\nMore", [], form).Save);

    private static object Segment(string name, int first, double[] factors) =>
        new
        {
            Name = name,
            Problem = (string?)null,
            Factors = factors,
            Origins = new[] { first, first + 1 }.Select(origin => new
            {
                Origin = origin,
                Ultimate = new { Value = 1234567.891, StandardError = (double?)null },
            }),
            Triangle = new double?[][] { [null, first + 0.5], [7] },
        };
}
