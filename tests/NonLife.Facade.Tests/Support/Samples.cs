using System.Text;
using NonLife.Data;
using NonLife.Examples;
using NonLife.Mixtures;

namespace NonLife.Facade.Tests;

/// <summary>The example claims, and quick ways to fit them.</summary>
internal static class Samples
{
    private static readonly Lazy<MixtureFit> LazySeverity = new(FitSeverity);

    public static string ClaimsPath { get; } = Repository.Example("claims.csv");

    public static Table Claims { get; } = Table.Read(ClaimsPath);

    public static SeverityOptions SeverityColumns { get; } =
        new()
        {
            Loss = "loss",
            Deductible = "deductible",
            Limit = "limit",
            Formula = "vehicle",
            Components = 2,
            Starts = 2,
        };

    public static IbnrOptions Delays { get; } =
        new()
        {
            Valuation = new(2025, 12, 31),
            Formula = "channel + age",
            Components = 2,
            Starts = 2,
        };

    public static MixtureFit SeverityFit => LazySeverity.Value;

    public static IEnumerable<MotorLoss> Losses =>
        Claims
            .GetNumbers("loss")
            .Zip(Claims.GetNumbers("deductible").Zip(Claims.GetNumbers("limit")), Claims.GetTexts("vehicle"))
            .Select(row => new MotorLoss(row.First, row.Second.First, row.Second.Second, row.Third));

    public static Table Csv(string text, ReadOptions? options = null) =>
        Table.Read(new MemoryStream(Encoding.UTF8.GetBytes(text)), options);

    /// <summary>Each row as a dictionary of its cells.</summary>
    public static IEnumerable<Dictionary<string, string>> RowsOf(Table table) =>
        Enumerable.Range(0, table.RowCount).Select(row => table.ColumnNames.Zip(table.RowTexts(row)).ToDictionary());

    public static string Fault(string name) => Repository.Reference($"faults/{name}");

    /// <summary>Rates the example fire submission with its text changed, and perhaps with another profile or other losses.</summary>
    public static Run RateFire(Func<string, string> change, string? profile = null, string? losses = null, params string[] flags)
    {
        using var folder = new Folder();
        folder.Write("fire-profile.csv", profile ?? File.ReadAllText(Repository.Example("fire-profile.csv")));
        folder.Write("fire-losses.csv", losses ?? File.ReadAllText(Repository.Example("fire-losses.csv")));
        var submission = folder.Write("fire.json", change(File.ReadAllText(Repository.Example("fire.submission.json"))));
        return Run.Of(["treaty", "rate", submission, "--json", .. flags]);
    }

    private static MixtureFit FitSeverity() => Severity.Fit(Claims, SeverityColumns);

    public static string[] IbnrCommand(string path) =>
        ["ibnr", path, "--occurred", "occurred", "--reported", "reported", "--valuation", "2025-12-31"];

    public static string[] FitCommand(string path) =>
        ["severity", "fit", path, "--loss", "loss", "--deductible", "deductible", "--limit", "limit"];

    public static string[] PriceCommand(string model, string profiles) =>
        ["severity", "price", model, profiles, "--deductibles", "500,1000"];
}
