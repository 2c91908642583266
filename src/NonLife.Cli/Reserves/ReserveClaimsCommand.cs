using System.CommandLine;
using NonLife.Cli.Mixtures;
using NonLife.JsonForms;
using NonLife.Mixtures;
using NonLife.Reports;
using NonLife.Reserves;

namespace NonLife.Cli.Reserves;

internal sealed class ReserveClaimsCommand : JobCommand
{
    private readonly Argument<string> claims = Flag.File(
        "CLAIMS",
        "A row for each claim, or with --as-of for each valuation of each."
    );
    private readonly Flag<string?> occurred = Flag.Text("--occurred", "COL", "The date of the accident.").Required();
    private readonly Flag<string?> reported = Flag.Text("--reported", "COL", "The date of the report.").Required();
    private readonly Flag<string?> closed = Flag.Text(
            "--closed",
            "COL",
            "The date of the closing, blank while the claim is open."
        )
        .Required();
    private readonly Flag<string?> amount = Flag.Text("--amount", "COL", "What the claim has paid so far.").Required();
    private readonly Flag<DateOnly?> valuation = Flag.Optional("--valuation", "DATE", "The last day that is known.", Values.Date)
        .Required();
    private readonly Flag<string?> asOf = Flag.Text("--as-of", "COL", "The date of each row's valuation. It needs --claim-id.");
    private readonly Flag<string?> incurred = Flag.Text(
        "--incurred",
        "COL",
        "The payments plus the case reserve. With --as-of, the case reserves are projected."
    );
    private readonly Flag<double?> inflation = Flag.Optional(
        "--inflation",
        "RATE",
        "The yearly growth of payments, past and to come. Default: estimated.",
        Values.Rate
    );
    private readonly Flag<double?> calendarRisk = Flag.Optional(
        "--calendar-risk",
        "RATE",
        "The deviation of a year's unforeseen change in all later payments. Default: 0.07.",
        Values.Rate
    );
    private readonly Flag<int[]> within = Flag.List(
        "--within",
        "DAYS",
        "Also give what is paid within these horizons.",
        Values.Whole
    );
    private readonly Flag<DateOnly[]> backtest = Flag.List(
        "--backtest",
        "DATE",
        "Reserve again at these earlier dates, and compare with what was paid since.",
        Values.Date
    );
    private readonly Flag<PeriodLength?> period = Flag.Choice<PeriodLength>(
        "--period",
        "The length of an origin in the breakdown."
    );
    private readonly Flag<string?> segment = Flag.Text(
        "--segment",
        "COL",
        "Break the reserve down by this column, which then enters the formula."
    );
    private readonly Flag<int?> bootstrap = Flag.Optional(
        "--bootstrap",
        "N",
        "The refits behind the parameters' error. Default: 200.",
        Values.Whole
    );
    private readonly Flag<bool> dropLater = Flag.Switch("--drop-later", "As for ibnr. Here later rows are left out in any case.");
    private readonly DiscountFlag discount = new();
    private readonly CalendarFlags calendar = new("Tells the claims apart.");
    private readonly MixtureFlags mixture = new("gamma");

    public ReserveClaimsCommand()
        : base(
            "claims",
            "Reserve the open and the unreported claims, claim by claim.",
            "docs/examples/claim-histories.csv --occurred occurred --reported reported --closed closed --amount paid --claim-id claim --as-of as_of --incurred incurred --valuation 2025-12-31 --within 365 --html reserve.html"
        ) =>
        Declare(
            [claims],
            [
                occurred,
                reported,
                closed,
                amount,
                valuation,
                asOf,
                incurred,
                inflation,
                calendarRisk,
                discount.Flag,
                within,
                backtest,
                period,
                segment,
                bootstrap,
                dropLater,
                .. calendar.All,
                .. mixture.All,
            ],
            savesModel: true
        );

    protected override IEnumerable<string?> OtherInputs(ParseResult arguments, Data.ReadOptions reading) =>
        [discount.File(arguments), .. calendar.Files(arguments)];

    protected override Outcome Run(Job job)
    {
        ClaimReserveOptions options = new()
        {
            Occurred = job.Get(occurred)!,
            Reported = job.Get(reported)!,
            Closed = job.Get(closed)!,
            Amount = job.Get(amount)!,
            Valuation = job.Get(valuation)!.Value,
            AsOf = job.Get(asOf),
            Incurred = job.Get(incurred),
            Inflation = job.Get(inflation),
            Discount = discount.Read(job),
            Within = job.Get(within),
            Backtest = job.Get(backtest),
            Period = job.Get(period) ?? default,
            Segment = job.Get(segment),
            Bootstrap = job.Get(bootstrap) ?? 0,
        };
        options = options with { CalendarRisk = job.Get(calendarRisk) ?? options.CalendarRisk };
        var result = Reserve.FromClaims(
            job.Read(claims),
            Shared(job, mixture.Apply(job, (ClaimReserveOptions)calendar.Apply(job, options))),
            job.Progress,
            job.Cancellation
        );
        var (fit, (open, unreported)) = (result.Ibnr.Fit, result.PerClaim);
        return new(
            result,
            result.Warnings,
            () =>
                mixture.WantsDiagnostics(job)
                    ? ReserveForms.Of(result, fit.Diagnose(job.Progress, job.Cancellation))
                    : ReserveForms.Of(result),
            () => Report.Of(result),
            () => new(result.Claims, [("open_reserve", row => open[row]), ("unreported_reserve", row => unreported[row])])
        )
        {
            Converged = fit.Model.Score.Converged && result.Warnings.All(warning => warning.Kind != WarningKind.NotConverged),
            Model = fit.Model.ToJson,
        };
    }
}
