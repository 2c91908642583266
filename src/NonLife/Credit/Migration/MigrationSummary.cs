using NonLife.Data;
using NonLife.Summaries;

namespace NonLife.Credit;

/// <summary>A rating history's migration in tables.</summary>
internal static class MigrationSummary
{
    public static Summary Of(MigrationResult result) =>
        new(
            $"One-year migration of {Wording.Count(result.Ratings.Count - 1, "rating")}, by {(result.Years is null ? "cohorts" : "durations")}, "
                + $"from {Wording.Count(result.Counts.Sum(row => row[^1]), "default")} among {Wording.Count(result.Obligors, "obligor")}",
            [Defaults(result), result.Matrix.Percentages("Transition matrix, in per cent"), Counts(result), Facts(result)],
            result.Warnings
        );

    private static Section Defaults(MigrationResult result)
    {
        var rows = result.Matrix.Rows;
        return Section.Of<int>(
            "Probability of default within a year",
            Enumerable.Range(0, result.Ratings.Count - 1),
            [
                ("Rating", k => result.Ratings[k]),
                ("Default", k => Rare(rows[k][^1])),
                ($"{Show.Level(result.Level)} interval", k => $"{Rare(result.Lower[k][^1])} to {Rare(result.Upper[k][^1])}"),
                ("Stays", k => Show.Percent(rows[k][k])),
                ("Defaults", k => Show.Plain(result.Counts[k][^1])),
                ("Years at risk", k => Show.Fixed(result.Years?[k] ?? result.Counts[k].Sum(), result.Years is null ? 0 : 1)),
            ],
            "The intervals take obligors to move independently. Defaults come together, so the rate of the next year is less certain."
                + (result.Matrix.IsOrdered ? "" : " The ratings come as first met: list them from the best down with --ratings.")
        );
    }

    private static string Rare(double probability) => $"{Show.Fixed(100 * probability, 4)}%";

    private static Section Counts(MigrationResult result) =>
        new(
            result.Years is null ? "Obligors, by where they stood a year later" : "Moves",
            ["From", .. result.Ratings],
            result
                .Ratings.SkipLast(1)
                .Zip(result.Counts, IReadOnlyList<string> (rating, row) => [rating, .. row.Select(Show.Plain)])
        );

    private static Section Facts(MigrationResult result) =>
        Section.Facts(
            "History",
            ("Observed until", Show.Date(result.Until)),
            ("Cohorts end in", result.Cohorts is [var first, ..] ? $"{first.Period} to {result.Cohorts[^1].Period}" : null),
            ("Defaults while not rated", Show.Plain(result.UncountedDefaults))
        );
}
