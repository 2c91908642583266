using Microsoft.FSharp.Core;
using NonLife.Data;
using NonLife.Statistics;
using NonLife.Summaries;

namespace NonLife.Reserves;

/// <summary>Builds triangles from rows that are payments, claims or valuations of claims.</summary>
internal static class PaymentListing
{
    /// <summary>The options with the valuation date and the periods settled, so that every segment has the same.</summary>
    public static TriangleOptions Settle(IEnumerable<Table> segments, TriangleOptions options)
    {
        var (first, last) = (DateOnly.MaxValue, DateOnly.MinValue);
        Table? table = null;
        foreach (var segment in segments)
        {
            try
            {
                table = segment;
                var (occurred, paid) = Screening.Run(segment.Aside(), options.DropInvalid, (rows, _) => Dates(rows, options));
                (first, last) = (occurred.Append(first).Min(), paid.Max() > last ? paid.Max()!.Value : last);
            }
            catch (InputException)
            {
                // The segment meets the same fault when it is read, and has it as its problem.
            }
        }

        if (last == DateOnly.MinValue)
        {
            return options;
        }

        var valuation = options.Valuation ?? new(last.Year, last.Month, DateTime.DaysInMonth(last.Year, last.Month));
        if (options.Valuation is null)
        {
            table!.Source.Note(
                $"the valuation date is taken as {Show.Date(valuation)}, the end of the last month with a payment."
            );
        }

        var suiting = (Mixtures.PeriodLength)PeriodsBack.Suiting(first, valuation);
        var period =
            options.Period > 0 ? options.Period
            : options.OriginPeriod > 0 ? options.OriginPeriod
            : suiting;
        return options with
        {
            Valuation = valuation,
            Period = period,
            OriginPeriod = options.OriginPeriod > 0 ? options.OriginPeriod : period,
        };
    }

    public static SegmentTriangles Read(Table table, TriangleOptions options)
    {
        var (occurred, paidOn) = Dates(table, options);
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

        var latest = rows.Max(row => paidOn[row])!.Value;
        var silence = options.Valuation!.Value.DayNumber - latest.DayNumber;
        var usualGap =
            (latest.DayNumber - rows.Min(row => paidOn[row])!.Value.DayNumber + 1.0)
            / rows.Select(row => paidOn[row]).Distinct().Count();
        return new(Build(options.Amount!), options.Paid is null ? null : Build(options.Paid), null)
        {
            Warnings =
                silence > Math.Max(14, 10 * usualGap)
                    ?
                    [
                        new(
                            WarningKind.DoubtfulInput,
                            $"Nothing was paid in the last {Wording.Count(silence, "day")} up to the valuation date. If the listing ends earlier, value at that date: otherwise the reserve is too low."
                        ),
                    ]
                    : [],
        };
    }

    private static (DateOnly[] Occurred, DateOnly?[] Paid) Dates(Table table, TriangleOptions options)
    {
        var (occurred, written) = (table.DatesOrPeriods(options.Origin!).Dates, EndDates.Read(table, options.Development!));
        var paid = occurred.Select((accident, row) => written.NotBefore(row, accident)).ToArray();
        table.RefuseWhere(
            row => paid[row] < occurred[row],
            options.Development!,
            row => new("is before the accident", $" on {Show.Date(occurred[row])}. Correct the dates.")
        );
        return (occurred, paid);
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
