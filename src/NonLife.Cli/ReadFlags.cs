using System.CommandLine;
using System.Text;
using NonLife.Data;

namespace NonLife.Cli;

/// <summary>The flags that settle how tables are read. They bear on all the tables of a command.</summary>
internal sealed class ReadFlags
{
    private readonly Flag<string?> sheet = Flag.Text(
        "--sheet",
        "NAME|N",
        "A workbook's sheet, or a zip archive's file. FILE#SHEET names it for one file alone."
    );
    private readonly Flag<int?> headerLine = Flag.Optional(
        "--header-line",
        "N",
        "The line that names the columns.",
        Values.Whole
    );
    private readonly Flag<Encoding?> encoding = Flag.Create<Encoding?>(
        "--encoding",
        "NAME",
        "The encoding of text, such as windows-1251.",
        text =>
            Encodings.Named(text) ?? throw Values.Problem(text, "is no encoding. Write a name such as utf-8 or windows-1250."),
        null
    );
    private readonly Flag<char?> separator = Flag.Optional("--separator", "SIGN|tab", "What separates the cells of text.", text =>
        text switch
        {
            "tab" or "\\t" => '\t',
            [var sign] => sign,
            _ => throw Values.Problem(text, "is neither one character nor 'tab'."),
        }
    );
    private readonly Flag<DecimalMark?> decimalMark = Flag.Choice<DecimalMark>(
        "--decimal-mark",
        "Settles numbers such as 1,234."
    );
    private readonly Flag<DateOrder?> dateOrder = Flag.Choice<DateOrder>("--date-order", "Settles dates such as 03/04/2021.");
    private readonly Flag<string?> timeZone = Flag.Text(
        "--time-zone",
        "ZONE",
        "The zone of a Parquet file's timestamps, such as Europe/Berlin. Default: its own."
    );
    private readonly Flag<Totals?> totals = Flag.Choice<Totals>("--totals", "What becomes of a totals row. Default: refuse.");

    public Flag[] All => [sheet, headerLine, encoding, separator, decimalMark, dateOrder, timeZone, totals];

    public ReadOptions Read(ParseResult arguments, NoteList notes) =>
        new()
        {
            Sheet = sheet.Read(arguments),
            HeaderLine = headerLine.Read(arguments),
            Encoding = encoding.Read(arguments),
            Separator = separator.Read(arguments),
            DecimalMark = decimalMark.Read(arguments),
            DateOrder = dateOrder.Read(arguments),
            TimeZone = timeZone.Read(arguments),
            Totals = totals.Read(arguments) ?? default,
            Notes = notes,
        };
}
