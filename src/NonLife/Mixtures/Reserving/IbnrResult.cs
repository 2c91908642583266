using System.Collections.Immutable;
using NonLife.Statistics;

namespace NonLife.Mixtures;

/// <summary>The predictive distribution of a count of claims, with parameter error from the bootstrap.</summary>
public sealed class PredictiveDistribution : Printable
{
    private readonly ImmutableArray<double> means;

    internal PredictiveDistribution(MixtureCore.Predictive predictive)
    {
        means = predictive.Means;
        ParameterError = predictive.ParameterError;
        PredictionError = predictive.PredictionError;
    }

    /// <summary>The refits that it is made of.</summary>
    public int Replicates => means.Length;

    /// <summary>Its mean.</summary>
    public double Mean => means.Average();

    /// <summary>The standard deviation that comes from not knowing the parameters.</summary>
    public double ParameterError { get; }

    /// <summary>The standard error of prediction: the root of the sum of squares of process and parameter error.</summary>
    public double PredictionError { get; }

    /// <summary>The chance of at most so many claims.</summary>
    public double Cdf(double count) => PoissonMixture.cdf(means, count);

    /// <summary>The smallest count that is not exceeded with at least this chance.</summary>
    /// <exception cref="InputException">The level is not strictly between 0 and 1.</exception>
    public double Quantile(double level) => PoissonMixture.quantile(means, level);

    /// <summary>The same distribution in the form that every model shares. With a severity, <c>AggregateLoss.Compound</c> takes it to money.</summary>
    public AggregateLoss ToAggregateLoss() => AggregateLoss.OfCount(PoissonMixture.distribution(means));
}

/// <summary>The claims still to be reported, in all or within a horizon.</summary>
/// <param name="Days">The horizon, or null for all.</param>
/// <param name="Ibnr">The expected count.</param>
/// <param name="ProcessError">The standard error of prediction if the parameters were known.</param>
/// <param name="ChainLadder">The chain ladder's count, without a tail. Null if a factor is undefined, or the horizon is under a period.</param>
/// <param name="Reserve">The expected payments on these claims, if a severity model was given.</param>
/// <param name="Distribution">The predictive distribution, if a bootstrap was run.</param>
public sealed record IbnrForecast(
    int? Days,
    double Ibnr,
    double ProcessError,
    double? ChainLadder,
    double? Reserve,
    PredictiveDistribution? Distribution
);

/// <summary>The claims of one occurrence period or segment.</summary>
/// <param name="Name">The period's first and last day, or the segment.</param>
/// <param name="Reported">The claims reported so far.</param>
/// <param name="Ibnr">The expected count still to be reported. It is nil where nothing has been reported yet.</param>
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
);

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
/// <param name="Valuation">The valuation date.</param>
/// <param name="Fit">The fitted reporting delay.</param>
/// <param name="Total">All the claims still to be reported.</param>
/// <param name="Within">Those due within each horizon.</param>
/// <param name="Periods">The total by occurrence period, from the earliest.</param>
/// <param name="Segments">The total by segment.</param>
/// <param name="Backtests">One for each earlier valuation date.</param>
/// <param name="PerRow">The unreported claims that each of the fit's rows stands for. They sum to the total.</param>
/// <param name="Warnings">The doubts about the data, the fit and the prediction.</param>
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
    /// <summary>A summary in tables.</summary>
    public override string ToString() => IbnrSummary.Of(this).ToString();
}
