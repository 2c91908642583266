using System.CommandLine;
using NonLife.Data;
using NonLife.JsonForms;
using NonLife.Reinsurance;
using NonLife.Reports;

namespace NonLife.Cli.Reinsurance;

internal sealed class TreatyMarketCommand : JobCommand
{
    private readonly Argument<string> first = Flag.File("CALIBRATION", "A calibration saved by 'treaty rate'.");
    private readonly Flag<string[]> others = Flag.List(
            "--with",
            "FILE",
            "Those of the market's other cedents, against the same model.",
            text => text
        )
        .Required();

    public TreatyMarketCommand()
        : base(
            "market",
            "Pool cedents' calibrations into the priors of the next.",
            "docs/examples/cedent-a.model.json --with docs/examples/cedent-b.model.json"
        ) => Declare([first], [others], savesModel: false, readsTables: false);

    protected override IEnumerable<string?> OtherInputs(ParseResult arguments, ReadOptions reading) => others.Read(arguments);

    protected override Outcome Run(Job job)
    {
        var market = Treaty.Market(job.Get(others).Prepend(job.Get(first)).Select(TreatyCalibration.Load), job.Cancellation);
        var rows = market.Features.Select(own => new
        {
            feature = own.Key,
            mean = own.Value.Mean,
            deviation = own.Value.Deviation,
            trend_mean = own.Value.TrendMean,
            trend_deviation = own.Value.TrendDeviation,
        });
        return new(
            market,
            market.Warnings,
            () => TreatyForms.Of(market),
            () => Report.Of(market),
            () => new(Table.FromObjects(rows), [])
        );
    }
}
