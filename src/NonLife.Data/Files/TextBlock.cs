using System.Buffers;

namespace NonLife.Data;

/// <summary>Whole rows of delimited text, which can be parsed apart from the rest. It can be read once.</summary>
internal sealed class TextBlock(char[] letters, int length, int firstLine) : TextReader
{
    private const int UsualLength = 1 << 18;
    private int position;

    public int FirstLine => firstLine;

    /// <summary>Cuts the text at line ends that lie outside quotation marks.</summary>
    public static IEnumerable<TextBlock> Cut(TextReader text, TableSource source)
    {
        var (buffer, used, line) = (ArrayPool<char>.Shared.Rent(UsualLength), 0, 1);
        while ((used += text.ReadBlock(buffer.AsSpan(used))) == buffer.Length)
        {
            var end = LastRowEnd(buffer);
            if (used - end >= Limits.RowLength)
            {
                throw source.Error(
                    Limits.Passed($"the row on line {line} has", Limits.RowLength, "character")
                        + " Look for a quotation mark that is never closed."
                );
            }

            var next = ArrayPool<char>.Shared.Rent(Math.Max(UsualLength, 2 * (used - end)));
            buffer.AsSpan(end).CopyTo(next);
            var lines = LinesOf(buffer.AsSpan(0, end));
            yield return new(buffer, end, line);
            (buffer, used, line) = (next, used - end, line + lines);
        }

        yield return new(buffer, used, line);
    }

    /// <summary>The same text, to be read again.</summary>
    public TextBlock Rewound() => new(letters, length, firstLine);

    /// <summary>Gives the buffer back. No reading may follow.</summary>
    public void Release() => ArrayPool<char>.Shared.Return(letters);

    public override int Read(Span<char> buffer)
    {
        var count = Math.Min(buffer.Length, length - position);
        letters.AsSpan(position, count).CopyTo(buffer);
        position += count;
        return count;
    }

    private static int LinesOf(ReadOnlySpan<char> text) =>
        text.Count('\n') + (text.Contains('\r') ? text.Count('\r') - text.Count("\r\n") : 0);

    /// <summary>The last character is left over, since a line feed may follow it.</summary>
    private static int LastRowEnd(ReadOnlySpan<char> text)
    {
        var (end, quotes) = (text.Length - 1, text[..^1].Count('"'));
        while (text[..end].LastIndexOfAny('\r', '\n') is >= 0 and var place)
        {
            quotes -= text[place..end].Count('"');
            if (quotes % 2 == 0 && text[place..] is not ['\r', '\n', ..])
            {
                return place + 1;
            }

            end = place;
        }

        return 0;
    }
}
