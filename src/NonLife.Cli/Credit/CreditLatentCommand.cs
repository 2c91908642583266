using System.CommandLine;
using NonLife.Credit;
using NonLife.JsonForms;
using NonLife.Reports;

namespace NonLife.Cli.Credit;

internal sealed class CreditLatentCommand : JobCommand
{
    private readonly Argument<string> ledger = Flag.File(
        "LEDGER",
        "A file with buyer, issue_date and due_date, and perhaps end_date."
    );
    private readonly Flag<DateOnly?> until = Flag.Optional("--until", "DATE", "The last day that the ledger covers.", Values.Date)
        .Required();
    private readonly Flag<LedgerMethod?> method = Flag.Choice<LedgerMethod>(
        "--method",
        "Default: days, or with amounts or payments counted."
    );
    private readonly Flag<string?> amount = Flag.Text("--amount", "COL", "The invoices' amounts, for the exposure at default.");
    private readonly Flag<string?> paidDate = Flag.Text(
        "--paid-date",
        "COL",
        "An invoice is open until this date, and to the end if it is blank."
    );
    private readonly Flag<string?> segment = Flag.Text("--segment", "COL", "Fit each level of this column on its own.");
    private readonly Flag<double?> detection = Flag.Optional(
        "--detection",
        "P",
        "The chance that a seller notices a default and stops selling. Default: 1.",
        Values.Number
    );
    private readonly Flag<int?> bootstrap = Flag.Optional(
        "--bootstrap",
        "N",
        "Refit to so many resamples of the buyers, for intervals.",
        Values.Whole
    );
    private readonly Flag<double?> level = Flag.Optional(
        "--level",
        "P",
        "The level of the intervals. Default: 0.95.",
        Values.Number
    );
    private readonly Flag<string?> buyer = Flag.Column("buyer");
    private readonly Flag<string?> issueDate = Flag.Column("issue_date");
    private readonly Flag<string?> dueDate = Flag.Column("due_date");
    private readonly Flag<string?> endDate = Flag.Column("end_date");

    public CreditLatentCommand()
        : base(
            "latent",
            "Estimate from a ledger the chance that a default becomes a claim.",
            "docs/examples/ledger.csv --until 2025-12-31 --segment trade --save invoices.model.json"
        ) =>
        Declare(
            [ledger],
            [until, method, amount, paidDate, segment, detection, bootstrap, level, buyer, issueDate, dueDate, endDate],
            savesModel: true
        );

    protected override Outcome Run(Job job)
    {
        var options = Shared(job, Settings(job));
        if (options.IsCountedAlone && job.Get(method) == LedgerMethod.Days)
        {
            throw LedgerOptions.NeedsCount();
        }

        var result = TradeCredit.Calibrate(job.Read(ledger), options, job.Progress, job.Cancellation);
        return new(result, result.Warnings, () => CreditForms.Of(result), () => Report.Of(result), () => Rows(result))
        {
            Converged = result.Converged,
            Model = result.Model.ToJson,
        };
    }

    private static RowResults Rows(LedgerCalibration result) =>
        RowResults.Of(
            result.Segments.Select(own => new
            {
                segment = own.Name,
                buyers = own.Counts.Buyers,
                observation_probability = own.ObservationProbability,
                lower_bound = own.LowerBound,
                upper_bound = own.UpperBound,
                interval_lower = own.Interval?.Lower,
                interval_upper = own.Interval?.Upper,
                fixed_gap = own.Pattern?.FixedGap,
                random_gap = own.Pattern?.RandomGap,
                scale = own.Pattern?.Scale,
                counted_probability = own.Counted?.Probability,
                counted_standard_error = own.Counted?.StandardError,
                fitted_probability = own.FittedProbability,
                exposure_at_default = own.Exposure?.AtDefault,
            })
        );

    private LedgerOptions Settings(Job job)
    {
        LedgerOptions usual = new() { Until = job.Get(until)!.Value };
        return usual with
        {
            Method = job.Get(method) ?? usual.Method,
            Detection = job.Get(detection) ?? usual.Detection,
            Bootstrap = job.Get(bootstrap) ?? usual.Bootstrap,
            Level = job.Get(level) ?? usual.Level,
            Columns = new()
            {
                Buyer = job.Get(buyer) ?? usual.Columns.Buyer,
                IssueDate = job.Get(issueDate) ?? usual.Columns.IssueDate,
                DueDate = job.Get(dueDate) ?? usual.Columns.DueDate,
                EndDate = job.Get(endDate),
                Amount = job.Get(amount),
                PaidDate = job.Get(paidDate),
                Segment = job.Get(segment),
            },
        };
    }
}
