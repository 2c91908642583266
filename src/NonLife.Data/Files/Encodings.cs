using System.Text;

namespace NonLife.Data;

/// <summary>Finds the encoding of a file of text. No byte is ever replaced by a question mark.</summary>
internal static class Encodings
{
    /// <summary>By its name or the number of its code page, if there is one.</summary>
    public static Encoding? Named(string name)
    {
        var pages = CodePagesEncodingProvider.Instance;
        try
        {
            return int.TryParse(name, out var page)
                ? pages.GetEncoding(page) ?? Encoding.GetEncoding(page)
                : pages.GetEncoding(name) ?? Encoding.GetEncoding(name);
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            return null;
        }
    }

    public static Encoding Of(ReadOnlySpan<byte> head, TableSource source)
    {
        var known = head switch
        {
            [0xff, 0xfe, 0, 0, ..] => Encoding.UTF32,
            [0xff, 0xfe, ..] => Encoding.Unicode,
            [0xfe, 0xff, ..] => Encoding.BigEndianUnicode,
            [0xef, 0xbb, 0xbf, ..] => Encoding.UTF8,
            _ when source.Options.Encoding is { } given => given,
            [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
            [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => null,
        };
        var encoding = (Encoding)(known ?? Encoding.UTF8).Clone();
        encoding.DecoderFallback = known is null ? new WesternFallback(source) : DecoderFallback.ExceptionFallback;
        return encoding;
    }

    /// <summary>Reads what is not UTF-8 as Windows-1252, so that a pipe need not be read twice.</summary>
    private sealed class WesternFallback(TableSource source) : DecoderFallback
    {
        public override int MaxCharCount => 4;

        public override DecoderFallbackBuffer CreateFallbackBuffer() => new Letters(source);
    }

    private sealed class Letters(TableSource source) : DecoderFallbackBuffer
    {
        private string letters = "";
        private int next;

        public override int Remaining => letters.Length - next;

        public override bool Fallback(byte[] bytesUnknown, int index)
        {
            if (letters == "")
            {
                source.Note("the text is not UTF-8, and is read as Windows-1252. If its letters look wrong, name its encoding.");
            }

            (letters, next) = (CodePagesEncodingProvider.Instance.GetEncoding(1252)!.GetString(bytesUnknown), 0);
            return true;
        }

        public override char GetNextChar() => next < letters.Length ? letters[next++] : '\0';

        public override bool MovePrevious() => next > 0 && --next >= 0;
    }
}
