using System.CommandLine;
using NonLife.Credit;
using NonLife.JsonForms;
using NonLife.Reports;

namespace NonLife.Cli.Credit;

internal sealed class SuretyTendersCommand : JobCommand
{
    private readonly Argument<string> market = Flag.File(
        "MARKET",
        "A JSON file. What it leaves out is as in Giacomelli's thesis."
    );
    private readonly Flag<int?> scenarios = Flag.Optional(
        "--scenarios",
        "N",
        "In place of the file's. Default: 200.",
        Values.Whole
    );

    public SuretyTendersCommand()
        : base(
            "tenders",
            "Simulate public tenders, and a surety's capital under each risk appetite.",
            "docs/examples/tenders.json --scenarios 50 --html tenders.html"
        ) => Declare([market], [scenarios], savesModel: false, readsTables: false);

    protected override Outcome Run(Job job)
    {
        var options = Shared(job, TenderOptions.Load(job.Get(market)));
        var result = Surety.SimulateTenders(
            options with
            {
                Scenarios = job.Get(scenarios) ?? options.Scenarios,
            },
            job.Progress,
            job.Cancellation
        );
        return new(result, result.Warnings, () => CreditForms.Of(result), () => Report.Of(result), () => Rows(result));
    }

    private static RowResults Rows(TenderStudy result) =>
        RowResults.Of(
            result.Regimes.SelectMany(
                regime => regime.Quarters,
                (regime, own) =>
                    new
                    {
                        regime = regime.Name,
                        quarter = own.Quarter,
                        mean = own.Mean.Value,
                        standard_error = own.Mean.StandardError,
                        low = own.Low,
                        median = own.Median,
                        high = own.High,
                        over_limit = own.OverLimit,
                        refused = own.Refused,
                    }
            )
        );
}
