using System.Buffers.Binary;
using System.Globalization;
using System.Numerics;
using System.Text;
using System.Text.Unicode;

namespace NonLife.Data;

/// <summary>Writes the values of a Parquet column as cells in the plain style.</summary>
/// <param name="field">The column.</param>
/// <param name="type">What its values mean.</param>
/// <param name="offsetAt">For instants: the seconds by which the zone is ahead of UTC, at so many seconds from 1970.</param>
internal sealed class ParquetCells(ParquetField field, ParquetType type, Func<long, int>? offsetAt)
{
    private const int LongestDecimal = 64;
    private const long JulianDayOf1970 = 2_440_588;

    private readonly byte[] buffer = new byte[8 * LongestDecimal];
    private readonly bool isInteger = field.Physical is PhysicalType.Int32 or PhysicalType.Int64;

    /// <summary>A timestamp as whole seconds from 1970. Spark's INT96 holds the nanoseconds of a day, and then the Julian day.</summary>
    public static long Seconds(ReadOnlySpan<byte> value, ParquetType type) =>
        value.Length == 12
            ? (Integer(value[8..]) - JulianDayOf1970) * TimeSpan.SecondsPerDay + Floor(Integer(value[..8]), 1_000_000_000)
            : Floor(Integer(value), type.Scale / TimeSpan.SecondsPerDay);

    /// <summary>The cell, which lasts until the next call.</summary>
    public ReadOnlySpan<byte> Of(ReadOnlySpan<byte> value) =>
        type.Kind switch
        {
            ValueKind.Boolean => value[0] == 0 ? "False"u8 : "True"u8,
            ValueKind.Signed => Plain(Integer(value)),
            ValueKind.Unsigned => Plain(value.Length == 4 ? (uint)Integer(value) : (ulong)Integer(value)),
            ValueKind.Floating => value.Length switch
            {
                2 => Floating(BinaryPrimitives.ReadHalfLittleEndian(value)),
                4 => Floating(BinaryPrimitives.ReadSingleLittleEndian(value)),
                _ => Floating(BinaryPrimitives.ReadDoubleLittleEndian(value)),
            },
            ValueKind.Decimal => Decimal(value),
            ValueKind.Text => Trimmed(value),
            ValueKind.Uuid => Plain(new Guid(value, bigEndian: true)),
            ValueKind.Date => Day(Integer(value)),
            ValueKind.TimeOfDay => Plain(TimeSpan.FromTicks((long)((Int128)Integer(value) * TimeSpan.TicksPerDay / type.Scale))),
            ValueKind.ClockTime or ValueKind.Instant => LocalDay(Seconds(value, type)),
            ValueKind.Duration => Plain(Days(Integer(value))),
            ValueKind.Interval => Interval(value),
            _ => Period(Integer(value)),
        };

    private static long Integer(ReadOnlySpan<byte> value) =>
        value.Length == 4 ? BinaryPrimitives.ReadInt32LittleEndian(value) : BinaryPrimitives.ReadInt64LittleEndian(value);

    private static long Floor(long ticks, long unit) =>
        Math.DivRem(ticks, unit) is var (whole, rest) && rest < 0 ? whole - 1 : whole;

    private static ReadOnlySpan<byte> Trimmed(ReadOnlySpan<byte> text) =>
        Ascii.IsValid(text) ? text[Ascii.Trim(text)]
        : Utf8.IsValid(text) ? Encoding.UTF8.GetBytes(Encoding.UTF8.GetString(text).Trim())
        : throw new InvalidDataException("its text is not UTF-8");

    private ReadOnlySpan<byte> Plain<T>(T value, string? format = null)
        where T : IUtf8SpanFormattable =>
        value.TryFormat(buffer, out var length, format, CultureInfo.InvariantCulture)
            ? buffer.AsSpan(0, length)
            : throw new InvalidDataException("a value is too long");

    private ReadOnlySpan<byte> Floating<T>(T value)
        where T : IFloatingPointIeee754<T> => T.IsNaN(value) ? [] : Plain(value);

    /// <summary>The point is put among the digits, so that none is lost to rounding.</summary>
    private ReadOnlySpan<byte> Decimal(ReadOnlySpan<byte> value)
    {
        var unscaled =
            isInteger ? Integer(value)
            : value.Length <= LongestDecimal ? new BigInteger(value, isBigEndian: true)
            : throw new InvalidDataException("a decimal is too long");
        var scale = (int)type.Scale;
        var digits = BigInteger.Abs(unscaled).ToString(CultureInfo.InvariantCulture).PadLeft(scale + 1, '0');

        // Saved models name their levels by this text, so it stays as it is: with final zeros only if stored as an integer.
        var fraction = isInteger ? digits.AsSpan(^scale..) : digits.AsSpan(^scale..).TrimEnd('0');
        Utf8.TryWrite(
            buffer,
            $"{(unscaled.Sign < 0 ? "-" : "")}{digits.AsSpan(..^scale)}{(fraction.IsEmpty ? "" : ".")}{fraction}",
            out var length
        );
        return buffer.AsSpan(0, length);
    }

    private ReadOnlySpan<byte> LocalDay(long seconds) =>
        Day(Floor(seconds + (offsetAt?.Invoke(seconds) ?? 0), TimeSpan.SecondsPerDay));

    /// <summary>Databases have infinite dates. As words they are refused, where a number could pass for a spreadsheet's date.</summary>
    private ReadOnlySpan<byte> Day(long daysFrom1970) =>
        daysFrom1970 + DateOnly.FromDateTime(DateTime.UnixEpoch).DayNumber is >= 0 and var day
        && day <= DateOnly.MaxValue.DayNumber
            ? Plain(DateOnly.FromDayNumber((int)day), "O")
            : "outside the years 1 to 9999"u8;

    /// <summary>Whole days are split off first, since a double cannot hold every count of nanoseconds.</summary>
    private double Days(long ticks) => ticks / type.Scale + (double)(ticks % type.Scale) / type.Scale;

    /// <summary>DuckDB keeps a duration from pandas wholly in the milliseconds, and lets them wrap around without a trace.</summary>
    private ReadOnlySpan<byte> Interval(ReadOnlySpan<byte> value) =>
        (Integer(value[..4]), Integer(value[4..8]), Integer(value[8..])) switch
        {
            (0, var days, >= 0 and < TimeSpan.MillisecondsPerDay and var milliseconds) => Plain(
                days + (double)milliseconds / TimeSpan.MillisecondsPerDay
            ),
            (0, _, _) => throw new NotSupportedException(
                "the type interval with days kept as milliseconds, which overflow after 49 days"
            ),
            _ => throw new NotSupportedException("the type interval with months, which have no fixed number of days"),
        };

    /// <summary>Periods of the calendar get their usual labels. Others, such as weeks, stay the counts that they are.</summary>
    private ReadOnlySpan<byte> Period(long ordinal) =>
        type.Detail switch
        {
            // pandas stores a missing period as the least integer.
            _ when ordinal == long.MinValue => [],
            "D" => Day(ordinal),
            "M" => Label($"{1970 + Floor(ordinal, 12):0000}-{ordinal - 12 * Floor(ordinal, 12) + 1:00}"),
            "Q-DEC" => Label($"{1970 + Floor(ordinal, 4):0000}Q{ordinal - 4 * Floor(ordinal, 4) + 1}"),
            "Y-DEC" or "A-DEC" => Plain(1970 + ordinal),
            _ => Plain(ordinal),
        };

    private static byte[] Label(FormattableString text) => Encoding.UTF8.GetBytes(FormattableString.Invariant(text));
}
