using NonLife.Credit;
using NonLife.Data;

namespace NonLife.Facade.Tests;

/// <summary>The example portfolio and history.</summary>
internal static class CreditSamples
{
    public static Table Portfolio { get; } = Table.Read(Repository.Example("portfolio.csv"));

    public static FactorModel Factors { get; } = FactorModel.FromTable(Table.Read(Repository.Example("factors.csv")));

    public static CreditCalibration Calibration =>
        CreditRiskPlus.Calibrate(
            Table.Read(Repository.Example("defaults.csv")),
            new() { PeriodsPerHorizon = 4, Autocorrelated = true }
        );

    public static string[] LossCommand(string? portfolio = null, string? factors = null) =>
        [
            "credit",
            "loss",
            portfolio ?? Repository.Example("portfolio.csv"),
            "--factors",
            factors ?? Repository.Example("factors.csv"),
        ];

    public static string[] CalibrateCommand(string path) => ["credit", "calibrate", path, "--periods-per-horizon", "4"];
}
