using System.Text.Json.Nodes;

namespace NonLife.Facade.Tests;

/// <summary>Ordinary files that a careless reader gets wrong without a word.</summary>
public static class FileFaultTests
{
    private const string Valuations = "claim_id,occurrence_date,report_date,close_date,as_of_date,paid,incurred\n";

    [Test("lifetimes-v1.parquet")]
    [Test("lifetimes-v2.parquet")]
    public static void Booleans_are_read_from_either_version_of_pages(string name) =>
        Assert.Contains("23.99%", Run.Of("credit", "frequency", Samples.Fault(name), "--at", "5").Succeeded().Output);

    [Test]
    public static void A_workbook_that_counts_from_1904_gives_the_capital_of_its_true_dates() =>
        Assert.Contains(
            "963,478",
            Run.Of(
                    "surety",
                    "capital",
                    Samples.Fault("bonds-1904-true.xlsx"),
                    "--valuation",
                    "2025-12-31",
                    "--planned-premium",
                    "150000"
                )
                .Succeeded()
                .Output
        );

    [Test("dates-zoned.parquet")]
    [Test("dates-v2.parquet")]
    [Test("dates-strict.xlsx")]
    public static void Dates_in_any_form_give_the_IBNR_of_the_text(string name)
    {
        JsonNode Ibnr(string file) => Run.Of([.. Samples.IbnrCommand(Samples.Fault(file)), "--components", "1", "--json"]).Json;
        Assert.Equal(24.2, (double)Ibnr(name)["ibnr"]!, 1);
        Assert.Equal(Ibnr("dates.csv").ToString(), Ibnr(name).ToString());
    }

    [Test("nbsp.csv", "0.8333%")]
    [Test("nfc.csv", "5.000%")]
    public static void Text_is_read_alike_without_ICU(string name, string chance)
    {
        string[] command = ["credit", "frequency", Samples.Fault(name), "--by", "grade"];
        var output = Shell.Tool("export DOTNET_SYSTEM_GLOBALIZATION_INVARIANT=1;", command).Succeeded().Output;
        Assert.Contains(chance, output);
        Assert.Equal(Run.Of(command).Output, output);
    }

    [Test]
    public static void A_listing_from_the_newest_row_ends_in_its_latest_state()
    {
        var period = Run.Of(Reduce(Samples.Fault("newest-first.csv"))).Noted("from the newest").Json["period"]!;
        Assert.Equal((1, 1_344_653), ((int)period["closed"]!, (double)period["incurred"]!));
    }

    [Test(true)]
    [Test(false)]
    public static void A_whole_listing_gives_the_same_from_the_newest_row(bool reversesEachDay)
    {
        var lines = File.ReadAllLines(Repository.Example("liability-claims.csv"));
        var rows = reversesEachDay
            ? lines.Skip(1).Reverse()
            : lines.Skip(1).OrderByDescending(line => line.Split(',')[4], StringComparer.Ordinal);
        var (expected, actual) = (
            Run.On(string.Join('\n', lines), Reduce("{}")),
            Run.On(string.Join('\n', [lines[0], .. rows]), Reduce("{}"))
        );
        Assert.All(expected.Json["period"]!.AsObject(), entry =>
            Assert.Equal((double)entry.Value!, (double)JsonNode.Parse(actual.Output)!["period"]![entry.Key]!, 6)
        );
    }

    [Test]
    public static void An_order_that_the_listing_does_not_show_is_warned_of()
    {
        const string Claim = "A,2020-01-03,2020-03-01,,";
        var run = Run.On($"{Valuations}{Claim}2020-05-01,0,700\n{Claim}2020-05-01,0,900\n{Claim}2020-03-01,0,100", Reduce("{}"));
        Assert.Contains("'A' has several rows of one day, from row 1", run.Succeeded().Output);
    }

    [Test("\"exposure\": 0.95", "\"exposure\": null", "'years[1].exposure' is null, while other years have a figure")]
    [Test("\"limit\": 8000000", "\"limit\": null", "'treaty.layers[1].limit' is null, and needs a value")]
    public static void A_null_for_a_figure_that_is_needed_is_refused(string sound, string changed, string cause) =>
        Samples.RateFire(text => text.Replace(sound, changed, StringComparison.Ordinal)).Refused(cause);

    [Test]
    public static void A_null_that_takes_a_default_is_named()
    {
        var rating = Samples.RateFire(text =>
            text.Replace("\"reportLag\": 0.2", "\"reportLag\": null", StringComparison.Ordinal)
        );
        Assert.Contains("null for 1 key: 'model.reportLag'", rating.Succeeded().Output);
        Assert.Contains(
            "null for 1 key: 'limit'",
            Run.On("""{ "limit": null, "scenarios": 2, "tenders": 5 }""", "surety", "tenders", "{}", "--json").Succeeded().Output
        );
    }

    [Test]
    public static void Near_identical_groups_are_warned_of()
    {
        const string Portfolio = "sector,exposure,lgd,pd,economy,property\nRetail,100,0.5,0.01,0.5,0\nretail.,200,0.5,0.01,0.5,0";
        var run = Run.On(
            Portfolio,
            "credit",
            "loss",
            "{}",
            "--factors",
            Repository.Example("factors.csv"),
            "--group-by",
            "sector",
            "--json"
        );
        Assert.Contains("'Retail' and 'retail.' count as different levels", run.Succeeded().Output);
    }

    private static string[] Reduce(string path) =>
        ["treaty", "reduce", path, "--submission", "2025-07-01", "--years", "2013..2024", "--json"];
}
