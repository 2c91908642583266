using NonLife.Data;
using NonLife.Numerics;
using NonLife.Statistics;

namespace NonLife.Tariffs;

/// <summary>Reads the policies, holds some out, and fits a tariff's parts to the others.</summary>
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

        return TariffAssessment.Of(fitted, heldOut, fits, options, warnings, execution, (all.Table, isHeldOut));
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
                    var others = empty.Length > 1 ? $"The same goes for {Wording.Count(empty.Length - 1, "other level")}. " : "";
                    throw table.Source.Error(
                        $"the level {Wording.Quote(levels[first])} of {Wording.Quote(variable.Subject)} has no {lacking}{among}, so its relativity would be 0. {others}"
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
}
