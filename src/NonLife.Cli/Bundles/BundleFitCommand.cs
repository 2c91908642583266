using System.CommandLine;
using NonLife.Bundles;
using NonLife.JsonForms;
using NonLife.Models.Bundles;
using NonLife.Reports;
using NonLife.Statistics;
using Bundle = NonLife.Bundles.Bundle;

namespace NonLife.Cli.Bundles;

internal sealed class BundleFitCommand : JobCommand
{
    private readonly Argument<string> panel = Flag.File("PANEL", "A table with a row for each policy and period.");
    private readonly Flag<string?> policy = Flag.Text("--policy", "COL", "The column that identifies a policy.").Required();
    private readonly Flag<string?> period = Flag.Text("--period", "COL", "The column of periods, such as years.").Required();
    private readonly RiskFlags risks = new();
    private readonly Flag<bool> trend = Flag.Switch(
        "--trend",
        "Give each risk's mean a trend over the periods, which prices carry forward."
    );
    private readonly Flag<bool> costTrend = Flag.Switch("--cost-trend", "The same for each cost per claim.");
    private readonly Flag<MarginCriterion?> criterion = Flag.Choice<MarginCriterion>(
        "--criterion",
        "How a margin is chosen. Default: bic."
    );
    private readonly Flag<IPairCopulaFamily[]> copulas = Flag.List(
        "--copulas",
        "FAMILY",
        $"The candidates of each tree: {string.Join(", ", Copulas.All.Select(family => family.Name))}. Default: gaussian,frank,clayton,gumbel,joe.",
        text => Values.Named(text, Copulas.All, family => family.Name)
    );
    private readonly Flag<int[]> rotations = Flag.List(
        "--rotations",
        "DEGREES",
        "The rotations to try, of every copula but gaussian, student and frank; 0,180 are those of positive dependence. Default: 0,90,180,270.",
        Values.Whole
    );
    private readonly Flag<int?> mostTrees = Flag.Optional(
        "--most-trees",
        "N",
        "How many periods of experience can count. Default: 10.",
        Values.Whole
    );
    private readonly Flag<int?> bootstrap = Flag.Optional(
        "--bootstrap",
        "N",
        "Take the standard errors from so many refits to simulated panels.",
        Values.Whole
    );
    private readonly Flag<string?> holdout = Flag.Text(
        "--holdout",
        "PERIOD",
        "Fit the periods before this one, and validate on it."
    );
    private readonly Flag<double?> deductible = Flag.Optional(
        "--deductible",
        "D",
        "The deductible of the hold-out's premiums. Default: 0.",
        Values.Number
    );
    private readonly Flag<double?> limit = Flag.Optional(
        "--limit",
        "AMOUNT",
        "Their cap on the total cost. Default: none.",
        Values.Number
    );
    private readonly FactorFlags factors = new();
    private readonly Flag<string[]> coordinates = Flag.List(
        "--coordinates",
        "COL",
        "Two columns of places on a plane, to fit spatial dependence too.",
        text => text
    );
    private readonly Flag<double?> cutoff = Flag.Optional(
        "--cutoff",
        "DISTANCE",
        "The farthest pair of the spatial fit. Default: about 30 neighbours.",
        Values.Number
    );
    private readonly Flag<bool> dropIncomplete = Flag.Switch(
        "--drop-incomplete",
        "Leave out rows with a missing value, and count them."
    );

    public BundleFitCommand()
        : base(
            "fit",
            "Fit margins, vines and the correlation of bundled risks.",
            "docs/examples/panel.csv --policy policy --period year --risks water,fire,theft --formula \"kind + log(value)\" --holdout 2025"
        ) =>
        Declare(
            [panel],
            [
                policy,
                period,
                .. risks.All,
                trend,
                costTrend,
                criterion,
                copulas,
                rotations,
                mostTrees,
                bootstrap,
                holdout,
                deductible,
                limit,
                .. factors.All,
                coordinates,
                cutoff,
                dropIncomplete,
            ],
            savesModel: true
        );

    protected override Outcome Run(Job job)
    {
        BundleOptions usual = new()
        {
            Policy = job.Get(policy)!,
            Period = job.Get(period)!,
            Risks = risks.Read(job),
        };
        var options = Shared(job, usual) with
        {
            Criterion = job.Get(criterion) ?? usual.Criterion,
            Copulas = job.Get(copulas) is [_, ..] families ? families : usual.Copulas,
            Rotations = job.Get(rotations) is [_, ..] degrees ? degrees : usual.Rotations,
            Trend = job.Get(trend),
            CostTrend = job.Get(costTrend),
            FactorLimits = factors.Read(job),
            MostTrees = job.Get(mostTrees) ?? usual.MostTrees,
            Bootstrap = job.Get(bootstrap) ?? 0,
            Holdout = job.Get(holdout),
            Deductible = job.Get(deductible) ?? 0,
            Limit = job.Get(limit),
            Coordinates = job.Get(coordinates),
            Cutoff = job.Get(cutoff),
            DropIncomplete = job.Get(dropIncomplete),
        };
        var fit = Bundle.Fit(job.Read(panel), options, job.Progress, job.Cancellation);
        return new(
            fit,
            fit.Warnings,
            () => BundleForms.Of(fit),
            () => Report.Of(fit),
            () => BundleOutput.Rows(fit, options, job.Cancellation)
        )
        {
            Converged = fit.Model.Score.Converged,
            Model = fit.Model.ToJson,
        };
    }
}
