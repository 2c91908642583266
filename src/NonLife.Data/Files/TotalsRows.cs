using System.Buffers;
using System.Text;
using System.Text.RegularExpressions;

namespace NonLife.Data;

/// <summary>Finds rows that total others. As data, one would pass for a very large claim or exposure.</summary>
internal sealed partial class TotalsRows(TableSource source, Column[] columns, int count)
{
    /// <summary>A total of cells that were rounded for show is a little off their sum.</summary>
    private const double Tolerance = 1e-4;

    /// <summary>A total may have an average, a count or a footnote below it.</summary>
    private const int FootRows = 5;

    /// <summary>Each label in Latin letters has one of these.</summary>
    private static readonly SearchValues<byte> LabelLetters = SearchValues.Create("tmgTMG"u8);

    /// <summary>The totals rows to leave out, unless the options keep them or refuse them.</summary>
    public static HashSet<int> Find(TableSource source, Column[] columns, int count)
    {
        if (
            source.Options.Totals == Totals.Keep
            || count < 2
            || new TotalsRows(source, columns, count).Find() is not { Count: > 0 } rows
        )
        {
            return [];
        }

        var first = rows.Min();
        if (source.Options.Totals == Totals.Refuse)
        {
            var shown = Wording.Quote(string.Join(", ", columns.Select(column => column.Text(first)).Where(text => text != "")));
            throw source.Error(
                first,
                null,
                $"{shown} seems to be a totals row. Say whether to drop or keep such rows.",
                nameof(ReadOptions.Totals)
            );
        }

        source.Note($"left out {Wording.Count(rows.Count, "totals row")}, the first being row {first + 1}.");
        return rows;
    }

    /// <summary>Whether one column by itself gives cause to search them all: its last cell is a label, or its largest number may be a total.</summary>
    public static bool AreSuggestedBy(Column column)
    {
        double Value(int row) => Cells.TryNumber(column[row], out var value) && double.IsFinite(value) ? value : 0;

        // A column of dates or words is told by its first cells, which saves parsing the rest.
        var (sum, largest, place) = (0.0, 0.0, 0);
        var holdsNumbers = Enumerable
            .Range(0, column.Count)
            .Where(row => !column.IsMissing(row))
            .Take(10)
            .Any(row => Cells.TryNumber(column[row], out _));
        for (var row = 0; holdsNumbers && row < column.Count; row++)
        {
            var value = Value(row);
            sum += value;
            (largest, place) = value > largest ? (value, row) : (largest, place);
        }

        // A grand total is half the column's sum, or a third or a quarter beside subtotals. The largest subtotal sums the rows just above it.
        var (run, start) = (0.0, place);
        while (start > 0 && run < largest * (1 - 1e-9))
        {
            run += Value(--start);
        }

        var isGrandTotal = Enumerable.Range(2, 3).Any(parts => Math.Abs(sum - parts * largest) < parts * Tolerance * largest);
        var isSubtotal = place - start > 1 && largest >= 1000 && Math.Abs(run - largest) < 1e-9 * largest;
        return isGrandTotal || isSubtotal || (column.Count > 0 && IsLabel(column[column.Count - 1]));
    }

    /// <summary>Nearly every cell fails the first, cheap tests.</summary>
    private static bool IsLabel(ReadOnlySpan<byte> cell)
    {
        if (
            cell.Length is < 3 or > 60
            || (cell[0] < 'A' && cell[^1] < 'A')
            || (!cell.ContainsAny(LabelLetters) && Ascii.IsValid(cell))
        )
        {
            return false;
        }

        Span<char> text = stackalloc char[cell.Length];
        return Label().IsMatch(text[..Encoding.UTF8.GetChars(cell, text)]);
    }

    private static bool IsBareLabel(string text) => Label().Match(text).Length >= text.TrimEnd(':', ' ').Length;

    /// <summary>A few round amounts can add up by chance, so they need as many terms as are given. Three will do for any others.</summary>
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

                var isRound = Cells.Format(target).Replace(".", "", StringComparison.Ordinal).Trim('0').Length < 4;
                return terms >= (isRound ? fewest : Math.Min(3, fewest)) && Math.Abs(sum - target) <= Tolerance * target;
            });

    [GeneratedRegex(
        @"\b(?:grand |sub-?|zwischen|gesamt)?(?:total[est]?|totaal|totaux|sum|summ[ae]|somme|suma|gesamt|ergebnis|razem|yhteensä|итого|合計|合计)\b",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Label();

    private HashSet<int> Find()
    {
        int[] labelled = [.. columns.SelectMany(column => column.RowsWith(source.Execution, IsLabel)).Distinct().Order()];
        var unnamed = columns
            .Take(3)
            .Select(column => column.RowsWith(source.Execution, cell => cell.IsEmpty))
            .Where(rows => 2 * rows.Length <= count);
        HashSet<int> found = [.. Alike(labelled, 2), .. unnamed.SelectMany(rows => Alike(rows, 3))];

        var last = count - 1;
        var isLastLabelled =
            labelled is [var only]
            && only == last
            && (HasGap(last) || columns.Any(column => column[last] is not [] && IsBareLabel(column.Text(last))));
        var foot = Enumerable
            .Range(0, count)
            .Skip(count - FootRows)
            .FirstOrDefault(
                row =>
                    SumsUp(
                        row,
                        Enumerable.Range(0, row).Where(above => !found.Contains(above)),
                        found.Contains(row) || HasGap(row) ? 3 : 10
                    ),
                isLastLabelled ? last : count
            );
        found.UnionWith(Enumerable.Range(foot, count - foot));
        found.UnionWith(SumsUp(0, Enumerable.Range(1, last).Where(row => !found.Contains(row)), 10) ? [0] : []);
        return found;
    }

    /// <summary>Rows with a like mark, if most of them total the rows since the last, or all the others. "Total loss" can be a kind of claim.</summary>
    private int[] Alike(int[] marked, int fewest)
    {
        var others = Enumerable.Range(0, count).Where(row => Array.BinarySearch(marked, row) < 0);
        IEnumerable<int> Run(int k) => Enumerable.Range(0, marked[k]).Skip(k == 0 ? 0 : marked[k - 1] + 1);
        var tried = marked.Take(20).ToArray();
        return 2 * tried.Where((row, k) => SumsUp(row, Run(k), fewest) || SumsUp(row, others, fewest)).Count() > tried.Length
            ? marked
            : [];
    }

    private bool SumsUp(int total, IEnumerable<int> rows, int fewest) =>
        columns.Any(column => AddsUp(column, total, rows, fewest));

    /// <summary>Whether the row lacks a cell that all the rows just above it have.</summary>
    private bool HasGap(int row) =>
        columns.Any(column =>
            column[row].IsEmpty && Enumerable.Range(0, row).Skip(row - 20).All(above => !column[above].IsEmpty)
        );
}
