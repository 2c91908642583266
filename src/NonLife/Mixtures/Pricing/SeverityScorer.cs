using System.Diagnostics.CodeAnalysis;
using System.Text.Json.Serialization;
using NonLife.Data;
using NonLife.Numerics;
using NonLife.Scoring;
using NonLife.Summaries;

namespace NonLife.Mixtures;

/// <summary>The price of one policy's losses under its deductible and limit. The amounts are for a loss that is not nil.</summary>
public readonly record struct SeverityQuote
{
    /// <summary>The deductible that was applied.</summary>
    public double Deductible { get; init; }

    /// <summary>The limit on the ground-up loss that was applied. It is infinite for none.</summary>
    [JsonConverter(typeof(UnboundedConverter))]
    public double Limit { get; init; }

    /// <summary>The probability that a loss exceeds the deductible.</summary>
    public double ClaimProbability { get; init; }

    /// <summary>The expected payment for each ground-up loss. It is infinite without a limit if the model has no mean.</summary>
    [JsonConverter(typeof(UnboundedConverter))]
    public double ExpectedPayment { get; init; }

    /// <summary>The expected payment for each loss that exceeds the deductible.</summary>
    [JsonConverter(typeof(UnboundedConverter))]
    public double PaymentPerClaim { get; init; }

    /// <summary>The doubts about this policy, such as a covariate outside the fitted range. The scorer has those about the model.</summary>
    public IReadOnlyList<ModelWarning> Warnings
    {
        get => field ?? ValueList<ModelWarning>.Empty;
        init => field = ValueList.Of(value);
    }
}

/// <summary>A severity model, prepared to quote one policy at a time. It is immutable and thread-safe. <see cref="Severity.Prepare"/> makes one.</summary>
/// <typeparam name="T">A record or class whose properties are the columns, a dictionary, or a JSON object.</typeparam>
public sealed class SeverityScorer<[DynamicallyAccessedMembers(RowProperties.Kept)] T>
{
    private readonly MixtureCore.ClaimScorer claims;
    private readonly ValueRange seen;
    private readonly RowBinder<T, Plan> plans;

    internal SeverityScorer(MixtureModel model, string? deductible, string? limit)
    {
        (claims, seen) = (new(model.Sizes), model.Training.Observed);
        plans = new("The policy", columns => Plan.Of(model, columns, deductible, limit));
        Warnings = [.. model.LastingWarnings, .. Unseen(model), .. ModelConversion.NotNil(model)];
    }

    /// <summary>The doubts about the model, which bear on every quote.</summary>
    public IReadOnlyList<ModelWarning> Warnings { get; }

    /// <summary>The price under the policy's own deductible and limit.</summary>
    /// <exception cref="InputException">A covariate or a term is absent or invalid, or a level is unseen.</exception>
    public SeverityQuote Quote(T policy)
    {
        var plan = plans.For(policy);
        var terms = plan.Terms.Read(policy);
        return Quote(plan, policy, terms.Deductible, terms.Limit, new(plan.Warnings));
    }

    /// <summary>The price under other terms, whatever the policy's own.</summary>
    /// <param name="policy">The covariates.</param>
    /// <param name="deductible">From 0 up.</param>
    /// <param name="limit">The cap on the ground-up loss, above the deductible. Payments stop at the limit less the deductible.</param>
    /// <exception cref="InputException">A covariate or a term is absent or invalid, or a level is unseen.</exception>
    public SeverityQuote Quote(T policy, double deductible, double limit = double.PositiveInfinity) =>
        0 <= deductible && deductible < limit
            ? Quote(plans.For(policy), policy, deductible, limit, new(ValueList<ModelWarning>.Empty))
            : throw new InputException(
                $"A deductible must be from 0 up, and the limit above it, since that caps the ground-up loss. They are {Cells.Format(deductible)} and {Cells.Format(limit)}."
            )
            {
                Setting = deductible is >= 0 and < double.PositiveInfinity ? nameof(limit) : nameof(deductible),
            };

    private static IEnumerable<ModelWarning> Unseen(MixtureModel model) =>
        model.Training is { Observed.Lower: > 0, SmallestWindow: < 0.99 }
            ?
            [
                new(
                    WarningKind.Extrapolation,
                    $"No loss under {Show.Figure(model.Training.Observed.Lower)} could be seen. Payments for each loss and claim probabilities rest on the model's shape there. "
                        + "Payments for each claim, above a deductible of at least that, do not."
                ),
            ]
            : [];

    private SeverityQuote Quote(Plan plan, T policy, double deductible, double limit, Doubts doubts)
    {
        var row = plan.Design.Read(policy, stackalloc DesignEntry[plan.Design.MostEntries], ref doubts);
        var price = claims.Price(row, deductible, limit);
        ClaimDoubts.Add(ref doubts, claims, row, seen, new(deductible, limit, deductible), price.ExpectedPayment);
        return new()
        {
            Deductible = deductible,
            Limit = limit,
            ClaimProbability = price.ClaimProbability,
            ExpectedPayment = price.ExpectedPayment,
            PaymentPerClaim = price.PaymentPerClaim,
            Warnings = doubts.All,
        };
    }

    private sealed record Plan(RowDesign<T> Design, RowTerms<T> Terms, IReadOnlyList<ModelWarning> Warnings)
    {
        public static Plan Of(MixtureModel model, RowColumns<T> columns, string? deductible, string? limit)
        {
            List<ModelWarning> warnings = [];
            var (ownDeductible, ownLimit) = Covers.Settle(model, columns.Header, deductible, limit, warnings);
            ClaimTerms OfTable(Table table)
            {
                var cover = new Covers(table, ownDeductible, ownLimit, nameof(deductible), nameof(limit)).Read()[0];
                return new(cover.Lower, cover.Upper, 0);
            }

            return new(
                new(model.Design, columns, model.Training.Covariates),
                new(columns, (ownDeductible, ownLimit, null), OfTable),
                ValueList.Of(warnings)
            );
        }
    }
}
