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
                .Select(k => (k, Loss: k < 200 ? 0 : Distribution.quantile(GroundUp, (k - 199.5) / 1800)))
                .Select(claim =>
                {
                    var occurred = new DateOnly(2023, 1, 1).AddDays(claim.k * 37 % 1000);
                    return new Claim(occurred, occurred.AddDays(1 + (claim.k * 13 % 90)), claim.Loss, deductible);
                })
        ),
    ];

    private static MixtureModel Fit(SeverityOptions columns) =>
        Severity
            .Fit(
                Table.FromObjects(Claims),
                columns with
                {
                    Deductible = "deductible",
                    Components = 1,
                    Experts = [Families.Lognormal],
                }
            )
            .Model;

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
            new()
            {
                Severity = Fit(amount == "loss" ? new() { Loss = amount } : new() { Payment = amount }),
                CountedAbove = countedAbove,
            }
        );
        foreach (var (row, deductible) in prices.Rows.Zip([100.0, 2500.0]))
        {
            var share = countedAbove == "0" ? 1 - NilShare : Math.Exp(-GroundUp.LogSurvival(deductible));
            Assert.Equal(1, row.Severity!.Value / (share * Layer(deductible)), 0.01);
        }

        Assert.Contains(prices.Warnings, warning => warning.Message.Contains("% of its claims"));
        Assert.Contains(prices.Warnings, warning => warning.Message.Contains("lacks 'vehicle'"));
    }

    [Test]
    public static void A_reserve_has_fewer_payments_under_a_higher_deductible()
    {
        var total = Ibnr.Estimate(
            Table.FromObjects(Claims),
            Samples.Delays with
            {
                Formula = "",
                Components = 1,
                Starts = 1,
                Severity = Fit(new() { Payment = "payment" }),
            }
        ).Total;
        Assert.Equal(1, total.Reserve!.Value / total.Ibnr / ((1 - NilShare) * (Layer(100) + Layer(2500)) / 2), 0.01);
    }

    private sealed record Claim(DateOnly Occurred, DateOnly Reported, double Loss, double Deductible)
    {
        public double Payment => Math.Max(0, Loss - Deductible);
    }
}
