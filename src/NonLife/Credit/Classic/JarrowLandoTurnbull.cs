namespace NonLife.Credit;

/// <summary>How a generator is taken from a transition matrix.</summary>
public enum GeneratorMethod
{
    /// <summary>The matrix logarithm, with its negative rates set to 0 and the diagonal rebalanced.</summary>
    Diagonal = CreditCore.GeneratorMethod.Diagonal,

    /// <summary>Jarrow, Lando and Turnbull's, which allows one move in a period, and fits far worse.</summary>
    SingleJump = CreditCore.GeneratorMethod.SingleJump,

    /// <summary>The matrix logarithm as it is. It fits exactly, but is no generator if a rate is negative.</summary>
    Logarithm = CreditCore.GeneratorMethod.Logarithm,
}

/// <summary>Rating migration under risk premia. A list of premia or of chances has an entry for each rating but default.</summary>
/// <param name="Matrix">One period's real chances.</param>
/// <param name="Method">How continuous time gets its generator.</param>
/// <example><code>
/// var matrix = new TransitionMatrix(
///     ["A", "B", "D"],
///     [
///         [0.9, 0.09, 0.01],
///         [0.1, 0.8, 0.1],
///         [0, 0, 1],
///     ]
/// );
/// var neutral = new JarrowLandoTurnbull(matrix).Continuous(periods: 2.5, premia: [2, 1.5]);
/// </code></example>
public sealed record JarrowLandoTurnbull(TransitionMatrix Matrix, GeneratorMethod Method = GeneratorMethod.Diagonal)
{
    /// <summary>The price of a zero-coupon bond that pays 1, or at maturity the recovery if it has defaulted.</summary>
    /// <exception cref="InputException">A figure is out of range.</exception>
    public static double Price(double discountFactor, double recovery, double defaultProbability) =>
        CreditCore.JarrowLandoTurnbull.price(discountFactor, recovery, defaultProbability);

    /// <summary>The risk-neutral chance of default behind such a price.</summary>
    /// <exception cref="InputException">The price is not between the discounted recovery and the discount factor.</exception>
    public static double ImpliedProbability(double discountFactor, double recovery, double price) =>
        CreditCore.JarrowLandoTurnbull.impliedProbability(discountFactor, recovery, price);

    /// <summary>The generator, and how well it fits the matrix.</summary>
    /// <exception cref="InputException">The matrix has none by this method.</exception>
    public CreditCore.MigrationRates Generator() =>
        CreditCore.JarrowLandoTurnbull.rates((CreditCore.GeneratorMethod)Method, Matrix.Core);

    /// <summary>The matrix over any number of periods in continuous time: risk-neutral under constant premia, and real without.</summary>
    /// <exception cref="InputException">A premium is invalid, or the matrix has no generator.</exception>
    public TransitionMatrix Continuous(double periods, IEnumerable<double>? premia = null) =>
        Matrix.With(
            CreditCore.JarrowLandoTurnbull.continuous(
                Generator(),
                [.. premia ?? Matrix.DefaultProbabilities.Select(_ => 1.0)],
                periods
            )
        );

    /// <summary>The risk-neutral matrix in discrete time, over as many periods as there are lists of premia.</summary>
    /// <exception cref="InputException">A premium leaves a negative chance of staying.</exception>
    public TransitionMatrix Discrete(IEnumerable<IEnumerable<double>> premiaByPeriod) =>
        Matrix.With(
            premiaByPeriod
                .Select(premia => CreditCore.JarrowLandoTurnbull.discrete(Matrix.Core, [.. premia]))
                .Aggregate(Matrix.Power(0).Core, CreditCore.TransitionsModule.compose)
        );

    /// <summary>The constant premia that give these risk-neutral chances of default over so many periods.</summary>
    /// <exception cref="InputException">No premia give them.</exception>
    public IReadOnlyList<double> ContinuousPremia(double periods, IEnumerable<double> defaultProbabilities) =>
        CreditCore.JarrowLandoTurnbull.continuousPremia(Generator(), periods, [.. defaultProbabilities]);

    /// <summary>Each period's premia, from the risk-neutral chances of default by the end of each period.</summary>
    /// <exception cref="InputException">A rating never defaults within a period, or no valid premia give the chances.</exception>
    public IReadOnlyList<IReadOnlyList<double>> DiscretePremia(IEnumerable<IEnumerable<double>> defaultProbabilities) =>
        CreditCore.JarrowLandoTurnbull.discretePremia(Matrix.Core, defaultProbabilities.FreezeRows()).ToRows();
}
