using System.CommandLine;
using NonLife.Data;
using NonLife.JsonForms;
using NonLife.ModelFiles;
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
    private readonly Flag<double[]> retention = Flag.List(
            "--retention",
            "D",
            "What the cedent keeps of each loss. A list makes a tower.",
            Values.Number
        )
        .Required();
    private readonly Flag<double[]> limit = Flag.List(
            "--limit",
            "L",
            "For each layer, the most that is ceded of each loss, or inf.",
            Values.Number
        )
        .Required();
    private readonly Flag<double[]> aggregateDeductible = Flag.List(
        "--aggregate-deductible",
        "A",
        "For each layer, what the cedent keeps of the year's sum. Default: 0.",
        Values.Number
    );
    private readonly Flag<double[]> aggregateLimit = Flag.List(
        "--aggregate-limit",
        "U",
        "For each layer, the most that is paid in the year, in place of reinstatements.",
        Values.Number
    );
    private readonly Flag<double[][]> reinstatements = Flag.Create<double[][]>(
        "--reinstatements",
        "RATE,..",
        "Each one's share of the initial premium, such as 0,1; or none. In a tower, / separates the layers' own. Default: endless free ones.",
        text =>
            Array.ConvertAll(text.Split('/', StringSplitOptions.TrimEntries), own =>
                own is "" or "none" ? [] : Values.List(own, Values.Number)
            ),
        []
    );
    private readonly Flag<string?> curves = Flag.Text(
        "--curves",
        "FILE",
        "Tabulated curves by name, as JSON like a submission's curves. The column curve names them."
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
            "Price a layer or a tower from a property risk profile.",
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
                curves,
            ],
            savesModel: false
        );

    protected override IEnumerable<string?> OtherInputs(ParseResult arguments, ReadOptions reading) => [curves.Read(arguments)];

    protected override Outcome Run(Job job)
    {
        var tower = Tower(job);
        ExposureOptions usual = new()
        {
            LossRatio = job.Get(lossRatio)!.Value,
            Layer = tower[0],
            FurtherLayers = tower[1..],
            Curves = Profiles.Curves(
                job.Get(curves) is { } path ? Entry.Parse(UserFile.ReadJson(path), Wording.Printable(path)) : null
            ),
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
        IEnumerable<(string, Func<int, object?>)> ColumnsOf(ExposedLayer layer, int place)
        {
            var (bands, number) = (layer.Bands, tower.Length > 1 ? $"_{place + 1}" : "");
            return
            [
                ($"share{number}", k => bands[k].Share),
                ($"expected_loss{number}", k => bands[k].ExpectedLoss),
                ($"ground_up_count{number}", k => bands[k].GroundUpCount),
                ($"count_above_retention{number}", k => bands[k].CountAboveRetention),
            ];
        }

        RowResults rows = new(rating.Table!, [.. rating.Layers.SelectMany(ColumnsOf)]);
        return new(rating, rating.Warnings, () => TreatyForms.Of(rating), () => Report.Of(rating), () => rows);
    }

    private Layer[] Tower(Job job)
    {
        var retentions = job.Get(retention);
        T[] ForEach<T>(Flag<T[]> flag, T[] values) =>
            values.Length == 0 || values.Length == retentions.Length
                ? values
                : throw new InputException(
                    $"{flag.Option.Name} needs one value for each of the {Wording.Count(retentions.Length, "retention")}, but has {values.Length}."
                );
        var (limits, deductibles, tops) = (
            ForEach(limit, job.Get(limit)),
            ForEach(aggregateDeductible, job.Get(aggregateDeductible)),
            ForEach(aggregateLimit, job.Get(aggregateLimit))
        );
        var rates = ForEach(
            reinstatements,
            job.Get(reinstatements) is [var shared] ? [.. retentions.Select(_ => shared)] : job.Get(reinstatements)
        );
        Layer LayerOf(double from, int k) =>
            new(from, limits[k])
            {
                AggregateDeductible = deductibles.ElementAtOrDefault(k),
                AggregateLimit = tops.Length > 0 ? tops[k] : null,
                Reinstatements = rates.ElementAtOrDefault(k),
            };
        return [.. retentions.Select(LayerOf)];
    }
}
