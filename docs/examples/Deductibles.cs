using NonLife.Mixtures;

namespace NonLife.Examples;

public sealed record MotorLoss(double Loss, double Deductible, double Limit, string Vehicle)
    : LossRecord(Loss, Deductible, Limit);

/// <summary>Fits an application's own records, saves the model, and prices from the saved file.</summary>
public static class Deductibles
{
    public static PriceList Run(IEnumerable<MotorLoss> losses, string modelPath)
    {
        var fit = Severity.Fit(losses, new SeverityOptions { Formula = "Vehicle" });
        fit.Model.Save(modelPath);

        var terms = new PricingOptions
        {
            Deductibles = [500, 1000],
            BaseDeductible = 250,
            Limit = 50_000,
        };
        return Severity.Price(MixtureModel.Load(modelPath), [new { Vehicle = "car" }, new { Vehicle = "truck" }], terms);
    }
}
