namespace NonLife.Models.Bundles

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// The standard errors of one risk's spatial parameters. There is none for a parameter at the end of its range.
type SpatialRiskErrors =
    {
        /// Of α.
        FieldLoadingError: float option
        /// Of ρ.
        PolicyLoadingError: float option
        /// Of the range ψ.
        RangeError: float option
        /// Of the correlation of two policies at one place.
        SpatialShareError: float option
    }

/// Godambe's errors of the pairwise likelihood. Pairs overlap, so the independent units are regions within a period: under the
/// model each period draws its own field. The margins and vines are taken as known.
[<RequireQualifiedAccess>]
module SpatialErrors =
    /// A period is halved into regions until the panel has this many. Larger regions lose less of the dependence across their borders.
    [<Literal>]
    let private EnoughRegions = 24

    /// With fewer regions than this there are no errors.
    [<Literal>]
    let private LeastRegions = 8

    [<Literal>]
    let private Step = 1e-4

    /// Each period's rows, halved along their longer side as often as is needed, while that side is over four times the reach.
    let private regionsOf (locations: ImmutableArray<Location>) (reach: float) (periods: int[][]) : int[][] =
        let halve (rows: int[]) : int[][] =
            let extent (coordinate: int -> float) =
                coordinate (Array.maxBy coordinate rows) - coordinate (Array.minBy coordinate rows)

            let longer =
                List.maxBy extent [ (fun row -> locations[row].X); (fun row -> locations[row].Y) ]

            if extent longer > 4.0 * reach then Array.splitInto 2 (Array.sortBy longer rows) else [| rows |]

        let rec divide (regions: int[][]) : int[][] =
            match if regions.Length < EnoughRegions then Array.collect halve regions else regions with
            | finer when finer.Length > regions.Length -> divide finer
            | _ -> regions

        divide periods

    /// Some pairs of rows under a Gaussian copula, whose correlation is a function of the parameters.
    [<NoComparison; NoEquality>]
    type private Term = { Pairs: struct (int * int)[]; Block: PairBlock; Correlation: float[] -> float }

    /// For each parameter, each region's influence on it: the inverse information times its score. A pair's score goes half to the
    /// region of each of its rows. The information is the sum of the pairs' squared scores, since each has a true likelihood.
    let private influences (execution: Execution) (regionOf: int[]) (regions: int) (point: float[]) (terms: Term[]) : float[][] =
        let ofTerm (term: Term) : float[] * float[] * float =
            let gainsAt (shift: float) =
                term.Block.Condition(PairCopula.gaussian (term.Correlation point + shift)).Gains

            let scores =
                Array.map2 (fun up down -> (up - down) / (2.0 * Step)) (gainsAt Step) (gainsAt -Step)

            let byRegion = Array.zeroCreate<float> regions

            for struct (i, j), score in Array.zip term.Pairs scores do
                byRegion[regionOf[i]] <- byRegion[regionOf[i]] + 0.5 * score
                byRegion[regionOf[j]] <- byRegion[regionOf[j]] + 0.5 * score

            (Newton.differences Step term.Correlation point (term.Correlation point)).Gradient, byRegion, Simd.inner scores scores

        let parts = OrderedParallel.map execution terms.Length (fun k -> ofTerm terms[k])

        let inverse =
            SymmetricMatrix.init point.Length (fun a b ->
                parts |> Array.sumBy (fun (slopes, _, squares) -> slopes[a] * slopes[b] * squares))
            |> Newton.pseudoInverse

        let result = point |> Array.map (fun _ -> Array.zeroCreate<float> regions)

        for slopes, byRegion, _ in parts do
            Curvature.apply inverse slopes
            |> Array.iteri (fun k weight -> Simd.addScaled result[k] weight byRegion 0 regions)

        result

    /// The pairs of risks within a row. Two risks have the product of their loadings as the one parameter, and more have each loading.
    let private withinPolicies (panel: Panel) (states: VineState[][]) : Term[] =
        [| for i in 0 .. states.Length - 1 do
               for j in 0 .. i - 1 do
                   for chunk, block in Array.indexed (CorrelationFit.pairBlocks states[i] states[j]) ->
                       { Pairs =
                           CorrelationFit.bothHeld (states[i][chunk]).Forward (states[j][chunk]).Forward
                           |> Array.map (fun k -> struct (panel.Chunks[chunk][k], panel.Chunks[chunk][k]))
                         Block = block
                         Correlation = fun point -> if states.Length = 2 then point[0] else point[i] * point[j] } |]

    /// The errors of a fit that Spatial.fit made of these rows. A panel that cannot be cut into 8 regions has none.
    let sandwich
        (execution: Execution)
        (model: Bundle)
        (panel: Panel)
        (locations: ImmutableArray<Location>)
        (fit: SpatialFit)
        : ImmutableArray<SpatialRiskErrors> =
        let periods, risks, states =
            SpatialPairs.periodsOf panel locations, Immutable.view fit.Risks, Bundle.states execution model panel

        if risks.Length <> states.Length then
            Input.fail $"The spatial fit has {risks.Length} risks, and the model {states.Length}."

        let hasField (risk: SpatialRisk) =
            risk.SpatialShare > 0.0 && risk.SpatialShare < 0.99 && risk.Range <= 20.0 * fit.Cutoff

        let reach =
            risks |> Array.fold (fun most risk -> if hasField risk then max most risk.Range else most) (0.5 * fit.Cutoff)

        let regions, regionOf =
            regionsOf locations reach periods, Array.zeroCreate<int> panel.Keys.Length

        regions |> Array.iteri (fun region -> Array.iter (fun row -> regionOf[row] <- region))

        let influencesAt, near =
            influences execution regionOf regions.Length, SpatialPairs.bands execution locations periods fit.Cutoff

        let ofField (j: int) (risk: SpatialRisk) : float[][] =
            let cells = SpatialPairs.inRowOrder panel states[j]

            [| for gap, all in (if hasField risk then near else [||]) do
                   let pairs, block = SpatialPairs.held cells all

                   { Pairs = pairs
                     Block = block
                     Correlation = fun point -> point[0] * exp (-gap / exp point[1]) } |]
            |> influencesAt [| risk.SpatialShare; log risk.Range |]

        let loadings = risks |> Array.map (fun risk -> risk.PolicyLoading / risk.Scale)
        let isInside = risks |> Array.forall (fun risk -> risk.Scale < 15.0)
        let effect = if risks.Length = 2 then [| loadings[0] * loadings[1] |] else loadings

        // The parameters are each risk's share and log range, and then those of the policy's effect.
        let point =
            Array.append (risks |> Array.collect (fun risk -> [| risk.SpatialShare; log risk.Range |])) effect

        let onPoint =
            Array.append
                (Array.concat (Array.mapi ofField risks))
                (influencesAt effect (if isInside then withinPolicies panel states else [||]))

        let riskAt (j: int) (at: float[]) : SpatialRisk =
            let loading =
                if risks.Length = 2 then
                    Math.CopySign(sqrt (abs at[4] * sqrt ((1.0 - at[2 * j]) / (1.0 - at[2 - 2 * j]))), loadings[j])
                else
                    at[2 * risks.Length + j]

            Spatial.riskOf (max 0.0 at[2 * j]) loading (exp at[2 * j + 1])

        let errorOf (j: int) (isEstimated: bool) (parameter: SpatialRisk -> float) : float option =
            let value, moves = riskAt j >> parameter, Array.zeroCreate<float> regions.Length

            for k in 0 .. point.Length - 1 do
                let slope =
                    (value (Newton.shifted k 1e-6 point) - value (Newton.shifted k -1e-6 point)) / 2e-6

                Simd.addScaled moves slope onPoint[k] 0 moves.Length

            Some(sqrt (Simd.inner moves moves * float moves.Length / float (moves.Length - 1)))
            |> Option.filter (fun error -> isEstimated && regions.Length >= LeastRegions && error > 0.0 && error < infinity)

        risks
        |> Array.mapi (fun j risk ->
            { FieldLoadingError = errorOf j (hasField risk && isInside) _.FieldLoading
              PolicyLoadingError = errorOf j (risks.Length > 1 && isInside) _.PolicyLoading
              RangeError = errorOf j (hasField risk) _.Range
              SpatialShareError = errorOf j (hasField risk) _.SpatialShare })
        |> Immutable.freeze
