namespace NonLife.Models.Bundles

open System
open System.Numerics
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// One risk's next value as a sum of steps, each of which is climbed when the risk's normal score passes its own.
/// For a count the steps are 1 high, and this is exact. For an amount they are a quadrature rule in its log.
[<Sealed>]
type internal Ladder(middles: float[], heights: float[], edges: Probability[]) =
    let passed = edges |> Array.map _.Above
    let mean = Simd.inner heights passed

    let scores =
        lazy
            let own = Array.create (Simd.padded edges.Length) NormalLanes.Endless
            let below, above = Array.create own.Length 1.0, Array.zeroCreate<float> own.Length
            edges |> Array.iteri (fun k edge -> below[k] <- edge.Below)
            passed.CopyTo(above, 0)

            for at in 0 .. Lanes.Count .. own.Length - 1 do
                (NormalLanes.score (Lanes(below, at)) (Lanes(above, at))).CopyTo(own, at)

            own

    /// The distribution function at each step.
    member _.Edges: Probability[] = edges
    /// The chance that each step is climbed.
    member _.Passed: float[] = passed
    /// Each step's normal score, padded with steps that are never climbed.
    member _.Scores: float[] = scores.Value
    /// The value after 0, 1, 2 and so on steps.
    member val Values: float[] = Array.scan (+) 0.0 heights
    member _.Mean: float = mean
    member val Variance: float = max 0.0 (2.0 * Simd.inner (Array.map2 (*) middles heights) passed - mean * mean)

    /// How many steps are climbed with more than this chance.
    member _.Reach(tail: float) : int =
        1 + Array.FindLastIndex(passed, (fun chance -> chance > tail))

    /// E[(Y - amount)+].
    member ladder.Excess(amount: float) : float =
        let mutable sum = 0.0

        for k in 0 .. passed.Length - 1 do
            sum <- sum + passed[k] * Math.Clamp(ladder.Values[k + 1] - amount, 0.0, heights[k])

        sum

    /// The value's coefficients on the orthonormal Hermite polynomials of its score, from the first on.
    member ladder.Hermite(count: int) : float[] =
        let zs, sums = ladder.Scores, Array.zeroCreate<Lanes> count
        let weights = Array.append heights (Array.zeroCreate (zs.Length - heights.Length))
        let roots = Array.init (count + 1) (float >> sqrt)

        for at in 0 .. Lanes.Count .. zs.Length - 1 do
            let z = Lanes(zs, at)
            let mutable before = Lanes.Zero
            let mutable current = NormalLanes.density z * Lanes(weights, at)

            for n in 0 .. count - 1 do
                sums[n] <- sums[n] + current
                let next = (z * current - before * roots[n]) * (1.0 / roots[n + 1])
                before <- current
                current <- next

        sums |> Array.mapi (fun n sum -> Vector.Sum sum / roots[n + 1])

/// Builds ladders from a margin and a history.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module internal Ladder =
    /// A ladder ends where less than this lies beyond.
    [<Literal>]
    let Tail = 1e-13

    [<Literal>]
    let private AmountSteps = 400

    /// The margin's distribution function at the counts from first up to last, with each tail summed from its own end.
    let private countEdges (distribution: IDistribution) (first: int) (last: int) : Probability[] =
        let masses =
            Array.init (last - first) (fun k -> exp (distribution.LogDensity(float (first + k + 1))))

        let below =
            Array.scan (+) (Cells.highEdge (Distribution.cell distribution (float first))).Below masses

        let above =
            Array.scanBack (+) masses (Distribution.cell distribution (float last)).Above

        Array.map2 (fun under over -> if under < over then Probability.Of under else Probability.Of(over).Reflected) below above

    let private ofCounts (given: Probability[] -> Probability[]) (distribution: IDistribution) : Ladder =
        let edges = ResizeArray<Probability>()

        while edges.Count = 0 || edges[edges.Count - 1].Above > Tail do
            if float edges.Count > 2.0 * Distribution.MostCount then
                Input.fail
                    "The next period's count may pass two million, which is too many to add up. Check the covariates and the exposure."

            edges.AddRange(given (countEdges distribution edges.Count (edges.Count + max 16 (edges.Count / 2) - 1)))

        let kept =
            edges.GetRange(0, 1 + edges.FindIndex(fun edge -> not (edge.Above > Tail))).ToArray()

        Ladder(Array.init kept.Length (fun k -> float k + 0.5), Array.create kept.Length 1.0, kept)

    let private ofAmounts (given: Probability[] -> Probability[]) (support: Support) (distribution: IDistribution) : Ladder =
        let edgesAt (amounts: float[]) =
            given (amounts |> Array.map (Distribution.cell distribution >> Cells.highEdge))

        let beyond (logAmount: float) =
            max 1e-300 (edgesAt [| exp logAmount |]).[0].Above

        let positive =
            if support = Support.Positive then 1.0 else max 1e-280 (edgesAt [| 0.0 |]).[0].Above

        let logAmountAt (share: float) =
            Roots.ofIncreasing (fun logAmount -> log (share * positive / beyond logAmount)) -300.0 300.0 0.0

        // Under the first step the chance of passing is all but constant, or the amounts add nothing.
        let top = logAmountAt Tail

        // Past the top a tail of this index holds a thousandth of the mean.
        if top - logAmountAt (1000.0 * Tail) > log 1000.0 / Margin.LeastTailIndex then
            Input.fail
                "The margin's tail is so heavy that its mean is infinite, or lies in losses too rare to add up. Take a lighter family."

        let bottom =
            min (top - 1e-6) (max (logAmountAt (1.0 - 1e-10)) (min (top - 22.0) (logAmountAt 0.01 - 19.0)))

        let step = (top - bottom) / float AmountSteps
        let amounts = Array.init AmountSteps (fun k -> exp (bottom + step * float k))
        let first = amounts[0] * step / -LogSpace.expm1 -step
        let middles = Array.updateAt 0 (amounts[0] / (1.0 + exp -step)) amounts
        Ladder(middles, amounts |> Array.mapi (fun k amount -> if k = 0 then first else amount * step), edgesAt amounts)

    /// Whether the margin's second moment is infinite, or rests by 2% or more on what lies past a ladder's top.
    let lacksVariance (rows: Predictors option) (margin: Margin) : bool =
        Margin.hasTailIndexUnder 2.3 rows margin

    /// A cover that is not held, whose value is 0.
    let absent: Ladder = Ladder([| 0.5 |], [| 1.0 |], [| Probability.Of 1.0 |])

    let create (risk: RiskModel) (history: Cell[]) (distribution: IDistribution) : Ladder =
        let ladder =
            match risk.Margin.Family.Support with
            | Support.Counts -> ofCounts (Vine.given risk history) distribution
            | support -> ofAmounts (Vine.given risk history) support distribution

        if Double.IsFinite ladder.Variance then
            ladder
        else
            Input.fail "The next period's distribution is not finite. Check the covariates."
