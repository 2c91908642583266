using NonLife.Statistics;
using NonLife.Summaries;

namespace NonLife.Mixtures;

/// <summary>Allows in a reserve for the claims that will pay nothing.</summary>
internal static class ReserveNil
{
    /// <summary>The probability that a claim like each row is not nil.</summary>
    /// <param name="model">The severity model.</param>
    /// <param name="covariates">The rows' covariates in it.</param>
    /// <param name="covers">Their deductibles and limits.</param>
    /// <param name="known">The rows that are known to be nil or to pay, and whether they pay.</param>
    /// <param name="isOtherDeductible">Whether the deductibles are not those that the model was fitted under.</param>
    /// <param name="warnings">Gets what was assumed.</param>
    public static double[] Paying(
        MixtureModel model,
        DesignMatrix covariates,
        MixtureCore.Interval[] covers,
        Tuple<int, bool>[] known,
        bool isOtherDeductible,
        List<ModelWarning> warnings
    )
    {
        if (model.Nil is not { LogOdds: [_, ..] } nil)
        {
            return [.. Enumerable.Repeat(1.0, covers.Length)];
        }

        var deductibles = Array.ConvertAll(covers, cover => cover.Lower);
        var (paying, shift) = MixtureCore.NilClaims.calibrated(isOtherDeductible, model.Sizes, covariates, deductibles, known);
        var share = Show.Percent(nil.Probability);
        if (shift != 0)
        {
            var message =
                $"{share} of its claims paid nothing, and {Show.Percent(known.Average(claim => claim.Item2 ? 0.0 : 1))} of these. "
                + (
                    shift > 0 || isOtherDeductible
                        ? "The reserve follows these claims."
                        : "The reserve follows the model, since open claims may stand at 0. If these are closed, it is too high."
                );
            warnings.Add(new(WarningKind.DoubtfulInput, message));
        }
        else if (known is [])
        {
            var message =
                $"The reserve is cut by the {share} of its claims that paid nothing, and is too low if such claims are not listed here."
                + (
                    nil.GroundUpProbability is not null && (isOtherDeductible || deductibles.Distinct().Skip(1).Any())
                        ? " That share is of the fitted deductibles together: it makes the reserve too low under a lower deductible, and too high under a higher one. "
                            + "To mend that, fit the severity with --loss, and give these claims that column."
                        : ""
                );
            warnings.Add(new(WarningKind.DoubtfulInput, message));
        }

        return paying;
    }
}
