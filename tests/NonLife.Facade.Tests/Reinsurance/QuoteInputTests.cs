using System.Text.Json.Nodes;
using NonLife.Examples;

namespace NonLife.Facade.Tests;

public static class QuoteInputTests
{
    private const string Model =
        """{ "kind": "frequency-severity", "frequency": 2, "severity": { "family": "pareto", "threshold": 50, "alpha": 2.5 } }""";
    private const string Terms =
        $$"""{ "model": {{Model}}, "scenarios": 200, "treaty": { "layers": [{ "retention": 100, "limit": 400 }] } }""";
    private const string Swing = """ "swing": { "factor": 1.2, "minimum": 5, "maximum": 50 } """;

    [Test("\"paid\": [0.4, 0.9]", "'treaty.layers[0].paid' is invalid. A pattern holds cumulative shares, and must end at 1")]
    [Test("\"paid\": [0.6, 0.4, 1]", "'treaty.layers[0].paid' is invalid. The paid pattern is cumulative and cannot fall")]
    [Test("\"share\": 80", "'treaty.layers[0].share' is invalid")]
    [Test(
        $"{Swing}, \"reinstatements\": [1]",
        "'treaty.layers[0]' is invalid. A swing sets the whole premium, so 'swing' and paid 'reinstatements'"
    )]
    [Test($"{Swing}, \"premium\": 9", "'treaty.layers[0].swing' is invalid. A swing sets the premium, so 'swing' and 'premium'")]
    [Test("\"corridor\": { \"from\": 9, \"to\": 5 }", "'treaty.layers[0].corridor' is invalid")]
    [Test("\"corridor\": { \"from\": 500, \"to\": 600 }, \"reinstatements\": []", "the year's cover ends at 400")]
    [Test("\"commission\": 25", "'treaty.layers[0].commission' is invalid")]
    [Test("\"commission\": { \"lossRatios\": [0.6, 0.5], \"rates\": [0.3, 0.2] }", "loss ratios must rise")]
    [Test("\"profitCommission\": { \"share\": 20 }", "'treaty.layers[0].profitCommission' is invalid")]
    public static void A_bad_term_of_a_layer_is_refused_with_its_key(string keys, string cause) =>
        Price(Terms.Replace("\"limit\": 400", $"\"limit\": 400, {keys}")).Refused(cause);

    [Test("\"patterns\": { \"paid\": [0.5, 0.99] }", "'patterns.paid' is invalid")]
    [Test("\"patterns\": { \"reported\": [50, 100] }", "'patterns.reported' is invalid")]
    [Test("\"quote\": { \"discountRate\": 3 }", "'quote.discountRate' is invalid")]
    [Test("\"quote\": { \"brokerage\": 10 }", "'quote.brokerage' is invalid")]
    [Test("\"quote\": { \"brokerage\": 0.6, \"expenseRatio\": 0.4 }", "take the whole premium of layer 1")]
    [Test("\"quote\": { \"loading\": { \"kind\": \"wang\", \"power\": 2 } }", "'quote.loading.power' is unknown")]
    [Test("\"quote\": { \"loading\": { \"kind\": \"proportional-hazard\", \"power\": 1.25 } }", "'quote.loading' is invalid")]
    [Test("\"burningCost\": { \"trend\": 4 }", "'burningCost.trend' must be")]
    public static void A_bad_key_of_the_file_is_refused(string keys, string cause) =>
        Price(Terms.Replace("\"scenarios\"", $"{keys}, \"scenarios\"")).Refused(cause);

    [Test("[0.2, 0.6, 1]", "[0.1, 0.8, 1]", "'model.curves.own' is invalid. A curve must be concave")]
    [Test("[0.2, 0.9]", "[0.5, 1]", "'model.curves.own' is invalid. The ratios must end at 1")]
    [Test("[0.5, 0.2, 1]", "[1, 1, 1]", "A curve must be concave")]
    public static void A_bad_curve_is_refused_with_its_key(string ratios, string shares, string cause) =>
        Price(OnCurve(ratios, shares)).Refused(cause);

    [Test]
    public static void A_curve_may_list_its_origin_and_reach_1_early()
    {
        double Loss(string ratios, string shares) =>
            (double)Price(OnCurve(ratios, shares)).Json["parts"]![0]!["prior"]!["expectedLoss"]!;

        // The layer runs from a tenth to half of the sum insured.
        Assert.Equal(60 * (1 - 0.6 / 2), Loss("[0, 0.2, 0.5, 1]", "[0, 0.6, 1, 1]"), 1e-9);
    }

    [Test]
    public static void A_band_with_an_unknown_curve_is_refused() =>
        Price(OnCurve("[0.2, 1]", "[0.6, 1]").Replace("\"own\"", "\"owned\"")).Refused("row 1", "The nearest are 'owned'");

    [Test]
    public static void The_basis_programme_is_refused_with_an_unlimited_part() =>
        Price(
                Terms
                    .Replace("400", "\"unlimited\"")
                    .Replace("\"scenarios\"", "\"quote\": { \"basis\": \"programme\" }, \"scenarios\"")
            )
            .Refused("'basis' programme", "unlimited");

    [Test("\"retention\": 100", "\"retention\": 40", "extrapolation", "no claims under 50")]
    [Test("\"limit\": 400", "\"limit\": 400, \"indexClause\": { \"inflation\": 0.03 }", "doubtfulInput", "'patterns.paid'")]
    public static void A_layer_that_the_model_does_not_suit_is_warned_of(
        string original,
        string replacement,
        string kind,
        string words
    )
    {
        var json = Price(Terms.Replace(original, replacement).Replace("200", "100000")).Json;
        Assert.Equal(kind, $"{Assert.Single(json["warningKinds"]!.AsArray())}");
        Assert.Contains(words, $"{json["warnings"]![0]}");
    }

    [Test]
    public static void An_allocation_from_too_few_years_is_warned_of()
    {
        var quote = "\"quote\": { \"basis\": \"programme\", \"loading\": { \"kind\": \"wang\", \"shift\": 0.2 } }, \"scenarios\"";
        var json = Price(
            Terms.Replace("\"scenarios\"", quote).Replace("400 }", "400 }, { \"retention\": 500, \"limit\": 500 }")
        ).Json;
        Assert.Contains(json["warnings"]!.AsArray(), own =>
            $"{own}".Contains("reach layer 2, so its share of the load is rough")
        );
    }

    [Test]
    public static void A_loading_that_the_tail_cannot_bear_leaves_no_quote()
    {
        var loading = "\"quote\": { \"loading\": { \"kind\": \"proportional-hazard\", \"power\": 0.4 } }, \"scenarios\"";
        var json = Price(Terms.Replace("400", "\"unlimited\"").Replace("\"scenarios\"", loading)).Json;
        Assert.Null(json["parts"]![0]!["quote"]);
        Assert.Contains("needs a tail index above 2.5", $"{json["warnings"]![0]}");
    }

    [Test]
    public static void A_name_stays_text_in_the_report()
    {
        var page = Run.On(
            Terms.Replace("\"limit\": 400", "\"limit\": 400, \"name\": \"<b>one</b>\""),
            "treaty",
            "price",
            "{}",
            "--html",
            "-"
        ).Output;
        Assert.Contains("&lt;b&gt;one", page);
        Assert.DoesNotContain("<b>one", page);
    }

    [Test]
    public static void The_example_in_CSharp_is_the_quote_of_its_file()
    {
        var file = Run.Of("treaty", "price", Repository.Example("tower.json"), "--json").Json;
        Assert.Equal((double)file["parts"]![1]!["quote"]!["premium"]!, QuotingLayers.Run().Parts[0].Quote!.Premium, 1e-3);
    }

    [Test]
    public static void Exposure_prices_each_layer_of_a_tower_as_it_would_alone()
    {
        JsonNode Rate(string flags) =>
            Run.Of([
                "treaty",
                "exposure",
                Repository.Example("fire-profile.csv"),
                .. $"--loss-ratio 0.6 --json {flags}".Split(' '),
            ]).Json;
        var tower = Rate("--retention 1e6,5e6 --limit 4e6,inf --aggregate-deductible 1e6,0 --aggregate-limit 12e6,inf");
        JsonNode[] alone =
        [
            Rate("--retention 1e6 --limit 4e6 --aggregate-deductible 1e6 --reinstatements 0,0"),
            Rate("--retention 5e6 --limit inf"),
        ];
        Assert.Equal(
            alone.Select(own => (double)own["expectedLoss"]!),
            tower["parts"]!.AsArray().Select(own => (double)own!["expectedLoss"]!)
        );
        Assert.Equal(alone.Sum(own => (double)own["rate"]!), (double)tower["rate"]!, 1e-12);
        Assert.Equal(
            (double)Rate("--retention 5e6 --limit 7e6 --reinstatements 1")["initialPremium"]!,
            (double)Rate("--retention 1e6,5e6 --limit 4e6,7e6 --reinstatements 0,1/1")["parts"]![1]!["initialPremium"]!
        );
    }

    [Test]
    public static void Exposure_refuses_a_tower_with_a_value_missing() =>
        Run.Of(
                "treaty",
                "exposure",
                Repository.Example("fire-profile.csv"),
                "--loss-ratio",
                "0.6",
                "--retention",
                "1e6,5e6",
                "--limit",
                "4e6"
            )
            .Refused("--limit needs one value for each of the 2 retentions");

    [Test]
    public static void Exposure_takes_tabulated_curves()
    {
        using var folder = new Folder();
        var curves = JsonNode.Parse(File.ReadAllText(Repository.Reference("quotes/terms/curves.json")))!["model"]!["curves"]!;
        var json = Run.Of([
            "treaty",
            "exposure",
            Repository.Reference("quotes/terms/profile.csv"),
            "--curves",
            folder.Write("curves.json", $"{curves}"),
            .. "--loss-ratio 0.55 --retention 1.5e6 --limit 4e6 --reinstatements 1 --json".Split(' '),
        ]).Json;
        Assert.Equal(1, (double)json["expectedLoss"]! / 681771.98, 5e-4);
    }

    private static string OnCurve(string ratios, string shares) =>
        Terms.Replace(
            Model,
            $$"""{ "kind": "risk-profile", "profile": "profile.csv", "lossRatio": 0.6, "curves": { "own": { "ratios": {{ratios}}, "shares": {{shares}} } } }"""
        );

    private static Run Price(string terms)
    {
        using var folder = new Folder();
        folder.Write("profile.csv", "sum_insured,premium,curve\n1000,100,own\n");
        return Run.Of("treaty", "price", folder.Write("terms.json", terms), "--json");
    }
}
