using NonLife.Credit;
using NonLife.Examples;

namespace NonLife.Facade.Tests;

public static class TradeCreditTests
{
    private const string Ledger =
        "buyer,issue_date,due_date,end_date\nA,2024-01-01,2024-02-01,\nA,2024-03-01,2024-04-01,\nA,2024-03-20,2024-04-20,\n";
    private const string Claims = "period,cluster,segment,buyers,claims\n2024Q1,retail,food,100,2\n";

    private static readonly InvoicePattern Monthly = new(0.2, 1.3, 0.05, [new(30, 0.5), new(60, 0.5)]);
    private static readonly DateOnly Until = new(2025, 12, 31);

    [Test("regular", "days", "2024-12-29", 0.771087742137266, 0.771075305645093, 0.771098615980733)]
    [Test("irregular", "days", "2023-12-30", 0.407865588366833, 0.398263830565856, 0.423331601774187)]
    [Test("irregular", "mlml", "2023-12-30", 0.491763382204653, 0.480749771692855, 0.513178823626199)]
    public static void The_command_gives_the_reference_chances(
        string name,
        string method,
        string until,
        double exact,
        double lower,
        double upper
    )
    {
        var json = Run.Of(
            "credit",
            "latent",
            Repository.Reference($"surety/ledger-{name}/ledger.csv"),
            "--until",
            until,
            "--method",
            method,
            "--json"
        ).Json;
        Assert.Equal(exact, (double)json["observationProbability"]!, 1e-4);
        Assert.Equal(lower, (double)json["lowerBound"]!, 1e-4);
        Assert.Equal(upper, (double)json["upperBound"]!, 1e-4);
    }

    [Test]
    public static void End_dates_undo_the_bias_of_buyers_who_left()
    {
        DateOnly left = new(2022, 12, 31);
        var all = TradeCredit.Simulate(Monthly, 600, new(2021, 1, 1), Until);
        Invoice[] Churned(DateOnly? end) =>
            [
                .. all.Where(own => own.Buyer[^1] > '2' || own.Issued <= left)
                    .Select(own => own.Buyer[^1] > '2' ? own : own with { Ended = end }),
            ];

        var dated = TradeCredit.Calibrate(Churned(left), new() { Until = Until, Bootstrap = 40 });
        var undated = TradeCredit.Calibrate(Churned(null), new() { Until = Until });
        Assert.InRange(Monthly.Observation().Exact, dated.Interval!.Lower - 0.002, dated.Interval.Upper + 0.002);
        Assert.Empty(dated.Warnings);
        Assert.InRange(undated.ObservationProbability, 0, dated.ObservationProbability - 0.05);
        Assert.Contains(undated.Warnings, warning => warning.Message.Contains("end date"));
    }

    [Test]
    public static void A_silence_after_regular_invoices_is_counted_or_for_one_buyer_refused()
    {
        var weekly = Enumerable
            .Range(3, 1997)
            .Select(k => (Buyer: k / 100, Issued: Until.AddDays(-7 * (k % 100))))
            .Select(own => new Invoice($"B{own.Buyer}", own.Issued, own.Issued.AddDays(30)));
        var result = TradeCredit.Calibrate(weekly, new() { Until = Until });
        Assert.Equal((1, WarningKind.PoorFit), (result.ObservationProbability, result.Warnings[0].Kind));
        Assert.Contains(
            "has no estimate",
            Assert
                .Throws<InputException>(() =>
                    TradeCredit.Calibrate(weekly.Where(own => own.Buyer == "B0"), new() { Until = Until })
                )
                .Message
        );
    }

    [Test]
    public static void Seasonal_trade_and_cash_buyers_are_warned_of()
    {
        var spring = TradeCredit
            .Simulate(new(0, 0.3, 0.02, [new(60, 1)]), 100, new(2021, 1, 1), Until)
            .Where(own => own.Issued.Month is >= 4 and <= 6);
        var warnings = TradeCredit.Calibrate(spring.Append(new("cash", Until, Until)), new() { Until = Until }).Warnings;
        Assert.Contains(warnings, warning => warning.Kind == WarningKind.PoorFit);
        Assert.Contains(warnings, warning => warning.Message.Contains("1 buyer who only paid up front"));
    }

    [Test]
    public static void Segments_are_fitted_alone_and_averaged_over_their_buyers()
    {
        var first = TradeCredit.Simulate(Monthly, 30, new(2023, 1, 1), Until);
        var second = TradeCredit.Simulate(Monthly with { FixedGap = 3 }, 90, new(2023, 1, 1), Until);
        LedgerOptions options = new() { Until = Until, Detection = 0.8 };
        var both = TradeCredit.Calibrate(
            [.. first.Select(own => own with { Segment = "a" }), .. second.Select(own => own with { Segment = "b" })],
            options
        );
        double Alone(IEnumerable<Invoice> invoices) =>
            0.2 + 0.8 * TradeCredit.Calibrate(invoices, options with { Detection = 1 }).ObservationProbability;
        Assert.Equal(0.25 * Alone(first) + 0.75 * Alone(second), both.ObservationProbability, 1e-12);
    }

    [Test]
    public static void The_latent_series_gives_the_factor_that_the_claims_hide()
    {
        var latent = Underwriting.FactorsFromClaims();
        Assert.InRange(latent.Model.Factors[0].Variance, 0.02, 0.045);
        Assert.Equal(4 * 0.008, latent.Model.Clusters[0].Intensity, 0.005);
    }

    [Test]
    public static void The_series_that_the_command_writes_calibrates_alike()
    {
        using var folder = new Folder();
        Run.Of(
                "credit",
                "series",
                Repository.Example("invoices.model.json"),
                Repository.Example("trade-claims.csv"),
                "--csv",
                folder["latent.csv"]
            )
            .Succeeded();
        var json = Run.Of("credit", "calibrate", folder["latent.csv"], "--periods-per-horizon", "4", "--json").Json;
        Assert.Equal(Underwriting.FactorsFromClaims().Model.Factors[0].Variance, (double)json["variances"]![0]!, 1e-5);
    }

    [Test]
    public static void A_latent_rate_has_the_counting_noise_of_the_buyers_who_are_seen()
    {
        InvoiceModel model = new([new("seasonal", new(5, 0, null, [new(60, 1)]))]);
        var series = TradeCredit.Infer(
            model,
            [new ClaimCount("2024", "retail", 1000, 6), new ClaimCount("2025", "retail", 1000, 0)]
        );
        Assert.Equal((30, 0.03, 200), (series.Periods[0].LatentDefaults, series.Periods[0].Rate, series.Periods[0].Obligors));
        Assert.Equal(WarningKind.Imprecise, Assert.Single(series.Warnings).Kind);
    }

    [Test]
    public static void Like_buyers_help_to_find_the_riskiest_cluster() =>
        Assert.Equal(
            0.9715,
            TradeCredit.ChanceOfRankingFirst(
                [new(1000, 0.031, 0.2), new(1000, 0.037, 0.2), new(100, 0.031, 0.837, Source: 0)],
                2
            ),
            1e-4
        );

    [Test]
    public static void A_file_of_format_1_opens_whole()
    {
        var path = Repository.Reference("model-files/invoice-process-1.json");
        var model = InvoiceModel.Load(path);
        Assert.Equal(File.ReadAllText(path), model.ToJson());
        Assert.Equal(0.38622, model.Segments[1].Pattern.Observation().Exact, 1e-4);
        Assert.Contains(
            "sum to",
            Assert
                .Throws<InputException>(() => InvoiceModel.FromJson(model.ToJson().Replace("\"share\": 0", "\"share\": 1")))
                .Message
        );
    }

    [Test("B,2024-05-01,2024-04-01,", "column 'due_date': '2024-04-01' is before the invoice's issue on 2024-05-01")]
    [Test("B,2024-05-01,2204-06-01,", "'2204-06-01' is over ten years after")]
    [Test("B,2024-05-01,2024-06-01,2024-04-01", "'2024-05-01' is after the buyer's end date")]
    [Test(",2024-05-01,2024-06-01,", "column 'buyer': the value is missing")]
    public static void A_bad_invoice_is_refused_with_its_row(string row, string cause) =>
        Run.On(Ledger + row, "credit", "latent", "{}", "--until", "2024-12-31").Refused("row 4 (line 5)", cause);

    [Test("2024-02-01", "--level", "0.9", "No buyer has insured invoices on two days")]
    [Test("2023-01-01", "--level", "0.9", "no row is left")]
    [Test("2024-12-31", "--detection", "80", "chance of detection must be from 0 to 1")]
    [Test("2024-12-31", "--bootstrap", "3", "See --bootstrap")]
    [Test("2024-12-31", "--end_date", "left", "there is no column 'left'")]
    public static void Bad_options_are_refused(string until, string flag, string value, string cause) =>
        Run.On(Ledger, "credit", "latent", "{}", "--until", until, flag, value).Refused(cause);

    [Test("2024Q1,retail,fod,100,2", "'fod' is no segment of the model")]
    [Test("2024Q1,retail,food,50,1", "comes twice")]
    [Test("2024Q2,retail,food,5,7", "'7' is not from 0 up to the row's buyers")]
    public static void Bad_claims_are_refused_with_their_row(string row, string cause) =>
        Run.On(Claims + row, "credit", "series", Repository.Example("invoices.model.json"), "{}").Refused("row 2", cause);
}
