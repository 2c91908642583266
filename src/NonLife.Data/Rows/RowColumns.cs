namespace NonLife.Data;

/// <summary>One column of single rows.</summary>
/// <param name="Name">As the rows spell it.</param>
/// <param name="Read">Gives a row's value quickly.</param>
/// <param name="Given">Gives it as the program did, for a table.</param>
internal sealed record RowField<T>(string Name, Func<T, RowValue> Read, Func<T, object?> Given);

/// <summary>
/// The columns of single rows that all have the same ones. A scorer reads plain values directly, and puts any other into a table of one
/// row, so that it is read or refused by the one set of rules.
/// </summary>
internal sealed class RowColumns<T>
{
    private readonly Func<string, RowField<T>> fieldOf;
    private readonly Func<T, bool> holdsTextAlone;

    /// <param name="source">What an error calls a row.</param>
    /// <param name="names">The columns.</param>
    /// <param name="fieldOf">Gives the field of one of those names.</param>
    /// <param name="holdsTextAlone">Whether a row's texts may stand for numbers.</param>
    public RowColumns(string source, IEnumerable<string> names, Func<string, RowField<T>> fieldOf, Func<T, bool> holdsTextAlone)
    {
        (this.fieldOf, this.holdsTextAlone) = (fieldOf, holdsTextAlone);
        Header = new(new(source, new() { Threads = 1 }) { IsOneRow = true }, [.. names.Select(name => new Column(name))], []);
    }

    /// <summary>A table without rows, which matches names as any other does.</summary>
    public Table Header { get; }

    /// <summary>Whether they are a type's properties, and not the keys that some rows happen to have.</summary>
    public bool AreOfRecords { get; init; }

    /// <exception cref="InputException">There is no such column, or there are several.</exception>
    public RowField<T> this[string name] => fieldOf(Header.Find(name).Name);

    public RowField<T>? Optional(string name) => Header.Has(name) ? this[name] : null;

    /// <summary>A table of the row's values in these columns.</summary>
    public Table TableOf(T row, params IEnumerable<RowField<T>> fields) =>
        new(
            new(Header.Source.Name, Header.Source.Options) { IsOneRow = true },
            [
                .. fields
                    .DistinctBy(field => field.Name)
                    .Select(field => ObjectReader.OfValues(field.Name, [field.Given(row)], holdsTextAlone(row))),
            ],
            [0]
        );

    /// <summary>The row's finite number.</summary>
    /// <exception cref="InputException">It has none.</exception>
    public double Number(T row, RowField<T> field) =>
        field.Read(row).ToNumber() is var number && double.IsFinite(number) ? number : TableOf(row, field).Numbers(field.Name)[0];

    /// <summary>The same, or null for a blank.</summary>
    public double? OptionalNumber(T row, RowField<T> field) =>
        field.Read(row) switch
        {
            { IsMissing: true } => null,
            var value when value.ToNumber() is var number && double.IsFinite(number) => number,
            _ => TableOf(row, field).OptionalNumbers(field.Name)[0],
        };

    /// <summary>Whether the row has no value. Where its texts may stand for numbers, a mark such as NA is none too.</summary>
    public bool IsBlank(T row, RowField<T> field) =>
        field.Read(row) is var value
        && (value.IsMissing || (double.IsNaN(value.ToNumber()) && TableOf(row, field).MissingRows(field.Name) is [_]));

    /// <summary>An error that quotes the row's value, and goes on with the fault.</summary>
    public InputException Refuse(T row, RowField<T> field, RowFault fault) => TableOf(row, field).Refuse([0], field.Name, fault);

    /// <summary>The columns of rows that come with a number. If it has a name, it is a column in place of any other of that name.</summary>
    public RowColumns<(T Row, int Number)> WithNumber(string? added)
    {
        static RowField<(T Row, int Number)> OfRow(RowField<T> field) =>
            new(field.Name, pair => field.Read(pair.Row), pair => field.Given(pair.Row));
        return new(
            Header.Source.Name,
            added is null ? Header.ColumnNames : Header.ColumnNames.Where(name => name != added).Append(added),
            name =>
                name == added ? new(name, pair => RowValue.Of((double)pair.Number), pair => pair.Number) : OfRow(fieldOf(name)),
            pair => holdsTextAlone(pair.Row)
        );
    }
}
