using System.Text;

namespace NonLife.Data;

/// <summary>One flat column of a Parquet file, which stays packed until it is first needed.</summary>
internal sealed class ParquetColumn
{
    private readonly TableSource source;
    private readonly ParquetField field;
    private readonly ParquetType type;
    private readonly Lazy<Column> decoded;
    private (ParquetChunk Chunk, Func<byte[]> Bytes)[] chunks;

    /// <param name="source">The file.</param>
    /// <param name="field">The column in its schema.</param>
    /// <param name="type">What its values mean.</param>
    /// <param name="chunks">Its chunk in each group of rows, with the way to its packed bytes.</param>
    /// <param name="cells">Receives the cells.</param>
    /// <param name="budget">What the file's columns may unpack to, together.</param>
    public ParquetColumn(
        TableSource source,
        ParquetField field,
        ParquetType type,
        (ParquetChunk, Func<byte[]>)[] chunks,
        Column cells,
        UnpackingBudget budget
    )
    {
        (this.source, this.field, this.type, this.chunks) = (source, field, type, chunks);
        decoded = new(() => Decode(cells, budget));
    }

    /// <summary>The cells. A fault is raised again at each call.</summary>
    public Column Decoded => decoded.Value;

    private Column Decode(Column cells, UnpackingBudget budget)
    {
        var lead = $"the column {Wording.Quote(cells.Name)}";
        try
        {
            Fill(cells, budget);
            chunks = [];
        }
        catch (NotSupportedException error)
        {
            throw source.Error(
                $"{lead} has {error.Message}, and cannot be read. Save it as plain numbers, dates or text.",
                cells.Name
            );
        }
        catch (Exception error) when (error is not (InputException or OutOfMemoryException))
        {
            throw source.Error($"{lead} is damaged, and cannot be read: {Wording.Quote(error.Message)}.", cells.Name);
        }

        if (type.Kind is ValueKind.Duration or ValueKind.Interval)
        {
            source.Note($"{lead} holds durations, which are read in days.");
        }

        return cells;
    }

    private void Fill(Column cells, UnpackingBudget budget)
    {
        var zone = type.Kind == ValueKind.Instant ? TimeZones.Settle(source, cells.Name, type.Detail, Instants(budget)) : null;
        var writer = new ParquetCells(field, type, zone);
        (ParquetValues? Values, Column Cells) dictionary = (null, cells);
        foreach (var page in Pages(budget))
        {
            if (page.Indices is not null && !ReferenceEquals(page.Values, dictionary.Values))
            {
                dictionary = (page.Values, Entries(page.Values, writer));
            }

            var bytes = 0L;
            for (int row = 0, next = 0; row < page.Rows; row++)
            {
                var cell =
                    page.Levels is { } levels && levels[row] != 1 ? []
                    : page.Indices is not { } indices ? writer.Of(page.Values[next++])
                    : (uint)indices[next] < page.Values.Count ? dictionary.Cells[indices[next++]]
                    : throw new InvalidDataException("a value is not in its dictionary");
                TableBuilder.CheckCell(
                    source,
                    cells,
                    cell.Length > Limits.CellLength ? Encoding.UTF8.GetCharCount(cell) : cell.Length
                );
                cells.Add(cell);

                // Counting every cell at once would be slow, and a page of long repeats can pass the limit before it ends.
                if ((bytes += cell.Length + sizeof(int)) > 1 << 20 || row == page.Rows - 1)
                {
                    budget.Keep(bytes);
                    bytes = 0;
                }
            }
        }

        cells.Close();
    }

    /// <summary>A dictionary's values are written once, and then copied.</summary>
    private static Column Entries(ParquetValues dictionary, ParquetCells writer)
    {
        var entries = new Column("");
        for (var k = 0; k < dictionary.Count; k++)
        {
            entries.Add(writer.Of(dictionary[k]));
        }

        entries.Close();
        return entries;
    }

    private IEnumerable<long> Instants(UnpackingBudget budget) =>
        Pages(budget)
            .SelectMany(
                page => page.Indices ?? Enumerable.Range(0, page.Values.Count),
                (page, index) => ParquetCells.Seconds(page.Values[index], type)
            );

    private IEnumerable<ParquetPage> Pages(UnpackingBudget budget) =>
        chunks.SelectMany(own => new ParquetPages(field, own.Chunk, budget.Borrow).Read(own.Bytes()));
}
