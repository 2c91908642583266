using NonLife.Data;
using NonLife.Statistics;

namespace NonLife.Mixtures;

/// <summary>What a claim on one policy may cost.</summary>
/// <param name="Loss">
/// The ground-up loss of a claim that is not nil, with the model's point masses and tail. <c>Layers.expected</c> and
/// <c>Layers.squaredLayer</c> give its limited first and second moments. Policies of equal covariates have the same object.
/// </param>
/// <param name="NotNilProbability">The probability that a claim is not nil.</param>
internal readonly record struct PolicyClaimSize(IDistribution Loss, double NotNilProbability);

/// <summary>Applies a severity model to policies, for the jobs that multiply it by a frequency.</summary>
internal static class ClaimSizes
{
    /// <summary>Each row's claim size.</summary>
    /// <exception cref="InputException">The model is not of claim sizes, or a covariate is absent, missing or an unseen level.</exception>
    public static PolicyClaimSize[] Of(MixtureModel model, Table rows)
    {
        Severity.CheckSubject(model);
        var covariates = model.Design.Bind(rows);
        return
        [
            .. MixtureCore
                .ClaimSize.ofRows(model.Sizes, covariates)
                .Zip(MixtureCore.ClaimSize.nilProbabilities(model.Sizes, covariates), (loss, nil) =>
                    new PolicyClaimSize(loss, 1 - nil)
                ),
        ];
    }

    /// <summary>The model's doubts that bear on the rows' costs, each with a lead that names the model.</summary>
    public static IEnumerable<ModelWarning> Warnings(MixtureModel model, Table rows) =>
        Interop.Within("Severity model: ", [.. model.LastingWarnings, .. model.CheckRange(rows), .. NilUnderDeductible(model)]);

    /// <summary>A payment of 0 may be a loss under the deductible, which a price under a deductible would then take off a second time.</summary>
    private static ModelWarning[] NilUnderDeductible(MixtureModel model) =>
        model is { Training.Severity: { Payment: not null, Deductible: not null }, Nil.Probability: > 0 and var share }
            ?
            [
                new(
                    WarningKind.DoubtfulInput,
                    $"It takes the {Summaries.Show.Percent(share)} of its claims that paid 0 as nil, and lowers each price by that. If those were losses under the deductible, "
                        + "the price is right only if the counts include them and --counted-above gives that deductible."
                ),
            ]
            : [];
}
