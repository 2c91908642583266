using NonLife.Data;
using NonLife.Tariffs;

namespace NonLife.Facade.Tests;

/// <summary>What a tariff refuses, and what it remarks on.</summary>
public static class TariffInputTests
{
    private static readonly string[] Motor = File.ReadAllLines(Repository.Example("motor.csv"));
    private static readonly string Quotes = Repository.Example("quotes.csv");
    private static readonly string Model = Repository.Example("tariff.model.json");
    private static readonly string Sizes = Repository.Example("severity.model.json");

    [Test("1,40,town,car,M01,0,500", "is an amount without a claim", "Count its claim")]
    [Test("0,40,town,car,M01,1,500", "yet the policy has a claim", "time that it was in force")]
    [Test("-0.2,40,town,car,M01,0,0", "is negative", "cancellation")]
    [Test("1,40,town,car,M01,1,-80", "is negative", "recovery")]
    public static void An_impossible_row_is_refused_with_its_remedy_or_left_out(string row, string fault, string remedy)
    {
        Fit([row]).Refused("row 12001", fault, remedy, "--drop-invalid");
        var result = Fit([row], "--drop-invalid", "--json").Json;
        Assert.Equal(12000, (int)result["policies"]!);
        Assert.Contains("row 12001", (string)result["warnings"]![0]!);
    }

    [Test("1,40,coast,car,M01,0,0", "region", "the level 'coast' of 'region' has no claim", "random(region)")]
    [Test("1,40,alps,car,M01,1,0", "region", "the level 'alps' of 'region' has no claim with an amount", "merge")]
    [Test("1,99,town,car,M01,0,0", "cut(age, 40, 90)", "'(90,inf)'", "Take a break out")]
    [Test("1,99,town,car,M01,0,0", "I(age > 90)", "'I(age > 90)' has no finite estimate", "--formula")]
    [Test("1,40,town,car,M01,0,0", "age + I(2 * age)", "collinear with 'age'", "--formula")]
    [Test("1,40,town,car,M01,0,0", "log1p(amount)", "what the tariff predicts", "--formula")]
    [Test("1,40,town,car,M01,2,", "region", "missing, yet the policy has a claim", "estimate")]
    public static void What_has_no_estimate_is_refused_even_where_rows_may_be_dropped(
        string row,
        string formula,
        string cause,
        string remedy
    ) => Fit([row], "--formula", formula, "--drop-invalid").Refused(cause, remedy);

    [Test]
    public static void A_blank_amount_and_a_row_without_exposure_add_nothing()
    {
        var expected = (double)Fit(["1,40,town,car,M01,0,0"], "--json").Json["baseRate"]!;
        var run = Fit(["1,40,town,car,M01,0,", "0,40,town,car,M01,0,0"], "--json").Noted("is blank in 1 row", "is 0 in 1 row");
        Assert.Equal(expected, (double)run.Json["baseRate"]!);
    }

    [Test("1,40,town,car,M01,99,50000", "region", "Row 12001 has 99 claims")]
    [Test("365,40,town,car,M01,0,0", "region", "Row 12001 has 0 claims on an exposure of 365")]
    [Test("1,40,town,car,M01,1,4000000", "region", "of all the amounts")]
    [Test("1,40,town,car,M01,1,4000000", "vehicle + make", "of the amount of 'M01'")]
    [Test("1,1984,town,car,M01,0,0", "age", "Row 12001 lies so far out in 'age'")]
    [Test("1,40,town,car,M01,0.4,100", "region", "is not whole")]
    [Test("1,40,Town.,car,M01,1,100", "region", "count as different levels")]
    [Test("1,40,town,car,M01,0,0", "I(-(age - 40)^3)", "Give it more freedom")]
    public static void A_row_or_a_formula_that_would_mislead_is_named(string row, string formula, string doubt) =>
        Assert.Contains(
            doubt,
            Fit([row], "--formula", formula, "--json").Json["warnings"]!.ToJsonString(JsonForms.ResultJson.Options)
        );

    [Test]
    public static void A_factor_that_the_severity_lacks_and_needs_is_named() =>
        Assert.Contains(
            "Where 'vehicle' is 'car', the amounts are",
            Fit([], "--formula", "vehicle", "--severity-formula", "1").Succeeded().Output
        );

    [Test]
    public static void A_sound_book_gets_no_warning_and_recovers_its_relativities()
    {
        var fit = Tariff.Fit(
            Table.Read(Repository.Example("motor.csv")),
            new() { Formula = "spline(age, 3) + relevel(region, town) + vehicle + random(make)", Holdout = "0.25" }
        );
        Assert.Empty(fit.Warnings);
        foreach (
            var (level, truth) in new[] { ("city", 1.4), ("country", 0.8), ("truck", 8500 / 3700.0), ("van", 5300 / 3700.0) }
        )
        {
            var row = fit.Relativities.Single(own => own.Level == level);
            Assert.InRange(Math.Log(row.Relativity / truth), -Math.Log(row.Upper / row.Lower), Math.Log(row.Upper / row.Lower));
        }

        Assert.Equal(12000, fit.Policies + fit.Holdout!.Policies);
        Assert.All(fit.Relativities.GroupBy(row => row.Factor), table =>
            Assert.Equal(fit.Expected, table.Sum(row => row.Expected), 1e-4)
        );
    }

    [Test]
    public static void A_hold_out_that_parts_from_the_fit_is_remarked_on()
    {
        // The held-out policies have the other region's claims, at twice the amount.
        var rows = Enumerable
            .Range(0, 2000)
            .Select(row =>
            {
                var claims = (row % 2 == 0) == (row < 1000) ? 2 : row % 4 / 2;
                return new
                {
                    Exposure = 1,
                    Region = $"r{row % 2}",
                    Claims = claims,
                    Amount = claims * (100 + row % 7) * (row < 1000 ? 1 : 2),
                    Later = row >= 1000,
                };
            });
        var doubts = string.Concat(Tariff.Fit(Table.FromObjects(rows), new() { Formula = "region", Holdout = "later" }).Warnings);
        Assert.Contains("above their premiums", doubts);
        Assert.Contains("the frequency does worse than one rate for all", doubts);
    }

    [Test]
    public static void Sparse_random_levels_lower_the_severity_which_is_said_and_rebalanced_on_request()
    {
        var rows = Enumerable
            .Range(0, 3000)
            .Select(row =>
            {
                var exponential = -Math.Log(Numerics.RandomStreamModule.uniform(Numerics.RandomStreamModule.create(1), row));
                return new
                {
                    Exposure = 1,
                    District = row / 2,
                    Claims = 1,
                    Amount = 1000 * Math.Exp(Math.Sin(row / 2)) * exponential,
                };
            });
        var (table, options) = (Table.FromObjects(rows), new TariffOptions { SeverityFormula = "random(district)" });
        var (plain, balanced) = (Tariff.Fit(table, options), Tariff.Fit(table, options with { Rebalance = true }));
        Assert.Contains("--rebalance mends it", Assert.Single(plain.Warnings).Message);
        Assert.Empty(balanced.Warnings);
        Assert.Equal(1, Tariff.Price(balanced.Model, table).PurePremium / plain.Actual, 1e-12);
        Assert.Equal(plain.BaseRate * balanced.BalanceFactor, balanced.BaseRate, 1e-8);
    }

    [Test("--power 1.4", "Only a Tweedie tariff")]
    [Test("--method tweedie --power 2", "strictly between 1 and 2")]
    [Test("--method tweedie --severity-formula age", "one formula")]
    [Test("--holdout 25", "between 0 and 1")]
    [Test("--holdout age", "holds out every row")]
    public static void Flags_that_do_not_go_together_are_refused(string flags, string cause) =>
        Fit([], flags.Split(' ')).Refused(cause);

    [Test]
    public static void A_policys_own_terms_are_used_or_refused()
    {
        string[] price = ["tariff", "price", Model, Quotes, "--json"];
        Run.Of([.. price, "--deductible", "deductible"]).Refused("--severity");
        var (named, found) = (
            Run.Of([.. price, "--severity", Sizes, "--deductible", "deductible", "--limit", "limit"]).Json,
            Run.Of([.. price, "--severity", Sizes]).Json
        );
        Assert.Equal(named.ToJsonString(), found.ToJsonString());
        Assert.Contains("ground-up", found["warnings"]!.ToJsonString());
        Assert.True((double)found["rows"]![2]!["severity"]! < (double)found["rows"]![1]!["severity"]!);
        Assert.Contains("is not applied", Run.Of(price).Json["warnings"]!.ToJsonString());
    }

    [Test]
    public static void New_levels_ages_and_a_missing_exposure_are_remarked_on()
    {
        var result = Run.On(
            "age,region,vehicle,make\n40,town,car,M99\n105,town,car,M01",
            "tariff",
            "price",
            Model,
            "{}",
            "--json"
        ).Json;
        var doubts = string.Concat(result["warnings"]!.AsArray().Select(warning => (string)warning!));
        Assert.All(["'M99' in row 1", "In row 2, 'age' is 105", "exposure of 1"], doubt => Assert.Contains(doubt, doubts));
        Run.On("age,region,vehicle,make\n40,moon,car,M01", "tariff", "price", Model, "{}").Refused("'moon'", "has not seen");
    }

    [Test("\"method\": \"frequencySeverity\"", "\"method\": \"tweedie\"", "damaged")]
    [Test("\"M02\",", "", "damaged")]
    [Test("knots = c(", "knots = c(1, ", "inside the range")]
    [Test("\"name\": \"region=town\"", "\"name\": \"region=village\"", "damaged")]
    public static void An_edited_model_is_refused(string from, string to, string cause) =>
        Assert.Contains(
            cause,
            Assert.Throws<InputException>(() => TariffModel.FromJson(File.ReadAllText(Model).Replace(from, to))).Message
        );

    private static Run Fit(string[] more, params string[] flags) =>
        Run.On(string.Join("\n", [.. Motor, .. more]), [.. TariffReferenceTests.Fit("{}"), .. flags]);
}
