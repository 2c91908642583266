/// Draws panels from a model, period by period, by (6) of Shi and Zhao.
[<RequireQualifiedAccess>]
module NonLife.Models.Bundles.Simulation

open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// The value whose distribution function, given the history, is Φ(score).
let private invert (risk: RiskModel) (history: Cell[]) (distribution: IDistribution) (score: float) : float =
    let tail = (NormalLanes.tail (Simd.all score))[0]

    let excess (value: float) =
        let edge =
            (Vine.given risk history [| Cells.highEdge (Distribution.cell distribution value) |])[0]

        if score < 0.0 then log (edge.Below / tail) else log (tail / edge.Above)

    let rec bisect (short: float) (enough: float) : float =
        let middle = floor (0.5 * (short + enough))

        if middle <= short then enough
        elif excess middle >= 0.0 then bisect short middle
        else bisect middle enough

    let rec widen (short: float) : float =
        let next = 2.0 * short + 1.0

        if short > Distribution.MostCount then Input.fail "A simulated count passes a million."
        elif excess next >= 0.0 then bisect short next
        else widen next

    if risk.Margin.Family.Support <> Support.Positive && excess 0.0 >= 0.0 then 0.0
    elif risk.Margin.Family.Support = Support.Counts then widen 0.0
    else exp (Roots.ofIncreasing (exp >> excess) -Distribution.LogRange Distribution.LogRange 0.0)

/// The panel whose rows have these normal scores, one for each risk.
let internal ofScores (execution: Execution) (model: Bundle) (template: Panel) (scores: int -> float[]) : Panel =
    Bundle.check template.Risks.Length model

    let distributions =
        Seq.map2 (fun (risk: RiskModel) data -> Margin.ofRows risk.Margin data.Predictors) model.Risks template.Risks
        |> Array.ofSeq

    let values =
        distributions |> Array.map (fun _ -> Array.zeroCreate<float> template.Keys.Length)

    OrderedParallel.map execution template.Chunks.Length (fun chunk ->
        let histories = Array.create<Cell[]> values.Length [||]

        for row in template.Chunks[chunk] do
            for j, score in Array.indexed (scores row) do
                let history, distribution =
                    (if template.Depths[row] = 0 then [||] else histories[j]), distributions[j] row

                values[j][row] <- if template.Holds(j, row) then invert model.Risks[j] history distribution score else nan
                histories[j] <- Vine.remember model.Risks[j] history (values[j][row]) distribution)
    |> ignore

    Panel(
        Immutable.view template.Keys,
        Immutable.view template.Risks
        |> Array.mapi (fun j data -> { data with Response = { data.Response with Values = Immutable.freeze values[j] } })
    )

/// A row's own stream, which does not depend on the order of the rows.
let internal streamOf (stream: RandomStream) (key: PolicyPeriod) : RandomStream =
    RandomStream.child (RandomStream.child stream key.Policy) key.Period

/// A panel with the template's policies, periods, covers and covariates, and values drawn from the model.
let panel (execution: Execution) (stream: RandomStream) (model: Bundle) (template: Panel) : Panel =
    Bundle.check template.Risks.Length model
    let factor = SymmetricMatrix.cholesky (Immutable.viewRows model.Correlation)

    ofScores execution model template (fun row ->
        Curvature.apply factor (Array.init factor.Length (RandomStream.normal (streamOf stream template.Keys[row]))))

/// The same from the rows' keys and, for each risk, its name and predictors.
let ofDesign
    (execution: Execution)
    (stream: RandomStream)
    (model: Bundle)
    (keys: seq<PolicyPeriod>)
    (risks: seq<string * Predictors>)
    : Panel =
    Panel.create
        keys
        [ for name, predictors in risks ->
              { Response =
                  { Name = name
                    Values = ImmutableArray.CreateRange(Array.zeroCreate<float> predictors.Rows) }
                Predictors = predictors } ]
    |> panel execution stream model
