namespace NonLife.Models.Bundles

open System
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
            let below, above =
                Array.zeroCreate<float>(Simd.padded edges.Length), Array.zeroCreate<float>(Simd.padded edges.Length)

            edges |> Array.iteri (fun k edge -> below[k] <- edge.Below)
            passed.CopyTo(above, 0)
            Mehler.writeScores below above edges.Length
            below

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
        use scratch = new Scratch()
        let weights = scratch.Zeros ladder.Scores.Length
        heights.CopyTo(weights, 0)
        Mehler.coefficients scratch ladder.Scores weights heights.Length count

/// Builds ladders from a margin and a history.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module internal Ladder =
    [<Literal>]
    let private AmountSteps = 400

    let private ofCounts (risk: RiskModel) (history: Cell[]) (distribution: IDistribution) : Ladder =
        use scratch = new Scratch()
        let steps = CountSteps.create scratch risk history distribution

        Ladder(
            Array.init steps.Length (fun k -> float k + 0.5),
            Array.create steps.Length 1.0,
            Array.init steps.Length (fun k -> { Below = steps.Below[k]; Above = steps.Above[k] })
        )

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
        let top = logAmountAt CountSteps.Tail

        // Past the top a tail of this index holds a thousandth of the mean.
        if top - logAmountAt (1000.0 * CountSteps.Tail) > log 1000.0 / Margin.LeastTailIndex then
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

    let checkVariance (variance: float) : unit =
        if not (Double.IsFinite variance) then
            Input.fail "The next period's distribution is not finite. Check the covariates."

    let create (risk: RiskModel) (history: Cell[]) (distribution: IDistribution) : Ladder =
        let ladder =
            match risk.Margin.Family.Support with
            | Support.Counts -> ofCounts risk history distribution
            | support -> ofAmounts (Vine.given risk history) support distribution

        checkVariance ladder.Variance
        ladder
