using NonLife.Data;

namespace NonLife.Mixtures;

/// <summary>A table bound to the model: its design, and its rows as the F# core takes them.</summary>
internal sealed record BoundData(Table Table, Design Design, MixtureCore.Sample Sample)
{
    public SeverityColumns? Severity { get; init; }

    /// <param name="table">The rows to fit.</param>
    /// <param name="options">The formula and the weights.</param>
    /// <param name="observe">Each row's value and window.</param>
    /// <param name="sources">The table's column behind each field of an observation, so that an error can name it.</param>
    public static BoundData Create(
        Table table,
        MixtureOptions options,
        Func<int, MixtureCore.Observation> observe,
        Dictionary<string, string?> sources
    )
    {
        var weights = options.Weight is null ? null : table.Numbers(options.Weight);
        var observations = new MixtureCore.Observation[table.RowCount];
        for (var row = 0; row < observations.Length; row++)
        {
            var observation = observe(row);
            observations[row] = new(observation.Value, observation.Window, weights?[row] ?? 1);
        }

        var design = Design.Learn(options.Formula, table);
        var covariates = design.Covariates(table);
        int[] rowNumbers = [.. Enumerable.Range(0, table.RowCount).Select(table.RowNumber)];
        var sample = Interop.OnTable(
            table,
            field => field == "Weight" ? options.Weight : sources.GetValueOrDefault(field),
            () => MixtureCore.SampleModule.numbered(observations.Freeze(), covariates, rowNumbers)
        );
        return new(table, design, sample);
    }
}
