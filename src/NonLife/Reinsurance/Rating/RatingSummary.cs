using System.Text.Json;
using NonLife.Data;
using NonLife.Summaries;

namespace NonLife.Reinsurance;

/// <summary>A treaty's rating in tables.</summary>
internal static class RatingSummary
{
    public static Summary Of(TreatyRating rating) =>
        new(
            $"Treaty for {rating.CoverYear}, calibrated to {Wording.Count(rating.Claims, "claim")}"
                + (rating.Calibration.Converged ? "" : " (not converged)"),
            [
                Section.Of<RatedPart>(
                    "Expected loss",
                    rating.Parts,
                    [
                        ("Part", part => part.Name),
                        ("Burning cost", part => Show.Figure(part.BurningCost.Undeveloped)),
                        ("Cape Cod", part => Show.Figure(part.BurningCost.CapeCod)),
                        ("Prior model", part => Show.Figure(part.Prior.ExpectedLoss)),
                        ("Calibrated", part => Show.Figure(part.AtMode.ExpectedLoss)),
                        ("Predictive", part => Show.Figure(part.Predictive.ExpectedLoss)),
                    ],
                    "The calibrated price is at the posterior mode, and the predictive one is averaged over the posterior. Burning cost has no trend and no index clause."
                ),
                TreatyPrice.Table("Predictive prices", [.. rating.Parts.Select(part => (part.Name, part.Predictive))]),
                Features(rating.Calibration, rating.CoverAdjustments),
                Statistics(rating),
                Section.Facts(
                    "Calibration",
                    ("Rounds", Show.Plain(rating.Rounds)),
                    ("Runs", Show.Plain(rating.Runs)),
                    (
                        "Claims are valued",
                        rating.ValuationDates > 0
                            ? $"on {Wording.Count(rating.ValuationDates, "shared date")}, and so are the simulated ones"
                            : null
                    )
                ),
            ],
            rating.Warnings
        );

    public static string NameOf(TreatyCore.Statistic statistic) =>
        JsonNamingPolicy.KebabCaseLower.ConvertName(statistic.ToString());

    public static Section Features(TreatyCalibration calibration, IReadOnlyList<Belief>? cover)
    {
        static string Text(Belief belief) => $"{Show.Fixed(belief.Mean, 3)} ({Show.Fixed(belief.Deviation, 3)})";
        static string? Trend(Belief belief) => belief == new Belief(0, 0) ? null : Text(belief);
        return Section.Of<(int Index, CalibratedFeature Item)>(
            "Adjustments of the model (deviation)",
            calibration.Features.Index(),
            [
                ("Feature", own => own.Item.Name),
                ("Prior", own => Text(own.Item.Prior)),
                ("Posterior", own => Text(own.Item.Posterior)),
                ("Prior trend", own => Trend(own.Item.TrendPrior)),
                ("Trend", own => Trend(own.Item.Trend)),
                ("In the cover year", own => cover?[own.Index].Mean is not { } c
                        ? null
                        : own.Item.Link switch
                        {
                            TreatyCore.Link.Linear => (c < 0 ? "less " : "plus ") + Show.Figure(Math.Abs(c)),
                            TreatyCore.Link.Logistic => $"odds times {Show.Figure(Math.Exp(2 * c))}",
                            _ => $"times {Show.Figure(Math.Exp(c))}",
                        }),
            ]
        );
    }

    private static Section Statistics(TreatyRating rating) =>
        Section.Of<FollowedStatistic>(
            "Statistics over the period",
            rating.Statistics,
            [
                ("Statistic", own => NameOf(own.Statistic) + (own.IsTest ? " (test)" : "")),
                ("Observed", own => Show.Figure(own.Period.Observed)),
                ("Prior median", own => Show.Figure(own.Period.Prior?.Median)),
                ("Calibrated median", own => Show.Figure(own.Period.Calibrated?.Median)),
                ("Runs under the observed", own => own.Period.Position is { } share ? Show.Percent(share) : null),
            ]
        );
}
