using NonLife.Statistics;

namespace NonLife.Reinsurance;

/// <summary>One part's terms, with the price that it is quoted from.</summary>
internal sealed record QuotedPart(
    TreatyPart Terms,
    TreatyPrice Price,
    TreatyCore.PartQuote? Quote,
    IReadOnlyList<double> PaymentPattern
)
{
    public double? ParameterDeviation { get; init; }

    public TreatyCore.LayerCheck? Check { get; init; }
}

/// <summary>What a rating and a price without claims share: the terms, and the quotes on them.</summary>
internal sealed class QuotedTreaty(
    Submission submission,
    TreatyCore.ContractQuote core,
    TreatyCore.Precision.Reached? calibrated = null,
    TreatyCore.TailCheck? check = null
)
{
    public TreatyCore.ContractQuote Core => core;

    public QuoteOptions Options { get; } = submission.Quote;

    public ClaimPatterns Patterns { get; } = submission.Patterns;

    public CedentYear Cover { get; } = submission.Cover;

    public IReadOnlyList<QuotedPart> Parts { get; } =
    [
        .. submission.Treaty.Parts.Select(
            (part, k) =>
                new QuotedPart(
                    part,
                    TreatyPrice.Of(
                        TreatyCore.Precision.withError(calibrated?.CalibrationErrors[k] ?? 0, core.Prices[k]),
                        part.Line
                    ),
                    core.Quotes[k]?.Value,
                    core.PaymentPatterns[k]
                )
                {
                    ParameterDeviation = calibrated?.ParameterDeviation(k),
                    Check = check?.Layers.ElementAtOrDefault(k)?.Value,
                }
        ),
    ];

    public bool HasAlternatives { get; } = TreatyCore.ContractModule.hasAlternatives(submission.Treaty.ToCore());

    public AggregateLoss Distribution(int part) =>
        part >= 0 && part < Parts.Count ? core.Distributions[part] : throw new ArgumentOutOfRangeException(nameof(part));
}
