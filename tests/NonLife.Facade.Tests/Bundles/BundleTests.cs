using NonLife.Bundles;
using NonLife.Data;
using NonLife.Examples;
using NonLife.Statistics;

namespace NonLife.Facade.Tests;

public static class BundleTests
{
    [Test]
    public static void The_errors_on_large_counts_do_not_depend_on_rounding()
    {
        var options = BundleSamples.Options with { Risks = ["water_paid"] };
        double[] Errors(Table panel) =>
            [
                .. Bundle
                    .Fit(panel, options)
                    .Model.Risks[0]
                    .Trees.SelectMany(tree => tree.Parameters)
                    .Select(own => own.StandardError!.Value),
            ];
        var reversed = BundleSamples.Panel.Select(Enumerable.Range(0, BundleSamples.Panel.RowCount).Reverse());
        Assert.All(Errors(BundleSamples.Panel).Zip(Errors(reversed)), pair => Assert.Equal(1, pair.First / pair.Second, 0.003));
    }

    [Test]
    public static void The_example_charges_a_known_policy_for_its_experience_and_a_new_one_the_a_priori_premium()
    {
        var prices = Renewing.Run();
        Assert.Equal([6, 0], prices.Policies.Select(policy => policy.HistoryPeriods));
        Assert.NotEqual(1, prices.Policies[0].ExperienceFactor!.Value, 0.01);
        Assert.Equal(1, prices.Policies[1].ExperienceFactor);
        Assert.Empty(prices.Warnings);

        var (price, forecast) = (prices.Policies[0], prices.Forecast(0));
        Assert.Equal(price.Premium, forecast.Premium(5000));
        Assert.Equal(price.Means[1], forecast.Probabilities(1).Select((chance, count) => chance * count).Sum(), 1e-10);
        Assert.Equal(1 - forecast.TotalClaims()[0], forecast.Exceedance(0), 1e-9);
        Assert.Equal(forecast.Premium(5000, 30_000), forecast.Distribution(30_000).Layer(5000, 30_000), 1e-4 * price.Premium);
    }

    [Test]
    public static void Design_C1_gives_the_reference_margins_from_a_formula_for_each_risk()
    {
        var json = Run.Of([
            .. BundleSamples.FitCommand(Repository.Reference("bundles/f-design-c1/panel.csv"), "y1,y2,y3"),
            "--formula",
            "x1_1+x2_1; x1_2+x2_2; x1_3+x2_3",
            "--margins",
            "poisson",
            "--json",
        ]).Json;
        var risk = json["risks"]![1]!;
        Assert.Equal(
            ("y2", "poisson", "gumbel", 180),
            (
                (string)risk["name"]!,
                (string)risk["margin"]!,
                (string)risk["trees"]![0]!["family"]!,
                (int)risk["trees"]![0]!["rotation"]!
            )
        );
        Assert.Equal(0.498719475726, (double)risk["parts"]![0]!["coefficients"]![1]!["value"]!, 1e-4);
        Assert.Equal(2.5036, (double)risk["trees"]![0]!["parameters"]![0]!, 1e-3);
        Assert.Equal(0.8, (double)json["correlation"]![1]![2]!, 0.05);
    }

    [Test]
    public static void The_fund_goes_through_fit_hold_out_and_pricing()
    {
        using var folder = new Folder();
        var path = Repository.RealData("lgpif-panel.csv");
        var fit = Run.Of([
            .. BundleSamples.FitCommand(path, "n_water,n_fire,n_other"),
            .. "--formula city+county+school+town+village+ac05+ac10+ac15+ln_coverage --one-formula ln_coverage --holdout 2010 --json".Split(
                ' '
            ),
            .. "--amounts amount_water,amount_fire,amount_other --save".Split(' '),
            folder["model.json"],
        ]).Json;
        Assert.Equal(-6360.44114293, (double)fit["logLikelihood"]!, 0.01);
        Assert.Equal(0.649653172811, (double)fit["holdout"]!["models"]![0]!["meanScores"]!["rankedProbability"]!, 5e-4);
        Assert.Equal(0.448137792837, (double)fit["holdout"]!["contests"]![0]!["gini"]!, 0.002);
        Assert.Equal(0.132860053726, (double)fit["holdout"]!["contests"]![4]!["gini"]!, 0.002);

        var next = folder.Write(
            "next.csv",
            string.Join("\n", File.ReadLines(path).Where(line => line.Split(',')[1] is "year" or "2010"))
        );
        var prices = Run.Of(
            "bundle",
            "price",
            folder["model.json"],
            path,
            next,
            "--fixed-costs",
            "--deductible",
            "20000",
            "--retain",
            "0.5",
            "--json"
        ).Json;
        Assert.Equal(4224.64153474, (double)prices["policies"]![0]!["premium"]!, 8.0);
        Assert.Equal(518_926.46446, (double)prices["retention"]!["standardDeviation"]!, 1000.0);
    }

    [Test]
    public static void The_order_of_the_rows_and_the_style_of_the_periods_change_nothing()
    {
        var lines = File.ReadAllLines(Repository.Example("panel.csv"));
        var dated = lines[1..].Reverse().Select(line => line.Insert(9, "-07-01"));
        var fit = Bundle.Fit(
            Samples.Csv(string.Join("\n", dated.Prepend(lines[0]))),
            BundleSamples.Options with
            {
                Holdout = "2025-07-01",
            }
        );
        Assert.Equal(BundleSamples.Validated.Model.Score.LogLikelihood, fit.Model.Score.LogLikelihood, 1e-5);
        Assert.Equal(
            BundleSamples.Validated.Holdout!.Models[0].Randomised.Test.Statistic,
            fit.Holdout!.Models[0].Randomised.Test.Statistic,
            1e-6
        );
    }

    [Test]
    public static void A_year_that_no_policy_has_is_a_gap()
    {
        var years = BundleSamples.Panel.GetNumbers("year");
        var fit = Bundle.Fit(BundleSamples.Panel.Where(row => years[row] % 2 == 0), BundleSamples.Options);
        Assert.All(fit.Model.Risks, risk => Assert.Empty(risk.Trees));
        Assert.Contains("two periods in a row", fit.Warnings[0].Message);
    }

    [Test]
    public static void A_history_that_does_not_reach_the_price_is_warned_of()
    {
        string Warning(params object[][] rows) =>
            Assert
                .Single(
                    Bundle
                        .Price(
                            BundleSamples.Validated.Model,
                            BundleSamples.Panel,
                            Table.FromObjects(
                                rows.Select(row => new
                                {
                                    Policy = (string)row[0],
                                    Year = (int)row[1],
                                    Kind = "shop",
                                    Value = 400,
                                })
                            )
                        )
                        .Warnings
                )
                .Message;

        Assert.Contains("lacks the period just before", Warning(["P001", 2027]));
        Assert.Contains("Only the periods before it count", Warning(["P001", 2024]));
        Assert.Contains("no such policy", Warning(["1", 2026]));
    }

    [Test]
    public static void Exposure_scales_the_a_priori_premium_and_simulation_gives_its_mean()
    {
        var rows = Enumerable
            .Range(0, 4000)
            .Select(n => new
            {
                Policy = n,
                Year = 2024,
                Months = 1 + n % 12,
                Claims = n % 12 > 5 ? n % 3 : 0,
            })
            .ToArray();
        var model = Bundle
            .Fit(
                rows,
                new()
                {
                    Policy = "policy",
                    Period = "year",
                    Risks = [new("claims") { Exposure = "months", Margins = [Margins.Poisson] }],
                }
            )
            .Model;
        var prices = Bundle.Price(model, rows, [new { Policy = 1, Months = 13 }]);
        Assert.Equal(13.0 * rows.Sum(row => row.Claims) / rows.Sum(row => row.Months), prices.Policies[0].Premium, 1e-9);
        Assert.Equal(rows.Sum(row => row.Claims), model.Simulate(Table.FromObjects(rows))[0].Sum(), 4 * Math.Sqrt(2000));
    }

    [Test]
    public static void Risks_too_rare_to_coincide_are_taken_as_independent()
    {
        var rows = Enumerable
            .Range(0, 3000)
            .Select(n => new
            {
                Policy = n,
                Year = 2024,
                A = n % 300 == 0 ? 1 : 0,
                B = n % 300 == 1 ? 1 : 0,
                C = n % 2,
            });
        var model = Bundle
            .Fit(
                rows,
                new()
                {
                    Policy = "policy",
                    Period = "year",
                    Risks = ["a", "b", "c"],
                }
            )
            .Model;
        Assert.Equal((0, null), (model.Correlation[0][1], model.CorrelationErrors[0][1]));
        Assert.Contains(model.Warnings, warning => warning.Message.Contains("'A' and 'B' both have claims in 0 of the rows"));
    }

    [Test]
    public static void Blank_amounts_without_claims_are_zero_and_exposure_moves_the_odds_of_an_amount()
    {
        var rows = Enumerable
            .Range(0, 600)
            .Select(n => new
            {
                Policy = n,
                Year = 2024,
                Share = 1.0,
                Claims = n % 3 / 2,
                Paid = n % 3 == 2 ? 100.0 + n % 2 * 200 : (double?)null,
                Other = n % 4 / 3 * (50.0 + n % 8),
            })
            .ToArray();
        RiskOptions[] risks =
        [
            new("claims") { Amount = "paid", Margins = [Margins.Poisson] },
            new("other") { Exposure = "share", Margins = [Margins.ZeroGamma] },
        ];
        var model = Bundle
            .Fit(
                rows,
                new()
                {
                    Policy = "policy",
                    Period = "year",
                    Risks = risks,
                    DropIncomplete = true,
                }
            )
            .Model;
        PolicyPrice Price(params double[] costs) =>
            Bundle.Price(model, rows, [new { Policy = 1, Share = 0.3 }], new() { Costs = costs }).Policies[0];
        Assert.Equal(55.0 / 11, Price().Means[1], 1e-4);
        Assert.Equal(200.0 / 3 + 5, Price().Premium, 1e-4);
        Assert.Equal(900.0 / 3 + 5, Price(900).Premium, 1e-4);
        Assert.Equal("Costs", Assert.Throws<InputException>(() => Price(900, 900)).Setting);
    }

    [Test]
    public static void Dates_of_renewal_that_differ_by_policy_are_refused()
    {
        var rows = Enumerable
            .Range(0, 60)
            .Select(n => new
            {
                Policy = n / 3,
                Start = new DateOnly(2020 + n % 3, 1 + n / 30 * 6, 1),
                Claims = n % 2,
            });
        Assert.Contains(
            "such as its year",
            Assert
                .Throws<InputException>(() =>
                    Bundle.Fit(
                        rows,
                        new()
                        {
                            Policy = "policy",
                            Period = "start",
                            Risks = ["claims"],
                        }
                    )
                )
                .Message
        );
    }

    [Test]
    public static void An_extreme_history_and_a_policy_with_a_leading_zero_are_warned_of()
    {
        var past = new
        {
            Policy = "7",
            Year = 2025,
            Kind = "shop",
            Value = 400,
            Water = 0,
            Fire = 25,
            Theft = 0,
        };
        var prices = Bundle.Price(
            BundleSamples.Validated.Model,
            [past],
            [past with { Year = 2026 }, past with { Policy = "007", Year = 2026 }]
        );
        Assert.Contains(prices.Warnings, warning => warning.Message.Contains("such as row 1, 'fire'"));
        Assert.Contains(prices.Warnings, warning => warning.Message.Contains("'7' and '007'"));
    }

    [Test]
    public static void A_saved_model_opens_whole_and_prices_to_the_last_bit()
    {
        var model = BundleSamples.Validated.Model;
        var loaded = BundleModel.FromJson(model.ToJson());
        Assert.Equal(model.ToJson(), loaded.ToJson());
        Assert.Equal(
            BundleSamples.Price(model).Policies.Select(policy => policy.Premium),
            BundleSamples.Price(loaded).Policies.Select(policy => policy.Premium)
        );
    }

    [Test]
    public static void A_file_of_format_1_opens_whole()
    {
        var path = Repository.Reference("model-files/bundle-1.json");
        var model = BundleModel.Load(path);
        Assert.Equal(File.ReadAllText(path), model.ToJson());

        // A new office's Poisson mean, from the file's own coefficients.
        var fire = model.Risks[1].Parts[0].Coefficients;
        var price = Bundle
            .Price(
                model,
                BundleSamples.Panel,
                Table.FromObjects([
                    new
                    {
                        Policy = "new",
                        Kind = "office",
                        Value = 500,
                    },
                ])
            )
            .Policies[0];
        Assert.Equal(Math.Exp(fire[0].Value) * Math.Pow(500, fire[3].Value), price.Means[1], 1e-12);
    }

    [Test("\"frank\"", "\"plackett\"", "'plackett' is not built in")]
    [Test("\"rotation\": 0", "\"rotation\": 45", "rotation")]
    [Test("\"poisson\"", "\"zip\"", "other parts")]
    [Test("\"kind=shop\"", "\"kind=store\"", "should list")]
    [Test("\"count\": 12", "\"count\": 0", "no length")]
    [Test("        1,\n", "        0.5,\n", "positive definite")]
    public static void A_damaged_file_is_refused(string original, string replacement, string cause)
    {
        var json = File.ReadAllText(Repository.Reference("model-files/bundle-1.json"))
            .Replace(original, replacement, StringComparison.Ordinal);
        Assert.Contains(cause, Assert.Throws<InputException>(() => BundleModel.FromJson(json)).Message);
    }
}
