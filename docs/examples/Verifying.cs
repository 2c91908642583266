using NonLife.Data;
using NonLife.Laws;
using NonLife.Mixtures;
using NonLife.Statistics;

namespace NonLife.Examples;

/// <summary>What a team's CI can check. Each method is the body of a test, under any runner.</summary>
public static class Verifying
{
    public static void SavedModel()
    {
        var model = MixtureModel.Load("docs/examples/severity.model.json");
        Invariants.Check(Invariants.Of(model));
        Invariants.Check(Invariants.Of(Families.Burr, [1.2, 1.7, 25_000]));
    }

    public static void Estimator()
    {
        static double[] ByLogs(double[] losses)
        {
            var mean = losses.Average(Math.Log);
            return [mean, Math.Sqrt(losses.Average(loss => Math.Pow(Math.Log(loss) - mean, 2)))];
        }

        Invariants.Check(Invariants.Of(Families.Lognormal, ByLogs));
    }

    public static void OwnLaw()
    {
        var model = MixtureModel.Load("docs/examples/severity.model.json");
        var loss = model.Distributions(Table.Read("docs/examples/profiles.csv"))[0];

        var layersAddUp = Law.Create(
            "two layers cost what their union does",
            stream => 1e5 * stream.Uniform(0),
            split =>
                Law.Near(
                    "the cost",
                    Layers.expected(loss, 0, 1e5),
                    Layers.expected(loss, 0, split) + Layers.expected(loss, split, 1e5)
                )
        );

        Invariants.Check([layersAddUp, .. Invariants.Of(loss)], new Tolerance(factor: 10, absolute: 1e-12), cases: 20);
    }
}
