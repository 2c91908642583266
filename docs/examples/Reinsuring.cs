using NonLife.Data;
using NonLife.Models.Reinsurance;
using NonLife.Reinsurance;

namespace NonLife.Examples;

/// <summary>Rates a layer from a listing of losses, with a Pareto model as the prior.</summary>
public static class Reinsuring
{
    public static TreatyRating Run()
    {
        var submission = new Submission
        {
            Date = new DateOnly(2025, 7, 1),
            Years = [.. Enumerable.Range(2021, 4).Select(year => new CedentYear(year) { Threshold = 500_000 })],
            Cover = new(2026) { Exposure = 1.1 },
            Model = GenerativeModels.FrequencySeverity(frequency: 8, Severities.Pareto(500_000, alpha: 1.8)),
            Treaty = new() { Layers = [new(1_000_000, 4_000_000) { Reinstatements = [0, 1] }] },
        };
        return Treaty.Rate(submission, Table.Read("docs/examples/fire-losses.csv"));
    }
}
