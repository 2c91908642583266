using System.Buffers;
using System.Buffers.Text;
using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;

namespace NonLife.Data;

/// <summary>Reads and writes one cell in the plain style. Nothing here depends on the locale.</summary>
internal static class Cells
{
    /// <summary>Stands for a workbook's formula that was saved without its value.</summary>
    public const string Uncomputed = "#UNCOMPUTED!";

    private static readonly string[] MissingMarks = ["NA", "N/A", "N.A.", "<NA>", "NaN", "NaT", "NULL", "(null)", "\\N"];
    private static readonly string[] ErrorValues =
    [
        "#N/A",
        "#NA",
        "#NV",
        "#DIV/0!",
        "#VALUE!",
        "#REF!",
        "#NAME?",
        "#NUM!",
        "#NULL!",
        Uncomputed,
    ];
    private static readonly SearchValues<char> NumberSigns = SearchValues.Create("0123456789.,'’+-−()%$€£¥ \u00a0\u202f");
    private static readonly SearchValues<byte> TimeSigns = SearchValues.Create("0123456789:.+-Z "u8);

    public static bool IsMissingMark(ReadOnlySpan<byte> cell) =>
        IsErrorValue(cell)
        || (
            cell.Length is >= 2 and <= 6
            && !char.IsAsciiDigit((char)cell[^1])
            && cell.ContainsAny((byte)'N', (byte)'n')
            && IsOneOf(cell, MissingMarks)
        );

    /// <summary>A spreadsheet's sign of a failed formula. Its value is missing, and unlike a blank it never means "none".</summary>
    public static bool IsErrorValue(ReadOnlySpan<byte> cell) => cell is [(byte)'#', ..] && IsOneOf(cell, ErrorValues);

    /// <summary>A plain number with a decimal point, or infinity as "inf".</summary>
    public static bool TryNumber(ReadOnlySpan<byte> cell, out double value)
    {
        if (TryShortDecimal(cell, out value))
        {
            return true;
        }

        if (Ascii.EqualsIgnoreCase(cell, "inf"u8))
        {
            value = double.PositiveInfinity;
            return true;
        }

        return Utf8Parser.TryParse(cell, out value, out var used) && used == cell.Length && !double.IsNaN(value);
    }

    public static bool TryFlag(ReadOnlySpan<byte> cell, out bool value)
    {
        var isNumber = TryNumber(cell, out var number);
        value = isNumber ? number == 1 : Ascii.EqualsIgnoreCase(cell, "true"u8) || Ascii.EqualsIgnoreCase(cell, "yes"u8);
        return value
            || (isNumber ? number == 0 : Ascii.EqualsIgnoreCase(cell, "false"u8) || Ascii.EqualsIgnoreCase(cell, "no"u8));
    }

    /// <summary>Whether a person would read the cell as a number, in any country's style. A range such as 18-25 is none.</summary>
    public static bool LooksLikeNumber(ReadOnlySpan<byte> cell)
    {
        if (Numerals.Read(cell).Valid != 0)
        {
            return true;
        }

        var text = Encoding.UTF8.GetString(cell).AsSpan();
        var firstDigit = text.IndexOfAnyInRange('0', '9');
        return firstDigit >= 0 && !text.ContainsAnyExcept(NumberSigns) && !text[firstDigit..].ContainsAny('-', '+');
    }

    /// <summary>An ISO date. A time of day may follow, and is ignored.</summary>
    public static bool TryDate(ReadOnlySpan<byte> cell, out DateOnly date)
    {
        date = default;
        var isShaped =
            cell is [_, _, _, _, (byte)'-', _, _, (byte)'-', _, _, ..]
            && (cell.Length == 10 || (cell[10] is (byte)'T' or (byte)' ' && !cell[11..].ContainsAnyExcept(TimeSigns)));
        if (!isShaped)
        {
            return false;
        }

        var year = 100 * TwoDigits(cell[0], cell[1]) + TwoDigits(cell[2], cell[3]);
        var (month, day) = (TwoDigits(cell[5], cell[6]), TwoDigits(cell[8], cell[9]));
        if (year < 1 || month is < 1 or > 12 || day < 1 || (day > 28 && day > DateTime.DaysInMonth(year, month)))
        {
            return false;
        }

        date = new DateOnly(year, month, day);
        return true;
    }

    /// <summary>A value from a program or a database, as text that reads back to the same value.</summary>
    public static string Format(object? value) =>
        value switch
        {
            null or DBNull or double.NaN or float.NaN => "",
            DateOnly date => date.ToString("O", CultureInfo.InvariantCulture),
            DateTime time => Format(DateOnly.FromDateTime(time)),
            DateTimeOffset time => Format(time.Date),
            _ => Convert.ToString(value, CultureInfo.InvariantCulture)?.Trim() ?? "",
        };

    private static bool IsOneOf(ReadOnlySpan<byte> cell, string[] marks)
    {
        foreach (var mark in marks)
        {
            if (Ascii.EqualsIgnoreCase(cell, mark))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Up to 15 digits and their power of ten are both exact, so one division rounds correctly (Clinger 1990).</summary>
    private static bool TryShortDecimal(ReadOnlySpan<byte> cell, out double value)
    {
        var (whole, divisor, digits, isFraction) = (0L, 1L, 0, false);
        var isNegative = cell is [(byte)'-', ..];
        foreach (var sign in isNegative ? cell[1..] : cell)
        {
            if ((uint)(sign - '0') <= 9 && ++digits <= 15)
            {
                whole = 10 * whole + (sign - '0');
                divisor *= isFraction ? 10 : 1;
            }
            else if (sign == '.' && !isFraction)
            {
                isFraction = true;
            }
            else
            {
                digits = 0;
                break;
            }
        }

        value = (isNegative ? -1.0 : 1.0) * whole / divisor;
        return digits > 0;
    }

    /// <summary>The number that two digits spell. It is far below 0 if either is no digit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int TwoDigits(byte tens, byte units) =>
        (uint)(tens - '0') <= 9 && (uint)(units - '0') <= 9 ? 10 * (tens - '0') + units - '0' : -10_000;
}
