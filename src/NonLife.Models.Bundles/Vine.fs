namespace NonLife.Models.Bundles

open System
open System.Collections.Immutable
open NonLife.Numerics
open NonLife.Statistics

/// One risk's margin and its stationary D-vine.
[<NoComparison>]
type RiskModel =
    {
        /// The regression.
        Margin: Margin
        /// The copula of periods 1, 2, 3 and so on apart, given those between. Every later tree is independence.
        Trees: ImmutableArray<PairCopula>
    }

/// One risk's rows in a chunk of a panel, after some trees of Algorithm 1.
[<NoComparison; NoEquality>]
type internal VineState =
    {
        /// The trees done.
        Level: int
        Depths: int[]
        /// Each row's value, given the periods before it that those trees reach.
        Forward: Cell[]
        /// The earliest of those periods' value, given the others and the row's.
        Backward: Cell[]
        /// The log of the chance or density of Forward.
        Logs: float[]
    }

/// Algorithm 1 of Shi and Zhao, a tree at a time.
[<RequireQualifiedAccess>]
module internal Vine =
    let cellOf (margin: Margin) (value: float) (distribution: IDistribution) : Cell =
        if Double.IsNaN value then
            Cells.absent
        else
            Cells.observed margin.Family.Support value (Distribution.cell distribution value)

    /// Each chunk before any tree, where the margin has these linear predictors in the panel's rows.
    let startAt (execution: Execution) (panel: Panel) (risk: int) (margin: Margin) (linear: float[][]) : VineState[] =
        let data = panel.Risks[risk]

        let values, distribution =
            Immutable.view data.Response.Values, Margin.atLinear margin data.Predictors linear

        OrderedParallel.map execution panel.Chunks.Length (fun chunk ->
            let rows = panel.Chunks[chunk]
            let laws = Array.map distribution rows
            let cells = Array.map2 (fun row -> cellOf margin values[row]) rows laws

            { Level = 0
              Depths = rows |> Array.map (Array.get (panel.DepthsOf risk))
              Forward = cells
              Backward = cells
              Logs =
                Array.mapi
                    (fun k row -> if cells[k].Mass > Cells.Floor then log cells[k].Mass else laws[k].LogDensity values[row])
                    rows })

    let start (execution: Execution) (panel: Panel) (risk: int) (margin: Margin) : VineState[] =
        startAt execution panel risk margin (Margin.linearPredictors margin panel.Risks[risk].Predictors)

    /// The rows that have a period as far back as the next tree reaches.
    let deepRows (state: VineState) : int[] =
        Array.init state.Depths.Length id |> Array.filter (fun row -> state.Depths[row] > state.Level)

    let private blockOf (state: VineState) (rows: int[]) : PairBlock =
        PairBlock(rows |> Array.map (fun row -> state.Backward[row - 1]), rows |> Array.map (fun row -> state.Forward[row]))

    /// The pairs of the next tree.
    let pairs (state: VineState) : PairBlock = blockOf state (deepRows state)

    let advance (state: VineState) (copula: PairCopula) : VineState =
        let rows = deepRows state
        let step = (blockOf state rows).Condition copula

        let next =
            { state with
                Level = state.Level + 1
                Forward = Array.copy state.Forward
                Backward = Array.copy state.Backward
                Logs = Array.copy state.Logs }

        for k in 0 .. rows.Length - 1 do
            next.Forward[rows[k]] <- step.Second[k]
            next.Backward[rows[k]] <- step.First[k]
            next.Logs[rows[k]] <- next.Logs[rows[k]] + step.Gains[k]

        next

    let run (execution: Execution) (trees: seq<PairCopula>) (states: VineState[]) : VineState[] =
        OrderedParallel.map execution states.Length (fun chunk -> Seq.fold advance states[chunk] trees)

    let logLikelihood (states: VineState[]) : float =
        states |> Array.sumBy (fun state -> Array.sum state.Logs)

    /// A history is the cell of the last period, then of the one before given the last, and so on. This adds a period's cell.
    let extend (risk: RiskModel) (history: Cell[]) (cell: Cell) : Cell[] =
        let next = Array.zeroCreate<Cell>(min (history.Length + 1) risk.Trees.Length)
        let mutable forward = cell

        for k in 0 .. next.Length - 1 do
            if k = 0 then
                next[k] <- forward
            else
                let struct (earlier, later) =
                    Conditioning.pair risk.Trees[k - 1] history[k - 1] forward

                forward <- later
                next[k] <- earlier

        next

    /// The same for a period's value. One without the cover ends the history.
    let remember (risk: RiskModel) (history: Cell[]) (value: float) (distribution: IDistribution) : Cell[] =
        if Double.IsNaN value then [||] else extend risk history (cellOf risk.Margin value distribution)

    /// Takes so many points of the next period's distribution function, in place, from the margin's to those given the history.
    /// The two arrays hold each point's probability and its complement from the first index on, with room to pad them.
    let condition (risk: RiskModel) (history: Cell[]) (below: float[]) (above: float[]) (first: int) (count: int) : unit =
        let last = first + count - 1

        for k in first .. first + Simd.padded count - 1 do
            below[k] <- Math.Max(Cells.Floor, below[min k last])
            above[k] <- Math.Max(0.0, above[min k last])

        for k in 0 .. history.Length - 1 do
            Conditioning.edges risk.Trees[k] history[k] below above first count

    /// The same, as new points.
    let given (risk: RiskModel) (history: Cell[]) (edges: Probability[]) : Probability[] =
        let padded = Simd.pad edges
        let below, above = padded |> Array.map _.Below, padded |> Array.map _.Above
        condition risk history below above 0 edges.Length
        Array.init edges.Length (fun k -> { Below = below[k]; Above = above[k] })
