using System.CommandLine;
using NonLife.Data;
using NonLife.JsonForms;
using NonLife.ModelFiles;
using NonLife.Reinsurance;
using NonLife.Reports;

namespace NonLife.Cli.Reinsurance;

internal sealed class TreatyRateCommand : JobCommand
{
    private readonly Argument<string> submission = Flag.File(
        "SUBMISSION",
        "A JSON file with the years, the prior model and the treaty. It names the file of the claims."
    );
    private readonly Flag<int?> scenarios = Flag.Optional(
        "--scenarios",
        "N",
        "The cover years to simulate where that is needed, in place of the submission's.",
        Values.Whole
    );

    public TreatyRateCommand()
        : base(
            "rate",
            "Calibrate a prior model to a cedent's claims, and price its treaty.",
            "docs/examples/fire.submission.json"
        ) => Declare([submission], [scenarios], savesModel: true);

    protected override IEnumerable<string?> OtherInputs(ParseResult arguments, ReadOptions reading) =>
        arguments.GetValue(submission) is { } path && ModelFile.IsJson(path) ? Submission.Load(path, reading).Files : [];

    protected override Outcome Run(Job job)
    {
        var loaded = Submission.Load(job.Get(submission), job.Reading);
        var rating = Treaty.Rate(
            Shared(job, loaded) with
            {
                Scenarios = job.Get(scenarios) ?? loaded.Scenarios,
            },
            (Table?)null,
            job.Progress,
            job.Cancellation
        );
        var calibration = rating.Calibration;
        return new(rating, rating.Warnings, () => TreatyForms.Of(rating), () => Report.Of(rating), () => Rows(rating))
        {
            Converged = calibration.Converged,
            Model = calibration.ToJson,
        };
    }

    private static RowResults Rows(TreatyRating rating)
    {
        var rows = rating
            .Parts.SelectMany(part =>
                new[]
                {
                    (part.Name, Basis: "prior", Price: part.Prior),
                    (part.Name, Basis: "mode", Price: part.AtMode),
                    (part.Name, Basis: "predictive", Price: part.Predictive),
                }
            )
            .ToArray();
        return new(
            Table.FromObjects(rows.Select(row => new { part = row.Name, basis = row.Basis })),
            [
                ("expected_loss", k => rows[k].Price.ExpectedLoss),
                ("standard_error", k => rows[k].Price.StandardError),
                ("standard_deviation", k => rows[k].Price.StandardDeviation),
                ("initial_premium", k => rows[k].Price.InitialPremium),
                ("rate_on_line", k => rows[k].Price.RateOnLine),
                ("attachment_probability", k => rows[k].Price.AttachmentProbability),
                ("exhaustion_probability", k => rows[k].Price.ExhaustionProbability),
                .. RowResults.Each("value_at_risk", [.. rows[0].Price.Tails.Select(tail => tail.Level)], (k, level) =>
                    rows[k].Price.Tails[level].ValueAtRisk
                ),
                .. RowResults.Each("tail_mean", [.. rows[0].Price.Tails.Select(tail => tail.Level)], (k, level) =>
                    rows[k].Price.Tails[level].TailMean
                ),
            ]
        );
    }
}
