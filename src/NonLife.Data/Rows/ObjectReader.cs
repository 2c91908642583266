using System.Collections;
using System.Data;
using System.Diagnostics.CodeAnalysis;
using System.Reflection;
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

    /// <param name="rows">Records, dictionaries or JSON objects.</param>
    /// <param name="isForOneJob">Whether the table is read before the caller can change anything.</param>
    public static Table Read<[DynamicallyAccessedMembers(RowProperties.Kept)] T>(IEnumerable<T> rows, bool isForOneJob) =>
        KeyedRows.Are<T>()
            ? ReadKeyed(Present(rows))
            : ReadProperties(
                RowProperties.Of<T>(),
                Present(rows),
                isForOneJob && rows is (ICollection or ICollection<T> or IReadOnlyCollection<T>)
            );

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
        Column column = new(name) { IsTypedText = isText };
        Array.ForEach(plain, value => Add(column, value));
        column.Close();
        return column;
    }

    private static IEnumerable<object> Present<T>(IEnumerable<T> rows) =>
        rows.Select(
            (row, index) =>
                (object?)row
                ?? throw new InputException($"{TableSource.Unnamed}, row {index + 1}: the row is null.") { Row = index + 1 }
        );

    /// <summary>A key that a row lacks is a missing value, unless the row has it in another spelling.</summary>
    private static Table ReadKeyed(IEnumerable<object> rows)
    {
        OrderedDictionary<string, List<object?>> columns = [];
        var (count, isAllWritten) = (0, true);
        foreach (var row in rows)
        {
            count++;
            isAllWritten &= KeyedRows.HoldsTextAlone(row);
            (string Key, object? Value)[] entries =
            [
                .. KeyedRows.Entries(row, () => $"{TableSource.Unnamed}, row {count}: the row"),
            ];
            string NameOf(string key) =>
                columns.Keys.FirstOrDefault(name =>
                    ColumnName.Matches(name, key) && Array.TrueForAll(entries, entry => entry.Key != name)
                ) ?? key;
            foreach (var (key, value) in entries)
            {
                var name = columns.ContainsKey(key) ? key : NameOf(key);
                var cells = columns.TryGetValue(name, out var known) ? known : columns[name] = [];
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
    /// Rows that stand still until a job is done are read when it first needs a column. Any others may change, or be views of a cursor
    /// that moves on, so their values are taken as they pass. Only what may load an entity's relations is always left until it is needed.
    /// </summary>
    private static Table ReadProperties(PropertyInfo[] properties, IEnumerable<object> rows, bool standStill)
    {
        var (kept, count) = (new List<object>(), 0);
        PropertyColumn[] columns =
        [
            .. properties.Select(property => new PropertyColumn(property, standStill || IsRelation(property) ? kept : null)),
        ];
        var passing = Array.FindAll(columns, column => !column.IsDeferred);
        foreach (var row in rows)
        {
            count++;
            if (passing.Length < columns.Length)
            {
                kept.Add(row);
            }

            foreach (var column in passing)
            {
                column.Take(row);
            }
        }

        return TableOf([.. columns.Select(column => column.Cells)], count);
    }

    /// <summary>A collection, or a reference that a proxy can override to load it.</summary>
    private static bool IsRelation(PropertyInfo property) =>
        PlainValues.TypeOf(property.PropertyType) is { IsValueType: false } type
        && type != typeof(string)
        && type != typeof(object)
        && (type.IsAssignableTo(typeof(IEnumerable)) || property.GetMethod is { IsVirtual: true, IsFinal: false });

    private static void Add(Column column, object? value) => column.Add(Cells.Format(value), isTyped: value is not string);

    private static Table TableOf(Column[] columns, int count) =>
        new(new TableSource(TableSource.Unnamed, new() { Threads = 1 }), columns, [.. Enumerable.Range(0, count)]);

    /// <summary>One property's column. A getter's failure matters only to a job that needs it, and is raised then.</summary>
    private sealed class PropertyColumn
    {
        private readonly PropertyInfo property;
        private readonly List<object>? deferred;
        private ExceptionDispatchInfo? failure;

        /// <param name="property">The property.</param>
        /// <param name="deferred">The rows, if they are read only when the column is needed.</param>
        public PropertyColumn(PropertyInfo property, List<object>? deferred)
        {
            (this.property, this.deferred) = (property, deferred);
            var type = PlainValues.TypeOf(property.PropertyType);
            Cells = new(property.Name, isTyped: type != typeof(string) && type != typeof(object))
            {
                IsTypedText = PlainValues.IsText(type),
                Preparation = new(Finish),
            };
        }

        public Column Cells { get; }

        public bool IsDeferred => deferred is not null;

        public void Take(object row)
        {
            try
            {
                if (failure is null)
                {
                    Add(Cells, PlainValues.Of(RowProperties.Get(property, row)));
                }
            }
            catch (Exception error)
            {
                failure = ExceptionDispatchInfo.Capture(error);
            }
        }

        private Column Finish()
        {
            deferred?.ForEach(Take);
            failure?.Throw();
            Cells.Close();
            return Cells;
        }
    }
}
