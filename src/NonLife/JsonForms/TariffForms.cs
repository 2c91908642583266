using NonLife.Tariffs;

namespace NonLife.JsonForms;

/// <summary>The forms of a tariff's fit and prices.</summary>
internal static class TariffForms
{
    public static JsonForm Of(TariffFit fit) =>
        new(
            new
            {
                fit.Model.Method,
                fit.BaseRate,
                fit.BaseRateInterval,
                fit.BaseFrequency,
                fit.BaseSeverity,
                fit.Policies,
                fit.Exposure,
                fit.Claims,
                fit.Actual,
                fit.Expected,
                fit.BalanceFactor,
                fit.Relativities,
            },
            fit.Model.Tweedie is null ? new { fit.Model.Frequency, fit.Model.Severity } : new { fit.Model.Tweedie },
            new { fit.Holdout }
        );

    public static JsonForm Of(TariffPrices prices) =>
        new(
            new
            {
                prices.Exposure,
                prices.ExpectedClaims,
                prices.PurePremium,
                prices.ClaimSizes,
                prices.Rows,
            }
        );
}
