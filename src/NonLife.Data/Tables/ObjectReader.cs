using System.Data;
using System.Reflection;

namespace NonLife.Data;

/// <summary>Makes tables from typed values.</summary>
internal static class ObjectReader
{
    public static Table Read(IDataReader reader, CancellationToken cancellationToken)
    {
        var columns = Enumerable
            .Range(0, reader.FieldCount)
            .Select(field => Typed(reader.GetName(field), reader.GetFieldType(field)))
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

        return Close(columns, count);
    }

    public static Table Read<T>(IEnumerable<T> rows)
    {
        var properties = typeof(T)
            .GetInterfaces()
            .Where(_ => typeof(T).IsInterface)
            .Prepend(typeof(T))
            .SelectMany(type => type.GetProperties(BindingFlags.Public | BindingFlags.Instance))
            .Where(property => property.CanRead && property.GetIndexParameters().Length == 0)
            .ToArray();
        if (properties.Length == 0)
        {
            throw new InputException($"The type {typeof(T).Name} has no public properties to make columns of.");
        }

        var columns = Array.ConvertAll(properties, property => Typed(property.Name, property.PropertyType));
        var count = 0;
        foreach (var row in rows)
        {
            count++;
            var present = (object?)row
                ?? throw new InputException($"{TableSource.Unnamed}, row {count}: the row is null.") { Row = count };
            for (var field = 0; field < columns.Length; field++)
            {
                Add(columns[field], properties[field].GetValue(present));
            }
        }

        return Close(columns, count);
    }

    /// <summary>Each column has so many cells, all of one type.</summary>
    public static Table Read(IEnumerable<(string Name, object[] Cells)> given, int rows)
    {
        Column Filled((string Name, object[] Cells) source)
        {
            var column = Typed(source.Name, source.Cells[0].GetType());
            Array.ForEach(source.Cells, cell => Add(column, cell));
            return column;
        }

        return Close([.. given.Select(Filled)], rows);
    }

    private static void Add(Column column, object? value) => column.Add(Cells.Format(value), isTyped: value is not string);

    private static Column Typed(string name, Type type) =>
        new(name) { IsTypedText = type == typeof(string) || type == typeof(char) || type.IsEnum };

    private static Table Close(Column[] columns, int count)
    {
        Array.ForEach(columns, column => column.Close());
        return new(new TableSource(TableSource.Unnamed, new() { Threads = 1 }), columns, [.. Enumerable.Range(0, count)]);
    }
}
