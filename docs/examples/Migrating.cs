using NonLife.Credit;
using NonLife.Data;

namespace NonLife.Examples;

/// <summary>From a raw rating history to a portfolio's loss, a five-year matrix and the value of some bonds.</summary>
public static class Migrating
{
    public static (CreditLoss Loss, TransitionMatrix FiveYears, PortfolioValue Value) Run()
    {
        var options = new MigrationOptions
        {
            Default = ["D"],
            Withdrawn = ["NR"],
            Ratings = ["A", "BBB", "BB", "B", "CCC"],
        };
        var migration = RatingMigration.Estimate(Table.Read("docs/examples/ratings.csv"), options);

        var factors = CreditRiskPlus.Calibrate(migration.Series, new() { PeriodsPerHorizon = 1 }).Model;
        var fiveYears = new JarrowLandoTurnbull(migration.Matrix).Continuous(periods: 5);
        var bonds = Enumerable.Repeat(new Holding("BB", Values: [104, 103, 100, 95, 80, 45], Loadings: [0.45]), 100);
        var value = new CreditMetrics(migration.Matrix).Simulate(bonds, new() { Scenarios = 20_000 });

        var pd = migration.Matrix.DefaultProbabilities[2];
        var loans = Enumerable
            .Range(1, 500)
            .Select(n => new Obligor($"B{n}", 1000 * n, 0.45, pd) { Cluster = "BB", LgdSd = 0.25 });
        return (CreditRiskPlus.Loss(loans, factors), fiveYears, value);
    }
}
