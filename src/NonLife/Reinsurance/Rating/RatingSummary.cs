using System.Text.Json;
using NonLife.Data;
using NonLife.Summaries;

namespace NonLife.Reinsurance;

/// <summary>A treaty's rating in tables.</summary>
internal static class RatingSummary
{
    public static Summary Of(TreatyRating rating) =>
        new(
            $"Treaty for {rating.Quoted.Cover.Year}, {(rating.IsRenewal ? "from a saved calibration" : $"calibrated to {Wording.Count(rating.Claims, "claim")}")}"
                + (rating.Calibration.Converged ? "" : " (not converged)")
                + (rating.Warnings.Any(own => own.Kind == WarningKind.PoorFit) ? " (a check fails: see the warnings)" : ""),
            [
                .. ForBroker(rating),
                QuoteSummary.Risk("The predictive recovery, at 100%", rating.Quoted),
                Features(rating.Calibration, rating.CoverAdjustments),
                Statistics(rating),
                Section.Facts(
                    "Calibration",
                    ("Rounds", rating.IsRenewal ? null : Show.Plain(rating.Rounds)),
                    ("Runs", rating.IsRenewal ? null : Show.Plain(rating.Runs)),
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

    /// <summary>The tables that carry the quote. Those after them are the calibration's own.</summary>
    public static IEnumerable<Section> ForBroker(TreatyRating rating) =>
        [
            .. QuoteSummary.Sections(rating.Quoted),
            ExpectedLosses(rating),
            Checks(rating),
            QuoteSummary.Parameters(rating.Parameters, isFitted: true),
            BurningCosts(rating),
        ];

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

    private static Section ExpectedLosses(TreatyRating rating) =>
        Section.Of<RatedPart>(
            "Expected loss, in four ways",
            rating.Parts,
            [
                ("Part", part => part.Name),
                ("Burning cost", part => rating.BurntYears.Count > 0 ? Show.Figure(part.BurningCost.Undeveloped) : null),
                ("Cape Cod", part => rating.BurntYears.Count > 0 ? Show.Figure(part.BurningCost.CapeCod) : null),
                ("Prior model", part => Show.Figure(part.Prior.ExpectedLoss)),
                ("Calibrated", part => Show.Figure(part.AtMode.ExpectedLoss)),
                ("Predictive", part => Show.Figure(part.Predictive.ExpectedLoss)),
            ],
            "The calibrated loss is at the posterior mode. The predictive one is averaged over the posterior, and is the one that is quoted."
        );

    private static Section Checks(TreatyRating rating) =>
        Section.Of<RatedPart>(
            "Past claims above each retention, indexed",
            rating.Parts.Where(part => part.Check is not null),
            [
                ("Layer", part => part.Name),
                ("Of claims", part => Show.Plain(part.Check!.Claims)),
                ("Observed", part => Show.Plain(part.Check!.ObservedClaims)),
                ("Modelled", part => Show.Figure(part.Check!.ModelledClaims)),
                ("p-value", part => Show.PValue(part.Check!.PValue)),
            ],
            "A p-value under 0.05 fails."
                + (
                    rating.AndersonDarling is { } statistic
                        ? $" Anderson and Darling's statistic of the claims above the lowest retention is {Show.Figure(statistic)}, and fails above 2.49."
                        : ""
                )
        );

    private static Section BurningCosts(TreatyRating rating) =>
        Section.Of<(int Index, BurntYear Item)>(
            "Burning cost by year",
            rating.BurntYears.Index(),
            [
                ("Year", year => Cells.Format(year.Item.Year)),
                ("Claims", year => Show.Plain(year.Item.Core.Losses.Length)),
                ("Factor on sizes", year => Show.Fixed(year.Item.Core.Index, 3)),
                .. rating.Parts.Select<RatedPart, (string, Func<(int Index, BurntYear Item), string?>)>(part =>
                    (part.Name, year => Show.Figure(part.BurningCost.ByYear[year.Index]))
                ),
                ("Developed", year => Show.Percent(year.Item.Core.Developed)),
                ("Factor to the cover", year => Show.Fixed(year.Item.ToCover, 3)),
            ],
            "Each year's recovery on its indexed claims. The last factor would bring it to the cover year's exposure, fully developed. "
                + (
                    rating.Trends == new BurningTrends()
                        ? "No trend is applied, whatever the model has."
                        : $"The yearly trends are {Show.Level(rating.Trends.Sizes)} in the sizes and {Show.Level(rating.Trends.Frequency)} in the frequency."
                )
        );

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
