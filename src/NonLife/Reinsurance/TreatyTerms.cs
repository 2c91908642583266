using Microsoft.FSharp.Core;
using NonLife.Summaries;

namespace NonLife.Reinsurance;

/// <summary>A per-risk excess-of-loss layer.</summary>
/// <param name="Retention">What the cedent keeps of each loss.</param>
/// <param name="Limit">The most that is ceded of each loss. It may be infinite.</param>
public sealed record Layer(double Retention, double Limit)
{
    /// <summary>What the cedent keeps of the year's sum.</summary>
    public double AggregateDeductible { get; init; }

    /// <summary>The most that is paid in the year, for a layer without a list of reinstatements.</summary>
    public double? AggregateLimit { get; init; }

    /// <summary>Each reinstatement's price, as a share of the initial premium. An empty list allows none, and null endless free ones.</summary>
    public IReadOnlyList<double>? Reinstatements { get; init; }

    /// <summary>The index clause.</summary>
    public TreatyCore.Indexation? IndexClause { get; init; }

    internal string Name =>
        $"{(double.IsFinite(Limit) ? Show.Plain(Limit) : "unlimited")} xs {Show.Plain(Retention)}{(IndexClause is null ? "" : ", indexed")}";

    internal TreatyCore.ExcessLayer ToCore()
    {
        var clause = IndexClause is { } own ? FSharpOption<TreatyCore.Indexation>.Some(own) : null;
        TreatyCore.ExcessLayer layer = new(
            Retention,
            Limit,
            AggregateDeductible,
            AggregateLimit ?? double.PositiveInfinity,
            [],
            clause
        );
        layer = Reinstatements is null ? layer : TreatyCore.ExcessLayerModule.withReinstatements(Reinstatements, layer);
        TreatyCore.ExcessLayerModule.check(layer);
        return AggregateLimit is { } stated && Math.Abs(stated - layer.AggregateLimit) > 1e-9 * stated
            ? throw new InputException(
                $"The reinstatements make the aggregate limit {Show.Plain(layer.AggregateLimit)}, and not {Show.Plain(stated)}. Give only one of the two."
            )
            {
                Setting = nameof(AggregateLimit),
            }
            : layer;
    }
}

/// <summary>What is ceded.</summary>
public sealed record TreatyTerms
{
    /// <summary>A tower. Each layer sees the gross loss, and has its own aggregate terms.</summary>
    public IReadOnlyList<Layer> Layers { get; init; } = [];

    /// <summary>The share that is ceded of what the layers leave.</summary>
    public double QuotaShare { get; init; }

    /// <summary>A cover of the year's total that the cedent keeps after both.</summary>
    public TreatyCore.StopLossCover? StopLoss { get; init; }

    /// <summary>Each part's name, and the limit that its rate on line refers to.</summary>
    internal IEnumerable<(string Name, double Line)> Parts =>
        [
            .. Layers.Select(
                (layer, k) =>
                    (Layers.Count(other => other.Name == layer.Name) > 1 ? $"{layer.Name} ({k + 1})" : layer.Name, layer.Limit)
            ),
            .. QuotaShare > 0 ? new[] { ($"quota share of {Show.Level(QuotaShare)}", double.PositiveInfinity) } : [],
            .. StopLoss is { } cover ? new[] { ($"stop loss {new Layer(cover.Priority, cover.Cover).Name}", cover.Cover) } : [],
        ];

    internal TreatyCore.Programme ToCore()
    {
        TreatyCore.Programme programme = new(
            [.. Layers.Select(layer => layer.ToCore())],
            QuotaShare,
            StopLoss is { } cover ? FSharpOption<TreatyCore.StopLossCover>.Some(cover) : null
        );
        TreatyCore.ProgrammeModule.check(programme);
        return programme;
    }
}

/// <summary>The price of a layer, a quota share or a stop loss, without any loading.</summary>
/// <param name="SubjectLoss">The expected loss before aggregate terms.</param>
/// <param name="ExpectedLoss">The expected recovery in the year.</param>
/// <param name="StandardError">Its Monte Carlo standard error, if it was simulated.</param>
/// <param name="StandardDeviation">The recovery's standard deviation.</param>
/// <param name="Tails">Its value at risk and tail mean at each level.</param>
/// <param name="AttachmentProbability">The chance of any recovery.</param>
/// <param name="ExhaustionProbability">The chance of the whole aggregate limit.</param>
/// <param name="ReinstatementFactor">The expected reinstatement premium, as a share of the initial premium.</param>
/// <param name="InitialPremium">The premium that, with those, meets the expected loss.</param>
/// <param name="RateOnLine">The initial premium over the limit, if there is one.</param>
public sealed record TreatyPrice(
    double SubjectLoss,
    double ExpectedLoss,
    double? StandardError,
    double StandardDeviation,
    IReadOnlyList<TreatyCore.RecoveryTail> Tails,
    double AttachmentProbability,
    double ExhaustionProbability,
    double ReinstatementFactor,
    double InitialPremium,
    double? RateOnLine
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
    internal static Section Table(string title, IReadOnlyList<(string Name, TreatyPrice Price)> prices)
    {
        static string Chance(double share) => Show.Figure(100 * share) + "%";
        (string Name, Func<TreatyPrice, string?> Cell)[] figures =
        [
            ("Expected loss", price => Show.Figure(price.ExpectedLoss)),
            ("Its simulation error", price => Show.Figure(price.StandardError)),
            ("Before aggregate terms", price =>
                Math.Abs(price.SubjectLoss - price.ExpectedLoss) > 1e-4 * price.ExpectedLoss
                    ? Show.Figure(price.SubjectLoss)
                    : null
            ),
            ("Initial premium", price => Show.Figure(price.InitialPremium)),
            ("Rate on line", price => price.RateOnLine is { } rate ? Chance(rate) : null),
            ("Standard deviation", price => Show.Figure(price.StandardDeviation)),
            ("Chance of attaching", price => Chance(price.AttachmentProbability)),
            ("Chance of exhausting", price => price.ExhaustionProbability > 1e-12 ? Chance(price.ExhaustionProbability) : null),
            .. prices[0]
                .Price.Tails.SelectMany<TreatyCore.RecoveryTail, (string, Func<TreatyPrice, string?>)>(
                    (tail, k) =>
                        [
                            ($"Value at risk at {Show.Level(tail.Level)}", price => Show.Figure(price.Tails[k].ValueAtRisk)),
                            ($"Tail mean at {Show.Level(tail.Level)}", price => Show.Figure(price.Tails[k].TailMean)),
                        ]
                ),
        ];
        return Section.Of(
            title,
            figures.Where(figure => prices.Any(own => figure.Cell(own.Price) is not null)),
            [
                ("", figure => figure.Name),
                .. prices.Select<
                    (string Name, TreatyPrice Price),
                    (string, Func<(string Name, Func<TreatyPrice, string?> Cell), string?>)
                >(own => (own.Name, figure => figure.Cell(own.Price))),
            ]
        );
    }
}
