using System.CommandLine;
using NonLife.JsonForms;
using NonLife.Mixtures;
using NonLife.Reports;

namespace NonLife.Cli.Mixtures;

internal sealed class SeverityPriceCommand : JobCommand
{
    private readonly Argument<string> model = Flag.File(
        "MODEL",
        "A model saved by 'severity fit', or by 'mixture fit' for one amount."
    );
    private readonly Argument<string> profiles = Flag.File(
        "PROFILES",
        "A table with the formula's columns, and a row for each profile."
    );
    private readonly Flag<double[]> deductibles = Flag.List("--deductibles", "D", "The deductibles to price.", Values.Number);
    private readonly Flag<double?> limit = Flag.Optional(
        "--limit",
        "AMOUNT",
        "The cap on the ground-up loss. Default: none.",
        Values.Number
    );
    private readonly Flag<double?> basis = Flag.Optional(
        "--base-deductible",
        "D",
        "The deductible whose relativity is 1. Default: 0.",
        Values.Number
    );
    private readonly Flag<double[]> increasedLimits = Flag.List(
        "--increased-limits",
        "AMOUNT",
        "Other limits to price.",
        Values.Number
    );
    private readonly Flag<double[]> levels = Flag.List(
        "--levels",
        "P",
        "The levels of quantiles and tail means, such as 0.99.",
        Values.Number
    );
    private readonly Flag<string?> ownDeductible = Flag.Text(
        "--own-deductible",
        "COL|AMOUNT",
        "Each row's own deductible. Default: the column that the model was fitted with, or 'deductible', if it is there."
    );
    private readonly Flag<string?> ownLimit = Flag.Text(
        "--own-limit",
        "COL|AMOUNT",
        "Each row's own limit, likewise. A blank is no limit."
    );

    public SeverityPriceCommand()
        : base(
            "price",
            "Price deductibles and limits from a saved model.",
            "docs/examples/severity.model.json docs/examples/profiles.csv --deductibles 500,1000,2500 --base-deductible 250 --limit 50000"
        ) =>
        Declare(
            [model, profiles],
            [deductibles, limit, basis, increasedLimits, levels, ownDeductible, ownLimit],
            savesModel: false
        );

    protected override Outcome Run(Job job)
    {
        var options = Shared(
            job,
            new PricingOptions
            {
                Deductibles = job.Get(deductibles),
                Limit = job.Get(limit),
                BaseDeductible = job.Get(basis) ?? 0,
                IncreasedLimits = job.Get(increasedLimits),
                Levels = job.Get(levels),
                OwnDeductible = job.Get(ownDeductible),
                OwnLimit = job.Get(ownLimit),
            }
        );
        var (severity, table) = (MixtureModel.Load(job.Get(model)), job.Read(profiles));
        var prices = Severity.Price(severity, table, options, job.Cancellation);
        return new(prices, prices.Warnings, () => MixtureForms.Of(prices), () => Report.Of(prices), () => Rows(prices));
    }

    private static RowResults Rows(PriceList prices)
    {
        IEnumerable<(string, Func<int, object?>)> Each(
            string name,
            IReadOnlyList<double> terms,
            Func<ProfilePrice, int, double?> value
        ) => RowResults.Each(name, terms, (row, k) => value(prices.Rows[row], k));

        var options = prices.Options;
        (string, Func<int, object?>)[] ownTerms =
        [
            ("own_claim_probability", row => prices.Rows[row].OwnTerms?.ClaimProbability),
            ("own_expected_payment", row => prices.Rows[row].OwnTerms?.ExpectedPayment),
            ("own_payment_per_claim", row => prices.Rows[row].OwnTerms?.PaymentPerClaim),
        ];
        return new(
            prices.Table!,
            [
                ("expected_loss", row => prices.Rows[row].ExpectedLoss),
                ("expected_payment", row => prices.Rows[row].ExpectedPayment),
                .. Each("relativity", options.Deductibles, (row, k) => row.Deductibles[k].Relativity),
                .. Each("expected_payment", options.Deductibles, (row, k) => row.Deductibles[k].ExpectedPayment),
                .. Each("claim_probability", options.Deductibles, (row, k) => row.Deductibles[k].ClaimProbability),
                .. Each("limited_mean", options.IncreasedLimits, (row, k) => row.Limits[k].LimitedMean),
                .. Each("limit_factor", options.IncreasedLimits, (row, k) => row.Limits[k].Factor),
                .. Each("quantile", options.Levels, (row, k) => row.Tails[k].Quantile),
                .. Each("tail_mean", options.Levels, (row, k) => row.Tails[k].TailMean),
                .. prices.Rows is [{ OwnTerms: not null }, ..] ? ownTerms : [],
            ]
        );
    }
}
