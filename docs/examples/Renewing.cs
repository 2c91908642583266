using NonLife.Bundles;
using NonLife.Data;

namespace NonLife.Examples;

/// <summary>Fits a panel, and prices an application's own renewals.</summary>
public static class Renewing
{
    public static BundlePrices Run()
    {
        var panel = Table.Read("docs/examples/panel.csv");
        var options = new BundleOptions
        {
            Policy = "policy",
            Period = "year",
            Risks = ["water", "fire", "theft"],
            Formula = "kind + log(value)",
        };
        var model = Bundle.Fit(panel, options).Model;
        var renewals = Table.FromObjects([new Renewal("P001", "shop", 450), new Renewal("P999", "office", 800)]);
        return Bundle.Price(model, panel, renewals, new() { Costs = [3000, 12_000, 1500], Deductible = 5000 });
    }

    private sealed record Renewal(string Policy, string Kind, double Value);
}
