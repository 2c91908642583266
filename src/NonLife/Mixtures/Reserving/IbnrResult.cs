using System.Diagnostics.CodeAnalysis;
using NonLife.JsonForms;

namespace NonLife.Mixtures;

/// <summary>The claims still to be reported, in all or within a horizon.</summary>
/// <param name="Days">The horizon, or null for all.</param>
/// <param name="Ibnr">The expected count.</param>
/// <param name="ProcessError">The standard error of prediction if the parameters were known.</param>
/// <param name="ChainLadder">The chain ladder's count, without a tail. Null if a factor is undefined, the horizon is under a period, or reports start late.</param>
/// <param name="Reserve">The expected payments on these claims, if a severity model was given.</param>
/// <param name="Distribution">The predictive distribution. Under <see cref="CalendarMode.None"/> it needs a bootstrap.</param>
public sealed record IbnrForecast(
    int? Days,
    double Ibnr,
    double ProcessError,
    double? ChainLadder,
    double? Reserve,
    PredictiveDistribution? Distribution
)
{
    /// <summary>The central 95% interval of the count, with every source of error. Null under <see cref="CalendarMode.None"/>.</summary>
    public ValueRange? Interval { get; init; }

    /// <summary>The same for the reserve, with the claims' sizes. It is also null if those have no variance.</summary>
    public ValueRange? ReserveInterval { get; init; }
}

/// <summary>The claims of one occurrence period or segment.</summary>
/// <param name="Name">The period's first and last day, or the segment.</param>
/// <param name="Reported">The claims reported so far.</param>
/// <param name="Ibnr">The expected count still to be reported. Under the paper's model it is nil where nothing has been reported yet.</param>
/// <param name="ProcessError">The standard error of prediction if the parameters were known.</param>
/// <param name="ChainLadder">For a period, the chain ladder's count.</param>
/// <param name="Reserve">The expected payments, if a severity model was given.</param>
public sealed record IbnrGroup(
    string Name,
    double Reported,
    double Ibnr,
    double ProcessError,
    double? ChainLadder,
    double? Reserve
)
{
    /// <summary>The central 95% interval of the count, with every source of error. Null under <see cref="CalendarMode.None"/>.</summary>
    public ValueRange? Interval { get; init; }

    /// <summary>The same for the reserve, with the claims' sizes. It is also null if those have no variance.</summary>
    public ValueRange? ReserveInterval { get; init; }
}

/// <summary>A prediction made at an earlier date, against what was reported since.</summary>
/// <param name="Valuation">The earlier valuation date.</param>
/// <param name="Known">The claims known then.</param>
/// <param name="Ibnr">The whole IBNR predicted then.</param>
/// <param name="Predicted">The part of it predicted to be reported by the present valuation date.</param>
/// <param name="Interval">The central 95% predictive interval of that part.</param>
/// <param name="Realised">The part as it turned out.</param>
/// <param name="PValue">The two-sided p-value of that outcome.</param>
/// <param name="ChainLadder">The chain ladder's prediction of the part.</param>
public sealed record IbnrBacktest(
    DateOnly Valuation,
    double Known,
    double Ibnr,
    double Predicted,
    ValueRange Interval,
    double Realised,
    double PValue,
    double? ChainLadder
);

/// <summary>Claims incurred but not reported.</summary>
/// <param name="Valuation">The valuation date. Where dates are by week or longer, it is the end of the last whole period.</param>
/// <param name="Fit">The fitted reporting delay, in days at the present speed of reporting.</param>
/// <param name="Total">All the claims still to be reported.</param>
/// <param name="Within">Those due within each horizon.</param>
/// <param name="Periods">The total by occurrence period, from the earliest.</param>
/// <param name="Segments">The total by segment.</param>
/// <param name="Backtests">One for each earlier valuation date.</param>
/// <param name="PerRow">The unreported claims that each of the fit's rows stands for. They sum to the total.</param>
/// <param name="Warnings">The doubts about the data, the fit and the prediction.</param>
[CommandJson]
public sealed record IbnrResult(
    DateOnly Valuation,
    MixtureFit Fit,
    IbnrForecast Total,
    IReadOnlyList<IbnrForecast> Within,
    IReadOnlyList<IbnrGroup> Periods,
    IReadOnlyList<IbnrGroup> Segments,
    IReadOnlyList<IbnrBacktest> Backtests,
    IReadOnlyList<double> PerRow,
    IReadOnlyList<ModelWarning> Warnings
)
{
    /// <summary>What the dates showed, and the speed of reporting. Null under <see cref="CalendarMode.None"/>.</summary>
    public IbnrCalendar? Calendar { get; init; }

    /// <summary>The model's own back-tests, and the check of its tail. Null under <see cref="CalendarMode.None"/>.</summary>
    public IbnrChecks? Checks { get; init; }

    /// <inheritdoc cref="JobResult.ToJson"/>
    [RequiresUnreferencedCode(ResultJson.NeedsReflection)]
    [RequiresDynamicCode(ResultJson.NeedsReflection)]
    public string ToJson() => ResultJson.Write(this);

    /// <summary>A summary in tables.</summary>
    public override string ToString() => IbnrSummary.Of(this).ToString();
}
