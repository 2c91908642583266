using System.Globalization;

namespace NonLife.Data;

/// <summary>Where a table came from, for messages.</summary>
/// <param name="Name">The file's path, or a word for the table.</param>
/// <param name="Lines">The line on which each row begins, if the source has lines.</param>
/// <param name="Separator">What separates the cells, if anything.</param>
internal sealed record TableSource(string Name, IReadOnlyList<int>? Lines = null, char? Separator = null)
{
    public const string Unnamed = "The table";

    /// <summary>The source, and the row counted from 1 with its line.</summary>
    public string Place(int sourceRow) =>
        string.Create(
            CultureInfo.InvariantCulture,
            $"{Wording.Printable(Name)}, row {sourceRow + 1}{(Lines is null ? "" : $" (line {Lines[sourceRow]})")}"
        );

    public InputException Error(string problem, string? column = null, string? setting = null) =>
        new($"{Wording.Printable(Name)}: {problem}") { Column = column, Setting = setting };
}
