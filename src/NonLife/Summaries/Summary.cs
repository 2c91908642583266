using System.Text;
using NonLife.Data;

namespace NonLife.Summaries;

/// <summary>A titled table. One without a header is a list of facts, each a name and a value.</summary>
internal sealed record Section(
    string Title,
    IReadOnlyList<string> Header,
    IEnumerable<IReadOnlyList<string>> Rows,
    string? Note = null
)
{
    private const int MostRows = 60;

    /// <summary>A table with a row for each item. A column whose cells are all null is left out.</summary>
    public static Section Of<T>(
        string title,
        IEnumerable<T> items,
        IEnumerable<(string Heading, Func<T, string?> Cell)> columns,
        string? note = null
    )
    {
        var shown = items.Take(MostRows).ToArray();
        var used = columns.Where(column => shown.Any(item => column.Cell(item) is not null)).ToArray();
        var more = items.Count() - shown.Length;
        return new(
            title,
            [.. used.Select(column => column.Heading)],
            [.. shown.Select(item => used.Select(column => column.Cell(item) ?? Show.Nothing).ToArray())],
            more > 0 ? $"{Wording.Count(more, "more row")} not shown. {note}".TrimEnd() : note
        );
    }

    /// <summary>A table with a column for each item. A row whose cells are all null is left out.</summary>
    public static Section Across<T>(
        string title,
        IReadOnlyList<T> items,
        Func<T, string> heading,
        IEnumerable<(string Name, Func<T, string?> Cell)> rows,
        string? note = null
    ) =>
        new(
            title,
            ["", .. items.Select(heading)],
            [
                .. rows.Where(row => items.Any(item => row.Cell(item) is not null))
                    .Select(IReadOnlyList<string> (row) => [row.Name, .. items.Select(item => row.Cell(item) ?? Show.Nothing)]),
            ],
            note
        );

    /// <summary>A list of facts. One whose value is null is left out.</summary>
    public static Section Facts(string title, params IEnumerable<(string Name, string? Value)> facts) =>
        new(title, [], [.. facts.Where(fact => fact.Value is not null).Select(fact => new[] { fact.Name, fact.Value! })]);
}

/// <summary>A result in words and tables, the same on a terminal and in a report.</summary>
internal sealed record Summary(string Title, IReadOnlyList<Section> AllSections, IReadOnlyList<ModelWarning> Warnings)
{
    private const int Width = 110;

    public IEnumerable<Section> Sections => AllSections.Where(section => section.Rows.Any());

    public override string ToString()
    {
        var text = new StringBuilder().Append(Wording.Printable(Title)).Append('\n');
        foreach (var section in Sections)
        {
            text.Append('\n').Append(Wording.Printable(section.Title)).Append('\n');
            AppendTable(text, section);
            AppendWrapped(text, "  ", section.Note ?? "");
        }

        text.Append(Warnings.Count > 0 ? "\nWarnings\n" : "");
        foreach (var warning in Warnings)
        {
            AppendWrapped(text, "  - ", warning.Message);
        }

        return text.ToString();
    }

    private static void AppendTable(StringBuilder text, Section section)
    {
        var hasHeader = section.Header.Count > 0;
        var rows = (hasHeader ? section.Rows.Prepend(section.Header) : section.Rows)
            .Select(row => row.Select(Wording.Printable).ToArray())
            .ToArray();
        var widths = rows[0].Select((_, k) => rows.Max(row => row[k].Length)).ToArray();
        foreach (var row in rows)
        {
            var cells = row.Select((cell, k) => hasHeader && k > 0 ? cell.PadLeft(widths[k]) : cell.PadRight(widths[k]));
            text.Append("  ").Append(string.Join("  ", cells).TrimEnd()).Append('\n');
        }
    }

    private static void AppendWrapped(StringBuilder text, string lead, string paragraph)
    {
        var used = 0;
        foreach (var word in Wording.Printable(paragraph).Split(' ', StringSplitOptions.RemoveEmptyEntries))
        {
            var isNewLine = used == 0 || used + 1 + word.Length > Width;
            text.Append(
                    used == 0 ? lead
                    : isNewLine ? "\n" + new string(' ', lead.Length)
                    : " "
                )
                .Append(word);
            used = (isNewLine ? lead.Length : used + 1) + word.Length;
        }

        text.Append(used > 0 ? "\n" : "");
    }
}
