module internal NonLife.Laws.TriangleLaws

open System
open NonLife.Models.Triangles
open NonLife.Numerics
open NonLife.Statistics

/// Increments by origin, with the development periods in an origin and the share of its period that the last diagonal covers.
[<NoComparison>]
type Increments = { Rows: float list list; PerOrigin: int; Elapsed: float }

/// Triangles and trapezoids, by year or by half year, whose increments may be 0 or a little negative.
let private increments (elapsed: Draw<float>) : Draw<Increments> =
    draw {
        let! origins, cut, perOrigin =
            Draw.zip3 (Draw.choose (5, 8)) (Draw.choose (0, 2)) (Draw.choose (1, 2))

        let later =
            Draw.frequency [ 8, logBetween 5.0 300.0; 1, Draw.constant 0.0; 1, between -3.0 0.0 ]

        let row (origin: int) =
            let length = perOrigin * min (origins - origin) (origins - cut)
            Draw.map2 (fun first rest -> first :: rest) (logBetween 100.0 1000.0) (Draw.listOfLength (length - 1) later)

        let! rows, share = Draw.zip (Draw.collectToList row [ 0 .. origins - 1 ]) elapsed
        return { Rows = rows; PerOrigin = perOrigin; Elapsed = share }
    }

let private whole: Draw<Increments> = increments (Draw.constant 1.0)

let private anyShape: Draw<Increments> =
    increments (Draw.oneof [ Draw.constant 1.0; between 0.1 1.0 ])

let private scaled (factor: float) (case: Increments) : Triangle =
    Triangle.ofIncremental (case.Rows |> List.mapi (fun origin row -> string origin, [| for amount in row -> factor * amount |]))
    |> Triangle.withGrain 12 (12 / case.PerOrigin)
    |> Triangle.withPartialDiagonal case.Elapsed

let private ladderOf (case: Increments) : ChainLadder =
    ChainLadder.fit Selections.none (scaled 1.0 case)

let private run: TriangleOptions -> Triangle -> TriangleReserve =
    TriangleReserve.run alone

let private levels: float list = [ 0.005; 0.05; 0.3; 0.5; 0.9; 0.995 ]

/// A method, a range and a tail, with premiums for up to 8 origins.
let private choices: Draw<Method * Range * float * float list> =
    draw {
        let! method =
            Draw.elements [ Method.ChainLadder; Method.BornhuetterFerguson 0.7; Method.CapeCod ]

        let! range, tail =
            Draw.zip (Draw.elements [ Range.Calibrated; Range.Mack ]) (Draw.elements [ 1.0; 1.1 ])

        let! premiums = Draw.listOfLength 8 (logBetween 500.0 5000.0)
        return method, range, tail, premiums
    }

let private optionsOf
    (factor: float)
    (case: Increments)
    (method: Method, range: Range, tail: float, premiums: float list)
    : TriangleOptions =
    TriangleOptions.defaults
    |> TriangleOptions.withMethod method
    |> TriangleOptions.withRange range
    |> TriangleOptions.withSelections (Selections.withTail (Tail.Factor tail) Selections.none)
    |> TriangleOptions.withPremiums [ for premium in List.take case.Rows.Length premiums -> factor * premium ]

let private amounts (result: TriangleReserve) : float list =
    [ yield! result.Ultimates
      yield! result.CashFlows |> Seq.map _.Amount
      yield! result.OriginErrors.Value
      result.OneYearError.Value
      result.Distribution.Value.StandardError
      yield! List.map result.Distribution.Value.Quantile levels ]

let all: Law list =
    [ law
          "amounts times k give every amount and error times k, and the same factors"
          (Draw.zip3 anyShape choices (logBetween 1e-3 1e6))
          (fun (case, chosen, k) ->
              let own, other =
                  run (optionsOf 1.0 case chosen) (scaled 1.0 case), run (optionsOf k case chosen) (scaled k case)

              each (near 1e-10) "factors" own.ChainLadder.Factors other.ChainLadder.Factors

              each
                  (fun label expected -> absolute (1e-7 * (own.Ultimate + abs expected)) label expected)
                  "amounts"
                  (amounts own)
                  [ for amount in amounts other -> amount / k ])

      law
          "the cash flows and the origins add to the reserve, and a rate of 0 discounts nothing"
          (Draw.zip3 anyShape choices (Draw.elements [ None; Some 0.6 ]))
          (fun (case, chosen, paid) ->
              let options =
                  paid
                  |> Option.fold (fun own share -> TriangleOptions.withPaid (scaled share case) own) (optionsOf 1.0 case chosen)

              let result =
                  run (TriangleOptions.withDiscount (DiscountCurve.Flat 0.0) options) (scaled 1.0 case)

              let reserve =
                  result.Ultimate - defaultArg paid 1.0 * Seq.sum result.ChainLadder.Triangle.Latest

              each
                  (absolute (1e-10 * result.Ultimate))
                  "sums"
                  (List.replicate 4 reserve)
                  [ result.Reserve; Seq.sum result.Reserves; result.CashFlows |> Seq.sumBy _.Amount; result.DiscountedReserve ])

      law
          "quantiles rise with the level, and the distribution function undoes them"
          (Draw.zip anyShape choices)
          (fun (case, chosen) ->
              let distribution =
                  (run (optionsOf 1.0 case chosen) (scaled 1.0 case)).Distribution.Value

              Require.isAscending (List.map distribution.Quantile levels) "quantiles"
              each (absolute 1e-9) "levels" levels (List.map (distribution.Quantile >> distribution.Cdf) levels))

      law "the one-year error is at most Mack's, and is Mack's once the horizon holds every diagonal" anyShape (fun case ->
          let ladder = ladderOf case

          let mack, last =
              Mack.standardError ladder, float ladder.Triangle.Ages / float case.PerOrigin

          Require.isLessThanOrEqual (Mack.oneYearError ladder) (mack * (1.0 + 1e-12)) "one year"
          relative 1e-12 "all years" mack (Mack.errorWithin last ladder))

      law "with one diagonal to come, the one-year error is Mack's" whole (fun case ->
          let ladder =
              ladderOf { case with Rows = List.map (List.truncate 2) case.Rows; PerOrigin = 1 }

          relative 1e-12 "error" (Mack.standardError ladder) (Mack.oneYearError ladder))

      law "without drift, the calibrated range has the chain ladder's mean and Mack's variance" anyShape (fun case ->
          let ladder = ladderOf case
          let point = DriftRegression(ladder).At(1e-8, 1e-8)
          relative 1e-8 "mean" ladder.Ultimate point.Mean
          relative 1e-6 "error" (Mack.standardError ladder) (sqrt point.Variance)
          each (absolute (1e-6 * ladder.Ultimate)) "origins" (Mack.originErrors ladder) (Array.map sqrt point.OriginVariances))

      law
          "Bornhuetter-Ferguson gives back the chain ladder's ultimates, and at Cape Cod's ratio gives Cape Cod"
          (Draw.zip3 anyShape choices (between 0.3 1.5))
          (fun (case, (_, range, tail, premiums), ratio) ->
              let ladder = ladderOf case

              each
                  (relative 1e-12)
                  "chain ladder"
                  ladder.Ultimates
                  (ExpectedLoss.bornhuetterFerguson ratio [ for ultimate in ladder.Ultimates -> ultimate / ratio ] ladder)

              let under (method: Method) =
                  run (optionsOf 1.0 case (method, range, tail, premiums)) (scaled 1.0 case)

              let capeCod = under Method.CapeCod

              each
                  (relative 1e-12)
                  "Cape Cod"
                  capeCod.Ultimates
                  (under (Method.BornhuetterFerguson capeCod.LossRatio.Value)).Ultimates

              relative
                  1e-12
                  "its ratio"
                  capeCod.Ultimate
                  (capeCod.LossRatio.Value * List.sum (List.take case.Rows.Length premiums)))

      law "selecting the estimated factors, or all the origins, changes nothing" anyShape (fun case ->
          let ladder = ladderOf case

          for selections in
              [ Selections.withFactors (Seq.map Some ladder.Factors) Selections.none
                Selections.withLatestPeriods 8 Selections.none ] do
              let other = ChainLadder.fit selections ladder.Triangle

              each
                  (relative 1e-12)
                  "figures"
                  [ ladder.Ultimate; Mack.standardError ladder ]
                  [ other.Ultimate; Mack.standardError other ])

      law
          "a listing in any order gives the triangle of its cells, and later payments change nothing"
          (Draw.zip whole Draw.seed)
          (fun (case, seed) ->
              let valuation, months, last =
                  DateOnly(2020, 12, 31), 12 / case.PerOrigin, case.Rows.Length - 1

              let payments =
                  [| for origin, row in List.indexed case.Rows do
                         let accident = DateOnly(2020 - last + origin, 1, 20)
                         yield! row |> List.mapi (fun age amount -> accident, accident.AddMonths(months * age + 1), amount)
                         accident, valuation.AddDays 1, 500.0 |]

              let built =
                  Payments.triangle valuation 12 months (Array.randomShuffleWith (Random seed) payments)

              each (near 1e-12) "ultimates" (ladderOf case).Ultimates (ChainLadder.fit Selections.none built).Ultimates)

      slowLaw
          "the bootstrap scales with the amounts, and is the same on any number of threads"
          (Draw.zip whole Draw.seed)
          (fun (case, seed) ->
              let figures (execution: Execution) (k: float) =
                  let own = OdpBootstrap.run execution seed 1200 (scaled k case)
                  [ for amount in own.Scale :: own.MeanReserve :: List.map own.Ultimate.Quantile levels -> amount / k ]

              Require.equal (figures { alone with Threads = 3 } 1.0) (figures alone 1.0) "threads"
              each (near 1e-9) "scaled" (figures alone 1.0) (figures alone 1024.0)) ]
