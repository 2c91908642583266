namespace NonLife.Data;

/// <summary>Opens a Parquet file as a table of its flat columns. Its text is a category, as a database's is.</summary>
internal static class ParquetTable
{
    /// <summary>Early writers left the header of a dictionary out of a chunk's length.</summary>
    private const int HeaderAllowance = 100;

    public static Table Read(Stream stream, TableSource source, CancellationToken cancellationToken)
    {
        var footer = ParquetFooter.Read(stream);
        TableBuilder.CheckSize(source, footer.Rows, footer.Fields.Count);
        TimeZones.Check(source);
        var (written, budget, rows) = (WriterSchema.Read(footer), new UnpackingBudget(source, stream.Length), (int)footer.Rows);
        ParquetType TypeOf(ParquetField field) =>
            !field.IsNested && footer.IsEncrypted(field)
                ? ParquetType.Unreadable("encrypted")
                : ParquetType.Of(field, written.GetValueOrDefault(field.Name));

        var fields = footer
            .Fields.Select(field => (Field: field, Type: TypeOf(field)))
            .ToLookup(own => own.Type.Kind != ValueKind.Unreadable);
        source = source with { Unreadable = [.. fields[false].Select(own => (own.Field.Name.Trim(), own.Type.Detail!))] };
        foreach (var (name, type) in source.Unreadable)
        {
            source.Note($"the column {Wording.Quote(name)} has the type {Wording.Quote(type)}, and is left out.");
        }

        var fetch = Fetcher(stream, source);
        List<ParquetColumn> packed = [];
        Column Open(ParquetField field, ParquetType type)
        {
            cancellationToken.ThrowIfCancellationRequested();
            var place = packed.Count;
            var isText = type.Kind == ValueKind.Text;
            Column cells = new(field.Name.Trim(), isTyped: !isText)
            {
                IsTypedText = isText,
                Preparation = new(() => Prepare(place)),
            };
            packed.Add(new(source, field, type, [.. footer.Chunks(field).Select(chunk => (chunk, fetch(chunk)))], cells, budget));
            return cells;
        }

        // The search for totals rows needs every column, so it waits for one whose own values suggest that there are some.
        Column Prepare(int place)
        {
            var column = packed[place].Decoded;
            if (source.Options.Totals == Totals.Refuse && TotalsRows.AreSuggestedBy(column))
            {
                TotalsRows.Find(source, Sound(packed), rows);
            }

            return column;
        }

        Column[] columns = [.. fields[true].Select(own => Open(own.Field, own.Type))];
        var totals = source.Options.Totals == Totals.Drop ? TotalsRows.Find(source, Sound(packed), rows) : [];
        budget.Borrow((long)rows * sizeof(int));
        return new Table(source, columns, [.. Enumerable.Range(0, rows)]).Without(totals);
    }

    /// <summary>A column that cannot be decoded fails only the jobs that use it.</summary>
    private static Column[] Sound(List<ParquetColumn> packed) =>
        [
            .. packed.SelectMany<ParquetColumn, Column>(column =>
            {
                try
                {
                    return [column.Decoded];
                }
                catch (InputException error) when (error.Column is not null)
                {
                    return [];
                }
            }),
        ];

    /// <summary>A table keeps its own copy of the packed bytes, unless the caller vouches that the file will stay.</summary>
    private static Func<ParquetChunk, Func<byte[]>> Fetcher(Stream stream, TableSource source)
    {
        var (length, unclaimed) = (stream.Length, stream.Length);
        byte[] Bytes(Stream file, ParquetChunk chunk)
        {
            var bytes = new byte[Math.Min(chunk.Length + HeaderAllowance, length - chunk.Start)];
            file.Position = chunk.Start;
            file.ReadExactly(bytes);
            return bytes;
        }

        if (source.Options.FilesStay && stream is FileStream { Name: var path } && File.Exists(path))
        {
            var saved = File.GetLastWriteTimeUtc(path);
            return chunk =>
                Checked(chunk, () =>
                    File.GetLastWriteTimeUtc(path) == saved
                        ? UserFile.Read(path, file => Bytes(file, chunk))
                        : throw source.Error("the file has changed while it was being read.")
                );
        }

        return chunk =>
        {
            var bytes = Checked(chunk, () => Bytes(stream, chunk))();
            return () => bytes;
        };

        Func<byte[]> Checked(ParquetChunk chunk, Func<byte[]> read) =>
            chunk.Length >= 0 && (unclaimed -= chunk.Length) >= 0 && chunk.Start <= length - chunk.Length
                ? read
                : throw new InvalidDataException("its columns are longer than the file");
    }
}
