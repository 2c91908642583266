using NonLife.Data;

namespace NonLife.Bundles;

/// <summary>How to price renewals.</summary>
public sealed record RenewalOptions : JobOptions
{
    /// <summary>The cost per claim: one for all risks that are counts, or one for each. By default it is the model's regression, or else 1.</summary>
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

    /// <summary>A cost for every risk, or none. A risk that is an amount takes 1.</summary>
    internal double[] CostsOf(BundleModel model)
    {
        var counts = BundleCore.ForecastModule.countRisks(model.Core);
        double CostOf(int risk) => Array.IndexOf(counts, risk) is >= 0 and var place ? Costs[Costs.Count == 1 ? 0 : place] : 1;
        return Costs.Count == 0 ? []
            : counts.Length > 0 && (Costs.Count == 1 || Costs.Count == counts.Length)
                ? [.. Enumerable.Range(0, model.Risks.Count).Select(CostOf)]
            : throw new InputException(
                $"The model has {Wording.Count(counts.Length, "count")}. Give one cost for all, or one for each; a risk that is an amount takes none."
            )
            {
                Setting = nameof(Costs),
            };
    }
}
