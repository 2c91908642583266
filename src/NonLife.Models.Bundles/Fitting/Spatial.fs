namespace NonLife.Models.Bundles

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// One risk's score in (S.3) of Shi and Zhao: α s + ρ v + ε, with s a spatial field and v the policy's own effect.
[<Struct>]
type SpatialRisk =
    {
        /// α, from 0.
        FieldLoading: float
        /// ρ. Only the signs relative to the first risk's are identified, and with two risks only the product's size.
        PolicyLoading: float
        /// ψ: the distance over which the field's correlation falls to 1 / e.
        Range: float
    }

    member internal risk.Scale: float =
        sqrt (1.0 + pown risk.FieldLoading 2 + pown risk.PolicyLoading 2)

    /// The correlation of two policies at one place.
    member risk.SpatialShare: float = pown (risk.FieldLoading / risk.Scale) 2

/// The spatial copula, fitted by pairwise likelihood.
[<NoComparison>]
type SpatialFit =
    {
        /// Each risk's parameters.
        Risks: ImmutableArray<SpatialRisk>
        /// For each risk, what its field adds to the pairwise log-likelihood. Pairs overlap, so this is no test statistic.
        Gains: ImmutableArray<float>
        /// The greatest distance of a pair.
        Cutoff: float
        /// The pairs of policies that were used, over all periods.
        Pairs: int
        /// The doubts.
        Warnings: ImmutableArray<ModelWarning>
    }

/// Dependence between policies that lie near each other: Appendix E of Shi and Zhao.
[<RequireQualifiedAccess>]
module Spatial =
    /// A field that gains less than this shows no clear dependence.
    [<Literal>]
    let internal ClearGain = 5.0

    /// A simulated field factorises a matrix of this many rows at most.
    [<Literal>]
    let private MostSimulated = 5000

    /// The share of the field, its range, and the search that found them.
    let private fitField
        (execution: Execution)
        (cutoff: float)
        (bands: (float * struct (int * int)[])[])
        (cells: Cell[])
        : float * float * Maximum =
        let blocks = bands |> Array.map (snd >> SpatialPairs.held cells >> snd)

        let scores =
            OrderedParallel.map execution blocks.Length (fun k -> blocks[k].Scores(PairCopula.gaussian 0.0))

        let share, range =
            CopulaParameter("share", 0.0, 0.999), CopulaParameter("range", log 1e-3, log 1e3)

        let natural (point: float[]) =
            share.OfFree point[0], cutoff * exp (range.OfFree point[1])

        let value (point: float[]) =
            let peak, reach = natural point

            Array.sum (
                OrderedParallel.map execution blocks.Length (fun k ->
                    blocks[k].Gain(PairCopula.gaussian (peak * exp (-fst bands[k] / reach)), scores[k]))
            )

        let maximum =
            Newton.maximiseValue value [| share.ToFree 0.2; range.ToFree(log 0.5) |]

        (if maximum.Value < ClearGain then 0.0 else fst (natural maximum.At)), snd (natural maximum.At), maximum

    /// Each risk's correlation with the policy's effect, within the room that its field leaves.
    let private fitPolicyEffect (execution: Execution) (shares: float[]) (states: VineState[][]) : float[] * Maximum =
        let size = shares.Length

        let pairs =
            [| for i in 0 .. size - 1 do
                   for j in 0 .. i - 1 do
                       for block in CorrelationFit.pairBlocks states[i] states[j] ->
                           i, j, block, block.Scores(PairCopula.gaussian 0.0) |]

        // Two risks fix only a product, which is shared evenly.
        let loadings (point: float[]) =
            let values = Array.map Copulas.correlation.OfFree point

            let parts =
                if size = 2 then
                    [| sqrt (abs values[0]); Math.CopySign(sqrt (abs values[0]), values[0]) |]
                else
                    values

            Array.map2 (fun share part -> sqrt (1.0 - share) * Math.CopySign(1.0, parts[0]) * part) shares parts

        let value (point: float[]) =
            let own = loadings point

            OrderedParallel.map execution pairs.Length (fun k ->
                let i, j, block, scores = pairs[k]
                block.Gain(PairCopula.gaussian (own[i] * own[j]), scores))
            |> Array.sum

        if size = 1 then
            [| 0.0 |], { At = [||]; Value = 0.0; IsConverged = true }
        else
            let maximum =
                Newton.maximiseValue value [| for k in 0 .. (if size = 2 then 0 else size - 1) -> 0.5 + 0.01 * float k |]

            loadings maximum.At, maximum

    /// A risk's parameters, from the field's share of its variance, its correlation with the policy's effect, and the range.
    let internal riskOf (share: float) (loading: float) (range: float) : SpatialRisk =
        let noise = 1.0 - share - loading * loading

        { FieldLoading = sqrt (share / noise)
          PolicyLoading = loading / sqrt noise
          Range = range }

    /// Maximises (S.7) for a model's margins and vines, with a place for each row of the panel. Pairs of different policies
    /// and different risks add nothing. Those of different policies fix each field, and those within a policy the rest.
    let fit
        (execution: Execution)
        (cutoff: float option)
        (model: Bundle)
        (panel: Panel)
        (locations: ImmutableArray<Location>)
        : SpatialFit =
        let periods = SpatialPairs.periodsOf panel locations

        let cutoff =
            cutoff |> Option.defaultWith (fun () -> SpatialPairs.usualCutoff locations periods)

        if not (cutoff > 0.0 && cutoff < 1e100) then
            Input.failSetting "Cutoff" $"The cutoff must be a positive distance, but is {Input.show cutoff}."

        let states, near =
            Bundle.states execution model panel, SpatialPairs.bands execution locations periods cutoff

        let shares, ranges, maxima =
            states |> Array.map (SpatialPairs.inRowOrder panel >> fitField execution cutoff near) |> Array.unzip3

        let loadings, effect = fitPolicyEffect execution shares states

        { Risks = Immutable.freeze (Array.map3 riskOf shares loadings ranges)
          Gains = maxima |> Array.map _.Value |> Immutable.freeze
          Cutoff = cutoff
          Pairs = near |> Array.sumBy (snd >> Array.length)
          Warnings =
            ImmutableArray.CreateRange
                [ if not (effect.IsConverged && maxima |> Array.forall _.IsConverged) then
                      { Kind = WarningKind.NotConverged; Message = "The spatial fit did not converge." }

                  for j, maximum in Array.indexed maxima do
                      if maximum.Value < ClearGain || ranges[j] > 20.0 * cutoff then
                          let cause =
                              if maximum.Value < ClearGain then
                                  "shows no clear spatial dependence and is given no field"
                              else
                                  "is as dependent at the cutoff as nearby"

                          { Kind = WarningKind.BoundaryEstimate
                            Message = $"'{panel.Risks[j].Response.Name}' {cause}, so its range means little." }

                  if effect.At |> Array.exists (fun free -> abs free > 6.0) then
                      { Kind = WarningKind.BoundaryEstimate
                        Message =
                          "One effect for each policy cannot give the correlations across risks: a loading lies at the end of its range." } ] }

    /// A panel drawn from the model's margins and vines, with (S.3) in place of its correlation. A period has at most 5,000 rows.
    let simulate
        (execution: Execution)
        (stream: RandomStream)
        (risks: ImmutableArray<SpatialRisk>)
        (model: Bundle)
        (template: Panel)
        (locations: ImmutableArray<Location>)
        : Panel =
        let periods = SpatialPairs.periodsOf template locations

        if
            risks.Length <> template.Risks.Length
            || risks |> Seq.exists (fun risk -> not (risk.Range > 0.0 && risk.Scale < infinity))
        then
            Input.fail "Each risk needs finite loadings and a positive range."

        if periods |> Array.exists (fun rows -> rows.Length > MostSimulated) then
            Input.fail $"A simulated field has at most {MostSimulated} policies in a period."

        let noise (row: int) (index: int) =
            RandomStream.normal (Simulation.streamOf stream template.Keys[row]) index

        let scores =
            Array.init template.Keys.Length (fun _ -> Array.zeroCreate<float> risks.Length)

        for j, risk in Seq.indexed risks do
            // The field and the noise are drawn as one, whose matrix is positive definite even where places coincide.
            let factorOf (places: Location[]) =
                SymmetricMatrix.cholesky (
                    SymmetricMatrix.init places.Length (fun a b ->
                        pown risk.FieldLoading 2 * exp (-SpatialPairs.distance places[a] places[b] / risk.Range)
                        + (if a = b then 1.0 else 0.0))
                )

            for places, alike in periods |> Array.groupBy (Array.map (fun row -> locations[row])) do
                let factor = factorOf places

                for rows in alike do
                    let field =
                        Curvature.apply factor (rows |> Array.map (fun row -> noise row (j + 1)))

                    rows
                    |> Array.iteri (fun k row -> scores[row][j] <- (field[k] + risk.PolicyLoading * noise row 0) / risk.Scale)

        Simulation.ofScores execution model template (Array.get scores)
