namespace NonLife.Facade.Tests;

public static class TreatyInputTests
{
    internal const string Pareto = """{ "family": "pareto", "threshold": 50, "alpha": 2 }""";

    internal const string Submission = $$"""
        { "claims": "claims.csv", "date": "2024-07-01", "years": [{ "year": "2021..2023", "threshold": 50 }], "cover": { "year": 2025 },
          "model": { "kind": "frequency-severity", "frequency": 2, "severity": {{Pareto}} },
          "features": { "frequency": { "deviation": 0.5 } },
          "treaty": { "layers": [{ "retention": 100, "limit": 400 }] } }
        """;

    private const string Claims =
        "claim_id,occurrence_date,report_date,close_date,as_of_date,paid,incurred\nA,2021-03-01,2021-04-01,,2021-04-01,0,90\n";

    [Test("\"retention\"", "\"retension\"", "the key 'treaty.layers[0].retension' is unknown. The nearest are 'retention'")]
    [Test("\"alpha\"", "\"alfa\"", "the key 'model.severity.alfa' is unknown")]
    [Test("\"frequency\": {", "\"frequence\": {", "the key 'features.frequence' is unknown. The nearest are 'frequency'")]
    [Test("\"cover\": { \"year\": 2025 },", "", "needs the key 'cover'")]
    [Test("\"limit\": 400", "\"limit\": 400, \"limit\": 500", "'treaty.layers[0].limit' is given twice")]
    [Test("\"limit\": 400", "\"limit\": -4", "'treaty.layers[0]' is invalid. The limit must be positive")]
    [Test("\"limit\": 400", "\"limit\": 400, \"reinstatements\": [100]", "such as 1 for 100%")]
    [Test("\"limit\": 400", "\"limit\": 4,000", "line 4: this is not JSON")]
    [Test("\"frequency\": 2", "\"frequency\": \"2\"", "'model.frequency' must be a number")]
    [Test("\"alpha\": 2", "\"alpha\": 0", "'model.severity' is invalid")]
    [Test("frequency-severity", "poisson", "'model.kind' cannot be 'poisson'")]
    [Test("2025", "2022", "'cover.year' must come after")]
    [Test("2024-07-01", "2022-07-01", "2023 does not begin before the submission")]
    [Test(
        "\"deviation\": 0.5",
        "\"proxy\": \"lognormal\"",
        "'frequency' cannot take the 0 of the year 2022: its proxy takes positive values only. For a count take the proxy poisson"
    )]
    [Test("\"deviation\": 0.5", "\"level\": \"period\", \"trendDeviation\": 0.1", "Take the level annual")]
    [Test("claims.csv", "absent.csv", "absent.csv")]
    public static void A_bad_submission_is_refused_with_its_key(string original, string replacement, string cause) =>
        Rate(Submission.Replace(original, replacement), Claims).Refused(cause);

    [Test(
        "B,2022-03-01,2022-02-01,,2022-04-01,0,90",
        "column 'report_date': '2022-02-01' is before the occurrence of the claim 'B'"
    )]
    [Test("B,2022-03-01,2022-05-01,,2022-04-01,0,90", "column 'as_of_date': '2022-04-01' is before the report of the claim 'B'")]
    [Test(
        "B,2022-03-01,2022-05-01,2022-04-01,2022-06-01,0,90",
        "column 'close_date': '2022-04-01' is before the report of the claim 'B'"
    )]
    [Test("A,2021-03-02,2021-04-01,,2021-05-01,0,90", "differs from that of the claim 'A' in row 1")]
    [Test("A,2021-03-01,2021-04-01,,2021-05-01,-5,90", "column 'paid': '-5' is negative")]
    public static void A_bad_claim_is_refused_with_its_name(string row, string cause) =>
        Rate(Submission, Claims + row).Refused("claims.csv, row 2 (line 3)", cause);

    [Test("\"threshold\": 50 }]", "\"threshold\": 200 }]", "The burning cost lacks those between")]
    [Test(
        "\"threshold\": 50, \"alpha\"",
        "\"threshold\": 80, \"alpha\"",
        "cannot give the size of 1 of the claims, such as 'row 1'"
    )]
    public static void A_threshold_that_does_not_fit_is_warned_of(string original, string replacement, string warning) =>
        Assert.Contains(
            Rate(Submission.Replace(original, replacement), "year,loss\n2021,60\n2022,300\n", "--json").Json[
                "warnings"
            ]!.AsArray(),
            own => $"{own}".Contains(warning)
        );

    [Test("B,2022-03-01,2022-04-01,,2024-08-01,0,90", "such as 'B', the first valuation comes after the submission")]
    [Test(
        "A,2021-03-01,2021-04-01,2021-05-01,2022-01-01,20,90",
        "such as 'A', the last valuation has a close date and a reserve"
    )]
    [Test("A,2021-03-01,2021-04-01,,2022-01-05,0,0", "100.0% of the claims are nil")]
    [Test("B,2022-03-01,2022-04-01,,2022-05-17,0,90", "Each claim has one row")]
    [Test("a,2021-03-01,2021-04-01,,2022-01-05,0,90", "'A' and 'a' count as different")]
    public static void A_listing_that_may_mislead_is_warned_of(string row, string warning) =>
        Assert.Contains(Rate(Submission, Claims + row, "--json").Json["warnings"]!.AsArray(), own => $"{own}".Contains(warning));

    [Test]
    public static void A_premium_that_grows_without_the_exposure_is_warned_of() =>
        Assert.Contains(
            "premium is 2.000 times",
            Rate(
                Submission.Replace("2023\",", "2023\", \"premium\": 5,").Replace("2025", "2025, \"premium\": 10"),
                Claims,
                "--json"
            ).Output
        );

    [Test]
    public static void An_extract_from_after_the_submission_is_refused() =>
        Rate(Submission, Claims.Replace(",,2021-04-01", ",,2024-07-15")).Refused("no claim has a valuation on or before");

    [Test]
    public static void An_optional_column_that_is_named_must_be_there() =>
        Rate(Submission.Replace("\"date\"", "\"columns\": { \"report_date\": \"told\" }, \"date\""), "year,loss\n2021,60\n")
            .Refused("there is no column 'told'");

    [Test]
    public static void A_model_in_another_unit_is_refused() =>
        Rate(
                Submission.Replace(Pareto, """{ "family": "lognormal", "meanlog": -5, "sdlog": 0.5 }"""),
                "year,loss\n2021,60\n2022,300\n2023,70\n"
            )
            .Refused("in one unit");

    [Test("lognormal\", \"meanlog\": 5.3, \"sdlog\": 0.7")]
    [Test("pareto\", \"threshold\": 50, \"alpha\": 3")]
    public static void A_limit_beyond_every_loss_prices_as_a_lower_one(string severity)
    {
        double Price(string limit) =>
            (double)
                Rate(
                    Submission
                        .Replace(Pareto, $$"""{ "family": "{{severity}} }""")
                        .Replace("\"limit\": 400", $"\"limit\": {limit}, \"aggregateDeductible\": 30"),
                    "year,loss\n2021,160\n2022,300\n",
                    "--json"
                ).Json["parts"]![0]!["prior"]!["expectedLoss"]!;

        Assert.InRange(Price("999999999") / Price("10000"), 0.95, 1.05);
    }

    [Test]
    public static void A_cedent_cannot_count_twice_in_the_market() =>
        Run.Of("treaty", "market", Repository.Example("cedent-a.model.json"), "--with", Repository.Example("cedent-a.model.json"))
            .Refused("given twice");

    [Test]
    public static void No_claims_at_all_are_ordinary_input() =>
        Assert.InRange(
            (double)Rate(Submission, "year,loss\n", "--json").Json["features"]![0]!["posterior"]!["mean"]!,
            -0.8,
            -0.65
        );

    [Test]
    public static void An_output_cannot_replace_the_claims() =>
        Rate(Submission, Claims, "--csv", "claims.csv").Refused("already an input");

    private static Run Rate(string submission, string claims, params string[] flags)
    {
        using var folder = new Folder();
        folder.Write("claims.csv", claims);
        return Run.Of([
            "treaty",
            "rate",
            folder.Write("submission.json", submission),
            .. flags.Select(flag => flag == "claims.csv" ? folder[flag] : flag),
        ]);
    }
}
