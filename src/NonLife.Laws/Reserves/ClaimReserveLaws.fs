module internal NonLife.Laws.ClaimReserveLaws

open System
open System.Collections.Immutable
open NonLife.Models.Mixtures
open NonLife.Numerics
open NonLife.Statistics

/// What a book's rows hold.
type Layout =
    | RowForEachClaim
    | Payments
    | CaseReserves

/// A book is made from its seed, since a hundred claims are too many to shrink one by one.
type Book = { Seed: int; Claims: int; Layout: Layout }

/// A claim's whole life. Each quarter has its end, the payments so far and the case reserve.
[<NoComparison>]
type private Life =
    { Dates: DateOnly * DateOnly
      Closing: DateOnly
      Covariate: float
      Quarters: (DateOnly * float * float) list }

let private valuation: DateOnly = DateOnly(2020, 12, 31)

let private books: Draw<Book> =
    Draw.map3
        (fun seed claims layout -> { Seed = seed; Claims = claims; Layout = layout })
        Draw.seed
        (Draw.choose (120, 250))
        (Draw.elements [ RowForEachClaim; Payments; CaseReserves ])

/// Some are reported, and many close, after the valuation date.
let private livesOf (book: Book) : Life[] =
    let periods = PeriodsBack(valuation, 3)

    Array.init book.Claims (fun index ->
        let sampler = Sampler(RandomStream.child (RandomStream.create book.Seed) index)
        let accident = valuation.AddDays -(int (1100.0 * sampler.Uniform()))

        let report, covariate =
            accident.AddDays(int (50.0 * sampler.Gamma 1.0)), round (3.0 * sampler.Uniform())

        let closing = report.AddDays(int (120.0 * sampler.Gamma 2.0))

        let quarter (paid: float) (back: int) =
            let total =
                paid + (if sampler.Uniform() < 0.3 then 0.0 else (1.0 + covariate) * sampler.Gamma 1.0)

            (periods.LastDay back, total, 3.0 * sampler.Gamma 2.0), total

        { Dates = accident, report
          Closing = closing
          Covariate = covariate
          Quarters = fst (List.mapFold quarter 0.0 [ periods.Of report .. -1 .. periods.Of closing ]) })

let private historiesOf (layout: Layout) (lives: Life[]) : ClaimHistories =
    let covariate = { Name = "x"; Values = frozen (Array.map _.Covariate lives) }

    let claims =
        ReportedClaims.create (Array.map _.Dates lives) (DesignMatrix.Of(lives.Length, [ covariate ]))

    if layout = RowForEachClaim then
        let outcome (life: Life) =
            match List.last life.Quarters with
            | _ when life.Closing = DateOnly.MaxValue -> None, 0.0
            | _, paid, _ -> Some life.Closing, paid

        ClaimHistories.ofClaims claims (Array.map outcome lives)
    else
        ClaimHistories.ofValuations
            claims
            [ for claim, life in Array.indexed lives do
                  for date, paid, reserve in life.Quarters ->
                      { ClaimValuation.Claim = claim
                        ClaimValuation.AsOf = date
                        ClaimValuation.Closed = (if life.Closing <= date then Some life.Closing else None)
                        ClaimValuation.Paid = paid
                        ClaimValuation.Incurred = (if layout = CaseReserves then Some(paid + reserve) else None) } ]

/// The unreported claims are the paper's under a known delay, so that no law waits for a fit of it.
let private runOn (execution: Execution) (layout: Layout) (lives: Life[]) : ClaimReserve =
    let known =
        [| 0 .. lives.Length - 1 |] |> Array.filter (fun claim -> snd lives[claim].Dates <= valuation)

    let delays =
        known |> Array.map (fun claim -> lives[claim].Dates ||> Ibnr.observation valuation)

    let sample =
        Sample(delays, DesignMatrix.Of(known.Length, []), Array.map ((+) 1) known)

    let delay =
        Mixture.create [ [ 0.0 ] ] [ Mixture.expert Families.Gamma [ 1.0; 50.0 ] ]

    let options =
        ClaimReserveOptions.create valuation |> ClaimReserveOptions.withRefits 20 1

    ClaimReserve.run
        execution
        options
        (UnreportedClaims.ofMixture execution valuation (sample, delay) known)
        (historiesOf layout lives)

let private run: Layout -> Life[] -> ClaimReserve = runOn alone

let private amounts (result: ClaimReserve) : float list =
    [ result.Total.Open
      result.Total.Unreported
      result.Total.ProcessError
      result.Total.ParameterError
      result.Total.CalendarError
      (result.Within 365.0).Distribution.Quantile 0.95
      yield! result.Origins |> Seq.map _.Reserve.Expected ]

let private changing (change: DateOnly * float * float -> DateOnly * float * float) (lives: Life[]) : Life[] =
    lives |> Array.map (fun life -> { life with Quarters = List.map change life.Quarters })

let private bookLaw (name: string) (check: Layout -> Life[] -> unit) : Law =
    lawAt 0.1 name books (fun book -> check book.Layout (livesOf book))

let all: Law list =
    [ bookLaw "amounts times k give every amount and error times k, and the same trend" (fun layout lives ->
          let own, other =
              run layout lives, run layout (lives |> changing (fun (date, paid, reserve) -> date, 1e4 * paid, 1e4 * reserve))

          absolute 1e-9 "trend" own.Settlement.Trend other.Settlement.Trend
          each (near 1e-6) "amounts" (amounts own) [ for amount in amounts other -> amount / 1e4 ])

      bookLaw "the order of the claims, and the threads, change nothing" (fun layout lives ->
          let own = amounts (run layout lives)
          Require.equal (amounts (runOn { alone with Threads = 3 } layout lives)) own "threads"
          each (near 1e-9) "order" own (amounts (run layout (Array.rev lives))))

      bookLaw
          "the cash flows, the origins and the claims add to the reserve, and a rate of 0 discounts nothing"
          (fun layout lives ->
              let result = run layout lives
              let ofOpen, unreported = result.PerClaim()

              each
                  (relative 1e-9)
                  "parts"
                  [ result.Total.Open; result.Total.Unreported ]
                  [ Array.sum ofOpen; Array.sum unreported ]

              each
                  (relative 1e-9)
                  "sums"
                  (List.replicate 4 result.Total.Expected)
                  [ result.CashFlows |> Seq.sumBy _.Amount
                    result.Origins |> Seq.sumBy _.Reserve.Expected
                    result.DiscountedReserve
                    result.Total.Discounted ])

      bookLaw "payments rise with the horizon from 0 to the reserve, and quantiles with the level" (fun layout lives ->
          let result = run layout lives

          let paid =
              [ for days in [ 0.0; 10.0; 91.0; 365.0; 1000.0; 1e6 ] -> (result.Within days).Expected ]

          Require.isAscending paid "horizons"
          each (near 1e-12) "ends" [ 0.0; result.Total.Expected ] [ paid.Head; List.last paid ]
          Require.isAscending (List.map result.Total.Distribution.Quantile [ 0.005; 0.2; 0.5; 0.9; 0.995 ]) "quantiles")

      bookLaw "rows, closings and payments dated after the valuation change nothing" (fun layout lives ->
          let known =
              [| for life in lives do
                     if snd life.Dates <= valuation then
                         { life with
                             Closing = (if life.Closing > valuation then DateOnly.MaxValue else life.Closing)
                             Quarters = life.Quarters |> List.filter (fun (date, _, _) -> date <= valuation) } |]

          each (near 1e-6) "amounts" (amounts (run layout lives)) (amounts (run layout known)))

      bookLaw "doubling every case reserve, past and present, changes nothing" (fun _ lives ->
          let own = run CaseReserves lives
          Require.isTrue own.UsesCaseReserves "they are used"

          each
              (near 1e-8)
              "amounts"
              (amounts own)
              (amounts (run CaseReserves (lives |> changing (fun (date, paid, reserve) -> date, paid, 2.0 * reserve)))))

      bookLaw "the fitted life table maximises the readable likelihood" (fun layout lives ->
          let histories, model = historiesOf layout lives, (run layout lives).Settlement

          let value =
              Settlement.logLikelihood histories.Claims (Settlement.rows valuation histories)

          let nudged (step: float) : Settlement list =
              let last (values: ImmutableArray<float>) =
                  values.SetItem(values.Length - 1, Seq.last values * (1.0 + step))

              let shifted (values: ImmutableArray<float>) = values.SetItem(0, values[0] + step)

              [ { model with Hazards = last model.Hazards }
                { model with PaidAtClosing = last model.PaidAtClosing }
                { model with PaidWhileOpen = last model.PaidWhileOpen }
                { model with ClosingEffects = shifted model.ClosingEffects }
                { model with PaymentEffects = shifted model.PaymentEffects }
                { model with Trend = model.Trend + step } ]

          for above, below in List.zip (nudged 1e-5) (nudged -1e-5) do
              absolute 1e-4 "slope" 0.0 ((value above - value below) / 2e-5)) ]
