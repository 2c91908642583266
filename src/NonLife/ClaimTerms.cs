namespace NonLife;

/// <summary>A policy's deductible and limit on each claim, and the amount above which its claims were counted.</summary>
internal readonly record struct ClaimTerms(double Deductible, double Limit, double CountedAbove)
{
    /// <summary>What is paid on a counted claim.</summary>
    public BundleCore.ClaimSize Paid(BundleCore.ClaimSize groundUp) =>
        BundleCore.ClaimSizeModule.countedAbove(CountedAbove, BundleCore.ClaimSizeModule.under(Deductible, Limit, groundUp));
}
