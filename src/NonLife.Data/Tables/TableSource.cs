using System.Globalization;
using NonLife.Numerics;

namespace NonLife.Data;

/// <summary>Where a table came from, and how it is to be read.</summary>
/// <param name="Name">The file's path, or a word for the table.</param>
/// <param name="Options">What the user has settled.</param>
internal sealed record TableSource(string Name, ReadOptions Options)
{
    public const string Unnamed = "The table";

    public NoteList Notes { get; init; } = Options.Notes ?? new();

    /// <summary>Is the same for every selection of one table's rows, and for no other table.</summary>
    public object Identity { get; } = new();

    /// <summary>The columns that were left out, each with its type.</summary>
    public IReadOnlyList<(string Name, string Type)> Unreadable { get; init; } = [];

    /// <summary>The rows that the present job has left out as invalid.</summary>
    public IReadOnlyList<InvalidRows> LeftOut { get; init; } = [];

    /// <summary>Whether it is a workbook in the 1904 date system.</summary>
    public bool CountsDaysFrom1904 { get; init; }

    /// <summary>The line on which each row begins, if the source has lines.</summary>
    public IReadOnlyList<int>? Lines { get; init; }

    /// <summary>What separates the cells, if anything.</summary>
    public char? Separator { get; init; }

    /// <summary>Whether it is a sheet, where a number that was left as text is probably in a foreign style.</summary>
    public bool IsSheet { get; init; }

    /// <summary>Whether it is the one row of a quote, whose errors have no rows to number or to count.</summary>
    public bool IsOneRow { get; init; }

    /// <summary>What may explain a column that is not there, with the option that would mend it.</summary>
    public (string Text, string Setting)? Doubt { get; init; }

    /// <summary>The source, and the row counted from 1 with its line.</summary>
    public string Place(int sourceRow) =>
        IsOneRow
            ? Name
            : string.Create(
                CultureInfo.InvariantCulture,
                $"{Wording.Printable(Name)}, row {sourceRow + 1}{(Lines is null ? "" : $" (line {Lines[sourceRow]})")}"
            );

    /// <summary>How work on the table's cells runs.</summary>
    public Execution Execution => new(Options.Threads, default, ExecutionModule.sequential.Progress);

    public void Note(string text) => Notes.Add($"{Wording.Printable(Name)}: {text}");

    /// <summary>A note that counts rows. It replaces an earlier one on its topic.</summary>
    public void Note(string topic, string text) => Notes.Add($"{Wording.Printable(Name)}: {text}", $"{Name}\n{topic}");

    /// <summary>Withdraws those notes, for a job that reads again with fewer rows.</summary>
    public void ForgetCounts() => Notes.Forget($"{Name}\n");

    public InputException Error(string problem, string? column = null, string? setting = null) =>
        new($"{Wording.Printable(Name)}: {problem}") { Column = column, Setting = setting };

    public InputException Error(int sourceRow, string? column, string problem, string? setting = null, string? value = null) =>
        new($"{Place(sourceRow)}{(column is null ? "" : $", column {Wording.Quote(column)}")}: {problem}")
        {
            Row = sourceRow + 1,
            Rows = [sourceRow + 1],
            Column = column,
            Value = value,
            Setting = setting,
        };

    /// <summary>An error that quotes the cell, and goes on with the problem.</summary>
    public InputException Refuse(int sourceRow, Column column, string problem, string? setting = null) =>
        Error(sourceRow, column.Name, $"{Wording.Quote(column.Text(sourceRow))} {problem}", setting, column.Text(sourceRow));
}
