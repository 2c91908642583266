using System.IO.Compression;
using System.Text;
using Parquet;
using Parquet.Schema;

namespace NonLife.Facade.Tests;

/// <summary>The command in a process of its own, at the limits and under a failing system.</summary>
public static class SafetyTests
{
    [Test("columns", "10,000 columns")]
    [Test("cell", "100,000 characters")]
    [Test("line", "first line")]
    [Test("rows", "50,000,000 rows")]
    [Test("zip", "unpacked")]
    [Test("strings", "unpacked")]
    [Test("sparse", "200,000,000 cells")]
    [Test("levels", "levels")]
    public static void A_table_past_a_limit_is_refused_under_a_cap_on_memory_and_time(string kind, string cause)
    {
        using var folder = new Folder();
        static string Row(int line, string cell) => $"<row r=\"{line}\">{cell}</row>";
        File.WriteAllBytes(
            folder["a"],
            kind switch
            {
                "columns" => Encoding.UTF8.GetBytes(string.Join(",", Enumerable.Range(0, 20_000).Select(k => $"c{k}")) + "\n1\n"),
                "cell" => Encoding.UTF8.GetBytes($"loss,x\n1,{new string('x', 3_000_000)}\n"),
                "line" => Encoding.UTF8.GetBytes(new string('x', 3_000_000)),
                "rows" => ParquetOf(51, 1_000_000),
                "zip" => Workbook(Enumerable.Repeat(new string(' ', 1 << 20), 200), "x"),
                "strings" => Workbook(
                    Enumerable.Range(1, 20_000).Select(line => Row(line, $"<c r=\"A{line}\" t=\"s\"><v>0</v></c>")),
                    new string('x', 90_000)
                ),
                "sparse" => Workbook(
                    [Row(1, "<c r=\"A1\"><v>1</v></c>"), Row(1_000_000, "<c r=\"ZZ1000000\"><v>1</v></c>")],
                    "x"
                ),
                _ => Encoding.UTF8.GetBytes(
                    "loss,x\n" + string.Concat(Enumerable.Range(1, 50_000).Select(k => $"{k},level{k}\n"))
                ),
            }
        );
        Shell.Tool("", "severity", "fit", folder["a"], "--loss", "loss", "--formula", "x").Refused(cause);
    }

    [Test("credit loss docs/examples/portfolio.csv --factors docs/examples/factors.csv --unit 0.001", "--unit")]
    [Test("credit loss docs/examples/portfolio.csv --factors docs/examples/factors.csv --scenarios 2000000000", "--scenarios")]
    [Test("credit calibrate docs/examples/defaults.csv --periods-per-horizon 4 --scenarios 2000000000", "--scenarios")]
    [Test("treaty rate docs/examples/liability.submission.json --scenarios 2000000000", "--scenarios")]
    [Test("mixture simulate docs/examples/joint.model.json docs/examples/policies.csv --draws 2000000000", "--draws")]
    [Test("severity fit docs/examples/claims.csv --loss loss --components 1..2000000000", "--components")]
    [Test("severity price /dev/zero docs/examples/profiles.csv --deductibles 1", "limit")]
    public static void A_job_past_a_limit_is_refused_likewise(string command, string cause) =>
        Shell.Tool("", command.Split(' ')).Refused(cause);

    [Test]
    public static void Deep_nesting_is_refused()
    {
        Run.On(new string('[', 100_000), "treaty", "rate", "{}").Refused("64 deep");
        Run.On(new string('[', 100_000), Samples.PriceCommand("{}", Samples.ClaimsPath)).Refused("64 deep");
        Run.Of([.. Samples.FitCommand(Samples.ClaimsPath), "--formula", new string('(', 10_000)]).Refused("20 deep");
    }

    /// <summary>A quota stands for a full disk if its signal is ignored, and otherwise kills the process in the middle of its writing.</summary>
    [Test("trap '' XFSZ", 2)]
    [Test("ulimit -c 0", 153)]
    public static void A_write_that_fails_leaves_the_old_file(string signal, int status)
    {
        using var folder = new Folder();
        var run = Shell.Tool(
            $"{signal}; ulimit -f 20;",
            [.. Samples.FitCommand(Samples.ClaimsPath), "--components", "1", "--csv", folder.Write("a.csv", "old")]
        );
        Assert.Equal((status, "old"), (run.Status, File.ReadAllText(folder["a.csv"])));
    }

    [Test]
    public static void Standard_input_is_a_table_and_is_never_overwritten()
    {
        using var folder = new Folder();
        var path = folder.Write("a.csv", File.ReadAllText(Samples.ClaimsPath));
        string[] Fit(string file) => [.. Samples.FitCommand(file), "--components", "1", "--json"];
        Assert.Equal(Run.Of(Fit(path)).Output, Shell.Tool($"cat '{path}' |", Fit("-")).Succeeded().Output);
        if (OperatingSystem.IsLinux())
        {
            Shell.Tool($"exec <'{path}';", [.. Fit("-"), "--csv", path]).Refused("overwritten");
        }
    }

    [Test]
    public static void A_workbook_is_not_overwritten_under_the_name_of_its_sheet()
    {
        using var folder = new Folder();
        File.Copy(FormatTests.PathOf("years.xlsx"), folder["a.xlsx"]);
        Run.Of("severity", "fit", folder["a.xlsx#2024"], "--loss", "loss", "--csv", folder["a.xlsx"]).Refused("overwritten");
    }

    private static byte[] ParquetOf(int groups, int rows)
    {
        async Task<byte[]> Write()
        {
            var (field, stream) = (new DataField<bool>("loss"), new MemoryStream());
            await using (var writer = await ParquetWriter.CreateAsync(new ParquetSchema(field), stream))
            {
                for (var k = 0; k < groups; k++)
                {
                    using var group = writer.CreateRowGroup();
                    await group.WriteAsync<bool>(field, new ReadOnlyMemory<bool>(new bool[rows]));
                }
            }

            return stream.ToArray();
        }

        return Write().GetAwaiter().GetResult();
    }

    /// <summary>A sound workbook, with its first sheet's rows and its one shared text replaced.</summary>
    private static byte[] Workbook(IEnumerable<string> rows, string shared)
    {
        const string Schema = "xmlns=\"http://schemas.openxmlformats.org/spreadsheetml/2006/main\"";
        var stream = new MemoryStream();
        stream.Write(File.ReadAllBytes(FormatTests.PathOf("years.xlsx")));
        using (var archive = new ZipArchive(stream, ZipArchiveMode.Update, leaveOpen: true))
        {
            void Replace(string name, IEnumerable<string> parts)
            {
                archive.GetEntry(name)?.Delete();
                using var writer = new StreamWriter(archive.CreateEntry(name).Open());
                foreach (var part in parts)
                {
                    writer.Write(part);
                }
            }

            Replace("xl/worksheets/sheet1.xml", [$"<worksheet {Schema}><sheetData>", .. rows, "</sheetData></worksheet>"]);
            Replace("xl/worksheets/sheet2.xml", [$"<worksheet {Schema}><sheetData/></worksheet>"]);
            Replace("xl/sharedStrings.xml", [$"<sst {Schema}><si><t>{shared}</t></si></sst>"]);
        }

        return stream.ToArray();
    }
}
