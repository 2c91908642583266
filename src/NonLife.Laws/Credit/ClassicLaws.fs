module internal NonLife.Laws.ClassicLaws

open System.Collections.Immutable
open NonLife.Models.Credit
open NonLife.Laws.CreditBuilders
open NonLife.Laws.CreditDraws

let private rowsOfChances: Draw<ImmutableArray<float>> =
    Draw.arrayOfLength 4 (Draw.frequency [ 1, Draw.constant 0.0; 3, logBetween 1e-4 1.0 ])
    |> Draw.map (Array.insertAt 2 0.5 >> shares)

let private premiaFor (matrix: Transitions) : Draw<ImmutableArray<float>> =
    Draw.arrayOfLength (matrix.States.Length - 1) (between 0.5 2.5) |> Draw.map frozen

let private cirs: Draw<CirProcess> =
    Draw.zip3
        (Draw.zip (between 0.0 0.1) (between 0.0 0.1))
        (logBetween 0.01 3.0)
        (Draw.oneof [ Draw.constant 0.0; logBetween 1e-9 0.5 ])
    |> Draw.map (fun ((start, mean), reversion, volatility) ->
        { Start = start; Reversion = reversion; Mean = mean; Volatility = volatility })

let all: Law list =
    [ law
          "Merton's equity gives the assets back"
          (Draw.zip3 (logBetween 0.7 50.0) (logBetween 0.1 1.0) (logBetween 0.5 10.0))
          (fun (assets, volatility, years) ->
              let terms = { Debt = 1.0; Years = years; Rate = 0.03; Drift = 0.08 }
              let firm = Merton.ofAssets terms assets volatility
              relative 1e-10 "balance sheet" assets (firm.Equity + firm.DebtValue)

              Require.isGreaterThan
                  firm.DistanceToDefault
                  (Merton.ofAssets { terms with Drift = 0.03 } assets volatility).DistanceToDefault
                  "growth"

              let solved = Merton.ofEquity terms firm.Equity firm.EquityVolatility
              each (relative 1e-6) "assets" [ assets; volatility ] [ solved.Assets; solved.AssetVolatility ])

      law
          "Vasicek's quantile inverts its distribution function"
          (Draw.zip3 (logBetween 1e-5 0.3) (between 0.01 0.6) (between 0.01 0.999))
          (fun (chance, correlation, level) ->
              absolute 1e-9 "level" level (Vasicek.cdf chance correlation (Vasicek.quantile chance correlation level)))

      law
          "a joint migration table has the rows as margins"
          (Draw.zip3 rowsOfChances rowsOfChances (Draw.oneof [ between -1.0 1.0; Draw.elements [ -1.0; 0.9999; 1.0 ] ]))
          (fun (first, second, correlation) ->
              let joint = CreditMetrics.jointMigration correlation first second
              each (absolute 1e-9) "rows" first (Seq.map Seq.sum joint)
              each (absolute 1e-9) "columns" second (Seq.map Seq.sum (Seq.transpose joint)))

      law
          "without correlation a joint migration table is the product of its rows"
          (Draw.zip rowsOfChances rowsOfChances)
          (fun (first, second) ->
              each
                  (absolute 1e-12)
                  "cells"
                  [ for a, b in Seq.allPairs first second -> a * b ]
                  (Seq.concat (CreditMetrics.jointMigration 0.0 first second)))

      law "a generator's rows add to 0, and the logarithm gives the matrix back" matrices (fun matrix ->
          for method in System.Enum.GetValues<GeneratorMethod>() do
              Require.all (JarrowLandoTurnbull.rates method matrix).Rows (fun row -> abs (Seq.sum row) < 1e-12) $"{method}"

          absolute 1e-11 "error" 0.0 (JarrowLandoTurnbull.rates GeneratorMethod.Logarithm matrix).Error)

      law
          "premia come back from the chances of default that they give"
          (matrices |> Draw.bind (fun own -> Draw.zip3 (Draw.constant own) (premiaFor own) (premiaFor own)))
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
          (Draw.zip3 (Draw.zip cirs cirs) (Draw.zip (between 0.0 1.0) (between 0.0 2.0)) (logBetween 0.1 30.0))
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

      law "without a default the interval ends where that outcome has 2.5%" (Draw.choose (1, 1_000_000)) (fun obligors ->
          relative 1e-6 "upper" (1.0 - 0.025 ** (1.0 / float obligors)) (DefaultFrequency.binomial 0.95 0.0 obligors).Upper)

      law
          "with nobody entering or leaving, Kaplan-Meier is binomial"
          (Draw.zip (Draw.nonEmptyListOf (Draw.choose (1, 9))) (Draw.choose (1, 50)))
          (fun (times, survivors) ->
              let exits = List.map float times @ List.replicate survivors 10.0

              let curve =
                  Survival.kaplanMeier
                      0.95
                      (spells [ for _ in exits -> 0.0 ] exits [ for exit in exits -> if exit < 10.0 then 1.0 else 0.0 ])

              let last, counted =
                  Survival.at curve 10.0, DefaultFrequency.binomial 0.95 times.Length exits.Length

              each
                  (absolute 1e-12)
                  "estimate and error"
                  [ counted.Probability; counted.StandardError ]
                  [ 1.0 - last.Survival; last.StandardError.GetValueOrDefault -1.0 ]) ]
