using NonLife.Mixtures;
using NonLife.Reserves;

namespace NonLife.JsonForms;

/// <summary>The forms of the reserves, which are their results' own properties.</summary>
internal static class ReserveForms
{
    public static JsonForm Of(TriangleReserves result) => new(result) { Axes = TriangleAxes };

    public static JsonForm Of(ClaimReserve result) => new(result) { Axes = TriangleAxes };

    /// <summary>With the fit of the reporting delay.</summary>
    public static JsonForm Of(ClaimReserve result, MixtureDiagnostics diagnostics) =>
        new(result, new { Delay = MixtureForms.Describe(result.Ibnr.Fit, diagnostics) }) { Axes = TriangleAxes };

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
