module NonLife.Tests.ClassicLaws

open Expecto
open FsCheck.FSharp
open NonLife.Models.Credit
open NonLife.Numerics
open NonLife.Statistics
open NonLife.Tests.SuretyCases

let private shares (weights: float[]) =
    frozen (weights |> Array.map (fun weight -> weight / Array.sum weights))

let private rowsOfChances =
    Gen.arrayOfLength 4 (Gen.frequency [ 1, Gen.constant 0.0; 3, logBetween 1e-4 1.0 ])
    |> Gen.map (Array.insertAt 2 0.5 >> shares)

/// Ratings that mostly stay, and can all default.
let private matrices =
    Gen.choose (2, 6)
    |> Gen.bind (fun size ->
        Gen.arrayOfLength (size - 1) (Gen.arrayOfLength size (logBetween 1e-3 0.08))
        |> Gen.map (fun rows ->
            let absorbing =
                frozen (Array.init size (fun k -> if k = size - 1 then 1.0 else 0.0))

            Transitions.create
                (frozen (Array.init size string))
                (frozen [ yield! rows |> Array.mapi (fun k -> Array.updateAt k 1.0 >> shares); absorbing ])))

let private premiaFor (matrix: Transitions) =
    Gen.arrayOfLength (matrix.States.Length - 1) (between 0.5 2.5) |> Gen.map frozen

let private cirs =
    Gen.zip3
        (Gen.zip (between 0.0 0.1) (between 0.0 0.1))
        (logBetween 0.01 3.0)
        (Gen.oneof [ Gen.constant 0.0; logBetween 1e-9 0.5 ])
    |> Gen.map (fun ((start, mean), reversion, volatility) ->
        { Start = start; Reversion = reversion; Mean = mean; Volatility = volatility })

let private fitOn link (columns: (string * float list) list) (outcomes: bool list) =
    let predictors =
        Predictors.create outcomes.Length [ for name, values in columns -> { Name = name; Values = frozen values } ]

    BinaryRegression.fit alone link predictors (frozen outcomes)

[<Tests>]
let tests =
    testList
        "classic credit laws"
        [ law
              "Merton's equity gives the assets back"
              (Gen.zip3 (logBetween 0.7 50.0) (logBetween 0.1 1.0) (logBetween 0.5 10.0))
              (fun (assets, volatility, years) ->
                  let terms = { Debt = 1.0; Years = years; Rate = 0.03; Drift = 0.08 }
                  let firm = Merton.ofAssets terms assets volatility
                  relative 1e-10 "balance sheet" assets (firm.Equity + firm.DebtValue)

                  Expect.isGreaterThan
                      firm.DistanceToDefault
                      (Merton.ofAssets { terms with Drift = 0.03 } assets volatility).DistanceToDefault
                      "growth"

                  let solved = Merton.ofEquity terms firm.Equity firm.EquityVolatility
                  each (relative 1e-6) "assets" [ assets; volatility ] [ solved.Assets; solved.AssetVolatility ])

          law
              "Vasicek's quantile inverts its distribution function"
              (Gen.zip3 (logBetween 1e-5 0.3) (between 0.01 0.6) (between 0.01 0.999))
              (fun (chance, correlation, level) ->
                  absolute 1e-9 "level" level (Vasicek.cdf chance correlation (Vasicek.quantile chance correlation level)))

          law
              "a joint migration table has the rows as margins"
              (Gen.zip3 rowsOfChances rowsOfChances (Gen.oneof [ between -1.0 1.0; Gen.elements [ -1.0; 0.9999; 1.0 ] ]))
              (fun (first, second, correlation) ->
                  let joint = CreditMetrics.jointMigration correlation first second
                  each (absolute 1e-9) "rows" first (Seq.map Seq.sum joint)
                  each (absolute 1e-9) "columns" second (Seq.map Seq.sum (Seq.transpose joint)))

          law "without correlation it is their product" (Gen.zip rowsOfChances rowsOfChances) (fun (first, second) ->
              each
                  (absolute 1e-12)
                  "cells"
                  [ for a, b in Seq.allPairs first second -> a * b ]
                  (Seq.concat (CreditMetrics.jointMigration 0.0 first second)))

          law "a generator's rows add to 0, and the logarithm gives the matrix back" matrices (fun matrix ->
              for method in System.Enum.GetValues<GeneratorMethod>() do
                  Expect.all (JarrowLandoTurnbull.rates method matrix).Rows (fun row -> abs (Seq.sum row) < 1e-12) $"{method}"

              absolute 1e-11 "error" 0.0 (JarrowLandoTurnbull.rates GeneratorMethod.Logarithm matrix).Error)

          law
              "premia come back from the chances of default that they give"
              (matrices |> Gen.bind (fun own -> Gen.zip3 (Gen.constant own) (premiaFor own) (premiaFor own)))
              (fun (matrix, first, second) ->
                  let one = JarrowLandoTurnbull.discrete matrix first
                  let two = Transitions.compose one (JarrowLandoTurnbull.discrete matrix second)

                  let found =
                      JarrowLandoTurnbull.discretePremia matrix (frozen [ one.DefaultProbabilities; two.DefaultProbabilities ])

                  each (relative 1e-4) "discrete" (Seq.append first second) (Seq.concat found)
                  let rates = JarrowLandoTurnbull.rates GeneratorMethod.SingleJump matrix

                  let chances premia =
                      (JarrowLandoTurnbull.continuous rates premia 1.5).DefaultProbabilities

                  each
                      (relative 1e-8)
                      "continuous"
                      (chances first)
                      (chances (JarrowLandoTurnbull.continuousPremia rates 1.5 (chances first))))

          law "a scenario takes the matrices of the nearest years" matrices (fun calm ->
              let harsh = Transitions.power 3 calm

              let found =
                  Transitions.alongScenario [ struct (0.01, calm); struct (0.05, harsh) ] [ 0.02; 0.04; 0.0 ]

              each (absolute 1e-12) "chances" (Transitions.power 5 calm).DefaultProbabilities found.DefaultProbabilities)

          law
              "Duffie and Singleton's price solves the Riccati equations"
              (Gen.zip3 (Gen.zip cirs cirs) (Gen.zip (between 0.0 1.0) (between 0.0 2.0)) (logBetween 0.1 30.0))
              (fun ((rate, hazard), (loss, loading), years) ->
                  let logPrice (cir: CirProcess) (multiple: float) =
                      let slope b =
                          multiple - cir.Reversion * b - 0.5 * pown (cir.Volatility * b) 2

                      let step = years / 20_000.0

                      let advance (a, b) _ =
                          let middle = b + 0.5 * step * slope b
                          a + step * cir.Reversion * cir.Mean * middle, b + step * slope middle

                      let a, b = Seq.fold advance (0.0, 0.0) (seq { 1..20_000 })
                      -a - b * cir.Start

                  let found =
                      DuffieSingleton.price { ShortRate = rate; Hazard = hazard; RateLoading = loading; Loss = loss } years

                  absolute 1e-6 "log price" (logPrice rate (1.0 + loss * loading) + logPrice hazard loss) (log found.Risky))

          test "an uncertain recovery keeps its mean and deviation" {
              let matrix =
                  Transitions.create (frozen [ "B"; "D" ]) (frozen [ frozen [ 0.0; 1.0 ]; frozen [ 0.0; 1.0 ] ])

              let holding =
                  { Rating = 0
                    Values = frozen [ 100.0; 51.0 ]
                    Face = 100.0
                    RecoveryDeviation = 0.25
                    Loadings = frozen [] }

              let value =
                  CreditMetrics.simulate (onThreads 2) (RandomStream.create 1) 50_000 matrix (frozen [ holding ])

              withinErrors "mean loss" 0.0 (Scenarios.mean value.Losses)
              withinErrors "deviation" 25.0 (Scenarios.deviation value.Losses)
          }

          test "a bond at par is worth its face and a coupon" {
              relative 1e-12 "value" 106.0 (CreditMetrics.bondValue 100.0 6.0 (frozen (List.replicate 4 0.06)))
          }

          test "logit and probit recover their coefficients" {
              let draws k =
                  List.init 20_000 (RandomStream.uniform (RandomStream.create k))

              let sizes = draws 1 |> List.map ((*) 1e6)

              for link, chance in
                  [ BinaryLink.Logit, MathNet.Numerics.SpecialFunctions.Logistic; BinaryLink.Probit, StandardNormal.cdf ] do
                  let fit =
                      fitOn link [ "size", sizes ] (List.map2 (fun size u -> u < chance (-3.0 + 2e-6 * size)) sizes (draws 2))

                  for k, truth in List.indexed [ -3.0; 2e-6 ] do
                      withinErrors $"{link}" truth { Value = fit.Coefficients[k]; StandardError = fit.StandardErrors[k] }
          }

          test "separation by a combination, or by a base level, is named" {
              let draws k =
                  List.init 200 (RandomStream.normal (RandomStream.create k))

              let level k =
                  List.init 200 (fun row -> if row % 3 = k then 1.0 else 0.0)

              for link in [ BinaryLink.Logit; BinaryLink.Probit ] do
                  let message columns outcomes =
                      (refusal (fun () -> fitOn link columns outcomes)).Message

                  Expect.stringContains
                      (message [ "x", draws 1; "y", draws 2 ] (List.map2 (>) (draws 1) (draws 2)))
                      "from 'x', 'y'"
                      "combination"

                  let outcomes = draws 3 |> List.mapi (fun row z -> row % 3 > 0 && z > 0.0)

                  Expect.stringContains
                      (message [ "x", draws 1; "b", level 1; "c", level 2 ] outcomes)
                      "from 'b', 'c',"
                      "base level"
          } ]
