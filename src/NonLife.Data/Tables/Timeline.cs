using System.Numerics;

namespace NonLife.Data;

/// <summary>The length of a period. The names of these properties are part of the format of model files.</summary>
internal sealed record PeriodLength(long Count, PeriodUnit Unit);

/// <summary>Periods that may have gaps, numbered so that consecutive ones differ by 1. A gap is never closed up.</summary>
internal sealed record Timeline(string Column, PeriodLength Length, IReadOnlyDictionary<string, int> Numbers, bool IsInferred)
{
    /// <summary>Numbers the periods of all the tables together.</summary>
    /// <param name="tables">One or more tables with rows.</param>
    /// <param name="column">The column of periods.</param>
    /// <param name="known">The length, if a model has fixed it. Otherwise it is the style's, or the longest that fits.</param>
    public static Timeline Read(Table[] tables, string column, PeriodLength? known = null)
    {
        string[] labels = [.. tables.SelectMany(table => PeriodStyle.Labels(table, column).Levels).Distinct()];
        foreach (var style in PeriodStyle.All.Where(style => known is null || style.Suits(known)))
        {
            if (style.PlaceAll(labels) is not { } places)
            {
                continue;
            }

            var origin = places.Min();
            var longest = (long)
                places.Aggregate(BigInteger.Zero, (divisor, place) => BigInteger.GreatestCommonDivisor(divisor, place - origin));
            var length = known?.Count ?? style.Length ?? Math.Max(1, longest);
            if (longest % length == 0 && (places.Max() - origin) / length < int.MaxValue)
            {
                return new(
                    column,
                    new(length, style.Unit),
                    labels.Zip(places).ToDictionary(period => period.First, period => (int)((period.Second - origin) / length)),
                    style.Length is null
                );
            }
        }

        throw Refuse(tables, column, labels, known);
    }

    /// <summary>Each row's period.</summary>
    public int[] Of(Table table)
    {
        var periods = PeriodStyle.Labels(table, Column);
        var numbers = Array.ConvertAll(periods.Levels, label => Numbers[label]);
        return Array.ConvertAll(periods.Codes, code => numbers[code]);
    }

    /// <summary>Refuses a length that was taken from the labels if, of the steps within policies, most are gaps.</summary>
    public void CheckLength(Table table, int gaps, int steps)
    {
        if (IsInferred && 2 * gaps > steps)
        {
            var ordered = Numbers.OrderBy(period => period.Value).ToArray();
            var (first, second) = ordered.Zip(ordered.Skip(1)).MinBy(pair => pair.Second.Value - pair.First.Value);
            throw table.Source.Error(
                $"in the column {Wording.Quote(Column)}, {Wording.Quote(first.Key)} and {Wording.Quote(second.Key)} make the periods shorter than "
                    + "most steps between a policy's rows. Give each row the period that it belongs to, such as its year.",
                Column
            );
        }
    }

    /// <summary>What is wrong with periods that a model cannot number.</summary>
    public static string NotWholeSteps(PeriodLength known) =>
        $"do not lie whole steps of the model's apart ({known.Count} in {known.Unit.ToString().ToLowerInvariant()})";

    /// <summary>Names the first label that the commonest style cannot place, if there is one.</summary>
    private static InputException Refuse(Table[] tables, string column, string[] labels, PeriodLength? known)
    {
        var likeliest = PeriodStyle.All.MaxBy(style => labels.Count(label => style.Place(label) is not null))!;
        foreach (var table in tables)
        {
            var periods = PeriodStyle.Labels(table, column);
            var isOdd = Array.ConvertAll(periods.Levels, label => likeliest.Place(label) is null);
            if (table.RowsWhere(row => isOdd[periods.Codes[row]]) is [_, ..] rows)
            {
                return table.Refuse(
                    rows,
                    column,
                    new RowFault(
                        "is no period that can be put in order",
                        ". Write them all alike, such as 2024, 2024Q1, 2024-03 or 7."
                    )
                );
            }
        }

        var problem = known is null ? "are not written in one way" : NotWholeSteps(known);
        return tables[^1]
            .Source.Error(
                $"the periods in the column {Wording.Quote(column)}, such as {Wording.Quote(labels[0])} and {Wording.Quote(labels[^1])}, {problem}.",
                column
            );
    }
}
