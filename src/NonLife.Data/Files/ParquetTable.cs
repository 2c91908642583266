using System.Reflection;
using Parquet;
using Parquet.Schema;

namespace NonLife.Data;

/// <summary>Reads the flat columns of a Parquet file. Its text is a category, as a database's is.</summary>
internal static class ParquetTable
{
    private static readonly MethodInfo ValueReader = typeof(ParquetTable).GetMethod(
        nameof(ReadValues),
        BindingFlags.NonPublic | BindingFlags.Static
    )!;

    /// <summary>The library is asynchronous. On the pool it cannot deadlock with a caller's synchronisation context.</summary>
    public static Table Read(Stream stream, TableSource source, CancellationToken cancellationToken) =>
        Task.Run(() => ReadAsync(stream, source, cancellationToken), cancellationToken).GetAwaiter().GetResult();

    private static async Task<Table> ReadAsync(Stream stream, TableSource source, CancellationToken cancellationToken)
    {
        await using var reader = await ParquetReader.CreateAsync(stream, null, leaveStreamOpen: true, cancellationToken);
        var fields = reader
            .Schema.Fields.OfType<DataField>()
            .Where(field => !field.IsArray && field.ClrType != typeof(ReadOnlyMemory<byte>))
            .ToArray();
        foreach (var other in reader.Schema.Fields.Select(field => field.Name).Except(fields.Select(field => field.Name)))
        {
            source.Note($"the column {Wording.Quote(other)} is nested or binary, and is left out.");
        }

        var groups = reader.Metadata!.RowGroups;
        var rows = groups.Sum(group => group.NumRows);
        TableBuilder.CheckSize(source, rows, fields.Length);
        var declared = groups.SelectMany(group => group.Columns).Sum(column => (double?)column.MetaData?.TotalUncompressedSize)
            ?? 0;
        if (Math.Max(declared, (double)rows * fields.Length * sizeof(int)) > Limits.Unpacked(stream.Length))
        {
            throw TableBuilder.TooLarge(source, stream.Length);
        }

        var table = new TableBuilder(
            source,
            fields.Select(field => new Column(field.Name.Trim()) { IsTypedText = IsText(field) }),
            hasLines: false,
            stream.Length
        );
        for (var index = 0; index < reader.RowGroupCount; index++)
        {
            using var group = reader.OpenRowGroupReader(index);
            for (var place = 0; place < fields.Length && group.RowCount > 0; place++)
            {
                var read = ValueReader.MakeGenericMethod(fields[place].ClrType);
                await (Task)read.Invoke(null, [group, fields[place], table, place, cancellationToken])!;
            }
        }

        return table.Build();
    }

    private static bool IsText(DataField field) => field.ClrType == typeof(ReadOnlyMemory<char>);

    private static async Task ReadValues<T>(
        ParquetRowGroupReader group,
        DataField field,
        TableBuilder table,
        int place,
        CancellationToken cancellationToken
    )
        where T : struct
    {
        // The values come without their nulls, which the levels mark.
        var (values, levels) = (new T[group.RowCount], new int[group.RowCount]);
        await group.ReadRawAsync<T>(
            field,
            values,
            field.MaxDefinitionLevel == 0 ? (Memory<int>?)null : levels,
            null,
            cancellationToken
        );
        for (int row = 0, next = 0; row < levels.Length; row++)
        {
            table.Add(place, levels[row] == field.MaxDefinitionLevel ? Cells.Format(values[next++]) : "", !IsText(field));
        }
    }
}
