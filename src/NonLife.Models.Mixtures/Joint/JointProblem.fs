namespace NonLife.Models.Mixtures

open System
open NonLife.Numerics
open NonLife.Statistics

/// Covariates less their means, over their spreads. The ranges are of the results.
[<NoComparison; NoEquality>]
type internal Standardiser = { Centres: float[]; Spreads: float[]; Ranges: float[] }

/// A fixed share of the rows, padded to whole vectors with copies of weight zero.
[<NoComparison; NoEquality>]
type internal JointChunk =
    {
        Rows: int[]
        Weights: float[]
        GateColumns: float[][]
        ExpertColumns: float[][]
        /// For each response.
        Values: Cases[]
        /// For each response, unless no row is truncated in it.
        Windows: Cases option[]
    }

/// A joint sample as the kernels read it.
[<NoComparison; NoEquality>]
type internal JointLayout =
    {
        /// Each response alone, with the gate's covariates.
        Samples: Sample[]
        Profiles: Profiles
        Chunks: JointChunk[]
        OfGate: Standardiser
        OfExperts: Standardiser
    }

/// What is being fitted. A point holds the gate of each component but the last, and then for each component and response the
/// expert's free coordinates, any zero logit, and its slopes. All covariates are standardised.
[<NoComparison; NoEquality>]
type internal JointProblem =
    { Layout: JointLayout
      Families: ExpertFamily[][]
      Priors: Prior[] }

    member problem.Width: int = problem.Layout.OfGate.Centres.Length + 1
    member problem.GateSize: int = (problem.Families.Length - 1) * problem.Width

/// Where an expert lies in a point.
[<NoComparison; NoEquality>]
type internal Slot =
    { Component: int
      Response: int
      Family: ExpertFamily
      First: int
      FirstSlope: int
      Next: int }

[<RequireQualifiedAccess>]
module internal JointProblem =
    /// Small enough that a chunk's buffers stay in the cache.
    [<Literal>]
    let private ChunkSize = 2048

    let layout (execution: Execution) (sample: JointSample) : JointLayout =
        let profiles, responses = sample.Profiles, Immutable.view sample.Responses

        let standardiser (columns: float[][]) =
            let centres, spreads = columns |> Array.map Layout.standardiser |> Array.unzip

            { Centres = centres
              Spreads = spreads
              Ranges = Array.map2 (fun column spread -> Simd.range column / spread) columns spreads }

        let ofGate, ofExperts =
            standardiser profiles.GateColumns, standardiser profiles.ExpertColumns

        let groups = Array.chunkBySize ChunkSize (Array.init profiles.Rows id)

        let chunk (rows: int[]) : JointChunk =
            let padded = Layout.pad rows
            let exposures = padded |> Array.map (fun row -> profiles.Exposures[row])

            let cases (ranges: Interval[]) =
                Cases.create (profiles.Experts.Length > 0) exposures (Array.map (Array.get ranges) padded)

            let standardised (own: Standardiser) (columns: float[][]) =
                Array.map3 (Layout.standardised padded) columns own.Centres own.Spreads

            { Rows = rows
              Weights = padded |> Array.mapi (fun place row -> if place < rows.Length then sample.Weights[row] else 0.0)
              GateColumns = standardised ofGate profiles.GateColumns
              ExpertColumns = standardised ofExperts profiles.ExpertColumns
              Values = responses |> Array.map (fun own -> cases (Immutable.view own.Values))
              Windows =
                responses
                |> Array.map (fun own ->
                    if rows |> Array.forall (fun row -> Interval.areSame own.Windows[row] Interval.all) then
                        None
                    else
                        Some(cases (Immutable.view own.Windows))) }

        let alone (own: Response) =
            let rows =
                Array.init profiles.Rows (fun row ->
                    { Value = own.Values[row]; Window = own.Windows[row]; Weight = sample.Weights[row] })

            Sample(rows, Immutable.view profiles.Gate, profiles.RowNumbers)

        { Samples = OrderedParallel.map execution responses.Length (fun r -> alone responses[r])
          Profiles = profiles
          Chunks = OrderedParallel.map execution groups.Length (fun k -> chunk groups[k])
          OfGate = ofGate
          OfExperts = ofExperts }

    let slots (problem: JointProblem) : Slot[] =
        let next (first: int) (j: int, r: int, family: ExpertFamily) =
            let firstSlope =
                first + family.Parameters.Count + (if family.IsZeroInflated then 1 else 0)

            let next = firstSlope + problem.Layout.OfExperts.Centres.Length

            { Component = j
              Response = r
              Family = family
              First = first
              FirstSlope = firstSlope
              Next = next },
            next

        problem.Families
        |> Array.mapi (fun j -> Array.mapi (fun r family -> j, r, family))
        |> Array.concat
        |> Array.mapFold next problem.GateSize
        |> fst

    let gateRows (problem: JointProblem) (point: float[]) : float[][] =
        Array.chunkBySize problem.Width point[.. problem.GateSize - 1]

    let centre (layout: JointLayout) : float[] =
        Array.map Prior.nearestZero layout.Profiles.ExpertColumns

    /// The point on the user's covariates, with the experts at this centre. The map is linear.
    let unstandardise (problem: JointProblem) (centre: float[]) (point: float[]) : float[] =
        let gate, experts = problem.Layout.OfGate, problem.Layout.OfExperts

        let ofSlot (slot: Slot) =
            let slopes = Array.map2 (/) point[slot.FirstSlope .. slot.Next - 1] experts.Spreads
            let shift = Simd.inner slopes (Array.map2 (-) centre experts.Centres)

            Array.append
                (Array.fold
                    (fun free k -> Newton.shifted k shift free)
                    point[slot.First .. slot.FirstSlope - 1]
                    slot.Family.Scaled)
                slopes

        Array.append
            (gateRows problem point |> Array.collect (Coordinates.unstandardiseBy gate.Centres gate.Spreads))
            (Array.collect ofSlot (slots problem))

    let toMixture (problem: JointProblem) (centre: float[]) (point: float[]) : JointMixture =
        let raw = unstandardise problem centre point

        let expert (slot: Slot) : JointExpert =
            { Family = slot.Family
              Parameters =
                Immutable.freeze (slot.Family.Parameters |> Seq.mapi (fun k own -> own.OfFree raw[slot.First + k]) |> Array.ofSeq)
              ZeroChance =
                if slot.Family.IsZeroInflated then
                    MathNet.Numerics.SpecialFunctions.Logistic raw[slot.FirstSlope - 1]
                else
                    0.0
              Slopes = Immutable.freeze raw[slot.FirstSlope .. slot.Next - 1] }

        { Gate = Immutable.freezeRows (Array.append (gateRows problem raw) [| Array.zeroCreate problem.Width |])
          Experts = slots problem |> Array.map expert |> Array.chunkBySize problem.Layout.Samples.Length |> Immutable.freezeRows
          Centre = Immutable.freeze centre }

    let ofMixture (layout: JointLayout) (priors: Prior[]) (mixture: JointMixture) : JointProblem * float[] =
        let experts = Immutable.viewRows mixture.Experts

        let ofExpert (expert: JointExpert) =
            let slopes = Immutable.view expert.Slopes

            let shift =
                Simd.inner slopes (Array.map2 (-) layout.OfExperts.Centres (Immutable.view mixture.Centre))

            let free =
                Immutable.view expert.Parameters |> Array.mapi (fun k -> expert.Family.Parameters[k].ToFree)

            [| yield! Array.fold (fun own k -> Newton.shifted k shift own) free expert.Family.Scaled
               if expert.Family.IsZeroInflated then
                   Math.Clamp(MathNet.Numerics.SpecialFunctions.Logit expert.ZeroChance, -700.0, 700.0)
               yield! Array.map2 (*) slopes layout.OfExperts.Spreads |]

        { Layout = layout; Families = experts |> Array.map (Array.map _.Family); Priors = priors },
        Array.append
            (Coordinates.standardiseGate layout.OfGate.Centres layout.OfGate.Spreads mixture.Gate)
            (Array.collect (Array.collect ofExpert) experts)
