using System.Text.Json.Serialization;
using NonLife.Summaries;

namespace NonLife.Reinsurance;

/// <summary>A per-risk excess-of-loss layer.</summary>
/// <param name="Retention">What the cedent keeps of each loss.</param>
/// <param name="Limit">The most that is ceded of each loss. It may be infinite.</param>
public sealed record Layer(double Retention, [property: JsonConverter(typeof(UnboundedConverter))] double Limit)
{
    /// <summary>What the cedent keeps of the year's sum.</summary>
    public double AggregateDeductible { get; init; }

    /// <summary>The most that is paid in the year, for a layer without a list of reinstatements.</summary>
    public double? AggregateLimit { get; init; }

    /// <summary>Each reinstatement's price, as a share of the initial premium. An empty list allows none, and null endless free ones.</summary>
    public IReadOnlyList<double>? Reinstatements
    {
        get;
        init => field = ValueList.Of(value);
    }

    /// <summary>The index clause.</summary>
    public TreatyCore.Indexation? IndexClause { get; init; }

    /// <summary>Its name, its placed share, and the terms that depend on the losses.</summary>
    public Placement Terms { get; init; } = new();

    internal string Cover =>
        $"{(double.IsFinite(Limit) ? Show.Plain(Limit) : "unlimited")} xs {Show.Plain(Retention)}{(IndexClause is null ? "" : ", indexed")}";

    internal string? ReinstatementText =>
        Reinstatements switch
        {
            null => double.IsFinite(Limit) && AggregateLimit is null ? "unlimited, free" : null,
            [] => "none",
            _ => string.Join(
                ", ",
                Reinstatements
                    .Index()
                    .GroupBy(own => (own.Item, Reinstatements.Take(own.Index).Count(rate => rate != own.Item)))
                    .Select(run => $"{run.Count()} {(run.Key.Item == 0 ? "free" : $"at {Show.Level(run.Key.Item)}")}")
            ),
        };

    internal string? ClauseText =>
        IndexClause is { } own
            ? (
                own.Kind == TreatyCore.IndexKind.Full
                    ? "full"
                    : $"{Show.Level(own.Margin)} {(own.Kind == TreatyCore.IndexKind.Severe ? "severe" : "franchise")}"
            ) + $", at {Show.Level(own.Inflation)} a year"
            : null;

    internal TreatyCore.ExcessLayer ToCore()
    {
        TreatyCore.ExcessLayer layer = new(
            Retention,
            Limit,
            AggregateDeductible,
            AggregateLimit ?? double.PositiveInfinity,
            [],
            IndexClause.ToOption()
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
    public IReadOnlyList<Layer> Layers
    {
        get;
        init => field = ValueList.Of(value);
    } = ValueList<Layer>.Empty;

    /// <summary>The share that is ceded of what the layers leave.</summary>
    public double QuotaShare { get; init; }

    /// <summary>A cover of the year's total that the cedent keeps after both.</summary>
    public TreatyCore.StopLossCover? StopLoss { get; init; }

    /// <summary>The quota share's further terms. Its share placed is of what is ceded.</summary>
    public Placement QuotaShareTerms { get; init; } = new();

    /// <summary>The stop loss's further terms.</summary>
    public Placement StopLossTerms { get; init; } = new();

    /// <summary>The layers in order, then any quota share, then any stop loss. Parts of one name are numbered.</summary>
    internal IReadOnlyList<TreatyPart> Parts
    {
        get
        {
            List<TreatyPart> parts = [.. Layers.Select(layer => new TreatyPart(layer.Cover, layer.Limit, layer.Terms, layer))];
            if (QuotaShare > 0)
            {
                parts.Add(new($"quota share of {Show.Level(QuotaShare)}", double.PositiveInfinity, QuotaShareTerms, null));
            }

            if (StopLoss is { } cover)
            {
                parts.Add(new($"stop loss {new Layer(cover.Priority, cover.Cover).Cover}", cover.Cover, StopLossTerms, null));
            }

            return
            [
                .. parts.Select(
                    (part, k) =>
                        parts.Count(other => other.Name == part.Name) > 1 ? part with { Name = $"{part.Name} ({k + 1})" } : part
                ),
            ];
        }
    }

    internal TreatyCore.Contract ToCore()
    {
        TreatyCore.Programme programme = new([.. Layers.Select(layer => layer.ToCore())], QuotaShare, StopLoss.ToOption());
        var contract = Parts
            .Index()
            .Aggregate(TreatyCore.ContractModule.ofProgramme(programme), (sofar, part) =>
                TreatyCore.ContractModule.withTerms(part.Index, part.Item.Placement.ToCore(), sofar)
            );
        TreatyCore.ContractModule.check(contract);
        return contract;
    }
}

/// <summary>A layer, a quota share or a stop loss, as results show it.</summary>
/// <param name="Cover">What it covers.</param>
/// <param name="Line">The limit that its rate on line refers to.</param>
/// <param name="Placement">Its further terms.</param>
/// <param name="Layer">The layer, if it is one.</param>
internal sealed record TreatyPart(string Cover, double Line, Placement Placement, Layer? Layer)
{
    public string Name { get; init; } = Placement.Name ?? Cover;
}
