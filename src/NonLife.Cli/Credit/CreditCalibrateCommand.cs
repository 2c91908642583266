using System.CommandLine;
using NonLife.Credit;
using NonLife.Data;
using NonLife.JsonForms;
using NonLife.Reports;

namespace NonLife.Cli.Credit;

internal sealed class CreditCalibrateCommand : JobCommand
{
    private readonly Argument<string> series = Flag.File(
        "SERIES",
        "A table with period, cluster, and either obligors and defaults or rate."
    );
    private readonly Flag<int?> ratio = Flag.Optional(
            "--periods-per-horizon",
            "M",
            "4 for quarters and a horizon of a year.",
            Values.Whole
        )
        .Required();
    private readonly Flag<Estimator?> estimator = Flag.Choice<Estimator>("--estimator", "Default: exponential.");
    private readonly Flag<bool> autocorrelated = Flag.Switch(
        "--autocorrelated",
        "Add the covariances between the periods of a horizon."
    );
    private readonly Flag<bool> keepNoise = Flag.Switch(
        "--keep-counting-noise",
        "Leave in the variance that comes from counting few obligors."
    );
    private readonly Flag<bool> keepVariances = Flag.Switch(
        "--keep-variances",
        "Repair the matrix without changing its diagonal."
    );
    private readonly Flag<int?> factorCount = Flag.Optional(
        "--factor-count",
        "K",
        "Default: the fewest that explain enough variance.",
        Values.Whole
    );
    private readonly Flag<double?> explained = Flag.Optional(
        "--explained",
        "SHARE",
        "The share that is enough. Default: 0.95.",
        Values.Number
    );
    private readonly Flag<int?> compound = Flag.Optional("--compound", "N", "First join so many periods into one.", Values.Whole);
    private readonly Flag<int?> scenarios = Flag.Optional(
        "--scenarios",
        "N",
        "Simulate so many series, for standard errors.",
        Values.Whole
    );
    private readonly Flag<int?> bootstrap = Flag.Optional(
        "--bootstrap",
        "N",
        "Save so many refits with the model, so that 'credit loss' gives a range. 200 will do.",
        Values.Whole
    );
    private readonly Flag<string?> period = Flag.Column("period");
    private readonly Flag<string?> cluster = Flag.Column("cluster");
    private readonly Flag<string?> obligors = Flag.Column("obligors");
    private readonly Flag<string?> defaults = Flag.Column("defaults");
    private readonly Flag<string?> rate = Flag.Column("rate");

    public CreditCalibrateCommand()
        : base(
            "calibrate",
            "Estimate factors and loadings from default histories.",
            "docs/examples/defaults.csv --periods-per-horizon 4 --autocorrelated --save factors.model.json"
        ) =>
        Declare(
            [series],
            [
                ratio,
                estimator,
                autocorrelated,
                keepNoise,
                keepVariances,
                factorCount,
                explained,
                compound,
                scenarios,
                bootstrap,
                period,
                cluster,
                obligors,
                defaults,
                rate,
            ],
            savesModel: true
        );

    protected override Outcome Run(Job job)
    {
        var options = Shared(job, Settings(job));
        var result = CreditRiskPlus.Calibrate(job.Read(series), options, job.Progress, job.Cancellation);
        return new(result, result.Warnings, () => CreditForms.Of(result), () => Report.Of(result), () => Rows(result))
        {
            Model = result.Model.ToJson,
        };
    }

    private static RowResults Rows(CreditCalibration result)
    {
        var clusters = result.Model.Clusters;
        return new(
            Table.FromObjects(clusters.Select(row => new { cluster = row.Name })),
            [
                ("intensity", h => clusters[h].Intensity),
                ("probability", h => result.Probabilities[h]),
                ("variance", h => result.Covariance[h][h]),
                ("standard_error", h => result.StandardErrors[h][h]),
                ("fitted_variance", h => result.Fitted[h][h]),
                .. result.Model.Factors.Select<RiskFactor, (string, Func<int, object?>)>(
                    (factor, k) => (factor.Name, h => clusters[h].Loadings[k])
                ),
            ]
        );
    }

    private CalibrationOptions Settings(Job job)
    {
        CalibrationOptions usual = new() { PeriodsPerHorizon = job.Get(ratio)!.Value };
        return usual with
        {
            Columns = new()
            {
                Period = job.Get(period) ?? usual.Columns.Period,
                Cluster = job.Get(cluster) ?? usual.Columns.Cluster,
                Obligors = job.Get(obligors),
                Defaults = job.Get(defaults),
                Rate = job.Get(rate),
            },
            Estimator = job.Get(estimator) ?? usual.Estimator,
            Autocorrelated = job.Get(autocorrelated),
            KeepCountingNoise = job.Get(keepNoise),
            KeepVariances = job.Get(keepVariances),
            FactorCount = job.Get(factorCount),
            Explained = job.Get(explained) ?? usual.Explained,
            Compound = job.Get(compound) ?? usual.Compound,
            Bootstrap = job.Get(bootstrap) ?? usual.Bootstrap,
            Scenarios = job.Get(scenarios) ?? usual.Scenarios,
        };
    }
}
