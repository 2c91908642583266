using System.Collections.Immutable;
using NonLife.Numerics;
using NonLife.Statistics;

namespace NonLife.Credit;

/// <summary>All that is held of one obligor.</summary>
/// <param name="Rating">Its rating today.</param>
/// <param name="Values">Its value at the horizon in each state. The last is the mean recovery.</param>
/// <param name="Loadings">The weights of its asset return on independent normal factors. Their squares sum to 1 at most.</param>
public sealed record Holding(string Rating, IReadOnlyList<double> Values, IReadOnlyList<double> Loadings)
{
    /// <summary>For an uncertain recovery, the amount that it is a share of.</summary>
    public double Face { get; init; }

    /// <summary>The standard deviation of that share, which is beta distributed.</summary>
    public double RecoveryDeviation { get; init; }
}

/// <summary>How a portfolio's value is simulated.</summary>
public sealed record ValueOptions : JobOptions
{
    /// <summary>The number of scenarios.</summary>
    public int Scenarios { get; init; } = 100_000;

    /// <summary>The levels of the values at risk.</summary>
    public IReadOnlyList<double> Levels
    {
        get;
        init => field = ValueList.Of(value);
    } = ValueList.Of<double>([0.99, 0.995]);
}

/// <summary>A portfolio's value one period on.</summary>
/// <param name="Mean">Its mean, exactly.</param>
/// <param name="Unchanged">Its value if no rating changes.</param>
/// <param name="StandardDeviation">Its standard deviation.</param>
/// <param name="Levels">How far it may fall short of the mean.</param>
/// <param name="Values">Its value in each scenario.</param>
public sealed record PortfolioValue(
    double Mean,
    double Unchanged,
    SimulatedValue StandardDeviation,
    IReadOnlyList<SimulatedLevel> Levels,
    IReadOnlyList<double> Values
);

/// <summary>CreditMetrics: ratings that move together with the obligors' asset returns.</summary>
/// <param name="Matrix">The chances of each move over the horizon.</param>
/// <example><code>
/// var matrix = new TransitionMatrix(
///     ["A", "B", "D"],
///     [
///         [0.9, 0.09, 0.01],
///         [0.1, 0.8, 0.1],
///         [0, 0, 1],
///     ]
/// );
/// var holdings = Enumerable.Repeat(new Holding("A", Values: [105, 98, 50], Loadings: [0.45]), 100);
/// var value = new CreditMetrics(matrix).Simulate(holdings, new() { Scenarios = 2000 });
/// </code></example>
public sealed record CreditMetrics(TransitionMatrix Matrix)
{
    /// <summary>A bond's value at the horizon: that day's coupon, and each later year's payments at one rating's forward zero rates.</summary>
    /// <exception cref="InputException">A figure is out of range.</exception>
    public static double BondValue(double face, double coupon, IEnumerable<double> forwardRates) =>
        CreditCore.CreditMetrics.bondValue(face, coupon, [.. forwardRates]);

    /// <summary>The asset return under which the rating ends below each state but default. They fall, and may be infinite.</summary>
    /// <exception cref="InputException">There is no such rating.</exception>
    public IReadOnlyList<double> Thresholds(string rating) => CreditCore.CreditMetrics.thresholds(Row(rating));

    /// <summary>The chance of each pair of states for two obligors: a row for each of the first one's.</summary>
    /// <exception cref="InputException">There is no such rating, or the correlation is out of range.</exception>
    public IReadOnlyList<IReadOnlyList<double>> JointMigration(string first, string second, double assetCorrelation) =>
        CreditCore.CreditMetrics.jointMigration(assetCorrelation, Row(first), Row(second)).ToRows();

    /// <summary>The correlation of two obligors' defaults.</summary>
    /// <exception cref="InputException">There is no such rating, or one never defaults.</exception>
    public double DefaultCorrelation(string first, string second, double assetCorrelation) =>
        CreditCore.CreditMetrics.defaultCorrelation(assetCorrelation, Row(first), Row(second));

    /// <summary>The distribution of the portfolio's value one period on.</summary>
    /// <exception cref="InputException">A holding or an option is invalid, or the scenarios are too few for a level.</exception>
    public PortfolioValue Simulate(
        IEnumerable<Holding> portfolio,
        ValueOptions? options = null,
        IProgress<JobProgress>? progress = null,
        CancellationToken cancellationToken = default
    )
    {
        options ??= new();
        if (options.Levels.FirstOrDefault(level => level < 1 && (1 - level) * options.Scenarios < 10 - 1e-6) is > 0 and var far)
        {
            throw new InputException($"Fewer than 10 scenarios lie beyond the level {Input.show(far)}. Take more.")
            {
                Setting = nameof(options.Scenarios),
            };
        }

        var value = CreditCore.CreditMetrics.simulate(
            options.ToExecution(progress, cancellationToken),
            RandomStreamModule.create(options.Seed),
            options.Scenarios,
            Ordered,
            [
                .. portfolio.Select(own => new CreditCore.Holding(
                    Matrix.IndexOf(own.Rating),
                    [.. own.Values],
                    own.Face,
                    own.RecoveryDeviation,
                    [.. own.Loadings]
                )),
            ]
        );
        return new(
            value.Mean,
            value.Unchanged,
            SimulatedValue.From(ScenariosModule.deviation(value.Losses)),
            [
                .. options
                    .Levels.Select(level => ScenariosModule.risk(value.Losses, level))
                    .Select(risk => new SimulatedLevel(
                        risk.Level,
                        SimulatedValue.From(risk.ValueAtRisk),
                        SimulatedValue.From(risk.ExpectedShortfall)
                    )),
            ],
            [.. value.Losses.Losses.Select(loss => value.Mean - loss)]
        );
    }

    /// <summary>Thresholds take a lower asset return to a later state, so in another order every correlation would be wrong.</summary>
    private CreditCore.Transitions Ordered =>
        Matrix.IsOrdered
            ? Matrix.Core
            : throw new InputException(
                "CreditMetrics needs the ratings from the best down. Estimate the matrix with a list of them."
            )
            {
                Setting = "Ratings",
            };

    private ImmutableArray<double> Row(string rating) => Ordered.Rows[Matrix.IndexOf(rating)];
}
