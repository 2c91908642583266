using NonLife.Summaries;
using Terms = NonLife.Models.Reinsurance.PartTermsModule;

namespace NonLife.Reinsurance;

/// <summary>The terms of a layer, a quota share or a stop loss besides what it covers. Amounts are for 100% of the part.</summary>
public sealed record Placement
{
    /// <summary>The part's name in results, in place of what it covers.</summary>
    public string? Name { get; init; }

    /// <summary>The share that is placed, above 0 and at most 1.</summary>
    public double Share { get; init; } = 1;

    /// <summary>An offered initial premium. By default it is the technical one, or a quota share's share of the subject premium.</summary>
    public double? Premium { get; init; }

    /// <summary>The part's own payment pattern, which only discounts.</summary>
    public TreatyCore.DevelopmentPattern? Paid { get; init; }

    /// <summary>A band of the year's recovery that the cedent shares in.</summary>
    public TreatyCore.Corridor? Corridor { get; init; }

    /// <summary>A premium that follows the year's recovery. It excludes an offered premium and paid reinstatements.</summary>
    public TreatyCore.Swing? Swing { get; init; }

    /// <summary>A flat or sliding commission.</summary>
    public TreatyCore.Commission? Commission { get; init; }

    /// <summary>A share of the year's profit that goes back to the cedent.</summary>
    public TreatyCore.ProfitCommission? ProfitCommission { get; init; }

    internal string? CorridorText =>
        Corridor is { } own ? $"{Show.Level(own.Kept)} of {Show.Plain(own.From)} to {Show.Plain(own.To)}" : null;

    internal string? SwingText =>
        Swing is { } own
            ? $"{Show.Figure(own.Factor)} times the loss{(own.Margin > 0 ? $" plus {Show.Plain(own.Margin)}" : "")}, from {Show.Plain(own.Minimum)}"
                + (double.IsFinite(own.Maximum) ? $" to {Show.Plain(own.Maximum)}" : "")
            : null;

    internal string? ProfitCommissionText =>
        ProfitCommission is { } own ? $"{Show.Level(own.Share)} after {Show.Level(own.Expenses)} expenses" : null;

    internal TreatyCore.PartTerms ToCore()
    {
        var terms = Terms.withShare(Share, Terms.plain);
        terms = Name is null ? terms : Terms.withName(Name, terms);
        terms = Premium is { } premium ? Terms.withPremium(premium, terms) : terms;
        terms = Paid is null ? terms : Terms.withPaid(Paid, terms);
        terms = Corridor is { } corridor ? Terms.withCorridor(corridor, terms) : terms;
        terms = Swing is { } swing ? Terms.withSwing(swing, terms) : terms;
        terms = Commission is null ? terms : Terms.withCommission(Commission, terms);
        return ProfitCommission is { } profit ? Terms.withProfitCommission(profit, terms) : terms;
    }
}
