using System.Buffers.Binary;
using System.Text;
using System.Text.Json;

namespace NonLife.Data;

/// <summary>What a column's integers stand for, where Parquet's own types cannot say.</summary>
internal abstract record WriterType
{
    /// <summary>A timestamp in this zone. Without one it is the time on a clock, and no zone applies.</summary>
    public sealed record Timestamp(string? Zone) : WriterType;

    /// <summary>A length of time, of which so many ticks make a day.</summary>
    public sealed record Duration(long TicksPerDay) : WriterType;

    /// <summary>A period of pandas, counted from the one that opens 1970. Its frequency is D, M, Q-DEC or the like.</summary>
    public sealed record Period(string Frequency) : WriterType;

    /// <summary>A type that has no value in days or as a number.</summary>
    public sealed record Unreadable(string Name) : WriterType;
}

/// <summary>Reads the schemas that Arrow (and so pandas, polars and R), fastparquet and Spark leave in a footer.</summary>
/// <remarks>Parquet has no type for a duration and no place for a zone. Without these schemas both would be misread.</remarks>
internal static class WriterSchema
{
    /// <summary>By the name of the column. Where two schemas speak of one, Arrow's holds.</summary>
    public static Dictionary<string, WriterType> Read(ParquetFooter footer)
    {
        Dictionary<string, WriterType> types = [];
        foreach (
            var (name, type) in Arrow(footer.Remark("ARROW:schema")).Concat(Pandas(footer.Remark("pandas"))).Concat(Spark(footer))
        )
        {
            if (type is not null)
            {
                types.TryAdd(name, type);
            }
        }

        return types;
    }

    /// <summary>The schema is a message of Arrow's Message.fbs, in base 64.</summary>
    private static IEnumerable<(string, WriterType?)> Arrow(string? remark)
    {
        const int Timestamp = 10,
            Duration = 18,
            Milliseconds = 1;
        if (remark is null)
        {
            return [];
        }

        // The message follows its length, and since Arrow 0.15 a mark of four bytes.
        var bytes = Convert.FromBase64String(remark);
        var message = FlatTable.At(bytes, bytes is [0xff, 0xff, 0xff, 0xff, ..] ? 8 : 4);
        return message
            .Table(2)
            .Tables(1)
            .Select(field =>
                (
                    field.Text(0) ?? "",
                    field.Small(2) switch
                    {
                        Timestamp => new WriterType.Timestamp(field.Table(3).Text(1) is [_, ..] zone ? zone : null),
                        Duration => new WriterType.Duration(
                            TimeSpan.SecondsPerDay * (long)Math.Pow(1000, field.Table(3).Small(0) ?? Milliseconds)
                        ),
                        _ => (WriterType?)null,
                    }
                )
            );
    }

    /// <summary>pandas writes NaN into its JSON where a frame's attributes hold one, so the text is parsed only if it matters.</summary>
    private static IEnumerable<(string, WriterType?)> Pandas(string? remark) =>
        remark is not null
        && (remark.Contains("period[", StringComparison.Ordinal) || remark.Contains("fastparquet", StringComparison.Ordinal))
            ? Entries(remark, "columns")
                .Select(column =>
                    (
                        TextOf(column, "field_name") ?? TextOf(column, "name") ?? "",
                        (TextOf(column, "pandas_type"), TextOf(column, "numpy_type") ?? "") switch
                        {
                            ("datetimetz", _) => new WriterType.Timestamp(TextOf(column.GetProperty("metadata"), "timezone")),
                            ("datetime", _) => new WriterType.Timestamp(null),
                            (_, var type) when type.StartsWith("timedelta64", StringComparison.Ordinal) =>
                                new WriterType.Duration(TimeSpan.MicrosecondsPerDay),
                            (_, var type) when type.StartsWith("period[", StringComparison.Ordinal) => new WriterType.Period(
                                type["period[".Length..^1]
                            ),
                            _ => (WriterType?)null,
                        }
                    )
                )
            : [];

    private static IEnumerable<(string, WriterType?)> Spark(ParquetFooter footer) =>
        footer.Remark("org.apache.spark.sql.parquet.row.metadata") is { } remark
            ? Entries(remark, "fields")
                .Select(field =>
                    (
                        TextOf(field, "name") ?? "",
                        TextOf(field, "type")?.Split(' ') switch
                        {
                            ["timestamp"] when footer.Remark("org.apache.spark.timeZone") is { } zone => new WriterType.Timestamp(
                                zone
                            ),
                            ["interval", "year" or "month", ..] => new WriterType.Unreadable("interval of months"),
                            ["interval", ..] => new WriterType.Duration(TimeSpan.MicrosecondsPerDay),
                            _ => (WriterType?)null,
                        }
                    )
                )
            : [];

    private static JsonElement.ArrayEnumerator Entries(string json, string key) =>
        JsonElement.Parse(json).GetProperty(key).EnumerateArray();

    private static string? TextOf(JsonElement entry, string key) =>
        entry.TryGetProperty(key, out var value) && value.ValueKind == JsonValueKind.String ? value.GetString() : null;

    /// <summary>A table of FlatBuffers. It points back to a list of where each of its fields lies, with 0 for one that is absent.</summary>
    private readonly record struct FlatTable(byte[] Bytes, int Start)
    {
        /// <summary>The table that the offset at this place leads to.</summary>
        public static FlatTable At(byte[] bytes, int place) => new(bytes, Follow(bytes, place));

        public FlatTable Table(int field) =>
            At(Bytes, Place(field) ?? throw new InvalidDataException("its Arrow schema lacks a field"));

        /// <summary>An enumeration's value, all of which fit their lowest byte.</summary>
        public int? Small(int field) => Place(field) is { } place ? Bytes[place] : null;

        public string? Text(int field) =>
            Place(field) is { } place && Follow(Bytes, place) is var start
                ? Encoding.UTF8.GetString(Bytes, start + sizeof(int), Int(Bytes, start))
                : null;

        public IEnumerable<FlatTable> Tables(int field)
        {
            var bytes = Bytes;
            return Place(field) is { } place && Follow(bytes, place) is var start
                ? Enumerable.Range(1, Int(bytes, start)).Select(k => At(bytes, start + k * sizeof(int)))
                : [];
        }

        private static int Int(byte[] bytes, int place) => BinaryPrimitives.ReadInt32LittleEndian(bytes.AsSpan(place));

        private static int Follow(byte[] bytes, int place) => place + Int(bytes, place);

        private int? Place(int field)
        {
            var list = Bytes.AsSpan(Start - Int(Bytes, Start));
            var entry = 4 + 2 * field;
            return
                entry < BinaryPrimitives.ReadUInt16LittleEndian(list)
                && BinaryPrimitives.ReadUInt16LittleEndian(list[entry..]) is > 0 and var offset
                ? Start + offset
                : null;
        }
    }
}
