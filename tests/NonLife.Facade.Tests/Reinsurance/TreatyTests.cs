using System.Text.Json;
using System.Text.Json.Nodes;
using NonLife.Data;
using NonLife.Examples;
using NonLife.Models.Reinsurance;
using NonLife.Numerics;
using NonLife.Reinsurance;
using NonLife.Statistics;

namespace NonLife.Facade.Tests;

public static class TreatyTests
{
    [Test]
    public static void The_distribution_of_each_kind_of_part_has_the_figures_of_its_price()
    {
        var fire = Submission.Load(Repository.Example("fire.submission.json"));
        TreatyTerms treaty = new()
        {
            Layers = [fire.Treaty.Layers[0], new(5_000_000, double.PositiveInfinity)],
            QuotaShare = 0.3,
            StopLoss = new(4_000_000, 3_000_000),
        };
        var rating = Treaty.Rate(fire with { Treaty = treaty, Scenarios = 2000 });
        Assert.Equal(4, rating.Parts.Count);
        Assert.All(rating.Parts, (part, k) =>
        {
            var (price, loss) = (part.Predictive, rating.Distribution(k));
            Assert.Equal(price.StandardDeviation, loss.StandardDeviation);
            Assert.Equal(price.Tails[0].ValueAtRisk, loss.Risk(price.Tails[0].Level).ValueAtRisk);
            Assert.Equal(price.ExpectedLoss, loss.Mean, (4 * loss.MeanError) + (1e-9 * loss.Mean));
        });
    }

    [Test(0)]
    [Test(1)]
    public static void Reduce_gives_the_reference_at_every_level(int run)
    {
        using var folder = new Folder();
        var (input, expected) = (
            Reference("reduction/input.json")["runs"]![run]!,
            Reference("reduction/expected.json")["values"]![run]!
        );
        var json = Run.Of(
            "treaty",
            "reduce",
            Repository.Reference("reinsurance/reduction/claims.csv"),
            "--submission",
            $"{input["submission_date"]}",
            "--years",
            $"{input["first_year"]}..{input["last_year"]}",
            "--json",
            "--csv",
            folder["claims.csv"]
        ).Json;
        var years = json["years"]!.AsArray().ToDictionary(year => $"{year!["year"]}");
        Assert.Equal(expected["annual"]!.AsObject().Select(year => year.Key), years.Keys);
        foreach (
            var (own, actual) in years
                .Select(year => (expected["annual"]![year.Key]!, year.Value!))
                .Append((expected["period"]!, json["period"]!))
        )
        {
            foreach (
                var (key, value) in own.AsObject().Where(entry => entry.Key != "variants").Concat(own["variants"]!.AsObject())
            )
            {
                var name = actual
                    .AsObject()
                    .Select(entry => entry.Key)
                    .Single(name => JsonNamingPolicy.SnakeCaseLower.ConvertName(name) == key);
                AssertNear((double?)value, (double?)actual[name]);
            }
        }

        var rows = Table.Read(folder["claims.csv"]);
        Assert.Equal(expected["claims"]!.AsObject().Select(claim => claim.Key), rows.GetTexts("claim_id"));
        foreach (var column in rows.ColumnNames.Skip(2))
        {
            foreach (var (claim, text) in expected["claims"]!.AsObject().Zip(rows.GetTexts(column)))
            {
                AssertNear((double?)claim.Value![column], text == "" ? null : JsonSerializer.Deserialize<double>(text));
            }
        }
    }

    [Test]
    public static void Typed_valuations_reduce_alike_in_any_order()
    {
        DateOnly start = new(2020, 1, 1);
        ClaimValuation[] rows =
        [
            new("a", start, start, start, 0, 10),
            new("a", start, start, start.AddDays(1461), 10, 10, start.AddDays(1461)),
        ];
        ReductionOptions options = new()
        {
            Submission = new(2025, 1, 1),
            FirstYear = 2020,
            LastYear = 2021,
        };
        Assert.All([rows, rows.Reverse()], own =>
            Assert.Equal(
                (1, 1, 4.0),
                Treaty.Reduce(own, options).Period is var period
                    ? (period.Closed, period.ClaimFreeYears, period.PaidLag!.Value)
                    : default
            )
        );
    }

    [Test]
    public static void Exposure_gives_the_reference_prices()
    {
        var expected = Reference("exposure-profile/expected.json")["values"]!["runs"]![1]!["fine"]!;
        var json = Run.Of([
            "treaty",
            "exposure",
            Repository.Reference("reinsurance/exposure-profile/profile.csv"),
            .. "--loss-ratio 0.6 --retention 1e6 --limit 4e6 --aggregate-deductible 1e6 --reinstatements 0,1 --json".Split(' '),
        ]).Json;
        Assert.Equal(1, (double)json["expectedLoss"]! / (double)expected["expected_loss"]!, 1e-4);
        Assert.Equal(1, (double)json["initialPremium"]! / (double)expected["initial_premium"]!, 1e-4);
    }

    [Test]
    public static void An_unlimited_layer_from_nothing_takes_the_whole_loss() =>
        Assert.Equal(
            0.6,
            Treaty
                .Exposure(
                    Table.Read(Repository.Example("fire-profile.csv")),
                    new() { LossRatio = 0.6, Layer = new(0, double.PositiveInfinity) }
                )
                .Rate,
            1e-9
        );

    [Test]
    public static void The_example_burns_its_own_losses_and_moves_the_frequency_towards_them()
    {
        var (rating, table) = (Reinsuring.Run(), Table.Read(Repository.Example("fire-losses.csv")));
        var losses = table
            .GetNumbers("loss")
            .Zip(table.GetDates("occurrence_date"))
            .Where(loss => loss.Second.Year >= 2021)
            .Select(loss => loss.First)
            .ToArray();
        Assert.Equal(1.1 / 4 * losses.Sum(loss => Math.Clamp(loss - 1e6, 0, 4e6)), rating.Parts[0].BurningCost.Undeveloped, 1e-6);

        // The Poisson's mode solves y - m e^c = c / v.
        var adjustment = rating.Calibration.Features[0].Posterior.Mean;
        Assert.Equal(losses.Length - adjustment / 0.25, 32 * Math.Exp(adjustment), 0.3);
    }

    [Test]
    public static void A_model_in_CSharp_is_calibrated_and_priced_by_simulation()
    {
        var claims = Table.FromObjects(
            Enumerable.Range(0, 200).Select(n => new { Year = 2020 + n % 4, Loss = n % 5 == 0 ? 100 : 10 })
        );
        var rating = Treaty.Rate(
            new()
            {
                Date = new(2024, 7, 1),
                Years = [.. Enumerable.Range(2020, 4).Select(year => new CedentYear(year))],
                Cover = new(2025),
                Model = new TwoSizes(),
                Treaty = new() { Layers = [new(50, 50)] },
                Scenarios = 4000,
            },
            claims
        );
        Assert.Equal(50 * 0.5 * 50, rating.Parts[0].Prior.ExpectedLoss, 4 * rating.Parts[0].Prior.StandardError!.Value);
        Assert.Equal(50 * 0.2 * 50, rating.Parts[0].AtMode.ExpectedLoss, 40.0);
    }

    [Test]
    public static void A_fitted_mixture_serves_as_the_severity()
    {
        using var folder = new Folder();
        var model = Mixtures.MixtureModel.Load(Repository.Example("severity.model.json"));
        var row = folder.Write("row.csv", string.Join("\n", File.ReadLines(Repository.Example("profiles.csv")).Take(2)));
        model.Save(folder["model.json"]);
        folder.Write("claims.csv", "year,loss\n2023,9000\n");
        var json = Run.Of(
            "treaty",
            "rate",
            folder.Write(
                "submission.json",
                TreatyInputTests.Submission.Replace(
                    TreatyInputTests.Pareto,
                    """{ "family": "mixture", "file": "model.json", "covariates": "row.csv" }"""
                )
            ),
            "--json"
        ).Json;
        Assert.Equal(
            2 * Layers.expected(model.Distributions(Table.Read(row))[0], 100, 500),
            (double)json["parts"]![0]!["prior"]!["expectedLoss"]!,
            1e-6
        );
    }

    [Test]
    public static void Claims_that_are_valued_at_year_ends_are_simulated_so()
    {
        var rows = Enumerable
            .Range(0, 40)
            .Select(n => new ClaimValuation(
                $"c{n / 2}",
                new(2022, 1 + n / 4, 3),
                new(2022, 11, 5),
                new(2022 + n % 2, 12, 31),
                n % 2 * 10,
                20
            ));
        var submission = Submission.Load(Repository.Example("liability.submission.json")) with
        {
            Years = [new(2022) { Index = 1e-5 }],
            Scenarios = 100,
            Runs = 20,
            Rounds = 1,
        };
        Assert.Equal(
            (2, 0),
            (
                Treaty.Rate(submission, rows).ValuationDates,
                Treaty.Rate(submission with { SharedValuations = false }, rows).ValuationDates
            )
        );
    }

    [Test]
    public static void Saved_calibrations_open_whole_and_give_a_market_between_them()
    {
        var path = Repository.Reference("model-files/treaty-calibration-1.json");
        TreatyCalibration[] cedents =
        [
            TreatyCalibration.Load(path),
            TreatyCalibration.Load(Repository.Example("cedent-b.model.json")),
        ];
        Assert.Equal(File.ReadAllText(path), cedents[0].ToJson());
        var modes = cedents.Select(cedent => cedent.Features[0].Posterior.Mean).Append(0).ToArray();
        Assert.InRange(Treaty.Market(cedents).Features["frequency"].Mean, modes.Min(), modes.Max());
        Assert.Contains(
            "damaged",
            Assert
                .Throws<InputException>(() =>
                    TreatyCalibration.FromJson(cedents[0].ToJson().Replace("\"covariance\": [", "\"covariance\": [[],"))
                )
                .Message
        );
    }

    private static JsonNode Reference(string name) =>
        JsonNode.Parse(File.ReadAllText(Repository.Reference($"reinsurance/{name}")))!;

    private static void AssertNear(double? expected, double? actual)
    {
        Assert.Equal(expected is null, actual is null);
        Assert.Equal(expected ?? 0, actual ?? 0, 1e-10 * Math.Max(1, Math.Abs(expected ?? 0)));
    }

    /// <summary>Fifty claims a year, of 10 or of 100.</summary>
    private sealed record TwoSizes(double Large = 0.5) : IGenerativeModel, IYearModel
    {
        public IReadOnlyList<Feature> Features { get; } =
        [new("large", Link.Logistic, new Target(Statistic.Size, Proxy.Normal, Level.Claim))];

        public ClaimCount Count => new(50, 1);

        public IYearModel Year(PortfolioYear year, IReadOnlyList<double> adjustments) =>
            new TwoSizes(Features[0].Apply(Large, adjustments[0]));

        public Claim Draw(RandomStream stream, double horizon) =>
            Claim.Settled(0, RandomStreamModule.uniform(stream, 0) < Large ? 100 : 10);
    }
}
