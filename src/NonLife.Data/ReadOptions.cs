using System.Text;

namespace NonLife.Data;

/// <summary>What stands between a number's whole part and its fraction. The other mark may separate thousands.</summary>
public enum DecimalMark
{
    /// <summary>1,234.5</summary>
    Point,

    /// <summary>1.234,5</summary>
    Comma,
}

/// <summary>The order of a date that is written in digits, and does not begin with a year of four.</summary>
public enum DateOrder
{
    /// <summary>31/03/2024</summary>
    DayFirst,

    /// <summary>03/31/2024</summary>
    MonthFirst,

    /// <summary>24/03/31</summary>
    YearFirst,
}

/// <summary>What becomes of a row that seems to be the total of others.</summary>
public enum Totals
{
    /// <summary>It is an error that names the row.</summary>
    Refuse,

    /// <summary>It is left out, with a note.</summary>
    Drop,

    /// <summary>It is a row like any other.</summary>
    Keep,
}

/// <summary>Settles what a file leaves open. Where the file cannot tell, the error names the option that is needed.</summary>
public sealed record ReadOptions
{
    /// <summary>A workbook's sheet, by its name or its number from 1; or one of a zip archive's files, by its name.</summary>
    public string? Sheet { get; init; }

    /// <summary>The line of the file, or the row of the sheet, that names the columns. It counts from 1.</summary>
    public int? HeaderLine { get; init; }

    /// <summary>The encoding of text without a byte-order mark. By default it is UTF-8, or else Windows-1252.</summary>
    public Encoding? Encoding { get; init; }

    /// <summary>What separates the cells of text.</summary>
    public char? Separator { get; init; }

    /// <summary>The decimal mark of numbers that are written as text.</summary>
    public DecimalMark? DecimalMark { get; init; }

    /// <summary>The order of dates that are written as text.</summary>
    public DateOrder? DateOrder { get; init; }

    /// <summary>The zone in which a Parquet file's instants have their days, such as <c>Europe/Berlin</c> or <c>+01:00</c>. Null takes the file's own.</summary>
    public string? TimeZone { get; init; }

    /// <summary>What becomes of totals rows.</summary>
    public Totals Totals { get; init; }

    /// <summary>Whether the table is a triangle as in a sheet: its header may be numbers, and its rows may end early.</summary>
    public bool IsTriangle { get; init; }

    /// <summary>The most threads that parse the table and read its cells, also within a job. The result does not depend on it.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>Gathers the notes of all the files that one job reads.</summary>
    internal NoteList? Notes { get; init; }

    /// <summary>Gathers the rows that one job leaves out as invalid, from all its tables.</summary>
    internal List<InvalidRows>? LeftOut { get; init; }

    /// <summary>Whether the files outlast their tables, so that a Parquet column can stay on disk until it is used.</summary>
    internal bool FilesStay { get; init; }

    /// <summary>As a record prints itself, but with the encoding's name.</summary>
    public override string ToString() =>
        $"ReadOptions {{ Sheet = {Sheet}, HeaderLine = {HeaderLine}, Encoding = {Encoding?.WebName}, Separator = {Separator}, DecimalMark = {DecimalMark}, "
        + $"DateOrder = {DateOrder}, TimeZone = {TimeZone}, Totals = {Totals}, IsTriangle = {IsTriangle}, Threads = {Threads} }}";
}
