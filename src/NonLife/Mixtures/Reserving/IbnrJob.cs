using System.Collections.Immutable;
using System.Runtime.CompilerServices;
using NonLife.Data;
using NonLife.Numerics;
using NonLife.Summaries;

namespace NonLife.Mixtures;

/// <summary>One run from usable rows to a result: it has the delay fitted, asks for each figure, and gathers them.</summary>
internal sealed class IbnrJob
{
    public const int UsualReplicates = 200;

    /// <summary>The fit and its residuals take the streams from 0 up.</summary>
    private const int BootstrapStream = -1;

    private readonly DelayFit delay;
    private readonly Execution execution;
    private readonly DateOnly valuation;
    private readonly int months;
    private readonly ImmutableArray<MixtureCore.OccurrencePeriod> periods;

    private IbnrJob(DelayFit delay, Execution execution)
    {
        (this.delay, this.execution) = (delay, execution);
        valuation = delay.Nowcast?.Calendar.Valuation ?? Options.Valuation;
        var triangle = delay.Nowcast?.Triangle() ?? Sample;
        var length =
            Options.Period != PeriodLength.Automatic
                ? (int)Options.Period
                : Statistics.PeriodsBack.SuitingSpan(triangle.Observable.Upper);
        months = Math.Max(length, delay.Nowcast?.Calendar.Periods.Months ?? 0);
        periods = MixtureCore.ChainLadder.project(valuation, months, triangle);
    }

    private IbnrOptions Options => delay.Options;

    private MixtureCore.Sample Sample => delay.Data.Sample;

    private bool IsPaperModel => delay.Nowcast?.IsPaperModel ?? true;

    /// <summary>Where reports start late, a triangle lacks its upper left corner, and its factors are far too high.</summary>
    private bool HasTriangle =>
        delay.Nowcast is { } nowcast ? nowcast.Calendar.ReportedFrom is null : Options.ReportedFrom is null;

    /// <param name="claims">The usable rows.</param>
    /// <param name="options">The options.</param>
    /// <param name="warnings">The doubts so far.</param>
    /// <param name="at">Runs the whole job at an earlier date, with one horizon.</param>
    /// <param name="onFit">Sees the fitted delay.</param>
    /// <param name="execution">The threads.</param>
    public static IbnrResult Run(
        Table claims,
        IbnrOptions options,
        List<ModelWarning> warnings,
        Func<DateOnly, int, IbnrResult> at,
        Action<DelayFit>? onFit,
        Execution execution
    )
    {
        var (result, describe, isPaperModel) = Predict(claims, options, warnings, at, onFit, execution);
        var fit = describe();

        // Nearly every real book fails the residuals' tests. On a calendar it is the back-tests that judge the IBNR.
        return result with
        {
            Fit = fit,
            Warnings = [.. fit.Model.Warnings.Except(isPaperModel ? [] : fit.ResidualWarnings), .. result.Warnings],
        };
    }

    /// <summary>The result without its fit, and the way to that. It is apart so that the clock's large arrays are free by then.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static (IbnrResult Result, Func<MixtureFit> Describe, bool IsPaperModel) Predict(
        Table claims,
        IbnrOptions options,
        List<ModelWarning> warnings,
        Func<DateOnly, int, IbnrResult> at,
        Action<DelayFit>? onFit,
        Execution execution
    )
    {
        var known = KnownClaims.Read(claims, options, warnings);
        var delay =
            options.Calendar == CalendarMode.None
                ? DelayFit.OfPaper(known, options, warnings, execution)
                : DelayFit.OnCalendar(known, options, execution);
        warnings.AddRange(delay.Nowcast?.Warnings ?? []);
        onFit?.Invoke(delay);
        IbnrJob job = new(delay, execution);
        var (data, settled, fit, bands) = (
            delay.Data,
            delay.Options,
            delay.Fit,
            job.IsPaperModel ? null : delay.Nowcast!.Bands()
        );
        return (
            job.Gather(at),
            () => new(data, MixtureSubject.ReportingDelay, settled, fit, warnings, execution) { Bands = bands },
            job.IsPaperModel
        );
    }

    private IbnrResult Gather(Func<DateOnly, int, IbnrResult> at)
    {
        var costs = ClaimCosts.Of(delay.Data.Table, Options, execution);
        double[] horizons = [double.PositiveInfinity, .. Options.Within.Select(days => (double)days)];
        var bootstrap = Bootstrap(horizons);
        IbnrForecast Total(IbnrFigures figures, int k) =>
            figures.Total(
                HasTriangle ? MixtureCore.ChainLadder.within(months, periods, figures.Days).ToNullable() : null,
                bootstrap?.Horizons[k]
            );

        IbnrFigures whole = new(delay, costs, horizons[0], execution);
        var (total, perClaim) = (Total(whole, 0), whole.PerClaim.Value);
        var counted = Options.Segment is null ? null : Categories.Read(delay.Counted, Options.Segment);
        var segments = counted is null ? null : Categories.Read(delay.Data.Table, Options.Segment!).Recode(counted.Levels);
        var backtests = Options.Backtest.Select(date => IsPaperModel ? PaperBacktest(date) : Backtest(date, at)).ToArray();
        return new(
            valuation,
            null!,
            total,
            [.. horizons.Skip(1).Select((days, k) => Total(new(delay, costs, days, execution), k + 1))],
            whole.ByPeriod(periods.Select(period => (Blank(period), period.First, period.Last)), () =>
                [.. MixtureCore.ChainLadder.groups(valuation, months, Sample)]
            ),
            counted is null ? [] : whole.BySegment(Blanks(counted), segments!),
            [.. backtests.Select(backtest => backtest.Test)],
            execution.MapRows(perClaim.Length, row => perClaim[row] * Sample.Rows[row].Weight).Freeze(),
            [
                .. LevelCheck.Warnings(Options.Segment ?? "", counted?.Levels ?? []),
                .. IsPaperModel ? MixtureCore.Ibnr.warnings(execution, Sample, delay.Fit.Mixture, perClaim) : [],
                .. MixtureCore
                    .ChainLadder.warnings(periods)
                    .Where(warning => warning.Kind == WarningKind.Undefined ? HasTriangle : IsPaperModel),
                .. segments is null || delay.Nowcast is null
                    ? []
                    : MixtureCore
                        .NowcastModule.youngSegments(
                            execution,
                            delay.Nowcast,
                            [
                                .. segments.Levels.Zip(segments.RowsByLevel(), (level, rows) =>
                                    Tuple.Create(Wording.Quote(level), rows)
                                ),
                            ]
                        )
                        .ToArray(),
                .. bootstrap?.Warnings ?? [],
                .. backtests.SelectMany(backtest => backtest.Warnings),
                .. costs?.Warnings ?? [],
                .. costs is null || delay.Nowcast is null ? [] : ReserveDoubts(total, perClaim, costs),
            ]
        )
        {
            Calendar = delay.Nowcast is null ? null : new(delay.Nowcast, whole.Horizon!),
            Checks = delay.Nowcast is null ? null : new(delay.Nowcast.Checks),
        };
    }

    /// <summary>The bootstrap refits the paper's model, so it serves only where that stands, and where its own back-tests bear it out.</summary>
    private MixtureCore.BootstrapResult? Bootstrap(double[] horizons) =>
        Options.Bootstrap > 0 && IsPaperModel && delay.Nowcast?.Checks.ModelError.IsEvident != true
            ? MixtureCore.Bootstrap.run(
                execution,
                RandomStreamModule.child(RandomStreamModule.create(Options.Seed), BootstrapStream),
                Options.Bootstrap,
                Sample,
                delay.Fit,
                horizons
            )
            : null;

    private IbnrGroup Blank(MixtureCore.OccurrencePeriod period) =>
        new(
            $"{Show.Date(period.First)} to {Show.Date(period.Last)}",
            period.Reported,
            0,
            0,
            HasTriangle ? period.Projected?.Value.Sum() : null,
            null
        );

    private IEnumerable<IbnrGroup> Blanks(Categories segments)
    {
        var weights = Options.Weight is null ? null : delay.Counted.Numbers(Options.Weight);
        return segments.Levels.Zip(segments.RowsByLevel(), (level, rows) =>
            new IbnrGroup(level, rows.Sum(row => weights?[row] ?? 1), 0, 0, null, null)
        );
    }

    private IEnumerable<ModelWarning> ReserveDoubts(IbnrForecast total, ImmutableArray<double> perClaim, ClaimCosts costs)
    {
        var row = Enumerable.Range(0, perClaim.Length).MaxBy(row => perClaim[row] * costs.PerClaim[row]);
        if (perClaim[row] * costs.PerClaim[row] / total.Reserve is > 0.25 and var share && perClaim[row] < 0.1 * total.Ibnr)
        {
            yield return new(
                WarningKind.DominantRow,
                $"Claims like that in row {Sample.RowNumbers[row]} make {Show.Percent(share)} of the reserve, since each is priced at {Show.Fixed(costs.PerClaim[row], 0)}. Check that row."
            );
        }

        if (total.ReserveInterval is null)
        {
            yield return new(
                WarningKind.Undefined,
                "The claims' sizes have no finite variance, so the reserve has no interval. Set a limit."
            );
        }
    }

    private (IbnrBacktest Test, IEnumerable<ModelWarning> Warnings) PaperBacktest(DateOnly date)
    {
        MixtureCore.BacktestOptions options = new(
            Options.ToCore(MixtureSubject.ReportingDelay),
            Options.Bootstrap > 0 ? Options.Bootstrap : UsualReplicates,
            months
        );
        var test = MixtureCore.Backtest.run(execution, options, valuation, Sample, date);
        var chainLadder = HasTriangle ? test.ChainLadder.ToNullable() : null;
        return (
            new(
                test.Valuation,
                test.Known,
                test.Total,
                test.Predicted,
                new(test.Lower, test.Upper),
                test.Realised,
                test.PValue,
                chainLadder
            ),
            test.Warnings
        );
    }

    /// <summary>The whole job is run again, and knows nothing of what came later.</summary>
    private (IbnrBacktest Test, IEnumerable<ModelWarning> Warnings) Backtest(DateOnly date, Func<DateOnly, int, IbnrResult> at)
    {
        var (nowcast, cells) = (delay.Nowcast!, delay.Nowcast!.CountedCells);
        var period = nowcast.Calendar.Periods.LastWhole(date);
        var earlier = nowcast.Calendar.Periods.LastDay(period);
        if (period < cells.Reported[0] || earlier >= valuation)
        {
            throw new InputException(
                $"The back-test date {Show.Date(date)} must lie from the first report up to before {Show.Date(valuation)}."
            )
            {
                Setting = nameof(Options.Backtest),
            };
        }

        var then = at(earlier, valuation.DayNumber - earlier.DayNumber);
        var (part, realised) = (then.Within[0], nowcast.ReportedSince(earlier));
        var counts = part.Distribution!;
        var pValue = Math.Min(1, 2 * Math.Min(counts.Cdf(realised), 1 - counts.Cdf(Math.Ceiling(realised) - 1)));
        return (
            new(
                earlier,
                then.Periods.Sum(group => group.Reported),
                then.Total.Ibnr,
                part.Ibnr,
                part.Interval!,
                realised,
                pValue,
                part.ChainLadder
            ),
            MixtureCore.Backtest.rejection(earlier, part.Ibnr, realised, pValue)
        );
    }
}
