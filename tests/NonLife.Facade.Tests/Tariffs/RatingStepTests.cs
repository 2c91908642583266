using NonLife.Data;
using NonLife.Tariffs;

namespace NonLife.Facade.Tests;

public static class RatingStepTests
{
    [Test]
    public static void A_step_that_no_table_can_hold_is_named() =>
        Assert.Contains(
            Tariff.Fit(Table.Read(Repository.Example("motor.csv")), new() { Formula = "I(age * exposure > 30)" }).Warnings,
            warning => warning.Message.Contains("cuts across the rows of its rating table")
        );

    [Test("I(age < 25)", "1")]
    [Test("log(age) + I(age >= 25)", "I(age > 40.5)")]
    [Test("cut(age, 24, 40)", "log(age)")]
    [Test("cut(log(age), 3.2) + I(age == 40)", "1")]
    public static void A_step_in_a_formula_is_a_step_in_its_table(string formula, string severityFormula)
    {
        var fit = Tariff.Fit(
            Table.Read(Repository.Example("motor.csv")),
            new() { Formula = formula, SeverityFormula = severityFormula }
        );
        double[] ages = [23.9, 24, 24.1, 24.5, 24.6, 24.99, 25, 25.01, 39.9, 40, 40.01, 40.5, 40.51];
        var prices = Tariff.Price(fit.Model, Table.FromObjects(ages.Select(age => new { Age = age, Exposure = 1.0 })));
        foreach (var (age, price) in ages.Zip(prices.Rows))
        {
            var (below, above) = (fit.Relativities.Last(row => row.Value < age), fit.Relativities.First(row => row.Value >= age));
            var share = (age - below.Value!.Value) / (above.Value!.Value - below.Value.Value);
            Assert.Equal(1, fit.BaseRate * double.Lerp(below.Relativity, above.Relativity, share) / price.Rate, 1e-3);
        }
    }
}
