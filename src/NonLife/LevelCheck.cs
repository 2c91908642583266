using System.Text;
using NonLife.Data;

namespace NonLife;

/// <summary>Finds levels of a category that are probably one level, typed in two ways.</summary>
internal static class LevelCheck
{
    public static IEnumerable<ModelWarning> Warnings(string column, IEnumerable<string> levels) =>
        levels
            .GroupBy(Fold)
            .Where(spellings => spellings.Count() > 1)
            .Take(1)
            .Select(spellings => new ModelWarning(
                WarningKind.DoubtfulInput,
                $"In {Wording.Quote(column)}, {string.Join(" and ", spellings.Take(3).Select(Wording.Quote))} count as different "
                    + "levels. If they are one, spell them alike."
            ));

    private static string Fold(string level) =>
        string.Concat(Cells.Normalise(level, NormalizationForm.FormKC).Where(c => !char.IsWhiteSpace(c) && !char.IsControl(c)))
            .TrimEnd('.')
            .TrimStart('0')
            .ToUpperInvariant();
}
