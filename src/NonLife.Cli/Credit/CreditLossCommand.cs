using System.CommandLine;
using NonLife.Credit;
using NonLife.Data;
using NonLife.JsonForms;
using NonLife.ModelFiles;
using NonLife.Reports;

namespace NonLife.Cli.Credit;

internal sealed class CreditLossCommand : JobCommand
{
    private readonly Argument<string> portfolio = Flag.File(
        "PORTFOLIO",
        "A table with obligor, exposure, lgd, pd, perhaps lgd_sd, and a column of weights for each factor or one of clusters."
    );
    private readonly Flag<string?> factors = Flag.Text(
            "--factors",
            "FILE",
            "A table with factor and variance, or a model saved by 'credit calibrate'."
        )
        .Required();
    private readonly Flag<double?> unit = Flag.Optional(
        "--unit",
        "AMOUNT",
        "The loss unit. Default: one fine enough to keep the variance.",
        Values.Number
    );
    private readonly Flag<Rounding?> rounding = Flag.Choice<Rounding>("--rounding", "How losses become units. Default: nearest.");
    private readonly Flag<double[]> levels = Flag.List("--levels", "P", "Default: 0.99,0.995,0.999.", Values.Number);
    private readonly Flag<string[]> groupBy = Flag.List("--group-by", "COL", "Sum the contributions by these columns.", name =>
        name
    );
    private readonly Flag<bool> merge = Flag.Switch("--merge-obligors", "Take the rows with one name as one debtor's loans.");
    private readonly Flag<double?> confidence = Flag.Optional(
        "--confidence",
        "P",
        "Of the ranges that a calibration saved with --bootstrap gives. Default: 0.9.",
        Values.Number
    );
    private readonly Flag<double?> horizon = Flag.Optional(
        "--horizon",
        "T",
        "The period, in the horizons of the pd. Default: 1.",
        Values.Number
    );
    private readonly Flag<FactorStress[]> stress = Flag.List(
        "--stress",
        "FACTOR=VALUE|FACTOR@LEVEL",
        "Also give the loss with these factors held.",
        Stress
    );
    private readonly Flag<bool> check = Flag.Switch("--check", "Check the distribution against the recursion.");
    private readonly Flag<int?> scenarios = Flag.Optional("--scenarios", "N", "Also simulate so many scenarios.", Values.Whole);
    private readonly Flag<DefaultModel?> model = Flag.Choice<DefaultModel>("--model", "The model to simulate. Default: poisson.");
    private readonly Flag<bool> importance = Flag.Switch("--importance-sampling", "Aim the scenarios at the highest level.");
    private readonly Flag<int?> periods = Flag.Optional(
        "--periods",
        "N",
        "Also simulate paths of so many periods.",
        Values.Whole
    );
    private readonly Flag<int?> ratio = Flag.Optional("--periods-per-horizon", "M", "For the paths. Default: 1.", Values.Whole);
    private readonly Flag<double?> autocorrelation = Flag.Optional(
        "--autocorrelation",
        "RHO",
        "Of the factors along a path. Default: 0.",
        Values.Number
    );
    private readonly Flag<string[]> ignore = Flag.List("--ignore", "COL", "Columns from 0 to 1 that are no weights.", name =>
        name
    );
    private readonly Flag<string?> obligor = Flag.Column("obligor");
    private readonly Flag<string?> exposure = Flag.Column("exposure", orAmount: true);
    private readonly Flag<string?> lgd = Flag.Column("lgd", orAmount: true);
    private readonly Flag<string?> lgdSd = Flag.Column("lgd_sd", orAmount: true);
    private readonly Flag<string?> pd = Flag.Column("pd", orAmount: true);
    private readonly Flag<string?> cluster = Flag.Column("cluster");
    private readonly Flag<string?> factor = Flag.Column("factor");
    private readonly Flag<string?> variance = Flag.Column("variance");

    public CreditLossCommand()
        : base(
            "loss",
            "Give a portfolio's loss distribution, its capital and each obligor's part.",
            "docs/examples/portfolio.csv --factors docs/examples/factors.csv --group-by cluster --html loss.html"
        ) =>
        Declare(
            [portfolio],
            [
                factors,
                unit,
                rounding,
                levels,
                groupBy,
                merge,
                confidence,
                horizon,
                stress,
                check,
                scenarios,
                model,
                importance,
                periods,
                ratio,
                autocorrelation,
                ignore,
                obligor,
                exposure,
                lgd,
                lgdSd,
                pd,
                cluster,
                factor,
                variance,
            ],
            savesModel: false
        );

    protected override IEnumerable<string?> OtherInputs(ParseResult arguments, ReadOptions reading) => [factors.Read(arguments)];

    protected override Outcome Run(Job job)
    {
        var (options, path) = (Shared(job, Settings(job)), job.Get(factors)!);
        var known = ModelFile.IsJson(path)
            ? FactorModel.Load(path)
            : FactorModel.FromTable(job.Read(path), job.Get(factor) ?? "factor", job.Get(variance) ?? "variance");
        if (job.Get(confidence) is not null && known.Refits.Count == 0)
        {
            throw new InputException("A range needs factors that 'credit calibrate' saved with --bootstrap.");
        }

        var loss = CreditRiskPlus.Loss(job.Read(portfolio), known, options, job.Progress, job.Cancellation);
        return new(loss, loss.Warnings, () => CreditForms.Of(loss), () => Report.Of(loss), () => Rows(loss));
    }

    private static FactorStress Stress(string text) =>
        text.LastIndexOfAny(['=', '@']) switch
        {
            < 1 => throw Values.Problem(text, "is not a stress such as S1=2.5 or S1@0.99."),
            var at when text[at] == '=' => FactorStress.AtValue(text[..at].Trim(), Values.Number(text[(at + 1)..])),
            var at => FactorStress.AtLevel(text[..at].Trim(), Values.Number(text[(at + 1)..])),
        };

    private static RowResults Rows(CreditLoss loss)
    {
        var parts = loss.Columns;
        return new(
            loss.Data.Table,
            [
                ("expected_loss", row => parts.ExpectedLoss[row]),
                ("standard_deviation", row => parts.StandardDeviation[row]),
                .. RowResults.Each("value_at_risk", loss.Options.Levels, (row, k) => parts.Levels[k].ValueAtRisk[row]),
                .. RowResults.Each("expected_shortfall", loss.Options.Levels, (row, k) => parts.Levels[k].ExpectedShortfall[row]),
                .. RowResults.Each("economic_capital", loss.Options.Levels, (row, k) =>
                    parts.Levels[k].ValueAtRisk[row] - parts.ExpectedLoss[row]
                ),
            ]
        );
    }

    private CreditLossOptions Settings(Job job)
    {
        CreditLossOptions usual = new();
        return new()
        {
            Columns = new()
            {
                Obligor = job.Get(obligor),
                Exposure = job.Get(exposure) ?? usual.Columns.Exposure,
                Lgd = job.Get(lgd) ?? usual.Columns.Lgd,
                LgdSd = job.Get(lgdSd),
                Pd = job.Get(pd),
                Cluster = job.Get(cluster) ?? usual.Columns.Cluster,
                Ignore = job.Get(ignore),
            },
            Levels = job.Get(levels) is { Length: > 0 } given ? given : usual.Levels,
            MergeObligors = job.Get(merge),
            Confidence = job.Get(confidence) ?? usual.Confidence,
            Unit = job.Get(unit),
            Rounding = job.Get(rounding) ?? usual.Rounding,
            Horizon = job.Get(horizon) ?? usual.Horizon,
            GroupBy = job.Get(groupBy),
            Stress = job.Get(stress),
            Check = job.Get(check),
            Scenarios = job.Get(scenarios) ?? usual.Scenarios,
            Model = job.Get(model) ?? usual.Model,
            ImportanceSampling = job.Get(importance),
            Periods = job.Get(periods) ?? usual.Periods,
            PeriodsPerHorizon = job.Get(ratio) ?? usual.PeriodsPerHorizon,
            Autocorrelation = job.Get(autocorrelation) ?? usual.Autocorrelation,
        };
    }
}
