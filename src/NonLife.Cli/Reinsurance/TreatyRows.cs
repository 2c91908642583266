using NonLife.Data;
using NonLife.Reinsurance;
using PartQuote = NonLife.Models.Reinsurance.PartQuote;

namespace NonLife.Cli.Reinsurance;

/// <summary>A treaty's prices as rows. Only the price that is quoted from has a quote.</summary>
internal static class TreatyRows
{
    public static RowResults Of(TreatyRating rating) =>
        Of([
            .. rating.Parts.SelectMany(part =>
                new Row[]
                {
                    new(part.Name, "prior", part.Prior, null),
                    new(part.Name, "mode", part.AtMode, null),
                    new(part.Name, "predictive", part.Predictive, part.Quote),
                }
            ),
        ]);

    public static RowResults Of(TreatyPricing pricing) =>
        Of([.. pricing.Parts.Select(part => new Row(part.Name, "prior", part.Prior, part.Quote))]);

    private static RowResults Of(Row[] rows) =>
        new(
            Table.FromObjects(rows.Select(row => new { part = row.Name, basis = row.Basis })),
            [
                ("expected_loss", k => rows[k].Price.ExpectedLoss),
                ("standard_error", k => rows[k].Price.StandardError),
                ("standard_deviation", k => rows[k].Price.StandardDeviation),
                ("initial_premium", k => rows[k].Price.InitialPremium),
                ("rate_on_line", k => rows[k].Price.RateOnLine),
                ("attachment_probability", k => rows[k].Price.AttachmentProbability),
                ("exhaustion_probability", k => rows[k].Price.ExhaustionProbability),
                .. RowResults.Each("value_at_risk", [.. rows[0].Price.Tails.Select(tail => tail.Level)], (k, level) =>
                    rows[k].Price.Tails[level].ValueAtRisk
                ),
                .. RowResults.Each("tail_mean", [.. rows[0].Price.Tails.Select(tail => tail.Level)], (k, level) =>
                    rows[k].Price.Tails[level].TailMean
                ),
                ("share", k => rows[k].Quote?.Share),
                ("discount_factor", k => rows[k].Quote?.DiscountFactor),
                ("risk_load", k => rows[k].Quote?.RiskLoad),
                ("technical_premium", k => rows[k].Quote?.TechnicalPremium),
                ("premium", k => rows[k].Quote?.Premium),
                ("expected_premium", k => rows[k].Quote?.ExpectedPremium),
                ("margin", k => rows[k].Quote?.Margin),
            ]
        );

    private sealed record Row(string Name, string Basis, TreatyPrice Price, PartQuote? Quote);
}
