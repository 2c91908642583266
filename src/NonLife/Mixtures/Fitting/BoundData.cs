using NonLife.Data;
using NonLife.Numerics;

namespace NonLife.Mixtures;

/// <summary>A table bound to the model: its design, and its rows as the F# core takes them.</summary>
internal sealed record BoundData(Table Table, Design Design, MixtureCore.Sample Sample)
{
    public SeverityColumns? Severity { get; init; }

    /// <summary>Each row's limit, if the rows are claim sizes and those are known.</summary>
    public double[]? Limits { get; init; }

    /// <summary>Null unless the rows are claim sizes, of which some are nil.</summary>
    public NilRows? Nil { get; init; }

    /// <summary>The table's column behind a field of an observation, so that an error can name it.</summary>
    private Func<string, string?> ColumnOf { get; init; } = _ => null;

    public MixtureCore.MixtureFit Fit(MixtureCore.FitOptions options, Execution execution) =>
        Run(() => MixtureCore.Fit.run(execution, options, Sample));

    /// <summary>Runs work of the core on the rows, and restates its error with the table's own row and column.</summary>
    public T Run<T>(Func<T> work) =>
        Interop.OnTable(Table, field => ColumnOf(field) ?? Severity?.Loss ?? Severity?.Payment, work);

    /// <param name="table">The rows to fit.</param>
    /// <param name="options">The formula and the weights.</param>
    /// <param name="response">What the values are called.</param>
    /// <param name="observe">Each row's value and window.</param>
    /// <param name="sources">The table's column behind each field of an observation, so that an error can name it.</param>
    /// <param name="known">A fitted model's design, in the place of one that is learnt from the table.</param>
    public static BoundData Create(
        Table table,
        MixtureOptions options,
        string response,
        Func<int, MixtureCore.Observation> observe,
        Dictionary<string, string?> sources,
        Design? known = null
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
        var design = known
            ?? ShrunkDesigns.Learn(options.Formula, table, () => [(response, ResponseSignal.OfAmounts(observations))]);
        var covariates = design.Bind(table);
        string? ColumnOf(string field) =>
            field == "Weight" ? options.Weight
            : sources.GetValueOrDefault(field) is { } column && table.Has(column) ? column
            : null;
        var sample = Interop.OnTable(table, ColumnOf, () =>
            MixtureCore.SampleModule.numbered(execution, observations.Freeze(), covariates, table.RowNumbers)
        );
        return new(table, design, sample) { ColumnOf = ColumnOf };
    }
}
