using System.Collections.Immutable;
using Microsoft.FSharp.Core;
using NonLife.Data;
using NonLife.Numerics;

namespace NonLife.Mixtures;

/// <summary>The figures of a fitted delay within one horizon: it asks the core for each, in all and by period and segment.</summary>
internal sealed class IbnrFigures
{
    private readonly DelayFit delay;
    private readonly ClaimCosts? costs;

    public IbnrFigures(DelayFit delay, ClaimCosts? costs, double days, Execution execution)
    {
        (this.delay, this.costs, Days) = (delay, costs, days);
        Horizon = delay.Nowcast is { } nowcast ? new(execution, nowcast, days) : null;
        PerClaim = new(() => Horizon?.PerClaim() ?? MixtureCore.Ibnr.perClaim(execution, Sample, delay.Fit.Mixture, days));
    }

    public double Days { get; }

    public MixtureCore.Horizon? Horizon { get; }

    public Lazy<ImmutableArray<double>> PerClaim { get; }

    private MixtureCore.Sample Sample => delay.Data.Sample;

    /// <summary>The paper's figures are sums over the rows, to the last digit, whatever gives their intervals.</summary>
    private bool SumsRows => delay.Nowcast is null or { IsPaperModel: true };

    private Tuple<DateOnly, DateOnly> Always => new(DateOnly.MinValue, delay.Options.Valuation);

    public IbnrForecast Total(double? chainLadder, MixtureCore.Predictive? bootstrap)
    {
        var (count, cost) = Measure(null, Always);
        var summed = SumsRows ? MixtureCore.Ibnr.total(Sample, PerClaim.Value) : new(count!.Expected, count.ProcessError);
        return new(
            double.IsFinite(Days) ? (int)Days : null,
            summed.Expected,
            summed.ProcessError,
            chainLadder,
            SumsRows && costs is not null ? Reserves(new int[Sample.Rows.Length])?[0] : cost?.Expected,
            bootstrap is not null ? new(bootstrap)
                : count is not null ? new(count)
                : null
        )
        {
            Interval = IntervalOf(count),
            ReserveInterval = IntervalOf(cost),
        };
    }

    /// <summary>The codes give each fitted row's period, and are needed only for the paper's figures.</summary>
    public IbnrGroup[] ByPeriod(IEnumerable<(IbnrGroup Blank, DateOnly First, DateOnly Last)> periods, Func<int[]> codes) =>
        Fill([.. periods.Select(period => (period.Blank, Measure(null, new(period.First, period.Last))))], codes);

    public IbnrGroup[] BySegment(IEnumerable<IbnrGroup> blanks, Categories segments) =>
        Fill([.. blanks.Zip(segments.RowsByLevel(), (blank, rows) => (blank, Measure(rows, Always)))], () => segments.Codes);

    private static ValueRange? IntervalOf(MixtureCore.Forecast? count) =>
        count is null ? null : IbnrChecks.Central(count.Distribution.Quantile);

    private static ValueRange? IntervalOf(MixtureCore.ReserveForecast? cost) =>
        cost is not null && IbnrChecks.Central(cost.Quantile) is var range && double.IsFinite(range.Upper) ? range : null;

    private (MixtureCore.Forecast? Count, MixtureCore.ReserveForecast? Cost) Measure(
        int[]? rows,
        Tuple<DateOnly, DateOnly> occurred
    )
    {
        var some = rows is null ? null : FSharpOption<int[]>.Some(rows);
        var count = Horizon?.Count(some, occurred);
        return (
            count,
            count is null || costs is null
                ? null
                : Horizon!.Cost(
                    some,
                    occurred,
                    count.Expected,
                    costs.PerClaim,
                    costs.Squares.Value,
                    delay.Options.Severity!.Training.TotalWeight
                )
        );
    }

    private ImmutableArray<double>? Reserves(int[] codes) =>
        costs is null ? null : MixtureCore.Ibnr.reserve(Sample, PerClaim.Value, costs.PerClaim, codes.Freeze());

    /// <summary>The latest periods may have no claims, and then the core's lists end before the groups do.</summary>
    private IbnrGroup[] Fill(
        (IbnrGroup Blank, (MixtureCore.Forecast? Count, MixtureCore.ReserveForecast? Cost) Measured)[] groups,
        Func<int[]> codesOf
    )
    {
        var codes = SumsRows ? codesOf() : null;
        var (counts, reserves) = codes is null
            ? (default, null)
            : (MixtureCore.Ibnr.byGroup(Sample, PerClaim.Value, codes.Freeze()), Reserves(codes));
        return
        [
            .. groups.Select(
                (group, k) =>
                {
                    var (count, cost) = group.Measured;
                    return group.Blank with
                    {
                        Ibnr = SumsRows ? counts.ElementAtOrDefault(k).Expected : count!.Expected,
                        ProcessError = SumsRows ? counts.ElementAtOrDefault(k).ProcessError : count!.ProcessError,
                        Reserve = SumsRows ? reserves?.ElementAtOrDefault(k) : cost?.Expected,
                        Interval = IntervalOf(count),
                        ReserveInterval = IntervalOf(cost),
                    };
                }
            ),
        ];
    }
}
