using NonLife.Models.Reinsurance;
using NonLife.Reinsurance;
using NonLife.Statistics;

namespace NonLife.Examples;

/// <summary>Quotes the second layer of tower.json, on a model alone.</summary>
public static class QuotingLayers
{
    public static TreatyPricing Run()
    {
        var submission = new Submission
        {
            Model = GenerativeModels.FrequencySeverity(8, Severities.GeneralisedPareto(1_500_000, 2.2, 2.6), varianceRatio: 1.5),
            Treaty = new()
            {
                Layers =
                [
                    new(4_000_000, 4_000_000)
                    {
                        Reinstatements = [1, 1],
                        Terms = new() { Share = 0.85 },
                    },
                ],
            },
            Patterns = new() { Paid = DevelopmentPattern.Of([0.1, 0.3, 0.55, 0.75, 0.9, 1]) },
            Quote = new()
            {
                DiscountRate = 0.03,
                Brokerage = 0.1,
                ExpenseRatio = 0.02,
                Loading = Loading.CostOfCapital(0.06, 0.99),
            },
        };
        return Treaty.Price(submission);
    }
}
