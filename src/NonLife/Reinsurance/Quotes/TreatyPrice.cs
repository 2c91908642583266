using System.Text.Json.Serialization;
using NonLife.Summaries;

namespace NonLife.Reinsurance;

/// <summary>The price of a layer, a quota share or a stop loss, without any loading.</summary>
/// <param name="SubjectLoss">The expected loss before aggregate terms.</param>
/// <param name="ExpectedLoss">The expected recovery in the year. Like the other moments, it is infinite where it does not exist.</param>
/// <param name="StandardError">The standard error that our own simulations leave in it: the cover years', and the calibration's. Null if there are none.</param>
/// <param name="StandardDeviation">The recovery's standard deviation.</param>
/// <param name="Tails">Its value at risk and tail mean at each level.</param>
/// <param name="AttachmentProbability">The chance of any recovery.</param>
/// <param name="ExhaustionProbability">The chance of the whole aggregate limit.</param>
/// <param name="ReinstatementFactor">The expected reinstatement premium, as a share of the initial premium.</param>
/// <param name="InitialPremium">The premium that, with those, meets the expected loss.</param>
/// <param name="RateOnLine">The initial premium over the limit, if there is one.</param>
public sealed record TreatyPrice(
    [property: JsonConverter(typeof(UnboundedConverter))] double SubjectLoss,
    [property: JsonConverter(typeof(UnboundedConverter))] double ExpectedLoss,
    [property: JsonConverter(typeof(UnboundedConverter))] double? StandardError,
    [property: JsonConverter(typeof(UnboundedConverter))] double StandardDeviation,
    IReadOnlyList<TreatyCore.RecoveryTail> Tails,
    double AttachmentProbability,
    double ExhaustionProbability,
    double ReinstatementFactor,
    [property: JsonConverter(typeof(UnboundedConverter))] double InitialPremium,
    [property: JsonConverter(typeof(UnboundedConverter))] double? RateOnLine
)
{
    internal static TreatyPrice Of(TreatyCore.PartPrice price, double line) =>
        new(
            price.SubjectLoss,
            price.ExpectedLoss,
            price.StandardError > 0 ? price.StandardError : null,
            price.StandardDeviation,
            price.Tails,
            price.AttachmentProbability,
            price.ExhaustionProbability,
            price.ReinstatementFactor,
            price.InitialPremium,
            double.IsFinite(line) ? price.InitialPremium / line : null
        );

    /// <summary>A table with a column for each price.</summary>
    internal static Section Table(string title, IReadOnlyList<(string Name, TreatyPrice Price)> prices) =>
        Section.Across(
            title,
            prices,
            own => own.Name,
            [
                ("Expected loss", own => Show.Figure(own.Price.ExpectedLoss)),
                ("Its simulation error", own => Show.Figure(own.Price.StandardError)),
                ("Before aggregate terms", own =>
                    Math.Abs(own.Price.SubjectLoss - own.Price.ExpectedLoss) > 1e-4 * own.Price.ExpectedLoss
                        ? Show.Figure(own.Price.SubjectLoss)
                        : null
                ),
                ("Unloaded initial premium", own => Show.Figure(own.Price.InitialPremium)),
                ("Unloaded rate on line", own => Show.FinePercent(own.Price.RateOnLine)),
                ("Standard deviation", own => Show.Figure(own.Price.StandardDeviation)),
                ("Chance of attaching", own => Show.FinePercent(own.Price.AttachmentProbability)),
                ("Chance of exhausting", own =>
                    own.Price.ExhaustionProbability > 1e-12 ? Show.FinePercent(own.Price.ExhaustionProbability) : null
                ),
                .. TailRows<(string Name, TreatyPrice Price)>(prices[0].Price.Tails, own => own.Price.Tails),
            ]
        );

    /// <summary>A table's two rows for each of the levels.</summary>
    internal static IEnumerable<(string, Func<T, string?>)> TailRows<T>(
        IEnumerable<TreatyCore.RecoveryTail> levels,
        Func<T, IReadOnlyList<TreatyCore.RecoveryTail>> tails
    ) =>
        levels.SelectMany<TreatyCore.RecoveryTail, (string, Func<T, string?>)>(
            (tail, k) =>
                [
                    ($"Value at risk at {Show.Level(tail.Level)}", own => Show.Figure(tails(own)[k].ValueAtRisk)),
                    ($"Tail mean at {Show.Level(tail.Level)}", own => Show.Figure(tails(own)[k].TailMean)),
                ]
        );
}
