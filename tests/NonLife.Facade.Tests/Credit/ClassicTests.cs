using NonLife.Credit;
using NonLife.Data;
using NonLife.Examples;

namespace NonLife.Facade.Tests;

public static class ClassicTests
{
    private static readonly Table Firms = Table.Read(Repository.Example("lifetimes.csv"));

    [Test]
    public static void The_example_gives_the_known_figures()
    {
        var found = Underwriting.Classics();
        Assert.Equal([0.1270, 0.9232, 0.7806], found[..3].Select(figure => Math.Round(figure, 4)));
        Assert.InRange(found[3], 0.05, 0.15);
        Assert.Equal(100 * (0.9 * 105 + 0.09 * 98 + 0.01 * 50), found[4], 1e-8);
    }

    [Test]
    public static void Values_assets_and_scenarios_reach_the_core_in_their_order()
    {
        Assert.Equal(6 + 106 / 1.04, CreditMetrics.BondValue(face: 100, coupon: 6, [0.04]), 1e-12);
        var merton = new Merton(Debt: 10, RiskFreeRate: 0.05);
        var firm = merton.FromEquity(3, 0.8);
        Assert.Equal(3, merton.FromAssets(firm.Assets, firm.AssetVolatility).Equity, 1e-8);

        static (double, TransitionMatrix) Year(double rate) =>
            (
                rate,
                new(
                    ["A", "D"],
                    [
                        [1 - rate, rate],
                        [0, 1],
                    ]
                )
            );
        Assert.Equal(
            1 - 0.9 * 0.99,
            TransitionMatrix.AlongScenario([Year(0.01), Year(0.1)], [0.08, 0.02]).DefaultProbabilities[0],
            1e-12
        );
    }

    [Test]
    public static void A_scorecard_on_one_category_gives_each_level_its_rate()
    {
        var card = Scorecard.Fit(Firms, new() { Formula = "grade", Link = ScoreLink.Probit });
        var isWeak = Firms.GetTexts("grade").Select(grade => grade == "weak").ToArray();
        var weak = Firms.Where(row => isWeak[row]);
        Assert.Equal(weak.GetNumbers("default").Average(), Scorecard.FromJson(card.ToJson()).Predict(weak)[0], 1e-8);
        Assert.Equal(card.AccuracyRatio, card.AccuracyRatioOn(Firms), 1e-12);
        Assert.Contains("past 1", Assert.Throws<InputException>(() => card.GradesFor(0.9, ScaleAdjustment.Proportional)).Message);
    }

    [Test]
    public static void A_scorecard_of_format_1_opens_whole()
    {
        var path = Repository.Reference("model-files/scorecard-1.json");
        var card = Scorecard.Load(path);
        Assert.Equal(File.ReadAllText(path), card.ToJson());
        Assert.Equal(Scorecard.Fit(Firms, new() { Formula = "grade + entry" }).Predict(Firms)[0], card.Predict(Firms)[0], 1e-8);
    }

    [Test]
    public static void Perfect_separation_names_its_column()
    {
        var rows = Enumerable
            .Range(0, 60)
            .Select(k => new
            {
                Size = k,
                Region = $"R{k % 3}",
                Default = k % 3 < 2 && k % 4 == 0,
            });
        var error = Assert.Throws<InputException>(() =>
            Scorecard.Fit(Table.FromObjects(rows), new() { Formula = "Size + Region" })
        );
        Assert.Contains("perfect separation: the outcome of some rows follows without error from 'Region=R2'", error.Message);
    }

    [Test]
    public static void A_table_of_transitions_may_leave_out_the_row_of_default()
    {
        static TransitionMatrix Read(string rows) => TransitionMatrix.FromTable(Samples.Csv("from,A,B,D\n" + rows));
        Assert.Equal(
            [0.01, 0.1],
            Read("B,0.1,0.8,0.1\nA,0.9,0.09,0.01").DefaultProbabilities.Select(chance => Math.Round(chance, 12))
        );
        Assert.Contains(
            "The row of 'B' sums to 0.95",
            Assert.Throws<InputException>(() => Read("A,0.9,0.09,0.01\nB,0.1,0.75,0.1")).Message
        );
        Assert.Contains("'B' has no row", Assert.Throws<InputException>(() => Read("A,0.9,0.09,0.01")).Message);
    }
}
