using NonLife.Data;

namespace NonLife.Bundles;

/// <summary>Renewals and their history, bound to a model.</summary>
internal sealed record BoundRenewals(
    BundleModel Model,
    Table Table,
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

        var (stored, parts) = (model.Stored, model.Risks.SelectMany(risk => risk.Parts).ToArray());
        List<ModelWarning> warnings =
        [
            .. leftOut,
            .. Interop.Within(
                "Model: ",
                model.Warnings.Where(warning =>
                    warning.Kind is not (WarningKind.RowsLeftOut or WarningKind.DoubtfulInput or WarningKind.Undefined)
                )
            ),
        ];
        if (dropIncomplete)
        {
            var columns = parts
                .SelectMany(part => Design.ColumnsOf(part.Formula))
                .Concat(model.Risks.SelectMany(risk => new[] { risk.Name, risk.Exposure }.OfType<string>()));
            history = RowFilter.Complete(history, NeededColumn.All([stored.Policy, stored.Period, .. columns]), warnings);
        }

        history =
            history.RowCount > 0
                ? PanelExposures.Exposed(history, [.. model.Risks.Select(risk => (risk.Name, risk.Exposure))])
                : history;
        var isUnexposed = PanelExposures.Unexposed(renewals, model.Risks.Select(risk => risk.Exposure));
        renewals = RowFilter.Keep(
            renewals,
            row => !isUnexposed(row),
            "the renewal has no exposure, and so costs nothing",
            warnings
        );

        var keys = PanelKeys.Read([history, renewals], stored.Policy, stored.Period, stored.PeriodLength);
        var panel = history.RowCount > 0 ? model.PanelOf(history, keys) : null;
        BundleCore.Renewals coming = new(keys.Of(renewals), model.PredictorsOf(renewals));
        warnings.AddRange(
            parts
                .Concat(model.Risks.Select(risk => risk.Cost).OfType<RegressionPart>())
                .DistinctBy(part => part.Formula)
                .SelectMany(part => StoredBundle.DesignOf(part).CheckRange(renewals, part.Ranges))
                .Distinct()
        );
        warnings.AddRange(LevelCheck.Warnings(stored.Policy, keys.Policies));
        warnings.AddRange(Unused(renewals, stored.Policy, panel, coming));
        return new(model, renewals, history, panel, coming, warnings);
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
                    $"In {Wording.Count(rows.Length, "row")} of the history, such as row {Past.RowNumber(first)}, {Wording.Quote(risk.Name)} has a chance under one in a million. "
                        + "The price after such a value rests on the copulas' far tails, and may be far too high or too low."
                );
            }
        }
    }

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
