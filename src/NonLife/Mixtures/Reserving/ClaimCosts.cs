using System.Collections.Immutable;
using NonLife.Data;
using NonLife.Numerics;

namespace NonLife.Mixtures;

/// <summary>What a claim like each row costs under the severity model, for the reserve in money.</summary>
internal sealed record ClaimCosts(ImmutableArray<double> PerClaim, IReadOnlyList<ModelWarning> Warnings)
{
    /// <summary>The columns of the claims that the reserve reads.</summary>
    public static IEnumerable<string> Columns(Table claims, IbnrOptions options)
    {
        if (options.Severity is not { } model)
        {
            return [];
        }

        Severity.CheckSubject(model);
        var terms = Terms(model, options);
        if (
            terms
                .Columns(claims)
                .FirstOrDefault(name => !claims.Has(name) && name != options.Deductible && name != options.Limit) is
            { } absent
        )
        {
            throw claims.Source.Error(
                $"the severity model was fitted with the column {Wording.Quote(absent)}, which is not here. Name its column, or give one amount for all claims.",
                absent,
                absent == terms.Deductible ? nameof(options.Deductible) : nameof(options.Limit)
            );
        }

        return [.. Design.ColumnsOf(model.Design.Formula), .. terms.Columns(claims)];
    }

    public static ClaimCosts? Of(Table claims, IbnrOptions options, Execution execution)
    {
        if (options.Severity is not { } model)
        {
            return null;
        }

        var covers = Terms(model, options).Read(claims);
        var costs = Core.Pricing.costPerClaim(
            execution,
            model.Mixture,
            covers.Freeze(),
            MixtureModel.Covariates(model.Design, claims)
        );
        List<ModelWarning> warnings = [.. model.LastingWarnings, .. model.CheckRange(claims)];
        if (covers.Any(cover => cover.Lower < model.Training.Observed.Lower))
        {
            warnings.Add(
                new(
                    WarningKind.Extrapolation,
                    "Some claims have a smaller deductible than any that the model saw, so their cost is extrapolated."
                )
            );
        }

        return new(costs, [.. warnings.Select(warning => new ModelWarning(warning.Kind, $"Severity model: {warning.Message}"))]);
    }

    private static Covers Terms(MixtureModel model, IbnrOptions options) =>
        new(options.Deductible ?? model.Training.DeductibleColumn, options.Limit ?? model.Training.LimitColumn);
}
