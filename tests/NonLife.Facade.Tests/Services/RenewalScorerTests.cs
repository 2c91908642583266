using System.Text.Json;
using NonLife.Bundles;
using NonLife.Data;
using NonLife.Mixtures;
using NonLife.Statistics;
using Row = System.Collections.Generic.Dictionary<string, string>;

namespace NonLife.Facade.Tests;

public static class RenewalScorerTests
{
    private const string Next = """{"policy": "A", "year": 2026, "kind": "shop", "value": 600}""";

    private static readonly BundleModel Model = BundleModel.Load(Repository.Example("bundle-sizes.model.json"));

    [Test("plain")]
    [Test("fixed costs")]
    [Test("period's terms")]
    [Test("claim's terms")]
    [Test("severity")]
    [Test("caps")]
    public static void Quotes_are_the_portfolios_prices(string terms)
    {
        RenewalOptions options = terms switch
        {
            "fixed costs" => new() { Costs = [3000, 12_000, 1500], Deductible = 4000 },
            "period's terms" => new() { Deductible = 5000, Limit = 20_000 },
            "claim's terms" => new() { ClaimDeductible = "value", ClaimLimit = "6000" },
            "severity" => new()
            {
                Severity = [MixtureModel.Load(Repository.Example("severity.model.json"))],
                ClaimDeductible = "500",
                CountedAbove = "250",
            },
            "caps" => new()
            {
                FactorLimits = new() { Least = 0.9, Most = 1.2 },
            },
            _ => new(),
        };
        var renewals = Samples.RowsOf(Table.Read(Repository.Example("renewals.csv"))).Take(12).ToList();
        renewals.ForEach(row => row["vehicle"] = "van");
        AssertAgree(Model, Table.Read(Repository.Example("panel.csv")), Table.FromObjects(renewals), options);
    }

    [Test]
    public static void An_amounts_quotes_are_the_portfolios_prices()
    {
        var panel = Table.Read(Repository.Example("panel.csv")).Where(row => row < 900);
        var options = new BundleOptions
        {
            Policy = "policy",
            Period = "year",
            Risks = [new("water_paid") { Margins = [Margins.ZeroGamma] }, new("theft") { Margins = [Margins.Poisson] }],
            Formula = "log(value)",
            Copulas = [Models.Bundles.Copulas.Clayton],
        };
        var renewals = Table.Read(Repository.Example("renewals.csv")).Where(row => row < 10);
        AssertAgree(Bundle.Fit(panel, options).Model, panel, renewals, new() { Costs = [1500] });
    }

    [Test]
    public static void On_a_real_panel_quotes_are_the_portfolios_prices()
    {
        var panel = Table.Read(Repository.RealData("lgpif-panel.csv"));
        var years = panel.GetNumbers("year");
        var (history, renewals) = (panel.Where(row => years[row] < 2010), panel.Where(row => years[row] == 2010));
        var options = new BundleOptions
        {
            Policy = "policy",
            Period = "year",
            Risks =
            [
                new("n_water") { Amount = "amount_water", CostFormula = "ln_coverage" },
                new("n_fire") { Amount = "amount_fire" },
            ],
            Formula = "ln_coverage + log(deductible) + county + school",
            Copulas = [Models.Bundles.Copulas.Gaussian, Models.Bundles.Copulas.Gumbel],
        };
        AssertAgree(Bundle.Fit(history, options).Model, history, renewals, new());
    }

    [Test("2025:1 2024:0 2023:2", Next, 3, null)]
    [Test("2025:1 2023:2", Next, 1, null)]
    [Test("", Next, 0, null)]
    [Test("2023:1 2024:0", """{"kind": "shop", "value": 600}""", 2, null)]
    [Test("2024:1", Next, 0, "lacks the period just before")]
    [Test("2025:1 2026:4", Next, 1, "reaches the period to be priced")]
    [Test("2025:null", Next, 1, "Priced without 'water'")]
    [Test("2024:null 2025:2", Next, 2, "'water' has blanks and no 0")]
    [Test("2025:1", """{"year": 2026, "kind": "shop", "value": 600, "deductable": 2000}""", 1, "'deductable' is not applied")]
    [Test("2025:1", """{"year": 2026, "kind": "shop", "value": 600, "water": 0, "fire": null}""", 1, "but not 'theft'")]
    [Test("2025:60", Next, 1, "under one in a million")]
    [Test("2025:1", """{"year": 2026, "kind": "shop", "value": 6e6}""", 1, "'log(value)' is")]
    public static void A_history_counts_back_to_its_first_gap(string years, string renewal, int periods, string? doubt)
    {
        var quote = Quote(years, renewal);
        Assert.Equal(periods, quote.HistoryPeriods);
        Assert.Equal(doubt is null ? 0 : 1, quote.Warnings.Count);
        Assert.All(quote.Warnings, warning => Assert.Contains(doubt!, warning.Message));
    }

    [Test("2025:1 2025:2", Next, "'2025' comes twice")]
    [Test("2025:1.5", Next, "is not a whole number of claims")]
    [Test("2025:-1", Next, "A period of the history, column 'water': '-1' is negative")]
    [Test("\"2025Q1\":1", Next, "do not lie whole steps")]
    [Test("2025:1", """{"policy": "B", "year": 2026, "kind": "shop", "value": 600}""", "'A' is another policy than 'B'")]
    [Test("2025:1", """{"year": 2026, "kind": "shop", "value": 0}""", "The renewal, column 'value'")]
    public static void A_bad_history_is_refused(string years, string renewal, string problem) =>
        Assert.Contains(problem, Assert.Throws<InputException>(() => Quote(years, renewal)).Message);

    [Test]
    public static void A_renewal_without_a_period_follows_a_last_year_that_had_no_cover()
    {
        Row Year(string year, string water, string others) =>
            new()
            {
                ["year"] = year,
                ["kind"] = "shop",
                ["value"] = "600",
                ["water"] = water,
                ["fire"] = others,
                ["theft"] = others,
            };
        var quote = Bundle
            .Prepare<Row, Row>(Model)
            .Quote([Year("2024", "4", "0"), Year("2025", "", "")], new() { ["kind"] = "shop", ["value"] = "600" });
        Assert.Equal((0, quote.PriorPremium), (quote.HistoryPeriods, quote.Premium));
        Assert.Contains("lacks the period just before", Assert.Single(quote.Warnings).Message);
    }

    [Test]
    public static void What_needs_a_portfolio_is_refused()
    {
        static string? Refused(RenewalOptions options) =>
            Assert.Throws<InputException>(() => Bundle.Prepare<Row, Row>(Model, options)).Setting;
        Assert.Equal("Retain", Refused(new() { Retain = 0.6 }));
        Assert.Equal(
            "FactorLimits",
            Refused(
                new()
                {
                    FactorLimits = new() { Most = 2, Rebalance = (Rebalancing)1 },
                }
            )
        );
    }

    /// <param name="years">Each year with its water claims, as in 2025:1.</param>
    /// <param name="renewal">Its JSON.</param>
    private static RenewalQuote Quote(string years, string renewal) =>
        Bundle
            .Prepare<JsonElement, JsonElement>(Model)
            .Quote(
                years
                    .Split(' ', StringSplitOptions.RemoveEmptyEntries)
                    .Select(year => year.Split(':'))
                    .Select(year =>
                        JsonElement.Parse(
                            $$"""{"policy": "A", "year": {{year[0]}}, "kind": "shop", "value": 600, "water": {{year[1]}}, "fire": 0, "theft": 1}"""
                        )
                    ),
                JsonElement.Parse(renewal)
            );

    private static void AssertAgree(BundleModel model, Table history, Table renewals, RenewalOptions options)
    {
        var scorer = Bundle.Prepare<Row, Row>(model, options);
        var pasts = Samples.RowsOf(history).ToLookup(row => row[model.Stored.Policy]);
        Assert.All(Samples.RowsOf(renewals).Zip(Bundle.Price(model, history, renewals, options).Policies), own =>
        {
            var (quote, price) = (scorer.Quote(pasts[own.Second.Policy], own.First), own.Second);
            Assert.Equal(price.HistoryPeriods, quote.HistoryPeriods);
            Assert.Equal(
                [
                    price.ExpectedCost,
                    price.Variance,
                    price.Premium,
                    price.PriorPremium,
                    price.ExperienceFactor ?? 0,
                    price.UncappedPremium ?? 0,
                    .. price.Means,
                ],
                [
                    quote.ExpectedCost,
                    quote.Variance,
                    quote.Premium,
                    quote.PriorPremium,
                    quote.ExperienceFactor ?? 0,
                    quote.UncappedPremium ?? 0,
                    .. quote.Means,
                ],
                (double expected, double actual) => Math.Abs(actual - expected) <= 1e-9 * expected
            );
        });
    }
}
