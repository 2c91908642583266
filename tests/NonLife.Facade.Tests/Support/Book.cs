using System.Globalization;
using System.IO.Compression;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using ExcelDataReader;
using NonLife.Data;

namespace NonLife.Facade.Tests;

/// <summary>A workbook that was written, read back with each cell's type.</summary>
internal sealed class Book
{
    private const string RowResults = "Row results";

    private readonly byte[] bytes;
    private readonly OrderedDictionary<string, List<object?[]>> sheets = [];

    public Book(byte[] bytes)
    {
        this.bytes = bytes;
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        using var reader = ExcelReaderFactory.CreateReader(new MemoryStream(bytes));
        do
        {
            var rows = sheets[reader.Name] = [];
            while (reader.Read())
            {
                rows.Add([.. Enumerable.Range(0, reader.FieldCount).Select(reader.GetValue)]);
            }
        } while (reader.NextResult());
    }

    public IEnumerable<string> Names => sheets.Keys;

    /// <summary>A sheet's rows, with the header first.</summary>
    public List<object?[]> this[string sheet] => sheets[sheet];

    public static Book Read(string path) => new(File.ReadAllBytes(path));

    public static Book Of(Action<Stream> save)
    {
        using var stream = new MemoryStream();
        save(stream);
        return new(stream.ToArray());
    }

    public IEnumerable<object?> Column(string sheet, string heading) =>
        this[sheet].Skip(1).Select(row => row[Array.IndexOf(this[sheet][0], heading)]);

    public IEnumerable<object?> Facts(string name) => this["Summary"].Where(row => Equals(row[0], name)).Select(row => row[1]);

    /// <summary>
    /// Checks, by the product's own reader, that each number of the JSON has a cell, that each item's numbers share a row, and that any other
    /// number is a count or a label. The warnings must be there too.
    /// </summary>
    public void AssertHolds(JsonNode json)
    {
        var file = WithoutRowResults();
        var rows = Names.Where(name => name != RowResults).SelectMany(name => Numbers(file, name)).ToArray();
        var (written, expected) = (
            rows.SelectMany(row => row).ToLookup(number => number),
            Leaves(json).ToLookup(number => number)
        );
        Assert.NotEmpty(expected);
        Assert.All(expected, same => Assert.True(written[same.Key].Count() >= same.Count(), $"{same.Key} is missing."));
        Assert.All(written, same =>
            Assert.True(expected.Contains(same.Key) || double.IsInteger(same.Key), $"{same.Key} is new.")
        );

        var rowsWith = rows.SelectMany(row => row.Distinct(), (row, number) => (row, number))
            .ToLookup(cell => cell.number, cell => cell.row);
        var items = Within(json).OfType<JsonObject>().Where(item => item.Parent is JsonArray);
        Assert.All(
            items.Select(item => Figures(item.Select(field => field.Value)).ToArray()).Where(figures => figures.Length > 0),
            figures => Assert.Contains(rowsWith[figures[0]], row => !figures.Except(row).Any())
        );
        Assert.Equal(json["warnings"]!.AsArray().Select(warning => (string?)warning), Facts("Warning"));
    }

    private static IEnumerable<JsonNode?> Within(JsonNode? node) =>
        (
            node switch
            {
                JsonObject fields => fields.SelectMany(field => Within(field.Value)),
                JsonArray items => items.SelectMany(Within),
                _ => [],
            }
        ).Prepend(node);

    private static IEnumerable<double> Figures(IEnumerable<JsonNode?> nodes) =>
        nodes.Where(node => node?.GetValueKind() == JsonValueKind.Number).Select(node => (double)node!);

    private static IEnumerable<double> Leaves(JsonNode json) => Figures(Within(json));

    /// <summary>The reader scans every sheet to read one, and this one is by far the longest.</summary>
    private byte[] WithoutRowResults()
    {
        using var copy = new MemoryStream();
        copy.Write(bytes);
        using (var archive = new ZipArchive(copy, ZipArchiveMode.Update, leaveOpen: true))
        {
            using var sheet = archive.GetEntry($"xl/worksheets/sheet{sheets.IndexOf(RowResults) + 1}.xml")?.Open();
            sheet?.SetLength(0);
            sheet?.Write(
                """<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"><sheetData/></worksheet>"""u8
            );
        }

        return copy.ToArray();
    }

    private static IEnumerable<double[]> Numbers(byte[] file, string sheet)
    {
        var table = Table.Read(
            new MemoryStream(file),
            new()
            {
                Sheet = sheet,
                HeaderLine = 1,
                Threads = 1,
            }
        );
        return table.SourceRows.Select(row =>
            table
                .ReadyColumns.Where(column => column.IsTyped(row) && Cells.TryNumber(column[row], out _))
                .Select(column => double.Parse(column.Text(row), CultureInfo.InvariantCulture))
                .ToArray()
        );
    }
}
