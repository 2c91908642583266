namespace NonLife.Statistics

/// A layer of a loss Y, from a lower end to an upper one.
[<Struct>]
type internal ReachedLayer =
    {
        /// P(Y > lower).
        Reach: float
        /// E[min(Y, upper) - min(Y, lower)].
        Layer: float
    }

/// A formula for the layers of a single quote. It works in plain probabilities and allocates nothing, where IClosedLayers works in
/// logs and keeps every digit in the far tails.
type internal IQuickLayers =
    /// The function of the two ends, for 0 ≤ lower ≤ upper. Its layer is NaN where the formula would lose its digits.
    abstract Prepare: unit -> (float -> float -> ReachedLayer)

/// Layers for single quotes.
[<RequireQualifiedAccess>]
module internal QuickLayers =
    /// A layer under this counts as 0. A mixture whose own is not far above it must be priced in logs.
    [<Literal>]
    let Negligible = 1e-250

    /// The layer of a family whose density, weighted by y, is another with known tails: E[Y; lower &lt; Y ≤ upper] is then the mean
    /// times that one's probability of the range. The two functions give P(Y > y), and the weighted tails at y.
    let inline ofWeighted
        (mean: float)
        ([<InlineIfLambda>] survival: float -> float -> float)
        ([<InlineIfLambda>] weighted: float -> float -> Cell)
        (lower: float)
        (upper: float)
        : ReachedLayer =
        let logLower, logUpper = log lower, log upper
        let reach = if lower = 0.0 then 1.0 else survival lower logLower
        let atLimit = if upper = infinity then 0.0 else upper * survival upper logUpper

        let low =
            if lower = 0.0 then { Below = 0.0; Mass = 0.0; Above = 1.0 } else weighted lower logLower

        let high =
            if upper = infinity then { Below = 1.0; Mass = 0.0; Above = 0.0 } else weighted upper logUpper

        let gross = mean * min low.Above high.Below + atLimit

        let layer =
            gross - mean * (if low.Above < high.Below then high.Above else low.Below) - lower * reach

        { Reach = reach
          Layer =
            if gross < Negligible then 0.0
            // Up to four of the sixteen digits may cancel.
            elif layer > 1e-4 * gross && gross < infinity then layer
            else nan }

    /// The layers of any distribution. Those that no quick formula gives are computed in full, and kept for the next quote.
    let ofAny (distribution: IDistribution) : float -> float -> ReachedLayer =
        let full =
            if (Distribution.heaps distribution).Length > 0 || Distribution.support distribution <> Support.Positive then
                distribution
            else
                RememberedLayers distribution

        let inFull (lower: float) (upper: float) : ReachedLayer =
            { Reach = exp (distribution.LogSurvival lower); Layer = Layers.expected full lower upper }

        match distribution with
        | :? IQuickLayers as formula ->
            let quick = formula.Prepare()

            fun lower upper ->
                let found = quick lower upper
                if System.Double.IsNaN found.Layer then inFull lower upper else found
        | _ -> inFull
