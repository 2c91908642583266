using System.Text;
using System.Text.RegularExpressions;

namespace NonLife.Data;

/// <summary>Finds rows that total others. As data, one would pass for a very large claim or exposure.</summary>
internal static partial class TotalsRows
{
    /// <summary>A total of cells that were rounded for show is a little off their sum.</summary>
    private const double Tolerance = 1e-4;

    public static Table Settle(Table table)
    {
        var source = table.Source;
        if (
            source.Options.Totals == Totals.Keep
            || table.RowCount < 2
            || Find([.. table.Besides(null)], table.RowCount) is not [var first, ..] rows
        )
        {
            return table;
        }

        if (source.Options.Totals == Totals.Refuse)
        {
            var shown = Wording.Quote(string.Join(", ", table.RowTexts(first).Where(text => text != "")));
            throw source.Error(
                first,
                null,
                $"{shown} seems to be a totals row. Remove it, or say whether to drop or keep such rows.",
                nameof(ReadOptions.Totals)
            );
        }

        source.Note($"left out {Wording.Count(rows.Length, "totals row")}, the first being row {first + 1}.");
        return table.Select(Enumerable.Range(0, table.RowCount).Except(rows));
    }

    private static int[] Find(Column[] columns, int count)
    {
        var last = count - 1;
        int[] labelled = [.. columns.SelectMany(column => Labelled(column, count)).Distinct().Order()];
        if (
            labelled is [var only]
            && only == last
            && Array.Find(columns, column => IsLabel(column[last])) is { } label
            && (IsBareLabel(label.Text(last)) || HasGap(columns, last))
        )
        {
            return labelled;
        }

        // "Total loss" can be a kind of claim, so most rows with such a label must add up.
        if (labelled.Length > 0)
        {
            var (plain, tried) = (Enumerable.Range(0, count).Except(labelled), labelled.Take(20).ToArray());
            IEnumerable<int> Run(int k) => Enumerable.Range(0, tried[k]).Skip(k == 0 ? 0 : tried[k - 1] + 1);
            if (
                2
                    * tried
                        .Where((row, k) => columns.Any(column => AddsUp(column, row, Run(k), 2) || AddsUp(column, row, plain, 2)))
                        .Count()
                > tried.Length
            )
            {
                return labelled;
            }
        }

        // Without a label or a gap, a few round amounts can add up by chance.
        var fewest = HasGap(columns, last) ? 3 : 10;
        return columns.Any(column => AddsUp(column, last, Enumerable.Range(0, last), fewest)) ? [last] : [];
    }

    private static List<int> Labelled(Column column, int count)
    {
        List<int> rows = [];
        for (var row = 0; row < count; row++)
        {
            if (IsLabel(column[row]))
            {
                rows.Add(row);
            }
        }

        return rows;
    }

    /// <summary>Nearly every cell fails the first, cheap tests.</summary>
    private static bool IsLabel(ReadOnlySpan<byte> cell)
    {
        if (cell.Length is < 3 or > 60 || (cell[0] < 'A' && cell[^1] < 'A'))
        {
            return false;
        }

        Span<char> text = stackalloc char[cell.Length];
        return Label().IsMatch(text[..Encoding.UTF8.GetChars(cell, text)]);
    }

    private static bool IsBareLabel(string text) => Label().Match(text).Length >= text.TrimEnd(':', ' ').Length;

    /// <summary>Whether the row lacks a cell that all the rows just above it have.</summary>
    private static bool HasGap(Column[] columns, int row) =>
        columns.Any(column => column[row].IsEmpty && Enumerable.Range(0, row).TakeLast(20).All(above => !column[above].IsEmpty));

    private static bool AddsUp(Column column, int total, IEnumerable<int> rows, int fewest) =>
        Enum.GetValues<DecimalMark>()
            .Any(mark =>
            {
                double Value(int row) => Numerals.Read(column[row])[column.IsTyped(row) ? 0 : (int)mark];
                var (target, sum, terms) = (Value(total), 0.0, 0);
                if (!(target > 0 && double.IsFinite(target)))
                {
                    return false;
                }

                foreach (var value in rows.Select(Value).Where(value => !double.IsNaN(value) && value != 0))
                {
                    (sum, terms) = (sum + value, terms + 1);
                    if (sum > 2 * target || sum < -target)
                    {
                        return false;
                    }
                }

                return terms >= fewest && Math.Abs(sum - target) <= Tolerance * target;
            });

    [GeneratedRegex(
        @"\b(?:grand |sub-?|zwischen|gesamt)?(?:total[se]?|totaal|totaux|sum|summe|somme|suma|gesamt|ergebnis)\b",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Label();
}
