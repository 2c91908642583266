namespace NonLife.Statistics

/// The values that a distribution can take.
type Support =
    /// 0, 1, 2 and so on.
    | Counts = 0
    /// Amounts above 0. Only a model of claim sizes has point masses among them.
    | Positive = 1
    /// Amounts from 0 up, with a point mass at 0.
    | ZeroOrPositive = 2

/// Where a value y lies in its distribution. The three probabilities add up to 1.
/// Each is computed on its own, so that a small one keeps its digits.
[<Struct>]
type Cell =
    {
        /// The probability of a smaller value, P(Y &lt; y).
        Below: float
        /// P(Y = y). It is 0 where the distribution is continuous.
        Mass: float
        /// The probability of a larger value, P(Y > y). It keeps its digits where it is tiny.
        Above: float
    }

/// The distribution of an amount or a count Y. It works in logs, so that the far tails survive underflow.
/// Quantiles, layers and moments follow from these three functions: see the modules Distribution and Layers.
/// It is taken as continuous above 0 unless it is also an IPointMasses.
type IDistribution =
    /// The log of the density at y above 0, or of the probability of y where there is a point mass.
    abstract LogDensity: y: float -> float
    /// log P(Y ≤ y), for y from 0 to infinity inclusive.
    abstract LogCdf: y: float -> float
    /// log P(Y > y), for y from 0 to infinity inclusive.
    abstract LogSurvival: y: float -> float

/// What a count, or an amount that may be 0, adds to its IDistribution. Its two tails must also take a negative y.
type IPointMasses =
    /// The values that it can take.
    abstract Support: Support
    /// The probabilities below, at and above a value of the support.
    abstract Cell: y: float -> Cell

/// A formula for an IDistribution's quantiles, which are otherwise found by root finding.
type IClosedQuantiles =
    /// The least y with P(Y > y) ≤ probability, for a probability strictly between 0 and 1.
    abstract InverseSurvival: probability: float -> float

/// A formula for an IDistribution's layers, which are otherwise found by quadrature.
type IClosedLayers =
    /// E[min(Y, upper) - min(Y, lower)], in the unit of Y, for 0 ≤ lower &lt; upper ≤ infinity.
    /// It must keep its digits in a remote layer, which a difference of two limited means does not.
    abstract Layer: lower: float * upper: float -> float
