using System.Globalization;

namespace NonLife.Data;

/// <summary>The small pieces that messages are made of.</summary>
internal static class Wording
{
    private const int LongestQuote = 60;

    /// <summary>A user's text on one line, with nothing in it that a terminal would act on.</summary>
    public static string Printable(string text) =>
        text.AsSpan().ContainsAnyExceptInRange(' ', '~')
            ? string.Concat(text.Select(c => char.IsControl(c) || IsDirectional(c) ? $"\\u{(int)c:x4}" : c.ToString()))
            : text;

    public static string Quote(string text) => $"'{Printable(text.Length > LongestQuote ? text[..LongestQuote] + "..." : text)}'";

    public static string Count(double count, string noun) =>
        string.Create(CultureInfo.InvariantCulture, $"{count:#,0.##} {noun}{(count == 1 ? "" : "s")}");

    /// <summary>Up to the given number of candidates, quoted, with the closest to the name first.</summary>
    public static string Nearest(string name, IEnumerable<string> candidates, int most = 4) =>
        string.Join(
            ", ",
            candidates
                .OrderBy(candidate => Distance(name.ToUpperInvariant(), candidate.ToUpperInvariant()))
                .Take(most)
                .Select(Quote)
        );

    private static bool IsDirectional(char c) => c is (>= '\u2028' and <= '\u202e') or (>= '\u2066' and <= '\u2069');

    /// <summary>Levenshtein's distance as a share of the longer text, halved when one text holds the other.</summary>
    private static double Distance(string left, string right)
    {
        (left, right) = (left[..Math.Min(left.Length, LongestQuote)], right[..Math.Min(right.Length, LongestQuote)]);
        var costs = Enumerable.Range(0, right.Length + 1).ToArray();
        foreach (var letter in left)
        {
            var diagonal = costs[0]++;
            for (var k = 1; k <= right.Length; k++)
            {
                (diagonal, costs[k]) = (
                    costs[k],
                    Math.Min(Math.Min(costs[k], costs[k - 1]) + 1, diagonal + (letter == right[k - 1] ? 0 : 1))
                );
            }
        }

        var isPart = left.Contains(right, StringComparison.Ordinal) || right.Contains(left, StringComparison.Ordinal);
        return costs[^1] / (1.0 + Math.Max(left.Length, right.Length)) * (isPart ? 0.5 : 1);
    }
}
