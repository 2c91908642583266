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
        /// Each risk's.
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

    /// A risk's first two stages, as the third needs them.
    [<NoComparison; NoEquality>]
    type private Stages =
        {
            Errors: RiskErrors
            Influences: float[][]
            Full: VineState[]
            Thinned: VineState[]
            /// The thinned panel's chunks after a step in each coordinate.
            Stepped: VineState[][]
        }

    /// The step of the differences. The chance of a large count is a narrow difference itself, whose rounding a short step would magnify.
    let private stepFor (model: Bundle) (panel: Panel) : float =
        let hasLargeCounts (risk: RiskModel) (data: RiskData) =
            risk.Margin.Family.Support = Support.Counts && Array.max (Immutable.view data.Response.Values) > 300.0

        if Seq.exists2 hasLargeCounts model.Risks panel.Risks then 10.0 * Newton.Step else Newton.Step

    /// A stage's influences, and which of its coordinates are open. The likelihood gives each chunk's terms for some input.
    let private stage
        (execution: Execution)
        (panel: Panel)
        (scale: float, step: float)
        (likelihood: Execution -> 'Input -> float[] -> float[][])
        (point: float[])
        (full: 'Input, thinned: 'Input, stepped: 'Input[])
        (earlier: int -> float[])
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

        let gradient (input: 'Input) =
            let value (at: float[]) =
                Array.sumBy Array.sum (likelihood { execution with Threads = 1 } input at)

            let height = value point
            Array.init point.Length (fun k -> (value (Newton.shifted k step point) - height) / step)

        let origin = gradient thinned

        let turns =
            OrderedParallel.map execution stepped.Length (fun p ->
                Array.map2 (fun moved own -> scale * (moved - own) / step) (gradient stepped[p]) origin)
            |> Array.transpose

        let inverse = Newton.pseudoInverse information

        Array.init panel.Policies (fun policy ->
            let before = earlier policy
            Curvature.apply inverse (Array.init point.Length (fun k -> scores[k][policy] + Simd.inner turns[k] before))),
        Newton.openCoordinates information

    /// The errors of some functions of a stage's coordinates, by the delta method. One that moves with an open coordinate has none.
    let private errorsOf
        (functions: float[] -> float[])
        (point: float[])
        (influences: float[][], isOpen: bool[])
        : float option[] =
        let covariance = Regression.covarianceOf influences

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

    let private ofRisk
        (execution: Execution)
        (panel: Panel)
        (thinned: Panel)
        (scale: float, step: float)
        (index: int)
        (risk: RiskModel)
        : Stages =
        let data, trees = panel.Risks[index], Immutable.view risk.Trees

        let problem =
            RegressionProblem(risk.Margin.Family, RegressionData(Immutable.view data.Response.Values, None, data.Predictors))

        let coefficients, parameters = problem.Scale risk.Margin, VineFit.free trees

        let first, isOpen =
            Regression.influences execution problem coefficients panel.PolicyOf

        let full, few =
            Vine.start execution panel index risk.Margin, Vine.start execution thinned index risk.Margin

        let stepped =
            Array.init coefficients.Length (fun p ->
                Vine.start execution thinned index (problem.Margin(Newton.shifted p step coefficients)))

        let likelihood (inner: Execution) (states: VineState[]) (at: float[]) =
            Vine.run inner (VineFit.atFree trees at) states |> Array.map _.Logs

        let second, errors =
            if parameters.Length = 0 then
                Array.create panel.Policies [||], [||]
            else
                let outcome =
                    stage execution panel (scale, step) likelihood parameters (full, few, stepped) (Array.get first)

                fst outcome, errorsOf (VineFit.atFree trees >> Array.collect (_.Parameters >> Immutable.view)) parameters outcome

        { Errors =
            { Coefficients = Regression.errorsOf problem isOpen (Regression.covarianceOf first)
              Parameters = Immutable.freezeRows (VineFit.split trees errors) }
          Influences = Array.map2 Array.append first second
          Full = Vine.run execution trees full
          Thinned = Vine.run execution trees few
          Stepped =
            [| for states in stepped -> Vine.run execution trees states
               for k in 0 .. parameters.Length - 1 ->
                   Vine.run execution (VineFit.atFree trees (Newton.shifted k step parameters)) few |] }

    /// The errors of a model that was fitted to the panel.
    let errors (execution: Execution) (model: Bundle) (panel: Panel) : BundleErrors =
        Bundle.checkPanel model panel
        let stride = min (1 + panel.Policies / 200) (max 1 (panel.Keys.Length / CrossRows))

        let thinned =
            Panel.select (Array.init panel.Keys.Length id |> Array.filter (fun row -> panel.PolicyOf[row] % stride = 0)) panel

        let scale, size =
            float panel.Keys.Length / float thinned.Keys.Length, model.Risks.Length

        let step = stepFor model panel

        let stages =
            OrderedParallel.share execution size (fun inner k -> ofRisk inner panel thinned (scale, step) k model.Risks[k])

        let matrix = Array.init size (fun _ -> Array.create size None)

        for group in CorrelationFit.groups (Immutable.viewRows model.Correlation) do
            let own = group |> Array.map (Array.get stages)

            let point =
                CorrelationFit.free (SymmetricMatrix.init group.Length (fun i j -> model.Correlation[group[i]][group[j]]))

            let few = own |> Array.map _.Thinned

            let stepped =
                own
                |> Array.mapi (fun k risk -> risk.Stepped |> Array.map (fun states -> Array.updateAt k states few))
                |> Array.concat

            let likelihood (inner: Execution) (states: VineState[][]) (at: float[]) =
                Bundle.crossGains inner (CorrelationFit.atFree at) states

            let places =
                [| for i in 0 .. group.Length - 1 do
                       for j in i + 1 .. group.Length - 1 -> i, j |]

            let entries (at: float[]) =
                places |> Array.map (fun (i, j) -> (CorrelationFit.atFree at).[i].[j])

            stage execution panel (scale, step) likelihood point (own |> Array.map _.Full, few, stepped) (fun policy ->
                own |> Array.collect (fun risk -> risk.Influences[policy]))
            |> errorsOf entries point
            |> Array.iter2
                (fun (i, j) error ->
                    matrix[group[i]][group[j]] <- error
                    matrix[group[j]][group[i]] <- error)
                places

        { OfRisks = stages |> Array.map _.Errors |> Immutable.freeze
          OfCorrelation = Immutable.freezeRows matrix }
