using System.Buffers.Binary;

namespace NonLife.Data;

/// <summary>How a page lays out its values. The numbers are the format's.</summary>
internal enum ParquetEncoding
{
    Plain = 0,
    PlainDictionary = 2,
    RunLength = 3,
    BitPacked = 4,
    Delta = 5,
    DeltaLengths = 6,
    DeltaPrefixes = 7,
    Dictionary = 8,
    ByteStreamSplit = 9,
}

/// <summary>Decoded values, each as the bytes that the plain encoding would hold. A boolean has a byte.</summary>
/// <param name="Bytes">The values.</param>
/// <param name="Count">Their number.</param>
/// <param name="Width">The length of each, unless they have places.</param>
/// <param name="Places">Where each lies, if their lengths vary.</param>
internal sealed record ParquetValues(ReadOnlyMemory<byte> Bytes, int Count, int Width, Range[]? Places = null)
{
    public ReadOnlySpan<byte> this[int index] =>
        Places is null ? Bytes.Span.Slice(index * Width, Width) : Bytes.Span[Places[index]];
}

/// <summary>The encodings of the Parquet format's Encodings.md.</summary>
internal static class ParquetEncodings
{
    /// <exception cref="NotSupportedException">The encoding is newer than this release, or is not defined for the type.</exception>
    public static ParquetValues Decode(
        ParquetEncoding encoding,
        ParquetField field,
        ByteReader page,
        int count,
        Action<long> reserve
    )
    {
        reserve((long)count * field.Width);
        return (encoding, field.Physical) switch
        {
            _ when count == 0 => new(default, 0, 0),
            (ParquetEncoding.Plain, PhysicalType.Boolean) => Booleans(Bits(page, count)),
            (ParquetEncoding.RunLength, PhysicalType.Boolean) => Booleans(Runs(new(page.Prefixed()), 1, count)),
            (ParquetEncoding.Plain, PhysicalType.ByteArray) => Prefixed(page, count),
            (ParquetEncoding.Plain, _) => new(page.Take((long)count * field.Width), count, field.Width),
            (ParquetEncoding.Delta, PhysicalType.Int32 or PhysicalType.Int64) => Integers(Deltas(page, count), field.Width),
            (ParquetEncoding.DeltaLengths, PhysicalType.ByteArray) => AfterLengths(page, count),
            (ParquetEncoding.DeltaPrefixes, PhysicalType.ByteArray or PhysicalType.FixedByteArray) => WithPrefixes(
                page,
                count,
                reserve
            ),
            (ParquetEncoding.ByteStreamSplit, not (PhysicalType.Boolean or PhysicalType.ByteArray)) => Interleaved(
                page,
                count,
                field.Width
            ),
            _ => throw new NotSupportedException($"the encoding {encoding} of {field.Physical}"),
        };
    }

    /// <summary>The hybrid encoding of levels, booleans and places in a dictionary: runs of one value, between runs of packed bits.</summary>
    public static int[] Runs(ByteReader page, int bitWidth, int count)
    {
        var values = bitWidth <= 32 ? new int[count] : throw new InvalidDataException("an index has too many bits");
        var done = 0;
        while (done < count)
        {
            var head = page.Count();
            var (length, isPacked) = (head >> 1, head % 2 == 1);
            var run = values.AsSpan(done, (int)Math.Min(count - done, isPacked ? 8L * length : length));
            if (isPacked)
            {
                // Some writers leave the padding of the last run out.
                var bits = page.Take(
                    Math.Max(BytesFor(run.Length, bitWidth), Math.Min((long)length * bitWidth, page.Rest.Length))
                ).Span;
                for (var k = 0; k < run.Length; k++)
                {
                    run[k] = (int)Unpack(bits, k, bitWidth);
                }
            }
            else
            {
                run.Fill((int)Unpack(page.Take(BytesFor(1, bitWidth)).Span, 0, bitWidth));
            }

            done += run.Length;
        }

        return values;
    }

    /// <summary>One bit for each value. Booleans start from a byte's lowest bit, and the earliest writers' levels from its highest.</summary>
    public static int[] Bits(ByteReader page, int count, bool fromHighest = false)
    {
        var bits = page.Take(BytesFor(count, 1)).Span;
        var values = new int[count];
        for (var k = 0; k < count; k++)
        {
            values[k] = (bits[k / 8] >> (fromHighest ? 7 - k % 8 : k % 8)) & 1;
        }

        return values;
    }

    private static long BytesFor(int count, int bitWidth) => ((long)count * bitWidth + 7) / 8;

    /// <summary>One of the integers of up to 64 bits that lie side by side, from the lowest bit up.</summary>
    private static ulong Unpack(ReadOnlySpan<byte> bits, int index, int bitWidth)
    {
        var (start, shift) = Math.DivRem((long)index * bitWidth, 8);
        var rest = bits[(int)start..];
        var mask = bitWidth == 64 ? ulong.MaxValue : (1UL << bitWidth) - 1;
        if (rest.Length >= sizeof(ulong) && shift + bitWidth <= 64)
        {
            return (BinaryPrimitives.ReadUInt64LittleEndian(rest) >> (int)shift) & mask;
        }

        UInt128 wide = 0;
        for (var k = 0; 8 * k < shift + bitWidth; k++)
        {
            wide |= (UInt128)rest[k] << (8 * k);
        }

        return (ulong)(wide >> (int)shift) & mask;
    }

    /// <summary>A first value, and then blocks of differences, each block as its least difference and the packed excesses over it.</summary>
    private static long[] Deltas(ByteReader page, int count)
    {
        var (blockLength, parts) = (page.Count(), page.Count());
        if (page.Count() != count || parts == 0 || blockLength < parts)
        {
            throw new InvalidDataException("a page's differences do not fit its rows");
        }

        var (values, partLength) = (new long[count], blockLength / parts);
        values[0] = page.Signed();
        var done = 1;
        while (done < count)
        {
            var least = page.Signed();
            var bitWidths = page.Take(parts).Span;
            for (var part = 0; part < parts && done < count; part++)
            {
                var bitWidth =
                    bitWidths[part] <= 64 ? bitWidths[part] : throw new InvalidDataException("a difference has too many bits");
                var length = Math.Min(partLength, count - done);
                var bits = page.Take(
                    Math.Max(BytesFor(length, bitWidth), Math.Min(BytesFor(partLength, bitWidth), page.Rest.Length))
                ).Span;
                for (var k = 0; k < length; k++, done++)
                {
                    values[done] = unchecked(values[done - 1] + least + (long)Unpack(bits, k, bitWidth));
                }
            }
        }

        return values;
    }

    private static ParquetValues Booleans(int[] bits) => new(Array.ConvertAll(bits, bit => (byte)bit), bits.Length, 1);

    /// <summary>Sums of 32-bit differences wrap around, which keeping the low bytes does too.</summary>
    private static ParquetValues Integers(long[] values, int width)
    {
        var bytes = new byte[values.Length * width + sizeof(long)];
        for (var k = 0; k < values.Length; k++)
        {
            BinaryPrimitives.WriteInt64LittleEndian(bytes.AsSpan(k * width), values[k]);
        }

        return new(bytes, values.Length, width);
    }

    private static ParquetValues Prefixed(ByteReader page, int count) => Placed(page, count, _ => page.Prefixed().Length);

    private static ParquetValues AfterLengths(ByteReader page, int count)
    {
        var lengths = Deltas(page, count);
        return Placed(page, count, k => page.Take((int)lengths[k]).Length);
    }

    /// <summary>The function takes each value from the page, and gives its length.</summary>
    private static ParquetValues Placed(ByteReader page, int count, Func<int, int> take)
    {
        var (bytes, places) = (page.Rest, new Range[count]);
        for (var k = 0; k < count; k++)
        {
            var length = take(k);
            var end = bytes.Length - page.Rest.Length;
            places[k] = (end - length)..end;
        }

        return new(bytes, count, 0, places);
    }

    /// <summary>Each value begins with so many bytes of the one before it.</summary>
    private static ParquetValues WithPrefixes(ByteReader page, int count, Action<long> reserve)
    {
        var shared = Array.ConvertAll(Deltas(page, count), length => (long)(uint)length);
        var endings = AfterLengths(page, count);
        var total = shared.Sum() + endings.Bytes.Length;
        reserve(total);
        var (bytes, places, end) = (new byte[total], new Range[count], 0);
        for (var k = 0; k < count; k++)
        {
            var prefix = bytes.AsSpan(k == 0 ? default : places[k - 1])[..(int)shared[k]];
            prefix.CopyTo(bytes.AsSpan(end));
            endings[k].CopyTo(bytes.AsSpan(end + prefix.Length));
            places[k] = end..(end += prefix.Length + endings[k].Length);
        }

        return new(bytes, count, 0, places);
    }

    /// <summary>The first bytes of all values come first, then all their second bytes, and so on.</summary>
    private static ParquetValues Interleaved(ByteReader page, int count, int width)
    {
        var streams =
            page.Rest.Length == (long)count * width
                ? page.Rest.Span
                : throw new InvalidDataException("a page's bytes do not fit its rows");
        var bytes = new byte[streams.Length];
        for (var place = 0; place < width; place++)
        {
            for (var k = 0; k < count; k++)
            {
                bytes[k * width + place] = streams[place * count + k];
            }
        }

        return new(bytes, count, width);
    }
}
