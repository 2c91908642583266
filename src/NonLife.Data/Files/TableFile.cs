using System.Buffers;
using System.IO.Compression;
using System.IO.Pipelines;

namespace NonLife.Data;

/// <summary>Reads a table of any format. The first bytes tell which, so a file's name does not matter.</summary>
internal static class TableFile
{
    private const int HeadBytes = 1 << 20;

    /// <summary>The file, and the sheet that may follow it as in book.xlsx#Claims.</summary>
    public static (string File, string? Sheet) Split(string path) =>
        !File.Exists(path) && path.LastIndexOf('#') is > 0 and var mark && File.Exists(path[..mark])
            ? (path[..mark], path[(mark + 1)..])
            : (path, null);

    /// <summary>The table may have a header alone.</summary>
    public static Table Read(string path, ReadOptions options, CancellationToken cancellationToken)
    {
        ArgumentNullException.ThrowIfNull(path);
        var (file, sheet) = Split(path);
        var source = new TableSource(file, options with { Sheet = sheet ?? options.Sheet });
        return UserFile.Read(file, stream => Read(stream, source, cancellationToken));
    }

    /// <summary>Reads the rest of the stream, and leaves it open.</summary>
    public static Table Read(Stream stream, TableSource source, CancellationToken cancellationToken)
    {
        if (source.Options.HeaderLine < 1)
        {
            throw source.Error("the header's line counts from 1.", setting: nameof(ReadOptions.HeaderLine));
        }

        return Read(stream, source, isUnpacked: false, cancellationToken);
    }

    public static Table WithRows(Table table) =>
        table.RowCount > 0
            ? table
            : throw table.Source.Error("the file is empty below its header: there is no row 1 in any column.");

    private static Table Read(Stream stream, TableSource source, bool isUnpacked, CancellationToken cancellationToken)
    {
        // One packing within another would multiply the limit on unpacked size.
        Table Unpacked(Stream content, TableSource inner) =>
            isUnpacked
                ? throw source.Error("this is an archive within an archive. Unpack it first.")
                : Read(content, inner, isUnpacked: true, cancellationToken);

        var (head, whole) = Peek(stream, cancellationToken);
        return head switch
        {
            [0x50, 0x4b, 3, 4, ..] or [0x50, 0x4b, 5, 6, ..] => Packed(whole, source, "workbook or zip file", own =>
            {
                using var archive = new ZipArchive(own, ZipArchiveMode.Read, leaveOpen: true);
                return XlsxPackage.IsWorkbook(archive) ? WorkbookReader.ReadXlsx(own, archive, source, cancellationToken)
                    : XlsxPackage.IsBinaryWorkbook(archive)
                        ? throw source.Error("this is a binary workbook, xlsb, which cannot be read. Save it as xlsx or CSV.")
                    : PackedFile.ReadZip(archive, own.Length, source, Unpacked);
            }),
            [0x1f, 0x8b, 8, ..] => Packed(whole, source, "gzip file", own => PackedFile.ReadGzip(own, source, Unpacked)),
            [0xd0, 0xcf, 0x11, 0xe0, ..] => Packed(whole, source, "xls workbook", own =>
                WorkbookReader.ReadXls(own, head, source, cancellationToken)
            ),
            [0x50, 0x41, 0x52, 0x31, ..] when IsBinary(head) => Packed(whole, source, "Parquet file", own =>
                ParquetTable.Read(own, source, cancellationToken)
            ),
            _ when OtherFormat(head) is { } format => throw source.Error(
                $"this is {format}, which cannot be read. Save the table as CSV, xlsx or plain Parquet."
            ),
            _ => CsvReader.Read(whole, head, head.Length < HeadBytes, source, cancellationToken),
        };
    }

    /// <summary>A header of text can begin with the letters of a format's mark, but holds no control character.</summary>
    private static bool IsBinary(ReadOnlySpan<byte> head) =>
        head[..Math.Min(head.Length, 256)].ContainsAnyInRange((byte)0, (byte)8);

    /// <summary>Formats that tables come in, and that are not read.</summary>
    private static string? OtherFormat(ReadOnlySpan<byte> head) =>
        head switch
        {
            [0x50, 0x41, 0x52, 0x45, ..] when IsBinary(head) => "an encrypted Parquet file",
            [9, 0 or 2 or 4 or 8, < 0x20, 0, ..] and not [9, 0, 9, 0, ..] => "a worksheet of Excel 95 or earlier",
            [0x42, 0x5a, 0x68, _, 0x31, 0x41, 0x59, ..] => "a bzip2 file",
            [0xfd, 0x37, 0x7a, 0x58, 0x5a, ..] => "an xz file",
            [0x28, 0xb5, 0x2f, 0xfd, ..] => "a Zstandard file",
            [0x37, 0x7a, 0xbc, 0xaf, ..] => "a 7z archive",
            _ when head.StartsWith("ARROW1\0"u8) => "an Arrow or Feather file",
            _ when head.Length > 263 && head[257..].StartsWith("ustar"u8) && head[256] == 0 => "a tar archive",
            _ => null,
        };

    /// <summary>The first bytes, and a stream that still begins with them.</summary>
    private static (byte[] Head, Stream Whole) Peek(Stream stream, CancellationToken cancellationToken)
    {
        if (stream.CanSeek && stream.Position == 0 && stream.Length > 0)
        {
            var head = new byte[Math.Min(HeadBytes, stream.Length)];
            Array.Resize(ref head, stream.ReadAtLeast(head, head.Length, throwOnEndOfStream: false));
            stream.Position = 0;
            return (head, stream);
        }

        var pipe = PipeReader.Create(stream, new(bufferSize: 1 << 16, leaveOpen: true));
        var buffer = pipe.ReadAtLeastAsync(HeadBytes, cancellationToken)
            .AsTask()
            .WaitAsync(cancellationToken)
            .GetAwaiter()
            .GetResult()
            .Buffer;
        var copy = buffer.ToArray();
        pipe.AdvanceTo(buffer.Start);
        return (copy, pipe.AsStream());
    }

    /// <summary>The readers of these formats need to seek, and raise exceptions of any kind on a damaged file.</summary>
    private static Table Packed(Stream stream, TableSource source, string format, Func<Stream, Table> read)
    {
        try
        {
            return read(stream.CanSeek ? stream : Buffered(stream, source));
        }
        catch (Exception error) when (error is not (InputException or OperationCanceledException or OutOfMemoryException))
        {
            throw source.Error(
                error is ExcelDataReader.Exceptions.InvalidPasswordException
                    ? $"this {format} is locked by a password. Save it without one."
                    : $"this {format} cannot be read: {Wording.Quote(error.Message)}. If another program opens it, save it again from there."
            );
        }
    }

    private static MemoryStream Buffered(Stream stream, TableSource source)
    {
        var (memory, block) = (new MemoryStream(), new byte[1 << 16]);
        while (stream.Read(block) is > 0 and var count)
        {
            if (memory.Length + count > Limits.PipedBytes)
            {
                throw source.Error(Limits.Passed("the stream has", Limits.PipedBytes, "byte") + " Read it from a file.");
            }

            memory.Write(block, 0, count);
        }

        memory.Position = 0;
        return memory;
    }
}
