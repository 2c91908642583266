using NonLife.Data;

namespace NonLife.Credit;

/// <summary>From a raw rating history to the one-year transition matrix, and to the series of defaults that CreditRisk+ is calibrated on.</summary>
public static class RatingMigration
{
    /// <summary>Estimates the matrix from records in any order. Of one obligor's records on one day a default holds, and otherwise the last.</summary>
    /// <exception cref="InputException">A record or an option is invalid.</exception>
    /// <example><code>
    /// RatingRecord[] history =
    /// [
    ///     new("Acme", new(2021, 1, 1), "A"),
    ///     new("Acme", new(2022, 6, 1), "B"),
    ///     new("Acme", new(2024, 3, 1), "D"),
    /// ];
    /// var migration = RatingMigration.Estimate(history, new() { Default = ["D"], Method = MigrationMethod.Duration });
    /// </code></example>
    public static MigrationResult Estimate(
        IEnumerable<RatingRecord> history,
        MigrationOptions options,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(options);
        return Estimate(Table.FromObjects(history), options with { Columns = new() }, cancellationToken);
    }

    /// <summary>The same from a table with a row for each rating that was given.</summary>
    /// <exception cref="InputException">A row or an option is invalid.</exception>
    /// <example><code>
    /// var options = new MigrationOptions
    /// {
    ///     Default = ["D"],
    ///     Withdrawn = ["NR"],
    ///     Ratings = ["A", "BBB", "BB", "B", "CCC"],
    /// };
    /// var migration = RatingMigration.Estimate(Table.Read("docs/examples/ratings.csv"), options);
    /// </code></example>
    public static MigrationResult Estimate(Table history, MigrationOptions options, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(history);
        ArgumentNullException.ThrowIfNull(options);
        var execution = options.ToExecution(null, cancellationToken);
        return Screening.Run(history.On(options.Threads), options.DropInvalid, (table, warnings) =>
        {
            var lives = new HistoryReader(options, warnings).Read(table);
            return Interop.OnPart(table, "", () => new MigrationResult(lives, options, warnings, execution));
        });
    }
}
