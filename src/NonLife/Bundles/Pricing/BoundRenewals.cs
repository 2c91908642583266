using NonLife.Data;

namespace NonLife.Bundles;

/// <summary>Renewals and their history, bound to a model.</summary>
internal sealed record BoundRenewals(
    BundleModel Model,
    Table Table,
    CoveredRows Rows,
    Table Past,
    BundleCore.Panel? History,
    BundleCore.Renewals Renewals,
    IReadOnlyList<ModelWarning> Warnings
)
{
    public static BoundRenewals Read(
        BundleModel model,
        Table history,
        Table renewals,
        bool dropIncomplete,
        IEnumerable<ModelWarning> leftOut
    )
    {
        if (renewals.RowCount == 0)
        {
            throw renewals.Source.Error("there are no rows.");
        }

        var stored = model.Stored;
        List<ModelWarning> warnings = [.. leftOut, .. model.LastingWarnings];
        history = Covered(model, history, dropIncomplete, warnings);
        RenewalCovers covers = new(renewals, model.Columns);
        var exposed = RowFilter.Keep(
            renewals,
            row => !covers.HoldsNone(row),
            "the renewal has no exposure, and so costs nothing",
            warnings
        );
        (renewals, covers) = (exposed, exposed == renewals ? covers : new(exposed, model.Columns));

        var keys = PanelKeys.Read([history, renewals], stored.Policy, stored.Period, stored.PeriodLength);
        var (panel, places) = (history.RowCount > 0 ? model.PanelOf(history, keys) : null, keys.Of(renewals));
        bool HeldLast(int risk, int row) =>
            panel is null
            || panel.IsAlwaysHeld(risk)
            || panel.Before(places[row], 1) is not [var last]
            || panel.Holds(risk, last);
        var rows = model.RowsOf(renewals, keys, covers.Held(HeldLast));
        BundleCore.Renewals coming = new(places, model.PredictorsOf(rows));
        warnings.AddRange(covers.Remark(HeldLast));
        warnings.AddRange(Extrapolations(model, rows));
        warnings.AddRange(
            model
                .Risks.Select(
                    (risk, j) =>
                        BundleCore
                            .PanelChecks.unscaledExposure(risk.Name, model.Core.Risks[j].Margin, coming.Predictors[j])
                            ?.Value
                )
                .OfType<ModelWarning>()
        );
        warnings.AddRange(LevelCheck.Warnings(stored.Policy, keys.Policies));
        warnings.AddRange(Unused(renewals, stored.Policy, panel, coming));
        return new(model, renewals, rows, history, panel, coming, warnings);
    }

    /// <summary>Says where a renewal's history has a value that the model all but rules out.</summary>
    public IEnumerable<ModelWarning> Extremes(Numerics.Execution execution)
    {
        var renewed = new Lazy<ILookup<int, int>>(() => Renewals.Keys.ToLookup(key => key.Policy, key => key.Period));
        foreach (var (index, risk) in History is null ? [] : Model.Risks.Index())
        {
            bool Matters(BundleCore.PolicyPeriod key) =>
                renewed.Value[key.Policy].Any(period => period - key.Period is > 0 and var lag && lag <= risk.Trees.Count);

            var extreme = BundleCore.Rating.extremeRows(execution, Model.Core, History!, index);
            if (extreme.Where(row => Matters(History!.Keys[row])).ToArray() is [var first, ..] rows)
            {
                yield return new(
                    WarningKind.Extrapolation,
                    $"In {Wording.Count(rows.Length, "row")} of the history, such as row {Past.RowNumber(first)}, {Extreme(risk)}"
                );
            }
        }
    }

    /// <summary>The words for such a value.</summary>
    public static string Extreme(FittedRisk risk) =>
        $"{Wording.Quote(risk.Name)} has a chance under one in a million. "
        + "The price after such a value rests on the copulas' far tails, and may be far too high or too low.";

    /// <summary>The rows of the history that hold a cover, and on request only the complete ones.</summary>
    private static Table Covered(BundleModel model, Table history, bool dropIncomplete, List<ModelWarning> warnings)
    {
        if (dropIncomplete)
        {
            IEnumerable<string> CovariatesOf(FittedRisk risk) =>
                risk
                    .Parts.SelectMany(part => Design.ColumnsOf(part.Formula))
                    .Where(name => model.Stored.TrendOrigin is null || name != PeriodTrend.Column);
            history = HistoryCovers.Complete(
                history,
                [model.Stored.Policy, model.Stored.Period],
                [.. model.Risks.Select(risk => (risk.Columns, CovariatesOf(risk)))],
                warnings
            );
        }

        warnings.AddRange(
            model
                .Risks.Select(
                    (risk, j) =>
                        HistoryCovers.BlanksForZeros(
                            history,
                            model.Stored.Period,
                            risk.Columns,
                            model.Core.Risks[j].Margin.Family.Support
                        )
                )
                .OfType<string>()
                .Select(problem => new ModelWarning(WarningKind.DoubtfulInput, $"History: {problem}"))
        );
        return history.RowCount > 0 ? HistoryCovers.Covered(history, model.Columns) : history;
    }

    /// <summary>Says where renewals lie outside the covariates that were fitted.</summary>
    private static IEnumerable<ModelWarning> Extrapolations(BundleModel model, CoveredRows rows) =>
        model
            .Risks.SelectMany(
                (risk, j) => risk.Parts.Append(risk.Cost).OfType<RegressionPart>().Select(part => (Part: part, Rows: rows.Of(j)))
            )
            .Where(use => use.Rows.RowCount > 0)
            .DistinctBy(use => (use.Part.Formula, use.Rows, string.Concat(use.Part.Ranges)))
            .SelectMany(use => StoredBundle.DesignOf(use.Part).CheckRange(use.Rows, PeriodTrend.Reach(use.Part)))
            .Distinct();

    /// <summary>Says where a history that the user gave does not reach the price.</summary>
    private static IEnumerable<ModelWarning> Unused(
        Table table,
        string policy,
        BundleCore.Panel? history,
        BundleCore.Renewals renewals
    )
    {
        var (policies, past) = (renewals.Keys.Max(key => key.Policy) + 1, history?.Keys ?? []);
        var (firsts, lasts) = (new int?[policies], new int?[policies]);
        foreach (var key in past.Where(key => key.Policy < policies))
        {
            firsts[key.Policy] = Math.Min(firsts[key.Policy] ?? key.Period, key.Period);
            lasts[key.Policy] = Math.Max(lasts[key.Policy] ?? key.Period, key.Period);
        }

        int[] Rows(Func<BundleCore.PolicyPeriod, bool> test) => table.RowsWhere(row => test(renewals.Keys[row]));
        string Lead(int[] rows) =>
            $"For {Wording.Count(rows.Length, "renewal")}, such as {Wording.Quote(table.Text(policy, rows[0]))} in row {table.RowNumber(rows[0])}";

        if (Rows(key => firsts[key.Policy] < key.Period && history!.Before(key, 1) is []) is [_, ..] lapsed)
        {
            yield return new(
                WarningKind.DoubtfulInput,
                $"{Lead(lapsed)}, the history lacks the period just before. They are priced as new policies."
            );
        }

        if (Rows(key => lasts[key.Policy] >= key.Period) is [_, ..] early)
        {
            yield return new(
                WarningKind.RowsLeftOut,
                $"{Lead(early)}, the history reaches the period to be priced. Only the periods before it count."
            );
        }

        if (Rows(key => firsts[key.Policy] is null) is var unknown && 2 * unknown.Length > table.RowCount)
        {
            yield return new(
                WarningKind.DoubtfulInput,
                $"{Lead(unknown)}, the history has no such policy. If they are not new, write the policies alike in both tables."
            );
        }
    }
}
