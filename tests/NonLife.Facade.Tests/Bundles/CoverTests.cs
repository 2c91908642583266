using System.Text.Json.Nodes;
using NonLife.Bundles;
using NonLife.Data;
using NonLife.Statistics;

namespace NonLife.Facade.Tests;

public static class BundleCoverTests
{
    private static readonly string[] Plain = "--margins poisson --copulas gaussian --most-trees 1".Split(' ');

    private static readonly BundleOptions Options = new()
    {
        Policy = "policy",
        Period = "year",
        Risks = [new("a") { Margins = [Margins.Poisson] }, new("b") { Margins = [Margins.Poisson] }],
        MostTrees = 1,
    };

    private static readonly Lazy<BundleModel> Model = new(() =>
        Bundle.Fit(Table.Read(Samples.Fault("missing-cover.csv")), Options).Model
    );

    private static double Intercept(JsonNode fit, int risk) =>
        (double)fit["risks"]![risk]!["parts"]![0]!["coefficients"]![0]!["value"]!;

    /// <summary>The file with more columns, which are made from whether a row holds the second cover.</summary>
    private static string With(string header, Func<bool, string> cells, string blank = "")
    {
        var lines = File.ReadAllLines(Samples.Fault("missing-cover.csv"));
        return string.Join(
            "\n",
            lines[1..]
                .Select(line => line.EndsWith(',') ? $"{line}{blank},{cells(false)}" : $"{line},{cells(true)}")
                .Prepend($"{lines[0]},{header}")
        );
    }

    [Test("", "")]
    [Test("", "--drop-incomplete")]
    [Test("0", "--exposure ,held")]
    [Test("0", "--prior-rates ,held")]
    public static void A_blank_or_an_exposure_of_0_is_a_cover_that_is_not_held(string blank, string flags)
    {
        var fit = Run.On(
                With("held", isHeld => isHeld ? "1" : "0", blank),
                [
                    .. BundleSamples.FitCommand("{}", "a,b"),
                    .. Plain,
                    "--json",
                    .. flags.Split(' ', StringSplitOptions.RemoveEmptyEntries),
                ]
            )
            .Noted("'b' is blank or has no exposure in 339 rows")
            .Json;
        Assert.Equal(0.230581, Intercept(fit, 0), 1e-6);
        Assert.Equal(-0.774418, Intercept(fit, 1), 1e-6);
        Assert.Equal(0.598065, (double)fit["risks"]![0]!["trees"]![0]!["parameters"]![0]!, 1e-5);
    }

    [Test]
    public static void A_cover_that_is_not_held_needs_no_covariates_and_is_not_forecast_in_a_hold_out()
    {
        var count = 0;
        var panel = Samples.Csv(With("size,paid", isHeld => isHeld ? $"{1 + count++ % 3}," : ","));
        var fit = Bundle.Fit(
            panel,
            Options with
            {
                Holdout = "2024",
                Risks = ["a", new("b") { Formula = "log(size)" }],
                Bootstrap = 2,
            }
        );
        var (rows, held) = (fit.Holdout!.Rows, fit.Holdout.Table.GetTexts("b"));
        Assert.Equal(held.Select(value => value != ""), rows.Select(row => row.Rate.Means[1] > 0));
        Assert.Equal(
            fit.Holdout.Table.GetNumbers("a").Sum() + held.Sum(value => value == "" ? 0 : int.Parse(value, null)),
            fit.Holdout.Claims
        );
        Assert.Equal(panel.GetTexts("b").Select(value => value == ""), fit.Model.Simulate(panel)[1].Select(double.IsNaN));
    }

    [Test("policy\nboth\none\nnew", "true,false,true", true)]
    [Test("policy,a,b\nboth,,\none,,\nnew,,", "true,false,true", true)]
    [Test("policy,a,b\nboth,0,\none,0,0\nnew,0,", "false,true,false", false)]
    [Test("policy,b\nboth,\none,0\nnew,", "false,true,false", false)]
    public static void A_renewal_holds_the_covers_that_it_marks_or_else_those_of_its_last_period(
        string renewals,
        string expected,
        bool isWarned
    )
    {
        var history = Samples.Csv("policy,year,a,b\nboth,2024,1,0\none,2024,1,");
        var prices = Bundle.Price(Model.Value, history, Samples.Csv(renewals), new() { Deductible = 0.5 });
        Assert.Equal(expected.Split(',').Select(bool.Parse), prices.Policies.Select(policy => policy.Means[1] > 0));
        Assert.Equal(isWarned, prices.Warnings.Any(warning => warning.Message.Contains("Priced without 'b'")));
        foreach (var (row, policy) in prices.Policies.Index().Where(policy => policy.Item.Means[1] == 0))
        {
            Assert.Equal(policy.Means[0] - 0.5 * (1 - prices.Forecast(row).Cdf(0, 0)), policy.Premium, 1e-9);
        }
    }

    [Test]
    public static void Blanks_that_stand_for_zeros_are_refused() =>
        Run.On("policy,year,a,b\nA,2020,1,\nA,2021,0,1\nB,2020,2,3", BundleSamples.FitCommand("{}", "a,b"))
            .Refused("'b' has blanks and no 0");

    [Test]
    public static void So_are_those_of_one_period()
    {
        var lines = File.ReadAllLines(Repository.Example("panel.csv"))
            .Select(line => line.Split(','))
            .Select(cells =>
                string.Join(',', cells[0], cells[1], cells[4], cells is [_, "2023", _, _, _, "0", ..] ? "" : cells[5])
            );
        Run.On(string.Join('\n', lines), BundleSamples.FitCommand("{}", "water,fire"))
            .Refused("'fire' has blanks and no 0 in the period '2023'");
    }

    [Test]
    public static void Extra_ones_that_no_exposure_scales_are_named()
    {
        var rows = Enumerable
            .Range(0, 600)
            .Select(n => new
            {
                Policy = n,
                Year = 2024,
                Share = 1.0,
                A = n % 3 == 0 ? 1 : n % 7 % 4,
            })
            .ToArray();
        var model = Bundle
            .Fit(rows, Options with { Risks = [new("a") { Exposure = "share", Margins = [Margins.OneInflatedPoisson] }] })
            .Model;
        bool IsWarned(double share) =>
            Bundle
                .Price(model, rows, [new { Policy = 1, Share = share }])
                .Warnings.Any(warning => warning.Message.Contains("has extra ones"));
        Assert.Equal((false, true), (IsWarned(1), IsWarned(1.0 / 12)));
    }

    [Test]
    public static void A_priori_rates_times_the_exposure_are_the_offset()
    {
        var rows = Enumerable
            .Range(0, 400)
            .Select(n => new
            {
                Policy = n,
                Year = 2024,
                Share = 0.5 + n % 2 / 2.0,
                Frequency = 1.0 + n % 5,
                A = n % 5 * (n % 3),
                B = n % 2,
            })
            .ToArray();
        var options = Options with
        {
            Risks = [Options.Risks[0] with { Exposure = "share", PriorRate = "frequency" }, Options.Risks[1]],
        };
        var model = BundleModel.FromJson(Bundle.Fit(rows, options).Model.ToJson());
        var prices = Bundle.Price(
            model,
            rows,
            [
                new
                {
                    Policy = 1,
                    Share = 0.25,
                    Frequency = 3.0,
                },
                new
                {
                    Policy = 2,
                    Share = 0.0,
                    Frequency = 3.0,
                },
            ]
        );
        Assert.Equal(
            0.75 * rows.Sum(row => row.A) / rows.Sum(row => row.Share * row.Frequency),
            prices.Policies[0].Means[0],
            1e-8
        );
        Assert.Equal(0.5, prices.Policies[1].Premium, 1e-8);
    }
}
