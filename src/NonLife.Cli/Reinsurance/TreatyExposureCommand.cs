using System.CommandLine;
using NonLife.JsonForms;
using NonLife.Reinsurance;
using NonLife.Reports;

namespace NonLife.Cli.Reinsurance;

internal sealed class TreatyExposureCommand : JobCommand
{
    private readonly Argument<string> profile = Flag.File(
        "PROFILE",
        "A table with each band's sum_insured, premium, and Swiss Re curve or else b and g."
    );
    private readonly Flag<double?> lossRatio = Flag.Optional(
            "--loss-ratio",
            "R",
            "The expected loss over the premium, such as 0.6.",
            Values.Number
        )
        .Required();
    private readonly Flag<double?> retention = Flag.Optional(
            "--retention",
            "D",
            "What the cedent keeps of each loss.",
            Values.Number
        )
        .Required();
    private readonly Flag<double?> limit = Flag.Optional(
            "--limit",
            "L",
            "The most that is ceded of each loss, or inf.",
            Values.Number
        )
        .Required();
    private readonly Flag<double?> aggregateDeductible = Flag.Optional(
        "--aggregate-deductible",
        "A",
        "What the cedent keeps of the year's sum. Default: 0.",
        Values.Number
    );
    private readonly Flag<double?> aggregateLimit = Flag.Optional(
        "--aggregate-limit",
        "U",
        "The most that is paid in the year, in place of reinstatements.",
        Values.Number
    );
    private readonly Flag<double[]?> reinstatements = Flag.Create<double[]?>(
        "--reinstatements",
        "RATE,..",
        "Each one's share of the initial premium, such as 0,1; or none. Default: endless free ones.",
        text => text.Trim() is "" or "none" ? [] : Values.List(text, Values.Number),
        null
    );
    private readonly Flag<double[]> levels = Flag.List(
        "--levels",
        "P",
        "The levels of the values at risk. Default: 0.99,0.995.",
        Values.Number
    );
    private readonly Flag<string?> sumInsured = Flag.Column("sum_insured");
    private readonly Flag<string?> premium = Flag.Column("premium");
    private readonly Flag<string?> curve = Flag.Column("curve", orAmount: true);

    public TreatyExposureCommand()
        : base(
            "exposure",
            "Price a layer from a property risk profile.",
            "docs/examples/fire-profile.csv --loss-ratio 0.6 --retention 1000000 --limit 4000000 --reinstatements 0,1"
        ) =>
        Declare(
            [profile],
            [
                lossRatio,
                retention,
                limit,
                aggregateDeductible,
                aggregateLimit,
                reinstatements,
                levels,
                sumInsured,
                premium,
                curve,
            ],
            savesModel: false
        );

    protected override Outcome Run(Job job)
    {
        ExposureOptions usual = new()
        {
            LossRatio = job.Get(lossRatio)!.Value,
            Layer = new(job.Get(retention)!.Value, job.Get(limit)!.Value)
            {
                AggregateDeductible = job.Get(aggregateDeductible) ?? 0,
                AggregateLimit = job.Get(aggregateLimit),
                Reinstatements = job.Get(reinstatements),
            },
        };
        var options = Shared(job, usual) with
        {
            Levels = job.Get(levels) is [_, ..] given ? given : usual.Levels,
            Columns = new()
            {
                SumInsured = job.Get(sumInsured) ?? usual.Columns.SumInsured,
                Premium = job.Get(premium) ?? usual.Columns.Premium,
                Curve = job.Get(curve) ?? usual.Columns.Curve,
            },
        };
        var rating = Treaty.Exposure(job.Read(profile), options, job.Cancellation);
        var bands = rating.Bands;
        RowResults rows = new(
            rating.Table!,
            [
                ("share", k => bands[k].Share),
                ("expected_loss", k => bands[k].ExpectedLoss),
                ("ground_up_count", k => bands[k].GroundUpCount),
                ("count_above_retention", k => bands[k].CountAboveRetention),
            ]
        );
        return new(rating, rating.Warnings, () => TreatyForms.Of(rating), () => Report.Of(rating), () => rows);
    }
}
