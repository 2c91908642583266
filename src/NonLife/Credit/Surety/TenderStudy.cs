using NonLife.Data;
using NonLife.JsonForms;
using NonLife.Numerics;
using NonLife.Statistics;
using NonLife.Summaries;

namespace NonLife.Credit;

/// <summary>A surety's capital and refusals in a simulated market of tenders. It is immutable and thread-safe.</summary>
[CommandJson]
public sealed class TenderStudy : JobResult
{
    internal TenderStudy(TenderOptions options, Execution execution)
    {
        var outcome = CreditCore.Tenders.simulate(
            execution,
            RandomStreamModule.create(options.Seed),
            options.Scenarios,
            options.ToCore()
        );
        (Options, Regimes, Bands) = (options, outcome.Regimes, outcome.Bands);
        Warnings =
            options.Pricing == new TenderOptions().Pricing
                ?
                [
                    .. options.Warnings,
                    new(
                        WarningKind.DoubtfulInput,
                        "The pricing is assumed: its loss given default of 3% was tuned to give the thesis's capital, which is nearly in proportion to it."
                    ),
                ]
                : options.Warnings;
    }

    /// <summary>How each regime fares.</summary>
    public IReadOnlyList<CreditCore.RegimeOutcome> Regimes { get; }

    /// <summary>The tenders by starting price.</summary>
    public IReadOnlyList<CreditCore.PriceBand> Bands { get; }

    /// <summary>The doubts.</summary>
    public IReadOnlyList<ModelWarning> Warnings { get; }

    internal TenderOptions Options { get; }

    /// <summary>A summary in tables.</summary>
    public override string ToString() => Summarise().ToString();

    internal Summary Summarise() =>
        new(
            $"A surety in {Wording.Count(Options.Tenders, "tender")} a quarter, over {Wording.Count(Options.Scenarios, "scenario")}",
            [
                Section.Of(
                    $"Quarters {Options.BondQuarters + 1} to {Options.Quarters} (standard error)",
                    Regimes,
                    [
                        ("Regime", own => own.Name),
                        ("Capital", own => $"{Show.Figure(own.Capital.Value)} ({Show.Fixed(own.Capital.StandardError, 4)})"),
                        ($"Over {Show.Plain(Options.Limit)}", own => Share(own.OverLimit)),
                        ("Requests a quarter", own => Show.Figure(own.Requests.Value)),
                        ("Refused", own => Share(own.Refused)),
                    ],
                    "Amounts are in units of the cost of one tender's work. Requests are for performance bonds."
                ),
                Section.Of<(int Index, CreditCore.PriceBand Item)>(
                    "By starting price over cost",
                    Bands.Index(),
                    [
                        ("Starting price", own => $"{Show.Fixed(own.Item.From, 2)} to {Show.Fixed(own.Item.To, 2)}"),
                        ("No bidder", own => Percent(own.Item.Deserted)),
                        ("Winner at a loss", own => Percent(own.Item.Unsustainable)),
                        .. Regimes.Select<
                            CreditCore.RegimeOutcome,
                            (string, Func<(int Index, CreditCore.PriceBand Item), string?>)
                        >(regime => ($"Refused: {regime.Name}", own => Percent(regime.RefusedByBand[own.Index]))),
                    ]
                ),
            ],
            Warnings
        );

    private static string? Percent(Simulated? share) => share is { } some ? Show.Fixed(100 * some.Value, 2) + "%" : null;

    private static string? Share(Simulated? share) =>
        share is { } some ? $"{Show.Fixed(100 * some.Value, 2)}% ({Show.Fixed(100 * some.StandardError, 2)})" : null;
}
