using System.CommandLine;
using NonLife.JsonForms;
using NonLife.Reinsurance;
using NonLife.Reports;

namespace NonLife.Cli.Reinsurance;

internal sealed class TreatyTailCommand : JobCommand
{
    private readonly Argument<string> losses = Flag.File(
        "LOSSES",
        "A table with a row for each loss, indexed already and not capped."
    );
    private readonly Flag<string?> loss = Flag.Column("loss");
    private readonly Flag<double?> threshold = Flag.Optional(
        "--threshold",
        "AMOUNT",
        "Fit above this amount. Default: the scan chooses.",
        Values.Number
    );

    public TreatyTailCommand()
        : base(
            "tail",
            "Find the threshold from which a generalised Pareto holds, and fit it.",
            "docs/examples/large-losses.csv --loss loss"
        ) => Declare([losses], [loss, threshold], savesModel: false);

    protected override Outcome Run(Job job)
    {
        var usual = Shared(job, new TailOptions());
        var tail = Treaty.Tail(
            job.Read(losses),
            usual with
            {
                Loss = job.Get(loss) ?? usual.Loss,
                Threshold = job.Get(threshold),
            },
            job.Cancellation
        );
        var rows = tail.Scan.Select(fit => new
        {
            threshold = fit.Threshold,
            exceedances = fit.Exceedances,
            mean_excess = fit.MeanExcess,
            alpha = fit.Alpha,
            alpha_initial = fit.AlphaInitial,
            alpha_tail = fit.AlphaTail,
            anderson_darling = fit.AndersonDarling,
        });
        return new(tail, tail.Warnings, () => TreatyForms.Of(tail), () => Report.Of(tail), () => RowResults.Of(rows));
    }
}
