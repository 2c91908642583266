using System.CommandLine;
using NonLife.JsonForms;
using NonLife.Mixtures;
using NonLife.Reports;

namespace NonLife.Cli.Mixtures;

internal sealed class SeverityFitCommand : JobCommand
{
    private readonly Argument<string> claims = Flag.File("CLAIMS", "A table with a row for each claim.");
    private readonly Flag<string?> loss = Flag.Text("--loss", "COL", "The ground-up loss. Give this or --payment.");
    private readonly Flag<string?> payment = Flag.Text("--payment", "COL", "The payment, net of the deductible.");
    private readonly Flag<string?> deductible = Flag.Text(
        "--deductible",
        "COL|AMOUNT",
        "Losses at or under it are left out, and counted."
    );
    private readonly Flag<string?> limit = Flag.Text(
        "--limit",
        "COL|AMOUNT",
        "A loss at or over it is censored there. A blank is no limit."
    );
    private readonly Flag<TailChoice?> tail = Flag.Create<TailChoice?>(
        "--tail",
        "auto|none|THRESHOLD",
        "A generalised Pareto tail: where the criterion prefers one, or above this loss. Default: auto, or none beside --components, --experts or --box-cox.",
        text =>
            text.Equals("auto", StringComparison.OrdinalIgnoreCase) ? TailChoice.Auto
            : text.Equals("none", StringComparison.OrdinalIgnoreCase) ? TailChoice.None
            : TailChoice.Above(Values.Number(text)),
        null
    );
    private readonly Flag<PointMassChoice?> pointMasses = Flag.Choice<PointMassChoice>(
        "--point-masses",
        "Give amounts that many rows share a probability of their own. Default: as for --tail."
    );
    private readonly MixtureFlags mixture = new("lognormal");

    public SeverityFitCommand()
        : base(
            "fit",
            "Fit claim sizes under deductibles and limits.",
            "docs/examples/claims.csv --loss loss --deductible deductible --limit limit --formula vehicle --save severity.model.json"
        ) => Declare([claims], [loss, payment, deductible, limit, tail, pointMasses, .. mixture.All], savesModel: true);

    protected override Outcome Run(Job job)
    {
        var columns = new SeverityOptions
        {
            Loss = job.Get(loss),
            Payment = job.Get(payment),
            Deductible = job.Get(deductible),
            Limit = job.Get(limit),
            Tail = job.Get(tail),
            PointMasses = job.Get(pointMasses),
        };
        var options = Shared(job, mixture.Apply(job, columns));
        return Describe(
            Severity.Fit(job.Read(claims), options, job.Progress, job.Cancellation),
            mixture.WantsDiagnostics(job),
            job.Progress,
            job.Cancellation
        );
    }

    protected override Outcome Rehearse()
    {
        SeverityOptions options = new()
        {
            Loss = "loss",
            Deductible = "100",
            Formula = "kind",
            Components = 2,
            PointMasses = PointMassChoice.Auto,
            Starts = 2,
            MaxIterations = 3,
            Threads = 1,
        };
        return Describe(Severity.Fit(Rehearsal.Claims(), options), withDiagnostics: false, null, default);
    }

    private static Outcome Describe(
        MixtureFit fit,
        bool withDiagnostics,
        IProgress<JobProgress>? progress,
        CancellationToken cancellationToken
    ) =>
        new(
            fit,
            fit.Model.Warnings,
            () => MixtureForms.Of(fit, withDiagnostics ? fit.Diagnose(progress, cancellationToken) : null),
            () => Report.Of(fit, progress, cancellationToken),
            () => new(fit.Data.Table, [("residual", row => fit.Residuals[row])])
        )
        {
            Converged = fit.Model.Score.Converged,
            Model = fit.Model.ToJson,
        };
}
