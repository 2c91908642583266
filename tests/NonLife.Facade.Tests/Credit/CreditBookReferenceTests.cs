using System.Text.Json;
using System.Text.Json.Nodes;
using NonLife.Credit;
using NonLife.Data;

namespace NonLife.Facade.Tests;

/// <summary>The cases of tests/reference/credit-books, through the command.</summary>
public static class CreditBookReferenceTests
{
    [Test("fixed_lgd", "--ignore lgd_sd", null)]
    [Test("random_lgd", "", "contributions-random.csv")]
    [Test("merged", "--merge-obligors", "contributions-merged.csv")]
    public static void Losses_with_a_random_loss_given_default(string key, string flags, string? contributions)
    {
        using var folder = new Folder();
        ReferenceCase known = new("random-lgd");
        var command = CreditSamples.LossCommand(known.Path("portfolio.csv"), known.Path("factors.csv"));
        var json = Run.Of([.. command, .. Words($"--levels 0.99,0.999 --json {flags} --csv"), folder["rows.csv"]]).Json;
        ReferenceCase.Holds(known[key], json, (name, size) =>
            name is "level" or "obligors" ? 0 : size * known.Tolerance($"{name}_relative")
        );
        if (contributions is not null)
        {
            var (expected, actual) = (Table.Read(known.Path(contributions)), Table.Read(folder["rows.csv"]));
            Assert.Equal(expected.RowCount, actual.RowCount);
            Assert.All(expected.ColumnNames.SelectMany(name => expected.GetNumbers(name).Zip(actual.GetNumbers(name))), pair =>
                Assert.Equal(pair.First, pair.Second, pair.First * known.Tolerance("contributions_relative"))
            );
        }
    }

    [Test("exponential")]
    [Test("linear")]
    public static void A_saved_calibration_gives_a_portfolio_the_historical_probability(string estimator)
    {
        using var folder = new Folder();
        ReferenceCase known = new("default-chances");
        string[] command =
        [
            "credit",
            "calibrate",
            Repository.RealData("credit-sp-1981-2000.csv"),
            "--periods-per-horizon",
            "1",
            "--estimator",
            estimator,
        ];
        var json = Run.Of([.. command, "--json", "--save", folder["model.json"]]).Json;
        Assert.All(json["clusters"]!.AsArray().Zip(json["probabilities"]!.AsArray()), cluster =>
            ReferenceCase.Holds(known["probabilities"][(string)cluster.First!]!, cluster.Second, (_, size) =>
                size * known.Tolerance("probabilities_relative")
            )
        );
        var names = "cluster,exposure,lgd\n" + string.Concat(Enumerable.Repeat("CCC,1,1\n", 1000));
        var loss = Run.On(
            names,
            [.. CreditSamples.LossCommand("{}", folder["model.json"]), .. Words("--model bernoulli --scenarios 20000 --json")]
        ).Json;
        Assert.Equal(187.6, (double)loss["expectedDefaults"]!, 0.01);
        Assert.Equal(187.6, (double)loss["simulation"]!["expectedLoss"]!["value"]!, 4 * 76 / Math.Sqrt(20_000));
        if (estimator == "exponential")
        {
            Assert.All(["relativeError", "repairError", "totalError"], key =>
                ReferenceCase.Holds(known[key], json[key], (_, _) => known.Tolerance("errors_absolute"))
            );
            Assert.Equal(0.96, (double)json["standardizedError"]!, 0.005);
            Assert.Contains("with an error of 22.0%", Run.Of(command).Succeeded().Output);
        }
    }

    [Test("to_due_date", "--amount amount")]
    [Test("to_paid_date", "--amount amount --paid-date paid_date")]
    public static void The_twin_ledger_is_counted(string key, string flags)
    {
        ReferenceCase known = new("ledger-twin");
        var json = HoldsCount(known, key, known.Path("ledger.csv"), $"--until {known["until"]} {flags}");
        Assert.Null(json["segments"]![0]!["pattern"]);
    }

    [Test("--method counted")]
    [Test("--method days")]
    public static void One_long_term_does_not_move_the_twin_ledger(string method)
    {
        ReferenceCase known = new("ledger-twin");
        var (lines, change) = (File.ReadAllLines(known.Path("ledger.csv")), known["one_long_term"]);
        var cells = lines[(int)change["row"]!].Split(',');
        cells[2] = (string)change["due_date"]!;
        lines[(int)change["row"]!] = string.Join(',', cells);
        var json = Run.On(string.Join('\n', lines), Words($"credit latent {{}} --until {known["until"]} --json {method}")).Json;
        ReferenceCase.Holds(change["observationProbability"]!, json["observationProbability"], (_, size) =>
            size * known.Tolerance("relative")
        );
        Assert.Equal(method == "--method days", json["warningKinds"]!.AsArray().Any(kind => (string?)kind == "boundaryEstimate"));
    }

    [Test("whole", "--until 2011-12-09 --amount amount")]
    [Test("2011-03-01", "--until 2011-03-01 --method counted")]
    [Test("2011-05-01", "--until 2011-05-01 --method counted")]
    [Test("2011-07-01", "--until 2011-07-01 --method counted")]
    [Test("2011-09-01", "--until 2011-09-01 --method counted")]
    public static void The_retail_ledger_is_counted(string key, string flags)
    {
        var json = HoldsCount(new("online-retail"), key, Repository.RealData("books-online-retail.csv"), flags);
        Assert.Equal(key != "whole", json["warningKinds"]!.AsArray().Any(kind => (string?)kind == "imprecise"));
    }

    [Test("cohort")]
    [Test("duration")]
    public static void The_raw_rating_history_goes_through_migration_calibration_and_loss(string method)
    {
        using var folder = new Folder();
        ReferenceCase known = new("migration");
        string[] flags = Words(
            $"--obligor obligor --date date --rating rating --default D --withdrawn NR --method {method} --json --csv"
        );
        var json = Run.Of(["credit", "migration", Repository.RealData("books-ratings.csv"), .. flags, folder["series.csv"]]).Json;
        ReferenceCase.Holds(known[method], json, (name, size) =>
            name == "years" ? size * known.Tolerance("years_relative") : known.Tolerance("absolute")
        );
        var (expected, series) = (Table.Read(known.Path("series.csv")), Table.Read(folder["series.csv"]));
        Assert.All(expected.ColumnNames, name => Assert.Equal(expected.GetTexts(name), series.GetTexts(name)));

        Run.Of("credit", "calibrate", folder["series.csv"], "--periods-per-horizon", "1", "--save", folder["model.json"])
            .Succeeded();
        var loss = Run.On(
            "cluster,exposure,lgd\nCCC+,100,1\n",
            [.. CreditSamples.LossCommand("{}", folder["model.json"]), "--json"]
        ).Json;
        var worst = expected.Where(row => expected.GetTexts("cluster")[row] == "CCC+");
        Assert.Equal(
            100 * worst.GetNumbers("defaults").Zip(worst.GetNumbers("obligors"), (some, all) => some / all).Average(),
            (double)loss["expectedLoss"]!,
            1e-9
        );
    }

    [Test]
    public static void Surety_capital_is_net_and_has_reserve_risk()
    {
        using var folder = new Folder();
        ReferenceCase known = new("surety-net");
        string[] command = ["surety", "capital", known.Path("bonds.csv"), "--json"];
        double Allowed(string key, double size) => size * known.Tolerance("relative");
        ReferenceCase.Holds(
            known["net"],
            Run.Of([.. command, .. Words((string)known["flags"]!), "--csv", folder["rows.csv"]]).Json,
            Allowed
        );
        ReferenceCase.Holds(
            known["contributions"],
            JsonSerializer.SerializeToNode(Table.Read(folder["rows.csv"]).GetNumbers("contribution")),
            (_, size) => size * known.Tolerance("contributions_relative")
        );
        ReferenceCase.Holds(
            known["without_ceded_and_reserves"],
            Run.Of([.. command, .. Words("--valuation 2025-12-31 --planned-premium 50000 --ceded 0")]).Json,
            Allowed
        );
    }

    [Test(1)]
    [Test(2)]
    [Test(3)]
    [Test(4)]
    [Test(5)]
    [Test(6)]
    public static void Italian_bonds_follow_the_threshold_and_the_reductions(int number)
    {
        ReferenceCase known = new("italian-bonds");
        var tender = known[$"case {number}"];
        var (rule, start) = (tender.Deserialize<BondRule>(JsonSerializerOptions.Web)!, (double)tender["startingPrice"]!);
        BondPricing pricing = new(0.1, 0.06, 0.3);
        void Holds(string key, BondQuote quote) =>
            ReferenceCase.Holds(tender[key]!, quote.Exposure, (_, size) => size * known.Tolerance("relative"));
        Holds("bidBond", Surety.BidBond(pricing, 0.1, start, 5, rule));
        Holds("performanceBond", Surety.PerformanceBond(pricing, 0.1, start, (double)tender["winningPrice"]!, rule));
    }

    [Test]
    public static void One_giant_does_not_hide_the_value_at_risk_of_the_others()
    {
        string[] command =
        [
            .. CreditSamples.LossCommand(Samples.Fault("one-giant.csv"), Samples.Fault("one-giant-factors.csv")),
            "--json",
        ];
        var json = Run.Of(command).Json;
        Assert.Equal(200, (double)json["levels"]![0]!["valueAtRisk"]!);
        Assert.Equal(10, (double)json["largestContributions"]![1]!["valueAtRisk"]![0]!, 1e-9);
        Assert.Contains(
            "is coarse at the level 0.99.",
            Run.Of([.. command, .. Words("--unit 100000 --levels 0.99")]).Json["warnings"]!.ToString()
        );
    }

    private static string[] Words(string line) => line.Split(' ', StringSplitOptions.RemoveEmptyEntries);

    private static JsonNode HoldsCount(ReferenceCase known, string key, string ledger, string flags)
    {
        var (json, expected) = (Run.Of(["credit", "latent", ledger, "--json", .. Words(flags)]).Json, known[key].AsObject());
        json["toEnd"] = json["segments"]![0]!["covered"]!["toEnd"]!.DeepClone();

        // What came afterwards is a score, and no part of the result.
        expected.Remove("came");
        ReferenceCase.Holds(expected, json, (name, size) =>
            name == "amount" ? known.Tolerance("quantiles_absolute") : size * known.Tolerance("relative")
        );
        return json;
    }
}
