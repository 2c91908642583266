using System.Buffers.Binary;

namespace NonLife.Data;

/// <summary>Reads the integers of a Parquet file from a run of bytes, and never past its end.</summary>
internal sealed class ByteReader(ReadOnlyMemory<byte> bytes)
{
    public ReadOnlyMemory<byte> Rest { get; private set; } = bytes;

    public ReadOnlyMemory<byte> Take(long count)
    {
        var taken = count >= 0 && count <= Rest.Length ? Rest[..(int)count] : throw new InvalidDataException("it ends too soon");
        Rest = Rest[(int)count..];
        return taken;
    }

    public byte Byte() => Take(1).Span[0];

    /// <summary>The bytes that follow their own length, which takes four.</summary>
    public ReadOnlyMemory<byte> Prefixed() => Take(BinaryPrimitives.ReadInt32LittleEndian(Take(sizeof(int)).Span));

    /// <summary>A variable-length integer: seven bits in each byte, the lowest first.</summary>
    public ulong Unsigned()
    {
        var value = 0UL;
        for (var shift = 0; shift < 64; shift += 7)
        {
            var part = Byte();
            value |= (ulong)(part & 0x7f) << shift;
            if (part < 0x80)
            {
                return value;
            }
        }

        throw new InvalidDataException("an integer is too long");
    }

    public int Count() => checked((int)Unsigned());

    /// <summary>The same in zigzag coding, which keeps the sign in the lowest bit.</summary>
    public long Signed()
    {
        var zigzag = Unsigned();
        return (long)(zigzag >> 1) ^ -(long)(zigzag & 1);
    }
}
