using NonLife.Data;
using NonLife.JsonForms;
using NonLife.Numerics;
using NonLife.Summaries;

namespace NonLife.Mixtures;

/// <summary>What a joint mixture expects of each row of a table.</summary>
[CommandJson]
public sealed class JointPredictions : JobResult
{
    internal JointPredictions(
        JointModel model,
        Table table,
        PredictionOptions options,
        List<ModelWarning> warnings,
        Execution execution
    )
    {
        var bound = model.Bind(table, options, execution);
        var terms = new MixtureCore.PredictionTerms([.. options.Limits], [.. options.Deductibles], [.. options.Levels]);
        var predictions = bound.Reader.Run(() =>
            MixtureCore.JointPrediction.predict(execution, terms, model.Mixture, bound.Profiles, bound.Shares)
        );
        Options = options;
        Table = table;
        Warnings = [.. warnings, .. bound.Warnings];
        RowPrediction Row(int row) =>
            new(
                table.RowNumber(row),
                bound.Prior[row],
                bound.Posterior?[row],
                model.Responses.Zip(predictions[row], Describe).ToArray().Freeze()
            );
        Rows = execution.MapRows(predictions.Length, Row).Freeze();
    }

    /// <summary>What was asked for.</summary>
    public PredictionOptions Options { get; }

    /// <summary>The rows, in the table's order.</summary>
    public IReadOnlyList<RowPrediction> Rows { get; }

    /// <summary>The doubts about the model and these rows.</summary>
    public IReadOnlyList<ModelWarning> Warnings { get; }

    internal Table Table { get; }

    /// <summary>A summary in tables.</summary>
    public override string ToString() => Summarise().ToString();

    internal Summary Summarise() =>
        new("Predictions of a mixture of experts", [Shares(), .. Rows[0].Responses.Select((_, r) => Figures(r))], Warnings);

    private static ResponsePrediction Describe(ResponseColumns response, MixtureCore.Prediction own) =>
        new(
            response.Name,
            own.Mean,
            own.Variance,
            own.ZeroProbability,
            own.LimitedMeans,
            own.ExcessMeans,
            own.ValuesAtRisk,
            own.TailMeans
        );

    private static IEnumerable<(string, Func<RowPrediction, string?>)> Each(
        IEnumerable<string> headings,
        Func<RowPrediction, IReadOnlyList<double>?> figures
    ) =>
        headings.Select<string, (string, Func<RowPrediction, string?>)>(
            (heading, k) => (heading, row => Show.Figure(figures(row)?[k]))
        );

    private Section Shares() =>
        Section.Of<RowPrediction>(
            "Chances of the components",
            Rows,
            [
                ("Row", row => Show.Plain(row.Row)),
                .. Each(Rows[0].Prior.Select((_, j) => $"Prior {j + 1}"), row => row.Prior),
                .. Each(Rows[0].Prior.Select((_, j) => $"Posterior {j + 1}"), row => row.Posterior),
            ]
        );

    private Section Figures(int r) =>
        Section.Of<RowPrediction>(
            Rows[0].Responses[r].Response,
            Rows,
            [
                ("Row", row => Show.Plain(row.Row)),
                ("Mean", row => Show.Figure(row.Responses[r].Mean)),
                ("Deviation", row => Show.Figure(Math.Sqrt(row.Responses[r].Variance))),
                ("Chance of 0", row => Show.Percent(row.Responses[r].ZeroProbability)),
                .. Each(Options.Limits.Select(limit => $"Up to {Show.Plain(limit)}"), row => row.Responses[r].LimitedMeans),
                .. Each(Options.Deductibles.Select(deductible => $"Over {Show.Plain(deductible)}"), row =>
                    row.Responses[r].ExcessMeans
                ),
                .. Each(Options.Levels.Select(level => $"VaR {Show.Level(level)}"), row => row.Responses[r].ValuesAtRisk),
                .. Each(Options.Levels.Select(level => $"Tail mean {Show.Level(level)}"), row => row.Responses[r].TailMeans),
            ],
            $"For a new draw, before any truncation, under the {(Options.Given.Count > 0 ? "posterior" : "prior")} chances."
        );
}
