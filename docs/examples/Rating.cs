using NonLife.Data;
using NonLife.Mixtures;
using NonLife.Tariffs;

namespace NonLife.Examples;

/// <summary>Fits a tariff, writes its tables, and quotes under each policy's own terms.</summary>
public static class Rating
{
    public static TariffPrices Run(string tablesPath)
    {
        var options = new TariffOptions
        {
            Formula = "spline(age, 3) + region + vehicle + random(make)",
            SeverityFormula = "vehicle",
        };
        var fit = Tariff.Fit(Table.Read("docs/examples/motor.csv"), options);
        fit.SaveTables(tablesPath);

        var terms = new TariffPriceOptions
        {
            Severity = MixtureModel.Load("docs/examples/severity.model.json"),
            Deductible = "deductible",
            Limit = "limit",
            CountedAbove = "250",
        };
        return Tariff.Price(fit.Model, Table.Read("docs/examples/quotes.csv"), terms);
    }
}
