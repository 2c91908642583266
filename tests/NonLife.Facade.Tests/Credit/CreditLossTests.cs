using NonLife.Credit;
using NonLife.Data;
using NonLife.Examples;

namespace NonLife.Facade.Tests;

public static class CreditLossTests
{
    [Test]
    public static void The_example_has_the_variance_that_its_calibration_implies()
    {
        var (loss, calibration) = (Capital.Run(), CreditSamples.Calibration);
        var own = Enumerable.Range(1, 500).Sum(n => 0.02 * Math.Pow(600.0 * n, 2));
        Assert.Equal(0.02 * 600 * 500 * 501 / 2, loss.ExpectedLoss, 1e-6);
        Assert.Equal(Math.Sqrt(own + calibration.Fitted[2][2] * Math.Pow(loss.ExpectedLoss, 2)), loss.StandardDeviation, 1e-3);
        Assert.Equal(loss.Levels[0].EconomicCapital, loss.Contributions.Sum(part => part.EconomicCapital[0]), 1e-3);
    }

    [Test]
    public static void Records_give_what_the_table_gives_and_group_by_their_own_properties()
    {
        var table = CreditSamples.Portfolio;
        var (exposure, pd, industry) = (table.GetNumbers("exposure"), table.GetNumbers("pd"), table.GetTexts("cluster"));
        var (economy, property) = (table.GetNumbers("economy"), table.GetNumbers("property"));
        var records = table
            .GetTexts("obligor")
            .Select(
                (name, row) =>
                    new Buyer(name, exposure[row], pd[row], industry[row])
                    {
                        Weights = new Dictionary<string, double> { ["Economy"] = economy[row], ["property"] = property[row] },
                    }
            );
        var expected = CreditRiskPlus.Loss(table, CreditSamples.Factors);
        var loss = CreditRiskPlus.Loss(records, CreditSamples.Factors, new() { GroupBy = ["Industry"] });
        Assert.Equal(expected.Levels, loss.Levels);
        Assert.Equal(expected.Largest(3).Select(part => part.Name), loss.Largest(3).Select(part => part.Name));
        Assert.Equal(
            expected.Contributions.Where((_, row) => industry[row] == "retail").Sum(part => part.ExpectedShortfall[1]),
            loss.Groups[0].Groups.Single(group => group.Name == "retail").ExpectedShortfall[1],
            1e-6
        );
    }

    [Test]
    public static void A_record_with_a_weight_on_an_unknown_factor_is_refused()
    {
        Obligor[] obligors =
        [
            new("a", 1, 1, 0.1),
            new("b", 1, 1, 0.1) { Weights = new Dictionary<string, double> { ["oil"] = 0.5 } },
        ];
        var error = Assert.Throws<InputException>(() => CreditRiskPlus.Loss(obligors, CreditSamples.Factors));
        Assert.Equal(2, error.Row);
        Assert.Contains("unknown factor 'oil'", error.Message);
    }

    [Test]
    public static void Horizon_stress_check_and_simulation_each_reach_the_model()
    {
        var one = CreditRiskPlus.Loss(CreditSamples.Portfolio, CreditSamples.Factors);
        FactorStress[] doubled = [FactorStress.AtValue("economy", 2), FactorStress.AtValue("property", 2)];
        var two = CreditRiskPlus.Loss(
            CreditSamples.Portfolio,
            CreditSamples.Factors,
            new()
            {
                Horizon = 2,
                Stress = doubled,
                Check = true,
                Scenarios = 20_000,
            }
        );
        Assert.Equal(2, two.ExpectedLoss / one.ExpectedLoss, 1e-12);
        Assert.Equal(Math.Sqrt(2), two.StandardDeviation / one.StandardDeviation, 3e-4);
        Assert.Equal(2 * two.ExpectedLoss - two.SectorLosses[0], two.Stressed!.ExpectedLoss, 1e-3);
        Assert.InRange(two.Grid.RecursionGap!.Value, double.Epsilon, 1e-13);
        var simulated = two.Simulation!.Levels[0].ExpectedShortfall;
        Assert.Equal(two.Levels[0].ExpectedShortfall, simulated.Value, 4 * simulated.StandardError);
    }

    [Test]
    public static void The_command_gives_the_reference_figures_and_contributions()
    {
        using var folder = new Folder();
        var command = CreditSamples.LossCommand(
            Repository.Reference("credit/large-count/portfolio.csv"),
            Repository.Reference("credit/large-count/factors.csv")
        );
        var json = Run.Of([.. command, "--unit", "5000", "--levels", "0.9,0.995", "--json", "--csv", folder["parts.csv"]]).Json;
        Assert.Equal(24_544_470.1555, (double)json["expectedLoss"]!, 1e-3);
        Assert.Equal(4_273_360, (double)json["standardDeviation"]!, 5.0);
        Assert.Equal((0.9, 29_865_000), ((double)json["levels"]![0]!["level"]!, (double)json["levels"]![0]!["valueAtRisk"]!));
        var parts = Table.Read(folder["parts.csv"]).GetNumbers("expected_shortfall_0.995");
        Assert.Equal(549.88067666, parts[0], 1e-5);
        Assert.Equal((double)json["levels"]![1]!["expectedShortfall"]!, parts.Sum(), 0.1);
    }

    [Test("a,5,1,0.1,0.5,0\nb,5,1,2.5,0,0", "pd is above 1 in 1 row, the first being row 2")]
    [Test("a,5,1,0.1,0.5,0\na,5,1,0.1,0,0", "'a' comes again in row 2")]
    public static void Doubtful_rows_are_named(string rows, string doubt) =>
        Assert.Contains(
            CreditRiskPlus.Loss(Samples.Csv($"obligor,exposure,lgd,pd,economy,property\n{rows}"), CreditSamples.Factors).Warnings,
            warning => warning.Message.Contains(doubt)
        );

    private sealed record Buyer(string Name, double Exposure, double Pd, string Industry) : Obligor(Name, Exposure, 0.6, Pd);
}
