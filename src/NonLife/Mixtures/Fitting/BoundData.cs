using NonLife.Data;

namespace NonLife.Mixtures;

/// <summary>A table bound to the model: its design, and its rows as the F# core takes them.</summary>
internal sealed record BoundData(Table Table, Design Design, Core.Sample Sample)
{
    public SeverityColumns? Severity { get; init; }

    /// <param name="table">The rows to fit.</param>
    /// <param name="options">The formula and the weights.</param>
    /// <param name="observe">Each row's value and window.</param>
    /// <param name="sources">The table's column behind each field of an observation, so that an error can name it.</param>
    public static BoundData Create(
        Table table,
        MixtureOptions options,
        Func<int, Core.Observation> observe,
        Dictionary<string, string?> sources
    )
    {
        var weights = options.Weight is null ? null : table.Numbers(options.Weight);
        var observations = new Core.Observation[table.RowCount];
        for (var row = 0; row < observations.Length; row++)
        {
            var observation = observe(row);
            observations[row] = new(observation.Value, observation.Window, weights?[row] ?? 1);
        }

        var design = Design.Learn(options.Formula, table);
        var covariates = MixtureModel.Covariates(design, table);
        try
        {
            return new(
                table,
                design,
                Core.SampleModule.numbered(
                    observations.Freeze(),
                    covariates,
                    [.. Enumerable.Range(0, table.RowCount).Select(table.RowNumber)]
                )
            );
        }
        catch (InputException error) when (error is { Row: { } row, Column: { } field })
        {
            throw (field == "Weight" ? options.Weight : sources.GetValueOrDefault(field)) is { } column
                ? table.Refuse(row - 1, column, $"{error.Problem}.")
                : table.Source.Error($"in row {table.RowNumber(row - 1)}, {Wording.Quote(field)} {error.Problem}.", field);
        }
    }
}
