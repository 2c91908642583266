module internal NonLife.Laws.LossLaws

open NonLife.Models.Credit
open NonLife.Numerics
open NonLife.Statistics
open NonLife.Laws.CreditBuilders
open NonLife.Laws.CreditDraws

let private withLevel: Draw<Portfolio * float> = Draw.zip book tailLevel

let private rebuilt (change: Obligor list -> Obligor list) (original: Portfolio) : Portfolio =
    let row i =
        obligor original.Losses[i] original.Intensities[i] [ for weights in original.Weights -> weights[i] ]

    Portfolio.create original.Factors (change (List.init original.Losses.Length row))

let private chances (count: int) (distribution: LossDistribution) : seq<float> =
    Seq.append distribution.Lattice.Probabilities (Seq.initInfinite (fun _ -> 0.0)) |> Seq.take count

let matchesRecursion (name: string) (portfolios: Draw<Portfolio>) : Law =
    law name portfolios (fun portfolio ->
        let distribution = exactOn 2.0 portfolio
        let points = distribution.Banded.Points
        let recursion = Recursion.probabilities alone (2 * points) distribution.Banded
        each (absolute 1e-13) "probability" (Seq.take points recursion) distribution.Lattice.Probabilities
        Require.isLessThan (Seq.sum (Seq.skip points recursion)) 1e-16 "beyond the grid")

let contributionsAddUpWithin (tolerance: float) (name: string) (portfolios: Draw<Portfolio>) : Law =
    law name (Draw.zip portfolios tailLevel) (fun (portfolio, level) ->
        let distribution = exactOn 1.0 portfolio

        let parts, risk =
            Contributions.ofObligors alone [ level ] distribution, Lattice.risk distribution.Lattice level

        for sums in
            [ parts
              Contributions.byGroup (Immutable.freeze (Array.init portfolio.Losses.Length (fun i -> i % 2))) parts ] do
            let totals =
                [ sums.ExpectedLoss; sums.StandardDeviation; sums.Levels[0].ValueAtRisk; sums.Levels[0].ExpectedShortfall ]
                |> List.map Seq.sum

            each
                (near tolerance)
                "total"
                [ distribution.Lattice.Mean; distribution.Banded.StandardDeviation; risk.ValueAtRisk; risk.ExpectedShortfall ]
                totals)

let contributionsAddUp: string -> Draw<Portfolio> -> Law =
    contributionsAddUpWithin 1e-8

let hasItsMoments (portfolios: Draw<Portfolio>) : Law =
    law "the probabilities add up to 1, with the closed-form mean and variance" portfolios (fun portfolio ->
        let distribution = exactOn 1.0 portfolio

        let mean = Moments.expectedLoss portfolio
        absolute 1e-13 "total" 1.0 (momentOf 0 0.0 distribution)
        relative 1e-8 "mean" mean (momentOf 1 0.0 distribution)

        relative 1e-6 "deviation" (Moments.standardDeviation distribution.Banded.Portfolio) (sqrt (momentOf 2 mean distribution)))

let all: Law list =
    [ hasItsMoments book

      matchesRecursion "the transform equals the recursion, and the grid holds the tail" book

      law "VaR is at most TCE, and TCE at most ES" withLevel (fun (portfolio, level) ->
          let lattice = (exactOn 1.0 portfolio).Lattice
          let risk = Lattice.risk lattice level

          Require.isAscending
              [ risk.ValueAtRisk; risk.TailConditionalExpectation; risk.ExpectedShortfall * (1.0 + 1e-9) ]
              "measures"

          Require.isAscending
              [ Lattice.exceedance lattice risk.ValueAtRisk
                1.0 - level
                Lattice.exceedance lattice (risk.ValueAtRisk - 1.0) ]
              "tail")

      contributionsAddUp "contributions add up, by obligor and by group" book

      law
          "splitting an obligor's pd over two rows changes nothing, and halves its contributions"
          withLevel
          (fun (portfolio, level) ->
              let split =
                  portfolio
                  |> rebuilt (fun rows -> List.replicate 2 { rows.Head with Intensity = 0.5 * rows.Head.Intensity } @ rows.Tail)

              let shortfall portfolio =
                  (Contributions.ofObligors alone [ level ] (exactOn 1.0 portfolio)).Levels[0].ExpectedShortfall[0]

              each (absolute 1e-13) "probability" (chances 200 (exactOn 1.0 portfolio)) (chances 200 (exactOn 1.0 split))
              near 1e-8 "contribution" (shortfall portfolio) (2.0 * shortfall split))

      law
          "holding a factor fixed is scaling its part of each intensity, without its variance"
          (Draw.zip (book |> Draw.filter (fun p -> p.Factors.Length > 0)) (between 0.0 4.0))
          (fun (portfolio, value) ->
              let parts (row: Obligor) =
                  let held = row.Weights[0]

                  let others =
                      0.0 :: [ for weight in Seq.tail row.Weights -> if held < 1.0 then weight / (1.0 - held) else 0.0 ]

                  [ obligor row.Loss (row.Intensity * held * value) (List.map (fun _ -> 0.0) others)
                    obligor row.Loss (row.Intensity * (1.0 - held)) others ]

              let stressed = Portfolio.stressed [ Stress.AtValue("f0", value) ] portfolio

              each
                  (absolute 1e-13)
                  "probability"
                  (chances 200 (exactOn 1.0 (rebuilt (List.collect parts) portfolio)))
                  (chances 200 (exactOn 1.0 stressed)))

      law "Proposition 4.1: the chance of default falls short of the intensity by at most its square" clusters (fun portfolio ->
          for h, chance in Seq.indexed (Moments.defaultProbabilities portfolio) do
              let q = portfolio.Intensities[h]
              Require.isAscending [ 0.0; q - chance; 0.5 * q * q * (1.0 + Moments.dependence portfolio h h) ] "gap")

      law "(4.18) undoes (4.16)" (Draw.zip clusters (between 1.0 4.99)) (fun (portfolio, scale) ->
          let target =
              portfolio |> rebuilt (List.map (fun row -> { row with Intensity = scale * row.Intensity }))

          let matched =
              Portfolio.ofColumns target.Factors target.Losses (Moments.matchingIntensities target) target.Weights

          each (relative 1e-12) "chance" target.Intensities (Moments.defaultProbabilities matched))

      law "the chosen unit keeps the mean and the standard deviation" book (fun portfolio ->
          let banded = Banding.automatic alone Rounding.Nearest portfolio
          relative 1e-12 "mean" (Moments.expectedLoss portfolio) (Moments.expectedLoss banded.Portfolio)
          absolute 1e-4 "error" 0.0 (Banding.error banded)) ]
