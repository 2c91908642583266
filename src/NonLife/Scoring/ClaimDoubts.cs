using NonLife.Numerics;
using NonLife.Summaries;

namespace NonLife.Scoring;

/// <summary>Says where one policy's terms take its price beyond the losses that a severity model has seen.</summary>
internal static class ClaimDoubts
{
    /// <param name="doubts">Receives the warnings.</param>
    /// <param name="claims">The model.</param>
    /// <param name="row">The policy's covariates.</param>
    /// <param name="seen">The range of the fitted losses.</param>
    /// <param name="terms">The policy's terms.</param>
    /// <param name="payment">The expected payment for each loss under them.</param>
    public static void Add(
        ref Doubts doubts,
        MixtureCore.ClaimScorer claims,
        scoped ReadOnlySpan<DesignEntry> row,
        ValueRange seen,
        ClaimTerms terms,
        double payment
    )
    {
        if (Math.Min(terms.Deductible, terms.CountedAbove) < seen.Lower)
        {
            doubts.Add(
                WarningKind.Extrapolation,
                $"The severity model saw no loss under {Show.Figure(seen.Lower)}, and the price rests on its shape there."
            );
        }

        if (double.IsInfinity(payment))
        {
            doubts.Add(WarningKind.InfiniteMean, "The severity model gives a claim no finite mean. Give a limit.");
        }
        else if (
            terms.Limit > seen.Upper
            && claims.ShareAbove(row, seen.Upper, terms.Deductible, terms.Limit, payment) is var share
            && share > MixtureCore.Pricing.mostShareBeyondData
        )
        {
            doubts.Add(
                WarningKind.Extrapolation,
                $"{Show.Percent(share)} of the expected payment lies above {Show.Figure(seen.Upper)}, beyond every loss seen. That part rests on the family's tail alone."
            );
        }
    }
}
