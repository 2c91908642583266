using NonLife.Data;
using NonLife.Mixtures;
using NonLife.Statistics;

namespace NonLife.Facade.Tests;

/// <summary>Classes of claims that differ in a way which the pooled checks cannot see.</summary>
public static class ClaimClassTests
{
    private static readonly IDistribution Smooth = Families.Lognormal.Create([7.0, 1.0]);

    /// <summary>Evenly spaced quantiles, so that no figure has sampling error.</summary>
    private static IEnumerable<double> Losses(int count) =>
        Enumerable.Range(0, count).Select(k => Distribution.quantile(Smooth, (k + 0.5) / count));

    [Test]
    public static void A_heap_of_one_class_is_not_charged_to_another()
    {
        var claims = new[] { (Kind: "glass", Heap: 500.0), (Kind: "theft", Heap: 20_000.0) }
            .SelectMany(
                own => Losses(1200).Concat(Enumerable.Repeat(own.Heap, 800)),
                (own, loss) => new { own.Kind, Loss = loss }
            )
            .ToArray();
        var fit = Severity.Fit(
            Table.FromObjects(claims),
            new()
            {
                Loss = "loss",
                Formula = "kind",
                Starts = 2,
            }
        );
        var model = MixtureModel.FromJson(fit.Model.ToJson());
        var prices = Severity.Price(model, Samples.Csv("kind\nglass\ntheft"), new());
        foreach (var (kind, row) in claims.GroupBy(claim => claim.Kind).Zip(prices.Rows))
        {
            Assert.Equal(1, row.ExpectedLoss / kind.Average(claim => claim.Loss), 0.05);
        }

        Assert.Empty(model.MassSlopes);
        Assert.Equal([-1, 1], model.PointMasses.Select(mass => Math.Sign(mass.Slopes![0].Value)));
        Assert.DoesNotContain(fit.Model.Warnings, warning => warning.Kind == WarningKind.PoorFit);
    }

    [Test(1.0, false)]
    [Test(2.0, true)]
    public static void A_class_that_the_model_misses_is_named(double scale, bool isNamed)
    {
        var claims = Losses(2000)
            .Select(loss => new { Kind = "car", Loss = loss })
            .Concat(Losses(150).Select(loss => new { Kind = "truck", Loss = scale * loss }));
        var fit = Severity.Fit(
            Table.FromObjects(claims),
            new()
            {
                Loss = "loss",
                Formula = "kind",
                Components = 1,
            }
        );
        Assert.Equal(
            isNamed,
            fit.Model.Warnings.Any(warning =>
                warning.Message.Contains("Where 'kind=truck'") && warning.Message.Contains("too low")
            )
        );
    }
}
