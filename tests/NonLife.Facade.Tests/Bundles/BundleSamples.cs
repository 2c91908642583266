using NonLife.Bundles;
using NonLife.Data;

namespace NonLife.Facade.Tests;

/// <summary>The example panel and its renewals.</summary>
internal static class BundleSamples
{
    private static readonly Lazy<BundleFit> HeldOut = new(() =>
        Bundle.Fit(
            Panel!,
            Options! with
            {
                Holdout = "2025",
                Risks = [.. Options.Risks.Select(risk => risk with { Amount = $"{risk.Column}_paid" })],
            }
        )
    );

    public static Table Panel { get; } = Table.Read(Repository.Example("panel.csv"));

    public static Table Renewals { get; } = Table.Read(Repository.Example("renewals.csv"));

    public static BundleOptions Options { get; } =
        new()
        {
            Policy = "policy",
            Period = "year",
            Risks = ["water", "fire", "theft"],
            Formula = "kind + log(value)",
        };

    public static BundleFit Validated => HeldOut.Value;

    public static BundlePrices Price(BundleModel model, RenewalOptions? options = null) =>
        Bundle.Price(model, Panel, Renewals, options);

    public static string[] FitCommand(string? panel = null, string risks = "water,fire,theft") =>
        ["bundle", "fit", panel ?? Repository.Example("panel.csv"), "--policy", "policy", "--period", "year", "--risks", risks];

    public static string[] PriceCommand(string? renewals = null) =>
        [
            "bundle",
            "price",
            Repository.Example("bundle.model.json"),
            Repository.Example("panel.csv"),
            renewals ?? Repository.Example("renewals.csv"),
        ];
}
