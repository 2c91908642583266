using NonLife.Data;
using NonLife.Statistics;
using NonLife.Summaries;

namespace NonLife.Credit;

/// <summary>Reads a row for each obligor as the time for which it was at risk.</summary>
internal sealed class SpellReader(FrequencyOptions options, List<ModelWarning> warnings)
{
    private readonly FrequencyColumns columns = options.Columns;

    /// <summary>The rows that were ever at risk, and the spell of each.</summary>
    public (Table Rows, Func<int, Empirical.Spell> SpellOf) Read(Table table)
    {
        var entry = columns.Entry ?? (table.Has("entry") ? "entry" : null);
        table = Begun(RowFilter.Weighted(table, columns.Weight), entry);
        var (exits, defaulted) = Exits(table);
        var entries = entry is null ? new double[exits.Length] : Entries(table, entry);
        table.RefuseWhere(row => exits[row] < entries[row], columns.Exit, new RowFault("is before the row's entry"));
        var weights = columns.Weight is null ? null : table.Numbers(columns.Weight);
        table.NoteRows(
            table.RowsWhere(row => exits[row] == 0),
            $"{Wording.Quote(columns.Exit)} is at time 0",
            "Such an obligor counts as at risk then, and its default counts."
        );

        // After a late entry an obligor is at risk only from the next moment on.
        bool IsWatched(int row) => exits[row] > entries[row] || entries[row] == 0;
        var lost = table.RowsWhere(row => !IsWatched(row) && defaulted[row]).Sum(row => weights?[row] ?? 1);
        var reason =
            "the exit is the entry, so the obligor was never at risk"
            + (
                lost > 0
                    ? $". That loses {Wording.Count(lost, "default")}: if times are rounded, make every late entry half a unit earlier"
                    : ""
            );
        var watched = RowFilter.Keep(table, IsWatched, reason, warnings);
        var places = watched == table ? null : table.RowsWhere(IsWatched);
        Empirical.Spell SpellOf(int row) => new(entries[row], exits[row], defaulted[row], weights?[row] ?? 1);
        return (watched, k => SpellOf(places?[k] ?? k));
    }

    /// <summary>The rows that had come under observation by the last day.</summary>
    private Table Begun(Table table, string? entry)
    {
        if (options.Until is not { } until)
        {
            return table;
        }

        var origins = table.Dates(columns.Origin!);
        var entries = entry is null ? null : table.Optional(entry, rows => rows.Dates(entry));
        return RowFilter.Keep(
            table,
            row => origins[row] <= until && !(entries?[row] > until),
            $"the obligor came after {Show.Date(until)}",
            warnings
        );
    }

    /// <summary>An obligor without an entry was watched from its origin.</summary>
    private double[] Entries(Table table, string entry)
    {
        var column = table.Find(entry);
        if (table.MissingRows(entry) is not [_, ..] blanks)
        {
            return Times(table, entry);
        }

        table.RequireValues(new NeededColumn(entry, MayBeBlank: true));
        table.NoteRows(blanks, $"{Wording.Quote(column.Name)} is blank", "Such an obligor counts as watched from its origin.");
        return Array.ConvertAll(table.Optional(entry, rows => Times(rows, entry)), time => time ?? 0);
    }

    /// <summary>A loan without an exit is still open, and so is one whose exit lies after the last day. Both are censored on that day.</summary>
    private (double[] Times, bool[] Defaulted) Exits(Table table)
    {
        var exit = table.Find(columns.Exit);
        var open = table.MissingRows(columns.Exit);
        table.RefuseWordsForNone(columns.Exit, "If the loan is still open, leave the cell blank.");
        (open.Length == 0 ? table : table.Select(table.PresentRows(columns.Exit))).RequireZerosWritten(
            columns.Default,
            meaning: "no default"
        );
        var (times, defaulted) =
            open.Length == 0 ? (Times(table, columns.Exit), table.Flags(columns.Default)) : WithOpenLoans(table, open);
        if (options.Until is not { } until)
        {
            return open.Length == 0 ? (times, defaulted) : throw StillOpen(table, open);
        }

        var horizons = Array.ConvertAll(table.Dates(columns.Origin!), origin => (double)until.DayNumber - origin.DayNumber);
        var meaning = $"Such a loan counts as still open on {Show.Date(until)}.";
        table.NoteRows(open, $"{Wording.Quote(exit.Name)} is blank", meaning);
        table.NoteRows(
            table.RowsWhere(row => times[row] > horizons[row] && double.IsFinite(times[row])),
            $"{Wording.Quote(exit.Name)} is after the last day",
            meaning
        );
        return ([.. times.Zip(horizons, Math.Min)], [.. defaulted.Select((flag, row) => flag && times[row] <= horizons[row])]);
    }

    /// <summary>An open loan's exit is at infinity, and it may leave its default blank too.</summary>
    private (double[] Times, bool[] Defaulted) WithOpenLoans(Table table, int[] open)
    {
        // Without dates, a row with two blanks tells nothing at all.
        table.RequireValues(
            new NeededColumn(columns.Exit, MayBeBlank: true, OtherEnd: columns.Origin is null ? columns.Default : null)
        );

        var defaulted = Array.ConvertAll(table.Optional(columns.Default, rows => rows.Flags(columns.Default)), flag =>
            flag ?? false
        );
        if (Array.FindAll(open, row => defaulted[row]) is [_, ..] undated)
        {
            throw table.Refuse(
                undated,
                columns.Exit,
                "the value",
                new(
                    "is missing, though the obligor defaulted",
                    ". Fill it in: without such rows the chance of default would be too low."
                )
                {
                    HasMeaning = true,
                }
            );
        }

        var times = table.Optional(columns.Exit, rows => Times(rows, columns.Exit));
        return (Array.ConvertAll(times, time => time ?? double.PositiveInfinity), defaulted);
    }

    private InputException StillOpen(Table table, int[] open) =>
        table.Refuse(
            open,
            columns.Exit,
            "the value",
            columns.Origin is null
                ? new(
                    "is blank, as for a loan that is still open",
                    ". Such loans are the survivors, so give each the time for which it has been watched."
                )
                {
                    HasMeaning = true,
                }
                : new(
                    "is blank, as for a loan that is still open",
                    ". Such loans are the survivors, so give the last day that the table covers."
                )
                {
                    HasMeaning = true,
                    Setting = nameof(options.Until),
                }
        );

    /// <summary>A column of times, or of dates as days from each row's origin.</summary>
    private double[] Times(Table rows, string column)
    {
        if (columns.Origin is null && rows.RowCount > 0 && DateTexts.Read(rows.Cell(rows.Find(column), 0)).Valid != 0)
        {
            throw rows.Refuse(
                0,
                column,
                "is a date. Name the column of the date from which each obligor's time counts.",
                nameof(columns.Origin)
            );
        }

        double[] times = columns.Origin is { } origin
            ? [.. rows.Dates(column).Zip(rows.Dates(origin), (date, start) => (double)date.DayNumber - start.DayNumber)]
            : rows.Numbers(column);
        rows.RefuseWhere(
            row => times[row] < 0,
            column,
            new RowFault(columns.Origin is null ? "is negative" : "is before the row's origin")
        );
        return times;
    }
}
