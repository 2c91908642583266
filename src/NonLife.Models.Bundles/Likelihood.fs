/// The likelihood of a bundle, written to be read. Bundle.logLikelihood gives the same by vector kernels, and a law ties the two.
[<RequireQualifiedAccess>]
module NonLife.Models.Bundles.BundleLikelihood

open System
open NonLife.Numerics
open NonLife.Statistics

/// Two values under their pair copula C (Shi and Zhao, equations 4 and 5): the log of their joint likelihood over the product of
/// their own, the earlier one's cell given the later, and the later one's given the earlier.
let private condition (copula: PairCopula) (earlier: Cell) (later: Cell) : struct (float * Cell * Cell) =
    /// The other's cell, given that the known one lies in its own: differences of C across the known cell, over its mass.
    let given (orthants: Probability -> Probability -> Orthants) (known: Cell) (other: Cell) : Cell =
        let at (edge: Probability) : Probability =
            let low, high =
                orthants (Cells.lowEdge known) edge, orthants (Cells.highEdge known) edge

            // The smaller orthants have the digits.
            if known.Below < known.Above then
                { Below = (high.LowLow - low.LowLow) / known.Mass
                  Above = (high.LowHigh - low.LowHigh) / known.Mass }
            else
                { Below = (low.HighLow - high.HighLow) / known.Mass
                  Above = (low.HighHigh - high.HighHigh) / known.Mass }

        Cells.between (at (Cells.lowEdge other)) (at (Cells.highEdge other))

    let transposed (v: Probability) (u: Probability) =
        let orthants = PairCopula.orthants copula u v
        { orthants with LowHigh = orthants.HighLow; HighLow = orthants.LowHigh }

    // For an amount the differences become derivatives.
    if Cells.isThin earlier || Cells.isThin later then
        Cells.condition copula earlier later
    else
        let laterGiven = given (PairCopula.orthants copula) earlier later
        struct (log (laterGiven.Mass / later.Mass), given transposed later earlier, laterGiven)

/// One risk over one policy's consecutive periods (Algorithm 1): for each, the log-likelihood of its value and the value's cell,
/// given the periods before. Tree k links the periods that lie k apart, given those between.
/// A period without the cover, whose value is NaN, adds nothing, and no tree reaches across it.
let private overTime (risk: RiskModel) (values: float[]) (margins: IDistribution[]) : (float * Cell)[] =
    let logs =
        Array.map2 (fun (margin: IDistribution) y -> if Double.IsNaN y then 0.0 else margin.LogDensity y) margins values

    let forward = Array.map2 (Vine.cellOf risk.Margin) values margins
    let backward = Array.copy forward

    for lag in 1 .. risk.Trees.Length do
        for t in lag .. values.Length - 1 do
            if not (Array.exists Double.IsNaN values[t - lag .. t]) then
                let struct (gain, earlier, later) =
                    condition risk.Trees[lag - 1] backward[t - lag] forward[t]

                logs[t] <- logs[t] + gain
                backward[t - lag] <- earlier
                forward[t] <- later

    Array.zip logs forward

/// The panel's log-likelihood: the sum over policies and periods of log P(values given the history) (Shi and Zhao, equation 12).
/// A period's term is the sum of its risks' own, plus what the Gaussian copula across the risks adds to their cells (equation 10).
/// A gap in a policy's periods starts its history anew. With more than three risks each term is good to about three decimals.
let logLikelihood (model: Bundle) (panel: Panel) : float =
    Bundle.checkPanel model panel
    let risks, data = Immutable.view model.Risks, Immutable.view panel.Risks

    let margins =
        Array.map2 (fun (risk: RiskModel) (ofRisk: RiskData) -> Margin.ofRows risk.Margin ofRisk.Predictors) risks data

    let ofHistory (rows: int[]) : float =
        let byRisk =
            risks
            |> Array.mapi (fun j risk ->
                overTime risk (rows |> Array.map (fun row -> data[j].Response.Values[row])) (Array.map margins[j] rows))

        Array.sumBy (Array.sumBy fst) byRisk
        + Array.sum (CrossRisk.gains (Immutable.viewRows model.Correlation) (Array.map (Array.map snd) byRisk))

    Array.sumBy ofHistory panel.Histories
