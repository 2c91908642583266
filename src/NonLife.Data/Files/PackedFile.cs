using System.IO.Compression;
using System.IO.Hashing;

namespace NonLife.Data;

/// <summary>Opens the table within a gzip or zip file. A file that is cut short is refused, and never read as a shorter table.</summary>
internal static class PackedFile
{
    private const string Setting = nameof(ReadOptions.Sheet);

    private static readonly string[] TableEndings = [".csv", ".tsv", ".xlsx", ".xls", ".parquet"];

    /// <summary>The runtime ends a gzip stream that is cut short without a word. So a last member is added, which appears only after whole ones.</summary>
    public static Table ReadGzip(Stream stream, TableSource source, Func<Stream, TableSource, Table> read)
    {
        var endMark = "The gzip file was whole."u8.ToArray();
        using var last = new MemoryStream();
        using (var packer = new GZipStream(last, CompressionLevel.NoCompression, leaveOpen: true))
        {
            packer.Write(endMark);
        }

        last.Position = 0;
        using var packed = new BlockStream(Blocks(stream).Concat(Blocks(last)));
        using var unpacked = new GZipStream(packed, CompressionMode.Decompress);
        using var content = new BlockStream(Limited(Before(endMark, Blocks(unpacked)), new(source, stream.Length)));
        return read(content, source);
    }

    /// <summary>The archive's one table, or the one that is named as a sheet would be.</summary>
    public static Table ReadZip(ZipArchive archive, long length, TableSource source, Func<Stream, TableSource, Table> read)
    {
        var entry = Choose(archive, source);
        if (entry.IsEncrypted)
        {
            throw source.Error("this zip file is locked by a password. Unpack it first.");
        }

        using var unpacked = entry.Open();
        using var content = new BlockStream(Limited(Summed(entry.Crc32, Blocks(unpacked)), new(source, length)));
        var isNamed = source.Options.Sheet is { } wanted && IsNamed(entry, wanted);
        return read(
            content,
            source with
            {
                Name = $"{source.Name}, file {Wording.Quote(entry.FullName)}",
                Options = isNamed ? source.Options with { Sheet = null } : source.Options,
            }
        );
    }

    private static ZipArchiveEntry Choose(ZipArchive archive, TableSource source)
    {
        // macOS adds a hidden twin of each file.
        var files = archive.Entries.Where(entry => entry.Name is not ("" or ['.', ..])).ToArray();
        if (files.Any(entry => entry.FullName is "mimetype" or "[Content_Types].xml"))
        {
            throw source.Error(
                "this is an office document, such as ods or docx, and no workbook as Excel lays one out. Save the table again as xlsx or CSV."
            );
        }

        if (files is [var only])
        {
            return only;
        }

        var names = string.Join(", ", files.Take(20).Select(entry => Wording.Quote(entry.FullName)));
        var candidates = source.Options.Sheet is { } wanted
            ? Array.FindAll(files, entry => IsNamed(entry, wanted))
            : Array.FindAll(files, entry =>
                TableEndings.Any(ending => entry.Name.EndsWith(ending, StringComparison.OrdinalIgnoreCase))
            );
        if (candidates is not [var chosen])
        {
            throw files.Length == 0
                ? source.Error("this zip file is empty.")
                : source.Error(
                    $"this zip file holds {names}. Name the one to read, as in claims.zip#2024.csv.",
                    setting: Setting
                );
        }

        if (source.Options.Sheet is null)
        {
            source.Note($"the file {Wording.Quote(chosen.FullName)} is read, of {names}.");
        }

        return chosen;
    }

    private static bool IsNamed(ZipArchiveEntry entry, string name) =>
        new[] { entry.FullName, entry.Name }.Contains(name.Trim(), StringComparer.OrdinalIgnoreCase);

    /// <summary>Each block lasts until the next is asked for.</summary>
    private static IEnumerable<ReadOnlyMemory<byte>> Blocks(Stream stream)
    {
        var block = new byte[1 << 16];
        while (stream.Read(block) is > 0 and var count)
        {
            yield return block.AsMemory(0, count);
        }
    }

    private static IEnumerable<ReadOnlyMemory<byte>> Limited(IEnumerable<ReadOnlyMemory<byte>> blocks, UnpackingBudget budget)
    {
        foreach (var block in blocks)
        {
            budget.Keep(block.Length);
            yield return block;
        }
    }

    /// <summary>The bytes without the mark, with which they must end.</summary>
    private static IEnumerable<ReadOnlyMemory<byte>> Before(byte[] endMark, IEnumerable<ReadOnlyMemory<byte>> blocks)
    {
        byte[] held = [];
        foreach (var block in blocks)
        {
            byte[] joined = [.. held, .. block.Span];
            var free = Math.Max(0, joined.Length - endMark.Length);
            held = joined[free..];
            yield return joined.AsMemory(0, free);
        }

        if (!held.AsSpan().SequenceEqual(endMark))
        {
            throw new InvalidDataException("it is cut short, or has other bytes after its end");
        }
    }

    /// <summary>The runtime does not verify an entry's checksum.</summary>
    private static IEnumerable<ReadOnlyMemory<byte>> Summed(uint checksum, IEnumerable<ReadOnlyMemory<byte>> blocks)
    {
        var sum = new Crc32();
        foreach (var block in blocks)
        {
            sum.Append(block.Span);
            yield return block;
        }

        if (sum.GetCurrentHashAsUInt32() != checksum)
        {
            throw new InvalidDataException("it fails its checksum");
        }
    }
}
