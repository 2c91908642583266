using NonLife.Credit;
using NonLife.Data;

namespace NonLife.Examples;

/// <summary>The examples in the doc comments of these entry points, which the tests run.</summary>
public static class CreditCalls
{
    public static object? Loss()
    {
        var factors = FactorModel.FromTable(Table.Read("docs/examples/factors.csv"));
        var loss = CreditRiskPlus.Loss(Table.Read("docs/examples/portfolio.csv"), factors, new() { Levels = [0.995] });
        return loss;
    }

    public static object? LossOfRecords()
    {
        var obligors = Enumerable
            .Range(1, 100)
            .Select(n => new Obligor($"B{n}", 1000 * n, Lgd: 0.6, Pd: 0.02) { Cluster = "retail" });
        var loss = CreditRiskPlus.Loss(obligors, FactorModel.Load("docs/examples/factors.model.json"));
        return loss;
    }

    public static object? Calibration()
    {
        var calibration = CreditRiskPlus.Calibrate(Table.Read("docs/examples/defaults.csv"), new() { PeriodsPerHorizon = 4 });
        return calibration;
    }

    public static object? CalibrationOfCounts()
    {
        double[] defaults = [12, 30, 18, 9, 41, 22, 15, 27];
        var series = defaults.Select((count, k) => new DefaultCount($"{2018 + k}", "retail", Obligors: 1000, count));
        var calibration = CreditRiskPlus.Calibrate(series, new() { PeriodsPerHorizon = 1 });
        return calibration;
    }

    public static object? CalibrationOfRates()
    {
        double[] rates = [0.012, 0.03, 0.018, 0.009, 0.041, 0.022, 0.015, 0.027];
        var series = rates.Select((rate, k) => new DefaultRate($"{2018 + k}", "retail", rate));
        var calibration = CreditRiskPlus.Calibrate(series, new() { PeriodsPerHorizon = 1 });
        return calibration;
    }

    public static object? Frequencies()
    {
        var result = DefaultFrequency.Estimate(Table.Read("docs/examples/lifetimes.csv"), new() { By = "grade", At = [1, 3, 5] });
        return result;
    }

    public static object? FrequenciesOfCounts()
    {
        var result = DefaultFrequency.Estimate([new DefaultCount("2025", "retail", Obligors: 1000, Defaults: 12)]);
        return result;
    }

    public static object? FrequenciesOfSpells()
    {
        var result = DefaultFrequency.Estimate([new ObligorSpell(0, 2.5, Default: true), new ObligorSpell(0, 4, Default: false)]);
        return result;
    }

    public static object? FrequenciesOfCohorts()
    {
        var result = DefaultFrequency.Estimate([
            new CohortCount(Age: 0, 1000, Defaults: 12, Withdrawn: 80),
            new CohortCount(1, 908, 15, 60),
        ]);
        return result;
    }

    public static object? Hazards()
    {
        var hazards = DefaultFrequency.AnnualHazards([0.004, 0.005, 0.003, 0.006]);
        return hazards;
    }

    public static object? Migration()
    {
        var options = new MigrationOptions
        {
            Default = ["D"],
            Withdrawn = ["NR"],
            Ratings = ["A", "BBB", "BB", "B", "CCC"],
        };
        var migration = RatingMigration.Estimate(Table.Read("docs/examples/ratings.csv"), options);
        return migration;
    }

    public static object? MigrationOfRecords()
    {
        RatingRecord[] history =
        [
            new("Acme", new(2021, 1, 1), "A"),
            new("Acme", new(2022, 6, 1), "B"),
            new("Acme", new(2024, 3, 1), "D"),
        ];
        var migration = RatingMigration.Estimate(history, new() { Default = ["D"], Method = MigrationMethod.Duration });
        return migration;
    }

    public static object? Scoring()
    {
        var scorecard = Scorecard.Fit(
            Table.Read("docs/examples/lifetimes.csv"),
            new() { Default = "default", Formula = "grade" }
        );
        return scorecard;
    }
}
