using NonLife.Data;

namespace NonLife;

/// <summary>Finds a column that was probably meant as an optional one, under another name.</summary>
internal static class ColumnCheck
{
    /// <summary>A column with a word that begins with one of the stems.</summary>
    public static string? Resembling(Table table, params string[] stems) => AllResembling(table, stems).FirstOrDefault();

    public static IEnumerable<string> AllResembling(Table table, params string[] stems) =>
        table.ColumnNames.Where(name =>
            ColumnName
                .FromEachWord(name)
                .Any(word => stems.Any(stem => word.StartsWith(stem, StringComparison.OrdinalIgnoreCase)))
        );

    public static IEnumerable<ModelWarning> Unread(Table table, string optional, params string[] stems) =>
        !table.Has(optional) && Resembling(table, stems) is { } other
            ?
            [
                new(
                    WarningKind.DoubtfulInput,
                    $"The column {Wording.Quote(other)} is not read. If it is meant as {Wording.Quote(optional)}, name it so."
                ),
            ]
            : [];
}
