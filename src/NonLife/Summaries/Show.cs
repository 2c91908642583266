using System.Globalization;

namespace NonLife.Summaries;

/// <summary>Numbers as a person reads them, whatever the locale. Null stays null.</summary>
internal static class Show
{
    /// <summary>Stands in a table for a figure that is undefined.</summary>
    public const string Nothing = "-";

    public static string Fixed(double value, int decimals) =>
        value switch
        {
            double.PositiveInfinity => "infinite",
            _ when !double.IsFinite(value) => Nothing,
            _ => value.ToString(Math.Abs(value) < 1e15 ? $"N{decimals}" : "0.00e0", CultureInfo.InvariantCulture),
        };

    public static string? Fixed(double? value, int decimals) => value is { } some ? Fixed(some, decimals) : null;

    /// <summary>Four significant digits, and every digit before the point.</summary>
    public static string Figure(double value) =>
        Math.Abs(value) switch
        {
            0 => "0",
            < 1e-4 => value.ToString("0.00e0", CultureInfo.InvariantCulture),
            < 1000 and var size => Fixed(value, 3 - (int)Math.Floor(Math.Log10(size))),
            _ => Fixed(value, 0),
        };

    public static string? Figure(double? value) => value is { } some ? Figure(some) : null;

    /// <summary>A number that the user gave, with no digit added or lost.</summary>
    public static string Plain(double value) =>
        value.ToString(Math.Abs(value) is > 0 and < 1e-4 ? "0.########e0" : "#,0.########", CultureInfo.InvariantCulture);

    public static string Percent(double share) => Fixed(100 * share, 1) + "%";

    /// <summary>A share in per cent, with four significant digits.</summary>
    public static string? FinePercent(double? share) => share is { } some ? Figure(100 * some) + "%" : null;

    public static string PValue(double value) => value < 0.001 ? "< 0.001" : Fixed(value, 3);

    public static string Date(DateOnly date) => date.ToString("O", CultureInfo.InvariantCulture);

    /// <summary>A level such as 0.995, as 99.5%.</summary>
    public static string Level(double level) => Plain(100 * level) + "%";

    public static string WithError(SimulatedValue figure) => $"{Figure(figure.Value)} ({Figure(figure.StandardError)})";

    /// <summary>The value, and its standard error in brackets.</summary>
    public static string WithError(Estimate estimate) =>
        $"{Figure(estimate.Value)} ({(estimate.StandardError is { } error ? Figure(error) : Nothing)})";
}
