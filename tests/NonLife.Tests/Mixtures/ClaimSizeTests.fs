module NonLife.Tests.ClaimSizeTests

open System.Text.Json.Nodes
open Expecto
open NonLife
open NonLife.Laws
open NonLife.Laws.MixtureBuilders
open NonLife.Models.Mixtures
open NonLife.Numerics
open NonLife.Statistics

let private expected = lazy referenceJson "prices/heaped/expected.json"

let private claim deductible loss limit =
    if loss < limit then
        observation (deductible, loss, loss, infinity)
    else
        observation (deductible, limit, infinity, infinity)

let private heaped =
    lazy
        let table = referenceTable "prices/heaped/losses.csv"

        let losses, deductibles, limits =
            column table "loss", column table "deductible", column table "limit"

        let kept = Array.filter (fun i -> losses[i] > 0.0) [| 0 .. table.RowCount - 1 |]
        let urban = column table "urban"

        Sample.create
            (kept |> Seq.map (fun i -> claim deductibles[i] losses[i] limits[i]))
            [ covariate "urban" (Seq.map (Array.get urban) kept) ]

let private modelOf (node: JsonNode) : ClaimSizeModel =
    let experts, tail = node["experts"].AsArray(), node["tail"]

    let body =
        Mixture.create
            [ for expert in experts -> numbers expert["gate"] ]
            [ for expert in experts -> Mixture.expert Families.Lognormal [ number expert["meanlog"]; number expert["sdlog"] ] ]

    { ClaimSize.ofMixture body with
        PointMasses =
            frozen
                [ for mass in node["pointMasses"].AsArray() ->
                      { PointMass.Amount = number mass["amount"]
                        PointMass.Intercept = number mass["intercept"] } ]
        MassSlopes = frozen (numbers node["massSlopes"])
        Tail =
            Some
                { Threshold = number tail["threshold"]
                  Shape = number tail["shape"]
                  Scale = number tail["scale"] } }

let private parameters (model: ClaimSizeModel) =
    [ yield! Cases.parameterValues model.Body
      for mass in model.PointMasses do
          yield! [ mass.Amount; mass.Intercept ]
      yield! model.MassSlopes
      yield! [ model.Tail.Value.Threshold; model.Tail.Value.Shape; model.Tail.Value.Scale ] ]

let private pricesAre tolerance (node: JsonNode) (model: ClaimSizeModel) =
    for row in node["prices"].AsArray() do
        let terms =
            { Pricing.terms (numbers row["amounts"]) with
                IncreasedLimits = frozen (numbers row["limits"])
                Levels = frozen (numbers row["levels"]) }

        let price =
            (Pricing.priceClaimSizes alone terms model [ [| number row["urban"] |] ])[0]

        relative tolerance "mean" (number row["mean"]) price.ExpectedLoss
        each (relative tolerance) "limited means" (numbers row["limitedMeans"]) (price.Limits |> Seq.map _.LimitedMean)
        each (relative tolerance) "chances" (numbers row["chancesAbove"]) (price.Deductibles |> Seq.map _.ClaimProbability)
        each (relative tolerance) "quantiles" (numbers row["quantiles"]) (price.Tails |> Seq.map _.Quantile)

let private options family count tail : ClaimSizeOptions =
    { Experts = { Cases.options family count PriorChoice.UnitFree with Starts = 2 }
      FindsPointMasses = true
      Tail = tail }

/// Claims under deductibles and limits on both sides of the threshold, with one standard normal covariate.
let private simulate seed count (truth: ClaimSizeModel) =
    let stream = RandomStream.create seed
    let xs = Array.init count (RandomStream.normal (RandomStream.child stream 0))

    let row i =
        let deductible, limit =
            [| 0.0; 0.0; 500.0; 0.0; 250.0; 0.0; 6000.0 |][i % 7], [| infinity; infinity; 1e5; 2e4; infinity |][i % 5]

        let loss = ClaimSize.distribution truth [| xs[i] |]
        claim deductible (Distribution.quantileWithin loss deductible infinity (RandomStream.uniform stream i)) limit

    Sample.create (Seq.init count row) [ covariate "x" xs ]

let private massesOf (amounts: seq<float * int>) =
    let rows =
        [ for amount, count in amounts -> { Cases.exact amount with Weight = float count } ]

    let sample = Sample.create rows []
    Heaps.masses sample.TotalWeight (Heaps.tally alone sample) |> Array.map fst

[<Tests>]
let tests =
    testList
        "claim sizes"
        [ test "the likelihood and the prices of a given model are the reference's" {
              let node, tolerance =
                  expected.Value["truth"], number (expected.Value["tolerance"]["at_given_model_rel"])

              relative
                  tolerance
                  "log-likelihood"
                  (number node["logLikelihood"])
                  (ClaimSize.logLikelihood heaped.Value (modelOf node))

              pricesAre tolerance node (modelOf node)
          }

          for name, prior in [ "maximumLikelihood", PriorChoice.Flat; "penalised", PriorChoice.UnitFree ] do
              test $"the optimum '{name}' is the reference's" {
                  let node, tolerances = expected.Value[name], expected.Value["tolerance"]

                  let tolerance, usual =
                      number tolerances["fitted_others_rel"], options Families.Lognormal 2 (TailChoice.Above 5000.0)

                  let fit =
                      ClaimSizeFitting.run alone { usual with Experts = { usual.Experts with Prior = prior } } heaped.Value

                  Expect.isTrue fit.Experts.Score.Converged "converged"

                  absolute
                      (number tolerances["fitted_logLikelihood_abs"])
                      "log-likelihood"
                      (number node["logLikelihood"])
                      fit.Experts.Score.LogLikelihood

                  each (relative tolerance) "parameters" (parameters (modelOf node)) (parameters fit.Model)

                  each
                      (relative tolerance)
                      "probabilities"
                      [ for mass in node["pointMasses"].AsArray() -> number mass["probability"] ]
                      fit.MassProbabilities

                  pricesAre tolerance node fit.Model
              }

          test "the search tries the reference's thresholds, and ends alike on any number of threads" {
              let node, usual =
                  expected.Value["defaults"], ClaimSizeFitting.defaults Families.Lognormal

              let run threads =
                  ClaimSizeFitting.run (onThreads threads) { usual with Experts = { usual.Experts with Starts = 3 } } heaped.Value

              let fit = run 1

              let others =
                  Heaps.tally alone heaped.Value
                  |> Array.filter (fun (amount, _) -> not (List.contains amount [ 500.0; 1000.0; 1750.0 ]))

              Expect.equal (Heaps.thresholds others) (numbers node["thresholdsTried"]) "thresholds"

              Expect.equal
                  (float fit.Model.Body.Experts.Length, fit.Model.Tail.Value.Threshold)
                  (number node["experts"], number node["threshold"])
                  "choice"

              relative 0.005 "shape" (number node["shape"]) fit.Model.Tail.Value.Shape
              Expect.equal (parameters (run 3).Model) (parameters fit.Model) "on three threads"
          }

          for family, values in
              [ Families.Gamma, [ 2.0; 1200.0 ]
                Families.Weibull, [ 1.2; 2500.0 ]
                Families.Lomax, [ 3.0; 6000.0 ]
                Families.LogLogistic, [ 2.0; 2000.0 ] ] do
              test $"masses and a tail are recovered around a {family.Name} expert" {
                  let mass amount intercept : PointMass =
                      { Amount = amount; Intercept = intercept }

                  // The last mass lies in the tail, and at a limit.
                  let truth: ClaimSizeModel =
                      { ClaimSize.ofMixture (Mixture.create [ [ 0.0; 0.0 ] ] [ Mixture.expert family values ]) with
                          PointMasses = frozen [ mass 500.0 -2.0; mass 1500.0 -1.5; mass 2e4 -3.5 ]
                          MassSlopes = frozen [ 0.5 ]
                          Tail = Some { Threshold = 5000.0; Shape = 0.4; Scale = 4000.0 } }

                  let fit =
                      ClaimSizeFitting.run alone (options family 1 (TailChoice.Above 5000.0)) (simulate 1 4000 truth)

                  let estimates (model: ClaimSizeModel) =
                      [ yield! Cases.expertValues model.Body
                        for own in model.PointMasses do
                            own.Intercept
                        yield! [ model.MassSlopes[0]; model.Tail.Value.Shape; model.Tail.Value.Scale ] ]

                  Expect.equal [ for own in fit.Model.PointMasses -> own.Amount ] [ 500.0; 1500.0; 2e4 ] "amounts"

                  for known, found, error in
                      Seq.zip3
                          (estimates truth)
                          (estimates fit.Model)
                          (Seq.concat [ fit.Experts.ExpertErrors[0]; fit.MassErrors; fit.TailErrors ]) do
                      absolute (4.0 * error.Value) "estimate" known found
                      Expect.isLessThan error.Value (0.25 * abs known) "its error"
              }

          test "the search changes nothing where the data call for nothing" {
              let truth =
                  Mixture.create
                      [ [ 0.8; 0.5 ]; [ 0.0; 0.0 ] ]
                      [ Mixture.expert Families.Lognormal [ 7.0; 0.6 ]; Mixture.expert Families.Lognormal [ 9.0; 1.0 ] ]

              let claims, usual =
                  simulate 2 2000 (ClaimSize.ofMixture truth), { Fit.defaults Families.Lognormal with Starts = 3 }

              let fit =
                  ClaimSizeFitting.run alone { ClaimSizeFitting.defaults Families.Lognormal with Experts = usual } claims

              Expect.isTrue (fit.Model.IsBodyAlone && fit.DeclinedTail.IsSome) "no masses, and a tail declined"

              each
                  (absolute 1e-4)
                  "parameters"
                  (Cases.parameterValues (Fit.run alone usual claims).Mixture)
                  (Cases.parameterValues fit.Model.Body)
          }

          test "a heap is a mass only if it is large and stands out" {
              let spread = [ for k in 1..1000 -> 7.0 * float k + 0.5, 1 ]
              Expect.equal (massesOf ((100.0, 20) :: (200.0, 19) :: spread)) [| 100.0 |] "20 rows"
              Expect.equal (massesOf ((100.0, 20) :: (9000.0, 1500) :: spread)) [| 9000.0 |] "1% of the rows"
              Expect.equal (massesOf [ for k in 1..40 -> 50.0 * float k, 100 - k ]) [||] "all rounded alike"

              Expect.equal
                  (massesOf ([ for k in 1..25 -> 200.0 * float k, 30 + k ] @ spread))
                  [| 1200.0..200.0..5000.0 |]
                  "the largest 20"
          }

          test "the log odds of a nil claim are each level's own, and finite where it has none" {
              let design =
                  DesignMatrix.Of(5, [ covariate "b" [ 0.0; 0.0; 1.0; 1.0; 0.0 ]; covariate "c" [ 0.0; 0.0; 0.0; 0.0; 1.0 ] ])

              let body =
                  Mixture.create [ [ 0.0; 0.0; 0.0 ] ] [ Mixture.expert Families.Gamma [ 1.0; 1.0 ] ]

              let model =
                  NilClaims.fit
                      design
                      (frozen [ true; false; true; false; false ])
                      (frozen [ 100.0; 900.0; 600.0; 400.0; 500.0 ])
                      (ClaimSize.ofMixture body)

              each (absolute 5e-4) "probabilities" [ 0.1; 0.1; 0.6; 0.6; 0.0 ] (ClaimSize.nilProbabilities model design)
          }

          test "an interval or an upper truncation point is no claim size" {
              for row, cause in [ (0.0, 1.0, 2.0, infinity), "exact or capped"; (0.0, 1.0, 1.0, 9.0), "upper truncation" ] do
                  let claims = Sample.create [ Cases.exact 3.0; observation row ] []

                  let error =
                      refusal (fun () -> ClaimSizeFitting.run alone (ClaimSizeFitting.defaults Families.Gamma) claims)

                  Expect.stringContains error.Message cause "cause"
          } ]
