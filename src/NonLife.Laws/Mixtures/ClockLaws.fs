module internal NonLife.Laws.ClockLaws

open System
open NonLife.Models.Mixtures
open NonLife.Numerics
open NonLife.Statistics
open NonLife.Laws.ClockDraws

let private logLikelihood (office: Office) (claims: Claim[]) : float =
    ReportingClock.logLikelihood office.Calendar office.Clock (toReported claims) office.Mixture

/// The kernel's model of an extract, with smoothing, at a point near the office's mixture.
let private kernelOf (office: Office) (extract: Claim[]) (seed: int) : ClockModel * float[] =
    let calendar, claims = office.Calendar, toReported extract
    let cells = DelayCells.Of(alone, calendar, claims)
    let timeline = Timeline.Of(calendar, cells)

    let plain =
        { ClockShape.Of calendar with HasWeekdays = calendar.Periods.Grain = Grain.Day }

    let sample =
        Preparation.sampleOn alone timeline (plain, Array.zeroCreate plain.Size) cells claims

    let book = DelayBook.Of(alone, timeline, cells, claims, sample.Scaling)

    let shape =
        { plain with Bounds = SpeedPrior.pastBounds book.UsualDelay timeline.Length }

    let problem, mixture =
        Problem.Of(Dataset.OfSample(sample, Support.Positive), JointMixture.ofMixture office.Mixture)

    let model =
        ClockModel.Of(Close.Of(alone, book, timeline.Length, shape), problem, Prior.unitFree None sample)

    let point =
        Array.append mixture (Array.init shape.Size (RandomStream.normal (RandomStream.create seed) >> (*) 0.3))

    use scratch = new Scratch()

    let walk =
        { First = 2
          Offsets = Array.init (timeline.Length - 2) (fun day -> 1.0 + 0.1 * float (day % 7))
          Step = 0.1
          Size = 20.0
          Levels = Array.zeroCreate (timeline.Length - 2) }

    { model.With { Lasting = 0.2; Passing = 0.1 } with
        Smoothing = Some(ClockFit.smoothingAt alone model (ClockState(scratch, model, point)) walk) },
    point

let private ofLikelihood: Law list =
    let small = book 1.5

    [ lawAt 0.2 "with every day alike, the clock's likelihood is the paper's" small (fun (office, claims) ->
          let valuation, reported =
              office.Calendar.Valuation, toReported (Array.truncate 10 claims)

          let rows = Seq.map2 (Ibnr.observation valuation) reported.Occurred reported.Reported

          near
              1e-9
              "log-likelihood"
              (Likelihood.logLikelihood (Sample.ofDesign rows reported.Design) office.Mixture)
              (ReportingClock.logLikelihood (ReportingCalendar.everyDay valuation) ReportingClock.steady reported office.Mixture))

      law
          "the cells of a window sum to it, with closed and backlog days too"
          (Draw.zip office (Draw.choose (0, Periods - 1)))
          (fun (office, back) ->
              let calendar, delay = office.Calendar, Mixture.distribution office.Mixture [| 1.0 |]
              let last = calendar.Periods.IndexOf calendar.Valuation
              let occurred = calendar.Periods.FirstDay(last - back)

              let cells =
                  [| for period in last - back .. last ->
                         { Occurred = occurred; Reported = calendar.Periods.FirstDay period; Kind = 1.0 } |]
                  |> extractOf office
                  |> Array.sumBy (fun claim ->
                      ReportingClock.probability calendar office.Clock delay occurred (claim.Reported, claim.Reported))

              absolute 1e-12 "window" (ReportingClock.visibility calendar office.Clock delay occurred) cells)

      lawAt
          0.2
          "multiplying every speed and every scale by one number changes nothing"
          (Draw.zip small (logBetween 0.1 10.0))
          (fun ((office, claims), factor) ->
              let faster =
                  office.Clock.Changes |> Seq.map (fun change -> { change with Speed = factor * change.Speed })

              let scaled =
                  { office with
                      Clock.Changes = frozen (Seq.append [ { From = DateOnly.MinValue; Speed = factor } ] faster)
                      Mixture = MixtureBuilders.scaleExperts factor office.Mixture }

              near 1e-9 "log-likelihood" (logLikelihood office claims) (logLikelihood scaled claims))

      lawAt 0.2 "the clock's kernel has the readable likelihood" (Draw.zip small Draw.seed) (fun ((office, claims), seed) ->
          let model, point = kernelOf office claims seed

          let clock =
              model.Close.Shape.ToClock(model.Close.Book.Timeline, point[model.Problem.Size ..])

          near
              1e-7
              "log-likelihood"
              (logLikelihood { office with Clock = clock } claims)
              (ClockObjective.ofData alone { model with Smoothing = None } point).LogLikelihood)

      slowLaw "the joint gradient matches finite differences" (Draw.zip (book 8.0) Draw.seed) (fun ((office, claims), seed) ->
          let model, point = kernelOf office claims seed
          let objective = ClockObjective.penalised alone model
          gradientIs (objective >> _.Value) point (objective point).Gradient) ]

let private optionsAt (valuation: DateOnly) : NowcastOptions =
    NowcastOptions.create valuation
    |> NowcastOptions.withFit { Fit.defaults Families.Gamma with Components = Components.Between(2, 2); Starts = 1 }

/// The count within ten weeks, with its error.
let private figuresOf (options: NowcastOptions) (claims: Claim[]) : float list =
    let forecast =
        Nowcast.within alone (Nowcast.run alone options (toReported claims)) 70.0

    [ forecast.Expected; forecast.ProcessError; forecast.ParameterError ]

let private ofNowcast: Law list =
    let large = book 15.0

    let daily =
        large |> Draw.filter (fun (office, _) -> office.Calendar.Periods.Grain = Grain.Day)

    [ slowLaw "a nowcast's horizons rise to its total, and its rows and segments sum to it" large (fun (office, claims) ->
          let nowcast =
              Nowcast.run alone (optionsAt office.Calendar.Valuation) (toReported claims)

          let counts =
              [ for days in [ 0.0; 7.0; 31.0; 400.0; infinity ] -> (Nowcast.within alone nowcast days).Expected ]

          let kinds = frozen (nowcast.Rows |> Seq.map (fun row -> int claims[row].Kind))
          Require.equal counts.Head 0.0 "no horizon"
          Require.isAscending (counts |> List.mapi (fun k count -> count + 1e-9 * float k)) "horizons"
          near 1e-6 "rows" (List.last counts) (Seq.sum (Nowcast.perClaim alone nowcast infinity))
          near 1e-9 "segments" counts[2] (Nowcast.byGroup alone nowcast 31.0 kinds |> Seq.sumBy _.Expected))

      slowLaw "a horizon that holds only closed days gives nothing" (Draw.zip daily Draw.seed) (fun ((drawn, _), seed) ->
          let friday = DateOnly(2024, 1, 5)

          let office =
              { drawn with
                  Calendar =
                      { ReportingCalendar.everyDay friday with
                          ClosedWeekdays = frozen [ DayOfWeek.Sunday; DayOfWeek.Saturday ] } }

          let nowcast =
              Nowcast.run alone (optionsAt friday) (toReported (simulate office Periods (fun _ -> 15.0) seed))

          Require.equal (Nowcast.within alone nowcast 2.0).Expected 0.0 "the weekend"
          Require.isGreaterThan (Nowcast.within alone nowcast 3.0).Expected 1.0 "Monday")

      slowLaw
          "moving all dates by whole weeks changes nothing, nor do later reports"
          (Draw.zip daily (Draw.choose (-500, 500)))
          (fun ((office, claims), weeks) ->
              let valuation, move =
                  office.Calendar.Valuation, (fun (date: DateOnly) -> date.AddDays(7 * weeks))

              let later =
                  claims |> Array.map (fun claim -> { claim with Reported = valuation.AddDays 3 })

              let moved =
                  Array.append claims later
                  |> Array.map (fun claim -> { claim with Occurred = move claim.Occurred; Reported = move claim.Reported })

              each (near 1e-9) "figures" (figuresOf (optionsAt valuation) claims) (figuresOf (optionsAt (move valuation)) moved))

      slowLaw "the unit of exposure changes nothing" (Draw.zip large (logBetween 1e-6 1e6)) (fun ((office, claims), unit) ->
          let valuation = office.Calendar.Valuation

          let inUnit (size: float) =
              optionsAt valuation
              |> NowcastOptions.withExposure [ DateOnly(2000, 1, 1), size; valuation.AddDays -20, 1.5 * size ]

          each (near 1e-6) "figures" (figuresOf (inUnit 1.0) claims) (figuresOf (inUnit unit) claims))

      slowLaw "a late start that is found equals one that is given" (Draw.zip daily Draw.seed) (fun ((drawn, _), seed) ->
          let valuation = drawn.Calendar.Valuation
          let office = { drawn with Calendar.ReportedFrom = Some(valuation.AddDays -40) }
          let claims = extractOf office (simulate office 90 (fun _ -> 40.0) seed)

          let found =
              (Nowcast.run alone (optionsAt valuation) (toReported claims)).Calendar.ReportedFrom

          Require.equal found (Some(claims |> Array.map _.Reported |> Array.min)) "the start"

          each
              (near 1e-12)
              "figures"
              (figuresOf (NowcastOptions.withReportedFrom found.Value (optionsAt valuation)) claims)
              (figuresOf (optionsAt valuation) claims)) ]

let all: Law list = ofLikelihood @ ofNowcast
