using System.IO.Hashing;

namespace NonLife.Data;

/// <summary>A run of a column's rows.</summary>
/// <param name="Rows">Their number.</param>
/// <param name="Levels">0 for a row that is null, and 1 for a row with a value. Without them every row has one.</param>
/// <param name="Values">The values in order, or the dictionary.</param>
/// <param name="Indices">With a dictionary, each value's place in it.</param>
internal sealed record ParquetPage(int Rows, int[]? Levels, ParquetValues Values, int[]? Indices);

/// <summary>Decodes the pages of one chunk of a flat column, in version 1 or 2.</summary>
/// <param name="field">The column.</param>
/// <param name="chunk">The chunk.</param>
/// <param name="reserve">Is told of bytes before they are unpacked, and raises past the limit.</param>
internal sealed class ParquetPages(ParquetField field, ParquetChunk chunk, Action<long> reserve)
{
    private ParquetValues? dictionary;
    private int rowsLeft = chunk.Rows;

    private enum PageType
    {
        Data = 0,
        Index = 1,
        Dictionary = 2,
        DataVersion2 = 3,
    }

    public IEnumerable<ParquetPage> Read(ReadOnlyMemory<byte> bytes)
    {
        var stream = new ByteReader(bytes);
        while (rowsLeft > 0)
        {
            var header = ThriftStruct.Read(stream);
            var (body, length) = (stream.Take(header.Required(3)), checked((int)header.Required(2)));
            if (header.Number(4) is { } checksum && !Matches(checksum, body.Span))
            {
                throw new InvalidDataException("a page fails its checksum");
            }

            reserve(length);
            switch ((PageType)header.Required(1))
            {
                case PageType.Dictionary:
                    dictionary = Dictionary(header.Struct(7)!, new(ParquetCodecs.Unpack(chunk.Codec, body, length)));
                    break;
                case PageType.Data:
                    yield return Version1(header.Struct(5)!, new(ParquetCodecs.Unpack(chunk.Codec, body, length)));
                    break;
                case PageType.DataVersion2:
                    yield return Version2(header.Struct(8)!, new(body), length);
                    break;
                case not PageType.Index and var other:
                    throw new NotSupportedException($"pages of the kind {other}");
            }
        }
    }

    private static bool Matches(long checksum, ReadOnlySpan<byte> body) => Crc32.HashToUInt32(body) == unchecked((uint)checksum);

    private ParquetValues Dictionary(ThriftStruct header, ByteReader page) =>
        header.Required(1) is var count && count <= 8L * page.Rest.Length
            ? ParquetEncodings.Decode(ParquetEncoding.Plain, field, page, (int)count, _ => { })
            : throw new InvalidDataException("a dictionary ends too soon");

    private ParquetPage Version1(ThriftStruct header, ByteReader page)
    {
        var rows = TakeRows(header.Required(1));
        var levels =
            !field.IsOptional ? null
            : (ParquetEncoding)header.Required(3) == ParquetEncoding.BitPacked
                ? ParquetEncodings.Bits(page, rows, fromHighest: true)
            : ParquetEncodings.Runs(new(page.Prefixed()), 1, rows);
        return Page(rows, levels, (ParquetEncoding)header.Required(2), page);
    }

    /// <summary>Here the levels have their lengths in the header, and are never compressed.</summary>
    private ParquetPage Version2(ThriftStruct header, ByteReader page, int length)
    {
        var rows = TakeRows(header.Required(1));
        var (repetitions, definitions) = (page.Take(header.Required(6)), page.Take(header.Required(5)));
        var codec = header.Flag(7) == false ? ParquetCodec.None : chunk.Codec;
        return Page(
            rows,
            field.IsOptional ? ParquetEncodings.Runs(new(definitions), 1, rows) : null,
            (ParquetEncoding)header.Required(4),
            new(ParquetCodecs.Unpack(codec, page.Rest, length - repetitions.Length - definitions.Length))
        );
    }

    private ParquetPage Page(int rows, int[]? levels, ParquetEncoding encoding, ByteReader page)
    {
        var present = levels is null ? rows : levels.AsSpan().Count(1);
        return present > 0 && encoding is ParquetEncoding.Dictionary or ParquetEncoding.PlainDictionary
            ? new(
                rows,
                levels,
                dictionary ?? throw new InvalidDataException("a dictionary is missing"),
                ParquetEncodings.Runs(page, page.Byte(), present)
            )
            : new(rows, levels, ParquetEncodings.Decode(encoding, field, page, present, reserve), null);
    }

    private int TakeRows(long rows)
    {
        rowsLeft -= rows >= 0 && rows <= rowsLeft ? (int)rows : throw new InvalidDataException("a page has too many rows");
        return (int)rows;
    }
}
