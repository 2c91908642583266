namespace NonLife.Models.Mixtures

open System.Collections.Immutable
open NonLife.Numerics
open NonLife.Statistics

/// What is being fitted. A point of it holds the gate of each expert but the last, on the standardised covariates,
/// and then each expert's free coordinates.
[<NoComparison; NoEquality>]
type internal Problem =
    { Layout: Layout
      Families: IFamily[]
      Prior: Prior }

    /// The coefficients in one expert's gate.
    member problem.Width: int = problem.Layout.Centres.Length + 1

    member problem.GateSize: int = (problem.Families.Length - 1) * problem.Width

/// Moves between mixtures and the points that the searches work on.
[<RequireQualifiedAccess>]
module internal Coordinates =
    /// Each gate but the last, against the last and on the standardised covariates.
    let standardiseGate (centres: float[]) (spreads: float[]) (rows: ImmutableArray<ImmutableArray<float>>) : float[] =
        let gate = Immutable.viewRows rows

        let standardise (row: float[]) =
            let relative = Array.map2 (-) row (Array.last gate)
            let slopes = Array.tail relative
            Array.append [| relative[0] + Simd.inner slopes centres |] (Array.map2 (*) slopes spreads)

        Array.collect standardise gate[.. gate.Length - 2]

    let ofMixture (layout: Layout) (prior: Prior) (mixture: Mixture) : Problem * float[] =
        let experts = Immutable.view mixture.Experts

        let free =
            experts |> Array.collect (fun expert -> Family.toFree expert.Family expert.Parameters)

        { Layout = layout; Families = experts |> Array.map _.Family; Prior = prior },
        Array.append (standardiseGate layout.Centres layout.Spreads mixture.Gate) free

    /// Checks a user's arguments, and lays the sample out for the mixture.
    let prepare (prior: Prior) (mixture: Mixture) (sample: Sample) : Problem * float[] =
        Mixture.check sample.Columns.Length mixture
        Prior.check sample.Columns.Length prior
        ofMixture (Layout.create Execution.sequential mixture.BoxCox sample) prior mixture

    /// Where each expert's coordinates begin, and then the size of a point.
    let offsets (problem: Problem) : int[] =
        problem.Families |> Array.scan (fun offset family -> offset + family.Parameters.Count) problem.GateSize

    let gateRows (problem: Problem) (point: float[]) : float[][] =
        Array.chunkBySize problem.Width point[.. problem.GateSize - 1]

    let expertParts (problem: Problem) (point: float[]) : float[][] =
        offsets problem |> Array.pairwise |> Array.map (fun (first, next) -> point[first .. next - 1])

    let kernel (family: IFamily) (free: float[]) : Kernel =
        { Family = Kernels.ofFamily family; Values = Family.ofFree family free }

    let kernels (problem: Problem) (point: float[]) : Kernel[] =
        Array.map2 kernel problem.Families (expertParts problem point)

    /// One expert's gate on the user's covariates. The map is linear.
    let unstandardiseBy (centres: float[]) (spreads: float[]) (row: float[]) : float[] =
        let slopes = Array.map2 (/) (Array.tail row) spreads
        Array.append [| row[0] - Simd.inner slopes centres |] slopes

    let unstandardise (layout: Layout) (row: float[]) : float[] =
        unstandardiseBy layout.Centres layout.Spreads row

    let toMixture (problem: Problem) (point: float[]) : Mixture =
        let gate = gateRows problem point |> Array.map (unstandardise problem.Layout)

        let expert (family: IFamily) (free: float[]) : Expert =
            { Family = family; Parameters = Immutable.freeze (Family.ofFree family free) }

        { Gate = Immutable.freezeRows (Array.append gate [| Array.zeroCreate problem.Width |])
          Experts = Immutable.freeze (Array.map2 expert problem.Families (expertParts problem point))
          BoxCox = problem.Layout.BoxCox }

    /// The precision matrix of the normal prior on one expert's standardised gate.
    let precisionOf (centres: float[]) (spreads: float[]) (prior: Prior) : float[][] =
        let deviations = prior.GateDeviations

        let atCentre =
            Array.init deviations.Length (fun p ->
                (if p = 0 then 1.0 else (prior.GateCentre[p - 1] - centres[p - 1]) / spreads[p - 1]) / deviations[0])

        SymmetricMatrix.init deviations.Length (fun p q ->
            atCentre[p] * atCentre[q] + (if p = q && p > 0 then pown (deviations[p] * spreads[p - 1]) -2 else 0.0))

    let gatePrecision (problem: Problem) : float[][] =
        precisionOf problem.Layout.Centres problem.Layout.Spreads problem.Prior

    /// The gate's log prior and its gradient.
    let gatePrior (problem: Problem) (point: float[]) : float * float[] =
        let pulls =
            gateRows problem point |> Array.collect (Curvature.apply (gatePrecision problem))

        -0.5 * Simd.inner pulls point, Array.map (~-) pulls

    /// Adds the gate prior's precision to the leading rows and columns of an information matrix.
    let addToGates (gateSize: int) (precision: float[][]) (information: float[][]) : unit =
        for first in 0 .. precision.Length .. gateSize - 1 do
            for p in 0 .. precision.Length - 1 do
                for q in 0 .. precision.Length - 1 do
                    information[first + p][first + q] <- information[first + p][first + q] + precision[p][q]

    let addGatePrecision (problem: Problem) (information: float[][]) : unit =
        addToGates problem.GateSize (gatePrecision problem) information
