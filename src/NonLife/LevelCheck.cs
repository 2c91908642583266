using NonLife.Data;

namespace NonLife;

/// <summary>Finds levels of a category that are probably one level, typed in two ways.</summary>
internal static class LevelCheck
{
    public static IEnumerable<ModelWarning> Warnings(string column, IEnumerable<string> levels) =>
        (HasTwins(levels) ? levels : [])
            .GroupBy(Fold)
            .Where(spellings => spellings.Count() > 1)
            .Take(1)
            .Select(spellings => new ModelWarning(
                WarningKind.DoubtfulInput,
                $"In {Wording.Quote(column)}, {string.Join(" and ", spellings.Take(3).Select(Wording.Quote))} count as different "
                    + "levels. If they are one, spell them alike."
            ));

    /// <summary>A column of identifiers has many levels and seldom twins, and grouping them all would make a list for each.</summary>
    private static bool HasTwins(IEnumerable<string> levels) =>
        new HashSet<string>(levels.Count()) is var seen && !levels.All(level => seen.Add(Fold(level)));

    private static string Fold(string level) =>
        (
            level.AsSpan().ContainsAnyExceptInRange('!', '~')
                ? string.Concat(UnicodeForms.Compatible(level).Where(c => !char.IsWhiteSpace(c) && !char.IsControl(c)))
                : level
        )
            .TrimEnd('.')
            .TrimStart('0')
            .ToUpperInvariant();
}
