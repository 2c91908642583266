using System.Diagnostics.CodeAnalysis;
using NonLife.Data;
using NonLife.JsonForms;

namespace NonLife.Reports.Workbooks;

/// <summary>
/// Turns any JSON form into facts and tables. The items of a list are rows, and the objects within an item are further columns. The lists
/// under one key of all the items make one table of their own, whose first columns identify the item.
/// </summary>
[RequiresUnreferencedCode(ResultJson.NeedsReflection)]
[RequiresDynamicCode(ResultJson.NeedsReflection)]
internal sealed class Layout(AxisLabels labels)
{
    /// <summary>The keys whose numbers identify something, and so have no thousands.</summary>
    private static readonly string[] Identifiers = ["row", "rows", "year", "origin", "period", "id", "seed"];

    private readonly List<Grid> tables = [];

    /// <summary>The facts are the values that lie in no list.</summary>
    public static (IReadOnlyList<(string Name, object? Value)> Facts, IReadOnlyList<Grid> Tables) Of(JsonForm form)
    {
        Fields document = new([.. form.Parts.SelectMany(part => ((Fields)FormValues.Read(part)!).All)]);
        var layout = new Layout(new(form.Axes(), document));
        return (layout.AddDocument(document), layout.tables);
    }

    private static GridColumn Column(Field field) =>
        new(
            field.Key == "" ? field.Name : Headings.Capitalised(field.Name),
            Identifiers.Contains(field.Key) ? NumberStyle.Plain : NumberStyle.Figures
        );

    /// <summary>Whether the field tells each list's items apart, as a name or a whole number of days does. A share that happens to is no name.</summary>
    private static bool Identifies(Field field, IEnumerable<Row> rows) =>
        field.Cells!.All(cell => cell is string or DateOnly || (cell is double number && double.IsInteger(number)))
        && rows.Zip(field.Cells!, (row, cell) => (row.List, cell)).Distinct().Count() == field.Cells!.Length;

    /// <summary>Names that head the columns of other tables, such as a triangle's ages, need no place of their own.</summary>
    private bool OnlyHeadsColumns(Field field) =>
        labels.IsSource(field.Key) && field.Lists.All(list => list.Items.All(item => item is string));

    private (string Name, object? Value)[] AddDocument(Fields document)
    {
        Field top = new("", "", 1);
        Fill(top, 0, document, "");
        var lists = top.Flattened.Where(field => field.Lists is [{ Items: [_, ..] }] && !OnlyHeadsColumns(field)).ToArray();

        // Lists of figures along one axis, such as several for each cluster, are the columns of one table.
        object TableOf(Field field) =>
            labels.Of("", field.Key) is [var axis] && field.Lists[0].Items.All(FormValues.IsCell)
                ? (axis, field.Lists[0].Items.Length)
                : field;

        foreach (var group in lists.GroupBy(TableOf))
        {
            var first = group.First();
            var ((_, items, owner), axes) = (first.Lists[0], labels.Of("", first.Key));
            if (group.Key is not Field)
            {
                object?[] zipped =
                [
                    .. items.Select((_, k) => new Fields([.. group.Select(field => (field.Name, field.Lists[0].Items[k]))])),
                ];
                AddTable(new([$"by {Headings.Words(axes[0].Heading)}"], first.Key, [], axes), [new([], zipped, owner)]);
            }
            else if (items.All(FormValues.IsCell) && labels.IsSource(first.Key))
            {
                // Terms, such as deductibles, head the columns of other tables. On their own they are only facts.
                first.Spread(0, items, k => $"{Headings.Capitalised(Headings.Singular(first.Name))} {k + 1}");
            }
            else
            {
                AddTable(new([first.Name], first.Key, [], axes), [new([], items, owner)]);
            }
        }

        return
        [
            .. top.Flattened.Where(field => field.Cells is not null).Select(field => (Column(field).Heading, field.Cells![0])),
        ];
    }

    private void Fill(Field parent, int row, Fields fields, string listKey)
    {
        foreach (var (key, value) in fields.All)
        {
            var field = parent.Child(key);
            switch (value)
            {
                case Fields inner:
                    Fill(field, row, inner, listKey);
                    break;
                case object?[] items
                    when listKey != ""
                        && items.All(FormValues.IsCell)
                        && labels.Of(listKey, key) is [{ HasOwnSheet: false } axis]:
                    // An item's figure at each level, say, reads best beside its other figures.
                    var lead =
                        Headings.Capitalised(field.Name) + (axis == ListAxis.Position ? "" : $", {Headings.Words(axis.Heading)}");
                    var label = labels.For(axis, fields, items.Length);
                    field.Spread(row, items, k => $"{lead} {Cells.Format(label(k))}");
                    break;
                case object?[] items:
                    field.Lists.Add((row, items, fields));
                    break;
                default:
                    field.Set(row, value);
                    break;
            }
        }
    }

    private void AddTable(Place place, IReadOnlyList<Occurrence> lists)
    {
        var items = lists.SelectMany(list => list.Items);
        if (items.Any(item => item is object?[] inner && !inner.All(FormValues.IsCell)))
        {
            AddInnerLists(place, lists);
        }
        else if (place.Parents.Length > 0 && place.Axes.Length < 2 && items.All(FormValues.IsCell))
        {
            // Each parent's figures are one row, so that the parents can be compared down the columns.
            Field figures = new("", "", lists.Count);
            foreach (var (row, list) in lists.Index())
            {
                var label = labels.For(place.Axis(0), list.Owner, list.Items.Length);
                figures.Spread(row, list.Items, k => AxisLabels.Heading(place.Axis(0), label(k)));
            }

            Add(place.Title, place.Parents, row => lists[row].Keys, lists.Count, figures, place.Parents.Length);
        }
        else
        {
            AddItems(place, lists);
        }
    }

    /// <summary>A list of lists of objects: the place in the outer list is one more key.</summary>
    private void AddInnerLists(Place place, IReadOnlyList<Occurrence> lists) =>
        AddTable(
            place with
            {
                Parents = [.. place.Parents, new(place.Axis(0).Heading, NumberStyle.Plain)],
                Axes = [.. place.Axes.Skip(1)],
            },
            [
                .. lists.SelectMany(list =>
                {
                    var label = labels.For(place.Axis(0), list.Owner, list.Items.Length);
                    return list.Items.Select(
                        (item, k) => new Occurrence([.. list.Keys, label(k)], item as object?[] ?? [], list.Owner)
                    );
                }),
            ]
        );

    /// <summary>A row for each item of each list, with the item's label on the first axis.</summary>
    private (Field Top, List<Row> Rows) ReadItems(Place place, IReadOnlyList<Occurrence> lists)
    {
        List<Row> rows = [];
        Field top = new("", "", lists.Sum(list => list.Items.Length));
        foreach (var list in lists)
        {
            var width = list.Items.Max(item => (item as object?[])?.Length) ?? 0;
            var (label, across) = (
                labels.For(place.Axis(0), list.Owner, list.Items.Length),
                labels.For(place.Axis(1), list.Owner, width)
            );
            foreach (var (k, item) in list.Items.Index())
            {
                switch (item)
                {
                    case Fields fields:
                        Fill(top, rows.Count, fields, place.Key);
                        break;
                    case object?[] cells:
                        top.Spread(rows.Count, cells, j => AxisLabels.Heading(place.Axis(1), across(j)));
                        break;
                    case not null:
                        top.Child(place.Key).Set(rows.Count, item);
                        break;
                }

                rows.Add(new(list, label(k)));
            }
        }

        return (top, rows);
    }

    /// <summary>An item is known by its axis's label, or else by its leading name, or else by its place if anything refers to it.</summary>
    private void AddItems(Place place, IReadOnlyList<Occurrence> lists)
    {
        var (top, rows) = ReadItems(place, lists);
        var nested = top.Flattened.Where(field => field.Lists.Any(list => list.Items.Length > 0)).ToArray();
        var areObjects = lists.All(list => list.Items.All(item => item is Fields));
        var leading = top.Flattened.FirstOrDefault(field => field.Cells is not null);
        var name = place.Axes.Length == 0 && areObjects && leading is not null && Identifies(leading, rows) ? leading : null;
        var isLabelled = name is null && (place.Axes.Length > 0 || !areObjects || nested.Length > 0);
        var itemName = Headings.Capitalised(Headings.Singular(place.Title[^1]));
        GridColumn key = name switch
        {
            null => new(place.Axes.Length == 0 && areObjects ? $"{itemName} no." : place.Axis(0).Heading, NumberStyle.Plain),
            { Key: "name" or "label" } => new(itemName, NumberStyle.Plain),
            _ => Column(name),
        };
        object?[] Keys(int row) => [.. rows[row].List.Keys, name is null ? rows[row].Label : name.Cells![row]];

        GridColumn[] keys = [.. place.Parents, key];

        // A table of names alone says nothing if a table within it has them all.
        var isOnlyNames = name is not null && top.Flattened.Count(field => field.Cells is not null) == 1;
        if (!isOnlyNames || !nested.Any(field => field.Lists.Count(list => list.Items.Length > 0) == rows.Count))
        {
            Add(
                place.Title,
                isLabelled ? keys : place.Parents,
                isLabelled ? Keys : row => rows[row].List.Keys,
                rows.Count,
                top,
                keys.Length
            );
        }

        foreach (var field in nested.Where(own => !OnlyHeadsColumns(own)))
        {
            AddTable(
                new([.. place.Title, field.Name], field.Key, keys, labels.Of(place.Key, field.Key)),
                [
                    .. field
                        .Lists.Where(list => list.Items.Length > 0)
                        .Select(list => new Occurrence(Keys(list.Row), list.Items, list.Owner)),
                ]
            );
        }
    }

    private void Add(string[] title, GridColumn[] keys, Func<int, object?[]> keysOf, int rows, Field top, int keyCount)
    {
        var fields = top.Flattened.Where(field => field.Cells is not null).ToArray();
        tables.Add(
            new(
                title,
                [.. keys, .. fields.Select(Column)],
                Math.Min(keyCount, keys.Length + fields.Length),
                Enumerable
                    .Range(0, rows)
                    .Select(object?[] (row) => [.. keysOf(row), .. fields.Select(field => field.Cells![row])])
            )
        );
    }

    /// <summary>Where a table's lists lie in the form.</summary>
    /// <param name="Title">The names of the lists around them, and their own.</param>
    /// <param name="Key">Their key.</param>
    /// <param name="Parents">The columns that identify the item that holds one.</param>
    /// <param name="Axes">What the form says of their entries.</param>
    private sealed record Place(string[] Title, string Key, GridColumn[] Parents, ListAxis[] Axes)
    {
        public ListAxis Axis(int depth) => depth < Axes.Length ? Axes[depth] : ListAxis.Position;
    }

    /// <summary>One list, with its values in the parents' columns and the object that holds it.</summary>
    private sealed record Occurrence(object?[] Keys, object?[] Items, Fields Owner);

    private readonly record struct Row(Occurrence List, object? Label);
}
