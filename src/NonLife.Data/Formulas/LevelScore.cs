using System.Text;

namespace NonLife.Data;

/// <summary>A random factor as one numeric column: each level's credibility estimate of its effect on a response. A new level has 0.</summary>
/// <param name="Factor">The random factor.</param>
/// <param name="Name">The column's name, and its key in a saved design.</param>
/// <param name="Effects">Each level's score.</param>
internal sealed record LevelScore(Variable Factor, string Name, double[] Effects)
{
    /// <summary>
    /// While a model is fitted, the factor's column and each source row's score without its own response, or NaN for a row that is not fitted.
    /// A score that knew the response would earn a coefficient which undoes the shrinking.
    /// </summary>
    public (Column Column, double[] BySourceRow)? LeftOut { get; init; }

    public static string NameOf(Variable factor, string response) => $"{factor.Key} for {response}";

    /// <summary>The scores among a saved design's entries.</summary>
    public static IEnumerable<LevelScore> Restore(Variable factor, IReadOnlyDictionary<string, IReadOnlyList<string>> saved) =>
        saved
            .Where(entry => entry.Key.StartsWith(NameOf(factor, ""), StringComparison.Ordinal))
            .Select(entry =>
                entry.Value?.Select(Parse).ToArray() is { } effects
                && effects.Length == saved.GetValueOrDefault(factor.Key)?.Count
                && effects.All(double.IsFinite)
                    ? new LevelScore(factor, entry.Key, effects)
                    : throw new InputException($"It is damaged: {Wording.Quote(entry.Key)} should have a number for each level.")
            );

    public double[] Values(Table table, string[] levels)
    {
        var codes = FormulaLevels.Codes(Factor, levels, table);
        var own = LeftOut is var (column, scores) && column == table.Find(Factor.Column) ? scores : [];
        return table.Source.Execution.MapRows(codes.Length, row => table.SourceRows[row] is var place
            && place < own.Length
            && !double.IsNaN(own[place])
                ? own[place]
            : codes[row] < 0 ? 0
            : Effects[codes[row]]);
    }

    private static double Parse(string? text) =>
        Cells.TryNumber(Encoding.UTF8.GetBytes(text ?? ""), out var value) ? value : double.NaN;
}
