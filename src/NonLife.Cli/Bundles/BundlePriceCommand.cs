using System.CommandLine;
using NonLife.Bundles;
using NonLife.JsonForms;
using NonLife.Mixtures;
using NonLife.Reports;

namespace NonLife.Cli.Bundles;

internal sealed class BundlePriceCommand : JobCommand
{
    private readonly Argument<string> model = Flag.File("MODEL", "A model saved by 'bundle fit'.");
    private readonly Argument<string> panel = Flag.File("PANEL", "The history: a table with the columns that were fitted.");
    private readonly Argument<string> next = Flag.File(
        "NEXT",
        "A table with each policy to price, and its covariates in the next period."
    );
    private readonly Flag<double[]> costs = Flag.List(
        "--costs",
        "AMOUNT",
        "What every claim costs exactly, for all counts or for each. Default: the model's sizes, or else 1.",
        Values.Number
    );
    private readonly Flag<bool> fixedCosts = Flag.Switch(
        "--fixed-costs",
        "Let every claim cost the model's mean exactly, as Shi and Zhao do."
    );
    private readonly Flag<string[]> severity = Flag.List(
        "--severity",
        "MODEL",
        "Take the claim sizes from models saved by 'severity fit': one for all counts, or one for each.",
        text => text
    );
    private readonly Flag<string?> claimDeductible = Flag.Text(
        "--claim-deductible",
        "COL|AMOUNT",
        "The deductible on each claim. Default: 0."
    );
    private readonly Flag<string?> claimLimit = Flag.Text(
        "--claim-limit",
        "COL|AMOUNT",
        "The cap on each claim, before its deductible. Default: none."
    );
    private readonly Flag<string?> countedAbove = Flag.Text(
        "--counted-above",
        "COL|AMOUNT",
        "With --severity, the deductible above which the panel's claims were counted. Default: 0."
    );
    private readonly Flag<double?> deductible = Flag.Optional(
        "--deductible",
        "D",
        "The deductible on a policy's total cost. Default: 0.",
        Values.Number
    );
    private readonly Flag<double?> limit = Flag.Optional(
        "--limit",
        "AMOUNT",
        "The cap on that total, before the deductible. Default: none.",
        Values.Number
    );
    private readonly FactorFlags factors = new();
    private readonly Flag<double?> retain = Flag.Optional(
        "--retain",
        "SHARE",
        "The share of the expected cost to keep, such as 0.5. Default: 1.",
        Values.Number
    );
    private readonly Flag<bool> dropIncomplete = Flag.Switch(
        "--drop-incomplete",
        "Leave out rows of the history with a missing value, and count them."
    );

    public BundlePriceCommand()
        : base(
            "price",
            "Price renewals by their experience, and choose their quota shares.",
            "docs/examples/bundle.model.json docs/examples/panel.csv docs/examples/renewals.csv --deductible 5000 --retain 0.6"
        ) =>
        Declare(
            [model, panel, next],
            [
                costs,
                fixedCosts,
                severity,
                claimDeductible,
                claimLimit,
                countedAbove,
                deductible,
                limit,
                .. factors.All,
                retain,
                dropIncomplete,
            ],
            savesModel: false
        );

    protected override Outcome Run(Job job)
    {
        RenewalOptions options = new()
        {
            Costs = job.Get(costs),
            FixedCosts = job.Get(fixedCosts),
            Severity = [.. job.Get(severity).Select(path => MixtureModel.Load(path))],
            ClaimDeductible = job.Get(claimDeductible),
            CountedAbove = job.Get(countedAbove),
            ClaimLimit = job.Get(claimLimit),
            FactorLimits = factors.Read(job),
            Deductible = job.Get(deductible) ?? 0,
            Limit = job.Get(limit),
            Retain = job.Get(retain) ?? 1,
            DropIncomplete = job.Get(dropIncomplete),
        };
        var prices = Bundle.Price(
            BundleModel.Load(job.Get(model)),
            job.Read(panel),
            job.Read(next),
            Shared(job, options),
            job.Progress,
            job.Cancellation
        );
        return new(prices, prices.Warnings, () => BundleForms.Of(prices), () => Report.Of(prices), () => Rows(prices));
    }

    private static RowResults Rows(BundlePrices prices)
    {
        var policies = prices.Policies;
        (string Name, Func<int, object?> Value)[] optional =
        [
            ("temporal_only_quota", row => policies[row].TemporalOnlyQuota),
            ("independence_quota", row => policies[row].IndependenceQuota),
            ("uncapped_premium", row => policies[row].UncappedPremium),
        ];
        return new(
            prices.Data.Table,
            [
                ("history_periods", row => policies[row].HistoryPeriods),
                .. BundleOutput.EachRisk(prices.Data.Model, "mean", (row, j) => policies[row].Means[j]),
                ("expected_cost", row => policies[row].ExpectedCost),
                ("variance", row => policies[row].Variance),
                ("premium", row => policies[row].Premium),
                ("prior_premium", row => policies[row].PriorPremium),
                ("experience_factor", row => policies[row].ExperienceFactor),
                ("quota", row => policies[row].Quota),
                .. optional.Where(column => column.Value(0) is not null),
            ]
        );
    }
}
