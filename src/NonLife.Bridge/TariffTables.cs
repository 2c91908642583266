using NonLife.Data;
using NonLife.Numerics;
using NonLife.Statistics;
using NonLife.Tariffs;

namespace NonLife.Bridge;

/// <summary>Binds a tariff's policies, for both ways over the bridge.</summary>
internal static class TariffTables
{
    public static BoundPolicies Bind(TariffModel model, Table policies) =>
        BoundPolicies.Of(
            PolicyRows.Read(policies, model.Reading, []),
            [.. model.Raters.Select(rater => rater.Design)],
            model.Reading
        );

    /// <summary>The core's policies as a table. A random factor's levels are named by their codes.</summary>
    public static (BoundPolicies Policies, TariffOptions Options) Bind(
        ClaimsExperience experience,
        RatingFactors[] factors,
        double? power
    )
    {
        ColumnSet columns = new(experience.Count);
        TariffOptions options = new()
        {
            Exposure = columns.Add("exposure", experience.Exposures),
            Claims = columns.Add("claims", experience.Claims),
            Amount = columns.Add("amount", experience.Amounts),
            Method = power is null ? TariffMethod.FrequencySeverity : TariffMethod.Tweedie,
            Power = power,
        };
        Design Add(RatingFactors own)
        {
            var plain = columns.Add(own.Covariates);
            var (terms, levels) = (new List<string> { plain.Formula }, plain.Saved.ToDictionary());
            foreach (var factor in own.Random)
            {
                terms.Add(
                    $"random({Designs.Spelling(columns.Add(factor.Name, factor.Codes.Select(code => Cells.Format(code))))})"
                );
                levels[new Variable(factor.Name, Function.Random).Key] =
                [
                    .. Enumerable.Range(0, factor.Levels).Select(code => Cells.Format(code)),
                ];
            }

            return Design.Restore(string.Join(" + ", terms.Where(term => term != "")), levels);
        }

        var designs = factors.All(own => own.Covariates.Rows == experience.Count)
            ? Array.ConvertAll(factors, Add)
            : throw new InputException("The rating factors must be those of all the policies, for the severity too.");
        return (BoundPolicies.Of(new(columns.ToTable(), experience), designs, options), options);
    }

    public static TariffFit Assess(BoundPolicies policies, GlmFit[] fits, TariffOptions options) =>
        fits.Select(fit => (fit?.Power, fit?.Rows))
            .SequenceEqual(policies.Samples.Select(sample => ((double?)sample.Power, (int?)sample.Totals.Length)))
            ? TariffAssessment.Of(policies, null, fits, options, [], ExecutionModule.allCores, (policies.Rows.Table, null))
            : throw new InputException(
                "The fits must be those of these policies' frequency and severity, in that order, or their one of Tweedie."
            );
}
