using NonLife.Credit;
using NonLife.Data;

namespace NonLife.Facade.Tests;

public static class CountedLedgerTests
{
    private const string Ledger =
        "buyer,issue_date,due_date,amount,paid\nA,2024-01-01,2024-01-31,10,2024-02-05\nA,2024-03-01,2024-03-31,20,\nB,2024-01-01,2024-01-31,5,2024-01-20\n";

    private static readonly InvoicePattern Monthly = new(0.2, 1.3, 0.05, [new(30, 0.5), new(60, 0.5)]);
    private static readonly DateOnly Until = new(2025, 12, 31);
    private static readonly LedgerOptions Counting = new() { Until = Until, Method = LedgerMethod.Counted };

    private static IReadOnlyList<Invoice> Invoices => TradeCredit.Simulate(Monthly, 300, new(2022, 1, 1), Until);

    [Test]
    public static void The_count_recovers_the_true_chance_and_lag_and_stands_beside_a_sound_fit()
    {
        var (counted, fitted) = (
            TradeCredit.Calibrate(Invoices, Counting),
            TradeCredit.Calibrate(Invoices, new() { Until = Until })
        );
        Assert.Equal(Monthly.Observation().Exact, counted.ObservationProbability, 3 * counted.Counted!.StandardError);
        Assert.Equal(new InvoiceSegment("all", Monthly).LagDays(), counted.Counted.LagDays, 0.5);
        Assert.Equal((true, false, counted.Counted), (counted.IsCounted, fitted.IsCounted, fitted.Counted));
        Assert.Equal(fitted.FittedProbability!.Value, fitted.ObservationProbability);
        Assert.Empty(counted.Warnings);
    }

    [Test(365, 180, 90)]
    [Test(120, 90, 60)]
    [Test(365, 90, 60)]
    public static void Regular_invoices_on_a_short_ledger_keep_their_fit_and_their_count_is_doubted(
        int days,
        int interval,
        int term
    )
    {
        Invoice[] invoices =
        [
            .. from buyer in Enumerable.Range(0, 2 * interval)
            from cycle in Enumerable.Range(0, 5)
            let issued = Until.AddDays(buyer / 2 + cycle * interval + (buyer + cycle) % 3 - days)
            where issued <= Until
            select new Invoice($"B{buyer}", issued, issued.AddDays(term)),
        ];
        var (fitted, counted) = (
            TradeCredit.Calibrate(invoices, new() { Until = Until }),
            TradeCredit.Calibrate(invoices, Counting)
        );
        Assert.Equal((double)term / interval, fitted.ObservationProbability, 0.01);
        Assert.InRange(counted.ObservationProbability, 0, fitted.ObservationProbability - 0.02);
        Assert.Contains("is too low", Assert.Single(counted.Warnings).Message);
    }

    [Test]
    public static void A_model_in_which_nothing_is_seen_is_named_as_the_cause()
    {
        InvoiceModel blind = new([new("all", Monthly) { Counted = new(0, 0) }]);
        Assert.Contains(
            "In the model no default",
            Assert.Throws<InputException>(() => TradeCredit.Infer(blind, [new ClaimCount("2024", "all", 10, 1)])).Message
        );
    }

    [Test]
    public static void Counted_segments_are_pooled_by_their_days()
    {
        Invoice[] invoices =
        [
            .. Invoices.Select(own => own with { Amount = own.Issued.Day, Segment = "old" }),
            .. TradeCredit
                .Simulate(Monthly with { FixedGap = 3 }, 300, new(2025, 1, 1), Until)
                .Select(own => own with { Buyer = $"N{own.Buyer}", Amount = 99, Segment = "new" }),
        ];
        var apart = TradeCredit.Calibrate(invoices, new() { Until = Until });
        var whole = TradeCredit.Calibrate(invoices.Select(own => own with { Segment = null }), new() { Until = Until });
        Assert.Equal(whole.ObservationProbability, apart.ObservationProbability, 1e-12);
        Assert.Equal(whole.Counted!.StandardError, apart.Counted!.StandardError, 1e-12);
        Assert.Equal(whole.Exposure!.Quantiles, apart.Exposure!.Quantiles);
    }

    [Test(LedgerMethod.Counted)]
    [Test(LedgerMethod.Days)]
    public static void The_saved_model_and_the_series_take_the_count(LedgerMethod method)
    {
        var twin = Table.Read(Repository.Reference("credit-books/ledger-twin/ledger.csv"));
        var result = TradeCredit.Calibrate(
            twin,
            new()
            {
                Until = new(2024, 3, 26),
                Method = method,
                Detection = 0.5,
                Bootstrap = 20,
            }
        );
        var series = TradeCredit.Infer(InvoiceModel.FromJson(result.Model.ToJson()), [new ClaimCount("2024", "all", 1000, 10)]);
        Assert.Equal(0.5 + 0.5 * 0.63183589905, result.ObservationProbability, 1e-10);
        Assert.Equal(10 / result.ObservationProbability, series.Periods[0].LatentDefaults, 1e-10);
        Assert.InRange(result.ObservationProbability - result.Interval!.Lower, 0.015, 0.018);
    }

    [Test]
    public static void A_file_of_format_2_opens_whole()
    {
        var path = Repository.Reference("model-files/invoice-process-2.json");
        var model = InvoiceModel.Load(path);
        Assert.Equal(File.ReadAllText(path), model.ToJson());
        Assert.Equal(0.63183589905, model.Segments[0].Counted!.Share, 1e-10);
        Assert.Contains(
            "counted share",
            Assert
                .Throws<InputException>(() => InvoiceModel.FromJson(model.ToJson().Replace("\"share\": 0", "\"share\": 1")))
                .Message
        );
    }

    [Test]
    public static void A_mistyped_year_or_amount_and_a_late_end_are_named()
    {
        Invoice[] sound = [.. Invoices.Select(own => own with { Amount = 100 })];
        string Doubt(Invoice changed, LedgerOptions options) =>
            string.Concat(
                TradeCredit
                    .Calibrate([.. sound[..7], changed, .. sound[8..]], options)
                    .Warnings.Select(warning => warning.Message)
            );
        Assert.Contains("row 8, of 1922", Doubt(sound[7] with { Issued = new(1922, 5, 1), Due = new(1922, 6, 1) }, Counting));
        Assert.Contains("row 8 makes", Doubt(sound[7] with { Amount = 1e7 }, Counting));
        Assert.Contains("days before the end of observation", Doubt(sound[7], Counting with { Until = Until.AddYears(1) }));
    }

    [Test]
    public static void Buyers_who_left_are_warned_of_until_each_of_their_segments_has_the_date()
    {
        DateOnly left = new(2022, 12, 31);
        var churned = Invoices.Where(own => own.Buyer[^1] > '2' || own.Issued <= left).ToArray();
        IEnumerable<Invoice> In(string segment, bool hasEnds) =>
            churned.Select(own => own with { Segment = segment, Ended = hasEnds && own.Buyer[^1] <= '2' ? left : null });
        var (sound, half) = (
            TradeCredit.Calibrate([.. In("a", true), .. In("b", true)], Counting),
            TradeCredit.Calibrate([.. In("a", true), .. In("b", false)], Counting)
        );
        Assert.Empty(sound.Warnings);
        Assert.Contains("So 90 buyers with one", half.Warnings[0].Message);
        Assert.StartsWith("In the segment 'b': More buyers have long been silent", half.Warnings[1].Message);

        // The second segment is a copy of the first, and so adds nothing to what is known.
        Assert.Equal(sound.Segments[0].Counted!.StandardError, sound.Counted!.StandardError, 1e-12);
    }

    [Test(10, true)]
    [Test(5000, false)]
    public static void Payments_that_are_missing_are_warned_of_where_they_matter(int every, bool warns)
    {
        var result = TradeCredit.Calibrate(
            Invoices.Select((own, row) => own with { Paid = row % every == 2 ? null : own.Due }),
            Counting
        );
        Assert.Equal(warns, result.Warnings.Any(warning => warning.Message.Contains("the first in row 3. Had they been paid")));
    }

    [Test]
    public static void The_series_is_shifted_back_by_the_lag_and_smoothed()
    {
        // One term of 60 days that never overlaps has a lag of 30.
        InvoiceModel model = new([new("all", new(2, 0, null, [new(60, 1)]))]);
        double[] claims = [10, 40, 10, 10, 70];
        var counts = claims.Select((count, k) => new ClaimCount($"{k + 1}", "retail", 1000, count)).ToArray();
        var periods = TradeCredit.Series(model, counts, new() { PeriodDays = 90, Smooth = 3 }).Periods;
        static double?[] Rounded(IEnumerable<double?> figures) =>
            [.. figures.Select(figure => figure is { } some ? Math.Round(some, 5) : (double?)null)];
        Assert.Equal([40, 60, 20, 60, null], Rounded(periods.Select(period => period.ShiftedDefaults)));
        Assert.Equal([null, 0.04, 0.04667, null, null], Rounded(periods.Select(period => period.SmoothedRate)));
        Assert.All(TradeCredit.Infer(model, counts).Periods, period => Assert.Null(period.ShiftedRate));
        Assert.Contains(
            "odd number",
            Assert.Throws<InputException>(() => TradeCredit.Series(model, counts, new() { Smooth = 4 })).Message
        );
    }

    [Test("B,2024-05-01,2024-05-31,7,2024-04-30", "column 'paid': '2024-04-30' is before the invoice's issue on 2024-05-01")]
    [Test("B,2024-05-01,2024-05-31,-7,", "column 'amount': '-7' is not an invoice's amount")]
    public static void A_bad_payment_or_amount_is_refused_with_its_row(string row, string cause) =>
        Run.On(Ledger + row, "credit", "latent", "{}", "--until", "2024-12-31", "--amount", "amount", "--paid-date", "paid")
            .Refused("row 4 (line 5)", cause, "--drop-invalid");

    [Test("2024-01-31", "counted", "needs two buyers")]
    [Test("2024-12-31", "days", "counted method alone")]
    [Test("2024-12-31", "mlml", "counted method alone")]
    public static void A_count_that_cannot_be_made_is_refused(string until, string method, string cause) =>
        Run.On(Ledger, "credit", "latent", "{}", "--until", until, "--amount", "amount", "--method", method).Refused(cause);
}
