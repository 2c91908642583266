using System.Collections.Immutable;
using Microsoft.FSharp.Core;
using NonLife.Data;
using NonLife.Numerics;

namespace NonLife.Bundles;

/// <summary>One renewal's price.</summary>
/// <param name="Policy">The policy.</param>
/// <param name="HistoryPeriods">How many of its periods come right before the renewal.</param>
/// <param name="Means">Each risk's expected count or amount.</param>
/// <param name="ExpectedCost">The mean of the total cost.</param>
/// <param name="Variance">Its variance. Each claim costs its risk's cost exactly.</param>
/// <param name="Premium">The expected payment under the deductible and the limit.</param>
/// <param name="PriorPremium">The same for a new policy with these covariates.</param>
/// <param name="ExperienceFactor">The premium over the a priori one, if that is not 0.</param>
/// <param name="Quota">The share of the policy to keep.</param>
public sealed record PolicyPrice(
    string Policy,
    int HistoryPeriods,
    IReadOnlyList<double> Means,
    double ExpectedCost,
    double Variance,
    double Premium,
    double PriorPremium,
    double? ExperienceFactor,
    double Quota
);

/// <summary>What is kept of the portfolio's total cost, before any deductible, at the best quotas.</summary>
/// <param name="Share">The share of the expected cost.</param>
/// <param name="Mean">The expected cost that is kept.</param>
/// <param name="StandardDeviation">Its standard deviation, with policies independent.</param>
public sealed record RetentionPoint(double Share, double Mean, double StandardDeviation)
{
    private const int Steps = 20;

    internal static FSharpFunc<double, BundleCore.Retention> Optimal(IEnumerable<BundleCore.Rate> rates) =>
        BundleCore.RetentionModule.optimal([.. rates.Select(rate => rate.Cost)], [.. rates.Select(rate => rate.Variance)]);

    internal static RetentionPoint Of(BundleCore.Retention retention) =>
        new(retention.Share, retention.Mean, retention.StandardDeviation);

    internal static RetentionPoint[] Curve(IEnumerable<BundleCore.Rate> rates)
    {
        var optimal = Optimal(rates);
        return [.. Enumerable.Range(0, Steps + 1).Select(step => Of(optimal.Invoke((double)step / Steps)))];
    }
}

/// <summary>The prices of renewals, and the reinsurance that suits them. It is immutable and thread-safe.</summary>
public sealed class BundlePrices : Printable
{
    private readonly ImmutableArray<ImmutableArray<double>> costs;
    private readonly FSharpFunc<int, BundleCore.Forecast> forecasts;

    internal BundlePrices(BoundRenewals data, RenewalOptions options, Execution execution)
    {
        BundleCore.RetentionModule.checkShare(options.Retain);
        var (model, table, history) = (
            data.Model,
            data.Table,
            data.History is null ? null : FSharpOption<BundleCore.Panel>.Some(data.History)
        );
        (Data, Options) = (data, options with { Costs = options.CostsOf(model) });
        costs =
            options.Costs.Count == 0
                ? model.CostsOf(table)
                : [.. Enumerable.Repeat(Options.Costs.ToImmutableArray(), table.RowCount)];
        var rates = Interop.OnTable(
            table,
            _ => model.Stored.Policy,
            () => BundleCore.Rating.price(execution, options.Cover, model.Core, history, data.Renewals, costs)
        );
        forecasts = BundleCore.ForecastModule.next(model.Core, history, data.Renewals);
        var retention = RetentionPoint.Optimal(rates).Invoke(options.Retain);
        var names = table.GetTexts(model.Stored.Policy);
        Policies =
        [
            .. rates.Select(
                (rate, row) =>
                    new PolicyPrice(
                        names[row],
                        rate.HistoryPeriods,
                        rate.Means,
                        rate.Cost,
                        rate.Variance,
                        rate.Premium,
                        rate.PriorPremium,
                        rate.ExperienceFactor.ToNullable(),
                        retention.Quotas[row]
                    )
            ),
        ];
        (Retention, Retentions) = (RetentionPoint.Of(retention), RetentionPoint.Curve(rates));
        Warnings =
        [
            .. data.Warnings,
            .. BundleCore.Rating.warningsFor(options.Cover, model.Core, data.Renewals),
            .. data.Extremes(execution),
            .. Doubts(),
        ];
    }

    /// <summary>What was asked for.</summary>
    public RenewalOptions Options { get; }

    /// <summary>Each renewal's price, in the table's order.</summary>
    public IReadOnlyList<PolicyPrice> Policies { get; }

    /// <summary>What the quotas keep.</summary>
    public RetentionPoint Retention { get; }

    /// <summary>The least risk at every twentieth of the expected cost.</summary>
    public IReadOnlyList<RetentionPoint> Retentions { get; }

    /// <summary>The doubts about the model, the input and the figures.</summary>
    public IReadOnlyList<ModelWarning> Warnings { get; }

    internal BoundRenewals Data { get; }

    /// <summary>The whole distribution behind a price.</summary>
    /// <param name="row">The renewal's place in <see cref="Policies"/>.</param>
    public PolicyForecast Forecast(int row)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(row);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(row, Policies.Count);
        return new(forecasts.Invoke(row), costs[row]);
    }

    /// <summary>A summary in tables.</summary>
    public override string ToString() => RenewalSummary.Of(this).ToString();

    private IEnumerable<ModelWarning> Doubts()
    {
        var model = Data.Model;
        if (
            Options.Costs.Count == 0
            && !model.HasCosts
            && Enumerable.Range(0, model.Risks.Count).Any(risk => !model.IsCount(risk))
        )
        {
            yield return new(
                WarningKind.DoubtfulInput,
                "Counts are added to amounts at a cost of 1 for each claim. Give the costs."
            );
        }

        if (Options.Deductible > 0 && Policies.Sum(policy => policy.Premium) < 1e-9 * Policies.Sum(policy => policy.ExpectedCost))
        {
            yield return new(
                WarningKind.DoubtfulInput,
                "The deductible leaves next to nothing to pay. It is in the unit of the costs, which are 1 unless given or fitted."
            );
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
