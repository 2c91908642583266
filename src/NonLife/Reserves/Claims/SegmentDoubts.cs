using NonLife.Data;
using NonLife.Summaries;

namespace NonLife.Reserves;

/// <summary>Case reserves are run off alike in every segment. This names the segments whose own have turned out otherwise.</summary>
internal static class SegmentDoubts
{
    private const int MostNamed = 3;

    public static IEnumerable<ModelWarning> Of(ReservedBook book, string? column)
    {
        if (column is null || book.Reserve.Outlook.CaseOutcomes()?.Value is not { } outcomes)
        {
            return [];
        }

        IEnumerable<ModelWarning> Doubt(string name, int[] claims)
        {
            var (actual, expected) = (claims.Sum(claim => outcomes[claim].Item1), claims.Sum(claim => outcomes[claim].Item2));
            var error = Math.Sqrt(claims.Sum(claim => Math.Pow(outcomes[claim].Item1 - outcomes[claim].Item2, 2)));

            // The limit is wide, since every segment is tested and claims' sizes are skewed.
            return Math.Abs(actual - expected) > Math.Max(4 * error, 0.25 * Math.Abs(expected))
                ?
                [
                    new(
                        WarningKind.PoorFit,
                        $"The case reserves of {Wording.Quote(name)} have come to {Show.Figure(actual)}, where the run-off of all the segments expects {Show.Figure(expected)}. "
                            + $"So its reserve is too {(actual < expected ? "high" : "low")}. Reserve it apart, or leave out --incurred."
                    ),
                ]
                : [];
        }

        var levels = Categories.Read(book.Rows.Claims, column);
        return levels.Levels.Zip(levels.RowsByLevel(), Doubt).SelectMany(doubts => doubts).Take(MostNamed);
    }
}
