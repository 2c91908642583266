namespace NonLife.Mixtures;

/// <summary>A ground-up loss under its policy's terms. Derive from it to add covariates.</summary>
/// <param name="Loss">The loss before the deductible. One at or over the limit is censored there.</param>
/// <param name="Deductible">Losses at or under this are not reported.</param>
/// <param name="Limit">The cap on the ground-up loss.</param>
public record LossRecord(double Loss, double Deductible = 0, double Limit = double.PositiveInfinity);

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
}

/// <summary>The terms to price. A limit caps the loss, so payments stop at the limit less the deductible.</summary>
public sealed record PricingOptions : JobOptions
{
    /// <summary>The deductibles to price.</summary>
    public IReadOnlyList<double> Deductibles { get; init; } = [];

    /// <summary>The deductible whose relativity is 1. At or above the smallest in the data, relativities need no extrapolation.</summary>
    public double BaseDeductible { get; init; }

    /// <summary>The policy limit, which is also the base of the increased-limit factors. Null is none.</summary>
    public double? Limit { get; init; }

    /// <summary>Other limits to price.</summary>
    public IReadOnlyList<double> IncreasedLimits { get; init; } = [];

    /// <summary>The levels, strictly between 0 and 1, of quantiles and tail means of the ground-up loss.</summary>
    public IReadOnlyList<double> Levels { get; init; } = [];

    internal MixtureCore.PricingTerms ToCore() =>
        new([.. Deductibles], BaseDeductible, Limit ?? double.PositiveInfinity, [.. IncreasedLimits], [.. Levels]);
}
