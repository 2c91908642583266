using NonLife.Data;
using NonLife.Examples;
using NonLife.Mixtures;
using NonLife.Statistics;

namespace NonLife.Facade.Tests;

public static class SeverityTests
{
    [Test]
    public static void The_example_prices_close_to_the_model_that_simulated_its_losses()
    {
        using var folder = new Folder();
        var prices = Deductibles.Run(Samples.Losses, folder["model.json"]);
        IDistribution small = Families.Lognormal.Create([7.2, 0.7]),
            large = Families.Lognormal.Create([9.0, 1.1]);
        Assert.All(prices.Rows.Zip([Math.Exp(1.5), Math.Exp(-0.1)]), pair =>
        {
            double Payment(double deductible) =>
                pair.Second * Layers.expected(small, deductible, 50_000) + Layers.expected(large, deductible, 50_000);
            Assert.Equal(Payment(1000) / Payment(250), pair.First.Deductibles[1].Relativity!.Value, 0.02);
        });
    }

    [Test]
    public static void Payments_records_and_bounds_give_the_fit_of_the_losses()
    {
        var expected = Samples.SeverityFit.Model.Score.LogLikelihood;
        var payments = Table.FromObjects(
            Samples.Losses.Select(row => new
            {
                Paid = row.Loss - row.Deductible,
                row.Deductible,
                row.Limit,
                row.Vehicle,
            })
        );
        var bounds = Table.FromObjects(
            Samples.Losses.Select(row => new
            {
                row.Loss,
                Top = row.Loss < row.Limit ? row.Loss : double.PositiveInfinity,
                row.Deductible,
                row.Vehicle,
            })
        );
        MixtureFit[] fits =
        [
            Severity.Fit(payments, Samples.SeverityColumns with { Loss = null, Payment = "paid" }),
            Severity.Fit(Samples.Losses, new() { Formula = "vehicle", Components = 2 }),
            Mixture.Fit(bounds, new("loss", "top", "deductible"), new() { Formula = "vehicle", Components = 2 }),
        ];
        Assert.All(fits, fit => Assert.Equal(expected, fit.Model.Score.LogLikelihood, 1e-3));
    }

    [Test]
    public static void Small_losses_and_incomplete_rows_are_counted_as_they_are_left_out()
    {
        var table = Samples.Csv("loss,deductible\n900,100\n100,100\n,100\n50,100\n3000,200\n1500,100\n400,\n");
        var options = new SeverityOptions
        {
            Loss = "loss",
            Deductible = "deductible",
            Components = 1,
        };
        Assert.Equal("DropIncomplete", Assert.Throws<InputException>(() => Severity.Fit(table, options)).Setting);

        var fit = Severity.Fit(table, options with { DropIncomplete = true });
        Assert.Equal([1, 5, 6], fit.Rows);
        Assert.Equal(
            ["Left out 2 rows, the first being row 3", "Left out 2 rows, the first being row 2"],
            fit.Model.Warnings.Where(warning => warning.Kind == WarningKind.RowsLeftOut)
                .Select(warning => warning.Message.Split(':')[0])
        );
    }

    [Test("same", "'same' is constant")]
    [Test("word", "'word' is constant")]
    [Test("log(loss)", "cannot be a covariate")]
    [Test("x + twice", "'twice' is collinear with 'x'")]
    public static void A_column_without_an_effect_of_its_own_is_named(string formula, string cause)
    {
        var table = Samples.Csv("loss,x,twice,same,word\n5,1,3,7,a\n6,2,5,7,a\n9,4,9,7,a\n");
        Assert.Contains(
            cause,
            Assert.Throws<InputException>(() => Severity.Fit(table, new() { Loss = "loss", Formula = formula })).Message
        );
    }

    [Test]
    public static void The_deductible_as_a_covariate_is_warned_of_in_the_fit_and_in_its_prices()
    {
        var model = Severity.Fit(Samples.Claims, Samples.SeverityColumns with { Formula = "log(Deductible)" }).Model;
        var prices = Severity.Price(model, [new { Deductible = 5000 }], new() { Deductibles = [500], BaseDeductible = 250 });
        Assert.Contains(model.Warnings, warning => warning.Kind == WarningKind.Confounding);
        Assert.Contains(prices.Warnings, warning => warning.Kind == WarningKind.Confounding);
        Assert.Contains(prices.Warnings, warning =>
            warning.Message.StartsWith("In row 1, 'log(Deductible)'", StringComparison.Ordinal)
        );
    }

    [Test]
    public static void Losses_that_are_all_censored_are_refused() =>
        Assert.Contains(
            "Every value is censored",
            Assert.Throws<InputException>(() => Severity.Fit([new LossRecord(9, 0, 9), new(7, 0, 5)])).Message
        );

    [Test]
    public static void A_deductible_above_every_loss_is_an_extrapolation() =>
        Assert.Contains(
            Severity.Price(Samples.SeverityFit.Model, [new { Vehicle = "car" }], new() { Deductibles = [1e6] }).Warnings,
            warning => warning.Message.Contains("At a deductible of 1,000,000, up to 100%")
        );

    [Test]
    public static void Diagnostics_agree_with_the_prices_and_with_the_data()
    {
        var fit = Samples.SeverityFit;
        var diagnostics = fit.Diagnose();
        var groups = Assert.Single(diagnostics.Effects).Groups;
        var prices = Severity.Price(fit.Model, groups.Select(group => new { Vehicle = group.Label }), new());
        Assert.All(groups.Zip(prices.Rows), pair =>
        {
            Assert.Equal(pair.Second.ExpectedLoss, pair.First.Fitted, 1e-6);
            Assert.Equal(pair.Second.ExpectedLoss, pair.First.PartialDependence, 1e-6);
        });
        Assert.Equal(fit.FittedMean, groups.Sum(group => group.Weight * group.FittedInWindow) / fit.Rows.Count, 1e-6);
        Assert.Equal(1, diagnostics.Histogram.Sum(bar => bar.Observed), 1e-9);
        Assert.Equal(1, diagnostics.Histogram.Sum(bar => bar.Fitted), 1e-9);
        Assert.All(diagnostics.Quantiles.Where(point => point.Level is > 0.05 and < 0.7), point =>
            Assert.InRange(point.Observed / point.Fitted, 0.95, 1.05)
        );
    }
}
