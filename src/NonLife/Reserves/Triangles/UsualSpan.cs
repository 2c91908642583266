namespace NonLife.Reserves;

/// <summary>Finds where a listing's dates begin and end, but for a few that lie far from the rest, as a mistyped year does.</summary>
internal static class UsualSpan
{
    /// <summary>A month is no stray unless the year beside it promises this many rows for the gap up to it, and ten for each that is there.</summary>
    private const int LeastExpected = 20;

    /// <summary>A new book's first months are thin too, so only this many months to the next date make an early one a stray.</summary>
    private const int LeastEarlyGap = 12;

    /// <summary>The start of the last month with dates that are no strays.</summary>
    public static DateOnly LastMonth(IEnumerable<DateOnly> dates) => FirstDay(LastUsual(dates.Select(MonthOf), leastGap: 1));

    /// <summary>The start of the first such month.</summary>
    public static DateOnly FirstMonth(IEnumerable<DateOnly> dates) =>
        FirstDay(-LastUsual(dates.Select(date => -MonthOf(date)), LeastEarlyGap));

    private static int MonthOf(DateOnly date) => 12 * date.Year + date.Month - 1;

    private static DateOnly FirstDay(int month) => new(month / 12, month % 12 + 1, 1);

    private static int LastUsual(IEnumerable<int> months, int leastGap)
    {
        var counts = months.CountBy(month => month).OrderBy(month => month.Key).ToArray();
        var (last, later) = (counts[^1].Key, 0L);
        for (var k = counts.Length - 2; k >= 0; k--)
        {
            later += counts[k + 1].Value;
            var (month, gap) = (counts[k].Key, counts[k + 1].Key - counts[k].Key);
            var inYear = counts[Math.Max(0, k - 11)..(k + 1)].Where(other => other.Key > month - 12).Sum(other => other.Value);
            if (gap >= leastGap && inYear / 12.0 * gap >= LeastExpected + 10 * later)
            {
                (last, later) = (month, 0);
            }
        }

        return last;
    }
}
