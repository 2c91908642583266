using System.Text.Json;
using NonLife.Bundles;
using NonLife.Data;
using NonLife.Mixtures;
using NonLife.Statistics;
using NonLife.Tariffs;

namespace NonLife.Examples;

/// <summary>The examples in the doc comments of these entry points, which the tests run.</summary>
public static class PricingCalls
{
    public static object? SeverityFit()
    {
        var options = new SeverityOptions
        {
            Loss = "loss",
            Deductible = "deductible",
            Limit = "limit",
            Components = 2,
        };
        var fit = Severity.Fit(Table.Read("docs/examples/claims.csv"), options);
        return fit;
    }

    public static object? SeverityOfRecords(IEnumerable<double> amounts)
    {
        var fit = Severity.Fit(amounts.Select(amount => new LossRecord(amount, Deductible: 250)), new() { Components = 1 });
        return fit;
    }

    public static object? SeverityPrices()
    {
        var model = MixtureModel.Load("docs/examples/severity.model.json");
        var prices = Severity.Price(
            model,
            Table.Read("docs/examples/profiles.csv"),
            new() { Deductibles = [500, 1000], Levels = [0.99] }
        );
        return prices;
    }

    public static object? SeverityPricesOfRecords()
    {
        var model = MixtureModel.Load("docs/examples/severity.model.json");
        var prices = Severity.Price(model, [new { Vehicle = "van", Deductible = 500 }], new() { IncreasedLimits = [100_000] });
        return prices;
    }

    public static object? SeverityScorer()
    {
        var scorer = Severity.Prepare<Dictionary<string, object>>(MixtureModel.Load("docs/examples/severity.model.json"));
        var quote = scorer.Quote(
            new()
            {
                ["vehicle"] = "van",
                ["deductible"] = 500,
                ["limit"] = 50_000,
            }
        );
        return quote;
    }

    public static object? CensoredFit()
    {
        var columns = new BoundColumns(Lower: "loss", Upper: "loss", WindowLower: "deductible");
        var fit = Mixture.Fit(Table.Read("docs/examples/claims.csv"), columns, new() { Components = 1 });
        return fit;
    }

    public static object? CensoredFitOfRecords()
    {
        var days = Enumerable.Range(1, 50).Select(day => new CensoredValue(Lower: day, Upper: day + 1));
        var fit = Mixture.Fit(days, new() { Components = 1 });
        return fit;
    }

    public static object? JointFit()
    {
        var options = new JointOptions
        {
            Responses = [JointResponse.Of("water", Families.Poisson)],
            Components = 2,
            Starts = 1,
        };
        var fit = JointMixture.Fit(Table.Read("docs/examples/panel.csv"), options);
        return fit;
    }

    public static object? JointPredictions()
    {
        var model = JointModel.Load("docs/examples/joint.model.json");
        var predictions = JointMixture.Predict(model, Table.Read("docs/examples/policies.csv"), new() { Given = ["water"] });
        return predictions;
    }

    public static object? JointDraws()
    {
        var model = JointModel.Load("docs/examples/joint.model.json");
        var draws = JointMixture.Simulate(model, Table.Read("docs/examples/policies.csv"), new() { Draws = 100 });
        return draws;
    }

    public static object? TariffFit()
    {
        var fit = Tariff.Fit(Table.Read("docs/examples/motor.csv"), new() { Formula = "spline(age, 3) + region + vehicle" });
        return fit;
    }

    public static object? TariffPrices()
    {
        var prices = Tariff.Price(TariffModel.Load("docs/examples/tariff.model.json"), Table.Read("docs/examples/quotes.csv"));
        return prices;
    }

    public static object? TariffFitOfRecords()
    {
        var policies = Enumerable
            .Range(0, 200)
            .Select(k => new
            {
                Exposure = 1,
                Claims = k % 3,
                Amount = k % 3 * (900 + k),
                Urban = k % 2 == 0,
            });
        var fit = Tariff.Fit(policies, new() { Formula = "Urban" });
        return fit;
    }

    public static object? TariffPricesOfRecords()
    {
        var model = TariffModel.Load("docs/examples/tariff.model.json");
        var prices = Tariff.Price(
            model,
            [
                new
                {
                    Age = 45,
                    Region = "town",
                    Vehicle = "car",
                    Make = "M01",
                    Exposure = 1,
                },
            ]
        );
        return prices;
    }

    public static object? TariffScorer()
    {
        var scorer = Tariff.Prepare<JsonElement>(TariffModel.Load("docs/examples/tariff.model.json"));
        var quote = scorer.Quote(
            JsonElement.Parse("""{"age": 45, "region": "town", "vehicle": "car", "make": "M01", "exposure": 1}""")
        );
        return quote;
    }

    public static object? BundleFit()
    {
        var options = new BundleOptions
        {
            Policy = "policy",
            Period = "year",
            Risks = ["water", "fire"],
            Holdout = "2025",
        };
        var fit = Bundle.Fit(Table.Read("docs/examples/panel.csv"), options);
        return fit;
    }

    public static object? BundleFitOfRecords(IEnumerable<double> claims)
    {
        var panel = claims.Select(
            (count, k) =>
                new
                {
                    Policy = k / 6,
                    Year = 2020 + (k % 6),
                    Claims = count,
                }
        );
        var fit = Bundle.Fit(
            panel,
            new()
            {
                Policy = "Policy",
                Period = "Year",
                Risks = ["Claims"],
            }
        );
        return fit;
    }

    public static object? Renewals()
    {
        var (history, renewals) = (Table.Read("docs/examples/panel.csv"), Table.Read("docs/examples/renewals.csv"));
        var prices = Bundle.Price(BundleModel.Load("docs/examples/bundle.model.json"), history, renewals, new() { Retain = 0.6 });
        return prices;
    }

    public static object? RenewalsOfRecords()
    {
        var prices = Bundle.Price(
            BundleModel.Load("docs/examples/bundle.model.json"),
            [
                new
                {
                    Policy = "A",
                    Year = 2025,
                    Kind = "shop",
                    Value = 600,
                    Water = 2,
                    Fire = 0,
                    Theft = 1,
                },
            ],
            [
                new
                {
                    Policy = "A",
                    Year = 2026,
                    Kind = "shop",
                    Value = 620,
                },
            ]
        );
        return prices;
    }

    public static object? RenewalScorer()
    {
        var scorer = Bundle.Prepare<JsonElement, JsonElement>(BundleModel.Load("docs/examples/bundle.model.json"));
        var past = JsonElement.Parse("""{"year": 2025, "kind": "shop", "value": 600, "water": 2, "fire": 0, "theft": 1}""");
        var quote = scorer.Quote([past], JsonElement.Parse("""{"year": 2026, "kind": "shop", "value": 620}"""));
        return quote;
    }
}
