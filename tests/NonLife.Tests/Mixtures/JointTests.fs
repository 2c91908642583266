module NonLife.Tests.JointTests

open Expecto
open NonLife
open NonLife.Data
open NonLife.Laws
open NonLife.Models.Mixtures
open NonLife.Numerics
open NonLife.Statistics

let private family name =
    ExpertFamily.BuiltIn |> Seq.find (fun own -> own.Name = name)

let private options count names =
    { JointFit.defaults (List.map family names) with
        Components = Components.Between(count, count)
        Starts = 4 }

let private expert name values zero slope =
    { Family = family name
      Parameters = frozen values
      ZeroChance = zero
      Slopes = frozen [ slope ] }

let private references =
    [ for name, case in entries (referenceJson("mixtures/experts/expected.json")["fits"]) do
          test $"R's fit of {name}" {
              let whole = Table.Read "docs/examples/panel.csv"

              let response, least =
                  string case["response"], (if isNull case["least"] then 0.0 else number case["least"])

              let all = whole.GetNumbers response
              let table = whole.Where(fun row -> all[row] >= least)

              let exposures =
                  table.GetNumbers "value"
                  |> Seq.map (fun value -> if isNull case["trials"] then value / 1000.0 else number case["trials"])

              let profiles = Profiles.create exposures [] (Cases.covariates "kind" table)

              let values =
                  { Response.Exact(response, table.GetNumbers response) with
                      Windows = frozen (Seq.replicate table.RowCount (Interval.above least)) }

              let fit =
                  JointFit.run
                      alone
                      { options 1 [ string case["family"] ] with Prior = PriorChoice.Flat }
                      (JointSample.Of([ values ], profiles))

              let own = fit.Mixture.Experts[0][0]

              let free =
                  own.Parameters |> Seq.mapi (fun k -> own.Family.Parameters[k].ToFree) |> List.ofSeq

              absolute 1e-5 "log-likelihood" (number case["loglik"]) fit.Score.LogLikelihood
              each (absolute 2e-3) "coefficients" (numbers case["coefficients"]) (free.Head :: List.ofSeq own.Slopes)

              for key, check in
                  [ "log_shape", fun expected -> absolute 2e-3 "log shape" (number expected) free[1]
                    "zero_logit",
                    fun expected -> absolute 5e-3 "zero logit" (number expected) (log (own.ZeroChance / (1.0 - own.ZeroChance)))
                    "slope_errors",
                    fun expected ->
                        each (relative 1e-3) "errors" (numbers expected) (Seq.choose id fit.ExpertErrors.[0].[0].OfSlopes)
                    "shop",
                    fun expected ->
                        let shop =
                            Profiles.create [ 1.0 ] [] [ covariate "shop" [ 1.0 ]; covariate "workshop" [ 0.0 ] ]

                        let terms =
                            { Limits = frozen [ 5000.0 ]; Deductibles = frozen [ 1000.0 ]; Levels = frozen [ 0.99 ] }

                        let found =
                            (JointPrediction.predict alone terms fit.Mixture shop (frozenRows [ [ 1.0 ] ])).[0].[0]

                        [ found.ZeroProbability
                          found.Mean
                          found.Variance
                          found.LimitedMeans[0]
                          found.ExcessMeans[0]
                          found.ValuesAtRisk[0]
                          found.TailMeans[0] ]
                        |> each (relative 1e-4) "prediction" (List.map (snd >> number) (entries expected)) ] do
                  Option.iter check (Option.ofObj case[key])
          } ]

let private drawn rows (truth: JointMixture) (record: int -> float -> Interval) =
    let normal seed =
        covariate $"x{seed}" (Seq.init rows (RandomStream.normal (RandomStream.create seed)))

    let profiles =
        Profiles.create (Seq.init rows (fun row -> float (6 + row % 5))) [ normal 1 ] [ normal 2 ]

    JointPrediction.simulate
        Execution.allCores
        (RandomStream.create 3)
        truth
        profiles
        (JointPrediction.priorShares truth profiles)
    |> Seq.mapi (fun r values -> { Response.Exact($"y{r}", values) with Values = frozen (Seq.map (record r) values) })
    |> fun responses -> JointSample.Of(responses, profiles)

let private truthOf experts =
    { Gate = frozenRows [ [ 0.5; 1.0 ]; [ 0.0; 0.0 ] ]
      Experts = frozenRows experts
      Centre = frozen [ 0.0 ] }

let private recoveries =
    [ [ expert "poisson" [ 0.1 ] 0.0 0.3; expert "zi-gamma" [ 2.0; 100.0 ] 0.6 -0.2 ],
      [ expert "poisson" [ 0.8 ] 0.0 -0.2; expert "zi-gamma" [ 1.2; 900.0 ] 0.2 0.4 ]
      [ expert "zi-negative-binomial" [ 0.3; 3.0 ] 0.3 0.3; expert "weibull" [ 2.0; 100.0 ] 0.0 0.2 ],
      [ expert "zi-negative-binomial" [ 1.5; 5.0 ] 0.1 0.0; expert "weibull" [ 1.5; 900.0 ] 0.0 0.4 ]
      [ expert "gamma-count" [ 0.2; 3.0 ] 0.0 0.3; expert "binomial" [ 0.1 ] 0.0 0.5 ],
      [ expert "gamma-count" [ 1.2; 0.6 ] 0.0 -0.1; expert "binomial" [ 1.5 ] 0.0 -0.3 ] ]

[<Tests>]
let tests =
    testList
        "joint mixtures"
        [ yield! references

          for first, second in recoveries do
              let names = [ for own in first -> own.Family.Name ]

              test $"{names[0]} and {names[1]} on one gate are recovered from censored rows" {
                  let truth = truthOf [ first; second ]

                  let record r y =
                      if y >= [ 20.0; 2000.0 ][r] then Interval.above ([ 20.0; 2000.0 ][r]) else Interval.exact y

                  let fit =
                      JointFit.run Execution.allCores (options 2 names) (drawn 5000 truth record)

                  Expect.isEmpty fit.Warnings "warnings"

                  let recovered expected actual (errors: seq<float option>) =
                      for own, found, error in Seq.zip3 expected actual errors do
                          absolute (4.0 * error.Value) "estimate" own found
                          Expect.isLessThan error.Value (0.15 * max 1.0 (abs own)) "error"

                  recovered truth.Gate[0] fit.Mixture.Gate[0] fit.GateErrors[0]

                  for own, found, errors in Seq.zip3 (flat truth.Experts) (flat fit.Mixture.Experts) (flat fit.ExpertErrors) do
                      recovered own.Parameters found.Parameters errors.OfParameters
                      recovered own.Slopes found.Slopes errors.OfSlopes

                      errors.OfZeroChance
                      |> Option.iter (fun error -> recovered [ own.ZeroChance ] [ found.ZeroChance ] [ Some error ])
              }

          test "a fit is bit-identical on any number of threads" {
              let sample =
                  drawn 4500 (truthOf [ fst recoveries[0]; snd recoveries[0] ]) (fun _ -> Interval.exact)

              let on threads =
                  (JointFit.run (onThreads threads) (options 2 [ "poisson"; "zi-gamma" ]) sample).Score

              Expect.equal (on 3) (on 1) "score"
          }

          test "a slope that the data cannot fix stays finite without a prior, and is named" {
              let group = covariate "group" [ for k in 0..199 -> float (k % 2) ]

              let claims =
                  Response.Exact("claims", [ for k in 0..199 -> float (k % 2 * (k % 5)) ])

              let fit =
                  JointFit.run
                      alone
                      { options 1 [ "poisson" ] with Prior = PriorChoice.Flat }
                      (JointSample.Of([ claims ], Profiles.create (Seq.replicate 200 1.0) [] [ group ]))

              Expect.equal (kinds fit.Warnings) [ WarningKind.BoundaryEstimate ] "kinds"
              Expect.stringContains fit.Warnings[0].Message "'group'" "the covariate"
          } ]
