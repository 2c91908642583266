namespace NonLife.Models.Mixtures

open System
open MathNet.Numerics
open NonLife.Numerics

/// The model of the claims that occur. A day's count of reported claims N is negative binomial, with mean μ = exp(x) e W and size κ,
/// where W is the probability of having been reported, and the level x is a random walk. Every array begins at the first day.
[<NoComparison; NoEquality>]
type internal OccurrenceWalk =
    {
        /// The first day of the walk.
        First: int
        /// The offset e: exposure, weekday and season.
        Offsets: float[]
        /// The standard deviation s of a day's step in the level.
        Step: float
        /// The negative binomial's size κ. The larger it is, the less a day departs from the level.
        Size: float
        /// Where the search for the likeliest level begins.
        Levels: float[]
    }

/// The likeliest level of a walk, given the counts and each day's W.
[<Sealed>]
type internal WalkFit(walk: OccurrenceWalk, counts: float[], visibilities: float[]) =
    let days, size, stiffness = counts.Length, walk.Size, pown walk.Step -2
    let levels = Array.copy walk.Levels

    let means, scores, weights =
        Array.zeroCreate<float>(Simd.padded days), Array.zeroCreate<float> days, Array.zeroCreate<float> days

    /// The reciprocal pivots of H = diag(ω) + the walk's precision, which is tridiagonal.
    let reciprocals = Array.zeroCreate<float> days

    let linearise () : unit =
        Array.Copy(levels, means, days)
        Simd.exponentiate means means.Length

        // The part of a pivot beyond the next step's stiffness is a sum of positive terms, so a stiff walk loses no digits.
        let mutable carried = 0.0

        for day in 0 .. days - 1 do
            let mean =
                means[day] * walk.Offsets[day] * max WalkFit.LeastVisibility visibilities[day]

            let shrunk = size / (size + mean)
            means[day] <- mean
            scores[day] <- (counts[day] - mean) * shrunk
            weights[day] <- mean * shrunk * shrunk * (size + counts[day]) / size
            let excess = weights[day] + carried
            reciprocals[day] <- 1.0 / (if day < days - 1 then excess + stiffness else max 1e-300 excess)
            carried <- stiffness * excess * reciprocals[day]

    let solve (target: float[]) : unit =
        for day in 1 .. days - 1 do
            target[day] <- target[day] + stiffness * reciprocals[day - 1] * target[day - 1]

        target[days - 1] <- target[days - 1] * reciprocals[days - 1]

        for day in days - 2 .. -1 .. 0 do
            target[day] <- (target[day] + stiffness * target[day + 1]) * reciprocals[day]

    /// Newton's method, with each move capped. The cap shrinks, so that a search that swings settles.
    let climb () : unit =
        let move = Array.zeroCreate<float> days
        let mutable largest = infinity
        let mutable iteration = 0
        linearise ()

        while largest > 1e-6 && iteration < 100 do
            for day in 0 .. days - 1 do
                let pull =
                    levels[max 0 (day - 1)] - levels[day] + (levels[min (days - 1) (day + 1)] - levels[day])

                move[day] <- scores[day] + stiffness * pull

            solve move
            largest <- 0.0
            let cap = if iteration < 30 then 1.0 else 0.2

            for day in 0 .. days - 1 do
                largest <- max largest (abs move[day])
                levels[day] <- levels[day] + Math.Clamp(move[day], -cap, cap)

            linearise ()
            iteration <- iteration + 1

    do climb ()

    /// W is exactly 0 for accidents after the last open day, and counts as this.
    static member LeastVisibility: float = 1e-12

    member _.Walk: OccurrenceWalk = { walk with Levels = levels }

    /// Each day's μ.
    member _.Means: float[] = means

    /// The derivative of each day's log-likelihood in log μ.
    member _.Scores: float[] = scores

    /// Minus its second derivative, ω.
    member _.Weights: float[] = weights

    /// Replaces b by H⁻¹b.
    member _.Solve(b: float[]) : unit = solve b

    /// Σ log NB(N) - Σ (steps of x)² / 2s², without the terms that hold neither x nor W.
    member _.Value: float =
        let mutable total = 0.0

        for day in 0 .. days - 1 do
            let ratio, step = means[day] / size, levels[day] - levels[max 0 (day - 1)]
            let ofCount = if counts[day] > 0.0 then counts[day] * log ratio else 0.0
            total <- total + ofCount - (size + counts[day]) * log (1.0 + ratio) - 0.5 * stiffness * step * step

        total

    /// The log probability of the counts with the level integrated out, by Laplace's method. The distinct counts come with their days.
    member fit.Evidence(distinct: (float * int)[]) : float =
        let ofSize (count: float, times: int) =
            float times * (SpecialFunctions.GammaLn(size + count) - SpecialFunctions.GammaLn size)

        fit.Value + Array.sumBy ofSize distinct - float (days - 1) * log walk.Step + 0.5 * Array.sumBy log reciprocals

/// Sets the offsets and the smoothness of the occurrences' walk.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module internal OccurrenceWalk =
    /// The step that predicts best is this part of the likeliest. It was so on three real books of four.
    [<Literal>]
    let Damping = 0.5

    /// What each day would have at the mean rate of the days around it.
    let private expectedAround (reach: int) (counts: float[]) (volumes: float[]) : float[] =
        let ofCounts, ofVolumes = Array.scan (+) 0.0 counts, Array.scan (+) 0.0 volumes

        volumes
        |> Array.mapi (fun day volume ->
            let first, next = max 0 (day - reach), min counts.Length (day + reach + 1)
            let around = ofVolumes[next] - ofVolumes[first]
            if around > 0.0 then volume / around * (ofCounts[next] - ofCounts[first]) else 0.0)

    /// Each day's factor for its weekday: observed over expected, with five claims added to both.
    let private weekdayFactors (counts: float[]) (volumes: float[]) : float[] =
        let expected = expectedAround 3 counts volumes

        let factors =
            Array.init 7 (fun weekday ->
                let sumOf (values: float[]) =
                    [| weekday..7 .. counts.Length - 1 |] |> Array.sumBy (Array.get values)

                (sumOf counts + 5.0) / (sumOf expected + 5.0))

        Array.init counts.Length (fun day -> factors[day % 7])

    /// Each day's factor for its season: observed over expected within 8 days of the same date in all earlier years.
    let private seasonFactors (length: float) (counts: float[]) (volumes: float[]) : float[] =
        let year, reach = 365.25 / length, 8.0 / length
        let expected = expectedAround (int (year / 2.0)) counts volumes

        Array.init counts.Length (fun day ->
            let mutable observed = 1.0
            let mutable usual = 1.0

            for back in 1 .. int ((float day + reach) / year) do
                let centre = float day - float back * year

                for other in max 0 (int (ceil (centre - reach))) .. int (floor (centre + reach)) do
                    let weight = 1.0 - abs (float other - centre) / reach
                    observed <- observed + weight * counts[other]
                    usual <- usual + weight * expected[other]

            observed / usual)

    /// The likeliest step and size, by a compass search in their logs from those of the walk, with this first stride.
    let private likeliest
        (stride: float)
        (counts: float[])
        (visibilities: float[])
        (start: OccurrenceWalk)
        : OccurrenceWalk * float =
        let distinct = Array.countBy id counts

        let at (walk: OccurrenceWalk) =
            let fit = WalkFit(walk, counts, visibilities)
            fit.Walk, fit.Evidence distinct

        let rec search (walk: OccurrenceWalk, evidence: float) (stride: float) (moves: (float * float) list) =
            match moves with
            | [] when stride < 0.2 -> walk, evidence
            | [] -> search (walk, evidence) (stride / 2.0) [ 1.0, 0.0; -1.0, 0.0; 0.0, 2.0; 0.0, -2.0 ]
            | (inStep, inSize) :: others ->
                let next =
                    { walk with
                        Step = Math.Clamp(walk.Step * exp (stride * inStep), exp -9.0, 1.0)
                        Size = Math.Clamp(walk.Size * exp (stride * inSize), 1.0, exp 9.0) }

                match (if (next.Step, next.Size) = (walk.Step, walk.Size) then walk, evidence else at next) with
                // A move that gains is tried again, and its opposite is not tried at all.
                | moved, higher when higher > evidence + 1e-6 ->
                    search (moved, higher) stride (moves |> List.filter ((<>) (-inStep, -inSize)))
                | _ -> search (walk, evidence) stride others

        search (at start) (2.0 * stride) []

    /// The likeliest walk for the season at the powers 0, 0.5 and 1, each with its log evidence. Under 1.4 years of days have no season.
    /// The search goes on from the earlier walks, if there are any.
    let candidates
        (execution: Execution)
        (periods: DatePeriods)
        (first: int)
        (exposures: float[])
        (counts: float[], visibilities: float[])
        (earlier: OccurrenceWalk[] option)
        : (OccurrenceWalk * float)[] =
        let times (left: float[]) (right: float[]) = Array.map2 (*) left right

        let plain =
            if periods.Grain = Grain.Day then
                times exposures (weekdayFactors counts (times exposures visibilities))
            else
                exposures

        let volumes = times plain visibilities

        let offsets =
            if periods.Grain <> Grain.Year && float counts.Length * periods.Length >= 1.4 * 365.25 then
                let season = seasonFactors periods.Length counts volumes
                [| plain; times plain (Array.map sqrt season); times plain season |]
            else
                [| plain |]

        OrderedParallel.map execution offsets.Length (fun k ->
            match earlier with
            | Some walks -> likeliest 0.125 counts visibilities { walks[k] with Offsets = offsets[k] }
            | None ->
                let level = log (Array.sum counts / Array.sum volumes)

                { First = first
                  Offsets = offsets[k]
                  Step = exp -3.5
                  Size = exp 4.0
                  Levels = Array.create counts.Length level }
                |> likeliest 1.0 counts visibilities)
