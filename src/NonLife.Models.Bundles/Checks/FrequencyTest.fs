/// Pearson's test of a margin's frequencies, for rows that depend on each other within a policy.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Bundles.FrequencyTest

open NonLife.Numerics
open NonLife.Statistics

[<Literal>]
let private Level = 1e-3

/// In a large panel a range must also be off by this share, since a smaller gap hardly moves a price.
[<Literal>]
let private LeastGap = 0.1

/// How many times more the frequencies vary than if rows were independent: Rao and Scott's first-order correction.
let private designEffect (candidate: MarginCandidate) (data: RiskData) (policies: int[]) : float =
    let ranges, distribution =
        Immutable.view candidate.Frequencies, Margin.ofRows candidate.Fit.Margin data.Predictors

    let byPolicy =
        ranges |> Array.map (fun _ -> Array.zeroCreate<float>(Array.max policies + 1))

    let squares = Array.zeroCreate<float> ranges.Length

    for row, count in Seq.indexed data.Response.Values do
        let ofRow = distribution row

        for k, range in Array.indexed ranges do
            let residual =
                (if count >= range.From && count <= range.To then 1.0 else 0.0)
                - exp (Distribution.logLikelihood ofRow range.From range.To)

            byPolicy[k][policies[row]] <- byPolicy[k][policies[row]] + residual
            squares[k] <- squares[k] + residual * residual

    max 1.0 (Array.average (Array.map2 (fun sums alone -> Simd.inner sums sums / max 1e-300 alone) byPolicy squares))

/// The range that is most at fault, if the margin fails. No degree of freedom is taken off for the estimates, which errs towards passing.
let failure (candidate: MarginCandidate) (data: RiskData) (policies: int[]) : Frequency option =
    let fails (statistic: float) =
        IncompleteGamma.logUpper (0.5 * float (candidate.Frequencies.Length - 1)) (0.5 * statistic) < log Level

    let term (range: Frequency) =
        pown (range.Observed - range.Fitted) 2 / max 1e-9 range.Fitted

    match candidate.ChiSquare with
    | Some statistic when candidate.Frequencies.Length > 1 && fails statistic ->
        let effect = designEffect candidate data policies

        // Pearson's term of a range that is hardly expected is large for a single row.
        let isAtFault (range: Frequency) =
            let gap = abs (range.Observed - range.Fitted)
            term range > 4.0 * effect && gap > LeastGap * range.Fitted && gap > 3.0

        if fails (statistic / effect) then
            candidate.Frequencies |> Seq.filter isAtFault |> Seq.sortByDescending term |> Seq.tryHead
        else
            None
    | _ -> None
