/// The laws of a user's own update step for a mixture of experts, such as another ECM step.
module internal NonLife.Laws.MixtureStepLaws

open NonLife.Models.Mixtures
open NonLife.Numerics
open NonLife.Statistics
open NonLife.Laws.MixtureBuilders

let ofStep (families: IFamily list) (step: Prior -> Sample -> Mixture -> Mixture) : Law list =
    let cases = MixtureDraws.caseOf families

    // Where the data leave a parameter open, a step has no one answer. So the likelihoods are compared, on well-filled samples.
    let simulated: Draw<Mixture * Mixture * Observation[]> =
        draw {
            let! first, second = Draw.zip (Draw.elements families) (Draw.elements families)
            let! logOdds, seed = Draw.zip (between -1.0 1.0) Draw.seed

            let mixture (gate: float) (shift: float) (deviation: float) =
                Mixture.create
                    [ [ gate ]; [ 0.0 ] ]
                    [ Mixture.expert first (first.Start(shift, deviation))
                      Mixture.expert second (second.Start(2.5 + shift, deviation)) ]

            let truth, window =
                mixture logOdds 0.0 0.4, ({ Lower = 0.5; Upper = infinity }: Interval)

            let row (k: int) =
                match Mixture.draw truth [||] window (RandomStream.create seed) k with
                | y when y < 25.0 -> observation (0.5, y, y, infinity)
                | _ -> observation (0.5, 25.0, infinity, infinity)

            return truth, mixture 0.0 0.3 0.6, Array.init 300 row
        }

    let after (steps: int) (rows: Observation[]) (start: Mixture) : float =
        let sample = Sample.create rows []
        Likelihood.logLikelihood sample (List.fold (fun mixture _ -> step (Prior.flat sample) sample mixture) start [ 1..steps ])

    [ EcmLaws.ascent step cases

      lawAt 0.1 "the order of the rows does not matter" simulated (fun (_, start, rows) ->
          near 1e-6 "the log-likelihood after a step" (after 1 rows start) (after 1 (Array.rev rows) start))

      lawAt 0.1 "weight 2 equals a repeated row" simulated (fun (_, start, rows) ->
          let weighted =
              rows |> Array.mapi (fun k row -> { row with Weight = if k < 100 then 2.0 else 1.0 })

          near 1e-6 "the log-likelihood after a step" (after 1 (Array.append rows rows[..99]) start) (after 1 weighted start))

      if List.forall FamilyAgreements.mustScale families then
          lawAt 0.1 "another unit only adds its Jacobian" (Draw.zip simulated (logBetween 1e-3 1e3)) (fun ((_, start, rows), c) ->
              let exact = rows |> Array.sumBy (fun row -> if row.Value.IsExact then 1.0 else 0.0)
              let inUnit = after 1 (Array.map (scaleRow c) rows) (scaleExperts c start)
              near 1e-6 "the log-likelihood after a step" (after 1 rows start) (inUnit + exact * log c))

      slowLaw "repeated steps reach the likelihood of the truth" simulated (fun (truth, start, rows) ->
          Require.isGreaterThan (after 60 rows start) (after 0 rows truth - 0.5) "the log-likelihood after 60 steps") ]
