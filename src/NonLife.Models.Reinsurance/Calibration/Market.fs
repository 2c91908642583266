/// Priors for a market, from the calibrations of its cedents: section 5.4 of Bernegger.
[<RequireQualifiedAccess>]
module NonLife.Models.Reinsurance.Market

open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// What a cedent's data said, as the slopes at 0 of its log-likelihood: the posterior with its prior divided out.
let private likelihoodOf (prior: Posterior, posterior: Posterior) : Slopes =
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

    let rec improve (market: Posterior) (left: int) : Posterior =
        execution.Cancellation.ThrowIfCancellationRequested()

        let members =
            Array.append [| old |] (Array.map (Posterior.update market origin) likelihoods)

        let means =
            origin |> Array.mapi (fun k _ -> members |> Array.averageBy (fun own -> own.Mode[k]))

        let deviations =
            means
            |> Array.mapi (fun k mean ->
                if old.Covariance[k][k] > 0.0 then
                    sqrt (members |> Array.averageBy (fun own -> pown (own.Mode[k] - mean) 2 + own.Covariance[k][k]))
                else
                    0.0)

        let before, next =
            Posterior.deviations market, Posterior.independent means deviations

        let isSettled =
            deviations
            |> Array.indexed
            |> Array.forall (fun (k, deviation) ->
                abs (deviation - before[k]) + abs (means[k] - market.Mode[k]) <= 1e-7 * deviation || deviation = 0.0)

        if isSettled || left = 0 then next else improve next (left - 1)

    let market = improve old 5000

    // The market's own mean is uncertain too.
    let deviations =
        Immutable.view (Posterior.deviations market) |> Array.map ((*) (sqrt (1.0 + 1.0 / count)))

    Array.init (origin.Length / 2) (fun f ->
        { Mean = market.Mode[2 * f]
          Deviation = deviations[2 * f]
          TrendMean = market.Mode[2 * f + 1]
          TrendDeviation = deviations[2 * f + 1] })
    |> Immutable.freeze
