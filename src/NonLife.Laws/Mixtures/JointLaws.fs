/// The laws of mixtures with several responses, counts, extra zeros and covariates in the experts.
module internal NonLife.Laws.JointLaws

open NonLife.Models.Mixtures
open NonLife.Numerics
open NonLife.Statistics
open NonLife.Laws.MixtureBuilders

[<NoComparison; NoEquality>]
type JointCase = { Mixture: JointMixture; Sample: JointSample }

let private expertOf (width: int) (family: ExpertFamily) : Draw<JointExpert> =
    Draw.map3
        (fun values zero slopes ->
            { Family = family
              Parameters = frozen values
              ZeroChance = if family.IsZeroInflated then zero else 0.0
              Slopes = frozen slopes })
        (if family.IsCount then
             Draw.zip (logBetween 0.05 0.9) (logBetween 0.5 4.0)
             |> Draw.bind (fun (rate, ratio) ->
                 Members.around family.Parameters (family.Plain.Start(Family.ofCountMoments rate ratio)))
         else
             Members.nearStart family.Plain -0.5 2.5)
        (between 0.05 0.8)
        (Draw.listOfLength width (between -0.5 0.5))

/// A value and its window, each kind of censoring and truncation being as likely as none.
let private ranges (family: ExpertFamily) : Draw<Interval * Interval> =
    draw {
        let! gaps =
            Draw.listOfLength 4 (if family.IsCount then Draw.elements [ 1.0; 2.0 ] else logBetween 0.05 8.0)

        let ends = List.scan (+) (if family.IsCount then -1.0 else 0.0) gaps

        let! lower, upper =
            Draw.zip (Draw.elements [ 0.0; ends[1] ]) (Draw.elements [ infinity; ends[4] ])

        let! first, last =
            Draw.elements
                [ ends[2], ends[2]
                  ends[2], ends[3]
                  lower, ends[3]
                  ends[2], upper
                  if lower = 0.0 && (family.IsCount || family.IsZeroInflated) then
                      0.0, 0.0 ]

        return ({ Lower = first; Upper = last }: Interval), ({ Lower = lower; Upper = upper }: Interval)
    }

/// Up to three components for one or two responses, with rows that the mixture was not fitted to.
let caseOf (families: seq<ExpertFamily>) : Draw<JointCase> =
    draw {
        let! chosen =
            Draw.choose (1, 2) |> Draw.bind (fun count -> Draw.listOfLength count (Draw.elements families))

        let! components, rows = Draw.zip (Draw.choose (1, 3)) (Draw.choose (3, 20))

        let! width =
            Draw.choose (0, (if chosen |> List.exists (fun own -> (Family.regressed own.Family).Length <> 1) then 0 else 2))

        let! experts =
            Draw.listOfLength components (Draw.collectToList (expertOf width) chosen)

        let! gate =
            Draw.listOfLength (components - 1) (Draw.listOfLength 2 (between -2.0 2.0))

        let! columns =
            Draw.listOfLength (width + 1) (Draw.listOfLength rows (between -2.0 2.0))

        let! exposures, weights =
            Draw.zip (Draw.listOfLength rows (Draw.elements [ 8.0; 12.0 ])) (Draw.listOfLength rows (Draw.elements [ 1.0; 2.5 ]))

        let! responses = chosen |> Draw.collectToList (ranges >> Draw.listOfLength rows)
        let named = List.mapi (fun p -> covariate $"x{p}") columns

        return
            { Mixture =
                { Gate = frozenRows (gate @ [ [ 0.0; 0.0 ] ])
                  Experts = frozenRows experts
                  Centre = frozen (List.replicate width 0.0) }
              Sample =
                { Responses =
                    frozen (
                        responses
                        |> List.mapi (fun r own ->
                            { Name = $"y{r}"
                              Values = frozen (List.map fst own)
                              Windows = frozen (List.map snd own) })
                    )
                  Profiles = Profiles.create exposures [ named.Head ] named.Tail
                  Weights = frozen weights } }
    }

/// So many copies of the first row's profile.
let private firstProfile (copies: int) (case: JointCase) : Profiles =
    let own = case.Sample.Profiles

    let repeated =
        Seq.map (fun (column: Covariate) -> covariate column.Name (Seq.replicate copies column.Values[0]))

    Profiles.create (Seq.replicate copies own.Exposures[0]) (repeated own.Gate) (repeated own.Experts)

let private predicted (limits: float list) (levels: float list) (case: JointCase) : Prediction =
    let profile = firstProfile 1 case

    let terms =
        { Limits = frozen limits; Deductibles = frozen limits; Levels = frozen levels }

    (JointPrediction.predict alone terms case.Mixture profile (JointPrediction.priorShares case.Mixture profile)).[0].[0]

/// For each component, the log of its share times the chance of a row's ranges, from the scalar functions.
let private logParts (range: Response -> Interval) (row: int) (case: JointCase) : float[] =
    let profiles = case.Sample.Profiles

    let ofExpert (expert: JointExpert) (response: Response) =
        Distribution.logLikelihood
            (ExpertInRows(case.Mixture.Centre, profiles, expert).At row)
            (range response).Lower
            (range response).Upper

    [| for share, experts in Seq.zip (JointPrediction.priorShares case.Mixture profiles).[row] case.Mixture.Experts ->
           log share + Seq.sum (Seq.map2 ofExpert experts case.Sample.Responses) |]

let private objectiveOf (case: JointCase) : Objective * float[] =
    let sample = JointMixture.checkedSample case.Mixture case.Sample

    let data =
        Dataset.OfJoint(sample, Immutable.viewRows case.Mixture.Experts |> Array.transpose |> Array.map (Array.map _.Family))

    Objective.Of(alone, data, data.Responses |> Array.map (fun response -> Prior.unitFreeAt 1.0 response.Design), case.Mixture)

/// What holds of any one mixture, whatever its unit.
let ofModels (cases: Draw<JointCase>) : Law list =
    [ law "the kernels give each row the likelihood and the posterior of the scalar functions" cases (fun case ->
          let logs, posterior =
              JointPrediction.logLikelihoods alone case.Sample case.Mixture,
              JointPrediction.posteriorShares alone case.Sample case.Mixture

          for row in 0 .. logs.Length - 1 do
              let values, windows =
                  logParts (fun own -> own.Values[row]) row case, logParts (fun own -> own.Windows[row]) row case

              near 1e-8 "log-likelihood" (LogSpace.sum values - LogSpace.sum windows) logs[row]
              each (absolute 1e-8) "posterior" [ for own in values -> exp (own - LogSpace.sum values) ] posterior[row])

      law "the kernels give the readable likelihood" cases (fun case ->
          let objective, point = objectiveOf case

          near
              1e-8
              "log-likelihood"
              (JointLikelihood.logLikelihood case.Sample case.Mixture)
              (Objective.pass alone objective point).LogLikelihood)

      lawAt
          0.3
          "a limited and an excess mean make up the mean, and the tail mean passes the value at risk"
          (Draw.zip3 cases (logBetween 0.1 50.0) (between 0.05 0.999))
          (fun (case, limit, level) ->
              let own = predicted [ limit ] [ level ] case
              relative 1e-7 "mean" own.Mean (own.LimitedMeans[0] + own.ExcessMeans[0])

              Require.isAscending
                  [ 0.0; own.LimitedMeans[0]; (1.0 + 1e-9) * min own.Mean (limit * (1.0 - own.ZeroProbability)) ]
                  "limited mean"

              Require.isGreaterThanOrEqual ((1.0 + 1e-7) * own.TailMeans[0]) (max own.Mean own.ValuesAtRisk[0]) "tail mean")

      slowLaw
          "simulated values have the predicted zeros, quantile and limited mean"
          (Draw.zip3 cases (between 0.5 0.95) Draw.seed)
          (fun (case, level, seed) ->
              let profiles, own = firstProfile 2000 case, predicted [ 3.0 ] [ level ] case

              let values =
                  Immutable.view
                      (JointPrediction.simulate
                          alone
                          (RandomStream.create seed)
                          case.Mixture
                          profiles
                          (JointPrediction.priorShares case.Mixture profiles)).[0]

              let share (passes: float -> bool) =
                  values |> Array.averageBy (fun y -> if passes y then 1.0 else 0.0)

              shareIs "zeros" own.ZeroProbability (Array.map ((=) 0.0) values)

              Require.isAscending
                  [ share ((>) own.ValuesAtRisk[0]) - 0.06; level; share ((>=) own.ValuesAtRisk[0]) + 0.06 ]
                  "the level of the quantile"

              absolute (5.0 * 1.5 / sqrt 2000.0) "limited mean" own.LimitedMeans[0] (Array.averageBy (min 3.0) values)) ]

/// Those, and the laws of a fit's derivatives and steps.
let private ofCases (cases: Draw<JointCase>) : Law list =
    [ yield! ofModels cases

      law "the gradient of the penalised likelihood matches finite differences" cases (fun case ->
          let objective, point = objectiveOf case
          let evaluate = Objective.penalised alone objective
          gradientIn (coordinateNames objective.Problem) (evaluate >> _.Value) point (evaluate point).Gradient)

      lawAt 0.2 "the observed information is the slope of the scores" cases (fun case ->
          let objective, point = objectiveOf case
          let information = Objective.observedInformation alone objective point
          let largest = information |> Seq.collect id |> Seq.map abs |> Seq.max

          for a in 0 .. point.Length - 1 do
              let gradient (shift: float) =
                  (Objective.penalised alone objective (Newton.shifted a shift point)).Gradient

              let slopes =
                  Array.map2 (fun below above -> (below - above) / 2e-4) (gradient -1e-4) (gradient 1e-4)

              let names = coordinateNames objective.Problem
              eachNamed (absolute (1e-4 * max 1.0 largest)) $"the information of {names[a]} with" names slopes information[a])

      lawAt 0.05 "the readable step never lowers the likelihood" cases (fun case ->
          let before = JointLikelihood.logLikelihood case.Sample case.Mixture

          let next =
              JointLikelihood.step (Prior.none case.Sample.Profiles.GateDesign) case.Sample case.Mixture

          Require.isGreaterThanOrEqual
              (JointLikelihood.logLikelihood case.Sample next)
              (before - 1e-9 * (1.0 + abs before))
              "log-likelihood") ]

let ofFamilies (families: seq<ExpertFamily>) : Law list =
    let isComparable (case: JointCase) =
        Seq.forall
            id
            (seq {
                for experts in case.Mixture.Experts do
                    for expert, response in Seq.zip experts case.Sample.Responses do
                        if not (FamilyCheck.isBuiltIn expert.Family.Family) then
                            let plain =
                                { expert with Family = ExpertFamily.Of expert.Family.Plain; ZeroChance = 0.0 }

                            let inRows = ExpertInRows(case.Mixture.Centre, case.Sample.Profiles, plain)

                            for row in 0 .. response.Values.Length - 1 do
                                keepsDigits (inRows.At row) [ response.Values[row]; response.Windows[row] ]
            })

    ofCases (caseOf families |> Draw.filter isComparable)
