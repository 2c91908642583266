using System.CommandLine;
using NonLife.Credit;
using NonLife.Data;
using NonLife.JsonForms;
using NonLife.Reports;

namespace NonLife.Cli.Credit;

internal sealed class SuretyCapitalCommand : JobCommand
{
    private readonly Argument<string> book = Flag.File(
        "BOOK",
        "A file with contractor, exposure, premium, start_date and end_date, and perhaps ceded."
    );
    private readonly Flag<DateOnly?> valuation = Flag.Optional(
            "--valuation",
            "DATE",
            "The day on which capital is measured.",
            Values.Date
        )
        .Required();
    private readonly Flag<double?> planned = Flag.Optional(
        "--planned-premium",
        "AMOUNT",
        "What new bonds will earn in the next 12 months, net.",
        Values.Number
    );
    private readonly Flag<double?> plannedLater = Flag.Optional(
        "--planned-later-premium",
        "AMOUNT",
        "What those over a year long will earn after them.",
        Values.Number
    );
    private readonly Flag<double?> last = Flag.Optional(
        "--last-premium",
        "AMOUNT",
        "What was earned in the last 12 months, net. Default: from the book.",
        Values.Number
    );
    private readonly Flag<double?> reserves = Flag.Optional(
        "--reserves",
        "AMOUNT",
        "The best estimate of claims outstanding, net, for reserve risk.",
        Values.Number
    );
    private readonly Flag<double?> openYears = Flag.Optional(
        "--open-years",
        "YEARS",
        "How long a bond without an end date will stay. Its premium is yearly. Default: 1.",
        Values.Number
    );
    private readonly Flag<double?> deviation = Flag.Optional(
        "--premium-deviation",
        "SHARE",
        "In place of the regulation's 0.19.",
        Values.Number
    );
    private readonly Flag<string?> contractor = Flag.Column("contractor");
    private readonly Flag<string?> exposure = Flag.Column("exposure");
    private readonly Flag<string?> premium = Flag.Column("premium");
    private readonly Flag<string?> startDate = Flag.Column("start_date");
    private readonly Flag<string?> endDate = Flag.Column("end_date");
    private readonly Flag<string?> ceded = Flag.Column("ceded", orAmount: true);
    private readonly AppetiteFlags appetite = new();

    public SuretyCapitalCommand()
        : base(
            "capital",
            "Measure a book's Solvency II capital for underwriting risk, and accept or refuse requests.",
            "docs/examples/bonds.csv --valuation 2025-12-31 --planned-premium 150000"
        ) =>
        Declare(
            [book],
            [
                valuation,
                planned,
                plannedLater,
                last,
                reserves,
                openYears,
                deviation,
                .. appetite.All,
                contractor,
                exposure,
                premium,
                startDate,
                endDate,
                ceded,
            ],
            savesModel: false
        );

    protected override IEnumerable<string?> OtherInputs(ParseResult arguments, ReadOptions reading) =>
        [appetite.Requests.Read(arguments)];

    protected override Outcome Run(Job job)
    {
        var (options, table) = (Settings(job), job.Read(book));
        var result = Surety.Capital(table, options, job.Get(appetite.Requests) is { } path ? job.Read(path) : null);
        return new(result, result.Warnings, () => CreditForms.Of(result), () => Report.Of(result), () => Rows(result));
    }

    private static RowResults Rows(SuretyCapital result) =>
        new(
            result.Book,
            [
                ("next_premium", row => result.Bonds[row].Accrual.Next),
                ("later_premium", row => result.Bonds[row].Accrual.Later),
                ("contribution", row => result.Bonds[row].Contribution),
                ("marginal_capital", row => result.Bonds[row].Marginal),
            ]
        );

    private CapitalOptions Settings(Job job)
    {
        CapitalOptions usual = new() { Valuation = job.Get(valuation)!.Value };
        return usual with
        {
            PlannedPremium = job.Get(planned),
            PlannedLaterPremium = job.Get(plannedLater) ?? usual.PlannedLaterPremium,
            LastPremium = job.Get(last),
            Reserves = job.Get(reserves) ?? usual.Reserves,
            OpenYears = job.Get(openYears),
            DropInvalid = job.DropInvalid,
            Parameters = job.Get(deviation) is { } own
                ? usual.Parameters with
                {
                    PremiumDeviation = own,
                    Source = $"{usual.Parameters.Source}, but for the deviation of premium risk",
                }
                : usual.Parameters,
            Appetite = appetite.Read(job),
            Columns = new()
            {
                Contractor = job.Get(contractor) ?? usual.Columns.Contractor,
                Exposure = job.Get(exposure) ?? usual.Columns.Exposure,
                Premium = job.Get(premium) ?? usual.Columns.Premium,
                StartDate = job.Get(startDate) ?? usual.Columns.StartDate,
                EndDate = job.Get(endDate) ?? usual.Columns.EndDate,
                Ceded = job.Get(ceded),
            },
        };
    }
}
