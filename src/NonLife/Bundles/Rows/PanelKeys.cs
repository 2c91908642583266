using System.Collections.Immutable;
using NonLife.Data;
using NonLife.Statistics;

namespace NonLife.Bundles;

/// <summary>Numbers the policies and periods of some tables together.</summary>
internal sealed record PanelKeys(string Policy, string[] Policies, Timeline Timeline)
{
    /// <summary>The first table must have the column of periods. One without it follows the last period of the others.</summary>
    public static PanelKeys Read(Table[] tables, string policy, string period, PeriodLength? length = null)
    {
        string[] policies = [.. tables.SelectMany(table => Categories.Read(table, policy).Levels).Distinct()];
        return new(policy, policies, Timeline.Read([.. tables.Where((table, k) => k == 0 || table.Has(period))], period, length));
    }

    /// <exception cref="InputException">A policy has a period twice.</exception>
    public ImmutableArray<BundleCore.PolicyPeriod> Of(Table table)
    {
        var policies = Categories.Read(table, Policy).Recode(Policies).Codes;
        var periods = table.Has(Timeline.Column) ? Timeline.Of(table) : null;
        var next = Timeline.Numbers.Values.DefaultIfEmpty().Max() + 1;
        var keys = table.Source.Execution.MapRows(table.RowCount, row => new BundleCore.PolicyPeriod(
            policies[row],
            periods?[row] ?? next
        ));

        // Rows that rise in period within each policy cannot repeat, and most panels are written so.
        var latest = new int?[Policies.Length];
        bool Rises(BundleCore.PolicyPeriod key) => (latest[key.Policy] ?? -1) < (latest[key.Policy] = key.Period);
        if (!Array.TrueForAll(keys, Rises))
        {
            CheckRepeats(table, keys, periods is not null);
        }

        return keys.Freeze();
    }

    private void CheckRepeats(Table table, BundleCore.PolicyPeriod[] keys, bool hasPeriods) =>
        table.RefuseRepeats(table.Repeats(row => (keys[row].Policy, keys[row].Period)), Policy, (row, earlier) =>
        {
            var when = hasPeriods ? $" in the period {Wording.Quote(table.Text(Timeline.Column, row))}" : "";
            return new(
                "comes twice",
                $"{when}: see row {table.RowNumber(earlier)}. Add the rows up, unless one is a copy of the other."
            );
        });

    /// <summary>The rows as a panel, with each risk's values checked against its support.</summary>
    public BundleCore.Panel Panel(
        CoveredRows rows,
        IEnumerable<string> columns,
        IEnumerable<Predictors> predictors,
        IEnumerable<Support> supports
    )
    {
        BundleCore.RiskData Risk((string Column, Predictors Predictors, Support Support) risk, int index)
        {
            var values = rows.Of(index).Numbers(risk.Column);
            return Interop.OnTable(
                rows.Of(index),
                column => column,
                () =>
                {
                    MarginModule.checkValues(risk.Column, risk.Support, values);
                    return new BundleCore.RiskData(
                        new(risk.Column, rows.Spread(index, values, double.NaN).Freeze()),
                        risk.Predictors
                    );
                }
            );
        }

        return BundleCore.PanelModule.createPartial(Of(rows.Table), columns.Zip(predictors, supports).Select(Risk));
    }
}
