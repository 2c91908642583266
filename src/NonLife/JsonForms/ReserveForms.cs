using NonLife.Mixtures;
using NonLife.Reserves;

namespace NonLife.JsonForms;

/// <summary>The forms of the reserves.</summary>
internal static class ReserveForms
{
    public static JsonForm Of(TriangleReserves result) =>
        new(
            new
            {
                result.Method,
                result.Range,
                result.Ultimate,
                result.Reserve,
                result.DiscountedReserve,
                result.Discount,
                result.Segments,
            }
        )
        {
            Axes = TriangleAxes,
        };

    public static JsonForm Of(ClaimReserve result) => new(Describe(result)) { Axes = TriangleAxes };

    /// <summary>With the fit of the reporting delay.</summary>
    public static JsonForm Of(ClaimReserve result, MixtureDiagnostics diagnostics) =>
        new(Describe(result), new { Delay = MixtureForms.Describe(result.Ibnr.Fit, diagnostics) }) { Axes = TriangleAxes };

    private static object Describe(ClaimReserve result) =>
        new
        {
            result.Valuation,
            result.Reserve,
            result.Open,
            result.Unreported,
            result.DiscountedReserve,
            result.Discount,
            result.StandardError,
            result.ProcessError,
            result.ParameterError,
            result.CalendarError,
            result.CalendarRisk,
            result.Paid,
            result.OpenClaims,
            result.UnreportedCount,
            result.CaseReserves,
            result.UsesCaseReserves,
            result.Trend,
            result.Inflation,
            result.PeriodMonths,
            result.CheckedFrom,
            result.Check,
            result.Quantiles,
            result.Within,
            result.Origins,
            result.Segments,
            result.CashFlows,
            result.Backtests,
            result.Bands,
            result.Effects,
            result.Triangle,
        };

    private static Dictionary<string, ListAxis[]> TriangleAxes()
    {
        ListAxis[] steps =
        [
            new("From age")
            {
                Along = "ages",
                HasOwnSheet = true,
                MayEndEarly = true,
            },
        ];
        return new()
        {
            ["triangle"] = [new("Origin") { Along = "origins" }, new("Age") { Along = "ages", MayEndEarly = true }],
            ["factors"] = steps,
            ["sigmas"] = steps,
        };
    }
}
