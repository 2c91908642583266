using System.IO.Compression;
using System.Text;
using NonLife.Data;

namespace NonLife.Facade.Tests;

/// <summary>One table in each format and encoding, from a path, a stream and a pipe.</summary>
public static class FormatTests
{
    private const string Text =
        "policy,day,town,amount,rate\n0042,2024-03-04,Zürich,1234.5,0.007\n0107,2024-12-31,Köln,1.234,0.25\n2315,2023-02-01,Malmö,1250000,\n";

    [Test("claims.xlsx")]
    [Test("claims.xls")]
    [Test("claims.parquet")]
    public static void A_binary_format_reads_as_the_clean_text(string name)
    {
        Check(Table.Read(PathOf(name)));
        Check(Table.Read(Piped(File.ReadAllBytes(PathOf(name)))));
    }

    [Test("utf-8", true)]
    [Test("utf-8", false)]
    [Test("utf-16", true)]
    [Test("utf-16", false)]
    [Test("utf-16BE", true)]
    [Test("windows-1252", false)]
    public static void An_encoding_is_found_and_a_guess_is_noted(string name, bool isMarked)
    {
        var encoding = Encodings.Named(name)!;
        var table = Table.Read(Piped([.. isMarked ? encoding.GetPreamble() : [], .. encoding.GetBytes(Text)]));
        Assert.Equal(name == "windows-1252", table.Notes.Any(note => note.Contains("Windows-1252", StringComparison.Ordinal)));
        Check(table);
    }

    [Test]
    public static void A_named_encoding_is_used_and_must_fit()
    {
        var cyrillic = Encodings.Named("1251")!;
        var bytes = cyrillic.GetBytes("town,n\nМосква,1\n");
        Assert.Equal(["Москва"], Table.Read(Piped(bytes), new() { Encoding = cyrillic }).GetTexts("town"));
        Assert.Equal(
            "Encoding",
            Assert.Throws<InputException>(() => Table.Read(Piped(bytes), new() { Encoding = Encoding.UTF8 })).Setting
        );
    }

    [Test]
    public static void A_pipe_longer_than_the_part_that_is_looked_at_loses_nothing()
    {
        var numbers = Enumerable.Range(0, 200_000).Select(k => (double)k).ToArray();
        var table = Table.Read(Piped(Encoding.UTF8.GetBytes("n;é\n" + string.Concat(numbers.Select(k => $"{k};é\n")))));
        Assert.Equal(numbers, table.GetNumbers("n"));
        Assert.Equal(["é"], table.GetTexts("é").Distinct());
    }

    [Test]
    public static void Parquet_keeps_its_types_and_says_what_it_leaves_out()
    {
        var table = Table.Read(PathOf("claims.parquet"));
        Assert.Equal([1.5, -2.25], table.Where(row => row != 1).GetNumbers("exact"));
        Assert.Equal(new(2024, 3, 4), table.GetDates("seen")[0]);
        Assert.Equal([true, false, true], table.Flags("open"));
        Assert.Equal([1, 2, 3], table.GetNumbers("count"));
        Assert.Equal(2, table.Notes.Count(note => note.Contains("left out", StringComparison.Ordinal)));
    }

    [Test]
    public static void A_sheet_is_chosen_by_name_or_number_and_never_guessed_among_twins()
    {
        var path = PathOf("years.xlsx");
        Assert.Equal("Sheet", Assert.Throws<InputException>(() => Table.Read(path)).Setting);
        Assert.All(
            [Table.Read(path, new() { Sheet = "2024" }), Table.Read(path, new() { Sheet = "2" }), Table.Read(path + "#2024")],
            table => Assert.Equal([2024], table.GetNumbers("year"))
        );
        Assert.Contains("'2023', '2024'", Assert.Throws<InputException>(() => Table.Read(path + "#2025")).Message);
        Assert.Contains("'Claims' is read", Table.Read(PathOf("claims.xlsx")).Notes[0]);
    }

    [Test]
    public static void A_workbooks_faults_are_refused_with_their_sheet_and_line()
    {
        var table = Table.Read(PathOf("claims.xlsx#faults"));
        Assert.Contains("error values", table.Notes[0]);
        Assert.Equal("DecimalMark", Assert.Throws<InputException>(() => table.GetNumbers("text")).Setting);
        Assert.Contains("swapped their day and month", Assert.Throws<InputException>(() => table.GetDates("swapped")).Message);
        Assert.Contains(
            "sheet 'Faults', row 2 (line 3), column 'broken': the value is missing",
            Assert.Throws<InputException>(() => table.GetNumbers("broken")).Message
        );
    }

    [Test("claims.xlsx")]
    [Test("claims.xls")]
    [Test("claims.parquet")]
    public static void A_file_that_is_cut_short_is_refused(string name) =>
        Assert.Contains(
            "cannot be read",
            Assert.Throws<InputException>(() => Table.Read(Piped(File.ReadAllBytes(PathOf(name))[..900]))).Message
        );

    [Test("%PDF-1.7\n")]
    [Test("{\n  \"a\": 1\n}")]
    [Test("<html>\n<table>")]
    [Test("\u001f\u008b\b\0")]
    public static void What_is_no_table_is_called_so(string text) =>
        Assert.Contains("not a table", Assert.Throws<InputException>(() => Samples.Csv(text)).Message);

    internal static string PathOf(string name) => Repository.Reference($"files/{name}");

    /// <summary>A stream that cannot seek.</summary>
    internal static Stream Piped(byte[] bytes)
    {
        var packed = new MemoryStream();
        using (var packer = new DeflateStream(packed, CompressionLevel.Fastest, leaveOpen: true))
        {
            packer.Write(bytes);
        }

        packed.Position = 0;
        return new DeflateStream(packed, CompressionMode.Decompress);
    }

    private static void Check(Table table)
    {
        Assert.Equal(["0042", "0107", "2315"], table.GetTexts("policy"));
        Assert.Equal([new(2024, 3, 4), new(2024, 12, 31), new(2023, 2, 1)], table.GetDates("day"));
        Assert.Equal(["Zürich", "Köln", "Malmö"], table.GetTexts("town"));
        Assert.Equal([1234.5, 1.234, 1_250_000], table.GetNumbers("amount"));
        Assert.Equal([0.007, 0.25], table.Where(row => row < 2).GetNumbers("rate"));
        Assert.Equal(3, Assert.Throws<InputException>(() => table.GetNumbers("rate")).Row);
        Assert.Equal(["policy=0107", "policy=2315"], Design.Learn("policy", table).ColumnNames);
    }
}
