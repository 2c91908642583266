using System.Globalization;
using System.Text;
using System.Text.Json;
using Microsoft.FSharp.Core;

namespace NonLife.Data;

/// <summary>What a row holds in one column.</summary>
internal enum RowValueKind
{
    /// <summary>Null, NaN or an empty text.</summary>
    Missing,
    Number,
    Text,
    Date,
}

/// <summary>One value of one row, without a box or a text where it needs none.</summary>
/// <param name="Kind">Which of the other two holds it.</param>
/// <param name="Number">The number, or a date's number of days.</param>
/// <param name="Text">The text, as a table's cell would have it.</param>
internal readonly record struct RowValue(RowValueKind Kind, double Number, string? Text)
{
    private const int LongestNumber = 32;

    public bool IsMissing => Kind == RowValueKind.Missing;

    /// <summary>The value as a table's cell would have it.</summary>
    public string Cell =>
        Kind switch
        {
            RowValueKind.Number => Cells.Format(Number),
            RowValueKind.Date => Cells.Format(DateOnly.FromDayNumber((int)Number)),
            _ => Text ?? "",
        };

    public static RowValue Of(double number) => double.IsNaN(number) ? default : new(RowValueKind.Number, number, null);

    /// <summary>A table reads 0.1f through its text, as 0.1.</summary>
    public static RowValue Of(float number)
    {
        Span<char> text = stackalloc char[LongestNumber];
        number.TryFormat(text, out var length, provider: CultureInfo.InvariantCulture);
        return Of(double.Parse(text[..length], CultureInfo.InvariantCulture));
    }

    public static RowValue Of(string? text) => string.IsNullOrWhiteSpace(text) ? default : new(RowValueKind.Text, 0, text.Trim());

    public static RowValue Of(bool flag) => Of(flag ? bool.TrueString : bool.FalseString);

    public static RowValue Of(DateOnly date) => new(RowValueKind.Date, date.DayNumber, null);

    public static RowValue Of(JsonElement element) =>
        element.ValueKind switch
        {
            JsonValueKind.Number => Of(element.GetDouble()),
            JsonValueKind.String => Of(element.GetString()),
            _ => Of(Cells.Format(PlainValues.Of(element))),
        };

    public static RowValue Of(object? value) =>
        value switch
        {
            null => default,
            string text => Of(text),
            double number => Of(number),
            int number => Of((double)number),
            long number => Of((double)number),
            decimal number => Of((double)number),
            bool flag => Of(flag),
            DateOnly date => Of(date),
            DateTime time => Of(DateOnly.FromDateTime(time)),
            JsonElement element => Of(element),
            FSharpOption<double> some => Of(some.Value),
            FSharpOption<int> some => Of((double)some.Value),
            FSharpOption<string> some => Of(some.Value),
            _ => Of(Cells.Format(PlainValues.Of(value))),
        };

    /// <summary>The number, also from a text that can be read in one way alone. Anything else is NaN, and is left to a table's rules.</summary>
    public double ToNumber() =>
        Kind switch
        {
            RowValueKind.Number => Number,
            RowValueKind.Text => Parse(Text!),
            _ => double.NaN,
        };

    /// <summary>The date's number of days, also from a text in ISO's form. Anything else is NaN, likewise.</summary>
    public double ToDayNumber()
    {
        Span<byte> cell = stackalloc byte[LongestNumber];
        return Kind == RowValueKind.Date ? Number
            : Text is { Length: 10 }
            && Encoding.UTF8.TryGetBytes(Text, cell, out var length)
            && Cells.TryDate(cell[..length], out var date)
                ? date.DayNumber
            : double.NaN;
    }

    private static double Parse(string text)
    {
        Span<byte> cell = stackalloc byte[LongestNumber];
        return
            Encoding.UTF8.TryGetBytes(text, cell, out var length)
            && Cells.TryNumber(cell[..length], out var number)
            && !Numerals.Read(cell[..length]).IsDoubtful
            ? number
            : double.NaN;
    }
}
