using System.Reflection;
using NonLife.Cli;
using NonLife.Data;
using NonLife.Mixtures;
using NonLife.Reinsurance;
using NonLife.Reports;

namespace NonLife.Facade.Tests;

/// <summary>Workbooks from C# and from the command. <see cref="ManualTests"/> holds that of each command's example to its JSON.</summary>
public static class SavedWorkbookTests
{
    private static readonly string Model = Repository.Example("severity.model.json");
    private static readonly string[] Price = Samples.PriceCommand(Model, Repository.Example("profiles.csv"));

    [Test]
    public static void Every_result_with_a_report_has_a_workbook_and_refuses_null()
    {
        static MethodInfo[] Makers(Type type) => Array.FindAll(type.GetMethods(), method => method.Name == "Of");
        static IEnumerable<string> Results(Type type) =>
            Makers(type).Select(method => method.GetParameters()[0].ParameterType.Name).Order();

        Assert.Equal(Results(typeof(Report)), Results(typeof(Workbook)));
        Assert.All(Makers(typeof(Workbook)), method =>
            Assert.Throws<ArgumentNullException>(() => method.Invoke(null, BindingFlags.DoNotWrapExceptions, null, [null], null))
        );
    }

    [Test]
    public static void A_saved_workbook_has_the_results_own_numbers_and_warnings()
    {
        using var folder = new Folder();
        var fit = Samples.SeverityFit;
        var workbook = Workbook.Of(fit);
        workbook.Save(folder.Write("fit.xlsx", "old"));
        Assert.Equal(["fit.xlsx"], folder.Files);
        Assert.Equal(
            fit.Model.Components.Select(expert => expert.Share),
            Table.Read(folder["fit.xlsx#Experts"]).GetNumbers("share")
        );

        var book = Book.Of(workbook.Save);
        Assert.Equal([fit.Model.Score.LogLikelihood], book.Facts("Log-likelihood"));
        Assert.Equal(fit.Model.Warnings.Select(warning => warning.Message), book.Facts("Warning"));
        Assert.Contains("no such folder", Assert.Throws<InputException>(() => workbook.Save(folder["none/fit.xlsx"])).Message);
    }

    [Test]
    public static void A_bare_list_of_figures_is_headed_by_its_terms()
    {
        var prices = Severity.Price(Samples.SeverityFit.Model, [new { Vehicle = "van" }], new() { Deductibles = [500, 1000] });
        Assert.Equal(
            [prices.Rows[0].Deductibles[1].Relativity],
            Book.Of(Workbook.Of(prices).Save).Column("Rows", "Relativities, deductible 1000")
        );

        var calibration = TreatyCalibration.Load(Repository.Example("cedent-a.model.json"));
        Assert.Equal(
            calibration.Covariance.Select(row => (object)row[2]),
            Book.Of(Workbook.Of(calibration).Save).Column("Covariance", calibration.Features[1].Name)
        );
    }

    [Test]
    public static void An_inputs_column_is_numbers_only_beyond_doubt()
    {
        using var folder = new Folder();
        var profiles = folder.Write(
            "a.csv",
            "vehicle;amount;code;power;long;grouped;label;sum\ncar;1500.25;007;1e5;1234567890123456;1.250;2024-01-01;=1+1\nvan;NA;8;2;1;300;2024-02-01;@x\n"
        );
        Run.Of([.. Samples.PriceCommand(Model, profiles), "--xlsx", folder["a.xlsx"]]).Succeeded();
        var rows = Book.Read(folder["a.xlsx"])["Row results"];
        Assert.Equal([1.0, "car", 1500.25, "007", "1e5", "1234567890123456", "1.250", "2024-01-01", "=1+1"], rows[1][..9]);
        Assert.Equal([2.0, "van", "NA", "8", "2", "1", "300", "2024-02-01", "@x"], rows[2][..9]);
    }

    [Test]
    public static void A_typed_source_keeps_its_types()
    {
        var table = Table.FromObjects([
            new
            {
                Id = "12",
                Day = new DateOnly(2024, 3, 4),
                Open = true,
                Share = 1 / 3.0,
                Key = long.MaxValue,
            },
        ]);
        Assert.Equal(
            ["12", new DateOnly(2024, 3, 4), true, 1 / 3.0, "9223372036854775807"],
            InputCells.Of(table).Select(cell => cell(0))
        );
    }

    [Test]
    public static void The_row_results_are_those_of_the_CSV_with_dates_and_with_invalid_rows_as_text()
    {
        using var folder = new Folder();
        var bonds = folder.Write(
            "a.csv",
            File.ReadAllText(Repository.Example("bonds.csv")) + "C999,-5,10,2025-01-01,2027-01-01\n"
        );
        string[] flags = ["--valuation", "2025-12-31", "--drop-invalid", "--csv", folder["b.csv"], "--xlsx", folder["b.xlsx"]];
        Assert.Equal(0, Run.Of(["surety", "capital", bonds, .. flags]).Status);
        var (book, csv) = (Book.Read(folder["b.xlsx"]), Table.Read(folder["b.csv"]));
        Assert.Equal(csv.GetTexts("contribution"), book.Column("Row results", "Contribution").Select(Cells.Format));
        Assert.Equal([1.0, "C098", 73_921.0, 1733.0, new DateTime(2023, 11, 16)], book["Row results"][1][..5]);
        Assert.Equal([401.0, "C999", "-5"], book["Row results"][^1][..3]);
        Assert.Equal([bonds, 401.0, "exposure"], book["Invalid rows"][1][..3]);
    }

    [Test]
    public static void Row_results_that_repeat_a_table_get_no_sheet()
    {
        using var folder = new Folder();
        var (first, second) = (Repository.Example("cedent-a.model.json"), Repository.Example("cedent-b.model.json"));
        Run.Of("treaty", "market", first, "--with", second, "--xlsx", folder["a.xlsx"]).Succeeded();
        Assert.Equal(["Summary", "Features"], Book.Read(folder["a.xlsx"]).Names);
    }

    [Test]
    public static void A_dash_is_standard_output_and_no_input_is_overwritten()
    {
        using var text = new StringWriter();
        var book = Book.Of(stream =>
            Assert.Equal(
                0,
                Tool.Run([.. Price, "--xlsx", "-"], new(text, TextWriter.Null) { BinaryOutput = () => stream }, default)
            )
        );
        book.AssertHolds(Run.Of([.. Price, "--json"]).Json);
        Assert.Equal("", text.ToString());
        Assert.False(File.Exists("-"));
        Run.Of([.. Price, "--xlsx", "-", "--json"]).Refused("only one output");

        using var folder = new Folder();
        var profiles = folder.Write("a.csv", "vehicle\ncar\n");
        Run.Of([.. Samples.PriceCommand(Model, profiles), "--xlsx", profiles]).Refused("overwritten");
    }
}
