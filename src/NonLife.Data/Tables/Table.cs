using System.Collections;
using System.Collections.Concurrent;
using System.Data;
using System.Diagnostics.CodeAnalysis;

namespace NonLife.Data;

/// <summary>Named columns of cells, from a file, a database or objects. It is immutable and thread-safe.</summary>
/// <remarks>Column names match whatever their case and however their words are parted: <c>StartDate</c> matches <c>start_date</c>. An error names the row as the source had it, counted from 1.</remarks>
public sealed class Table
{
    private readonly Column[] columns;
    private readonly int[] sourceRows;

    internal Table(TableSource source, Column[] columns, int[] sourceRows)
    {
        Source = source;
        this.columns = columns;
        this.sourceRows = sourceRows;
        ColumnNames = [.. columns.Select(column => column.Name)];
    }

    /// <summary>The columns' names, in order.</summary>
    public IReadOnlyList<string> ColumnNames { get; }

    /// <summary>The number of rows, without the header.</summary>
    public int RowCount => sourceRows.Length;

    /// <summary>What has been inferred or passed over, such as titles or the order of dates. A column adds its notes when it is first used.</summary>
    public IReadOnlyList<string> Notes => Source.Notes.ToArray();

    internal TableSource Source { get; }

    /// <summary>Each row's place in the source, counted from 0. The array must not change.</summary>
    internal int[] SourceRows => sourceRows;

    /// <summary>The columns that have been read as categories, since a job may ask for one several times.</summary>
    internal ConcurrentDictionary<Column, Categories> KnownCategories =>
        LazyInitializer.EnsureInitialized(ref field, () => new());

    /// <summary>Likewise for the columns that have been searched for blanks and words.</summary>
    internal ConcurrentDictionary<Column, CellsWithoutFigures> KnownWithoutFigures =>
        LazyInitializer.EnsureInitialized(ref field, () => new());

    /// <summary>Reads delimited text (plain, gzipped or zipped), an xlsx or xls workbook, or a Parquet file.</summary>
    /// <remarks>A sheet may follow the path, as in <c>book.xlsx#Claims</c>. A Parquet column is decoded and checked when it is first used.</remarks>
    /// <exception cref="InputException">The file cannot be read, is empty or past a limit, or has a malformed row or a totals row.</exception>
    /// <example><code>
    /// var table = Table.Read("docs/examples/claims.csv", new ReadOptions { DateOrder = DateOrder.DayFirst });
    /// </code></example>
    public static Table Read(string path, ReadOptions? options = null, CancellationToken cancellationToken = default) =>
        TableFile.WithRows(TableFile.Read(path, options ?? new(), cancellationToken));

    /// <summary>The same for the rest of a stream, which is left open.</summary>
    /// <exception cref="InputException">The table is empty or past a limit, or has a malformed row or a totals row.</exception>
    /// <example><code>
    /// using var stream = File.OpenRead("docs/examples/claims.csv");
    /// var table = Table.Read(stream);
    /// </code></example>
    public static Table Read(Stream stream, ReadOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(stream);
        return TableFile.WithRows(TableFile.Read(stream, new(TableSource.Unnamed, options ?? new()), cancellationToken));
    }

    /// <summary>Reads the rest of the current result. Text fields are categories, and nulls are missing.</summary>
    /// <example><code>
    /// var table = Table.FromReader(reader);
    /// </code></example>
    public static Table FromReader(IDataReader reader, CancellationToken cancellationToken = default) =>
        ObjectReader.Read(reader ?? throw new ArgumentNullException(nameof(reader)), cancellationToken);

    /// <summary>
    /// Makes a column of each public property, or of each key if the rows are dictionaries or JSON objects. Strings, enums and booleans are
    /// categories, and nulls and F#'s <c>None</c> are missing. In a dictionary of strings alone, each is read as a file's cell would be.
    /// </summary>
    /// <remarks>
    /// The values are taken now, but for collections and virtual references, which are read only if a job needs them. So is a getter's failure
    /// raised only then. A job that is given a collection of records itself reads no property that it does not use.
    /// </remarks>
    /// <exception cref="InputException">A row is null, or the type has no properties.</exception>
    /// <example><code>
    /// var table = Table.FromObjects([new { Vehicle = "car", Loss = 1200.0 }, new { Vehicle = "van", Loss = 800.0 }]);
    /// </code></example>
    public static Table FromObjects<[DynamicallyAccessedMembers(RowProperties.Kept)] T>(IEnumerable<T> rows) =>
        ObjectReader.Read(rows ?? throw new ArgumentNullException(nameof(rows)), isForOneJob: false);

    /// <summary>Makes a table of named lists of values. A list of strings or enums is a category, and nulls and NaN are missing.</summary>
    /// <exception cref="InputException">There is no column, or they are not equally long.</exception>
    /// <example><code>
    /// var (vehicles, losses) = (new[] { "car", "van" }, new[] { 1200.0, 800.0 });
    /// var table = Table.FromColumns(("vehicle", vehicles), ("loss", losses));
    /// </code></example>
    public static Table FromColumns(params IEnumerable<(string Name, IEnumerable Values)> columns) =>
        ObjectReader.Read(columns ?? throw new ArgumentNullException(nameof(columns)));

    /// <summary>The same for a dictionary of lists. A data frame gives one by <c>frame.Columns.ToDictionary(column => column.Name)</c>.</summary>
    /// <exception cref="InputException">There is no column, or they are not equally long.</exception>
    /// <example><code>
    /// var table = Table.FromColumns(new Dictionary&lt;string, double[]> { ["age"] = [31, 58], ["loss"] = [1200, 800] });
    /// </code></example>
    public static Table FromColumns<TValues>(IEnumerable<KeyValuePair<string, TValues>> columns)
        where TValues : IEnumerable => FromColumns(columns?.Select(column => (column.Key, (IEnumerable)column.Value))!);

    /// <summary>A column's numbers.</summary>
    /// <exception cref="InputException">There is no such column, or a cell is missing, ambiguous or not a finite number.</exception>
    public IReadOnlyList<double> GetNumbers(string column) => this.Numbers(column);

    /// <summary>A column's dates.</summary>
    /// <exception cref="InputException">There is no such column, or a cell is missing, ambiguous or not a date.</exception>
    public IReadOnlyList<DateOnly> GetDates(string column) => this.Dates(column);

    /// <summary>A column's cells as they were written.</summary>
    /// <exception cref="InputException">There is no such column.</exception>
    public IReadOnlyList<string> GetTexts(string column) => Array.ConvertAll(sourceRows, Find(column).Text);

    /// <summary>The rows whose index, counted from 0, passes the test.</summary>
    public Table Where(Func<int, bool> keep) => Select(Enumerable.Range(0, RowCount).Where(keep));

    /// <summary>The same as <see cref="FromObjects"/> for a job that runs at once, and so need read no property that it does not use.</summary>
    internal static Table ForJob<[DynamicallyAccessedMembers(RowProperties.Kept)] T>(IEnumerable<T> rows) =>
        ObjectReader.Read(rows ?? throw new ArgumentNullException(nameof(rows)), isForOneJob: true);

    /// <summary>The row's number in the source, counted from 1.</summary>
    internal int RowNumber(int row) => sourceRows[row] + 1;

    internal int[] RowNumbers => Array.ConvertAll(sourceRows, place => place + 1);

    internal string Text(string name, int row) => Find(name).Text(sourceRows[row]);

    internal IEnumerable<Column> ReadyColumns => columns.Select(column => column.Ready);

    internal IEnumerable<string> RowTexts(int row) => columns.Select(column => column.Ready.Text(sourceRows[row]));

    /// <summary>A column that cannot be read counts, so that a job for which it is optional is refused and does not go on without it.</summary>
    internal bool Has(string name) =>
        Array.Exists(columns, column => column.Name == name)
        || Array.Exists(columns, column => ColumnName.Matches(column.Name, name))
        || Source.Unreadable.Any(column => ColumnName.Matches(column.Name, name));

    internal Column Find(string name)
    {
        var exact = Array.FindAll(columns, column => column.Name == name);
        var close = exact is [] ? Array.FindAll(columns, column => ColumnName.MatchesClosely(column.Name, name)) : exact;
        return (close is [] ? Array.FindAll(columns, column => ColumnName.Matches(column.Name, name)) : close) switch
        {
            [var only] => only.Ready,
            [] when Source.Unreadable.FirstOrDefault(column => ColumnName.Matches(column.Name, name)) is { Type: { } type } =>
                throw Source.Error(
                    $"the column {Wording.Quote(name)} has the type {Wording.Quote(type)}, which cannot be read. Save it as numbers, dates or text.",
                    name
                ),
            [] => throw Source.Error(
                $"there is no column {Wording.Quote(name)}. The nearest names are {Wording.Nearest(name, ColumnNames)}. {Source.Doubt?.Text}".TrimEnd(),
                name,
                Source.Doubt?.Setting
            ),
            _ => throw Source.Error($"several columns are named {Wording.Quote(name)}. Give each a name of its own.", name),
        };
    }

    /// <summary>The other columns whose style of writing could tell that of this one.</summary>
    internal IEnumerable<Column> TextBesides(Column? column) =>
        columns.Where(own => own != column && own.MayHoldText).Select(own => own.Ready);

    internal ReadOnlySpan<byte> Cell(Column column, int row) => column[sourceRows[row]];

    internal bool IsMissing(Column column, int row) => column.IsMissing(sourceRows[row]);

    /// <summary>The rows whose cell in the column is that of an earlier row, each with the first such row.</summary>
    internal IEnumerable<(int Row, int Earlier)> Repeats(string name)
    {
        var column = Find(name);
        var (codes, firsts) = DistinctCells.Of(this, column);
        return Enumerable
            .Range(0, firsts.Count < codes.Length ? codes.Length : 0)
            .Where(row => firsts[codes[row]] != row && !IsMissing(column, row))
            .Select(row => (row, firsts[codes[row]]));
    }

    /// <summary>The rows that pass the test, which may run on several threads.</summary>
    internal int[] RowsWhere(Func<int, bool> test)
    {
        var runs = Source.Execution.MapRuns(RowCount, (first, end) =>
        {
            List<int> passed = [];
            for (var row = first; row < end; row++)
            {
                if (test(row))
                {
                    passed.Add(row);
                }
            }

            return passed;
        });
        return [.. runs.SelectMany(run => run)];
    }

    /// <summary>The rows that have a value in the column.</summary>
    internal int[] PresentRows(string name)
    {
        var missing = MissingRows(name);
        var present = new int[RowCount - missing.Length];
        for (var (row, passed) = (0, 0); row < RowCount; row++)
        {
            if (passed < missing.Length && missing[passed] == row)
            {
                passed++;
            }
            else
            {
                present[row - passed] = row;
            }
        }

        return present;
    }

    /// <summary>The rows that have no value in the column.</summary>
    internal int[] MissingRows(string name)
    {
        var column = Find(name);
        var (empty, written) = CellsWithoutFigures.Of(this, column);
        var marked = Array.FindAll(written, row => IsMissing(column, row));
        return marked.Length == 0 ? empty : [.. empty.Concat(marked).Order()];
    }

    /// <summary>The table with one text in every cell of the column.</summary>
    internal Table With(string name, string text)
    {
        var replaced = Find(name);
        return new(Source, [.. columns.Select(column => column == replaced ? column.Filled(text) : column)], sourceRows);
    }

    /// <summary>The table with this column, in place of any of its name.</summary>
    internal Table With(Column added) => new(Source, [.. columns.Where(column => column.Name != added.Name), added], sourceRows);

    /// <summary>The same table, with its cells read on at most so many threads.</summary>
    internal Table On(int threads) =>
        threads >= Source.Options.Threads
            ? this
            : new(Source with { Options = Source.Options with { Threads = threads } }, columns, sourceRows);

    /// <summary>The same table, without the memory of rows that were left out.</summary>
    internal Table Afresh() => new(Source with { LeftOut = [] }, columns, sourceRows);

    /// <summary>The same table for a trial or a side job, whose notes and rows left out are not the user's concern.</summary>
    internal Table Aside() =>
        new(Source with { Notes = new(), Options = Source.Options with { LeftOut = null } }, columns, sourceRows);

    /// <summary>These rows, in this order.</summary>
    internal Table Select(IEnumerable<int> rows) => new(Source, columns, [.. rows.Select(row => sourceRows[row])]);

    /// <summary>The table without the rows that have these places in the source.</summary>
    internal Table Without(IReadOnlySet<int> places) =>
        places.Count == 0 ? this : new(Source, columns, Array.FindAll(sourceRows, place => !places.Contains(place)));

    /// <summary>The table without these invalid rows, which its source remembers.</summary>
    internal Table Without(InvalidRows invalid) =>
        new(
            Source with
            {
                LeftOut = [.. Source.LeftOut, invalid],
            },
            columns,
            Without(invalid.Rows.sourceRows.ToHashSet()).sourceRows
        );

    /// <summary>The table with more rows of its source, all in the source's order.</summary>
    internal Table Joined(IEnumerable<Table> others) =>
        new(Source, columns, [.. others.Prepend(this).SelectMany(own => own.sourceRows).Order()]);

    /// <summary>The rows of each level of the column, in the levels' order. Without a column all rows are one group, named "all".</summary>
    internal (string Name, Table Rows)[] Groups(string? name)
    {
        if (name is null)
        {
            return [("all", this)];
        }

        var levels = Categories.Read(this, name);
        return [.. levels.Levels.Zip(levels.RowsByLevel(), (level, rows) => (level, Select(rows)))];
    }

    /// <summary>An error of the whole column that one cell shows. It quotes the cell, and goes on with the problem.</summary>
    internal InputException Refuse(int row, string name, string problem, string? setting = null) =>
        Source.Refuse(sourceRows[row], Find(name), problem, setting);
}
