using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;

namespace NonLife.Data;

/// <summary>Unicode's normalisation forms C and KC (Standard Annex 15).</summary>
/// <remarks>Without ICU, as in a slim container, the runtime's own leaves text as it is. This one is the same everywhere.</remarks>
internal static class UnicodeForms
{
    // A Hangul syllable is a leading consonant, a vowel and perhaps a trailing consonant, and is composed by arithmetic.
    private const int FirstSyllable = 0xAC00,
        FirstLead = 0x1100,
        FirstVowel = 0x1161,
        NoTrail = 0x11A7;
    private const int Leads = 19,
        Vowels = 21,
        Trails = 28;

    private static readonly Lazy<Properties> Known = new(Load);

    /// <summary>Form C: an accented letter is one character, however it was typed.</summary>
    public static string Composed(string text) =>
        text.AsSpan().ContainsAnyExceptInRange('\0', '\u02ff') ? Normalise(text, compatibility: false) : text;

    /// <summary>Form KC: wide digits, ligatures and every kind of fixed space become plain ones too.</summary>
    /// <remarks>Most such text is numbers with a no-break space or a currency sign, for which the table need not be loaded.</remarks>
    public static string Compatible(string text) =>
        text.All(sign => sign is < '\u00a8' or '\u202f' or '€' or '’' or '−' or (>= '\u00c0' and <= '\u0131'))
            ? text.Replace('\u00a0', ' ').Replace('\u202f', ' ')
            : Normalise(text, compatibility: true);

    private static string Normalise(string text, bool compatibility)
    {
        List<int> points = [];
        foreach (var rune in text.EnumerateRunes())
        {
            Decompose(rune.Value, compatibility, points);
        }

        // Marks on one letter are put in the order of their classes.
        for (var start = 0; start < points.Count; start++)
        {
            var end = points.FindIndex(start, point => ClassOf(point) == 0) is >= 0 and var letter ? letter : points.Count;
            if (end - start > 1)
            {
                points[start..end].OrderBy(ClassOf).ToArray().CopyTo(CollectionsMarshal.AsSpan(points)[start..]);
            }

            start = end;
        }

        return string.Concat(Compose(points).Select(char.ConvertFromUtf32));
    }

    private static int ClassOf(int point) => Known.Value.Classes.GetValueOrDefault(point);

    private static void Decompose(int point, bool compatibility, List<int> points)
    {
        if (Known.Value.Decompositions.TryGetValue(point, out var own) && (own.IsCanonical || compatibility))
        {
            Array.ForEach(own.Parts, part => Decompose(part, compatibility, points));
        }
        else
        {
            points.Add(point);
        }
    }

    /// <summary>A mark joins the last letter, unless a mark of its own class or a higher one stands between them.</summary>
    private static List<int> Compose(List<int> points)
    {
        var (composed, letter) = (new List<int>(points.Count), -1);
        foreach (var point in points)
        {
            var reaches = letter >= 0 && (letter == composed.Count - 1 || ClassOf(composed[^1]) < ClassOf(point));
            if (reaches && Joined(composed[letter], point) is { } joined)
            {
                composed[letter] = joined;
                continue;
            }

            letter = ClassOf(point) == 0 ? composed.Count : letter;
            composed.Add(point);
        }

        return composed;
    }

    private static int? Joined(int first, int second)
    {
        var (lead, vowel, syllable, trail) = (first - FirstLead, second - FirstVowel, first - FirstSyllable, second - NoTrail);
        if (lead is >= 0 and < Leads && vowel is >= 0 and < Vowels)
        {
            return FirstSyllable + (lead * Vowels + vowel) * Trails;
        }

        if (syllable is >= 0 and < Leads * Vowels * Trails && syllable % Trails == 0 && trail is > 0 and < Trails)
        {
            return first + trail;
        }

        return Known.Value.Compositions.TryGetValue((first, second), out var joined) ? joined : null;
    }

    private static Properties Load()
    {
        static int Number(string digits) => int.Parse(digits, NumberStyles.HexNumber, CultureInfo.InvariantCulture);

        Properties known = new([], [], []);
        using var lines = new StreamReader(
            typeof(UnicodeForms).Assembly.GetManifestResourceStream("UnicodeForms.txt")!,
            Encoding.ASCII
        );
        while (lines.ReadLine() is { } line)
        {
            if (line.Split(' ') is [not "#" and var code, var combiningClass, var sign, .. var rest])
            {
                var (point, parts) = (Number(code), Array.ConvertAll(rest, Number));
                known.Classes[point] = Number(combiningClass);
                if (sign != "-")
                {
                    known.Decompositions[point] = (parts, sign != "~");
                }

                if (sign == "=")
                {
                    known.Compositions[(parts[0], parts[1])] = point;
                }
            }
        }

        return known;
    }

    private sealed record Properties(
        Dictionary<int, int> Classes,
        Dictionary<int, (int[] Parts, bool IsCanonical)> Decompositions,
        Dictionary<(int, int), int> Compositions
    );
}
