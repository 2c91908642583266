namespace NonLife.Data;

/// <summary>Tells when two spellings name one column.</summary>
internal static class ColumnName
{
    /// <summary>Compares by <see cref="Matches"/>.</summary>
    public static IEqualityComparer<string> Comparer { get; } =
        EqualityComparer<string>.Create(
            (left, right) => left is null || right is null ? left == right : Matches(left, right),
            name => Joined(name).GetHashCode(StringComparison.OrdinalIgnoreCase)
        );

    /// <summary>Whether they differ only in case and in how their words are parted, as <c>StartDate</c> and <c>start_date</c> do.</summary>
    public static bool Matches(string column, string name) =>
        string.Equals(Joined(column), Joined(name), StringComparison.OrdinalIgnoreCase);

    /// <summary>Whether they differ only in case, or by a space for an underscore. Such a match comes before any other.</summary>
    public static bool MatchesClosely(string column, string name) =>
        string.Equals(Underscored(column), Underscored(name), StringComparison.OrdinalIgnoreCase);

    /// <summary>The name from each place where a word begins: after a sign, or at a capital that follows a small letter.</summary>
    public static IEnumerable<string> FromEachWord(string name) =>
        Enumerable
            .Range(0, name.Length)
            .Where(k => k == 0 || name[k - 1] is ' ' or '_' or '-' or '.' || (char.IsLower(name[k - 1]) && char.IsUpper(name[k])))
            .Select(k => name[k..]);

    private static string Underscored(string name) =>
        name.AsSpan().ContainsAnyExceptInRange('!', '~')
            ? string.Join('_', UnicodeForms.Compatible(name).Split(default(char[]), StringSplitOptions.RemoveEmptyEntries))
            : name;

    /// <summary>An underscore stays at either end, and between digits: <c>age_1_5</c> is not <c>age_15</c>.</summary>
    private static string Joined(string name)
    {
        var text = Underscored(name);
        bool IsGap(char sign, int k) =>
            sign == '_' && k > 0 && k < text.Length - 1 && !(char.IsDigit(text[k - 1]) && char.IsDigit(text[k + 1]));
        return text.Contains('_', StringComparison.Ordinal) ? string.Concat(text.Where((sign, k) => !IsGap(sign, k))) : text;
    }
}
