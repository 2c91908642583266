using System.Buffers.Binary;

namespace NonLife.Data;

/// <summary>How Parquet stores a value. The numbers are the format's.</summary>
internal enum PhysicalType
{
    Boolean = 0,
    Int32 = 1,
    Int64 = 2,
    Int96 = 3,
    Float = 4,
    Double = 5,
    ByteArray = 6,
    FixedByteArray = 7,
}

/// <summary>Where one column's pages lie for one group of rows, and how they are compressed.</summary>
internal sealed record ParquetChunk(long Start, long Length, int Rows, ParquetCodec Codec);

/// <summary>A column at the top of a file's schema.</summary>
/// <param name="Element">Its SchemaElement.</param>
/// <param name="FirstLeaf">The place of its chunk in each group of rows.</param>
internal sealed record ParquetField(ThriftStruct Element, int FirstLeaf)
{
    public string Name => Element.Text(4) ?? "";

    /// <summary>Whether a row holds a list, a map or a record, in place of one value.</summary>
    public bool IsNested => Element.Number(1) is null || Element.Number(5) > 0 || Element.Number(3) == 2;

    public bool IsOptional => Element.Number(3) == 1;

    public PhysicalType Physical => (PhysicalType)Element.Required(1);

    /// <summary>The bytes of a value once it is decoded, or 0 if they vary.</summary>
    public int Width =>
        Physical switch
        {
            PhysicalType.Boolean => 1,
            PhysicalType.Int32 or PhysicalType.Float => 4,
            PhysicalType.Int64 or PhysicalType.Double => 8,
            PhysicalType.Int96 => 12,
            PhysicalType.FixedByteArray => checked((int)Element.Required(2)),
            _ => 0,
        };
}

/// <summary>What a Parquet file says of itself at its end: its columns, its groups of rows and its writer's remarks.</summary>
internal sealed class ParquetFooter
{
    private readonly (long Rows, ThriftStruct[] Chunks)[] groups;
    private readonly ThriftStruct[] remarks;

    private ParquetFooter(ThriftStruct metadata)
    {
        groups =
        [
            .. metadata.Structs(4).Select(group => (Rows: group.Required(3), group.Structs(1))).Where(own => own.Rows != 0),
        ];
        remarks = metadata.Structs(5);
        Fields = TopFields(metadata.Structs(2));
        Rows = groups.All(group => group.Rows > 0)
            ? groups.Sum(group => group.Rows)
            : throw new InvalidDataException("a count is negative");
    }

    public IReadOnlyList<ParquetField> Fields { get; }

    public long Rows { get; }

    public static ParquetFooter Read(Stream stream)
    {
        var tail = new byte[8];
        stream.Position = Math.Max(0, stream.Length - tail.Length);
        stream.ReadExactly(tail);
        var length = BinaryPrimitives.ReadInt32LittleEndian(tail);
        if (!tail.AsSpan().EndsWith("PAR1"u8) || length < 0 || length > stream.Length - tail.Length)
        {
            throw new InvalidDataException("its end is missing");
        }

        var bytes = new byte[length];
        stream.Position = stream.Length - tail.Length - length;
        stream.ReadExactly(bytes);
        return new(ThriftStruct.Read(new(bytes)));
    }

    /// <summary>What the writer left under this key, such as a schema in its own terms.</summary>
    public string? Remark(string key) => Array.Find(remarks, remark => remark.Text(1) == key)?.Text(2);

    public bool IsEncrypted(ParquetField field) => groups.Any(group => group.Chunks[field.FirstLeaf].Struct(8) is not null);

    public ParquetChunk[] Chunks(ParquetField field) => Array.ConvertAll(groups, group =>
        {
            var chunk = group.Chunks[field.FirstLeaf];
            var metadata =
                chunk.Text(1) is null or "" && chunk.Struct(3) is { } own
                    ? own
                    : throw new InvalidDataException("its rows lie in other files");

            // Some writers give 0 as the place of a page that is not there.
            var start = new[] { metadata.Number(11), metadata.Number(9) }.Where(offset => offset > 0).Min() ?? 0;
            return new ParquetChunk(start, metadata.Required(7), (int)group.Rows, (ParquetCodec)metadata.Required(4));
        });

    /// <summary>The schema is a tree, listed depth first from its root. Only its leaves have chunks.</summary>
    private static List<ParquetField> TopFields(ThriftStruct[] schema)
    {
        var (fields, leaves, descendants) = (new List<ParquetField>(), 0, 0L);
        foreach (var element in schema.Skip(1))
        {
            if (descendants == 0)
            {
                fields.Add(new(element, leaves));
                descendants = 1;
            }

            var children = element.Number(5) ?? 0;
            descendants += children - 1;
            leaves += children == 0 && element.Number(1) is not null ? 1 : 0;
        }

        return fields;
    }
}
