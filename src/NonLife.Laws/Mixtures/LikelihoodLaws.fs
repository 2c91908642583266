module internal NonLife.Laws.LikelihoodLaws

open NonLife.Models.Mixtures
open NonLife.Numerics
open NonLife.Statistics
open NonLife.Laws.MixtureBuilders
open NonLife.Laws.MixtureDraws

/// The log-likelihood by the kernels that fits use.
let private logLikelihood (case: Case) : float =
    let objective, point = Objective.Of(alone, case.Prior, case.Sample, case.Mixture)
    (Objective.pass alone objective point).LogLikelihood

let private unchanged (change: Case -> Case) (case: Case) : unit =
    near 1e-9 "log-likelihood" (logLikelihood case) (logLikelihood (change case))

let private pickRows (indices: int[]) (case: Case) : Case =
    { case with
        Rows = indices |> Array.map (fun i -> case.Rows[i])
        Columns = [ for column in case.Columns -> covariate column.Name (indices |> Seq.map (fun i -> column.Values[i])) ] }

let private mapRows (change: Observation -> Observation) (case: Case) : Case =
    { case with Rows = Array.map change case.Rows }

let private splitFirstExpert (mixture: Mixture) : Mixture =
    let half = mixture.Gate[0].SetItem(0, mixture.Gate[0][0] - log 2.0)

    { mixture with
        Gate = mixture.Gate.SetItem(0, half).Add half
        Experts = mixture.Experts.Add mixture.Experts[0] }

let all: Law list =
    [ law "the kernels give the sum of each row's term from the scalar functions" case (fun case ->
          let term i (row: Observation) =
              let distribution = Mixture.distribution case.Mixture (profile case.Sample i)

              let mass (range: Interval) =
                  Distribution.logProbability distribution range.Lower range.Upper

              row.Weight
              * ((if row.Value.IsExact then distribution.LogDensity row.Value.Lower else mass row.Value) - mass row.Window)

          near 1e-8 "log-likelihood" (Array.sum (Array.mapi term case.Rows)) (logLikelihood case))

      law "the kernels give the readable likelihood and prior" case (fun case ->
          let objective, point = Objective.Of(alone, case.Prior, case.Sample, case.Mixture)
          near 1e-8 "log-likelihood" (Likelihood.logLikelihood case.Sample case.Mixture) (logLikelihood case)

          near
              1e-8
              "with the prior"
              (Likelihood.penalised case.Prior case.Sample case.Mixture)
              (Objective.penalised alone objective point).Value)

      law "a row whose interval is its window adds nothing" case (fun case ->
          absolute 1e-10 "log-likelihood" 0.0 (logLikelihood (mapRows (fun row -> { row with Value = row.Window }) case)))

      law "the intervals that tile a window have a total chance of 1" case (fun case ->
          let row = case.Rows[0]

          let tiles =
              [ row.Window.Lower; row.Value.Lower; row.Value.Upper; row.Window.Upper ] |> List.distinct |> List.pairwise

          let chance (lower, upper) =
              pickRows [| 0 |] case
              |> mapRows (fun _ -> observation (row.Window.Lower, lower, upper, row.Window.Upper))
              |> logLikelihood

          absolute 1e-9 "log of the total" 0.0 (LogSpace.sum (List.map chance tiles)))

      law "row order does not matter" case (unchanged (fun case -> pickRows [| case.Rows.Length - 1 .. -1 .. 0 |] case))

      law
          "relabelling the experts does not matter"
          case
          (unchanged (fun case -> { case with Mixture = Mixture.ordered case.Mixture }))

      law
          "splitting an expert in two does not matter"
          case
          (unchanged (fun case -> { case with Mixture = splitFirstExpert case.Mixture }))

      law "weight 2 equals a repeated row" case (fun case ->
          let repeated = pickRows (Array.init (2 * case.Rows.Length) (fun i -> i / 2)) case

          let doubled =
              logLikelihood (mapRows (fun row -> { row with Weight = 2.0 * row.Weight }) case)

          near 1e-10 "repeated" doubled (logLikelihood repeated)
          near 1e-10 "merged" doubled (Likelihood.logLikelihood (Sample.merge Execution.sequential repeated.Sample) case.Mixture))

      law
          "a change of unit only adds its Jacobian, under the default prior too"
          (Draw.zip plainCase (logBetween 1e-6 1e9))
          (fun (case, c) ->
              let objective (case: Case) =
                  Likelihood.penalised (Prior.unitFree None case.Sample) case.Sample case.Mixture

              let exactWeight =
                  case.Rows |> Array.sumBy (fun row -> if row.Value.IsExact then row.Weight else 0.0)

              let scaled =
                  { mapRows (scaleRow c) case with Mixture = scaleExperts c case.Mixture }

              near 1e-8 "objective" (objective case - exactWeight * log c) (objective scaled))

      law "Box-Cox at power 1 is the identity" plainCase (unchanged (fun case -> withPower case (Some 1.0)))

      law
          "a transformed density integrates to 1"
          (Draw.zip (Members.nearStart Families.Gamma -1.0 1.0) (between 0.0 1.0))
          (fun (values, power) ->
              let distribution = Wrap.boxCox power (Families.Gamma.Create values)

              let piece (t: float) =
                  Quadrature.integrate 1e-14 (fun t -> exp (t + distribution.LogDensity(exp t))) t (t + 1.0)

              absolute 1e-8 "integral" 1.0 (Seq.sumBy piece [ -100.0 .. 600.0 ])) ]
