namespace NonLife.Models.Triangles

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// The over-dispersed Poisson bootstrap of a triangle. OdpBootstrap.run makes one.
[<Sealed>]
type OdpBootstrap internal (scale: float, meanReserve: float, originErrors: float[], ultimate: ReserveDistribution) =
    /// The scale φ: the variance of an increment over its mean.
    member _.Scale: float = scale

    /// The mean of the simulated reserves. It lies a little above the chain ladder's.
    member _.MeanReserve: float = meanReserve

    /// The standard deviation of each origin's simulated reserve.
    member _.OriginErrors: ImmutableArray<float> = Immutable.freeze originErrors

    /// The simulated total ultimates.
    member _.Ultimate: ReserveDistribution = ultimate

/// England and Verrall's (2002) bootstrap: Pearson residuals for the error of the factors, and gamma increments for that of the process.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module OdpBootstrap =
    /// Keeps this job's numbers apart from those of any other on the same seed.
    [<Literal>]
    let private Stream = -16001

    [<Literal>]
    let private RunsPerTask = 500

    let private refuse (reason: string) : 'T =
        Input.failSetting "Range" $"The bootstrap cannot be used: {reason}. Take the calibrated range, or Mack's."

    /// The increments that the chain ladder fits to an origin: the differences of its ultimate over each G.
    let private fittedIncrements (ladder: ChainLadder) (row: float[]) : float[] =
        let fitted =
            Array.scanBack
                (fun factor amount -> amount / factor)
                (Immutable.view ladder.Factors).[.. row.Length - 2]
                (Array.last row)

        fitted |> Array.mapi (fun age amount -> if age = 0 then amount else amount - fitted[age - 1])

    /// The residuals (x - m) / √|m| of the cells with m ≠ 0, scaled up for the parameters, and the scale φ.
    let private residuals (triangle: Triangle) (fitted: float[][]) : float[] * float =
        let all =
            [| for row, means in Array.zip triangle.Rows fitted do
                   for age in 0 .. row.Length - 1 do
                       if means[age] <> 0.0 then
                           (row[age] - (if age = 0 then 0.0 else row[age - 1]) - means[age]) / sqrt (abs means[age]) |]

        let parameters = triangle.Rows.Length + triangle.Ages - 1
        let freedom = float (all.Length - parameters)

        if freedom < 1.0 then
            refuse $"it has {parameters} parameters, and only {all.Length} cells that develop"

        Array.map ((*) (sqrt (float all.Length / freedom))) all, Simd.inner all all / freedom

    /// So many runs from the first. It fills in their total reserves, and gives each origin's sum and sum of squares about its centre.
    let private simulate
        (fitted: float[][], pool: float[], scale: float, centres: float[])
        (stream: RandomStream)
        (totals: float[])
        (first: int)
        (next: int)
        : float[] =
        let origins, steps = fitted.Length, (fitted |> Array.map _.Length |> Array.max) - 1
        let spreads = fitted |> Array.map (Array.map (abs >> sqrt))

        let before, after, latest =
            Array.zeroCreate<float> steps, Array.zeroCreate<float> steps, Array.zeroCreate<float> origins

        let factors, moments =
            Array.zeroCreate<float> steps, Array.zeroCreate<float>(2 * origins)

        for run in first .. next - 1 do
            let sampler = Sampler(RandomStream.child stream run)
            let picks = sampler.Split()
            let mutable cell = 0
            Array.Clear before
            Array.Clear after

            for origin in 0 .. origins - 1 do
                let means, spread = fitted[origin], spreads[origin]
                let mutable amount = 0.0

                for age in 0 .. means.Length - 1 do
                    let pick = int (((RandomStream.word picks cell >>> 32) * uint64 pool.Length) >>> 32)
                    let reached = amount + means[age] + pool[pick] * spread[age]

                    if age > 0 then
                        before[age - 1] <- before[age - 1] + amount
                        after[age - 1] <- after[age - 1] + reached

                    amount <- reached
                    cell <- cell + 1

                latest[origin] <- amount

            for age in 0 .. steps - 1 do
                factors[age] <- if before[age] > 0.0 then after[age] / before[age] else 1.0

            for origin in 0 .. origins - 1 do
                let mutable amount, rises, falls = latest[origin], 0.0, 0.0

                for age in fitted[origin].Length - 1 .. steps - 1 do
                    let increment = amount * (factors[age] - 1.0)
                    if increment > 0.0 then rises <- rises + increment else falls <- falls - increment
                    amount <- amount + increment

                // Gammas of one scale add up to a gamma, so an origin needs one draw for its rises and one for its falls.
                let inline draw (mean: float) =
                    if mean > 0.0 && scale > 0.0 then scale * sampler.Gamma(mean / scale) else mean

                let reserve = draw rises - draw falls
                let gap = reserve - centres[origin]
                totals[run] <- totals[run] + reserve
                moments[2 * origin] <- moments[2 * origin] + gap
                moments[2 * origin + 1] <- moments[2 * origin + 1] + gap * gap

        moments

    /// Simulates the plain chain ladder's reserve, in 100 to 10 million runs. The triangle must have no blank and a whole last diagonal.
    /// The result is the same on any number of threads.
    let run (execution: Execution) (seed: int) (runs: int) (triangle: Triangle) : OdpBootstrap =
        if runs < 100 || runs > 10_000_000 then
            Input.failSetting "Runs" $"The bootstrap takes from 100 to 10 million runs, but is given {runs}."

        let ladder = ChainLadder.fit Selections.none triangle

        match triangle.Rows |> Array.tryFindIndex (Array.exists Double.IsNaN) with
        | Some origin -> refuse $"the origin {triangle.Origins[origin]} has a blank"
        | None when triangle.Calendar.Elapsed < 1.0 -> refuse "the last diagonal covers only part of a period"
        | None when ladder.Factors.Contains 0.0 -> refuse "a factor is 0"
        | None -> ()

        let fitted, latest =
            Array.map (fittedIncrements ladder) triangle.Rows, Immutable.view triangle.Latest

        let pool, scale = residuals triangle fitted

        let centres, totals =
            Array.map2 (-) (Immutable.view ladder.Ultimates) latest, Array.zeroCreate<float> runs

        let stream = RandomStream.child (RandomStream.create seed) Stream

        let moments =
            OrderedParallel.mapRuns execution RunsPerTask runs (simulate (fitted, pool, scale, centres) stream totals)
            |> Array.reduce (Array.map2 (+))

        let errorOf (origin: int) =
            sqrt (max 0.0 (moments[2 * origin + 1] - pown moments[2 * origin] 2 / float runs) / float (runs - 1))

        OdpBootstrap(
            scale,
            Simd.mean totals,
            Array.init latest.Length errorOf,
            ReserveDistribution.OfScenarios(Array.map ((+) (Array.sum latest)) totals)
        )
