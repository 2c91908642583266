using System.Text.Json.Serialization;
using NonLife.Data;
using NonLife.Mixtures;

namespace NonLife.Bundles;

/// <summary>How to price renewals.</summary>
public sealed record RenewalOptions : JobOptions
{
    /// <summary>The cost per claim: one for all risks that are counts, or one for each. Each claim then costs that exactly. By default sizes are the model's, or else 1.</summary>
    public IReadOnlyList<double> Costs
    {
        get;
        init => field = ValueList.Of(value);
    } = ValueList<double>.Empty;

    /// <summary>Whether each claim costs the model's mean exactly, as in Shi and Zhao, though the model knows how sizes vary.</summary>
    public bool FixedCosts { get; init; }

    /// <summary>Models of the ground-up claim sizes, in place of the bundle's own: one for all risks that are counts, or one for each.</summary>
    public IReadOnlyList<MixtureModel> Severity
    {
        get;
        init => field = ValueList.Of(value);
    } = ValueList<MixtureModel>.Empty;

    /// <summary>The deductible on each claim: a column of the renewals, or one amount for all.</summary>
    public string? ClaimDeductible { get; init; }

    /// <summary>The cap on each claim, before its deductible, likewise. A blank is none.</summary>
    public string? ClaimLimit { get; init; }

    /// <summary>With severity models, the deductible above which the panel's claims were counted, likewise. By default all losses were.</summary>
    public string? CountedAbove { get; init; }

    /// <summary>Bounds on the experience factors. By default there are none.</summary>
    public FactorLimits? FactorLimits { get; init; }

    /// <summary>The deductible on a policy's total cost in the period, after each claim's own terms.</summary>
    public double Deductible { get; init; }

    /// <summary>The cap on that total, before the deductible.</summary>
    [JsonConverter(typeof(UnboundedConverter))]
    public double? Limit { get; init; }

    /// <summary>The share of the portfolio's expected cost to keep under quota-share reinsurance.</summary>
    public double Retain { get; init; } = 1;

    /// <summary>Whether to leave out rows of the history with a missing value, and count them, in place of refusing them.</summary>
    public bool DropIncomplete { get; init; }

    internal BundleCore.Cover Cover => new(Deductible, Limit ?? double.PositiveInfinity);

    internal bool HasClaimTerms => (ClaimDeductible ?? ClaimLimit) is not null;

    /// <summary>A cost for every risk, or none. A risk that is an amount takes 1.</summary>
    internal double[] CostsOf(BundleModel model) => ForEachRisk(model, Costs, 1, "cost", nameof(Costs));

    /// <summary>A severity model for every risk that is a count, or none.</summary>
    internal MixtureModel?[] SeverityOf(BundleModel model) =>
        ForEachRisk<MixtureModel?>(model, Severity, null, "severity model", nameof(Severity));

    internal void Validate(BundleModel model)
    {
        BundleCore.Rating.checkCover(Cover);
        BundleCore.RetentionModule.checkShare(Retain);
        FactorLimits?.Validate();
        if (Severity.Count > 0 && (Costs.Count > 0 || FixedCosts))
        {
            throw new InputException("The claims take their sizes from severity models or have fixed costs, but not both.")
            {
                Setting = nameof(Severity),
            };
        }

        if (CountedAbove is not null && Severity.Count == 0)
        {
            throw new InputException(
                "A bundle's own sizes are of the claims as they were counted, so only severity models need to know where counting began."
            )
            {
                Setting = nameof(CountedAbove),
            };
        }

        if (HasClaimTerms && model.Risks.Where((_, risk) => !model.IsCount(risk)).FirstOrDefault() is { } amount)
        {
            throw new InputException(
                $"The risk {Wording.Quote(amount.Name)} is a period's amount, so it has no claims for a claim's terms to apply to. Fit it as a count with amounts."
            )
            {
                Setting = ClaimLimit is null ? nameof(ClaimDeductible) : nameof(ClaimLimit),
            };
        }
    }

    /// <summary>Refuses what is settled over a whole portfolio.</summary>
    internal void ValidateForOnePolicy()
    {
        if (DropIncomplete || DropInvalid)
        {
            throw new InputException(
                "A single quote leaves no period out, since that would cut its history short. It refuses a bad one."
            )
            {
                Setting = DropIncomplete ? nameof(DropIncomplete) : nameof(DropInvalid),
            };
        }

        if (Retain < 1 || FactorLimits is { Rebalance: not Statistics.Rebalancing.None })
        {
            throw new InputException(
                "Quotas and the off-balance factor depend on the whole portfolio, so a single quote can have neither. Bundle.Price gives them."
            )
            {
                Setting = Retain < 1 ? nameof(Retain) : nameof(FactorLimits),
            };
        }
    }

    private static T[] ForEachRisk<T>(BundleModel model, IReadOnlyList<T> given, T ofAmount, string noun, string setting)
    {
        var counts = BundleCore.ForecastModule.countRisks(model.Core);
        T Of(int risk) => Array.IndexOf(counts, risk) is >= 0 and var place ? given[given.Count == 1 ? 0 : place] : ofAmount;
        return given.Count == 0 ? []
            : counts.Length > 0 && (given.Count == 1 || given.Count == counts.Length)
                ? [.. Enumerable.Range(0, model.Risks.Count).Select(Of)]
            : throw new InputException(
                $"The model has {Wording.Count(counts.Length, "count")}. Give one {noun} for all, or one for each; a risk that is an amount takes none."
            )
            {
                Setting = setting,
            };
    }
}
