namespace NonLife.Bundles;

/// <summary>How to price renewals.</summary>
public sealed record RenewalOptions : JobOptions
{
    /// <summary>Each risk's cost per claim. By default it is the model's regression, or else 1.</summary>
    public IReadOnlyList<double> Costs { get; init; } = [];

    /// <summary>The deductible on a policy's total cost in the period.</summary>
    public double Deductible { get; init; }

    /// <summary>The cap on that total, before the deductible.</summary>
    public double? Limit { get; init; }

    /// <summary>The share of the portfolio's expected cost to keep under quota-share reinsurance.</summary>
    public double Retain { get; init; } = 1;

    /// <summary>Whether to leave out rows of the history with a missing value, and count them, in place of refusing them.</summary>
    public bool DropIncomplete { get; init; }

    internal BundleCore.Cover Cover => new(Deductible, Limit ?? double.PositiveInfinity);
}
