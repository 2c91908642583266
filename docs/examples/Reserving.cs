using NonLife.Data;
using NonLife.Mixtures;
using NonLife.Reports;

namespace NonLife.Examples;

/// <summary>Predicts unreported claims from a file, and writes the report.</summary>
public static class Reserving
{
    public static IbnrResult Run(string reportPath)
    {
        var claims = Table.Read("docs/examples/claims.csv");
        var options = new IbnrOptions { Valuation = new DateOnly(2025, 12, 31), Formula = "channel + age" };
        var result = Ibnr.Estimate(claims, options);
        Report.Of(result).Save(reportPath);
        return result;
    }
}
