using NonLife.Data;
using NonLife.Statistics;
using NonLife.Summaries;

namespace NonLife.Mixtures;

/// <summary>What a claim on one policy may cost.</summary>
/// <param name="Loss">
/// The ground-up loss of a claim that is not nil, with the model's point masses and tail. <c>Layers.expected</c> and
/// <c>Layers.squaredLayer</c> give its limited first and second moments. Policies of equal covariates have the same object.
/// </param>
/// <param name="NotNilProbability">The probability that a counted claim is not nil.</param>
internal readonly record struct PolicyClaimSize(IDistribution Loss, double NotNilProbability);

/// <summary>Applies a severity model to policies, for the jobs that multiply it by a frequency.</summary>
internal static class ClaimSizes
{
    /// <summary>Each row's claim size.</summary>
    /// <param name="model">The severity model.</param>
    /// <param name="rows">The policies.</param>
    /// <param name="countsNil">Whether the frequency counts nil claims. Counts of the losses above a deductible hold none.</param>
    /// <exception cref="InputException">The model is not of claim sizes, or a covariate is absent, missing or an unseen level.</exception>
    public static PolicyClaimSize[] Of(MixtureModel model, Table rows, bool countsNil = true)
    {
        Severity.CheckSubject(model);
        var covariates = model.Design.Bind(rows);
        return
        [
            .. MixtureCore
                .ClaimSize.ofRows(model.Sizes, covariates)
                .Zip(MixtureCore.ClaimSize.nilProbabilities(model.Sizes, covariates), (loss, probability) =>
                    new PolicyClaimSize(loss, NotNilProbability(model, probability, countsNil))
                ),
        ];
    }

    /// <summary>The probability that a counted claim is not nil, from the model's probability that a policy's claim pays nothing.</summary>
    public static double NotNilProbability(MixtureModel model, double ofNoPayment, bool countsNil) =>
        countsNil && model.Nil is { Probability: > 0 } nil ? 1 - (ShareOfGroundUp(nil) / nil.Probability * ofNoPayment) : 1;

    /// <summary>Whether counts above this column or amount hold nil claims. The setting alone decides, so that no price depends on the other rows.</summary>
    public static bool CountsNil(string? countedAbove) => RowValue.Of(countedAbove ?? "0").ToNumber() == 0;

    /// <summary>The model's doubts that bear on the costs of any rows, each with a lead that names the model.</summary>
    public static IEnumerable<ModelWarning> Warnings(MixtureModel model, Table? rows, bool countsNil = true) =>
        Interop.Within(
            "Severity model: ",
            [
                .. model.LastingWarnings,
                .. rows is null ? [] : model.CheckRange(rows),
                .. model.Nil is { } nil
                    ? new ModelWarning[] { new(WarningKind.DoubtfulInput, OfNil(model, nil, countsNil)) }
                    : [],
            ]
        );

    /// <summary>Says where a frequency's formula and the amount above which its claims were counted do not fit together.</summary>
    /// <param name="table">The policies.</param>
    /// <param name="rated">The columns that the frequency depends on.</param>
    /// <param name="deductible">The column or amount that is priced.</param>
    /// <param name="countedAbove">The column or amount above which claims were counted.</param>
    public static IEnumerable<ModelWarning> CountingDoubts(
        Table table,
        IEnumerable<string> rated,
        string? deductible,
        string? countedAbove
    )
    {
        bool IsRated(string? term) => term is not null && rated.Contains(term, ColumnName.Comparer);
        if (countedAbove is not null && table.Has(countedAbove) && !IsRated(countedAbove))
        {
            yield return new(
                WarningKind.DoubtfulInput,
                $"The claims were counted above {Wording.Quote(countedAbove)}, which the frequency does not depend on. If it varied among the fitted policies, "
                    + "high deductibles are priced too high and low ones too low: put it in the frequency's formula. If it did not, give --counted-above its amount."
            );
        }
        else if (countedAbove is not null && IsRated(deductible) && !IsRated(countedAbove))
        {
            yield return new(
                WarningKind.DoubtfulInput,
                $"The frequency depends on {Wording.Quote(deductible!)}. If that is because smaller losses were not counted, they are taken off twice, "
                    + "and the prices are too low: give that column as --counted-above."
            );
        }
    }

    private static double ShareOfGroundUp(NilClaims nil) =>
        Math.Clamp(nil.GroundUpProbability ?? nil.Probability, 0, nil.Probability);

    /// <summary>Nothing in a frequency tells whether it counts nil claims, so the price says what it took.</summary>
    private static string OfNil(MixtureModel model, NilClaims nil, bool countsNil) =>
        !countsNil
            ? $"{Show.Percent(nil.Probability)} of its claims paid nothing. The counts are taken as those of losses above the deductible, without such claims. "
                + "If they hold them, the prices are too high: count only the claims that paid."
        : nil.GroundUpProbability is not null && model.Training.Severity?.Payment is not null
            ? $"{Show.Percent(nil.Probability)} of its claims paid nothing, of which {Show.Percent(1 - (ShareOfGroundUp(nil) / nil.Probability))} are put down to losses under the deductible, "
                + "and the rest taken as nil. That split is taken as alike in all classes, which misprices those whose deductibles or nil claims differ. It is safer to count only the claims that paid, and give --counted-above."
        : $"{Show.Percent(ShareOfGroundUp(nil))} of its claims were nil. The counts are taken to hold such claims, which lowers the prices by as much. "
            + "If they hold only claims that paid, fit the severity without its nil rows.";
}
