using System.Globalization;
using NonLife.Data;

namespace NonLife.Bundles;

/// <summary>The covariate of a trend: each row's period, counted from the last that was fitted, however periods are written.</summary>
internal static class PeriodTrend
{
    /// <summary>Its name in formulas and among the coefficients.</summary>
    public const string Column = "period_trend";

    public static string AddedTo(string formula) => formula.Trim() == "1" ? Column : $"{formula} + {Column}";

    /// <summary>The ranges within which a part's columns are no extrapolation. A trend is meant to reach one period further.</summary>
    public static ValueRange[] Reach(RegressionPart part) =>
        [
            .. part.Ranges.Zip(part.Coefficients.Skip(1), (range, coefficient) =>
                coefficient.Name == Column ? range with { Upper = range.Upper + 1 } : range
            ),
        ];

    /// <summary>The table with that column, in place of any of its own. Without an origin there is no trend, and it is the table itself.</summary>
    /// <param name="table">Rows that the keys have numbered.</param>
    /// <param name="keys">The numbers of the periods.</param>
    /// <param name="origin">The label of the period that counts as 0. The keys need not have it.</param>
    public static Table Add(Table table, PanelKeys keys, string? origin)
    {
        if (origin is null)
        {
            return table;
        }

        var (zero, periods) = (NumberOf(origin, keys.Timeline), keys.Of(table));
        var bySource = new int[table.Find(keys.Policy).Ready.Count];
        foreach (var (row, source) in table.SourceRows.Index())
        {
            bySource[source] = periods[row].Period - zero;
        }

        Column trend = new(Column, isTyped: true);
        foreach (var period in bySource)
        {
            trend.Add(period.ToString(CultureInfo.InvariantCulture), isTyped: true);
        }

        trend.Close();
        return table.With(trend);
    }

    private static int NumberOf(string origin, Timeline timeline)
    {
        if (timeline.Numbers.TryGetValue(origin, out var known) || timeline.Numbers.Count == 0)
        {
            return known;
        }

        var labels = Table.FromObjects(timeline.Numbers.Keys.Append(origin).Select(label => new { Period = label }));
        var (joint, any) = (Timeline.Read([labels], "Period", timeline.Length), timeline.Numbers.First());
        return joint.Numbers[origin] - joint.Numbers[any.Key] + any.Value;
    }
}
