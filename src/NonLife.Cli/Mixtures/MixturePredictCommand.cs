using NonLife.Data;
using NonLife.JsonForms;
using NonLife.Mixtures;
using NonLife.Reports;

namespace NonLife.Cli.Mixtures;

internal sealed class MixturePredictCommand : MixtureRowsCommand
{
    private readonly Flag<double[]> limits = Flag.List("--limits", "U", "The limits of limited means.", Values.Number);
    private readonly Flag<double[]> deductibles = Flag.List(
        "--deductibles",
        "D",
        "The deductibles of excess means.",
        Values.Number
    );
    private readonly Flag<double[]> levels = Flag.List(
        "--levels",
        "P",
        "The levels of values at risk and tail means, such as 0.99.",
        Values.Number
    );

    public MixturePredictCommand()
        : base("predict", "Give each row's classes, moments and tail.", "--given water --deductibles 1 --levels 0.99") =>
        Declare(limits, deductibles, levels);

    protected override Outcome Run(Job job, JointModel mixture, Table table, string[] known)
    {
        var options = new PredictionOptions
        {
            Given = known,
            Limits = job.Get(limits),
            Deductibles = job.Get(deductibles),
            Levels = job.Get(levels),
        };
        var result = JointMixture.Predict(mixture, table, Shared(job, options), job.Progress, job.Cancellation);
        return new(result, result.Warnings, () => MixtureForms.Of(result), () => Report.Of(result), () => Results(result));
    }

    private static RowResults Results(JointPredictions result)
    {
        var (rows, options) = (result.Rows, result.Options);
        IEnumerable<(string, Func<int, object?>)> Figures(string name, Func<int, ResponsePrediction> of) =>
            [
                ($"{name}_mean", row => of(row).Mean),
                ($"{name}_variance", row => of(row).Variance),
                ($"{name}_zero_probability", row => of(row).ZeroProbability),
                .. RowResults.Each($"{name}_limited_mean", options.Limits, (row, k) => of(row).LimitedMeans[k]),
                .. RowResults.Each($"{name}_excess_mean", options.Deductibles, (row, k) => of(row).ExcessMeans[k]),
                .. RowResults.Each($"{name}_value_at_risk", options.Levels, (row, k) => of(row).ValuesAtRisk[k]),
                .. RowResults.Each($"{name}_tail_mean", options.Levels, (row, k) => of(row).TailMeans[k]),
            ];

        return new(
            result.Table,
            [
                .. RowResults.Numbered("prior", rows[0].Prior.Count, (row, j) => rows[row].Prior[j]),
                .. RowResults.Numbered("posterior", rows[0].Posterior?.Count ?? 0, (row, j) => rows[row].Posterior?[j]),
                .. rows[0].Responses.SelectMany((own, r) => Figures(own.Response, row => rows[row].Responses[r])),
            ]
        );
    }
}
