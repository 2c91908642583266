using Microsoft.FSharp.Core;
using NonLife.Data;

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
        var (accidents, payments) = (
            Array.ConvertAll(rows, row => occurred[row]),
            Array.ConvertAll(rows, row => paidOn[row]!.Value)
        );
        var earlier = options.ClaimId is null ? null : EarlierRows(known, options, row => payments[row]);
        double[] Changes(string column)
        {
            var amounts = known.Numbers(column);
            return earlier is null
                ? amounts
                : [.. amounts.Select((amount, k) => amount - (earlier[k] < 0 ? 0 : amounts[earlier[k]]))];
        }

        TriangleCore.Triangle Build(double[] amounts)
        {
            (DateOnly, DateOnly, double) Payment(int k) => (accidents[k], payments[k], amounts[k]);
            return Interop.OnPart(table, "", () =>
                TriangleCore.Payments.triangleOf(
                    new(options.Valuation!.Value, (int)options.OriginPeriod),
                    (int)options.Period,
                    accidents.Min(),
                    rows.Length,
                    FuncConvert.FromFunc<int, (DateOnly, DateOnly, double)>(Payment)
                )
            );
        }

        var changes = Changes(options.Amount!);
        return new(Build(changes), options.Paid is null ? null : Build(Changes(options.Paid)), null)
        {
            Warnings =
            [
                .. ListingDoubts.EarlyAccidents(known, accidents),
                .. ListingDoubts.InProgress(dates, options.Valuation!.Value),
                .. ListingDoubts.Silence(dates.Written, payments, options.Valuation!.Value),
                .. earlier is null
                    ? ListingDoubts.SeemTotals(accidents, payments, changes)
                    : Statistics.ReserveChecks.ofFallingTotals(changes.Zip(payments, (change, date) => (change, date.Month))),
            ],
        };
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
