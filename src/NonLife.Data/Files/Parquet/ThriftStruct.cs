using System.Text;

namespace NonLife.Data;

/// <summary>A struct in Thrift's compact protocol, in which Parquet writes its footer and the header of each page.</summary>
/// <remarks>Fields are found by their numbers in parquet.thrift. One that a later version adds is kept and never asked for.</remarks>
internal sealed class ThriftStruct
{
    private const int MostDepth = 32;

    private readonly List<(int Id, object Value)> fields = [];

    private enum Wire
    {
        Stop = 0,
        True = 1,
        False = 2,
        Byte = 3,
        Short = 4,
        Int = 5,
        Long = 6,
        Double = 7,
        Binary = 8,
        List = 9,
        Set = 10,
        Struct = 12,
    }

    /// <summary>For a union, the number of the one field that is set.</summary>
    public int Case => fields is [var first, ..] ? first.Id : 0;

    public static ThriftStruct Read(ByteReader bytes) => Read(bytes, 0);

    public long? Number(int id) => Find(id) as long?;

    public long Required(int id) => Number(id) ?? throw new InvalidDataException("a header lacks a field");

    public bool? Flag(int id) => Find(id) as bool?;

    public string? Text(int id) => Find(id) is ReadOnlyMemory<byte> bytes ? Encoding.UTF8.GetString(bytes.Span) : null;

    public ThriftStruct? Struct(int id) => Find(id) as ThriftStruct;

    public ThriftStruct[] Structs(int id) => Find(id) is List<object> items ? [.. items.Cast<ThriftStruct>()] : [];

    private static ThriftStruct Read(ByteReader bytes, int depth)
    {
        var (result, id) = (new ThriftStruct(), 0);
        while (bytes.Byte() is var head && (Wire)(head & 15) is not Wire.Stop and var wire)
        {
            // The high half is the step from the last field's number, or 0 if the number follows in full.
            id = head >> 4 == 0 ? (int)bytes.Signed() : id + (head >> 4);
            result.fields.Add((id, wire is Wire.True or Wire.False ? wire == Wire.True : Value(bytes, wire, depth)));
        }

        return result;
    }

    private static object Value(ByteReader bytes, Wire wire, int depth) =>
        wire switch
        {
            _ when depth > MostDepth => throw new InvalidDataException("a header nests too deep"),
            Wire.True or Wire.False => bytes.Byte() == 1,
            Wire.Byte => (long)(sbyte)bytes.Byte(),
            Wire.Short or Wire.Int or Wire.Long => bytes.Signed(),
            Wire.Double => bytes.Take(sizeof(double)),
            Wire.Binary => bytes.Take(bytes.Count()),
            Wire.List or Wire.Set => Items(bytes, depth + 1),
            Wire.Struct => Read(bytes, depth + 1),
            _ => throw new InvalidDataException("a header has a field of no known kind"),
        };

    private static List<object> Items(ByteReader bytes, int depth)
    {
        var head = bytes.Byte();
        List<object> items = [];
        for (var left = head >> 4 == 15 ? bytes.Count() : head >> 4; left > 0; left--)
        {
            items.Add(Value(bytes, (Wire)(head & 15), depth));
        }

        return items;
    }

    private object? Find(int id) => fields.Find(entry => entry.Id == id).Value;
}
