using System.Collections.Immutable;
using NonLife.Data;
using NonLife.Numerics;
using NonLife.Summaries;

namespace NonLife.Mixtures;

/// <summary>One run from bound claims to a result: it calls the core for each figure, and gathers them.</summary>
internal sealed class IbnrJob
{
    public const int UsualReplicates = 200;

    /// <summary>The fit and its residuals take the streams from 0 up.</summary>
    private const int BootstrapStream = -1;

    private readonly BoundData data;
    private readonly IbnrOptions options;
    private readonly Execution execution;
    private readonly int months;
    private readonly ImmutableArray<MixtureCore.OccurrencePeriod> periods;
    private readonly ClaimCosts? costs;

    public IbnrJob(BoundData data, IbnrOptions options, Execution execution)
    {
        (this.data, this.options, this.execution) = (data, options, execution);
        months = (int)(
            options.Period != PeriodLength.Automatic
                ? options.Period
                : Sample.Observable.Upper switch
                {
                    > 3 * 366 => PeriodLength.Year,
                    > 366 => PeriodLength.Quarter,
                    _ => PeriodLength.Month,
                }
        );
        periods = MixtureCore.ChainLadder.project(options.Valuation, months, Sample);
        costs = ClaimCosts.Of(data.Table, options, execution);
    }

    private MixtureCore.Sample Sample => data.Sample;

    public IbnrResult Run(IEnumerable<ModelWarning> inputWarnings)
    {
        var segments = options.Segment is null ? null : Categories.Read(data.Table, options.Segment);
        var fit = new MixtureFit(data, MixtureSubject.ReportingDelay, options, inputWarnings, execution);
        var mixture = fit.CoreFit.Mixture;
        double[] horizons = [double.PositiveInfinity, .. options.Within.Select(days => (double)days)];
        var stream = RandomStreamModule.child(RandomStreamModule.create(options.Seed), BootstrapStream);
        var bootstrap =
            options.Bootstrap > 0
                ? MixtureCore.Bootstrap.run(execution, stream, options.Bootstrap, Sample, fit.CoreFit, horizons)
                : null;
        ImmutableArray<double> PerClaim(double days) => MixtureCore.Ibnr.perClaim(execution, Sample, mixture, days);
        var perClaim = PerClaim(double.PositiveInfinity);
        var forecasts = horizons
            .Select((days, k) => Forecast(k == 0 ? perClaim : PerClaim(days), days, bootstrap?.Horizons[k]))
            .ToArray();

        var backtestOptions = new MixtureCore.BacktestOptions(
            fit.CoreOptions,
            options.Bootstrap > 0 ? options.Bootstrap : UsualReplicates,
            months
        );
        var backtests = options
            .Backtest.Select(date => MixtureCore.Backtest.run(execution, backtestOptions, options.Valuation, Sample, date))
            .ToArray();
        return new(
            options.Valuation,
            fit,
            forecasts[0],
            [.. forecasts.Skip(1)],
            Groups(
                perClaim,
                [.. MixtureCore.ChainLadder.groups(options.Valuation, months, Sample)],
                [.. periods.Select(Describe)]
            ),
            segments is null
                ? []
                : Groups(perClaim, segments.Codes, [.. segments.Levels.Select(level => (level, (double?)null))]),
            [.. backtests.Select(Convert)],
            execution.MapRows(perClaim.Length, row => perClaim[row] * Sample.Rows[row].Weight).Freeze(),
            [
                .. fit.Model.Warnings,
                .. LevelCheck.Warnings(options.Segment ?? "", segments?.Levels ?? []),
                .. MixtureCore.Ibnr.warnings(execution, Sample, mixture, perClaim),
                .. MixtureCore.ChainLadder.warnings(periods),
                .. bootstrap?.Warnings ?? [],
                .. backtests.SelectMany(backtest => backtest.Warnings),
                .. costs?.Warnings ?? [],
            ]
        );
    }

    private static (string Name, double? ChainLadder) Describe(MixtureCore.OccurrencePeriod period) =>
        ($"{Show.Date(period.First)} to {Show.Date(period.Last)}", period.Projected?.Value.Sum());

    private static IbnrBacktest Convert(MixtureCore.BacktestResult test) =>
        new(
            test.Valuation,
            test.Known,
            test.Total,
            test.Predicted,
            new(test.Lower, test.Upper),
            test.Realised,
            test.PValue,
            test.ChainLadder.ToNullable()
        );

    private IbnrForecast Forecast(ImmutableArray<double> perClaim, double days, MixtureCore.Predictive? predictive)
    {
        var total = MixtureCore.Ibnr.total(Sample, perClaim);
        return new(
            double.IsFinite(days) ? (int)days : null,
            total.Expected,
            total.ProcessError,
            MixtureCore.ChainLadder.within(months, periods, days).ToNullable(),
            costs is null ? null : Reserves(perClaim, new int[perClaim.Length])?[0],
            predictive is null ? null : new(predictive)
        );
    }

    private ImmutableArray<double>? Reserves(ImmutableArray<double> perClaim, int[] codes) =>
        costs is null ? null : MixtureCore.Ibnr.reserve(Sample, perClaim, costs.PerClaim, codes.Freeze());

    /// <summary>The latest periods may have no claims, and then the core's lists end before the names do.</summary>
    private IReadOnlyList<IbnrGroup> Groups(
        ImmutableArray<double> perClaim,
        int[] codes,
        (string Name, double? ChainLadder)[] names
    )
    {
        var (counts, reported) = execution.Both(
            _ => MixtureCore.Ibnr.byGroup(Sample, perClaim, codes.Freeze()),
            _ => MixtureCore.SampleModule.weightsByGroup(Sample, codes)
        );
        var reserves = Reserves(perClaim, codes);
        return
        [
            .. names.Select(
                (group, k) =>
                    new IbnrGroup(
                        group.Name,
                        reported.ElementAtOrDefault(k),
                        counts.ElementAtOrDefault(k).Expected,
                        counts.ElementAtOrDefault(k).ProcessError,
                        group.ChainLadder,
                        reserves?.ElementAtOrDefault(k)
                    )
            ),
        ];
    }
}
