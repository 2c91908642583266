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
        var keys = new BundleCore.PolicyPeriod[table.RowCount];
        Dictionary<(int, int), int> rows = new(keys.Length);
        for (var row = 0; row < keys.Length; row++)
        {
            keys[row] = new(policies[row], periods?[row] ?? next);
            if (!rows.TryAdd((keys[row].Policy, keys[row].Period), row))
            {
                var when = periods is null ? "" : $" in the period {Wording.Quote(table.Text(Timeline.Column, row))}";
                throw table.Refuse(
                    row,
                    Policy,
                    $"comes twice{when}: see row {table.RowNumber(rows[(keys[row].Policy, keys[row].Period)])}. Add the rows up, or remove one."
                );
            }
        }

        return keys.Freeze();
    }

    /// <summary>The table as a panel, with each risk's values checked against its support.</summary>
    public BundleCore.Panel Panel(
        Table table,
        IEnumerable<string> columns,
        IEnumerable<Predictors> predictors,
        IEnumerable<Support> supports
    )
    {
        BundleCore.RiskData Risk((string Column, Predictors Predictors, Support Support) risk)
        {
            var values = table.Numbers(risk.Column);
            return Interop.OnTable(
                table,
                column => column,
                () =>
                {
                    MarginModule.checkValues(risk.Column, risk.Support, values);
                    return new BundleCore.RiskData(new(risk.Column, values.Freeze()), risk.Predictors);
                }
            );
        }

        return BundleCore.PanelModule.create(Of(table), columns.Zip(predictors, supports).Select(Risk));
    }
}
