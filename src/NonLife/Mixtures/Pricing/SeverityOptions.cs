using System.Text.Json.Serialization;

namespace NonLife.Mixtures;

/// <summary>A ground-up loss under its policy's terms. Derive from it to add covariates.</summary>
/// <param name="Loss">The loss before the deductible. One at or over the limit is censored there.</param>
/// <param name="Deductible">Losses at or under this are not reported.</param>
/// <param name="Limit">The cap on the ground-up loss.</param>
public record LossRecord(
    double Loss,
    double Deductible = 0,
    [property: JsonConverter(typeof(UnboundedConverter))] double Limit = double.PositiveInfinity
);

/// <summary>Whether amounts that many rows share get point masses.</summary>
public enum PointMassChoice
{
    /// <summary>They do, where the data call for it. A component that would collapse on a lesser heap is held at a least width.</summary>
    Auto,

    /// <summary>They do not, and a start that collapses is set aside.</summary>
    None,
}

/// <summary>Whether claim sizes get a generalised Pareto tail.</summary>
public sealed record TailChoice
{
    private TailChoice(MixtureCore.TailChoice core) => Core = core;

    /// <summary>Above the best of up to four thresholds, and only if that lowers the criterion.</summary>
    public static TailChoice Auto { get; } = new(MixtureCore.TailChoice.Automatic);

    /// <summary>No tail.</summary>
    public static TailChoice None { get; } = new(MixtureCore.TailChoice.Without);

    internal MixtureCore.TailChoice Core { get; }

    /// <summary>A tail above this loss, whatever the criterion says. It needs ten exact losses on either side.</summary>
    public static TailChoice Above(double threshold) => new(MixtureCore.TailChoice.NewAbove(threshold));

    /// <summary>Auto, None, or Above and the threshold.</summary>
    public override string ToString() =>
        Core is MixtureCore.TailChoice.Above above ? $"{nameof(Above)} {Data.Cells.Format(above.threshold)}"
        : this == Auto ? nameof(Auto)
        : nameof(None);
}

/// <summary>Where a table holds the amounts, and how they are fitted. Give either a loss or a payment.</summary>
public sealed record SeverityOptions : MixtureOptions
{
    /// <summary>The column of ground-up losses.</summary>
    public string? Loss { get; init; }

    /// <summary>The column of payments, net of the deductible.</summary>
    public string? Payment { get; init; }

    /// <summary>The column of deductibles, or one amount for all rows. Losses at or under it are left out and counted.</summary>
    public string? Deductible { get; init; }

    /// <summary>The column of limits on the ground-up loss, or one amount for all rows. A loss at or over it is censored there. A blank is no limit.</summary>
    public string? Limit { get; init; }

    /// <summary>The tail. Null is automatic, unless the options name components, experts or a Box-Cox power: then it is none.</summary>
    public TailChoice? Tail { get; init; }

    /// <summary>The point masses. Null is automatic or none, as for <see cref="Tail"/>.</summary>
    public PointMassChoice? PointMasses { get; init; }

    internal MixtureCore.ClaimSizeOptions ToClaimSizes()
    {
        var isAutomatic = this is { Components: null, Experts: null, BoxCox: null };
        return new(
            ToCore(MixtureSubject.Severity),
            PointMasses is null ? isAutomatic : PointMasses == PointMassChoice.Auto,
            (Tail ?? (isAutomatic ? TailChoice.Auto : TailChoice.None)).Core
        );
    }
}

/// <summary>The terms to price. A limit caps the loss, so payments stop at the limit less the deductible.</summary>
public sealed record PricingOptions : JobOptions
{
    /// <summary>The deductibles to price.</summary>
    public IReadOnlyList<double> Deductibles
    {
        get;
        init => field = ValueList.Of(value);
    } = ValueList<double>.Empty;

    /// <summary>The deductible whose relativity is 1. At or above the smallest in the data, relativities need no extrapolation.</summary>
    public double BaseDeductible { get; init; }

    /// <summary>The policy limit, which is also the base of the increased-limit factors. Null is none.</summary>
    [JsonConverter(typeof(UnboundedConverter))]
    public double? Limit { get; init; }

    /// <summary>Other limits to price.</summary>
    [JsonConverter(typeof(UnboundedConverter))]
    public IReadOnlyList<double> IncreasedLimits
    {
        get;
        init => field = ValueList.Of(value);
    } = ValueList<double>.Empty;

    /// <summary>The levels, strictly between 0 and 1, of quantiles and tail means of the ground-up loss.</summary>
    public IReadOnlyList<double> Levels
    {
        get;
        init => field = ValueList.Of(value);
    } = ValueList<double>.Empty;

    /// <summary>
    /// The column of each row's own deductible, or one amount for all rows. Null takes the column that the model was fitted with,
    /// or else one named Deductible, if the rows have it. See <see cref="ProfilePrice.OwnTerms"/>.
    /// </summary>
    public string? OwnDeductible { get; init; }

    /// <summary>The same for each row's own limit, where a blank is none.</summary>
    public string? OwnLimit { get; init; }

    internal MixtureCore.PricingTerms ToCore() =>
        new([.. Deductibles], BaseDeductible, Limit ?? double.PositiveInfinity, [.. IncreasedLimits], [.. Levels]);
}
