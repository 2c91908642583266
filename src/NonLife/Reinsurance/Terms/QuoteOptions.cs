using NonLife.Statistics;
using Terms = NonLife.Models.Reinsurance.QuoteTermsModule;

namespace NonLife.Reinsurance;

/// <summary>What the reinsurer adds to an expected loss. By default it adds nothing.</summary>
public sealed record QuoteOptions
{
    /// <summary>The yearly rate at which payments are discounted to the start of the cover, such as 0.03.</summary>
    public double DiscountRate { get; init; }

    /// <summary>The broker's share of the premium, such as 0.1.</summary>
    public double Brokerage { get; init; }

    /// <summary>The broker's share of reinstatement premiums. By default it is the same.</summary>
    public double? ReinstatementBrokerage { get; init; }

    /// <summary>The reinsurer's expenses, as a share of all premium.</summary>
    public double ExpenseRatio { get; init; }

    /// <summary>Its further expenses, as an amount for 100% of each part.</summary>
    public double FixedExpense { get; init; }

    /// <summary>The principle of the risk load.</summary>
    public Loading Loading { get; init; } = Loading.None;

    /// <summary>Whether each part is loaded on its own, or by its share of the programme's load.</summary>
    public TreatyCore.LoadBasis Basis { get; init; }

    internal TreatyCore.QuoteTerms ToCore()
    {
        var terms = Terms.withDiscount(DiscountCurve.Flat(DiscountRate), Terms.none);
        terms = Terms.withBrokerage(Brokerage, ReinstatementBrokerage ?? Brokerage, terms);
        return Terms.withLoading(Loading, Basis, Terms.withExpenses(ExpenseRatio, FixedExpense, terms));
    }
}

/// <summary>Your own patterns of development, in place of a model's lags.</summary>
public sealed record ClaimPatterns
{
    /// <summary>The share of a year's claims that is reported at each age.</summary>
    public TreatyCore.DevelopmentPattern? Reported { get; init; }

    /// <summary>The share of a reported claim's ultimate loss that is incurred at each age.</summary>
    public TreatyCore.DevelopmentPattern? Incurred { get; init; }

    /// <summary>How every claim of the cover year is paid. It discounts, and settles index clauses.</summary>
    public TreatyCore.DevelopmentPattern? Paid { get; init; }
}

/// <summary>The yearly trends that bring past years to the cover year in the burning cost, on top of their indices and exposures.</summary>
public sealed record BurningTrends
{
    /// <summary>The growth of the claims' sizes, such as 0.04.</summary>
    public double Sizes { get; init; }

    /// <summary>The growth of their number for each unit of exposure.</summary>
    public double Frequency { get; init; }
}
