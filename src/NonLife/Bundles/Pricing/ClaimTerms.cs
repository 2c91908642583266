using NonLife.Data;
using NonLife.Mixtures;
using NonLife.Summaries;

namespace NonLife.Bundles;

/// <summary>A renewal's deductible and limit on each claim, and the amount above which its claims were counted.</summary>
internal readonly record struct ClaimTerms(double Deductible, double Limit, double CountedAbove)
{
    public static ClaimTerms[] Read(Table table, RenewalOptions options)
    {
        var covers = CoversOf(table, options);
        ColumnOrAmount counted = new(table, options.CountedAbove ?? "0", nameof(options.CountedAbove));
        var floors = counted.Read();
        counted.RefuseWhere(row => floors[row] < 0, _ => new("is negative"));
        counted.RefuseWhere(
            row => floors[row] > covers[row].Lower,
            row =>
                new(
                    "is above the deductible of a claim",
                    $", {Show.Plain(covers[row].Lower)}, so losses that were never counted would be paid. Give a claim's deductible of at least that."
                )
                {
                    HasMeaning = true,
                }
        );
        return [.. covers.Select((cover, row) => new ClaimTerms(cover.Lower, cover.Upper, floors[row]))];
    }

    /// <summary>What is paid on a counted claim.</summary>
    public BundleCore.ClaimSize Paid(BundleCore.ClaimSize groundUp) =>
        BundleCore.ClaimSizeModule.countedAbove(CountedAbove, BundleCore.ClaimSizeModule.under(Deductible, Limit, groundUp));

    /// <summary>In a bundle's options the plain deductible and limit are the period's, so an error must name the claim's.</summary>
    private static MixtureCore.Interval[] CoversOf(Table table, RenewalOptions options)
    {
        try
        {
            return new Covers(table, options.ClaimDeductible, options.ClaimLimit).Read();
        }
        catch (InputException error) when (error.Setting is nameof(options.Deductible) or nameof(options.Limit))
        {
            error.Setting = error.Setting == nameof(options.Limit) ? nameof(options.ClaimLimit) : nameof(options.ClaimDeductible);
            throw;
        }
    }
}
