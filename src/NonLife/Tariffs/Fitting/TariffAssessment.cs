using System.Collections.Immutable;
using NonLife.Data;
using NonLife.Numerics;
using NonLife.Statistics;

namespace NonLife.Tariffs;

/// <summary>Makes a tariff of fitted parts: its model, its tables, its scores on any policies held out, and its doubts.</summary>
internal static class TariffAssessment
{
    public static TariffFit Of(
        BoundPolicies fitted,
        BoundPolicies? heldOut,
        GlmFit[] estimates,
        TariffOptions options,
        List<ModelWarning> warnings,
        Execution execution,
        (Table Table, bool[]? HeldOut) all
    )
    {
        var (rows, designs, names) = (fitted.Rows, fitted.Designs, TariffModel.PartNames(options.Method));
        var estimated = fitted.Rate(estimates);
        GlmFit[] fits = options.Rebalance ? [.. estimates[..^1], estimates[^1].Times(estimated.Book.Balance)] : estimates;
        var (rated, ratedOut) = (options.Rebalance ? fitted.Rate(fits) : estimated, heldOut?.Rate(fits));
        RatingTables tables = new(designs, fits, rated, ratedOut, execution);
        warnings.AddRange(
            fits.SelectMany((fit, k) => TariffChecks.ofFit(names[k], fit))
                .Concat(designs.SelectMany(design => design.CheckLevels()))
                .Concat(TariffChecks.ofRows(rated.Book, rows.Table.RowNumber))
                .Concat(
                    fitted
                        .Factors.Distinct()
                        .SelectMany(factors => TariffChecks.ofLeverage(factors.Covariates, rows.Table.RowNumber))
                )
                .Concat(tables.Warnings)
                .Concat(TariffChecks.ofBalance(estimated.Book, fits[^1], options.Rebalance))
                .Distinct()
        );
        var scores = heldOut is null
            ? null
            : Score(
                rated.Book,
                ratedOut!.Book,
                [
                    .. fits.Select(
                        (fit, k) => (names[k], TariffScores.deviance(fitted.Samples[k], fit.Effects, heldOut.Samples[k]))
                    ),
                ],
                warnings
            );

        StoredPart[] parts = [.. fits.Select((fit, k) => Store(designs[k], fit, fitted.Factors[k].Covariates))];
        TariffModel model = new(
            new(options.Method, options.Exposure, options.Claims, options.Amount, parts, [.. warnings]),
            [.. parts.Select((part, k) => new PartRater(designs[k], fits[k].Effects, part.Covariates))]
        );
        return new(model, tables, rated.Book.Total, scores)
        {
            Lift = scores is null ? LazyLift(rated.Book) : new(scores.Lift),
            Rows = all,
            BalanceFactor = options.Rebalance ? estimated.Book.Balance : 1,
        };
    }

    private static StoredPart Store(Design design, GlmFit fit, DesignMatrix covariates) =>
        new(
            new()
            {
                Formula = design.Formula,
                Power = fit.Power,
                Rows = fit.Rows,
                Coefficients =
                [
                    .. design
                        .CoefficientNames()
                        .Select((name, k) => new Estimate(name, fit.Effects.Coefficients[k], fit.StandardErrors[k])),
                ],
                Deviance = fit.Deviance,
                Dispersion = fit.Dispersion,
                RandomFactors =
                [
                    .. design.RandomFactors.Select(
                        (factor, k) =>
                            new ShrunkFactor
                            {
                                Column = factor.Column,
                                Levels = design.LevelsOf(factor).Length,
                                Deviation = fit.RandomDeviations[k],
                            }
                    ),
                ],
                Converged = fit.Converged,
            },
            design.Saved,
            covariates.ValueRanges(),
            fit.Effects.LevelEffects.ToRows()
        );

    private static TariffHoldout Score(
        RatedBook fitted,
        RatedBook heldOut,
        (string Name, DevianceScore Score)[] parts,
        List<ModelWarning> warnings
    )
    {
        var (total, error, policies) = (heldOut.Total, TariffChecks.holdoutError(fitted, heldOut), heldOut.Experience);
        warnings.AddRange(TariffChecks.ofHoldout(total, error, parts));
        var curve = total is { Actual: > 0, Policies: > 1 }
            ? Lorenz.compare(policies.Amounts, policies.Exposures, Ratemaking.premiums(policies.Exposures, heldOut.Rates))
            : null;
        var (frequency, severity, tweedie) = parts is [var only]
            ? (null, null, only.Score)
            : (parts[0].Score, parts[1].Score, default(DevianceScore));
        return new()
        {
            Policies = total.Policies,
            Exposure = total.Exposure,
            Claims = total.Claims,
            Actual = total.Actual,
            Expected = total.Expected,
            StandardError = error,
            FrequencyDeviance = frequency?.Deviance,
            SeverityDeviance = severity?.Deviance,
            TweedieDeviance = tweedie?.Deviance,
            FlatFrequencyDeviance = frequency?.FlatDeviance,
            FlatSeverityDeviance = severity?.FlatDeviance,
            FlatTweedieDeviance = tweedie?.FlatDeviance,
            Gini = curve?.Gini,
            GiniError = curve?.StandardError,
            Lift = Lift(heldOut),
        };
    }

    /// <summary>Sorting every policy is slow beside the fit, and only a report needs it.</summary>
    private static Lazy<IReadOnlyList<ActualAndExpected>> LazyLift(RatedBook book) => new(() => Lift(book));

    private static ImmutableArray<ActualAndExpected> Lift(RatedBook book) =>
        [
            .. TariffScores
                .lift(book.Experience, book.Rates)
                .Select(step => new ActualAndExpected
                {
                    Exposure = step.Exposure,
                    Actual = step.Actual,
                    Expected = step.Expected,
                }),
        ];
}
