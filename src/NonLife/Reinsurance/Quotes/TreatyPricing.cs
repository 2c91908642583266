using NonLife.JsonForms;
using NonLife.Numerics;
using NonLife.Statistics;

namespace NonLife.Reinsurance;

/// <summary>A layer, a quota share or a stop loss, priced on a model alone.</summary>
public sealed class PricedPart
{
    internal PricedPart() { }

    /// <summary>Its own name, or else what it covers.</summary>
    public string Name { get; internal init; } = "";

    /// <summary>What it covers, such as "4,000,000 xs 1,000,000".</summary>
    public string Cover { get; internal init; } = "";

    /// <summary>Its price under the model, without any loading.</summary>
    public TreatyPrice Prior { get; internal init; } = null!;

    /// <summary>From that to the premium. It is null where the mean or the load does not exist.</summary>
    public TreatyCore.PartQuote? Quote { get; internal init; }

    /// <summary>The share of the expected loss that is paid in the cover year and in each year after.</summary>
    public IReadOnlyList<double> PaymentPattern { get; internal init; } = [];
}

/// <summary>A treaty's quotes from a model alone, without claims. It is immutable and thread-safe.</summary>
[CommandJson]
public sealed class TreatyPricing : JobResult
{
    private readonly QuotedTreaty? quoted;

    internal TreatyPricing(Submission submission, Execution execution)
    {
        submission.CheckFeatures();
        var prior = submission.PriorInCover;
        quoted = new(
            submission,
            TreatyCore.Quoting.quote(
                execution,
                submission.PricingOptions,
                submission.ToContract(),
                submission.Model,
                submission.Cover.ToCore(),
                prior
            )
        );
        Parts =
        [
            .. Quoted.Parts.Select(part => new PricedPart
            {
                Name = part.Terms.Name,
                Cover = part.Terms.Cover,
                Prior = part.Price,
                Quote = part.Quote,
                PaymentPattern = part.PaymentPattern,
            }),
        ];
        Parameters = TreatyCore.ModelDescription.parameters(submission.Model, submission.Cover.ToCore(), prior, prior);
        Programme = Quoted.Core.Programme;
        Warnings = [.. submission.Warnings, .. Quoted.Core.Warnings];
    }

    /// <summary>As it was read back from its JSON.</summary>
    internal TreatyPricing(PricedPart[] parts, TreatyCore.ProgrammeQuote programme, ModelWarning[] warnings) =>
        (Parts, Programme, Warnings, Parameters) = (parts.Freeze(), programme, warnings.Freeze(), []);

    /// <summary>The layers in order, then any quota share, then any stop loss.</summary>
    public IReadOnlyList<PricedPart> Parts { get; }

    /// <summary>All the parts together, with the cedent's gross, ceded and net loss.</summary>
    public TreatyCore.ProgrammeQuote Programme { get; }

    /// <summary>The doubts about the input and the prices.</summary>
    public IReadOnlyList<ModelWarning> Warnings { get; }

    internal QuotedTreaty Quoted =>
        quoted
        ?? throw new InvalidOperationException(
            "These prices were read back from JSON, which has neither the terms nor the model."
        );

    internal IReadOnlyList<TreatyCore.ModelParameter> Parameters { get; }

    /// <summary>The distribution of a part's recovery in the cover year at 100%, in the form that every model shares.</summary>
    /// <param name="part">The part's place in <see cref="Parts"/>, counted from 0.</param>
    /// <exception cref="InvalidOperationException">The prices were read back from JSON.</exception>
    public AggregateLoss Distribution(int part) => Quoted.Distribution(part);

    /// <summary>A summary in tables.</summary>
    public override string ToString() => (quoted is null ? QuoteSummary.OfFigures(this) : QuoteSummary.Of(this)).ToString();
}
