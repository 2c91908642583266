using System.CommandLine;
using NonLife.JsonForms;
using NonLife.Mixtures;
using NonLife.Reports;

namespace NonLife.Cli.Mixtures;

internal sealed class IbnrCommand : JobCommand
{
    private readonly Argument<string> claims = Flag.File("CLAIMS", "A table with a row for each reported claim.");
    private readonly Flag<string?> occurred = Flag.Text("--occurred", "COL", "The date of the accident.").Required();
    private readonly Flag<string?> reported = Flag.Text("--reported", "COL", "The date of the report.").Required();
    private readonly Flag<DateOnly?> valuation = Flag.Optional(
            "--valuation",
            "DATE",
            "The last day whose reports are known.",
            Values.Date
        )
        .Required();
    private readonly Flag<int[]> within = Flag.List(
        "--within",
        "DAYS",
        "Also count the reports due within these horizons.",
        Values.Whole
    );

    private readonly Flag<int?> bootstrap = Flag.Optional(
        "--bootstrap",
        "N",
        $"Refits of the paper's model, where it stands. Default: none, or {IbnrJob.UsualReplicates} with --calendar none --html.",
        Values.Whole
    );

    private readonly Flag<PeriodLength?> period = Flag.Choice<PeriodLength>(
        "--period",
        "The periods of the breakdown and the chain ladder."
    );
    private readonly Flag<string?> segment = Flag.Text("--segment", "COL", "Break the IBNR down by this column.");
    private readonly Flag<DateOnly[]> backtest = Flag.List(
        "--backtest",
        "DATE",
        "Refit at these earlier dates, and compare.",
        Values.Date
    );
    private readonly Flag<string?> severity = Flag.Text(
        "--severity",
        "MODEL",
        "A saved severity model, for the reserve in money."
    );
    private readonly Flag<string?> deductible = Flag.Text(
        "--deductible",
        "COL|AMOUNT",
        "For the reserve. Default: as in the severity model."
    );
    private readonly Flag<string?> limit = Flag.Text(
        "--limit",
        "COL|AMOUNT",
        "For the reserve. Default: as in the severity model."
    );
    private readonly Flag<bool> dropLater = Flag.Switch(
        "--drop-later",
        "Leave out accidents after the valuation date, and count them."
    );
    private readonly CalendarFlags calendar = new("Keep each claim's first report, where it has several rows.");
    private readonly MixtureFlags mixture = new("gamma");

    public IbnrCommand()
        : base(
            "ibnr",
            "Predict the claims incurred but not reported.",
            "docs/examples/claims.csv --occurred occurred --reported reported --valuation 2025-12-31 --formula \"channel + age\" --html ibnr.html"
        ) =>
        Declare(
            [claims],
            [
                occurred,
                reported,
                valuation,
                within,
                bootstrap,
                period,
                segment,
                backtest,
                severity,
                deductible,
                limit,
                dropLater,
                .. calendar.All,
                .. mixture.All,
            ],
            savesModel: true
        );

    protected override IEnumerable<string?> OtherInputs(ParseResult arguments, Data.ReadOptions reading) =>
        [severity.Read(arguments), .. calendar.Files(arguments)];

    protected override Outcome Run(Job job)
    {
        var options = Shared(
            job,
            mixture.Apply(
                job,
                calendar.Apply(
                    job,
                    new IbnrOptions
                    {
                        Occurred = job.Get(occurred)!,
                        Reported = job.Get(reported)!,
                        Valuation = job.Get(valuation)!.Value,
                        Within = job.Get(within),
                        Bootstrap = job.Get(bootstrap)
                            ?? (WritesReport(job) && calendar.IsOff(job) ? IbnrJob.UsualReplicates : 0),
                        Period = job.Get(period) ?? PeriodLength.Automatic,
                        Segment = job.Get(segment),
                        Backtest = job.Get(backtest),
                        Severity = job.Get(severity) is { } path ? MixtureModel.Load(path) : null,
                        Deductible = job.Get(deductible),
                        Limit = job.Get(limit),
                        DropLater = job.Get(dropLater),
                    }
                )
            )
        );
        return Describe(
            Ibnr.Estimate(job.Read(claims), options, job.Progress, job.Cancellation),
            mixture.WantsDiagnostics(job),
            job.Progress,
            job.Cancellation
        );
    }

    protected override Outcome Rehearse()
    {
        IbnrOptions options = new()
        {
            Valuation = Rehearsal.Valuation,
            Formula = "kind",
            Components = 2,
            Starts = 1,
            MaxIterations = 3,
            Threads = 1,
        };
        return Describe(Ibnr.Estimate(Rehearsal.Claims(), options), withDiagnostics: false, null, default);
    }

    private static Outcome Describe(
        IbnrResult result,
        bool withDiagnostics,
        IProgress<JobProgress>? progress,
        CancellationToken cancellationToken
    ) =>
        new(
            result,
            result.Warnings,
            () => MixtureForms.Of(result, withDiagnostics ? result.Fit.Diagnose(progress, cancellationToken) : null),
            () => Report.Of(result, progress, cancellationToken),
            () =>
                new(result.Fit.Data.Table, [("ibnr", row => result.PerRow[row]), ("residual", row => result.Fit.Residuals[row])])
        )
        {
            Converged = result.Fit.Model.Score.Converged,
            Model = result.Fit.Model.ToJson,
        };
}
