using System.Buffers.Binary;
using System.IO.Compression;
using K4os.Compression.LZ4;

namespace NonLife.Data;

/// <summary>How a column's pages are compressed. The numbers are the format's.</summary>
internal enum ParquetCodec
{
    None = 0,
    Snappy = 1,
    Gzip = 2,
    Lzo = 3,
    Brotli = 4,
    HadoopLz4 = 5,
    Zstandard = 6,
    Lz4 = 7,
}

/// <summary>Unpacks a page, by the library of its codec.</summary>
internal static class ParquetCodecs
{
    /// <summary>The page must come to exactly the length that its header declares.</summary>
    /// <exception cref="NotSupportedException">The codec is LZO, or newer than this release.</exception>
    public static ReadOnlyMemory<byte> Unpack(ParquetCodec codec, ReadOnlyMemory<byte> packed, int length)
    {
        if (codec == ParquetCodec.None || length == 0)
        {
            return length == 0 ? default : packed;
        }

        var page = new byte[length];
        var written = codec switch
        {
            ParquetCodec.Snappy => Snappy(packed.Span, page),
            ParquetCodec.Gzip => Gzip(packed, page),
            ParquetCodec.Brotli => BrotliDecoder.TryDecompress(packed.Span, page, out var count) ? count : -1,
            ParquetCodec.Zstandard => Zstandard(packed.Span, page),

            // Early writers gave Hadoop's number to plain LZ4.
            ParquetCodec.HadoopLz4 when HadoopFrames(packed.Span, page) => length,
            ParquetCodec.HadoopLz4 or ParquetCodec.Lz4 => Lz4(packed.Span, page),
            _ => throw new NotSupportedException($"the compression {codec.ToString().ToUpperInvariant()}"),
        };
        return written == length ? page : throw new InvalidDataException("a page does not unpack to its length");
    }

    // Each codec has a method of its own, so that only the library that is needed gets loaded.
    private static int Snappy(ReadOnlySpan<byte> packed, Span<byte> page) => Snappier.Snappy.Decompress(packed, page);

    private static int Lz4(ReadOnlySpan<byte> packed, Span<byte> page) => LZ4Codec.Decode(packed, page);

    private static int Zstandard(ReadOnlySpan<byte> packed, Span<byte> page)
    {
        using var decompressor = new ZstdSharp.Decompressor();
        return decompressor.Unwrap(packed, page);
    }

    private static int Gzip(ReadOnlyMemory<byte> packed, byte[] page)
    {
        using var stream = new GZipStream(new MemoryStream(packed.ToArray()), CompressionMode.Decompress);
        var written = stream.ReadAtLeast(page, page.Length, throwOnEndOfStream: false);
        return stream.ReadByte() < 0 ? written : -1;
    }

    /// <summary>Hadoop puts each block's two lengths before it, unpacked and packed.</summary>
    private static bool HadoopFrames(ReadOnlySpan<byte> packed, Span<byte> page)
    {
        while (packed.Length >= 8)
        {
            var (length, size) = (
                BinaryPrimitives.ReadUInt32BigEndian(packed),
                BinaryPrimitives.ReadUInt32BigEndian(packed[4..])
            );
            if (
                length > page.Length
                || size > packed.Length - 8
                || Lz4(packed.Slice(8, (int)size), page[..(int)length]) != length
            )
            {
                return false;
            }

            packed = packed[(8 + (int)size)..];
            page = page[(int)length..];
        }

        return packed.IsEmpty && page.IsEmpty;
    }
}
