module internal NonLife.Laws.PredictionLaws

open NonLife.Models.Mixtures
open NonLife.Numerics
open NonLife.Statistics
open NonLife.Laws.MixtureBuilders
open NonLife.Laws.MixtureDraws

let private withLimit: Draw<Mixture * float> =
    Draw.zip (MixtureDraws.mixture Families.BuiltIn 0) (logBetween 0.1 100.0)

/// A ratio of two tails has about 1e-16 times their log as its relative error.
let private reachable: Draw<Mixture * float> =
    withLimit |> Draw.filter (fun (mixture, u) -> (Mixture.distribution mixture [||]).LogSurvival u > -1e4)

let private rises (label: string) (values: seq<float>) : unit =
    for before, after in Seq.pairwise values do
        Require.isGreaterThanOrEqual after (before - 1e-11 * abs before) label

let all: Law list =
    [ law "windowed IBNR rises from 0 to the whole" case (fun case ->
          let sample =
              Sample.create (case.Rows |> Seq.map (fun row -> { row with Window.Lower = 0.0 })) case.Columns

          let within days =
              (Ibnr.total sample (Ibnr.perClaim alone sample case.Mixture days)).Expected

          let whole i (row: Observation) =
              let delay = Mixture.distribution case.Mixture (profile sample i)
              row.Weight * exp (delay.LogSurvival row.Window.Upper - delay.LogCdf row.Window.Upper)

          Require.equal (within 0.0) 0.0 "no horizon"
          rises "IBNR" (List.map within [ 0.0; 0.1; 1.0; 30.0; 1e4; infinity ])
          near 1e-9 "whole" (Seq.sum (Seq.mapi whole sample.Observations)) (within infinity))

      law "the limited mean is increasing, concave and bounded, with slope S" withLimit (fun (mixture, u) ->
          let loss = Mixture.distribution mixture [||]
          let limited = Layers.limitedMean loss
          rises "LEV" [ limited u; limited (1.5 * u); limited (2.0 * u); Layers.mean loss ]
          rises "concavity" [ 0.5 * (limited u + limited (2.0 * u)); limited (1.5 * u) ]
          rises "bound" [ limited u; u ]
          absolute 1e-6 "slope" (exp (loss.LogSurvival u)) ((limited (1.0001 * u) - limited (0.9999 * u)) / (0.0002 * u)))

      law "the relativity falls from 1 without a deductible to 0 at the limit" withLimit (fun (mixture, u) ->
          let price =
              priceOf { Pricing.terms [ for step in 0..5 -> u * (float step / 5.0) ] with Limit = u } mixture

          let relativities =
              [ for deductible in price.Deductibles -> deductible.Relativity.Value ]

          Require.equal (relativities[0], relativities[5]) (1.0, 0.0) "ends"
          rises "relativity" (List.rev relativities))

      law "a claim's cost is its layer over the chance of reaching it" reachable (fun (mixture, u) ->
          let loss = Mixture.distribution mixture [||]

          let covers =
              [| { Lower = 0.0; Upper = u }; { Lower = 0.2 * u; Upper = 3.0 * u }; { Lower = 0.5 * u; Upper = u } |]

          let expected =
              covers |> Array.map (fun cover -> Layers.expectedGivenReached loss cover.Lower cover.Upper)

          each
              (relative 1e-8)
              "cost"
              expected
              (Pricing.costPerClaim alone mixture (Immutable.freeze covers) (Immutable.freeze [||])))

      law "a row's fitted means are those of its own distribution" gammaCase (fun case ->
          let parts = Ecm.latent (Ecm.expectation case.Prior case.Sample case.Mixture)

          for i, means in Seq.indexed (Effects.ofRows alone case.Sample case.Mixture) do
              let whole =
                  Seq.map2 (fun share (expert: Expert) -> share * expert.Parameters[0] * expert.Parameters[1])

              relative
                  1e-9
                  "(6.1)"
                  (Seq.sum (whole (Mixture.shares case.Mixture (profile case.Sample i)) case.Mixture.Experts))
                  means.Fitted

              relative
                  1e-6
                  "within the interval"
                  (parts[i] |> Seq.sumBy (fun part -> part.Posterior * part.Statistics[0]))
                  means.Observed) ]
