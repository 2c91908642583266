using System.CommandLine;
using NonLife.Credit;
using NonLife.JsonForms;
using NonLife.Reports;

namespace NonLife.Cli.Credit;

internal sealed class CreditSeriesCommand : JobCommand
{
    private readonly Argument<string> model = Flag.File("MODEL", "What 'credit latent' saved.");
    private readonly Argument<string> counts = Flag.File(
        "CLAIMS",
        "A file with period, buyers and claims, and perhaps cluster and segment."
    );
    private readonly Flag<int?> smooth = Flag.Optional(
        "--smooth",
        "N",
        "Add a centred moving average over so many periods, such as 3.",
        Values.Whole
    );
    private readonly Flag<double?> periodDays = Flag.Optional(
        "--period-days",
        "DAYS",
        "A period's length, where its label does not tell it.",
        Values.Number
    );
    private readonly Flag<string?> period = Flag.Column("period");
    private readonly Flag<string?> cluster = Flag.Column("cluster");
    private readonly Flag<string?> segment = Flag.Column("segment");
    private readonly Flag<string?> buyers = Flag.Column("buyers");
    private readonly Flag<string?> claims = Flag.Column("claims");

    public CreditSeriesCommand()
        : base(
            "series",
            "Infer the defaults behind a series of claims. 'credit calibrate' reads what --csv writes.",
            "docs/examples/invoices.model.json docs/examples/trade-claims.csv --csv latent.csv"
        ) => Declare([model, counts], [smooth, periodDays, period, cluster, segment, buyers, claims], savesModel: false);

    protected override Outcome Run(Job job)
    {
        ClaimCountColumns usual = new();
        ClaimCountColumns columns = new()
        {
            Period = job.Get(period) ?? usual.Period,
            Cluster = job.Get(cluster),
            Segment = job.Get(segment),
            Buyers = job.Get(buyers) ?? usual.Buyers,
            Claims = job.Get(claims) ?? usual.Claims,
        };
        LatentOptions options = new()
        {
            Columns = columns,
            Smooth = job.Get(smooth),
            PeriodDays = job.Get(periodDays),
            DropInvalid = job.DropInvalid,
        };
        var result = TradeCredit.Series(InvoiceModel.Load(job.Get(model)), job.Read(counts), options);
        return new(
            result,
            result.Warnings,
            () => CreditForms.Of(result),
            () => Report.Of(result),
            () => new(result.ToTable(), []) { FeedsAnotherJob = true }
        );
    }
}
