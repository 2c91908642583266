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

    let private deepRows (state: VineState) : int[] =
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

    /// A history is the cell of the last period, then of the one before given the last, and so on. This adds a period.
    /// One without the cover ends the history.
    let remember (risk: RiskModel) (history: Cell[]) (value: float) (distribution: IDistribution) : Cell[] =
        let next =
            Array.zeroCreate<Cell>(if Double.IsNaN value then 0 else min (history.Length + 1) risk.Trees.Length)

        let mutable forward = cellOf risk.Margin value distribution

        for k in 0 .. next.Length - 1 do
            if k = 0 then
                next[k] <- forward
            else
                let step =
                    PairBlock([| history[k - 1] |], [| forward |]).Condition risk.Trees[k - 1]

                forward <- step.Second[0]
                next[k] <- step.First[0]

        next

    /// Points of the next period's distribution function, from the margin's to those given the history.
    let given (risk: RiskModel) (history: Cell[]) (edges: Probability[]) : Probability[] =
        let step (cells: Cell[]) (k: int) =
            if Cells.isThin history[k] then
                cells
                |> Array.map (Cells.highEdge >> PairCopula.givenFirst risk.Trees[k] (Cells.middle history[k]) >> Cells.upTo)
            else
                PairBlock(Array.create cells.Length history[k], cells).Condition(risk.Trees[k]).Second

        Array.init history.Length id |> Array.fold step (Array.map Cells.upTo edges) |> Array.map Cells.highEdge
