using NonLife.Data;
using NonLife.Mixtures;
using NonLife.Statistics;
using NonLife.Tariffs;

namespace NonLife.Facade.Tests;

/// <summary>Claims that paid nothing, since they were nil or lay under their deductible, in a premium and in a reserve.</summary>
public static class NilClaimTests
{
    private const double NilShare = 0.1;

    private static readonly IDistribution GroundUp = Families.Lognormal.Create([7.0, 1.0]);

    /// <summary>Every ground-up claim is listed. Under each deductible the losses are evenly spaced quantiles, so no figure has sampling error.</summary>
    private static readonly Claim[] Claims =
    [
        .. new[] { 100.0, 2500.0 }.SelectMany(deductible =>
            Enumerable
                .Range(0, 2000)
                .Select(k => new Claim(k < 200 ? 0 : Distribution.quantile(GroundUp, (k - 199.5) / 1800), deductible))
        ),
    ];

    private static MixtureModel Fit(string amount)
    {
        SeverityOptions options = new()
        {
            Deductible = "deductible",
            Components = 1,
            Experts = [Families.Lognormal],
        };
        return Severity
            .Fit(Table.FromObjects(Claims), amount == "loss" ? options with { Loss = amount } : options with { Payment = amount })
            .Model;
    }

    private static double Layer(double deductible) => Layers.expected(GroundUp, deductible, double.PositiveInfinity);

    [Test("loss", "0")]
    [Test("payment", "0")]
    [Test("loss", "deductible")]
    [Test("payment", "deductible")]
    public static void A_premium_takes_off_a_loss_under_the_deductible_once(string amount, string countedAbove)
    {
        var prices = Tariff.Price(
            TariffModel.Load(Repository.Example("tariff.model.json")),
            Samples.Csv("exposure,age,region,vehicle,make,deductible\n1,40,city,car,M18,100\n1,40,city,car,M18,2500"),
            new() { Severity = Fit(amount), CountedAbove = countedAbove }
        );
        foreach (var (row, deductible) in prices.Rows.Zip([100.0, 2500.0]))
        {
            var share = countedAbove == "0" ? 1 - NilShare : Math.Exp(-GroundUp.LogSurvival(deductible));
            Assert.Equal(1, row.Severity!.Value / (share * Layer(deductible)), 0.01);
        }

        Assert.Contains(prices.Warnings, warning => warning.Message.Contains("% of its claims"));
        Assert.Contains(prices.Warnings, warning => warning.Message.Contains("lacks 'vehicle'"));
    }

    [Test("loss")]
    [Test("payment")]
    public static void A_reserve_has_fewer_payments_under_a_higher_deductible(string amount) =>
        Assert.Equal(1, CostInReserve(Claims, amount, null) / ((1 - NilShare) * (Layer(100) + Layer(2500)) / 2), 0.01);

    [Test]
    public static void A_reserve_under_another_deductible_has_that_deductibles_payments() =>
        Assert.Equal(1, CostInReserve(Claims, "loss", "100") / ((1 - NilShare) * Layer(100)), 0.01);

    [Test]
    public static void A_reserve_from_a_file_without_nil_claims_takes_none_off() =>
        Assert.Equal(
            1,
            CostInReserve(Claims.Where(claim => claim is { Deductible: 100, Payment: > 0 }), "payment", null)
                / (Layer(100) / Math.Exp(GroundUp.LogSurvival(100))),
            0.01
        );

    [Test("region", "deductible", "which the frequency does not depend on")]
    [Test("deductible", "100", "taken off twice")]
    [Test("deductible", "deductible", null)]
    [Test("region", "100", null)]
    public static void Counts_above_a_deductible_must_suit_the_frequency(string rated, string countedAbove, string? doubt)
    {
        var doubts = ClaimSizes.CountingDoubts(Samples.Claims, [rated], "deductible", countedAbove).ToArray();
        Assert.Equal(doubt is null ? 0 : 1, doubts.Length);
        Assert.All(doubts, warning => Assert.Contains(doubt!, warning.Message));
    }

    /// <summary>Each loss is listed on the same three days, so the unreported claims are like the reported ones.</summary>
    private static double CostInReserve(IEnumerable<Claim> claims, string amount, string? deductible)
    {
        var rows = claims.SelectMany(claim =>
            Enumerable.Range(0, 3).Select(k => claim.On(new DateOnly(2025, 6, 1).AddDays(80 * k), 5 + (20 * k)))
        );
        var options = Samples.Delays with
        {
            Formula = "",
            Components = 1,
            Starts = 1,
            Calendar = CalendarMode.None,
            Severity = Fit(amount),
            Deductible = deductible,
        };
        var total = Ibnr.Estimate(Table.FromObjects(rows), options).Total;
        return total.Reserve!.Value / total.Ibnr;
    }

    private sealed record Claim(double Loss, double Deductible, DateOnly Occurred = default, DateOnly Reported = default)
    {
        public double Payment => Math.Max(0, Loss - Deductible);

        public Claim On(DateOnly occurred, int delay) => this with { Occurred = occurred, Reported = occurred.AddDays(delay) };
    }
}
