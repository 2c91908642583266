namespace NonLife.Models.Mixtures

open NonLife.Numerics
open NonLife.Statistics

/// One expert of a problem, and where it lies.
[<NoComparison; NoEquality>]
type internal Slot =
    {
        Component: int
        Response: int
        Family: ExpertFamily
        Kernel: FamilyKernel
        /// The number of its free coordinates.
        Size: int
        /// For each set of slopes, the free coordinates that it moves.
        Groups: int[][]
        /// Its first coordinate in a point.
        First: int
        /// Its first linear predictor. It has one for each free coordinate, and then one for each set of slopes.
        FirstPredictor: int
    }

/// What is being fitted: for each component, a family for each response. A point holds the gate of each component but the last, and
/// then for each component and response the expert's free coordinates and its sets of slopes. All covariates are standardised.
[<Sealed>]
type internal Problem(data: Dataset, families: ExpertFamily[][]) =
    let width, slopes, gates =
        data.Gate.Width, data.Experts.Width - 1, families.Length - 1

    let slots, (size, _) =
        ((gates * width, gates), families |> Array.mapi (fun j -> Array.mapi (fun r family -> j, r, family)) |> Array.concat)
        ||> Array.mapFold (fun (first, predictor) (j, r, family) ->
            let count, groups =
                family.Family.Parameters.Count, (if slopes = 0 then [||] else Family.regressed family.Family)

            { Component = j
              Response = r
              Family = family
              Kernel = FamilyKernels.create family.Family
              Size = count
              Groups = groups
              First = first
              FirstPredictor = predictor },
            (first + count + groups.Length * slopes, predictor + count + groups.Length))

    /// Something for each linear predictor: for a gate, a free coordinate or a set of slopes.
    let byPredictor (ofGate: 'T) (ofCoordinate: 'T) (ofSlopes: 'T) : 'T[] =
        [| yield! Array.create gates ofGate
           for slot in slots do
               yield! Array.create slot.Size ofCoordinate
               yield! Array.create slot.Groups.Length ofSlopes |]

    let predictors =
        LinearPredictors(byPredictor data.Gate Scaling.Constant data.Experts)

    /// Each coordinate's place among the predictors' coefficients. A set of slopes has no intercept of its own.
    let places =
        byPredictor 0 0 1
        |> Array.mapi (fun p skipped -> [| predictors.Firsts[p] + skipped .. predictors.Firsts[p + 1] - 1 |])
        |> Array.concat

    member _.Data: Dataset = data
    member _.Families: ExpertFamily[][] = families
    member _.Components: int = families.Length
    member _.Slots: Slot[] = slots
    member _.Predictors: LinearPredictors = predictors

    /// The length of a point.
    member _.Size: int = size

    /// The coefficients in one component's gate.
    member _.Width: int = width

    member _.GateSize: int = gates * width

    /// The coordinates in one set of slopes.
    member _.Slopes: int = slopes

    /// A chunk's covariates, for each linear predictor.
    member _.RowsOf(chunk: Chunk) : ScaledRows[] =
        byPredictor chunk.Gate Scaling.ConstantRows chunk.Experts

    /// Each linear predictor's coefficients, as a Sweep takes them.
    member _.Coefficients(point: float[]) : float[][] =
        let all = Array.zeroCreate<float> predictors.Size
        places |> Array.iteri (fun a place -> all[place] <- point[a])
        predictors.ToSlots all

    /// A vector over the predictors' coefficients, as one over a point's coordinates.
    member _.Restrict(vector: 'T[]) : 'T[] = places |> Array.map (Array.get vector)

    member _.Free(slot: Slot, point: float[]) : float[] =
        point[slot.First .. slot.First + slot.Size - 1]

    member _.SlopesOf(slot: Slot, point: 'T[]) : 'T[] =
        point[slot.First + slot.Size .. slot.First + slot.Size + slot.Groups.Length * slopes - 1]

    /// An expert's free coordinates after its covariates have moved by these distances.
    static member private Moved(slot: Slot, free: float[], slopes: float[], distances: float[]) : float[] =
        let moved = Array.copy free

        for g, group in Array.indexed slot.Groups do
            for k in group do
                moved[k] <- moved[k] + Simd.dot slopes (g * distances.Length) distances 0 distances.Length

        moved

    /// The point on the user's covariates, with the experts at this centre. The map is linear.
    member problem.Unstandardise(centre: float[], point: float[]) : float[] =
        let ofSlot (slot: Slot) =
            let raw =
                problem.SlopesOf(slot, point) |> Array.mapi (fun q slope -> slope / data.Experts.Units[q % slopes])

            Array.append (Problem.Moved(slot, problem.Free(slot, point), raw, Array.map2 (-) centre data.Experts.Means)) raw

        Array.append
            (Array.chunkBySize width point[.. gates * width - 1] |> Array.collect data.Gate.Unscale)
            (Array.collect ofSlot slots)

    member problem.ToMixture(centre: float[], point: float[]) : JointMixture =
        let raw = problem.Unstandardise(centre, point)

        let expert (slot: Slot) =
            JointExpert.OfFree(slot.Family, problem.Free(slot, raw), problem.SlopesOf(slot, raw))

        { Gate = Immutable.freezeRows [| yield! Array.chunkBySize width raw[.. gates * width - 1]; Array.zeroCreate width |]
          Experts = slots |> Array.map expert |> Array.chunkBySize data.Responses.Length |> Immutable.freezeRows
          Centre = Immutable.freeze centre }

    /// The mixture with its experts at the mean of their covariates.
    member problem.ToMixture(point: float[]) : JointMixture =
        problem.ToMixture(data.Experts.Means, point)

    /// The problem of a checked mixture's families, and the mixture's point in it.
    static member Of(data: Dataset, mixture: JointMixture) : Problem * float[] =
        let experts, gate =
            Immutable.viewRows mixture.Experts, Immutable.viewRows mixture.Gate

        let problem = Problem(data, experts |> Array.map (Array.map _.Family))

        let ofSlot (slot: Slot) =
            let expert = experts[slot.Component][slot.Response]
            let raw = Immutable.view expert.Slopes

            Array.append
                (Problem.Moved(slot, expert.Free, raw, Array.map2 (-) data.Experts.Means (Immutable.view mixture.Centre)))
                (raw |> Array.mapi (fun q slope -> slope * data.Experts.Units[q % problem.Slopes]))

        problem,
        Array.append
            (gate[.. gate.Length - 2] |> Array.collect (fun row -> data.Gate.Scale(Array.map2 (-) row (Array.last gate))))
            (Array.collect ofSlot problem.Slots)
