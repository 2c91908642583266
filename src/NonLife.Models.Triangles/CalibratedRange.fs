namespace NonLife.Models.Triangles

open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// The total ultimate if the factors drift at one pair of speeds.
[<NoComparison; NoEquality>]
type internal DriftPoint =
    {
        /// The log of the pair's posterior weight, less a constant.
        LogWeight: float
        Mean: float
        Variance: float
        OriginMeans: float[]
        OriginVariances: float[]
    }

/// Mack's model with two random walks A and B over the calendar period t, as a weighted regression:
///     C[w,d+1] / C[w,d] = f_d + μ_d + s_d A_t + (f_d - 1) B_t + noise of variance c σ_d² / C[w,d].
/// The coefficients are a μ for each fitted column, then the past steps of A, then those of B. Steps to come have only their prior.
[<Sealed>]
type internal DriftRegression(ladder: ChainLadder) =
    let columns = ladder.Columns

    let largest =
        columns |> Array.fold (fun most column -> max most column.Variance) 0.0

    let fitted =
        [| 0 .. columns.Length - 1 |]
        |> Array.filter (fun age -> columns[age].Ratios > 0 && columns[age].Variance > 1e-12 * largest)

    let places =
        Array.init columns.Length (fun age -> System.Array.IndexOf(fitted, age))

    /// Each ratio, with its age.
    let ratios =
        fitted
        |> Array.collect (fun age ->
            columns[age].Pairs |> Array.filter (fun pair -> pair.Before > 0.0) |> Array.map (fun pair -> age, pair))

    /// For each column, what a unit of A and of B adds to its factor: s, the typical error of one ratio, and f - 1.
    let loadings =
        columns
        |> Array.map (fun column ->
            let volume = column.Pairs |> Array.sumBy (fun pair -> max 0.0 pair.Before)

            [| (if column.Ratios > 0 then sqrt (column.Variance * float column.Ratios / volume) else 0.0)
               column.Factor - 1.0 |])

    let periods = ratios |> Array.map (fun (_, pair) -> pair.Period)

    let first, last =
        if ratios.Length = 0 then 0, 0 else Array.min periods, Array.max periods

    /// The walks' steps that the data bear on, and those up to the end of the square.
    let past, all =
        last - first, (ladder.Steps |> Array.fold (Array.fold (fun most step -> max most step.Period)) last) - first

    let size = fitted.Length + 2 * past
    let placeOf (walk: int) (step: int) : int = fitted.Length + walk * past + step

    /// A step of a walk moves every later period, so its sums are those of the periods from it on.
    let fromEachStep (byPeriod: float[]) : float[] =
        (Array.scanBack (+) byPeriod 0.0).[1 .. byPeriod.Length - 1]

    let overSteps (some: (int * Pair)[]) (term: int -> Pair -> float) : float[] =
        let byPeriod = Array.zeroCreate<float>(past + 1)

        for age, pair in some do
            byPeriod[pair.Period - first] <- byPeriod[pair.Period - first] + pair.Before / columns[age].Variance * term age pair

        fromEachStep byPeriod

    let response (age: int) (pair: Pair) : float = pair.Ratio - columns[age].Factor

    /// The lower half of X'WX, X'Wr and r'Wr.
    let information, scores, squares =
        let matrix, scores =
            Array.init size (fun _ -> Array.zeroCreate<float> size), Array.zeroCreate<float> size

        for age, own in Array.groupBy fst ratios do
            let place, weightOf =
                places[age], fun (pair: Pair) -> pair.Before / columns[age].Variance

            matrix[place][place] <- own |> Array.sumBy (snd >> weightOf)
            scores[place] <- own |> Array.sumBy (fun (_, pair) -> weightOf pair * response age pair)

            for walk in 0..1 do
                overSteps own (fun _ _ -> loadings[age][walk])
                |> Array.iteri (fun step sum -> matrix[placeOf walk step][place] <- sum)

        for walk in 0..1 do
            overSteps ratios (fun age pair -> loadings[age][walk] * response age pair)
            |> Array.iteri (fun step sum -> scores[placeOf walk step] <- sum)

            for other in 0..walk do
                let sums =
                    overSteps ratios (fun age _ -> loadings[age][walk] * loadings[age][other])

                for i in 0 .. past - 1 do
                    for j in 0 .. past - 1 do
                        matrix[placeOf walk i][placeOf other j] <- sums[max i j]

        matrix,
        scores,
        ratios |> Array.sumBy (fun (age, pair) -> pair.Before / columns[age].Variance * pown (response age pair) 2)

    /// An origin's ultimate under the coefficients, its process variance over c, and its derivatives in the μ and in every step of each walk.
    let project (coefficients: float[]) (levels: float[][]) (origin: int) : float * float * float[] =
        let steps = ladder.Steps[origin]
        let periodOf (step: Step) = max 0 (step.Period - first)

        let sensitivity (step: Step) =
            if step.Start = 0.0 then 0.0 else step.Slope / step.Start

        let factorOf (step: Step) =
            let drift (walk: int) =
                loadings[step.Age][walk] * levels[walk][min past (periodOf step)]

            let shift =
                (if places[step.Age] < 0 then 0.0 else coefficients[places[step.Age]]) + drift 0 + drift 1

            max (step.Factor + sensitivity step * shift) (0.1 * abs step.Factor)

        let factors = Array.map factorOf steps
        let ultimate = Array.fold (*) (Array.last ladder.Triangle.Rows[origin]) factors

        let byColumn, byPeriod =
            Array.zeroCreate<float> fitted.Length, Array.init 2 (fun _ -> Array.zeroCreate<float>(all + 1))

        let mutable noise = 0.0

        for k in 0 .. steps.Length - 1 do
            let step = steps[k]

            if step.Start <> 0.0 && factors[k] <> 0.0 then
                let byFactor = ultimate / factors[k]
                noise <- noise + pown (byFactor / step.Start) 2 * columns[step.Age].Variance * step.Exposure

                if places[step.Age] >= 0 then
                    byColumn[places[step.Age]] <- byColumn[places[step.Age]] + byFactor * sensitivity step

                for walk in 0..1 do
                    byPeriod[walk][periodOf step] <-
                        byPeriod[walk][periodOf step] + byFactor * sensitivity step * loadings[step.Age][walk]

        ultimate, noise, Array.concat [ byColumn; fromEachStep byPeriod[0]; fromEachStep byPeriod[1] ]

    /// The ratios less the μ that they fix.
    member _.Freedom: int = ratios.Length - fitted.Length

    /// The posterior where the steps of A and B have the variances c a² and c b². It needs some freedom.
    member regression.At(a: float, b: float) : DriftPoint =
        let speeds, freedom = [| a; b |], float regression.Freedom
        let precision = information |> Array.mapi (fun i row -> row[..i])

        for i in fitted.Length .. size - 1 do
            precision[i][i] <- precision[i][i] + pown speeds[(i - fitted.Length) / past] -2

        let lower = Cholesky.factor 0.0 (max 1e-300) precision
        let coefficients = Cholesky.solve lower scores
        let residual = max (1e-14 * squares) (squares - Simd.inner coefficients scores)

        let levels =
            Array.init 2 (fun walk -> Array.scan (+) 0.0 (Array.sub coefficients (placeOf walk 0) past))

        let means, noises, slopes =
            Array.unzip3 (Array.init ladder.Steps.Length (project coefficients levels))

        let varianceOf (noise: float) (slopes: float[]) =
            let startOf (walk: int) = fitted.Length + walk * all

            let known =
                Array.concat [ slopes[.. startOf 0 + past - 1]; Array.sub slopes (startOf 1) past ]

            let toCome (walk: int) =
                pown speeds[walk] 2 * Simd.dot slopes (startOf walk + past) slopes (startOf walk + past) (all - past)

            residual / freedom * (noise + Simd.inner known (Cholesky.solve lower known) + toCome 0 + toCome 1)

        { LogWeight = -(lower |> Array.sumBy (Array.last >> log)) - float past * log (a * b) - 0.5 * freedom * log residual
          Mean = Array.sum means
          Variance = varianceOf (Array.sum noises) (Array.reduce (Array.map2 (+)) slopes)
          OriginMeans = means
          OriginVariances = Array.map2 varianceOf noises slopes }

/// A range of the total ultimate that allows for factors that drift with the calendar. CalibratedRange.fit makes one.
[<Sealed>]
type CalibratedRange internal (points: DriftPoint[], freedom: int) =
    let weights =
        let top = points |> Array.map _.LogWeight |> Array.max
        let relative = points |> Array.map (fun point -> exp (point.LogWeight - top))
        relative |> Array.map (fun weight -> weight / Array.sum relative)

    /// The total ultimate. Its median is its own, and need not be the chain ladder's.
    member val Ultimate: ReserveDistribution =
        match points with
        | [| only |] when only.Variance = 0.0 -> ReserveDistribution.OfMoments(only.Mean, 0.0)
        | _ -> ReserveDistribution.OfLogStudents(weights, Array.map _.Mean points, Array.map _.Variance points, float freedom)

    /// The standard error of each origin's ultimate.
    member _.OriginErrors: ImmutableArray<float> =
        Array.init points[0].OriginMeans.Length (fun origin ->
            let means, variances =
                points |> Array.map (fun point -> point.OriginMeans[origin], point.OriginVariances[origin]) |> Array.unzip

            sqrt (ReserveDistribution.MixedVariance(weights, means, variances)))
        |> Immutable.freeze

    /// The degrees of freedom of its Student's t: the ratios less the factors. With few, the far quantiles are very wide.
    member _.DegreesOfFreedom: int = freedom

    member internal _.Points: DriftPoint[] = points
    member internal _.Weights: float[] = weights

/// Mack's range is too narrow on real books, since the speed of settling, the strength of case reserves and inflation all change.
/// This one lets the factors drift, and averages over how fast they do. It needs no premium and no simulation.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module CalibratedRange =
    /// The quantiles 1/8, 3/8, 5/8 and 7/8 of a half-normal prior of scale 1.
    let private priorQuantiles: float[] =
        Array.init 4 (fun k -> StandardNormal.quantile (0.5 + float (2 * k + 1) / 16.0))

    /// For a chain ladder whose only selections are exclusions.
    let internal ofLadder (execution: Execution) (ladder: ChainLadder) : CalibratedRange =
        ChainLadder.checkForRange ladder

        let regression, ages = DriftRegression ladder, float ladder.Triangle.Ages

        let points =
            OrderedParallel.map execution (if regression.Freedom < 1 then 0 else 16) (fun k ->
                regression.At(priorQuantiles[k / 4] * 4.0 / ages, priorQuantiles[k % 4] * 0.3 / sqrt ages))

        if points.Length > 0 && points |> Array.forall (fun point -> point.Mean > 0.0 && point.Variance > 0.0) then
            CalibratedRange(points, regression.Freedom)
        else
            let mack =
                { LogWeight = 0.0
                  Mean = ladder.Ultimate
                  Variance = pown (Mack.standardError ladder) 2
                  OriginMeans = Immutable.view ladder.Ultimates
                  OriginVariances = Immutable.view (Mack.originErrors ladder) |> Array.map (fun error -> error * error) }

            CalibratedRange([| mack |], max 1 regression.Freedom)

    /// The range about the plain chain ladder, without a tail. The result is the same on any number of threads.
    let fit (execution: Execution) (triangle: Triangle) : CalibratedRange =
        ofLadder execution (ChainLadder.fit Selections.none triangle)
