using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using NonLife.Data;

namespace NonLife.Reserves;

/// <summary>Ages or valuation dates, each as a whole number of ticks.</summary>
/// <param name="Ticks">Each label's.</param>
/// <param name="AreValuations">Whether they count from the year 0, and not from each origin's start.</param>
/// <param name="TicksPerYear">The ticks in a year, if the labels tell it.</param>
internal sealed partial record DevelopmentLabels(long[] Ticks, bool AreValuations, double? TicksPerYear)
{
    /// <summary>A month is divided so that a last valuation can lie within one.</summary>
    public const int TicksPerMonth = 840;

    /// <summary>The labels are distinct, with any dates in ISO form. The function makes the error for a label that is neither.</summary>
    public static DevelopmentLabels Read(string[] labels, bool areOriginsInDays, Func<int, InputException> refuse)
    {
        var dates = Array.ConvertAll(labels, label =>
            Cells.TryDate(Encoding.UTF8.GetBytes(label), out var date) ? date : (DateOnly?)null
        );
        if (!dates.Contains(null))
        {
            return areOriginsInDays
                ? new(Array.ConvertAll(dates, date => (long)date!.Value.DayNumber), true, 365.25)
                : OfDates([.. dates.OfType<DateOnly>()]);
        }

        // A year is placed by its start, and any other named period by its end.
        foreach (var style in PeriodStyle.All.Where(style => style.Unit == PeriodUnit.Months && !areOriginsInDays))
        {
            if ((PeriodStyle.PlaceAsQuarters(labels) ?? style.PlaceAll(labels)) is { } places)
            {
                return new(
                    Array.ConvertAll(places, place => (place + (style.Length == 12 ? 12 : 0)) * TicksPerMonth),
                    true,
                    12 * TicksPerMonth
                );
            }
        }

        var ages = Array.ConvertAll(labels, AgeOf);
        if (Array.FindIndex(ages, double.IsNaN) is >= 0 and var odd)
        {
            throw refuse(odd);
        }

        // Only years are written with fractions.
        return ages.All(double.IsInteger) ? new(Array.ConvertAll(ages, age => (long)age), false, null)
            : Array.FindIndex(ages, age => Math.Abs(12 * age - Math.Round(12 * age)) > 0.1) is >= 0 and var rough
                ? throw refuse(rough)
            : new(Array.ConvertAll(ages, age => (long)Math.Round(12 * age) * TicksPerMonth), false, 12 * TicksPerMonth);
    }

    /// <summary>The end of a day, in ticks since the year 0. The last three days of a month, as its last working day may be, are its end.</summary>
    public static long TicksOf(DateOnly date)
    {
        var days = DateTime.DaysInMonth(date.Year, date.Month);
        return MonthOf(date) * TicksPerMonth - (days - date.Day > 3 ? TicksPerMonth * (days - date.Day) / days : 0);
    }

    private static long MonthOf(DateOnly date) => 12L * date.Year + date.Month;

    /// <summary>A date stands for its month, and the first of a month for the end of the one before. Only the last may cut a month short.</summary>
    private static DevelopmentLabels OfDates(DateOnly[] dates)
    {
        var last = dates.Max();
        long Rounded(DateOnly date) => (MonthOf(date) - (date.Day == 1 ? 1 : 0)) * TicksPerMonth;
        var areEnds = dates.All(date => date == last || date.Day == 1 || TicksOf(date) == Rounded(date));
        return new(
            Array.ConvertAll(dates, date => date == last && areEnds && date.Day > 1 ? TicksOf(date) : Rounded(date)),
            true,
            12 * TicksPerMonth
        );
    }

    private static double AgeOf(string label) =>
        Cells.TryNumber(Encoding.UTF8.GetBytes(label), out var plain) && plain is >= 0 and < 100_000 ? plain
        : Age().Match(label) is { Success: true } match
            ? double.Parse(match.Groups[1].Value.Replace(',', '.'), CultureInfo.InvariantCulture)
        : double.NaN;

    /// <summary>A number with any word before or after it: 12, 12m, Dev 3, lag_0.</summary>
    [GeneratedRegex(@"^(?:\p{L}[\p{L}_ .+-]*)?([0-9]{1,5}(?:[.,][0-9]+)?)[\p{L}_ .]*$")]
    private static partial Regex Age();
}
