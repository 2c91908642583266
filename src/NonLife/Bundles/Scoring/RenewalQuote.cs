using System.Text.Json.Serialization;

namespace NonLife.Bundles;

/// <summary>One renewal's price, from its own history alone.</summary>
public sealed record RenewalQuote
{
    /// <summary>How many of the policy's periods come right before the renewal.</summary>
    public required int HistoryPeriods { get; init; }

    /// <summary>Each risk's expected count or amount, in the model's order. It is 0 for a cover that is not held.</summary>
    public required IReadOnlyList<double> Means
    {
        get;
        init => field = ValueList.Of(value);
    }

    /// <summary>The mean of the total cost, after each claim's terms and before the period's.</summary>
    public required double ExpectedCost { get; init; }

    /// <summary>Its variance, with that of the claim sizes where they vary. A heavy tail without a limit makes it infinite.</summary>
    [JsonConverter(typeof(UnboundedConverter))]
    public required double Variance { get; init; }

    /// <summary>The expected payment under all the terms, within any bounds on the experience factor.</summary>
    public required double Premium { get; init; }

    /// <summary>The same for a new policy with these covariates.</summary>
    public required double PriorPremium { get; init; }

    /// <summary>The premium over the a priori one, if that is not 0.</summary>
    public double? ExperienceFactor { get; init; }

    /// <summary>With bounds on the experience factor, the premium before them.</summary>
    public double? UncappedPremium { get; init; }

    /// <summary>The doubts about this renewal and its history. The scorer has those about the model.</summary>
    public required IReadOnlyList<ModelWarning> Warnings
    {
        get;
        init => field = ValueList.Of(value);
    }
}
