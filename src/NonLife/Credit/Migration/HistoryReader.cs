using NonLife.Data;
using NonLife.Summaries;

namespace NonLife.Credit;

/// <summary>Reads a rating history's rows for the core.</summary>
internal sealed class HistoryReader(MigrationOptions options, List<ModelWarning> warnings)
{
    private static readonly string[] UsualWithdrawals = ["NR", "WR", "WD", "N.R.", "NOT RATED", "UNRATED", "WITHDRAWN"];
    private static readonly string[] UsualDefaults = ["SD", "RD", "DEFAULT", "DEFAULTED"];

    private readonly RatingColumns columns = options.Columns;

    public CreditCore.RatingHistory Read(Table whole)
    {
        Validate();
        if (whole.RowCount == 0)
        {
            throw whole.Source.Error("there are no rows.");
        }

        var all = whole.Dates(columns.Date);
        var until = options.Until ?? all.Max();
        var table = RowFilter.Keep(whole, row => all[row] <= until, $"the rating was given after {Show.Date(until)}", warnings);
        var (obligors, dates) = (Categories.Read(table, columns.Obligor), table == whole ? all : table.Dates(columns.Date));
        var written = Categories.Read(table, columns.Rating).InOrderOfRows();
        var ratings = Ratings(table, written, Categories.Read(whole, columns.Rating).Levels);
        var states = Array.ConvertAll(written.Levels, int? (level) => options.Withdrawn.Contains(level) ? null
            : options.Default.Contains(level) ? ratings.Length
            : Array.IndexOf(ratings, level));
        warnings.AddRange([.. LevelCheck.Warnings(columns.Obligor, obligors.Levels), .. LoneDates(table, dates)]);
        var actions = table.Source.Execution.MapRows(table.RowCount, row => new CreditCore.RatingAction(
            obligors.Codes[row],
            dates[row],
            states[written.Codes[row]]
        ));
        return Interop.OnPart(table, "", () =>
            CreditCore.RatingHistoryModule.create([.. ratings, options.Default[0]], until, actions.Freeze())
        );
    }

    private void Validate()
    {
        Input.checkLevel(options.Level);
        var (setting, problem) = options switch
        {
            { Default.Count: 0 } => (nameof(options.Default), "Name the level that stands for a default."),
            _ when !Enum.IsDefined(options.Method) => (nameof(options.Method), "There is no such method."),
            _ when options.Default.Intersect(options.Withdrawn).FirstOrDefault() is { } both => (
                nameof(options.Withdrawn),
                $"{Wording.Quote(both)} cannot stand for both a default and a withdrawal."
            ),
            _ when options.Ratings.CountBy(rating => rating).FirstOrDefault(rating => rating.Value > 1).Key is { } twice => (
                nameof(options.Ratings),
                $"The rating {Wording.Quote(twice)} is listed twice."
            ),
            _ => (null, null),
        };
        if (problem is not null)
        {
            throw new InputException(problem) { Setting = setting };
        }
    }

    /// <summary>The ratings, without the default and the withdrawal.</summary>
    private string[] Ratings(Table table, Categories written, string[] inFile)
    {
        string[] ends = [.. options.Default, .. options.Withdrawn];
        if (options.Ratings.Count > 0)
        {
            string[] known = [.. options.Ratings, .. ends];
            var (isKnown, rows) = (Array.ConvertAll(written.Levels, known.Contains), written.RowsByLevel());

            // A level that comes again and again is no slip of the pen, and leaving its rows out would hide moves.
            table.RefuseWhere(
                row => !isKnown[written.Codes[row]],
                columns.Rating,
                row =>
                    new(
                        "is an unknown rating",
                        $". The nearest are {Wording.Nearest(written.Levels[written.Codes[row]], known)}. If it is sound, list it among the ratings, defaults or withdrawals."
                    )
                    {
                        HasMeaning = rows.Where((_, level) => !isKnown[level]).Any(alike => alike.Length >= 3),
                    }
            );
            return [.. options.Ratings.Except(ends)];
        }

        // Every other level is a rating, so a misspelt default would pass for one.
        foreach (
            var (setting, levels) in new[]
            {
                (nameof(options.Default), options.Default),
                (nameof(options.Withdrawn), options.Withdrawn),
            }
        )
        {
            if (levels.Count > 0 && !levels.Intersect(inFile).Any())
            {
                throw table.Source.Error(
                    $"no row has {Wording.Quote(levels[0])} in the column {Wording.Quote(columns.Rating)}. The nearest are {Wording.Nearest(levels[0], inFile)}. "
                        + "If there truly is none, list the ratings.",
                    setting: setting
                );
            }
        }

        string[] found = [.. written.Levels.Except(ends)];
        warnings.AddRange([.. LevelCheck.Warnings(columns.Rating, written.Levels), .. Suspects(table, written, found)]);
        return found;
    }

    /// <summary>Levels that were taken for ratings, and may be none.</summary>
    private static IEnumerable<ModelWarning> Suspects(Table table, Categories written, string[] ratings)
    {
        foreach (var (level, rows) in written.Levels.Zip(written.RowsByLevel()).Where(level => ratings.Contains(level.First)))
        {
            var doubt =
                UsualWithdrawals.Contains(level, StringComparer.OrdinalIgnoreCase)
                    ? "If it is a withdrawal, name it in --withdrawn."
                : UsualDefaults.Contains(level, StringComparer.OrdinalIgnoreCase) ? "If it is a default, add it to --default."
                : rows.Length == 1 && table.RowCount > 100 ? "No other row has it. With --ratings an unknown one is refused."
                : null;
            if (doubt is not null)
            {
                yield return new(
                    WarningKind.DoubtfulInput,
                    $"{Wording.Quote(level)}, first in row {table.RowNumber(rows[0])}, is taken as a rating. {doubt}"
                );
            }
        }
    }

    /// <summary>A mistyped year adds years in which nothing moves: for one obligor, or if it is the last date for all.</summary>
    private IEnumerable<ModelWarning> LoneDates(Table table, DateOnly[] dates)
    {
        DateOnly[] days = [.. dates.Distinct().Order()];
        if (days.Length < 10)
        {
            yield break;
        }

        var span = days[^2].DayNumber - days[1].DayNumber;
        foreach (var (lone, nearest, most) in new[] { (days[0], days[1], Math.Max(3650, span)), (days[^1], days[^2], 400) })
        {
            if (Math.Abs(lone.DayNumber - nearest.DayNumber) > most && (lone < nearest || options.Until is null))
            {
                yield return new(
                    WarningKind.DominantRow,
                    $"The date {Show.Date(lone)} in row {table.RowNumber(Array.IndexOf(dates, lone))} lies far from the nearest other, {Show.Date(nearest)}. "
                        + "The time between counts as watched, with no move in it. Check the date."
                );
            }
        }
    }
}
