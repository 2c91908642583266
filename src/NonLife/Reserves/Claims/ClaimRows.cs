using Microsoft.FSharp.Core;
using NonLife.Data;
using NonLife.Statistics;
using NonLife.Summaries;

namespace NonLife.Reserves;

/// <summary>The claims that were known on a valuation date.</summary>
/// <param name="Claims">Each claim's first row, which gives its dates and covariates.</param>
/// <param name="Latest">Each claim's row as of the valuation date.</param>
/// <param name="Design">The design of the formula.</param>
/// <param name="Histories">The claims as the core takes them, in the same order.</param>
/// <param name="ClosingMonths">The months in which the closings are kept, or 0 if they are exact.</param>
internal sealed record ClaimRows(
    Table Claims,
    Table Latest,
    Design Design,
    MixtureCore.ClaimHistories Histories,
    int ClosingMonths
)
{
    public static ClaimRows Read(Table table, ClaimReserveOptions options, List<ModelWarning> warnings)
    {
        table = Known(table, options, warnings);
        var (claimOf, firsts, lasts, asOf) = options.AsOf is null
            ? OneRowEach(table, options)
            : ByClaim(table, options, warnings);
        var claims = options.AsOf is null ? table : table.Select(firsts);
        var reported = claims.DatesOrPeriods(options.Reported).Dates;
        var (closed, closingMonths) = Closings(table, row => reported[claimOf[row]], options);
        var (paid, incurred) = (
            Amounts(table, options.Amount, closed, options),
            options.Incurred is null ? null : Amounts(table, options.Incurred, closed, options)
        );
        if (
            incurred is not null
            && table.RowsWhere(row => closed[row] == DateOnly.MaxValue && incurred[row] < paid[row] - 0.01 * Math.Abs(paid[row]))
                is [var first, ..] under
        )
        {
            warnings.Add(
                new(
                    WarningKind.DoubtfulInput,
                    $"In {Wording.Count(under.Length, "row")} of open claims, the first being row {table.RowNumber(first)}, {Wording.Quote(options.Incurred!)} is less than the payments, so the case reserve is taken as 0. It must be the payments plus the case reserve."
                )
            );
        }

        // Where reports are kept by the month, one may be dated before its accident.
        var occurred = claims
            .DatesOrPeriods(options.Occurred)
            .Dates.Zip(reported, (accident, report) => accident < report ? accident : report)
            .ToArray();
        warnings.AddRange(ListingDoubts.EarlyAccidents(claims, occurred));
        var weights = options.Weight is null ? null : claims.Numbers(options.Weight);

        // Only a closed claim shows what it cost.
        CredibilityScores.Signal Costs()
        {
            int[] rows = asOf is null ? [.. Enumerable.Range(0, claims.RowCount)] : [.. lasts];
            return CredibilityScores.ofAmounts(
                Array.ConvertAll(rows, row => closed[row] <= options.Valuation ? paid[row] : 0),
                [.. rows.Select((row, claim) => closed[row] <= options.Valuation ? weights?[claim] ?? 1 : 0)],
                [Array.ConvertAll(reported, date => (double)date.DayNumber)]
            );
        }

        var design = ShrunkDesigns.Learn(options.Formula, claims, () => [(options.Amount, Costs())]);
        MixtureCore.ReportedClaims core = new(occurred, reported, Some(weights), design.Bind(claims), claims.RowNumbers);
        string? ColumnOf(string field) =>
            field switch
            {
                "Closed" => options.Closed,
                "AsOf" => options.AsOf,
                "Paid" => options.Amount,
                _ => options.Incurred,
            };

        try
        {
            return new(
                claims,
                asOf is null ? claims : table.Select(lasts),
                design,
                Interop.OnTable(table, ColumnOf, () =>
                    MixtureCore.ClaimHistoriesModule.ofRows(core, claimOf, new([], Some(asOf), closed, paid, Some(incurred)))
                ),
                closingMonths
            );
        }
        catch (InputException) when (asOf is not null)
        {
            // The core names one repeat. Only now is it worth a pass to count them, and to tell copies from rows that differ.
            RefuseRepeats(table, options.AsOf!, row => (claimOf[row], asOf[row]));
            throw;
        }
    }

    /// <summary>Refuses a second row of one claim on one date.</summary>
    public static void RefuseRepeats(Table table, string column, Func<int, (int Claim, DateOnly Date)> keyOf) =>
        table.RefuseRepeats(table.Repeats(keyOf), column, (_, earlier) =>
            new("comes twice for its claim", $", first in row {table.RowNumber(earlier)}. Give each claim one row for each date.")
        );

    private static FSharpOption<T>? Some<T>(T? value)
        where T : class => value is null ? null : FSharpOption<T>.Some(value);

    private static Table Known(Table table, ClaimReserveOptions options, List<ModelWarning> warnings)
    {
        var (reported, asOf) = (
            table.DatesOrPeriods(options.Reported).Dates,
            options.AsOf is null ? null : ValuationDates(table, options.AsOf)
        );
        return RowFilter.Keep(
            table,
            row => reported[row] <= options.Valuation && !(asOf?[row] > options.Valuation),
            $"the {(asOf is null ? "claim was reported" : "row is dated")} after the valuation date, {Show.Date(options.Valuation)}",
            warnings
        );
    }

    /// <summary>A valuation that is named by its period is at that period's end.</summary>
    private static DateOnly[] ValuationDates(Table table, string column) =>
        table.DatesOrPeriods(column) is var (dates, months) && months == 0
            ? dates
            : Array.ConvertAll(dates, date => EndDates.LastDay(date, months));

    private static (int[] ClaimOf, int[] Firsts, int[] Lasts, DateOnly[]? AsOf) OneRowEach(
        Table table,
        ClaimReserveOptions options
    )
    {
        if (options.ClaimId is { } column)
        {
            table.RefuseRepeats(table.Repeats(column), column, (_, earlier) =>
                new(
                    "comes twice",
                    $", first in row {table.RowNumber(earlier)}. If a claim has a row for each valuation, name the column of their dates."
                )
                {
                    Setting = nameof(options.AsOf),
                }
            );
        }

        return ([.. Enumerable.Range(0, table.RowCount)], [], [], null);
    }

    private static (int[] ClaimOf, int[] Firsts, int[] Lasts, DateOnly[]? AsOf) ByClaim(
        Table table,
        ClaimReserveOptions options,
        List<ModelWarning> warnings
    )
    {
        table.RequireValues(options.ClaimId!);
        var ((codes, inOrder), asOf) = (
            DistinctCells.Of(table, table.Find(options.ClaimId!)),
            ValuationDates(table, options.AsOf!)
        );
        int[] firsts = [.. inOrder];
        int[] lasts = [.. inOrder];
        for (var row = 0; row < codes.Length; row++)
        {
            firsts[codes[row]] = asOf[row] < asOf[firsts[codes[row]]] ? row : firsts[codes[row]];
            lasts[codes[row]] = asOf[row] > asOf[lasts[codes[row]]] ? row : lasts[codes[row]];
        }

        var occurred = table.DatesOrPeriods(options.Occurred).Dates;
        if (table.RowsWhere(row => occurred[row] != occurred[firsts[codes[row]]]) is [var first, ..] differing)
        {
            warnings.Add(
                new(
                    WarningKind.DoubtfulInput,
                    $"In {Wording.Count(differing.Length, "row")}, the first being row {table.RowNumber(first)}, the occurrence date is not that of the claim's first valuation, which is used. If these are other claims, {Wording.Quote(options.ClaimId!)} does not tell claims apart, and the payments are wrong."
                )
            );
        }

        return (codes, firsts, lasts, asOf);
    }

    /// <summary>An open claim has the greatest date. Some systems write one far ahead, such as 2999-12-31, in place of a blank.</summary>
    private static (DateOnly[] Dates, int Months) Closings(Table table, Func<int, DateOnly> reportOf, ClaimReserveOptions options)
    {
        var written = EndDates.Read(table, options.Closed);
        var closed = table.Source.Execution.MapRows(table.RowCount, row =>
            written.NotBefore(row, reportOf(row)) is { } date && date.Year < options.Valuation.Year + 100
                ? date
                : DateOnly.MaxValue
        );
        if (options.AsOf is null)
        {
            table.NoteRows(
                table.RowsWhere(row => closed[row] > options.Valuation && closed[row] < DateOnly.MaxValue),
                $"{Wording.Quote(options.Closed)} is after the valuation date",
                "Such a claim counts as open, and its amount is not seen."
            );
        }

        return Array.Exists(closed, date => date <= options.Valuation)
            ? (closed, written.Months)
            : throw table.Source.Error(
                $"in the column {Wording.Quote(options.Closed)}, no claim has closed by {Show.Date(options.Valuation)}, so nothing shows how long claims last or what they come to. Check the closing dates, or use a triangle.",
                options.Closed
            );
    }

    /// <summary>With a row for each claim, an open claim's blank is nothing so far, and the amount of one that closes later is not read.</summary>
    private static double[] Amounts(Table table, string column, DateOnly[] closed, ClaimReserveOptions options)
    {
        if (options.AsOf is not null)
        {
            table.RequireZerosWritten(column, "nothing so far");
            return table.Numbers(column);
        }

        var (settled, open) = (
            table.RowsWhere(row => closed[row] <= options.Valuation && column == options.Amount),
            table.RowsWhere(row => closed[row] == DateOnly.MaxValue)
        );
        table.Select(settled).RequireZerosWritten(column, "a nil claim");
        var amounts = new double[table.RowCount];
        foreach (
            var (row, amount) in settled
                .Zip(table.Select(settled).Numbers(column))
                .Concat(open.Zip(TriangleCells.Amounts(table.Select(open), column)))
        )
        {
            amounts[row] = double.IsNaN(amount) ? 0 : amount;
        }

        return amounts;
    }
}
