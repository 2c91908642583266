using System.Buffers;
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

        var (head, whole) = Peek(stream, cancellationToken);
        var table = head switch
        {
            [0x50, 0x4b, 3, 4, ..] => Packed(whole, source, "workbook", own =>
                WorkbookReader.Read(own, true, source, cancellationToken)
            ),
            [0xd0, 0xcf, 0x11, 0xe0, ..] => Packed(whole, source, "workbook", own =>
                WorkbookReader.Read(own, false, source, cancellationToken)
            ),
            [0x50, 0x41, 0x52, 0x31, < 0x20, ..] => Packed(whole, source, "Parquet file", own =>
                ParquetTable.Read(own, source, cancellationToken)
            ),
            _ => CsvReader.Read(whole, head, head.Length < HeadBytes, source, cancellationToken),
        };
        return TotalsRows.Settle(table);
    }

    public static Table WithRows(Table table) =>
        table.RowCount > 0
            ? table
            : throw table.Source.Error("the file is empty below its header: there is no row 1 in any column.");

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
        catch (Exception error) when (error is not (InputException or OperationCanceledException))
        {
            throw source.Error(
                $"this {format} cannot be read. It may be damaged, locked or of another kind: {Wording.Quote(error.Message)}."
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
