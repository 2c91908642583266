using NonLife.Credit;
using NonLife.Data;

namespace NonLife.Examples;

/// <summary>Calibrates factors to a history of defaults, and gives the capital of an application's own obligors.</summary>
public static class Capital
{
    public static CreditLoss Run()
    {
        var history = Table.Read("docs/examples/defaults.csv");
        var calibration = CreditRiskPlus.Calibrate(history, new() { PeriodsPerHorizon = 4, Autocorrelated = true });
        var obligors = Enumerable.Range(1, 500).Select(n => new Obligor($"B{n}", 1000 * n, 0.6, 0.02) { Cluster = "retail" });
        return CreditRiskPlus.Loss(obligors, calibration.Model, new() { Levels = [0.995] });
    }
}
