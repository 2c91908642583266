using System.Text.RegularExpressions;

namespace NonLife.Reports.Workbooks;

/// <summary>Fits any text into cells, so that a spreadsheet shows what the user wrote.</summary>
internal static partial class CellText
{
    /// <summary>Excel's 32,767, less one so that a surrogate pair at the end of a piece can stay whole.</summary>
    private const int PieceLength = 32_766;

    /// <summary>How many cells text of this length takes.</summary>
    public static int Pieces(int length) => Math.Max(1, (length + PieceLength - 1) / PieceLength);

    /// <summary>The text of one of those cells, or null beyond its end.</summary>
    public static string? Piece(string text, int piece)
    {
        int Cut(long place) =>
            place >= text.Length ? text.Length : (int)place + (place > 0 && char.IsSurrogatePair(text, (int)place - 1) ? 1 : 0);

        var (start, end) = (Cut((long)piece * PieceLength), Cut((piece + 1L) * PieceLength));
        return start < end ? text[start..end] : null;
    }

    /// <summary>About how many lines the text takes, wrapped at spaces in a column of this width.</summary>
    public static int Lines(string text, int width) =>
        text.Split('\n')
            .Sum(paragraph =>
            {
                var (lines, used) = (1, -1);
                foreach (var word in paragraph.Split(' '))
                {
                    (lines, used) =
                        used < 0 || used + 1 + word.Length <= width ? (lines, used + 1 + word.Length) : (lines + 1, word.Length);
                    while (used > width)
                    {
                        (lines, used) = (lines + 1, used - width);
                    }
                }

                return lines;
            });

    /// <summary>
    /// What XML cannot hold is written as _xHHHH_ (ECMA-376, ST_Xstring), and so is the underscore of text that looks like such an escape.
    /// The library would drop the first without a word, and leave the second to be read as another character.
    /// </summary>
    public static string Escaped(string text) => Unwritable().Replace(text, found => $"_x{(int)found.ValueSpan[0]:X4}_");

    [GeneratedRegex(
        @"[\x00-\x08\x0B-\x1F\uFFFE\uFFFF]|[\uD800-\uDBFF](?![\uDC00-\uDFFF])|(?<![\uD800-\uDBFF])[\uDC00-\uDFFF]|_(?=[xX][0-9A-Fa-f]{1,4}[^ -^`-~])"
    )]
    private static partial Regex Unwritable();
}
