using System.Diagnostics.CodeAnalysis;
using System.Text.Json.Serialization;
using NonLife.Data;
using NonLife.Mixtures;
using NonLife.Numerics;
using NonLife.Scoring;
using NonLife.Statistics;

namespace NonLife.Tariffs;

/// <summary>One policy's pure premium from a tariff.</summary>
public readonly record struct TariffQuote
{
    /// <summary>The exposure that was priced.</summary>
    public double Exposure { get; init; }

    /// <summary>The expected claims for each unit of exposure. Null under Tweedie.</summary>
    public double? Frequency { get; init; }

    /// <summary>The expected cost of each of those claims, after any deductible and limit. Null under Tweedie.</summary>
    [JsonConverter(typeof(UnboundedConverter))]
    public double? Severity { get; init; }

    /// <summary>The expected cost for each unit of exposure.</summary>
    [JsonConverter(typeof(UnboundedConverter))]
    public double Rate { get; init; }

    /// <summary>The expected cost for the policy's exposure. It is infinite without a limit if the severity model has no mean.</summary>
    [JsonConverter(typeof(UnboundedConverter))]
    public double PurePremium { get; init; }

    /// <summary>The doubts about this policy, such as a covariate outside the fitted range. The scorer has those about the models.</summary>
    public IReadOnlyList<ModelWarning> Warnings
    {
        get => field ?? ValueList<ModelWarning>.Empty;
        init => field = ValueList.Of(value);
    }
}

/// <summary>A tariff, prepared to quote one policy at a time. It is immutable and thread-safe. <see cref="Tariff.Prepare"/> makes one.</summary>
/// <typeparam name="T">A record or class whose properties are the columns, a dictionary, or a JSON object.</typeparam>
public sealed class TariffScorer<[DynamicallyAccessedMembers(RowProperties.Kept)] T>
{
    private readonly TariffModel model;
    private readonly TariffPriceOptions options;
    private readonly MixtureCore.ClaimScorer? claims;
    private readonly bool countsNil;
    private readonly RowBinder<T, Plan> plans;

    internal TariffScorer(TariffModel model, TariffPriceOptions options)
    {
        (this.model, this.options, countsNil) = (model, options, ClaimSizes.CountsNil(options.CountedAbove));
        List<ModelWarning> warnings = [.. TariffPricer.LastingWarnings(model)];
        if (options.Severity is { } sizes)
        {
            Severity.CheckSubject(sizes);
            claims = new(sizes.Sizes);
            warnings.AddRange(ClaimSizes.Warnings(sizes, null, countsNil));
            warnings.AddRange(options.CountedAbove is null ? [PolicyTerms.TakenAsGroundUp] : []);
        }

        Warnings = [.. warnings];
        plans = new("The policy", Prepare);
    }

    /// <summary>The doubts about the models and the options, which bear on every quote.</summary>
    public IReadOnlyList<ModelWarning> Warnings { get; }

    /// <summary>The policy's pure premium. With a severity model, it is under the policy's own deductible and limit.</summary>
    /// <exception cref="InputException">A covariate, a term or the exposure is absent or invalid, or a level is unseen.</exception>
    public TariffQuote Quote(T policy)
    {
        var plan = plans.For(policy);
        Doubts doubts = new(plan.Warnings);
        var exposure = plan.Exposure.Read(policy) is >= 0 and < double.PositiveInfinity and var plain
            ? plain
            : TariffPricer.Exposures(
                plan.Columns.TableOf(policy, plan.Exposure.Field is { } field ? [field] : []),
                plan.ExposureSetting
            )[0];
        var first = plan.Parts[0].Mean(policy, ref doubts);
        double? severity =
            plan.Sizes is { } sizes ? Cost(policy, sizes.Design, sizes.Terms.Read(policy), ref doubts)
            : plan.Parts is [_, var second] ? second.Mean(policy, ref doubts)
            : null;
        var rate = first * (severity ?? 1);
        return new()
        {
            Exposure = exposure,
            Frequency = severity is null ? null : first,
            Severity = severity,
            Rate = rate,
            PurePremium = Ratemaking.premium(exposure, rate),
            Warnings = doubts.All,
        };
    }

    private double Cost(T policy, RowDesign<T> design, ClaimTerms terms, ref Doubts doubts)
    {
        var sizes = options.Severity!;
        var row = design.Read(policy, stackalloc DesignEntry[design.MostEntries], ref doubts);
        var payment = claims!.Price(row, terms.Deductible, terms.Limit).ExpectedPayment;
        ClaimDoubts.Add(ref doubts, claims, row, sizes.Training.Observed, terms, payment);
        var notNil = ClaimSizes.NotNilProbability(sizes, claims.NilProbability(row), countsNil);
        return claims.Cost(row, notNil, terms.CountedAbove, payment);
    }

    private Plan Prepare(RowColumns<T> columns)
    {
        List<ModelWarning> warnings = [];
        var exposure = TariffPricer.ExposureSetting(model, columns.Header, options, warnings);
        Part[] parts = [.. TariffPricer.RatersOf(model, options).Select(rater => new Part(rater, columns))];
        var terms = TariffPricer.TermsOf(model, columns.Header, options, warnings);
        return new(
            columns,
            exposure,
            new(columns, exposure),
            parts,
            terms is null
                ? null
                : (
                    new(terms.Sizes.Design, columns, terms.Sizes.Training.Covariates),
                    new(
                        columns,
                        (terms.Deductible, terms.Limit, terms.CountedAbove),
                        table => (terms with { Table = table }).Read()[0],
                        paysUncounted: true
                    )
                ),
            ValueList.Of(warnings)
        );
    }

    private sealed record Plan(
        RowColumns<T> Columns,
        string ExposureSetting,
        RowAmount<T> Exposure,
        Part[] Parts,
        (RowDesign<T> Design, RowTerms<T> Terms)? Sizes,
        IReadOnlyList<ModelWarning> Warnings
    );

    /// <summary>One regression, with the effects of its random factors' levels after its coefficients.</summary>
    private sealed class Part(PartRater rater, RowColumns<T> columns)
    {
        private readonly RowDesign<T> design = new(rater.Design, columns, rater.Covariates, codesRandomFactors: true);
        private readonly double[] effects =
        [
            .. rater.Effects.Coefficients,
            .. rater.Effects.LevelEffects.SelectMany(levels => levels),
        ];

        public double Mean(T policy, ref Doubts doubts) => Math.Exp(design.Predict(policy, effects, ref doubts));
    }
}
