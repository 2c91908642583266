using NonLife.Data;
using NonLife.Summaries;

namespace NonLife.Reserves;

/// <summary>Signs that a listing's dates or amounts are not what they are taken for.</summary>
internal static class ListingDoubts
{
    /// <summary>One such accident adds ages at which nothing develops. They narrow the range, and hide that a tail is missing.</summary>
    public static IEnumerable<ModelWarning> EarlyAccidents(Table table, DateOnly[] occurred)
    {
        var start = UsualSpan.FirstMonth(occurred);
        return table.RowsWhere(row => occurred[row] < start) is [var first, ..] early
            ?
            [
                new(
                    WarningKind.DoubtfulInput,
                    $"The accidents begin in {start.Year}, but for {Wording.Count(early.Length, "row")}, the first being row {table.RowNumber(first)} with {Show.Date(occurred[first])}. "
                        + "The triangle's oldest ages rest on that alone, so its reserve and its range may be far off. Correct the date, or leave such rows out."
                ),
            ]
            : [];
    }

    public static IEnumerable<ModelWarning> InProgress(ListingDates dates, DateOnly valuation) =>
        dates.AccidentsInProgress(valuation) is { } start
            ?
            [
                new(
                    WarningKind.Extrapolation,
                    $"The accidents are dated by periods of {dates.AccidentMonths} months. The one from {Show.Date(start)} is still in progress, and is projected for its whole length. Its reserve includes accidents that have not happened yet."
                ),
            ]
            : [];

    /// <summary>Exact dates may come in batches, so their usual gap is between days with a payment. A period's rows stand for all its days.</summary>
    public static IEnumerable<ModelWarning> Silence(EndDates written, DateOnly[] paidOn, DateOnly valuation)
    {
        var latest = written.EndOf(paidOn.Max()).DayNumber;
        var (silence, usualGap) = (
            valuation.DayNumber - latest,
            (latest - paidOn.Min().DayNumber + 1.0) / (written.Months > 0 ? paidOn.Length : paidOn.Distinct().Count())
        );
        return silence > Math.Max(14, 10 * usualGap)
            ?
            [
                new(
                    WarningKind.DoubtfulInput,
                    $"Nothing was paid in the last {Wording.Count(silence, "day")} up to the valuation date. If the listing ends earlier, value at that date: otherwise the reserve is too low."
                ),
            ]
            : [];
    }

    /// <summary>An accident's payments go up and down, and totals that were taken for payments only rise.</summary>
    public static IEnumerable<ModelWarning> SeemTotals(DateOnly[] occurred, DateOnly[] paidOn, double[] amounts)
    {
        // Without the claims' column, a claim's rows are known only by following one another among those of their accident's date.
        Dictionary<DateOnly, int> latest = [];
        var (changes, rises) = (0, 0);
        for (var row = 0; row < amounts.Length; row++)
        {
            if (
                latest.TryGetValue(occurred[row], out var before)
                && amounts[row] != amounts[before]
                && paidOn[row] > paidOn[before]
            )
            {
                (changes, rises) = (changes + 1, rises + (amounts[row] > amounts[before] ? 1 : 0));
            }

            latest[occurred[row]] = row;
        }

        return changes >= 100 && rises >= 0.95 * changes
            ?
            [
                new(
                    WarningKind.DoubtfulInput,
                    $"From one row of an accident to its next, the amount rises in {Show.Plain(rises)} of {Show.Plain(changes)} changes. If the amounts are each claim's totals so far, give --claim-id: otherwise the reserve is far too high."
                ),
            ]
            : [];
    }
}
