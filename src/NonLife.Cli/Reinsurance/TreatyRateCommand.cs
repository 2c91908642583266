using System.CommandLine;
using NonLife.Data;
using NonLife.JsonForms;
using NonLife.Reinsurance;
using NonLife.Reports;

namespace NonLife.Cli.Reinsurance;

internal sealed class TreatyRateCommand : JobCommand
{
    private readonly Argument<string> submission = Flag.File(
        "SUBMISSION",
        "A JSON file with the years, the prior model and the treaty. It names the file of the claims."
    );
    private readonly Flag<int?> scenarios = TreatyPriceCommand.Scenarios();
    private readonly Flag<string?> calibration = Flag.Text(
        "--calibration",
        "MODEL",
        "Price a renewal from a calibration that --save wrote, in place of fitting. The claims may then be left out."
    );
    private readonly Flag<double?> precision = Flag.Optional(
        "--precision",
        "SHARE",
        "Simulate until each expected loss has this standard error, such as 0.005. Default: 0.02, within a few seconds.",
        Values.Number
    );

    public TreatyRateCommand()
        : base(
            "rate",
            "Calibrate a prior model to a cedent's claims, check it, and quote the treaty.",
            "docs/examples/fire.submission.json"
        ) => Declare([submission], [calibration, precision, scenarios], savesModel: true);

    protected override IEnumerable<string?> OtherInputs(ParseResult arguments, ReadOptions reading) =>
        [calibration.Read(arguments), .. TreatyPriceCommand.FilesOf(arguments.GetValue(submission), reading)];

    protected override Outcome Run(Job job)
    {
        var saved = job.Get(calibration) is { } path ? TreatyCalibration.Load(path) : null;
        var loaded = saved is null
            ? Submission.Load(job.Get(submission), job.Reading)
            : Submission.LoadTerms(job.Get(submission), job.Reading);
        var options = Shared(job, loaded) with
        {
            Scenarios = job.Get(scenarios) ?? loaded.Scenarios,
            Precision = job.Get(precision) ?? loaded.Precision,
        };
        var rating = saved is null
            ? Treaty.Rate(options, (Table?)null, job.Progress, job.Cancellation)
            : Treaty.Renew(options, saved, null, job.Progress, job.Cancellation);
        return new(rating, rating.Warnings, () => TreatyForms.Of(rating), () => Report.Of(rating), () => TreatyRows.Of(rating))
        {
            Converged = rating.Calibration.Converged,
            Model = rating.Calibration.ToJson,
        };
    }
}
