namespace NonLife.Data;

/// <summary>What a Parquet column's values mean.</summary>
internal enum ValueKind
{
    Unreadable,
    Boolean,
    Signed,
    Unsigned,
    Floating,
    Decimal,
    Text,
    Uuid,
    Date,
    TimeOfDay,

    /// <summary>A date and time as a clock showed them.</summary>
    ClockTime,

    /// <summary>A moment counted in UTC, whose day depends on the zone.</summary>
    Instant,
    Duration,

    /// <summary>Months, days and milliseconds.</summary>
    Interval,
    Period,
}

/// <summary>A column's type, from its logical type, its older converted type, and its writer's own schema.</summary>
/// <param name="Kind">What the values mean.</param>
/// <param name="Scale">A decimal's digits after the point, or the ticks in a day.</param>
/// <param name="Detail">An instant's zone, a period's frequency, or the name of a type that cannot be read.</param>
internal sealed record ParquetType(ValueKind Kind, long Scale = 0, string? Detail = null)
{
    private const long Milliseconds = TimeSpan.MillisecondsPerDay;
    private const long Microseconds = TimeSpan.MicrosecondsPerDay;
    private const long Nanoseconds = Microseconds * 1000;

    public static ParquetType Of(ParquetField field, WriterType? written)
    {
        if (field.IsNested)
        {
            return Unreadable("list, map or record");
        }

        var type = field.Element.Struct(10) is { } logical ? OfLogical(logical, field) : OfConverted(field);
        return (type.Kind, written) switch
        {
            _ when !type.Fits(field) => Unreadable($"{type.Kind} stored as {field.Physical}"),
            (ValueKind.Instant, WriterType.Timestamp { Zone: null }) => type with { Kind = ValueKind.ClockTime },
            (ValueKind.Instant or ValueKind.ClockTime, WriterType.Timestamp { Zone: { } zone }) => new(
                ValueKind.Instant,
                type.Scale,
                zone
            ),
            (ValueKind.TimeOfDay, WriterType.Duration) => type with { Kind = ValueKind.Duration },
            (ValueKind.Signed, WriterType.Duration duration) => new(ValueKind.Duration, duration.TicksPerDay),
            (ValueKind.Signed, WriterType.Period period) => new(ValueKind.Period, Detail: period.Frequency),
            (_, WriterType.Unreadable other) => Unreadable(other.Name),
            _ => type,
        };
    }

    public static ParquetType Unreadable(string name) => new(ValueKind.Unreadable, Detail: name);

    /// <summary>The numbers are those of the union LogicalType in parquet.thrift.</summary>
    private static ParquetType OfLogical(ThriftStruct logical, ParquetField field)
    {
        var details = logical.Struct(logical.Case);
        long TicksPerDay() =>
            details!.Struct(2)!.Case switch
            {
                1 => Milliseconds,
                2 => Microseconds,
                3 => Nanoseconds,
                _ => 0,
            };

        return logical.Case switch
        {
            1 or 4 or 12 => new(ValueKind.Text),
            5 => new(ValueKind.Decimal, details!.Required(1)),
            6 => new(ValueKind.Date),
            7 => new(ValueKind.TimeOfDay, TicksPerDay()),
            8 => new(details!.Flag(1) == true ? ValueKind.Instant : ValueKind.ClockTime, TicksPerDay()),
            10 => new(details!.Flag(2) == false ? ValueKind.Unsigned : ValueKind.Signed),
            11 => OfConverted(field),
            13 => Unreadable("BSON"),
            14 => new(ValueKind.Uuid),
            15 => new(ValueKind.Floating),
            17 => Unreadable("geometry"),
            18 => Unreadable("geography"),
            var other => Unreadable(FormattableString.Invariant($"number {other} of Parquet's logical types")),
        };
    }

    /// <summary>The numbers are those of ConvertedType, which writers gave before there were logical types.</summary>
    private static ParquetType OfConverted(ParquetField field) =>
        field.Element.Number(6) switch
        {
            null or 24 => OfPhysical(field.Physical),
            0 or 4 or 19 => new(ValueKind.Text),
            5 => new(ValueKind.Decimal, field.Element.Number(7) ?? 0),
            6 => new(ValueKind.Date),
            7 => new(ValueKind.TimeOfDay, Milliseconds),
            8 => new(ValueKind.TimeOfDay, Microseconds),
            9 => new(ValueKind.Instant, Milliseconds),
            10 => new(ValueKind.Instant, Microseconds),
            >= 11 and <= 14 => new(ValueKind.Unsigned),
            >= 15 and <= 18 => new(ValueKind.Signed),
            20 => Unreadable("BSON"),
            21 => new(ValueKind.Interval),
            var other => Unreadable(FormattableString.Invariant($"number {other} of Parquet's converted types")),
        };

    private static ParquetType OfPhysical(PhysicalType physical) =>
        physical switch
        {
            PhysicalType.Boolean => new(ValueKind.Boolean),
            PhysicalType.Int32 or PhysicalType.Int64 => new(ValueKind.Signed),
            PhysicalType.Int96 => new(ValueKind.Instant, Nanoseconds),
            PhysicalType.Float or PhysicalType.Double => new(ValueKind.Floating),
            _ => Unreadable("binary"),
        };

    private bool Fits(ParquetField field)
    {
        var (isInteger, isBytes) = (
            field.Physical is PhysicalType.Int32 or PhysicalType.Int64,
            field.Physical is PhysicalType.ByteArray or PhysicalType.FixedByteArray
        );
        return Kind switch
        {
            ValueKind.Signed or ValueKind.Unsigned or ValueKind.Date => isInteger,
            ValueKind.Floating => field.Physical is PhysicalType.Float or PhysicalType.Double || (isBytes && field.Width == 2),
            ValueKind.Decimal => (isInteger || isBytes) && Scale is >= 0 and <= 100,
            ValueKind.Text => isBytes,
            ValueKind.Uuid => isBytes && field.Width == 16,
            ValueKind.Interval => isBytes && field.Width == 12,
            ValueKind.TimeOfDay => isInteger && Scale > 0,
            ValueKind.ClockTime or ValueKind.Instant => (isInteger || field.Physical == PhysicalType.Int96) && Scale > 0,
            _ => true,
        };
    }
}
