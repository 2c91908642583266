using System.Collections.Immutable;
using NonLife.Data;
using NonLife.Numerics;
using NonLife.Statistics;

namespace NonLife.Tariffs;

/// <summary>Policies bound to a tariff's formulas: for each part, the rating factors of all of them and the sample to fit.</summary>
internal sealed record BoundPolicies(PolicyRows Rows, RatingFactors[] Factors, GlmSample[] Samples)
{
    public static BoundPolicies Of(PolicyRows rows, Design[] designs, TariffOptions options)
    {
        var bound = designs.Distinct().ToDictionary(design => design, design => PartRater.Bind(design, rows.Table));
        var factors = Array.ConvertAll(designs, design => bound[design]);
        return new(
            rows,
            factors,
            options.Method == TariffMethod.Tweedie
                ? [Ratemaking.tweedie(options.Power ?? 1.5, rows.Experience, factors[0])]
                : [Ratemaking.frequency(rows.Experience, factors[0]), Ratemaking.severity(rows.Experience, factors[1])]
        );
    }

    public RatedRows Rate(GlmFit[] fits)
    {
        var means = fits.Zip(Factors, (fit, factors) => Glm.predict(fit.Effects, factors)).ToArray();
        return new(
            Rows.Table,
            new(Rows.Experience, means is [var frequencies, _] ? frequencies : [], means.Aggregate(Ratemaking.products))
        );
    }
}

/// <summary>A table with its policies' experience and rates.</summary>
internal sealed record RatedRows(Table Table, RatedBook Book);

/// <summary>Fits a tariff's parts, and gathers its tables, scores and doubts.</summary>
internal static class TariffFitter
{
    public static TariffFit Fit(Table table, TariffOptions options, List<ModelWarning> warnings, Execution execution)
    {
        var all = PolicyRows.Read(table, options, warnings);
        var isHeldOut = options.Holdout is { } holdout ? all.HeldOut(holdout, options.Seed) : null;
        var rows = isHeldOut is null ? all : all.Where(row => !isHeldOut[row]);
        var learnt = options
            .Formulas.Distinct()
            .ToDictionary(formula => formula, formula => Design.LearnWithRandom(formula, rows.Table));
        var (designs, names) = (
            Array.ConvertAll(options.Formulas, formula => learnt[formula]),
            TariffModel.PartNames(options.Method)
        );
        CheckClaims(rows, designs, isHeldOut is not null);
        var fitted = BoundPolicies.Of(rows, designs, options);
        var heldOut = isHeldOut is null ? null : BoundPolicies.Of(all.Where(row => isHeldOut[row]), designs, options);
        GlmFit[] fits = [.. fitted.Samples.Select((sample, k) => FitPart(rows.Table, sample, names[k], execution))];

        var (rated, ratedOut) = (fitted.Rate(fits), heldOut?.Rate(fits));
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
                .Concat(TariffChecks.ofBalance(rated.Book))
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
            new(options.Method, rows.Table.Find(options.Exposure).Name, parts, [.. warnings]),
            [.. parts.Select((part, k) => new PartRater(designs[k], fits[k].Effects, part.Covariates))]
        );
        return new(model, tables, rated.Book.Total, scores)
        {
            Lift = scores is null ? LazyLift(rated.Book) : new(scores.Lift),
            Rows = (all.Table, isHeldOut),
        };
    }

    private static GlmFit FitPart(Table table, GlmSample sample, string name, Execution execution)
    {
        execution.Progress($"Fitting the {name}", 0, 1);
        try
        {
            return Glm.fit(execution, sample);
        }
        catch (InputException error) when (error.Setting != nameof(JobOptions.Threads))
        {
            var isSeverity = sample.Power == 2;
            throw table.Source.Error(
                $"the {name} cannot be fitted{(isSeverity ? " to the policies with a claim" : "")}. {error.Message}",
                error.Column,
                isSeverity ? nameof(TariffOptions.SeverityFormula) : nameof(TariffOptions.Formula)
            );
        }
    }

    /// <summary>Names a level without a claim before the search runs after its relativity.</summary>
    private static void CheckClaims(PolicyRows rows, Design[] designs, bool hasHoldout)
    {
        var (table, among) = (rows.Table, hasHoldout ? " among the rows that are not held out" : "");
        foreach (var (k, design) in designs.Index())
        {
            var (totals, lacking) =
                k == designs.Length - 1 ? (rows.Experience.Amounts, "claim with an amount") : (rows.Experience.Claims, "claim");
            if (!totals.AsSpan().ContainsAnyExcept(0.0))
            {
                throw table.Source.Error($"there is no {lacking}{among}, so there is nothing to fit.");
            }

            foreach (var variable in design.Terms.SelectMany(term => term).Distinct().Where(design.IsCategory))
            {
                var levels = design.LevelsOf(variable);
                if (
                    Ratemaking.emptyLevels(totals, FormulaLevels.Codes(variable, levels, table), levels.Length)
                    is [var first, ..] empty
                )
                {
                    var others = empty.Length > 1 ? $", nor have {Wording.Count(empty.Length - 1, "other level")}" : "";
                    throw table.Source.Error(
                        $"the level {Wording.Quote(levels[first])} of {Wording.Quote(variable.Subject)} has no {lacking}{among}{others}, so its relativity would be 0. "
                            + (
                                variable.Function == Function.Cut
                                    ? "Take a break out."
                                    : $"Write random({Designs.Spelling(variable.Column)}) to shrink the levels by credibility, or merge it with another."
                            ),
                        variable.Column,
                        nameof(TariffOptions.Formula)
                    );
                }
            }
        }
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
            design.Levels,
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
