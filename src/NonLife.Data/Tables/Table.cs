using System.Data;
using System.Globalization;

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

    internal TableSource Source { get; }

    /// <summary>Reads a UTF-8 or UTF-16 file with a header row, separated by commas, semicolons, tabs or bars.</summary>
    /// <exception cref="InputException">The file cannot be read, is empty, or has a malformed row.</exception>
    public static Table ReadCsv(string path, CancellationToken cancellationToken = default) =>
        CsvReader.Read(path, cancellationToken);

    /// <summary>Reads CSV text with a header row.</summary>
    /// <exception cref="InputException">The text is empty or has a malformed row.</exception>
    public static Table ReadCsv(TextReader reader, CancellationToken cancellationToken = default) =>
        CsvReader.Read(reader ?? throw new ArgumentNullException(nameof(reader)), TableSource.Unnamed, cancellationToken);

    /// <summary>Reads the rest of the current result. Text fields are categories, and nulls are missing.</summary>
    public static Table FromReader(IDataReader reader, CancellationToken cancellationToken = default) =>
        ObjectReader.Read(reader ?? throw new ArgumentNullException(nameof(reader)), cancellationToken);

    /// <summary>Makes a column of each public property. Strings, enums and booleans are categories, and nulls are missing.</summary>
    public static Table FromObjects<T>(IEnumerable<T> rows) =>
        ObjectReader.Read(rows ?? throw new ArgumentNullException(nameof(rows)));

    /// <summary>A column's numbers.</summary>
    /// <exception cref="InputException">There is no such column, or a cell is missing or not a finite number.</exception>
    public IReadOnlyList<double> GetNumbers(string column) => Numbers(column);

    /// <summary>A column's dates.</summary>
    /// <exception cref="InputException">There is no such column, or a cell is missing or not an ISO date.</exception>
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

    internal bool Has(string name) => columns.Any(column => Matches(column, name));

    internal Column Find(string name)
    {
        var exact = Array.FindAll(columns, column => column.Name == name);
        return (exact.Length > 0 ? exact : Array.FindAll(columns, column => Matches(column, name))) switch
        {
            [var only] => only,
            [] => throw Source.Error(
                $"there is no column {Wording.Quote(name)}. The nearest names are {Wording.Nearest(name, ColumnNames)}.",
                name
            ),
            _ => throw Source.Error($"several columns are named {Wording.Quote(name)}. Give each a name of its own.", name),
        };
    }

    internal ReadOnlySpan<byte> Cell(Column column, int row) => column[sourceRows[row]];

    internal bool IsMissing(Column column, int row) => column.IsMissing(sourceRows[row]);

    /// <summary>The first row whose cell in the column is that of an earlier row.</summary>
    internal int? FirstRepeat(string name)
    {
        var column = Find(name);
        var comparer = EqualityComparer<int>.Create(
            (left, right) => Cell(column, left).SequenceEqual(Cell(column, right)),
            row =>
            {
                HashCode hash = default;
                hash.AddBytes(Cell(column, row));
                return hash.ToHashCode();
            }
        );
        HashSet<int> seen = new(RowCount, comparer);
        return Enumerable
            .Range(0, RowCount)
            .Where(row => !IsMissing(column, row) && !seen.Add(row))
            .Cast<int?>()
            .FirstOrDefault();
    }

    /// <summary>The rows that have a value in the column.</summary>
    internal int[] PresentRows(string name)
    {
        var column = Find(name);
        return [.. Enumerable.Range(0, RowCount).Where(row => !IsMissing(column, row))];
    }

    /// <summary>The cell, which must not be missing.</summary>
    internal ReadOnlySpan<byte> Present(Column column, int row) =>
        IsMissing(column, row)
            ? throw Error(row, column.Name, "the value is missing. Fill it in, or drop incomplete rows.", "DropIncomplete")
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
        var values = new double[RowCount];
        for (var row = 0; row < values.Length; row++)
        {
            if (!Cells.TryNumber(Cell(column, row), out values[row]))
            {
                // A missing value has a message of its own.
                Present(column, row);
                throw Refuse(row, name, "is not a number. Write it with a decimal point, and without separators or units.");
            }

            if (double.IsInfinity(values[row]) && !allowInfinity)
            {
                throw Refuse(row, name, "is not a finite number.");
            }
        }

        CheckPoints(column);
        return values;
    }

    internal DateOnly[] Dates(string name)
    {
        var column = Find(name);
        var dates = new DateOnly[RowCount];
        for (var row = 0; row < dates.Length; row++)
        {
            if (!Cells.TryDate(Present(column, row), out dates[row]))
            {
                throw Refuse(row, name, "is not a date. Write it as year-month-day, such as 2024-03-31.");
            }
        }

        return dates;
    }

    /// <summary>A column of 1 and 0, true and false, or yes and no.</summary>
    internal bool[] Flags(string name)
    {
        var column = Find(name);
        var flags = new bool[RowCount];
        for (var row = 0; row < flags.Length; row++)
        {
            if (!Cells.TryFlag(Present(column, row), out flags[row]))
            {
                throw Refuse(row, name, "is neither 1 nor 0. True and false, or yes and no, would do too.");
            }
        }

        return flags;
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
        foreach (var (row, value) in rows.Zip(read(Select(rows))))
        {
            values[row] = value;
        }

        return values;
    }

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
        var rows = Enumerable.Range(0, RowCount).ToLookup(row => levels.Codes[row]);
        return [.. levels.Levels.Select((level, code) => (level, Select(rows[code])))];
    }

    /// <summary>An error that quotes the cell, and goes on with the problem.</summary>
    internal InputException Refuse(int row, string name, string problem, string? setting = null) =>
        Error(row, name, $"{Wording.Quote(Find(name).Text(sourceRows[row]))} {problem}", setting);

    private static bool Matches(Column column, string name) =>
        string.Equals(Joined(column.Name), Joined(name.Trim()), StringComparison.OrdinalIgnoreCase);

    private static string Joined(string name) => name.Replace(' ', '_');

    private InputException Error(int row, string name, string problem, string? setting)
    {
        var column = Find(name);
        var place = string.Create(
            CultureInfo.InvariantCulture,
            $"{Source.Place(sourceRows[row])}, column {Wording.Quote(column.Name)}"
        );
        return new($"{place}: {problem}")
        {
            Row = RowNumber(row),
            Column = column.Name,
            Value = column.Text(sourceRows[row]),
            Setting = setting,
        };
    }

    /// <summary>Where semicolons separate the cells, a point often separates thousands. One cell of another shape rules that out.</summary>
    private void CheckPoints(Column column)
    {
        if (Source.Separator != ';')
        {
            return;
        }

        var pointed = Enumerable.Range(0, RowCount).Where(row => Cell(column, row).Contains((byte)'.'));
        if (pointed.Any() && pointed.All(row => Cells.HasDoubtfulPoint(Cell(column, row))))
        {
            throw Refuse(
                pointed.First(),
                column.Name,
                "may have a decimal point or a thousands separator. Save the file with commas between cells, and plain numbers."
            );
        }
    }
}
