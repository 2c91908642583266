/// Priors for a market, from the calibrations of its cedents: section 5.4 of Bernegger.
[<RequireQualifiedAccess>]
module NonLife.Models.Reinsurance.Market

open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// What a cedent's data said, as the slopes at 0 of its log-likelihood: the posterior with its prior divided out.
let private likelihoodOf (prior: Posterior, posterior: Posterior) : Derivatives =
    let before, after =
        Posterior.precisionOf (Immutable.viewRows prior.Covariance),
        Posterior.precisionOf (Immutable.viewRows posterior.Covariance)

    let information = SymmetricMatrix.combine (-) after before

    { Gradient =
        Array.map2
            (-)
            (Curvature.apply after (Immutable.view posterior.Mode))
            (Curvature.apply before (Immutable.view prior.Mode))
      Information = information }

/// The leap of SQUAREM (Varadhan and Roland 2008) from three successive states of EM, in the means and the logs of the deviations.
/// Plain EM crawls when the cedents are many and alike.
let private leap (first: Posterior) (second: Posterior) (third: Posterior) : Posterior =
    let units = Immutable.view (Posterior.deviations first)

    let place (market: Posterior) =
        let own = Posterior.deviations market

        [| for k, unit in Array.indexed units -> if unit > 0.0 then (market.Mode[k] - first.Mode[k]) / unit else 0.0
           for k, unit in Array.indexed units -> if unit > 0.0 then log (own[k] / unit) else 0.0 |]

    let step = place second
    let bend = Array.map2 (fun both one -> both - 2.0 * one) (place third) step
    let size = sqrt (Simd.inner step step)
    let length = max 1.0 (min (size / sqrt (Simd.inner bend bend)) (0.5 / size))

    let move =
        Array.map2 (fun one turn -> length * (2.0 * one + length * turn)) step bend

    if Array.forall System.Double.IsFinite move then
        Posterior.independent
            (units |> Array.mapi (fun k unit -> if unit > 0.0 then first.Mode[k] + unit * move[k] else third.Mode[k]))
            (units |> Array.mapi (fun k unit -> unit * exp move[units.Length + k]))
    else
        third

/// The prior of the next cedent, from each cedent's prior and posterior under one model. Cedents' parameters are taken as
/// independent normal draws, whose means and variances are found by EM. The first cedent's prior counts as one more cedent,
/// which keeps a few similar ones from giving a prior without width.
let update (execution: Execution) (cedents: seq<Posterior * Posterior>) : ImmutableArray<FeaturePrior> =
    let cedents = Array.ofSeq cedents

    let freedom (prior: Posterior) =
        [ for deviation in Posterior.deviations prior -> deviation > 0.0 ]

    if
        cedents.Length < 2
        || cedents
           |> Array.exists (fun (prior, posterior) ->
               freedom prior <> freedom (fst cedents[0]) || posterior.Mode.Length <> prior.Mode.Length)
    then
        Input.fail "A market needs two or more cedents, calibrated with the same features and trends."

    let old, likelihoods, count =
        fst cedents[0], Array.map likelihoodOf cedents, float cedents.Length + 1.0

    let origin = Array.zeroCreate<float> old.Mode.Length

    let step (market: Posterior) : Posterior =
        let members =
            OrderedParallel.mapRuns execution 32 cedents.Length (fun first next ->
                Array.map (Posterior.update market origin) likelihoods[first .. next - 1])
            |> Array.append [| [| old |] |]
            |> Array.concat

        let means =
            origin |> Array.mapi (fun k _ -> members |> Array.averageBy (fun own -> own.Mode[k]))

        let deviations =
            means
            |> Array.mapi (fun k mean ->
                if old.Covariance[k][k] > 0.0 then
                    sqrt (members |> Array.averageBy (fun own -> pown (own.Mode[k] - mean) 2 + own.Covariance[k][k]))
                else
                    0.0)

        Posterior.independent means deviations

    let rec improve (market: Posterior) (round: int) : Posterior =
        let next = step market
        let before = Posterior.deviations market

        let isSettled =
            Seq.indexed (Posterior.deviations next)
            |> Seq.forall (fun (k, deviation) ->
                abs (deviation - before[k]) + abs (next.Mode[k] - market.Mode[k]) <= 1e-7 * deviation || deviation = 0.0)

        // Leaps need not converge, as plain steps do, so they end first.
        if isSettled then
            next
        elif round < 500 then
            improve (step (leap market next (step next))) (round + 1)
        elif round < 20_000 then
            improve next (round + 1)
        else
            Input.fail "The market's priors do not settle. Check that the cedents were calibrated against one model."

    let market = improve (step old) 0

    // The market's own mean is uncertain too.
    let deviations =
        Immutable.view (Posterior.deviations market) |> Array.map ((*) (sqrt (1.0 + 1.0 / count)))

    Array.init (origin.Length / 2) (fun f ->
        { Mean = market.Mode[2 * f]
          Deviation = deviations[2 * f]
          TrendMean = market.Mode[2 * f + 1]
          TrendDeviation = deviations[2 * f + 1] })
    |> Immutable.freeze
