using NonLife.Credit;
using NonLife.Summaries;

namespace NonLife.Reports.Credit;

/// <summary>The charts of a rating history.</summary>
internal static class MigrationCharts
{
    private const int MostSeries = 7;

    public static IEnumerable<Chart> Of(MigrationResult result) => [Matrix(result), Defaults(result), History(result)];

    private static Chart Matrix(MigrationResult result)
    {
        var rows = result.Matrix.Rows;

        // From 0.01% to 100% on a log scale, so that the rare moves show beside the diagonal.
        (double, string)? Cell(int from, int to) =>
            rows[from][to] is >= 5e-5 and var chance
                ? (Math.Max(0, 0.55 * (4 + Math.Log10(chance))), Show.Fixed(100 * chance, 2))
                : null;

        return new(
            "A year's moves, in per cent",
            new("To", Scale.Category),
            new("From", Scale.Category),
            [],
            "An empty cell is under 0.005%."
        )
        {
            Grid = new([.. result.Ratings.SkipLast(1)], result.Ratings, Cell) { HasKey = false },
            IsWide = result.Ratings.Count > 10,
        };
    }

    private static Chart Defaults(MigrationResult result)
    {
        var ratings = result.Ratings.SkipLast(1).Index().ToArray();
        Series Points(string name, IReadOnlyList<IReadOnlyList<double>> matrix) =>
            Series.Of(
                name,
                Mark.Points,
                ratings,
                rating => rating.Item,
                rating => matrix[rating.Index][^1] is >= 1e-6 and var chance ? chance : null
            );

        return new(
            "Probability of default",
            new("Rating", Scale.Category),
            new("Within a year", Scale.Log),
            [Points("Estimate", result.Matrix.Rows), Points("Upper end", result.Upper), Points("Lower end", result.Lower)],
            $"The ends are of {Show.Level(result.Level)} intervals. What is under one in a million is not drawn."
        );
    }

    private static Chart History(MigrationResult result)
    {
        var ratings = result
            .Cohorts.GroupBy(count => count.Cluster)
            .Where(rating => rating.Any(count => count.Defaults > 0))
            .ToArray();
        return new(
            "Default rates of the cohorts",
            new("Year of the cohort's end", Scale.Category),
            new("Rate in the year", Scale.Percent),
            [
                .. ratings
                    .TakeLast(MostSeries)
                    .Select(rating =>
                        Series.Of(
                            rating.Key,
                            Mark.Joined,
                            rating,
                            count => count.Period,
                            count => count.Defaults / count.Obligors
                        )
                    ),
            ],
            ratings.Length > MostSeries ? $"The last {MostSeries} ratings with a default are drawn." : null
        );
    }
}
