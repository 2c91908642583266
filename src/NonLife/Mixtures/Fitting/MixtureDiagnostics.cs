using System.Text.Json.Serialization;
using NonLife.Statistics;

namespace NonLife.Mixtures;

/// <summary>A test's outcome.</summary>
/// <param name="Statistic">The value of the test statistic.</param>
/// <param name="PValue">The chance of one as large. It takes the model as given, so on the fitted rows it errs high.</param>
public sealed record TestResult(double Statistic, double PValue);

/// <summary>Three tests that residuals are uniform.</summary>
/// <param name="KolmogorovSmirnov">The largest gap between the distribution functions.</param>
/// <param name="ChiSquare">Pearson's test on equal bins.</param>
/// <param name="ChiSquareBins">Its bins: 200, or fewer on small data.</param>
/// <param name="AndersonDarling">The squared gap, weighted towards the tails.</param>
public sealed record ResidualTests(
    TestResult KolmogorovSmirnov,
    TestResult ChiSquare,
    int ChiSquareBins,
    TestResult AndersonDarling
)
{
    internal static ResidualTests From(UniformityTests tests) =>
        new(From(tests.KolmogorovSmirnov), From(tests.ChiSquare), tests.ChiSquareBins, From(tests.AndersonDarling));

    private static TestResult From(TestOutcome outcome) => new(outcome.Statistic, outcome.PValue);
}

/// <summary>A point of a Q-Q plot.</summary>
/// <param name="Level">The share of the data under the point.</param>
/// <param name="Observed">The quantile of the data.</param>
/// <param name="Fitted">The quantile that the model expects.</param>
public sealed record QuantilePoint(double Level, double Observed, double Fitted)
{
    internal static QuantilePoint From(MixtureCore.QuantilePair pair) => new(pair.Level, pair.Observed, pair.Fitted);
}

/// <summary>A bar of a histogram.</summary>
/// <param name="Range">The values that it holds.</param>
/// <param name="Observed">The share of the rows that lie there.</param>
/// <param name="Fitted">The share that the model expects there, given each row's window.</param>
public sealed record HistogramBar(ValueRange Range, double Observed, double Fitted);

/// <summary>The mean value over one group of rows. A mean is infinite where a component's is.</summary>
/// <param name="Label">The level, month or range of the group.</param>
/// <param name="Weight">The weight of its rows.</param>
/// <param name="Observed">The mean seen. A censored row counts at what the model expects within its interval.</param>
/// <param name="FittedInWindow">The model's mean within the rows' windows, to set beside the mean seen: Fung, Badescu and Lin (6.2).</param>
/// <param name="Fitted">The model's mean without truncation: (6.1).</param>
/// <param name="PartialDependence">The model's mean if every row had this group's middle value, and all else stayed: (7.3).</param>
public sealed record EffectGroup(
    string Label,
    double Weight,
    double Observed,
    [property: JsonConverter(typeof(UnboundedConverter))] double FittedInWindow,
    [property: JsonConverter(typeof(UnboundedConverter))] double Fitted,
    [property: JsonConverter(typeof(UnboundedConverter))] double PartialDependence
)
{
    /// <summary>For a reporting delay, the 95% interval of the partial dependence. It is null where the mean or its error is not finite.</summary>
    public ValueRange? Interval { get; init; }
}

/// <summary>How the mean moves with one column of the formula.</summary>
/// <param name="Column">The column.</param>
/// <param name="Groups">Its levels, its months, or up to ten ranges of about equal size.</param>
public sealed record CovariateEffect(string Column, IReadOnlyList<EffectGroup> Groups);

/// <summary>What a fit is judged by, as data for charts.</summary>
/// <param name="NormalQuantiles">The residuals' normal scores against the standard normal's quantiles.</param>
/// <param name="Quantiles">Observed values against the fitted quantiles.</param>
/// <param name="Histogram">The observed and the fitted shares.</param>
/// <param name="Effects">One for each column of the formula.</param>
public sealed record MixtureDiagnostics(
    IReadOnlyList<QuantilePoint> NormalQuantiles,
    IReadOnlyList<QuantilePoint> Quantiles,
    IReadOnlyList<HistogramBar> Histogram,
    IReadOnlyList<CovariateEffect> Effects
);
