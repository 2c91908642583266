using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace NonLife.Data;

/// <summary>Reads a number as people write it: with either decimal mark, separators, a currency, a per cent sign or brackets.</summary>
internal static partial class Numerals
{
    public const string Percent = "%";
    private const int Longest = 64;

    private const string Currency =
        @"(?:[A-Z]{0,2}\p{Sc}|USD|EUR|GBP|CHF|JPY|CNY|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|HUF|INR|BRL|MXN|ZAR|SGD|HKD|Fr\.?|kr\.?|zł|Kč)";

    /// <summary>The values under a decimal point and a decimal comma.</summary>
    public static Readings Read(ReadOnlySpan<byte> cell) => Read(cell, out _);

    /// <summary>The same, with the currency or per cent sign that the cell has.</summary>
    public static Readings Read(ReadOnlySpan<byte> cell, out string? unit)
    {
        unit = null;
        if (!cell.Contains((byte)'.') && Cells.TryNumber(cell, out var whole))
        {
            return new(whole, whole);
        }

        if (cell.Length > Longest)
        {
            return Cells.TryNumber(cell, out var plain) ? new(plain, double.NaN) : Readings.None;
        }

        // Compatibility forms turn wide digits and every kind of fixed space into plain ones.
        var text = Encoding.UTF8.GetString(cell);
        text = Ascii.IsValid(cell) ? text : UnicodeForms.Compatible(text).Replace('−', '-').Replace('’', '\'');
        var (first, last) = (text.AsSpan().IndexOfAnyInRange('0', '9'), text.AsSpan().LastIndexOfAnyInRange('0', '9'));
        if (first < 0)
        {
            return Readings.None;
        }

        first -= text.AsSpan(0, first) is [.., '.' or ','] and not [.., 'r', '.'] ? 1 : 0;
        last += text.AsSpan(last + 1) is ['.', ..] ? 1 : 0;
        var sign = 1.0;
        if (text.AsSpan(0, first) is "-" && last == text.Length - 1)
        {
            sign = -1;
        }
        else if ((first > 0 || last < text.Length - 1) && !TryFrame($"{text[..first]}#{text[(last + 1)..]}", out sign, out unit))
        {
            return Readings.None;
        }

        var digits = text.AsSpan(first..(last + 1));
        var shift = unit == Percent ? "e-2" : "";
        return new(sign * Value(digits, '.', ',', shift), sign * Value(digits, ',', '.', shift));
    }

    /// <summary>What stands around the digits: at most one sign, and one unit.</summary>
    private static bool TryFrame(string frame, out double sign, out string? unit)
    {
        var match = Frame().Match(frame.Replace(" ", "", StringComparison.Ordinal));
        var (signs, units) = (match.Groups["sign"], match.Groups["unit"]);
        sign = signs.Value is "-" or "(" ? -1 : 1;
        unit = units.Success ? units.Value : null;
        return match.Success
            && signs.Captures.Count <= 1
            && units.Captures.Count <= 1
            && match.Groups["close"].Captures.Count == (signs.Value == "(" ? 1 : 0);
    }

    /// <summary>A per cent sign shifts the exponent, so that 0.7% is the same double as 0.007.</summary>
    private static double Value(ReadOnlySpan<char> digits, char mark, char grouper, string shift)
    {
        var end = digits.IndexOfAny(mark, 'e', 'E') is >= 0 and var found ? found : digits.Length;
        if (!IsGrouped(digits[..end], grouper) || digits[end..].Contains(grouper))
        {
            return double.NaN;
        }

        Span<char> plain = stackalloc char[digits.Length + shift.Length];
        var length = 0;
        for (var k = 0; k < digits.Length; k++)
        {
            if (k >= end || char.IsAsciiDigit(digits[k]))
            {
                plain[length++] = digits[k] == mark ? '.' : digits[k];
            }
        }

        shift.CopyTo(plain[length..]);
        const NumberStyles Styles = NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent;
        return double.TryParse(plain[..(length + shift.Length)], Styles, CultureInfo.InvariantCulture, out var value)
            ? value
            : double.NaN;
    }

    private static bool IsGrouped(ReadOnlySpan<char> whole, char grouper) =>
        whole.IndexOfAnyExceptInRange('0', '9') is var first
        && (first < 0 || ((whole[first] == grouper || whole[first] is ' ' or '\'') && Groups().IsMatch(whole)));

    /// <summary>Threes under one separator, or India's twos before the last three.</summary>
    [GeneratedRegex(@"^(?:[1-9][0-9]{0,2}([., '])[0-9]{3}(?:\1[0-9]{3})*|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3})\z")]
    private static partial Regex Groups();

    [GeneratedRegex($@"^(?:(?<sign>[-+(])|(?<unit>{Currency}))*#(?:(?<sign>-)|(?<close>\))|(?<unit>%|{Currency}))*\z")]
    private static partial Regex Frame();
}
