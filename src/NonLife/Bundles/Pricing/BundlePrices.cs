using System.Collections.Immutable;
using System.Text.Json.Serialization;
using Microsoft.FSharp.Core;
using NonLife.Data;
using NonLife.JsonForms;
using NonLife.Numerics;
using NonLife.Statistics;
using NonLife.Summaries;

namespace NonLife.Bundles;

/// <summary>One renewal's price.</summary>
/// <param name="Policy">The policy.</param>
/// <param name="HistoryPeriods">How many of its periods come right before the renewal.</param>
/// <param name="Means">Each risk's expected count or amount, which is 0 for a cover that is not held.</param>
/// <param name="ExpectedCost">The mean of the total cost, after each claim's terms and before the period's.</param>
/// <param name="Variance">Its variance, with that of the claim sizes where they vary. A heavy tail without a limit makes it infinite.</param>
/// <param name="Premium">The expected payment under all the terms, within any bounds on the experience factor.</param>
/// <param name="PriorPremium">The same for a new policy with these covariates.</param>
/// <param name="ExperienceFactor">The premium over the a priori one, if that is not 0.</param>
/// <param name="Quota">The share of the policy to keep.</param>
public sealed record PolicyPrice(
    string Policy,
    int HistoryPeriods,
    IReadOnlyList<double> Means,
    double ExpectedCost,
    [property: JsonConverter(typeof(UnboundedConverter))] double Variance,
    double Premium,
    double PriorPremium,
    double? ExperienceFactor,
    double Quota
)
{
    /// <summary>With bounds on the experience factors, the premium before them.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? UncappedPremium { get; init; }

    /// <summary>If less than all is retained, the quota that would be chosen if the risks were independent of each other.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? TemporalOnlyQuota { get; init; }

    /// <summary>The same under the margins alone.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? IndependenceQuota { get; init; }
}

/// <summary>The prices of renewals, and the reinsurance that suits them. It is immutable and thread-safe.</summary>
[CommandJson]
public sealed class BundlePrices : JobResult
{
    internal const string StillMoved =
        "claims are so many or so small beside the period's terms that the finest grid still moved the premium. It may be some percent off.";
    internal const string InfiniteVariance =
        "The claims have so heavy a tail that their variance is infinite, and the premium rests on losses far beyond the data. Give each claim a limit.";
    internal const string NothingToPay =
        "The deductible leaves next to nothing to pay. It is in the unit of the costs, which are 1 unless given or fitted.";

    private readonly (BoundRenewals Data, RenewalSizes Sizes, FSharpFunc<int, BundleCore.Forecast> Forecasts)? source;

    internal BundlePrices(BoundRenewals data, RenewalOptions options, Execution execution)
    {
        var (model, table) = (data.Model, data.Table);
        Options = options with { Costs = options.CostsOf(model) };
        var history = data.History is null ? null : FSharpOption<BundleCore.Panel>.Some(data.History);
        source = (data, new(data, Options), BundleCore.ForecastModule.next(model.Core, history, data.Renewals));
        var quotes = Interop.OnTable(
            table,
            _ => model.Stored.Policy,
            () =>
                BundleCore.QuoteModule.all(
                    execution,
                    options.Cover,
                    table.RowCount,
                    FuncConvert.FromFunc<int, BundleCore.ClaimSize[]>(Sizes.Of),
                    FuncConvert.FromFunc<int, BundleCore.Forecast>(ForecastOf)
                )
        );
        RetentionFrontier frontier = new(
            CostMoments.Of(quotes, quote => quote.Rate.Cost, quote => quote.Rate.Variance),
            CostMoments.Of(quotes, quote => quote.Rate.Cost, quote => quote.TemporalOnlyVariance),
            CostMoments.Of(quotes, quote => quote.IndependenceCost, quote => quote.IndependenceVariance)
        );
        var (retention, quotas) = frontier.At(options.Retain);
        var capped = options.FactorLimits is { } limits
            ? FactorCapModule.apply(
                limits.Cap,
                [.. quotes.Select(quote => quote.Rate.PriorPremium)],
                [.. quotes.Select(quote => quote.Rate.Premium)]
            )
            : null;
        CappingEffect? capping = capped is null
            ? null
            : new(
                quotes.Sum(quote => quote.Rate.Premium),
                capped.Premiums.Sum(),
                capped.OffBalance,
                capped.AtLeast,
                capped.AtMost
            );
        var names = table.GetTexts(model.Stored.Policy);
        PolicyPrice PriceOf(BundleCore.Quote quote, int row)
        {
            var rate = capped is null ? quote.Rate : quote.Rate.At(capped.Premiums[row]);
            return new(
                names[row],
                rate.HistoryPeriods,
                rate.Means,
                rate.Cost,
                rate.Variance,
                rate.Premium,
                rate.PriorPremium,
                rate.ExperienceFactor.ToNullable(),
                quotas[0][row]
            )
            {
                UncappedPremium = capped is null ? null : quote.Rate.Premium,
                TemporalOnlyQuota = options.Retain < 1 ? quotas[1][row] : null,
                IndependenceQuota = options.Retain < 1 ? quotas[2][row] : null,
            };
        }

        Figures = new(
            [.. model.Risks.Select(risk => risk.Name)],
            [.. quotes.Select(PriceOf)],
            retention,
            frontier.Curve(),
            capping,
            RenewalTerms.Of(model, Options, Sizes.Vary)
        );
        Warnings =
        [
            .. data.Warnings,
            .. BundleCore.Rating.warningsWith(Sizes.Vary, options.Cover, model.Core, data.Renewals),
            .. data.Extremes(execution),
            .. Sizes.Warnings,
            .. Doubts(quotes),
        ];
    }

    /// <summary>As it was read back from its JSON.</summary>
    internal BundlePrices(RenewalFigures figures, ModelWarning[] warnings) =>
        (Figures, Options, Warnings) = (figures, figures.Terms.ToOptions(), warnings.Freeze());

    /// <summary>What was asked for. Prices that were read back from JSON lack any severity models.</summary>
    public RenewalOptions Options { get; }

    /// <summary>Each renewal's price, in the table's order.</summary>
    public IReadOnlyList<PolicyPrice> Policies => Figures.Policies;

    /// <summary>What the quotas keep.</summary>
    public RetentionPoint Retention => Figures.Retention;

    /// <summary>The least risk at every twentieth of the expected cost.</summary>
    public IReadOnlyList<RetentionPoint> Retentions => Figures.Retentions;

    /// <summary>What the bounds on the experience factors did, if there are any.</summary>
    public CappingEffect? Capping => Figures.Capping;

    /// <summary>The doubts about the model, the input and the figures.</summary>
    public IReadOnlyList<ModelWarning> Warnings { get; }

    internal RenewalFigures Figures { get; }

    internal BoundRenewals Data => Source.Data;

    internal RenewalSizes Sizes => Source.Sizes;

    private (BoundRenewals Data, RenewalSizes Sizes, FSharpFunc<int, BundleCore.Forecast> Forecasts) Source =>
        source
        ?? throw new InvalidOperationException("These prices were read back from JSON, which has no model to forecast with.");

    /// <summary>The whole distribution behind a price.</summary>
    /// <param name="row">The renewal's place in <see cref="Policies"/>.</param>
    /// <exception cref="InvalidOperationException">The prices were read back from JSON.</exception>
    public PolicyForecast Forecast(int row)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(row);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(row, Policies.Count);
        return new(ForecastOf(row), Sizes.Of(row));
    }

    /// <summary>A summary in tables.</summary>
    public override string ToString() => RenewalSummary.Of(this).ToString();

    private BundleCore.Forecast ForecastOf(int row) => Source.Forecasts.Invoke(row).Without(Data.Rows.Lacking(row));

    private IEnumerable<ModelWarning> Doubts(ImmutableArray<BundleCore.Quote> quotes)
    {
        var model = Data.Model;
        if (Data.Table.RowsWhere(row => !quotes[row].IsPrecise) is [var first, ..] rough)
        {
            yield return new(
                WarningKind.Imprecise,
                $"For {Wording.Count(rough.Length, "renewal")}, the first in row {Data.Table.RowNumber(first)}, the {StillMoved}"
            );
        }

        if (!double.IsFinite(Retention.StandardDeviation))
        {
            yield return new(WarningKind.InfiniteMean, InfiniteVariance);
        }

        if (BundleCore.QuoteModule.dominant(quotes) is { Value: var (dominant, share) })
        {
            yield return new(
                WarningKind.DominantRow,
                $"The renewal in row {Data.Table.RowNumber(dominant)} has {Show.Percent(share)} of the portfolio's variance, so the standard deviation rests on it. Check its covariates."
            );
        }

        if (
            Capping is { } capping
            && Options.FactorLimits!.Rebalance == Rebalancing.None
            && capping.Premium < 0.99 * capping.UncappedPremium
        )
        {
            yield return new(
                WarningKind.DoubtfulInput,
                $"The capped premiums add up to {Show.Figure(capping.Premium)}, where {Show.Figure(capping.UncappedPremium)} is expected to be paid. Rebalance them to make that up."
            );
        }

        if (
            Options.Deductible > 0
            && quotes.Sum(quote => quote.Rate.Premium) < 1e-9 * Policies.Sum(policy => policy.ExpectedCost)
        )
        {
            yield return new(WarningKind.DoubtfulInput, NothingToPay);
        }

        if (
            model.Spatial?.Risks.Index().FirstOrDefault(risk => risk.Item.Gain >= BundleCore.Spatial.ClearGain) is
            { Item: not null } dependent
        )
        {
            yield return new(
                WarningKind.Imprecise,
                $"{Wording.Quote(model.Risks[dependent.Index].Name)} is spatially dependent. Each premium stands, but the portfolio's deviation is too low, and the quotas are not the best."
            );
        }
    }
}
