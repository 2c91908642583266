using System.Text;
using nietras.SeparatedValues;

namespace NonLife.Data;

/// <summary>Writes results as comma-separated text that a spreadsheet opens safely.</summary>
internal static class CsvWriter
{
    /// <summary>Numbers have full precision, and null or an infinite number is an empty cell.</summary>
    public static void Write(TextWriter text, IEnumerable<string> header, IEnumerable<IEnumerable<object?>> rows)
    {
        text.NewLine = "\n";
        using var writer = new Sep(',')
            .Writer(options => options with { WriteHeader = false, Escape = true })
            .To(text, leaveOpen: true);
        foreach (var cells in rows.Prepend(header))
        {
            using var row = writer.NewRow();
            var k = 0;
            foreach (var cell in cells)
            {
                row[k++]
                    .Set(
                        cell switch
                        {
                            string words => Inert(words),
                            double number when !double.IsFinite(number) => "",
                            _ => Cells.Format(cell),
                        }
                    );
            }
        }
    }

    /// <summary>A spreadsheet runs a cell that begins like a formula, unless an apostrophe comes first.</summary>
    private static string Inert(string text) =>
        text.TrimStart() is ['=' or '+' or '-' or '@', ..] && !Cells.TryNumber(Encoding.UTF8.GetBytes(text), out _)
            ? "'" + text
            : text;
}
