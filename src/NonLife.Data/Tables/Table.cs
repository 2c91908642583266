using System.Collections.Concurrent;
using System.Data;
using System.Globalization;
using System.Text;

namespace NonLife.Data;

/// <summary>Named columns of cells, from a file, a database or objects. It is immutable and thread-safe.</summary>
/// <remarks>Column names match whatever their case, and a space in one matches an underscore. An error names the row as the source had it, counted from 1.</remarks>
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

    /// <summary>The columns that have been read as categories, since a job may ask for one several times.</summary>
    internal ConcurrentDictionary<Column, Categories> KnownCategories =>
        LazyInitializer.EnsureInitialized(ref field, () => new());

    /// <summary>Reads delimited text, an xlsx or xls workbook, or a Parquet file. A sheet may follow the path, as in <c>book.xlsx#Claims</c>.</summary>
    /// <exception cref="InputException">The file cannot be read, is empty or past a limit, or has a malformed row or a totals row.</exception>
    public static Table Read(string path, ReadOptions? options = null, CancellationToken cancellationToken = default) =>
        TableFile.WithRows(TableFile.Read(path, options ?? new(), cancellationToken));

    /// <summary>The same for the rest of a stream, which is left open.</summary>
    /// <exception cref="InputException">The table is empty or past a limit, or has a malformed row or a totals row.</exception>
    public static Table Read(Stream stream, ReadOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(stream);
        return TableFile.WithRows(TableFile.Read(stream, new(TableSource.Unnamed, options ?? new()), cancellationToken));
    }

    /// <summary>Reads the rest of the current result. Text fields are categories, and nulls are missing.</summary>
    public static Table FromReader(IDataReader reader, CancellationToken cancellationToken = default) =>
        ObjectReader.Read(reader ?? throw new ArgumentNullException(nameof(reader)), cancellationToken);

    /// <summary>Makes a column of each public property. Strings, enums and booleans are categories, and nulls are missing.</summary>
    public static Table FromObjects<T>(IEnumerable<T> rows) =>
        ObjectReader.Read(rows ?? throw new ArgumentNullException(nameof(rows)));

    /// <summary>A column's numbers.</summary>
    /// <exception cref="InputException">There is no such column, or a cell is missing, ambiguous or not a finite number.</exception>
    public IReadOnlyList<double> GetNumbers(string column) => Numbers(column);

    /// <summary>A column's dates.</summary>
    /// <exception cref="InputException">There is no such column, or a cell is missing, ambiguous or not a date.</exception>
    public IReadOnlyList<DateOnly> GetDates(string column) => Dates(column);

    /// <summary>A column's cells as they were written.</summary>
    /// <exception cref="InputException">There is no such column.</exception>
    public IReadOnlyList<string> GetTexts(string column) => Array.ConvertAll(sourceRows, Find(column).Text);

    /// <summary>The rows whose index, counted from 0, passes the test.</summary>
    public Table Where(Func<int, bool> keep) => Select(Enumerable.Range(0, RowCount).Where(keep));

    /// <summary>The row's number in the source, counted from 1.</summary>
    internal int RowNumber(int row) => sourceRows[row] + 1;

    internal string Text(string name, int row) => Find(name).Text(sourceRows[row]);

    internal IEnumerable<string> RowTexts(int row) => columns.Select(column => column.Text(sourceRows[row]));

    internal bool Has(string name) =>
        Array.Exists(columns, column => column.Name == name) || Array.Exists(columns, column => Matches(column, name));

    internal Column Find(string name)
    {
        var exact = Array.FindAll(columns, column => column.Name == name);
        return (exact.Length > 0 ? exact : Array.FindAll(columns, column => Matches(column, name))) switch
        {
            [var only] => only,
            [] => throw Source.Error(
                $"there is no column {Wording.Quote(name)}. The nearest names are {Wording.Nearest(name, ColumnNames)}. {Source.Doubt?.Text}".TrimEnd(),
                name,
                Source.Doubt?.Setting
            ),
            _ => throw Source.Error($"several columns are named {Wording.Quote(name)}. Give each a name of its own.", name),
        };
    }

    internal IEnumerable<Column> Besides(Column? column) => columns.Where(own => own != column);

    internal ReadOnlySpan<byte> Cell(Column column, int row) => column[sourceRows[row]];

    internal bool IsMissing(Column column, int row) => column.IsMissing(sourceRows[row]);

    /// <summary>The first row whose cell in the column is that of an earlier row.</summary>
    internal int? FirstRepeat(string name)
    {
        var column = Find(name);
        var (codes, firsts) = DistinctCells.Of(this, column);
        for (var row = 0; firsts.Count < codes.Length && row < codes.Length; row++)
        {
            if (firsts[codes[row]] != row && !IsMissing(column, row))
            {
                return row;
            }
        }

        return null;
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
        var column = Find(name);
        return RowsWhere(row => !IsMissing(column, row));
    }

    /// <summary>The cell, which must not be missing.</summary>
    internal ReadOnlySpan<byte> Present(Column column, int row) =>
        IsMissing(column, row)
            ? throw Source.Error(
                sourceRows[row],
                column.Name,
                $"the value is missing{(Cell(column, row).IsEmpty ? "" : $", since {Wording.Quote(column.Text(sourceRows[row]))} marks none")}. Fill it in, or leave the row out.",
                "DropIncomplete",
                column.Text(sourceRows[row])
            )
            : Cell(column, row);

    /// <summary>The table with one text in every cell of the column.</summary>
    internal Table With(string name, string text)
    {
        var replaced = Find(name);
        return new(Source, [.. columns.Select(column => column == replaced ? column.Filled(text) : column)], sourceRows);
    }

    internal double[] Numbers(string name, bool allowInfinity = false)
    {
        var column = Find(name);
        var values = NumberColumn.Read(this, column, sourceRows);
        if (Array.FindIndex(values, value => allowInfinity ? double.IsNaN(value) : !double.IsFinite(value)) is >= 0 and var row)
        {
            var (problem, setting) = double.IsNaN(values[row])
                ? NumberColumn.Fault(Present(column, row))
                : ("is not a finite number.", null);
            throw Refuse(row, name, problem, setting);
        }

        return values;
    }

    internal DateOnly[] Dates(string name)
    {
        var column = Find(name);
        InputException Fault(int row)
        {
            var (problem, setting) = DateColumn.Fault(Present(column, row));
            return Refuse(row, name, problem, setting);
        }

        return Source.Execution.MapRows(RowCount, row => DateColumn.Read(this, column, sourceRows[row]) ?? throw Fault(row));
    }

    /// <summary>A column of 1 and 0, true and false, or yes and no.</summary>
    internal bool[] Flags(string name)
    {
        var column = Find(name);
        return Source.Execution.MapRows(RowCount, row =>
            Cells.TryFlag(Present(column, row), out var flag)
                ? flag
                : throw Refuse(row, name, "is neither 1 nor 0. True and false, or yes and no, would do too.")
        );
    }

    /// <summary>A column of whole numbers from the least up.</summary>
    internal int[] Wholes(string name, int least) =>
        Numbers(name) is var values
        && Array.FindIndex(values, value => !double.IsInteger(value) || value < least || value > int.MaxValue) is >= 0 and var row
            ? throw Refuse(row, name, string.Create(CultureInfo.InvariantCulture, $"is not a whole number from {least} up."))
            : Array.ConvertAll(values, value => (int)value);

    /// <summary>A column that may have blank cells, with the others read by the function.</summary>
    internal T?[] Optional<T>(string name, Func<Table, T[]> read)
        where T : struct
    {
        var (values, rows) = (new T?[RowCount], PresentRows(name));
        var present = read(Select(rows));
        for (var k = 0; k < rows.Length; k++)
        {
            values[rows[k]] = present[k];
        }

        return values;
    }

    /// <summary>The same table, with its cells read on at most so many threads.</summary>
    internal Table On(int threads) =>
        threads >= Source.Options.Threads
            ? this
            : new(Source with { Options = Source.Options with { Threads = threads } }, columns, sourceRows);

    /// <summary>These rows, in this order.</summary>
    internal Table Select(IEnumerable<int> rows) => new(Source, columns, [.. rows.Select(row => sourceRows[row])]);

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

    /// <summary>An error that quotes the cell, and goes on with the problem.</summary>
    internal InputException Refuse(int row, string name, string problem, string? setting = null) =>
        Source.Refuse(sourceRows[row], Find(name), problem, setting);

    private static bool Matches(Column column, string name) =>
        string.Equals(Joined(column.Name), Joined(name.Trim()), StringComparison.OrdinalIgnoreCase);

    private static string Joined(string name) =>
        string.Join(
            '_',
            Cells.Normalise(name, NormalizationForm.FormKC).Split(default(char[]), StringSplitOptions.RemoveEmptyEntries)
        );
}
