using Microsoft.FSharp.Core;
using NonLife.Data;
using NonLife.Summaries;

namespace NonLife.Mixtures;

/// <summary>The claims that were known on the valuation date, one row for each, with their dates and the periods that those stand for.</summary>
internal sealed record KnownClaims(Table Table, DateOnly[] Occurred, DateOnly[] Reported, MixtureCore.Dating Dating)
{
    public static KnownClaims Read(Table table, IbnrOptions options, List<ModelWarning> warnings)
    {
        var readsPeriods = options.Calendar == CalendarMode.Auto;
        var (occurred, occurredMonths) = readsPeriods
            ? table.DatesOrPeriods(options.Occurred)
            : (table.Dates(options.Occurred), 0);
        var (reported, reportedMonths) = readsPeriods
            ? table.DatesOrPeriods(options.Reported)
            : (table.Dates(options.Reported), 0);
        var valuation = Show.Date(options.Valuation);
        var late = table.RowsWhere(row => reported[row] > options.Valuation);
        DateOnly[] OnTime(DateOnly[] dates) =>
            late.Length == 0 ? dates : [.. dates.Where((_, row) => reported[row] <= options.Valuation)];
        var dating =
            readsPeriods && late.Length < table.RowCount
                ? Date(options, (OnTime(occurred), occurredMonths), (OnTime(reported), reportedMonths))
                : MixtureCore.DatingModule.daily;

        table.RefuseWhere(
            row => dating.IsImpossible(occurred[row], reported[row]),
            options.Reported,
            row => new("is before the occurrence", $" on {Show.Date(occurred[row])}. Correct the dates.")
        );
        var lastPeriod = dating.Occurred.LastDay(dating.Occurred.IndexOf(options.Valuation));
        table.RefuseWhere(
            row => !options.DropLater && occurred[row] > lastPeriod,
            options.Occurred,
            new RowFault(
                "is after the valuation date",
                $", {valuation}, so its window is empty. Check the dates, or drop later claims."
            )
            {
                Setting = nameof(options.DropLater),
            }
        );

        KnownClaims all = new(table, occurred, reported, dating);
        var known = all.Keep(
            row => reported[row] <= options.Valuation,
            $"the claim was reported after the valuation date, {valuation}",
            warnings
        );
        return options.ClaimId is null ? known : known.FirstReports(options.ClaimId, warnings);
    }

    /// <summary>The claims that pass the test. The reason completes "3 rows were left out: ...".</summary>
    public KnownClaims Keep(Func<int, bool> keep, string reason, List<ModelWarning> warnings)
    {
        var kept = RowFilter.Keep(Table, keep, reason, warnings);
        var rows = kept == Table ? null : Table.RowsWhere(keep);
        return rows is null
            ? this
            : new(kept, Array.ConvertAll(rows, row => Occurred[row]), Array.ConvertAll(rows, row => Reported[row]), Dating);
    }

    /// <summary>Labels such as 2022-01 give their grain even where they are too few to show it.</summary>
    private static MixtureCore.Dating Date(
        IbnrOptions options,
        (DateOnly[] Dates, int Months) occurred,
        (DateOnly[] Dates, int Months) reported
    )
    {
        static FSharpOption<MixtureCore.Grain>? ToCore(DateGrain grain) =>
            grain == DateGrain.Auto ? null : FSharpOption<MixtureCore.Grain>.Some((MixtureCore.Grain)(grain - DateGrain.Day));
        static DateGrain AtLeast(DateGrain given, MixtureCore.DatePeriods found, int months) =>
            given != DateGrain.Auto || found.Months >= months ? given
            : months == 1 ? DateGrain.Month
            : months == 3 ? DateGrain.Quarter
            : DateGrain.Year;
        MixtureCore.Dating Find(DateGrain grain, DateGrain reportGrain) =>
            MixtureCore.DatingModule.find(
                options.Valuation,
                ToCore(grain),
                ToCore(reportGrain),
                occurred.Dates,
                reported.Dates,
                reported.Months > 0
            );

        var shown = Find(options.Grain, options.ReportGrain);
        var grains = (
            AtLeast(options.Grain, shown.Occurred, occurred.Months),
            AtLeast(options.ReportGrain, shown.Reported, reported.Months)
        );
        return grains == (options.Grain, options.ReportGrain) ? shown : Find(grains.Item1, grains.Item2);
    }

    /// <summary>Each claim's row with the earliest report, and of equal ones the first.</summary>
    private KnownClaims FirstReports(string column, List<ModelWarning> warnings)
    {
        Table.RequireValues(column);
        var (codes, firsts) = DistinctCells.Of(Table, Table.Find(column));
        int[] earliest = [.. firsts];
        for (var row = 0; row < codes.Length; row++)
        {
            earliest[codes[row]] = Reported[row] < Reported[earliest[codes[row]]] ? row : earliest[codes[row]];
        }

        if (Table.RowsWhere(row => Occurred[row] != Occurred[earliest[codes[row]]]) is [var first, ..] differing)
        {
            var message =
                $"In {Wording.Count(differing.Length, "row")}, the first being row {Table.RowNumber(first)}, the occurrence date is not that of "
                + $"the claim's first report, which is used. If these are other claims, {Wording.Quote(column)} does not tell claims apart.";
            warnings.Add(new(WarningKind.DoubtfulInput, message));
        }

        return Keep(
            row => earliest[codes[row]] == row,
            $"the claim has an earlier report under {Wording.Quote(column)}",
            warnings
        );
    }
}
