using Microsoft.FSharp.Core;
using NonLife.Data;
using NonLife.Summaries;

namespace NonLife.Reserves;

/// <summary>Builds triangles from rows that are payments, claims or valuations of claims.</summary>
internal static class PaymentListing
{
    public static SegmentTriangles Read(Table table, TriangleOptions options, bool isValuationGiven)
    {
        var dates = ListingDates.Read(table, options);
        var (occurred, paidOn) = (dates.Occurred, dates.Paid);
        if (!isValuationGiven)
        {
            table.RefuseWhere(
                row => paidOn[row] > options.Valuation,
                options.Development!,
                new RowFault("is later than nearly all the other payments", ". Correct it, or if it is right, give --valuation.")
                {
                    HasMeaning = true,
                }
            );
        }

        table.NoteRows(
            table.RowsWhere(row => paidOn[row] is null),
            $"{Wording.Quote(options.Development!)} is blank",
            "Such a row is no payment yet, and its amount is left out."
        );
        var rows = table.RowsWhere(row => paidOn[row] <= options.Valuation);
        if (rows.Length == 0)
        {
            throw table.Source.Error("no payment is dated up to the valuation.", setting: nameof(options.Valuation));
        }

        var known = table.Select(rows);
        var earlier = options.ClaimId is null ? null : EarlierRows(known, options, row => paidOn[rows[row]]!.Value);
        TriangleCore.Triangle Build(string column)
        {
            var amounts = known.Numbers(column);
            (DateOnly, DateOnly, double) Payment(int k) =>
                (
                    occurred[rows[k]],
                    paidOn[rows[k]]!.Value,
                    amounts[k] - (earlier?[k] is >= 0 and var before ? amounts[before] : 0)
                );
            return Interop.OnPart(table, "", () =>
                TriangleCore.Payments.triangleOf(
                    new(options.Valuation!.Value, (int)options.OriginPeriod),
                    (int)options.Period,
                    rows.Min(row => occurred[row]),
                    rows.Length,
                    FuncConvert.FromFunc<int, (DateOnly, DateOnly, double)>(Payment)
                )
            );
        }

        return new(Build(options.Amount!), options.Paid is null ? null : Build(options.Paid), null)
        {
            Warnings =
            [
                .. EarlyAccidents(known, Array.ConvertAll(rows, row => occurred[row])),
                .. InProgress(dates, options.Valuation!.Value),
                .. Silence(Array.ConvertAll(rows, row => paidOn[row]!.Value), options.Valuation!.Value),
            ],
        };
    }

    /// <summary>One such accident adds ages at which nothing develops. They narrow the range, and hide that a tail is missing.</summary>
    private static IEnumerable<ModelWarning> EarlyAccidents(Table table, DateOnly[] occurred)
    {
        var start = UsualSpan.FirstMonth(occurred);
        return table.RowsWhere(row => occurred[row] < start) is [var first, ..] early
            ?
            [
                new(
                    WarningKind.DoubtfulInput,
                    $"The accidents begin in {start.Year}, but for {Wording.Count(early.Length, "row")}, the first being row {table.RowNumber(first)} with {Show.Date(occurred[first])}. "
                        + "The oldest ages rest on that alone, so the range may be too narrow and a tail may be missing. Correct the date, or leave such rows out."
                ),
            ]
            : [];
    }

    private static IEnumerable<ModelWarning> InProgress(ListingDates dates, DateOnly valuation) =>
        dates.AccidentsInProgress(valuation) is { } start
            ?
            [
                new(
                    WarningKind.Extrapolation,
                    $"The accidents are dated by periods of {dates.AccidentMonths} months. The one from {Show.Date(start)} is still in progress, and is projected for its whole length. Its reserve includes accidents that have not happened yet."
                ),
            ]
            : [];

    private static IEnumerable<ModelWarning> Silence(DateOnly[] paidOn, DateOnly valuation)
    {
        var latest = paidOn.Max().DayNumber;
        var (silence, usualGap) = (
            valuation.DayNumber - latest,
            (latest - paidOn.Min().DayNumber + 1.0) / paidOn.Distinct().Count()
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

    /// <summary>For each row, its claim's row before it, or -1.</summary>
    private static int[] EarlierRows(Table table, TriangleOptions options, Func<int, DateOnly> dateOf)
    {
        table.RequireValues(options.ClaimId!);
        var claims = DistinctCells.Of(table, table.Find(options.ClaimId!)).Codes;
        var (keys, order) = (new long[claims.Length], new int[claims.Length]);
        for (var row = 0; row < claims.Length; row++)
        {
            (keys[row], order[row]) = (((long)claims[row] << 32) + dateOf(row).DayNumber, row);
        }

        Array.Sort(keys, order);
        var earlier = new int[claims.Length];
        for (var k = 0; k < order.Length; k++)
        {
            if (k > 0 && keys[k] == keys[k - 1])
            {
                ClaimRows.RefuseRepeats(table, options.Development!, row => (claims[row], dateOf(row)));
            }

            earlier[order[k]] = k > 0 && claims[order[k - 1]] == claims[order[k]] ? order[k - 1] : -1;
        }

        return earlier;
    }
}
