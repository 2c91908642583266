using NonLife.Data;
using NonLife.JsonForms;
using NonLife.Mixtures;
using NonLife.Reports;

namespace NonLife.Cli.Mixtures;

internal sealed class MixtureSimulateCommand : MixtureRowsCommand
{
    private readonly Flag<int?> draws = Flag.Optional("--draws", "N", "The draws of each row. Default: 1.", Values.Whole);

    public MixtureSimulateCommand()
        : base("simulate", "Draw each row's responses.", "--draws 100 --csv draws.csv") => Declare(draws);

    protected override Outcome Run(Job job, JointModel mixture, Table table, string[] known)
    {
        var options = Shared(job, new DrawOptions { Given = known, Draws = job.Get(draws) ?? 1 });
        var result = JointMixture.Simulate(mixture, table, options, job.Cancellation);
        var count = result.Table.RowCount;
        RowResults Results() =>
            new(
                result.Table.Select(Enumerable.Range(0, options.Draws * count).Select(line => line % count)),
                [
                    ("draw", line => line / count + 1),
                    .. result.Responses.Select<ResponseDraws, (string, Func<int, object?>)>(own =>
                        ($"{own.Response}_simulated", line => own.Draws[line / count][line % count])
                    ),
                ]
            );

        return new(result, result.Warnings, () => MixtureForms.Of(result), () => Report.Of(result), Results);
    }
}
