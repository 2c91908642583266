module internal NonLife.Laws.EcmLaws

open System.Collections.Immutable
open MathNet.Numerics
open NonLife.Models.Mixtures
open NonLife.Numerics
open NonLife.Statistics
open NonLife.Laws.MixtureBuilders
open NonLife.Laws.MixtureDraws

let ascent (step: Prior -> Sample -> Mixture -> Mixture) (cases: Draw<Case>) : Law =
    law "an ECM step never lowers the penalised log-likelihood" cases (fun case ->
        let path =
            [ 1..3 ] |> List.scan (fun current _ -> step case.Prior case.Sample current) case.Mixture

        let isComparable (mixture: Mixture) =
            mixture.Experts
            |> Seq.forall (fun expert ->
                FamilyCheck.isBuiltIn expert.Family
                || keepsDigits
                    (expert.Family.Create expert.Parameters)
                    (case.Rows |> Seq.collect (fun row -> [ row.Value; row.Window ])))

        for before, after in
            path |> List.takeWhile isComparable |> List.map (Likelihood.penalised case.Prior case.Sample) |> List.pairwise do
            Require.isGreaterThanOrEqual after (before - 1e-9 * (1.0 + abs before)) "the penalised log-likelihood")

let private latent (case: Case) : ImmutableArray<ImmutableArray<Latent>> =
    Ecm.latent (Ecm.expectation case.Prior case.Sample case.Mixture)

let private logWindow (distribution: IDistribution) (row: Observation) : float =
    Distribution.logProbability distribution row.Window.Lower row.Window.Upper

/// The mixtures whose windows are all likely enough for Q, which counts the unseen values, to keep its digits.
let private moderate (cases: Draw<Case>) : Draw<Case> =
    cases
    |> Draw.filter (fun case -> latent case |> Seq.collect id |> Seq.forall (fun part -> part.LogUnseen < 10.0))

let all: Law list =
    [ ascent Ecm.step case

      law "the gradient matches finite differences" case (fun case ->
          let objective, point = Objective.Of(alone, case.Prior, case.Sample, case.Mixture)
          let evaluate = Objective.penalised alone objective
          gradientIn (coordinateNames objective.Problem) (evaluate >> _.Value) point (evaluate point).Gradient)

      // These have closed CM-steps. A search has no one answer where Q rises without end, so the next law ties its objective.
      lawAt
          0.5
          "the kernels' ECM step is the readable step"
          (moderate (caseOf [ Families.Gamma; Families.Lognormal ]))
          (fun case ->
              let after (step: Prior -> Sample -> Mixture -> Mixture) =
                  Likelihood.penalised case.Prior case.Sample (step case.Prior case.Sample case.Mixture)

              near 1e-4 "the penalised log-likelihood after it" (after Likelihood.step) (after Ecm.step))

      law "Q has the gradient of the observed objective" (moderate case) (fun case ->
          let expectation = Ecm.expectation case.Prior case.Sample case.Mixture
          let problem, point = expectation.Objective.Problem, expectation.Point

          let gate, _ =
              GateStep.evaluate alone expectation false point[.. problem.GateSize - 1]

          let experts =
              problem.Slots
              |> Array.map (fun slot -> ExpertStep.censoredQ alone expectation slot (problem.Free(slot, point)))

          let ofQ = Array.append [| gate |] experts |> Array.collect _.Gradient

          eachNamed
              (near 1e-7)
              "the gradient in"
              (coordinateNames problem)
              (Objective.penalised alone expectation.Objective point).Gradient
              ofQ)

      law "posteriors sum to 1, and unseen values to k" case (fun case ->
          for i, parts in Seq.indexed (latent case) do
              let window =
                  logWindow (Mixture.distribution case.Mixture (profile case.Sample i)) case.Rows[i]

              near 1e-12 "sum of z" 1.0 (parts |> Seq.sumBy _.Posterior)
              near 1e-9 "log (1 + k)" -window (LogSpace.add 0.0 (LogSpace.sum (parts |> Seq.map _.LogUnseen))))

      law "a conditional mean lies in its range, and above the geometric mean" gammaCase (fun case ->
          for row, parts in Seq.zip case.Rows (latent case) do
              for part in parts do
                  let mean, logMean = part.Statistics[0], part.Statistics[1]
                  near 1e-8 "E[Y]" (System.Math.Clamp(mean, row.Value.Lower, row.Value.Upper)) mean
                  Require.isLessThanOrEqual logMean (log mean + 1e-8) "E[log Y]")

      law "the means inside and outside a window make up the whole mean" gammaCase (fun case ->
          let whole =
              { case with Rows = case.Rows |> Array.map (fun row -> { row with Value = row.Window }) }

          for row, parts in Seq.zip whole.Rows (latent whole) do
              for expert, part in Seq.zip case.Mixture.Experts parts do
                  let m, theta = expert.Parameters[0], expert.Parameters[1]
                  let inside = exp (logWindow (expert.Family.Create expert.Parameters) row)

                  let total k =
                      inside * part.Statistics[k] + if inside < 1.0 then (1.0 - inside) * part.UnseenStatistics[k] else 0.0

                  near 1e-10 "E[Y]" (m * theta) (total 0)
                  near 1e-10 "E[log Y]" (log theta + SpecialFunctions.DiGamma m) (total 1)) ]
