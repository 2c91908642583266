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
        var execution = options.ToExecution(null, default);
        MixtureCore.Observation Weighted(int row)
        {
            var own = observe(row);
            return new(own.Value, own.Window, weights?[row] ?? 1);
        }

        var observations = execution.MapRows(table.RowCount, Weighted);
        var design = Design.Learn(options.Formula, table);
        var covariates = design.Covariates(table);

        var sample = Interop.OnTable(
            table,
            field =>
                field == "Weight" ? options.Weight
                : sources.GetValueOrDefault(field) is { } column && table.Has(column) ? column
                : null,
            () => MixtureCore.SampleModule.numbered(execution, observations.Freeze(), covariates, table.RowNumbers)
        );
        return new(table, design, sample);
    }
}
