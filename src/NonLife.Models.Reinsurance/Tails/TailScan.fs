namespace NonLife.Models.Reinsurance

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// The generalised Pareto that was fitted to the losses above one threshold.
[<Sealed>]
type ThresholdFit
    internal
    (
        threshold: float,
        exceedances: int,
        meanExcess: float,
        hill: float,
        alphaInitial: float,
        alphaTail: float,
        tailError: float,
        statistic: float
    ) =
    /// The threshold.
    member _.Threshold: float = threshold
    /// The losses strictly above it.
    member _.Exceedances: int = exceedances
    /// The mean of what they pass it by.
    member _.MeanExcess: float = meanExcess
    /// Hill's estimate: the index of a single Pareto from the threshold.
    member _.Alpha: float = hill
    /// The generalised Pareto's index at the threshold.
    member _.AlphaInitial: float = alphaInitial
    /// Its index far out.
    member _.AlphaTail: float = alphaTail
    /// The standard error of that, under the prior.
    member _.AlphaTailError: float = tailError
    /// Anderson and Darling's A² of the fit.
    member _.AndersonDarling: float = statistic

/// The fits above a ladder of thresholds, and the one that was chosen.
[<Sealed>]
type ThresholdScan internal (chosen: ThresholdFit, fits: ThresholdFit[], warnings: ModelWarning list) =
    /// The fit to use.
    member _.Chosen: ThresholdFit = chosen
    /// Every candidate, from the lowest.
    member _.Fits: ImmutableArray<ThresholdFit> = Immutable.freeze fits
    /// What casts doubt on the result, each with its kind and a message. Empty if nothing does.
    member _.Warnings: ImmutableArray<ModelWarning> = ImmutableArray.CreateRange warnings

/// Finds where a generalised Pareto begins to describe a listing of losses. They must be indexed already, and not capped.
[<RequireQualifiedAccess>]
module TailScan =
    /// A fitted generalised Pareto passes this A² in about a tenth of sound samples.
    [<Literal>]
    let private GoodStatistic = 0.6

    [<Literal>]
    let private LeastExceedances = 20

    /// The normal prior of log alphaTail has the mean log 2 and the standard deviation 0.5. It steadies a fit to a few dozen losses.
    [<Literal>]
    let private PriorPrecision = 4.0

    /// The fit to losses that all pass the threshold.
    let private fit (threshold: float) (losses: float[]) : ThresholdFit =
        let count = float losses.Length

        let excesses =
            Array.append
                (losses |> Array.map (fun loss -> loss / threshold - 1.0))
                (Array.zeroCreate (Simd.padded losses.Length - losses.Length))

        /// With r = alphaInitial / alphaTail and e the relative excess: Σ log(1 + r e), Σ u and Σ u (1 - u), where u = r e / (1 + r e).
        let sumsAt (logRatio: float) : float * float * float =
            let lanes = Simd.vectors excesses 0 excesses.Length
            let ratio = exp logRatio
            let mutable logs = Lanes.Zero
            let mutable shares = Lanes.Zero
            let mutable spreads = Lanes.Zero

            for k in 0 .. lanes.Length - 1 do
                let scaled = lanes[k] * ratio
                let share = scaled / (Lanes.One + scaled)
                logs <- logs + Simd.log1p scaled
                shares <- shares + share
                spreads <- spreads + share * (Lanes.One - share)

            Numerics.Vector.Sum logs, Numerics.Vector.Sum shares, Numerics.Vector.Sum spreads

        // The log posterior is n log(alphaTail r) - (alphaTail + 1) Σ log(1 + r e) and the prior. At a given r it is concave in log alphaTail.
        let alphaAt (logs: float) : float =
            exp (Roots.ofIncreasing (fun t -> exp t * logs + PriorPrecision * (t - log 2.0) - count) -20.0 20.0 0.0)

        let descent (logRatio: float) : float =
            let logs, shares, _ = sumsAt logRatio
            (alphaAt logs + 1.0) * shares - count

        let logRatio =
            Roots.ofIncreasing descent -100.0 100.0 (log 0.4 - log excesses[losses.Length / 2])

        let logs, shares, spreads = sumsAt logRatio
        let alpha, ratio = alphaAt logs, exp logRatio

        let information =
            alpha * logs + PriorPrecision - pown (alpha * shares) 2 / ((alpha + 1.0) * spreads)

        let survivals =
            excesses[.. losses.Length - 1] |> Array.map (fun excess -> exp (-alpha * LogSpace.log1p (ratio * excess)))

        ThresholdFit(
            threshold,
            losses.Length,
            Array.average losses - threshold,
            count / (losses |> Array.sumBy (fun loss -> log (loss / threshold))),
            ratio * alpha,
            alpha,
            alpha / sqrt information,
            GoodnessOfFit.andersonDarlingOf survivals
        )

    let private doubts (descending: float[]) (chosen: ThresholdFit) (isGood: bool) : ModelWarning list =
        let atTop = (descending |> Array.takeWhile ((=) descending[0])).Length

        [ if not isGood then
              { Kind = WarningKind.PoorFit
                Message =
                  $"A generalised Pareto does not hold steadily from the threshold {Input.rough chosen.Threshold} up: Anderson and Darling's statistic is {Input.rough chosen.AndersonDarling} there, and should stay under 0.6. Look at the plots, check that the losses are indexed, or try a piecewise Pareto." }

          if atTop >= 3 then
              { Kind = WarningKind.DoubtfulInput
                Message =
                  $"The {atTop} largest losses all equal {Input.show descending[0]}, which looks like a limit. The fit takes them as whole losses, so its tail is too light. Use 'severity fit' with that limit." }

          if chosen.AlphaTail <= 1.0 then
              { Kind = WarningKind.InfiniteMean
                Message =
                  $"The fitted tail has the index {Input.rough chosen.AlphaTail}, so it has no mean. It can price only layers with a limit." } ]

    let private scan (execution: Execution) (given: float option) (losses: seq<float>) : ThresholdScan =
        let all = Array.ofSeq losses
        Input.checkEach "Loss" (fun loss -> loss > 0.0 && loss < infinity) "is not a positive loss" all
        let descending = Array.sortDescending all

        let above (threshold: float) =
            descending |> Array.takeWhile (fun loss -> loss > threshold)

        let candidates =
            Seq.initInfinite (fun j -> int (float (all.Length - 1) * 0.8 ** float j))
            |> Seq.takeWhile (fun place -> place >= 25)
            |> Seq.map (Array.get descending)
            |> Seq.distinct
            |> Seq.filter (fun threshold -> (above threshold).Length >= LeastExceedances)
            |> Array.ofSeq

        if candidates.Length = 0 then
            Input.fail
                $"A scan needs at least 26 losses, of which {LeastExceedances} pass the least. There are {all.Length}, of which {(above (Array.fold min infinity all)).Length} do."

        let fits =
            OrderedParallel.map execution candidates.Length (fun k -> fit candidates[k] (above candidates[k]))

        let isGood (own: ThresholdFit) = own.AndersonDarling <= GoodStatistic

        let chosen, holds =
            match
                given,
                List.tryFind (fun k -> Array.forall isGood fits[k .. min (fits.Length - 1) (k + 2)]) [ 0 .. fits.Length - 1 ]
            with
            | Some threshold, _ when not (threshold > 0.0 && (above threshold).Length >= 10) ->
                Input.failSetting
                    "Threshold"
                    $"The threshold must be positive, with at least 10 losses above it, but is {Input.show threshold}."
            | Some threshold, _ ->
                let own = fit threshold (above threshold)
                own, isGood own
            | None, Some lowest -> fits[lowest], true
            | None, None -> fits |> Array.minBy _.AndersonDarling, false

        ThresholdScan(chosen, fits, doubts descending chosen holds)

    /// Fits above thresholds that each leave a fifth fewer losses, and chooses the lowest whose A² is at most 0.6, as are the next two.
    let run (execution: Execution) (losses: seq<float>) : ThresholdScan = scan execution None losses

    /// The same scan, with the fit above this threshold as the choice.
    let runAt (execution: Execution) (threshold: float) (losses: seq<float>) : ThresholdScan =
        scan execution (Some threshold) losses
