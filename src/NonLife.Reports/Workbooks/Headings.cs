using System.Text.RegularExpressions;

namespace NonLife.Reports.Workbooks;

/// <summary>Turns keys into words.</summary>
internal static partial class Headings
{
    /// <summary>The terms that are not written as plain lower-case words.</summary>
    private static readonly Dictionary<string, string> Spellings = new[]
    {
        "AIC",
        "BIC",
        "IBNR",
        "Anderson-Darling",
        "Bornhuetter-Ferguson",
        "Box-Cox",
        "Cape Cod",
        "chi-square",
        "Gini",
        "Kaplan-Meier",
        "Kolmogorov-Smirnov",
        "log-likelihood",
        "Mack",
        "non-randomised",
        "p-value",
        "PIT",
    }
        .Select(term => (term.Replace('-', ' ').ToLowerInvariant(), term))
        .Append(("dvine", "D-vine"))
        .ToDictionary();

    /// <summary>A key as a heading: "ibnrRatio" is "IBNR ratio".</summary>
    public static string Of(string key) => Capitalised(Words(key));

    /// <summary>The same within a sentence.</summary>
    public static string Words(string key) => Spelt(WordBreak().Replace(key, " ").ToLowerInvariant());

    /// <summary>A column of the row-level results, such as "expected_loss". It may hold a user's name for a risk, so no case is lowered.</summary>
    public static string OfColumn(string name) => Capitalised(Spelt(name.Replace('_', ' ')));

    public static string Capitalised(string words) =>
        words is [var first, ..] && !words.StartsWith("p-", StringComparison.Ordinal)
            ? char.ToUpperInvariant(first) + words[1..]
            : words;

    /// <summary>One item of a list with this name.</summary>
    public static string Singular(string words) =>
        words switch
        {
            [.. var stem, 'i', 'e', 's'] => stem + "y",
            [.., 's', 's', 'e', 's'] => words[..^2],
            [.. var stem, 's'] when stem is not [.., 's'] => stem,
            _ => words,
        };

    private static string Spelt(string words) =>
        Spellings
            .Aggregate($" {words} ", (text, term) => text.Replace($" {term.Key} ", $" {term.Value} ", StringComparison.Ordinal))
            .Trim();

    [GeneratedRegex("(?<=[a-z0-9])(?=[A-Z])")]
    private static partial Regex WordBreak();
}
