using System.CommandLine;
using NonLife.Data;
using NonLife.JsonForms;
using NonLife.Mixtures;
using NonLife.Reports;
using NonLife.Tariffs;

namespace NonLife.Cli.Tariffs;

internal sealed class TariffPriceCommand : JobCommand
{
    private readonly Argument<string> model = Flag.File("MODEL", "A model saved by 'tariff fit'.");
    private readonly Argument<string> policies = Flag.File(
        "POLICIES",
        "A table with the formulas' columns, and a row for each policy."
    );
    private readonly Flag<string?> exposure = Flag.Text(
        "--exposure",
        "COL|AMOUNT",
        "Default: the column that the tariff was fitted to."
    );
    private readonly Flag<string?> severity = Flag.Text(
        "--severity",
        "MODEL",
        "A model saved by 'severity fit', in the place of the tariff's own severity."
    );
    private readonly Flag<string?> deductible = Flag.Text(
        "--deductible",
        "COL|AMOUNT",
        "Each claim's deductible. It needs --severity. Default: the severity model's column, or 'deductible', if it is there."
    );
    private readonly Flag<string?> limit = Flag.Text(
        "--limit",
        "COL|AMOUNT",
        "The cap on each ground-up loss, likewise. A blank is no limit."
    );
    private readonly Flag<string?> countedAbove = Flag.Text(
        "--counted-above",
        "COL|AMOUNT",
        "The deductible above which the tariff's claims were counted. Default: 0, with a warning."
    );

    public TariffPriceCommand()
        : base(
            "price",
            "Price policies from a saved tariff, under their own deductibles and limits.",
            "docs/examples/tariff.model.json docs/examples/quotes.csv --severity docs/examples/severity.model.json --deductible deductible --limit limit --counted-above 250"
        ) => Declare([model, policies], [exposure, severity, deductible, limit, countedAbove], savesModel: false);

    public static (string, Func<int, object?>)[] Columns(TariffModel tariff, TariffPrices prices)
    {
        (string, Func<int, object?>)[] all =
        [
            ("frequency", row => prices.Rows[row].Frequency),
            ("severity", row => prices.Rows[row].Severity),
            ("rate", row => prices.Rows[row].Rate),
            ("pure_premium", row => prices.Rows[row].PurePremium),
        ];
        return tariff.Tweedie is null ? all : all[2..];
    }

    protected override IEnumerable<string?> OtherInputs(ParseResult arguments, ReadOptions reading) => [severity.Read(arguments)];

    protected override Outcome Run(Job job)
    {
        var tariff = TariffModel.Load(job.Get(model));
        var options = Shared(
            job,
            new TariffPriceOptions
            {
                Exposure = job.Get(exposure),
                Severity = job.Get(severity) is { } path ? MixtureModel.Load(path) : null,
                Deductible = job.Get(deductible),
                Limit = job.Get(limit),
                CountedAbove = job.Get(countedAbove),
            }
        );
        var prices = Tariff.Price(tariff, job.Read(policies), options, job.Cancellation);
        return new(
            prices,
            prices.Warnings,
            () => TariffForms.Of(prices),
            () => Report.Of(prices),
            () => new(prices.Table!, Columns(tariff, prices))
        );
    }
}
