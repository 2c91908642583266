namespace NonLife.Models.Bundles

open System.Collections.Generic
open System.Collections.Immutable
open NonLife.Numerics
open NonLife.Statistics

/// The standard errors of one risk's parameters. There is none where the data leave a parameter open.
[<NoComparison>]
type RiskErrors =
    {
        /// In the order of the margin's coefficients.
        Coefficients: ImmutableArray<ImmutableArray<float option>>
        /// For each tree, in the order of its parameters.
        Parameters: ImmutableArray<ImmutableArray<float option>>
    }

/// The standard errors of a bundle's parameters.
[<NoComparison>]
type BundleErrors =
    {
        /// The standard errors of each risk's margin and trees, in the order of the risks.
        OfRisks: ImmutableArray<RiskErrors>
        /// Those of the correlation matrix. Its diagonal has none.
        OfCorrelation: ImmutableArray<ImmutableArray<float option>>
    }

/// Godambe's errors of the three-stage estimator, with policies as the independent units: Theorem 1 of Shi and Zhao.
/// A policy's influence on a stage is its own score, plus the turn that its influence on earlier stages gives that score.
[<RequireQualifiedAccess>]
module Sandwich =
    /// How one stage's score depends on an earlier stage's parameters is measured on about this many rows.
    [<Literal>]
    let private CrossRows = 12_000

    /// Some parameters of an earlier stage, as a later one needs them.
    [<NoComparison; NoEquality>]
    type private Earlier<'Input> =
        {
            /// The later stage's input on the thinned panel, after each of some steps.
            Stepped: 'Input[]
            /// From what each step does to a score's term in each thinned row, to what each policy's influence does to that score.
            Carry: float[][] -> float[]
        }

    let private restated (change: 'A -> 'B) (earlier: Earlier<'A>) : Earlier<'B> =
        { Stepped = Array.map change earlier.Stepped; Carry = earlier.Carry }

    /// A risk's first two stages, as the third needs them.
    [<NoComparison; NoEquality>]
    type private Stages =
        { Errors: RiskErrors
          Full: VineState[]
          Thinned: VineState[]
          Sources: Earlier<VineState[]>[] }

    /// The step of the differences. The chance of a large count is a narrow difference itself, whose rounding a short step would magnify.
    let private stepFor (model: Bundle) (panel: Panel) : float =
        let hasLargeCounts (risk: RiskModel) (data: RiskData) =
            risk.Margin.Family.Support = Support.Counts
            && Array.exists (fun count -> count > 300.0) (Immutable.view data.Response.Values)

        if Seq.exists2 hasLargeCounts model.Risks panel.Risks then 10.0 * Newton.Step else Newton.Step

    /// For each of a stage's coordinates each policy's influence on it, and which of its coordinates are open. The likelihood gives each chunk's terms for some input.
    let private stage
        (execution: Execution)
        (panel: Panel)
        (scale: float, step: float)
        (likelihood: Execution -> 'Input -> float[] -> float[][])
        (point: float[])
        (full: 'Input, thinned: 'Input)
        (sources: Earlier<'Input>[])
        : float[][] * bool[] =
        let byPolicy (at: float[]) =
            let sums = Array.zeroCreate<float> panel.Policies

            for rows, terms in Array.zip panel.Chunks (likelihood execution full at) do
                rows |> Array.iteri (fun k row -> sums[panel.PolicyOf[row]] <- sums[panel.PolicyOf[row]] + terms[k])

            sums

        let known = Dictionary<float[], float[]>(HashIdentity.Structural)

        let remembered (at: float[]) =
            if not (known.ContainsKey at) then
                known[at] <- byPolicy at

            known[at]

        let scores =
            Array.init point.Length (fun k ->
                Array.map2
                    (fun up down -> (up - down) / (2.0 * step))
                    (remembered (Newton.shifted k step point))
                    (remembered (Newton.shifted k -step point)))

        let centre = remembered point

        let rise (at: float[]) =
            Array.sum (Array.map2 (-) (if known.ContainsKey at then known[at] else byPolicy at) centre)

        let information = (Newton.differences step rise point 0.0).Information

        /// For each coordinate, each thinned row's term of the score.
        let rowScores (input: 'Input) : float[][] =
            let terms (at: float[]) =
                Array.concat (likelihood { execution with Threads = 1 } input at)

            let atPoint = terms point

            Array.init point.Length (fun k ->
                Array.map2 (fun moved still -> (moved - still) / step) (terms (Newton.shifted k step point)) atPoint)

        let origin = rowScores thinned

        for source in sources do
            let stepped =
                OrderedParallel.map execution source.Stepped.Length (fun s -> rowScores source.Stepped[s])

            for k in 0 .. point.Length - 1 do
                let turns =
                    stepped
                    |> Array.map (fun after -> Array.map2 (fun moved still -> scale * (moved - still) / step) after[k] origin[k])

                // The policies after the last that holds a risk have no influence on its margin.
                let carried = source.Carry turns
                Simd.addScaled scores[k] 1.0 carried 0 carried.Length

        let combined (weights: float[]) =
            let influences = Array.zeroCreate<float> panel.Policies
            Array.iter2 (fun weight score -> Simd.addScaled influences weight score 0 panel.Policies) weights scores
            influences

        Array.map combined (Newton.pseudoInverse information), Newton.openCoordinates information

    /// The errors of some functions of a stage's coordinates, by the delta method. One that moves with an open coordinate has none.
    let private errorsOf
        (functions: float[] -> float[])
        (point: float[])
        (influences: float[][], isOpen: bool[])
        : float option[] =
        let covariance =
            SymmetricMatrix.init influences.Length (fun i j -> Simd.inner influences[i] influences[j])

        Array.init point.Length (fun k ->
            Array.map2
                (fun up down -> (up - down) / 2e-5)
                (functions (Newton.shifted k 1e-5 point))
                (functions (Newton.shifted k -1e-5 point)))
        |> Array.transpose
        |> Array.mapi (fun k slopes ->
            if isOpen[k] then
                None
            else
                Some(sqrt (max 0.0 (Simd.inner slopes (Curvature.apply covariance slopes)))))

    /// A margin as an earlier stage. A row's linear predictor bears only on its own term and those of the next few periods, one for
    /// each tree. So one step can move every row whose periods lie farther apart, and the steps do not grow in number with the covariates.
    let private ofMargin
        (execution: Execution)
        (thinned: Panel)
        (step: float)
        (index: int)
        (risk: RiskModel)
        (predictors: LinearPredictors, influence: Influence)
        : Earlier<VineState[]> =
        let family, covariates =
            RegressionFamily.Of risk.Margin.Family, thinned.Risks[index].Predictors

        let linear, order, depths =
            Margin.linearPredictors risk.Margin covariates, Array.concat thinned.Chunks, thinned.DepthsOf index

        // An intercept alone moves all rows at once.
        let strides =
            predictors.Scalings
            |> Array.map (fun scaling -> if scaling.Width = 1 then 1 else 1 + min risk.Trees.Length (Array.max depths))

        let steps =
            strides |> Array.mapi (fun p stride -> Array.init stride (fun phase -> p, phase)) |> Array.concat

        let stepped (p: int, phase: int) =
            let moved =
                linear[p] |> Array.mapi (fun row value -> if depths[row] % strides[p] = phase then value + step else value)

            Vine.startAt execution thinned index risk.Margin (Array.updateAt p moved linear)

        let rows =
            Array.map2
                (fun (scaling: Scaling) (predictor: MarginPredictor) -> scaling.RowsOf(covariates.Design predictor.Source))
                predictors.Scalings
                family.Predictors

        let carry (turns: float[][]) : float[] =
            let totals = Array.zeroCreate<float>(Array.last predictors.FirstSlots)

            for (p, phase), terms in Array.zip steps turns do
                let byRow = Array.zeroCreate<float>(Simd.padded order.Length)

                for k in 0 .. order.Length - 1 do
                    let since = (depths[order[k]] - phase + strides[p]) % strides[p]

                    if since <= depths[order[k]] then
                        byRow[order[k - since]] <- byRow[order[k - since]] + terms[k]

                rows[p].Project(byRow, 0, byRow.Length, totals, predictors.FirstSlots[p])

            influence.On(predictors.Gradient(totals, 0))

        { Stepped = Array.map stepped steps; Carry = carry }

    let private ofRisk
        (execution: Execution)
        (panel: Panel)
        (thinned: Panel)
        (scale: float, step: float)
        (index: int)
        (risk: RiskModel)
        : Stages =
        let data, trees = panel.Held index, Immutable.view risk.Trees

        let problem =
            MarginKernels.problem
                (RegressionFamily.Of risk.Margin.Family)
                (RegressionData(Immutable.view data.Response.Values, None, data.Predictors))

        let influence =
            Influence(execution, problem, problem.Scale(Immutable.viewRows risk.Margin.Coefficients), panel.HoldersOf index)

        let margin, parameters =
            ofMargin execution thinned step index risk (problem.Predictors, influence), VineFit.free trees

        let full, few =
            Vine.start execution panel index risk.Margin, Vine.start execution thinned index risk.Margin

        let likelihood (inner: Execution) (states: VineState[]) (at: float[]) =
            Vine.run inner (VineFit.atFree trees at) states |> Array.map _.Logs

        let influences, errors =
            if parameters.Length = 0 then
                [||], [||]
            else
                let outcome =
                    stage execution panel (scale, step) likelihood parameters (full, few) [| margin |]

                fst outcome, errorsOf (VineFit.atFree trees >> Array.collect (_.Parameters >> Immutable.view)) parameters outcome

        let ofParameter (k: int) (onIt: float[]) : Earlier<VineState[]> =
            { Stepped = [| Vine.run execution (VineFit.atFree trees (Newton.shifted k step parameters)) few |]
              Carry = fun turns -> Array.map ((*) (Array.sum turns[0])) onIt }

        { Errors =
            { Coefficients = Immutable.freezeRows (influence.StandardErrors())
              Parameters = Immutable.freezeRows (VineFit.split trees errors) }
          Full = Vine.run execution trees full
          Thinned = Vine.run execution trees few
          Sources = Array.append [| restated (Vine.run execution trees) margin |] (Array.mapi ofParameter influences) }

    let private errorsAtStep (execution: Execution) (model: Bundle) (panel: Panel) (step: float) : BundleErrors =
        let stride = min (1 + panel.Policies / 200) (max 1 (panel.Keys.Length / CrossRows))

        let thinned =
            Panel.select (Array.init panel.Keys.Length id |> Array.filter (fun row -> panel.PolicyOf[row] % stride = 0)) panel

        let scale, size =
            float panel.Keys.Length / float thinned.Keys.Length, model.Risks.Length

        let stages =
            OrderedParallel.share execution size (fun inner k -> ofRisk inner panel thinned (scale, step) k model.Risks[k])

        let matrix = Array.init size (fun _ -> Array.create size None)

        for group in CorrelationFit.groups (Immutable.viewRows model.Correlation) do
            let members = group |> Array.map (Array.get stages)

            let point =
                CorrelationFit.free (SymmetricMatrix.init group.Length (fun i j -> model.Correlation[group[i]][group[j]]))

            let few = members |> Array.map _.Thinned

            let sources =
                members
                |> Array.mapi (fun k risk -> risk.Sources |> Array.map (restated (fun states -> Array.updateAt k states few)))
                |> Array.concat

            let likelihood (inner: Execution) (states: VineState[][]) (at: float[]) =
                Bundle.crossGains inner (CorrelationFit.atFree at) states

            let places =
                [| for i in 0 .. group.Length - 1 do
                       for j in i + 1 .. group.Length - 1 -> i, j |]

            let entries (at: float[]) =
                places |> Array.map (fun (i, j) -> (CorrelationFit.atFree at).[i].[j])

            stage execution panel (scale, step) likelihood point (members |> Array.map _.Full, few) sources
            |> errorsOf entries point
            |> Array.iter2
                (fun (i, j) error ->
                    matrix[group[i]][group[j]] <- error
                    matrix[group[j]][group[i]] <- error)
                places

        { OfRisks = stages |> Array.map _.Errors |> Immutable.freeze
          OfCorrelation = Immutable.freezeRows matrix }

    let private meanOf (first: BundleErrors) (second: BundleErrors) : BundleErrors =
        let mean (one: ImmutableArray<ImmutableArray<float option>>) (other: ImmutableArray<ImmutableArray<float option>>) =
            Array.map2 (Array.map2 (Option.map2 (fun a b -> 0.5 * (a + b)))) (Immutable.viewRows one) (Immutable.viewRows other)
            |> Immutable.freezeRows

        { OfRisks =
            Immutable.freeze
                [| for one, other in Seq.zip first.OfRisks second.OfRisks ->
                       { Coefficients = mean one.Coefficients other.Coefficients
                         Parameters = mean one.Parameters other.Parameters } |]
          OfCorrelation = mean first.OfCorrelation second.OfCorrelation }

    /// The errors of a model that was fitted to the panel.
    let errors (execution: Execution) (model: Bundle) (panel: Panel) : BundleErrors =
        Bundle.checkPanel model panel
        let atStep = errorsAtStep execution model panel

        // The rounding of a distribution function alone needs a long step. Some differences are one-sided, and are then off by
        // about 2%, which the mean of both directions cancels.
        if model.Risks |> Seq.exists (_.Trees >> Seq.exists _.IsRough) then
            meanOf (atStep (10.0 * Newton.Step)) (atStep (-10.0 * Newton.Step))
        else
            atStep (stepFor model panel)
