using System.Data;
using System.Text.Json.Nodes;
using NonLife.Data;
using NonLife.Mixtures;

namespace NonLife.Facade.Tests;

/// <summary>Rows that look faulty and have a meaning. Leaving them out would bias the result.</summary>
public static class MeaningfulRowTests
{
    private const string Valuations = "claim_id,occurrence_date,report_date,close_date,as_of_date,paid,incurred\n";
    private const string Reduce = "treaty reduce {} --submission 2025-07-01 --years 2020..2020";

    private static readonly string[] One = ["--components", "1", "--prior", "none", "--json"];
    private static readonly string[] Intervals = ["--responses", "lo", "--upper", "up", "--experts", "lognormal", .. One];

    [Test("")]
    [Test("--drop-incomplete")]
    [Test("--drop-invalid")]
    public static void A_blank_upper_end_is_no_bound(string flag)
    {
        var fit = Run.Of(["mixture", "fit", Samples.Fault("blank-upper-end.csv"), .. Intervals, .. Words(flag)])
            .Noted("37 rows", "no upper bound")
            .Json;
        Assert.Equal([2.93117, 0.80126], Parameters(fit, 5));
    }

    [Test]
    public static void A_blank_lower_end_is_no_bound_but_two_blanks_are_missing()
    {
        var text = File.ReadAllText(Samples.Fault("blank-upper-end.csv")).Replace("\n0.0,", "\n,", StringComparison.Ordinal);
        Assert.Equal(
            [2.93117, 0.80126],
            Parameters(Run.On(text, ["mixture", "fit", "{}", .. Intervals]).Noted("no lower bound").Json, 5)
        );
        Run.On(text + "NA,NA\n", ["mixture", "fit", "{}", .. Intervals]).Refused("row 301", "missing");
    }

    [Test("")]
    [Test("--drop-incomplete")]
    [Test("--drop-invalid")]
    public static void A_blank_limit_is_none(string flag)
    {
        string[] command = ["severity", "fit", "{}", "--loss", "loss", "--limit", "limit", .. One, .. Words(flag)];
        var text = File.ReadAllText(Samples.Fault("blank-limit.csv"));
        var unlimited = Run.On(text.Replace(",\n", ",inf\n", StringComparison.Ordinal), command);
        Assert.Equal(unlimited.Succeeded().Output, Run.On(text, command).Noted("155 rows", "no limit").Output);
    }

    [Test]
    public static void So_is_a_databases_null()
    {
        var file = Table.Read(Samples.Fault("blank-limit.csv"));
        using var data = new DataTable { Columns = { { "loss", typeof(double) }, { "limit", typeof(double) } } };
        foreach (var (loss, limit) in file.GetNumbers("loss").Zip(file.Optional("limit", rows => rows.Numbers("limit"))))
        {
            data.Rows.Add(loss, (object?)limit ?? DBNull.Value);
        }

        SeverityOptions options = new()
        {
            Loss = "loss",
            Limit = "limit",
            Components = 1,
        };
        var table = Table.FromReader(data.CreateDataReader());
        Assert.Equal(Severity.Fit(file, options).Model.Score, Severity.Fit(table, options).Model.Score);
        Assert.Contains("no limit", Assert.Single(table.Notes));
    }

    [Test]
    public static void An_interval_is_cut_to_its_window_in_both_engines()
    {
        var path = Samples.Fault("interval-leaves-window.csv");
        var fit = Run.Of(["mixture", "fit", path, .. Intervals, "--window-lower", "0.4", "--window-upper", "3"])
            .Noted("161 rows", "cut to the window")
            .Json;
        Assert.Equal([-0.03062, 0.63108], Parameters(fit, 5));
        Assert.Equal(-352.0462, (double)fit["logLikelihood"]!, 4);
        var table = Table.Read(path);
        var values = table
            .Numbers("lo")
            .Zip(table.Numbers("up", allowInfinity: true), (lower, upper) => new CensoredValue(lower, upper, 0.4, 3));
        Assert.Equal(
            -352.0462,
            Mixture.Fit(values, new() { Components = 1, Prior = MixturePrior.None }).Model.Score.LogLikelihood,
            4
        );
    }

    [Test("open-loans.csv", "--origin start --at 365 --until 2024-09-27", "still open", 0.1645)]
    [Test("open-loans.csv", "--origin start --at 365 --until 2024-09-27 --drop-invalid", "still open", 0.1645)]
    [Test("exits-at-zero.csv", "--at 0", "time 0", 0.085)]
    [Test("exits-at-zero.csv", "--at 2", "time 0", 0.2471)]
    [Test("weighted-lifetimes.csv", "--at 2 --weight count", "", 0.3365)]
    public static void Every_obligor_counts(string name, string flags, string note, double expected)
    {
        var result = Run.Of(["credit", "frequency", Samples.Fault(name), "--json", .. Words(flags)]).Noted(note).Json;
        Assert.Equal(expected, (double)result["groups"]![0]!["estimates"]![0]!["probability"]!, 4);
    }

    [Test]
    public static void Real_policies_whose_limits_are_blank_keep_their_largest_losses()
    {
        var losses = Table.Read(Repository.RealData("reinsurance-danish-fire.csv")).GetNumbers("loss");
        var limit = losses.Order().ElementAt(losses.Count * 9 / 10);
        string Listing(string none) =>
            string.Join(
                '\n',
                losses
                    .Select(
                        (loss, row) =>
                            row % 2 == 0
                                ? FormattableString.Invariant($"{Math.Min(loss, limit)},{limit}")
                                : FormattableString.Invariant($"{loss},{none}")
                    )
                    .Prepend("loss,limit")
            );
        string[] command = ["severity", "fit", "{}", "--loss", "loss", "--limit", "limit", "--drop-incomplete", .. One];
        var fit = Run.On(Listing("NULL"), command).Noted("no limit").Json;
        Assert.Equal(losses.Count, (int)fit["observations"]!);
        Assert.Equal(Run.On(Listing("inf"), command).Json.ToString(), fit.ToString());
    }

    [Test("entry,exit,default\n,1,1\n0,2,0\n1.5,3,0", "--at 1", "from its origin")]
    [Test("exit,default\n0,1\n0,0", "", "time 0")]
    [Test("g,obligors,defaults\na,2,1\nb,0,0", "--by g", "no obligors")]
    public static void One_of_two_obligors_at_risk_is_half(string file, string flags, string note)
    {
        var groups = Run.On(file, ["credit", "frequency", "{}", "--json", .. Words(flags)]).Noted(note).Json["groups"]!.AsArray();
        Assert.Equal(0.5, (double)Assert.Single(groups)!["estimates"]![0]!["probability"]!);
    }

    [Test]
    public static void A_claim_that_loses_a_valuation_as_invalid_is_named()
    {
        var listing =
            Valuations + "A,2020-01-03,2020-03-01,,2020-03-01,0,900\nA,2020-01-03,2020-03-01,2020-04-01,2020-04-01,-20,-20";
        Assert.Contains(
            "such as 'A', only some valuations",
            Run.On(listing, [.. Words(Reduce), "--drop-invalid", "--json"]).Succeeded().Output
        );
    }

    [Test]
    public static void Nothing_after_the_last_day_is_seen()
    {
        const string Loans =
            "start,exit,default\n2020-01-01,2020-01-05,1\n2020-01-01,2020-03-01,1\n2020-01-01,,\n2020-02-10,2020-02-11,1";
        var group = Run.On(
                Loans,
                "credit",
                "frequency",
                "{}",
                "--origin",
                "start",
                "--until",
                "2020-01-31",
                "--at",
                "30",
                "--json"
            )
            .Noted("after the last day")
            .Json["groups"]![0]!;
        Assert.Equal((3, 1), ((double)group["obligors"]!, (double)group["defaults"]!));
        Assert.Equal(1 / 3.0, (double)group["estimates"]![0]!["probability"]!, 12);
    }

    [Test("start,exit,default\n2020-01-01,,0\n2020-01-01,2020-02-01,1", "credit frequency {} --origin start", "See --until")]
    [Test("exit,default\n,0\n2,1", "credit frequency {}", "still open")]
    [Test("loss,limit\n5,9\n7,0", "severity fit {} --loss loss --limit limit", "leave the cell blank")]
    [Test("y\n0\n2.5", "mixture fit {} --responses y --experts gamma", "zi-gamma")]
    [Test(
        "contractor,exposure,premium,start_date,end_date\nA,9,1,2025-01-01,open\nB,9,1,2025-01-01,2027-01-01",
        "surety capital {} --valuation 2025-12-31",
        "leave the cell blank"
    )]
    [Test(
        "period,cluster,obligors,defaults\n2020,a,9,9\n2021,a,9,1",
        "credit calibrate {} --periods-per-horizon 1",
        "no survivor"
    )]
    [Test("p,t,n\nA,2020,1\nA,2020,2\nB,2020,0", "bundle fit {} --policy p --period t --risks n", "Add the rows up")]
    [Test("loss,limit\n1,200,5000\n7,9\n8,9\n5", "severity fit {} --loss loss", "2 rows have this fault")]
    [Test("loss,limit\n5,9\n7,unlimited", "severity fit {} --loss loss --limit limit", "leave the cell blank")]
    [Test("exit,default\n1,1\n2,\n3,", "credit frequency {}", "write 0")]
    [Test("exit,default\n1,1\n,1\n3,0", "credit frequency {}", "though the obligor defaulted")]
    [Test(
        "start,exit,default\n2020-01-01,0000-00-00,0\n2020-01-01,2020-02-01,1",
        "credit frequency {} --origin start --until 2021-01-01",
        "still open"
    )]
    [Test("period,cluster,rate\n2020,a,0.6\n2021,a,1.2\n2022,a,0.4", "credit calibrate {} --periods-per-horizon 1", "per cent")]
    [Test(
        "exposure,lgd,pd,economy,property\n9,60,0.1,0,0\n9,0,0.1,0,0",
        "credit loss {} --factors docs/examples/factors.csv",
        "per cent"
    )]
    [Test(
        "sum_insured,premium,curve\n5,9,2\n,7,2",
        "treaty exposure {} --loss-ratio 0.6 --retention 1 --limit 4",
        "open top band"
    )]
    [Test(
        Valuations + "A,2020-01-03,2020-03-01,open,2020-03-01,0,9\nB,2020-01-03,2020-03-01,2020-04-01,2020-04-01,5,5",
        Reduce,
        "no end yet"
    )]
    [Test(
        Valuations
            + "A,2020-01-03,2020-03-01,,2020-03-01,,9\nB,2020-01-03,2020-03-01,,2020-04-01,,7\nC,2020-01-03,2020-03-01,,2020-04-01,5,7",
        Reduce,
        "nothing paid"
    )]
    public static void Such_a_row_is_never_dropped_as_invalid_nor_is_that_advised(string file, string command, string cause)
    {
        Assert.DoesNotContain("--drop", Run.On(file, Words(command)).Error);
        Run.On(file, [.. Words(command), "--drop-invalid"]).Refused(cause);
    }

    [Test]
    public static void A_weight_of_0_adds_nothing() =>
        Assert.Equal(
            28.50,
            (double)
                Run.Of([.. Samples.IbnrCommand(Samples.Fault("zero-counts.csv")), "--weight", "n", .. One])
                    .Noted("1,043 rows")
                    .Json["ibnr"]!,
            2
        );

    [Test]
    public static void An_exposure_of_0_adds_nothing_and_predicts_nothing()
    {
        using var folder = new Folder();
        var path = Samples.Fault("zero-exposure.csv");
        string[] command = ["mixture", "fit", "{}", "--responses", "y", "--experts", "poisson", "--exposure", "e", .. One];
        var fit = Run.On(File.ReadAllText(path), [.. command, "--save", folder["model"]]).Noted("15 rows").Json;
        Assert.Equal([0.638787], Parameters(fit, 6));
        var prediction = Run.Of("mixture", "predict", folder["model"], path, "--levels", "0.99", "--json").Json["rows"]![0]![
            "responses"
        ]![0]!;
        Assert.Equal(
            (0, 1, 0),
            ((double)prediction["mean"]!, (double)prediction["zeroProbability"]!, (double)prediction["valuesAtRisk"]![0]!)
        );
        Run.On("y,e\n1,1\n2,0\n0,1", command).Refused("row 2", "exposure is 0");
    }

    [Test]
    public static void An_amount_still_counts_where_the_count_has_no_exposure()
    {
        var path = Samples.Fault("zero-exposure.csv");
        var fit = Run.Of([
            "mixture",
            "fit",
            path,
            "--responses",
            "y,age",
            "--experts",
            "poisson,lognormal",
            "--exposure",
            "e",
            .. One,
        ]).Json;
        Assert.Equal([0.638787], Parameters(fit, 6));
        Assert.Equal(Table.Read(path).GetNumbers("age").Average(Math.Log), Parameters(fit, 9, response: 1)[0], 6);
    }

    [Test]
    public static void A_panels_row_without_exposure_adds_nothing()
    {
        var lines = File.ReadAllLines(Repository.Example("panel.csv"))[..600];
        string[] command =
        [
            "bundle",
            "fit",
            "{}",
            "--policy",
            "policy",
            "--period",
            "year",
            "--risks",
            "water",
            "--margins",
            "poisson",
            "--exposure",
            "value",
            "--most-trees",
            "1",
            "--json",
        ];
        var extended = Run.On(string.Join('\n', [.. lines, "P999,2020,shop,0,0,0,0,0,0,0"]), command)
            .Noted("exposure is 0 in 1 row");
        Assert.Equal(Run.On(string.Join('\n', lines), command).Succeeded().Output, extended.Output);
    }

    [Test]
    public static void So_do_an_empty_band_and_a_cedents_year_without_exposure()
    {
        string[] command = ["treaty", "exposure", "{}", "--loss-ratio", "0.6", "--retention", "1e6", "--limit", "4e6", "--json"];
        var profile = File.ReadAllText(Repository.Example("fire-profile.csv"));
        Assert.Equal(
            Run.On(profile, command).Succeeded().Output,
            Run.On(profile + ",0,\n", command).Noted("adds nothing").Output
        );
        var earlier = Samples
            .RateFire(text =>
                text.Replace("\"years\": [", "\"years\": [{ \"year\": 2016, \"exposure\": 0 },", StringComparison.Ordinal)
            )
            .Json;
        Assert.Equal(Samples.RateFire(text => text).Json["parts"]!.ToString(), earlier["parts"]!.ToString());
        Assert.Contains("2016 has an exposure of 0", earlier["warnings"]!.ToString());
    }

    [Test]
    public static void A_casualty_policy_may_have_no_limit_if_the_limit_factors_level_off()
    {
        static Run Rate(string curve, string limit) =>
            Samples.RateFire(
                text =>
                    text.Replace(
                        "\"risk-profile\"",
                        $"\"casualty-profile\", \"limitFactors\": {curve}",
                        StringComparison.Ordinal
                    ),
                $"policy_limit,premium\n2000000,9000000\n{limit},9000000"
            );
        static double Prior(Run run) => (double)run.Json["parts"]![0]!["prior"]!["expectedLoss"]!;

        const string Lognormal = """{ "family": "lognormal", "meanlog": 12, "sdlog": 1 }""";
        Assert.Equal(1, Prior(Rate(Lognormal, "").Noted("no limit")) / Prior(Rate(Lognormal, "1e15")), 6);
        Rate("""{ "family": "riebesell", "doubling": 0.2 }""", "").Refused("grow without bound");
        Rate("""{ "family": "table", "limits": [1e6, 5e6], "factors": [1, 1.5] }""", "").Refused("beyond the end");
    }

    private static string[] Words(string text) => text.Split(' ', StringSplitOptions.RemoveEmptyEntries);

    private static double[] Parameters(JsonNode fit, int decimals, int response = 0) =>
        [
            .. fit["experts"]![0]!["experts"]![response]!["parameters"]!
                .AsArray()
                .Select(own => Math.Round((double)own!["value"]!, decimals)),
        ];
}
