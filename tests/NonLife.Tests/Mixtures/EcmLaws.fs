module NonLife.Tests.EcmLaws

open Expecto
open MathNet.Numerics
open NonLife.Models.Mixtures
open NonLife.Numerics
open NonLife.Statistics
open NonLife.Tests.Cases
open NonLife.Tests.Generators

let private ascends (case: Case) =
    let objective = Likelihood.penalised case.Prior case.Sample

    for before, after in
        [ 1..3 ]
        |> List.scan (fun current _ -> Ecm.step case.Prior case.Sample current) case.Mixture
        |> List.map objective
        |> List.pairwise do
        Expect.isGreaterThanOrEqual after (before - 1e-9 * (1.0 + abs before)) "the penalised log-likelihood"

let private latent (case: Case) =
    Ecm.latent (Ecm.expectation case.Prior case.Sample case.Mixture)

let private logWindow (distribution: IDistribution) (row: Observation) =
    Distribution.logProbability distribution row.Window.Lower row.Window.Upper

/// The mixtures whose windows are all likely enough for Q, which counts the unseen values, to keep its digits.
let private moderate =
    Generators.case
    |> FsCheck.FSharp.Gen.filter (fun case -> latent case |> Seq.collect id |> Seq.forall (fun part -> part.LogUnseen < 10.0))

[<Tests>]
let tests =
    testList
        "ECM laws"
        [ law "a step never lowers the penalised log-likelihood, with gamma experts" gammaCase ascends

          law "a step never lowers the penalised log-likelihood, with any experts" Generators.case ascends

          law "the gradient matches finite differences" Generators.case (fun case ->
              let problem, point = Coordinates.prepare case.Prior case.Mixture case.Sample

              let value a shift =
                  (Objective.penalised alone problem (Array.updateAt a (point[a] + shift) point)).Value

              let differences =
                  point |> Array.mapi (fun a _ -> (value a 1e-5 - value a -1e-5) / 2e-5)

              let scale = max 1.0 (abs (value 0 0.0))
              each (absolute (1e-6 * scale)) "gradient" differences (Objective.penalised alone problem point).Gradient)

          law "Q has the gradient of the observed objective" moderate (fun case ->
              let expectation = Ecm.expectation case.Prior case.Sample case.Mixture
              let problem, point = expectation.Problem, expectation.Point

              let gate, _ =
                  GateStep.evaluate alone expectation false point[.. problem.GateSize - 1]

              let experts =
                  Coordinates.expertParts problem point |> Array.mapi (ExpertStep.censoredQ alone expectation)

              let ofQ = Array.append [| gate |] experts |> Array.collect _.Gradient
              each (near 1e-7) "gradient" (Objective.penalised alone problem point).Gradient ofQ)

          law "posteriors sum to 1, and unseen values to k" Generators.case (fun case ->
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
                      Expect.isLessThanOrEqual logMean (log mean + 1e-8) "E[log Y]")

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
                      near 1e-10 "E[log Y]" (log theta + SpecialFunctions.DiGamma m) (total 1))

          for family in Families.BuiltIn do
              test $"an optimum is a fixed point of the step, for {family.Name} experts" {
                  let experts =
                      [ for centre in [ 0.0; 3.0 ] -> Mixture.expert family (family.Start(centre, 0.5)) ]

                  let truth = Mixture.create [ [ 0.3; 1.0 ]; [ 0.0; 0.0 ] ] experts

                  let sample =
                      simulate 1 600 truth (fun i -> Interval.above (0.1 * float (i % 4))) Interval.exact

                  let fit =
                      Fit.run alone { options family 2 PriorChoice.UnitFree with Starts = 1 } sample

                  each
                      (near 1e-4)
                      "parameter"
                      (parameterValues fit.Mixture)
                      (parameterValues (Ecm.step fit.Prior sample fit.Mixture))
              } ]
