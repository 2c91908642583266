using System.Collections;
using System.Data;
using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;

namespace NonLife.Data;

/// <summary>Makes tables from typed values.</summary>
internal static class ObjectReader
{
    public static Table Read(IDataReader reader, CancellationToken cancellationToken)
    {
        var columns = Enumerable
            .Range(0, reader.FieldCount)
            .Select(field => new Column(reader.GetName(field)) { IsTypedText = PlainValues.IsText(reader.GetFieldType(field)) })
            .ToArray();
        var count = 0;
        for (; reader.Read(); count++)
        {
            cancellationToken.ThrowIfCancellationRequested();
            for (var field = 0; field < columns.Length; field++)
            {
                Add(columns[field], reader.GetValue(field));
            }
        }

        Array.ForEach(columns, column => column.Close());
        return TableOf(columns, count);
    }

    public static Table Read<[DynamicallyAccessedMembers(RowProperties.Kept)] T>(IEnumerable<T> rows) =>
        KeyedRows.Are(typeof(T)) ? ReadKeyed(Present(rows)) : ReadProperties(rows);

    /// <summary>The columns must be equally long.</summary>
    public static Table Read(IEnumerable<(string Name, IEnumerable Values)> given)
    {
        (string Name, object?[] Cells)[] columns =
        [
            .. given.Select(column =>
                column is { Name: not null, Values: not (null or string) }
                    ? (column.Name, column.Values.Cast<object?>().ToArray())
                    : throw new InputException($"{TableSource.Unnamed}: each column needs a name and a list of values.")
            ),
        ];
        if (columns is not [var (first, firstCells), ..])
        {
            throw new InputException($"{TableSource.Unnamed} has no columns.");
        }

        return Array.Find(columns, column => column.Cells.Length != firstCells.Length) is ({ } name, var cells)
            ? throw new InputException(
                $"{TableSource.Unnamed}: the column {Wording.Quote(name)} has {Wording.Count(cells.Length, "value")}, and {Wording.Quote(first)} has {firstCells.Length}."
            )
            {
                Column = name,
            }
            : Read(columns, firstCells.Length);
    }

    /// <summary>Each column has so many cells.</summary>
    public static Table Read<TCell>(IEnumerable<(string Name, TCell[] Cells)> given, int rows)
        where TCell : class? => TableOf([.. given.Select(column => OfValues(column.Name, column.Cells))], rows);

    /// <summary>A column that is a category if all its values are texts, unless its source could hold nothing else.</summary>
    public static Column OfValues(string name, IEnumerable<object?> values, bool isAllWritten = false)
    {
        object?[] plain = [.. values.Select(PlainValues.Of)];
        var isText = !isAllWritten && plain.All(value => value is null or DBNull || PlainValues.IsText(value.GetType()));
        return Filled(new(name) { IsTypedText = isText }, plain);
    }

    private static IEnumerable<object> Present<T>(IEnumerable<T> rows) =>
        rows.Select(
            (row, index) =>
                (object?)row
                ?? throw new InputException($"{TableSource.Unnamed}, row {index + 1}: the row is null.") { Row = index + 1 }
        );

    /// <summary>A key that a row lacks is a missing value.</summary>
    private static Table ReadKeyed(IEnumerable<object> rows)
    {
        OrderedDictionary<string, List<object?>> columns = [];
        var (count, isAllWritten) = (0, true);
        foreach (var row in rows)
        {
            count++;
            isAllWritten &= KeyedRows.HoldsTextAlone(row);
            foreach (var (key, value) in KeyedRows.Entries(row, () => $"{TableSource.Unnamed}, row {count}: the row"))
            {
                var cells = columns.TryGetValue(key, out var known) ? known : columns[key] = [];
                if (cells.Count == count)
                {
                    throw new InputException($"{TableSource.Unnamed}, row {count}: the key {Wording.Quote(key)} comes twice.")
                    {
                        Row = count,
                        Column = key,
                    };
                }

                cells.AddRange(Enumerable.Repeat<object?>(null, count - 1 - cells.Count));
                cells.Add(value);
            }
        }

        return TableOf(
            [
                .. columns.Select(column =>
                    OfValues(column.Key, column.Value.Concat(new object?[count - column.Value.Count]), isAllWritten)
                ),
            ],
            count
        );
    }

    /// <summary>
    /// A property is read when a job first needs its column, from a copy of the row as it stood. But a class that is streamed may be a
    /// view of a cursor, whose values are gone once it moves on, so its numbers, dates and texts are taken as they pass.
    /// </summary>
    private static Table ReadProperties<[DynamicallyAccessedMembers(RowProperties.Kept)] T>(IEnumerable<T> rows)
    {
        var properties = RowProperties.Of<T>();
        var mayBeCursor =
            rows is not (ICollection or IReadOnlyCollection<T> or ICollection<T>)
            && !typeof(T).IsAssignableTo(typeof(IEquatable<T>))
            && !typeof(T).IsDefined(typeof(CompilerGeneratedAttribute));
        var passing = Array.ConvertAll(properties, property =>
            mayBeCursor && PlainValues.TypeOf(property.PropertyType) is var type && (type.IsValueType || type == typeof(string))
                ? new List<object?>()
                : null
        );
        List<object> copies = [];
        foreach (var row in Present(rows))
        {
            copies.Add(Copy(row));
            for (var field = 0; mayBeCursor && field < properties.Length; field++)
            {
                passing[field]?.Add(ValueOrFault(properties[field], row));
            }
        }

        Column Deferred(PropertyInfo property, List<object?>? taken)
        {
            var type = PlainValues.TypeOf(property.PropertyType);
            var values = taken?.Select(ValueOrThrow) ?? copies.Select(row => RowProperties.Get(property, row));
            Column? column = null;
            return column = new(property.Name, isTyped: type != typeof(string) && type != typeof(object))
            {
                IsTypedText = PlainValues.IsText(type),
                Preparation = new(() => Filled(column!, values.Select(PlainValues.Of))),
            };
        }

        return TableOf([.. properties.Zip(passing, Deferred)], copies.Count);
    }

    [SuppressMessage("Usage", "CA1816", Justification = "The copy shares the row's resources, and must not release them.")]
    private static object Copy(object row)
    {
        var copy = MemberwiseClone(row);
        GC.SuppressFinalize(copy);
        return copy;
    }

    [UnsafeAccessor(UnsafeAccessorKind.Method)]
    private static extern object MemberwiseClone(object row);

    /// <summary>A getter's failure matters only to a job that needs its column.</summary>
    private static object? ValueOrFault(PropertyInfo property, object row)
    {
        try
        {
            return RowProperties.Get(property, row);
        }
        catch (Exception error)
        {
            return ExceptionDispatchInfo.Capture(error);
        }
    }

    private static object? ValueOrThrow(object? valueOrFault)
    {
        (valueOrFault as ExceptionDispatchInfo)?.Throw();
        return valueOrFault;
    }

    private static void Add(Column column, object? value) => column.Add(Cells.Format(value), isTyped: value is not string);

    private static Column Filled(Column column, IEnumerable<object?> values)
    {
        foreach (var value in values)
        {
            Add(column, value);
        }

        column.Close();
        return column;
    }

    private static Table TableOf(Column[] columns, int count) =>
        new(new TableSource(TableSource.Unnamed, new() { Threads = 1 }), columns, [.. Enumerable.Range(0, count)]);
}
