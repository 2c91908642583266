using NonLife.Bundles;
using NonLife.Data;
using NonLife.Mixtures;
using NonLife.Models.Bundles;
using NonLife.Statistics;
using Bundle = NonLife.Bundles.Bundle;

namespace NonLife.Facade.Tests;

public static class BundleClaimSizeTests
{
    private static readonly Table Few = BundleSamples.Renewals.Where(row => row < 12);

    private static BundlePrices Price(RenewalOptions options, BundleModel? model = null) =>
        Bundle.Price(model ?? BundleSamples.Validated.Model, BundleSamples.Panel, Few, options);

    [Test]
    public static void The_example_finds_its_lognormal_sizes_which_keep_the_mean_and_raise_a_high_layer()
    {
        foreach (var spread in BundleSamples.Validated.Model.Risks.Select(risk => risk.Cost!.Spread!))
        {
            Assert.Equal(SizeFamily.Lognormal, spread.Family);
            Assert.Equal(0.6, spread.Parameter, 3 * spread.StandardError!.Value);
        }

        RenewalOptions layer = new() { Deductible = 20_000 };
        var (varying, constant) = (Price(layer), Price(layer with { FixedCosts = true }));
        foreach (var (own, other) in varying.Policies.Zip(constant.Policies))
        {
            Assert.Equal(other.ExpectedCost, own.ExpectedCost, 1e-8);
            Assert.True(own.Premium > other.Premium && own.Variance > other.Variance);
        }

        var (price, forecast) = (varying.Policies[0], varying.Forecast(0));
        Assert.Equal(price.Premium, forecast.Premium(20_000));
        Assert.Equal(price.Premium, forecast.Distribution().Layer(20_000, double.PositiveInfinity), 1e-3 * price.Premium);
        Assert.Equal(1 - forecast.TotalClaims()[0], forecast.Exceedance(0), 1e-5);
    }

    [Test]
    public static void Sizes_that_neither_family_fits_are_named_by_their_layer()
    {
        // Most claims are small, and one in ten is a total loss of one amount.
        var rows = Enumerable
            .Range(0, 3000)
            .Select(n => new
            {
                Policy = n,
                Year = 2024,
                Claims = n % 2,
                Paid = n % 2 * (n % 20 == 1 ? 50_000.0 : 500 + n % 7 * 100),
            });
        var fit = Bundle.Fit(
            rows,
            new()
            {
                Policy = "policy",
                Period = "year",
                Risks = [new("claims") { Amount = "paid", Margins = [Margins.Poisson] }],
            }
        );
        Assert.Equal(rows.Sum(row => row.Paid), fit.Selections[0].SizeLayers.Sum(layer => layer.Observed), 1e-3);
        Assert.Contains(fit.Warnings, warning =>
            warning.Message.StartsWith("The claim sizes of 'paid' miss", StringComparison.Ordinal)
        );
    }

    [Test]
    public static void A_renewal_that_carries_the_variance_is_named()
    {
        var renewals = Table.FromObjects(
            Enumerable
                .Range(0, 40)
                .Select(n => new
                {
                    Policy = $"new {n}",
                    Kind = "shop",
                    Value = n == 7 ? 4e6 : 400,
                })
        );
        var prices = Bundle.Price(BundleSamples.Validated.Model, BundleSamples.Panel, renewals);
        Assert.Contains(prices.Warnings, warning =>
            warning.Message.StartsWith("The renewal in row 8 has", StringComparison.Ordinal)
        );
    }

    [Test]
    public static void Prices_do_not_depend_on_the_threads()
    {
        RenewalOptions options = new() { Deductible = 3000, ClaimLimit = "8000" };
        double[] Premiums(int threads) =>
            [
                .. BundleSamples
                    .Price(BundleSamples.Validated.Model, options with { Threads = threads })
                    .Policies.Select(policy => policy.Premium),
            ];
        Assert.Equal(Premiums(1), Premiums(3));
    }

    [Test]
    public static void Terms_of_a_claim_apply_to_fixed_costs_with_a_warning()
    {
        var prices = Price(
            new()
            {
                Costs = [900, 5000, 100],
                ClaimDeductible = "400",
                ClaimLimit = "2000",
                Deductible = 700,
            }
        );
        Assert.Equal(
            Price(new() { Costs = [500, 1600, 0], Deductible = 700 }).Policies.Select(policy => policy.Premium),
            prices.Policies.Select(policy => policy.Premium)
        );
        Assert.Contains(prices.Warnings, warning => warning.Message.Contains("costs its mean exactly"));
    }

    [Test]
    public static void A_severity_model_gives_each_policy_its_own_claims()
    {
        using var folder = new Folder();
        var losses = Enumerable
            .Range(1, 200)
            .Select(n => new { Kind = n % 2 == 0 ? "shop" : "office", Loss = 100.0 * n * (1 + n % 2) });
        var severity = Severity
            .Fit(
                Table.FromObjects(losses),
                new()
                {
                    Loss = "loss",
                    Formula = "kind",
                    Experts = [Families.Lognormal],
                    Components = 1,
                }
            )
            .Model;
        severity.Save(folder["sizes.json"]);
        var next = folder.Write("next.csv", "policy,kind,value,own\nP001,shop,400,500\nP002,office,400,500");
        var layers = Run.Of(
            "severity",
            "price",
            folder["sizes.json"],
            next,
            "--deductibles",
            "500",
            "--increased-limits",
            "500,9000",
            "--limit",
            "9000",
            "--json"
        ).Json;
        var prices = Run.Of([
            .. BundleSamples.PriceCommand(next),
            "--severity",
            folder["sizes.json"],
            .. "--claim-deductible own --claim-limit 9000 --counted-above 500 --json".Split(' '),
        ]).Json;
        foreach (var (policy, row) in prices["policies"]!.AsArray().Zip(layers["rows"]!.AsArray()))
        {
            var paid = (double)row!["limits"]![1]!["limitedMean"]! - (double)row["limits"]![0]!["limitedMean"]!;
            var counted = (double)row["claimProbabilities"]![0]!;
            Assert.Equal(
                paid / counted * policy!["means"]!.AsArray().Sum(mean => (double)mean!),
                (double)policy["premium"]!,
                1e-6
            );
        }

        Run.Of([.. BundleSamples.PriceCommand(next), "--severity", folder["sizes.json"], "--counted-above", "own"])
            .Refused("never counted");
        Run.Of([.. BundleSamples.PriceCommand(next), "--severity", folder["sizes.json"], "--costs", "5"]).Refused("but not both");
        Run.Of([.. BundleSamples.PriceCommand(next), "--severity", $"{folder["sizes.json"]},{folder["sizes.json"]}"])
            .Refused("one for each");
    }

    [Test]
    public static void Nil_claims_of_a_severity_model_cost_nothing()
    {
        static PolicyPrice WithNils(int nils)
        {
            var losses = Table.FromObjects(
                Enumerable.Range(1 - nils, 150 + nils).Select(n => new { Loss = 100.0 * Math.Max(0, n) })
            );
            var severity = Severity
                .Fit(
                    losses,
                    new()
                    {
                        Loss = "loss",
                        Experts = [Families.Lognormal],
                        Components = 1,
                    }
                )
                .Model;
            return Price(new() { Severity = [severity], ClaimLimit = "9000" }).Policies[0];
        }

        Assert.Equal(0.75, WithNils(50).Premium / WithNils(0).Premium, 1e-6);
    }

    [Test]
    public static void A_file_has_the_lowest_version_that_holds_it_and_one_with_sizes_opens_whole()
    {
        Assert.Contains("\"version\": 1", BundleModel.Load(Repository.Reference("model-files/bundle-1.json")).ToJson());
        var path = Repository.Reference("model-files/bundle-sizes-2.json");
        var model = BundleModel.Load(path);
        Assert.Equal(File.ReadAllText(path), model.ToJson());
        Assert.Contains("\"version\": 2", model.ToJson());

        // A new policy's compound Poisson moments, from the file's own numbers. Its trend runs one period on.
        var (mean, cost) = (model.Risks[0].Parts[0].Coefficients, model.Risks[0].Cost!);
        var (claims, size) = (400 * Math.Exp(mean[0].Value + mean[1].Value), Math.Exp(cost.Coefficients[0].Value));
        var price = Bundle.Price(model, BundleSamples.Panel, Table.FromObjects([new { Policy = "new", Value = 400 }])).Policies[
            0
        ];
        Assert.Equal(1, price.ExpectedCost / (claims * size), 1e-10);
        Assert.Equal(1, price.Variance / (claims * size * size * Math.Exp(Math.Pow(cost.Spread!.Parameter, 2))), 1e-9);
        Assert.Throws<InputException>(() =>
            BundleModel.FromJson(
                model.ToJson().Replace("\"nilProbability\": 0", "\"nilProbability\": 1", StringComparison.Ordinal)
            )
        );
    }

    [Test]
    public static void The_funds_layers_lie_near_those_of_its_history()
    {
        var panel = Table.Read(Repository.RealData("lgpif-panel.csv"));
        var years = panel.GetNumbers("year");
        var (history, renewals) = (panel.Where(row => years[row] < 2010), panel.Where(row => years[row] == 2010));
        string[] perils = ["water", "fire", "other"];
        var model = Bundle
            .Fit(
                history,
                new()
                {
                    Policy = "policy",
                    Period = "year",
                    Risks = [.. perils.Select(peril => new RiskOptions($"n_{peril}") { Amount = $"amount_{peril}" })],
                    Formula = "city + county + school + town + village + ln_coverage + log(deductible)",
                }
            )
            .Model;
        Assert.All(model.Risks.Zip([1.86, 1.61, 1.59]), risk =>
            Assert.Equal(risk.Second, risk.First.Cost!.Spread!.Parameter, 0.005)
        );
        var amounts = perils.Select(peril => history.GetNumbers($"amount_{peril}")).ToArray();
        var totals = Enumerable.Range(0, history.RowCount).Select(row => amounts.Sum(peril => peril[row])).ToArray();
        double Premium(RenewalOptions terms) =>
            Bundle.Price(model, history, renewals, terms).Policies.Sum(policy => policy.Premium);
        Assert.Equal(1, Premium(new() { Deductible = 100_000 }) / (totals.Sum(total => Math.Max(0, total - 100_000)) / 4), 0.15);
        Assert.Equal(1, Premium(new() { Limit = 10_000 }) / (totals.Sum(total => Math.Min(total, 10_000)) / 4), 0.1);
    }
}
