/// The laws of transition matrices that are estimated from rating histories.
module internal NonLife.Laws.MigrationLaws

open System
open MathNet.Numerics.LinearAlgebra
open NonLife.Models.Credit
open NonLife.Numerics
open NonLife.Laws.CreditDraws

let private until: DateOnly = start.AddDays 1500

let private action (obligor: int) (day: int) (state: int option) : RatingAction =
    { RatedObligor = obligor
      ActionDate = start.AddDays day
      NewState = Option.toNullable state }

/// Raw histories of three ratings: rows that share a day, ratings after defaults and withdrawals, and rows after the end.
let private histories: Draw<RatingAction list> =
    let day = Draw.oneof [ Draw.choose (0, 1600); Draw.elements [ 39; 404; 769; 1500 ] ]

    Draw.map3 action (Draw.choose (1, 6)) day (Draw.elements [ Some 0; Some 1; Some 2; Some 3; None ])
    |> Draw.listOf
    |> Draw.map (fun rows -> action 0 0 (Some 0) :: rows)

let private estimates (actions: seq<RatingAction>) : MigrationEstimate list =
    let history =
        RatingHistory.create (frozen [ "A"; "B"; "C"; "D" ]) until (frozen actions)

    [ Migration.byCohorts 0.95 history; Migration.byDurations alone 0.95 history ]

let private figures (actions: seq<RatingAction>) : seq<float> =
    estimates actions
    |> Seq.collect (fun estimate -> Seq.append (flat estimate.Counts) (flat estimate.Transitions.Rows))

/// So many obligors that move by these yearly rates until they default or the history ends. Each year a twentieth are withdrawn.
let simulated (stream: RandomStream) (rates: float[][]) (obligors: int) : MigrationEstimate list =
    [ for obligor in 0 .. obligors - 1 do
          let sampler = Sampler(RandomStream.child stream obligor)
          let mutable state, day = Some(obligor % 3), 30.0 * sampler.Uniform()

          while day <= 1500.0 do
              action obligor (int day) state

              match state with
              | Some rating when rating < 3 ->
                  let ways = Array.append (Array.map (max 0.0) rates[rating]) [| 0.05 |]
                  day <- day - 365.25 * log (sampler.Uniform()) / Array.sum ways
                  state <- Some(sampler.Pick ways) |> Option.filter (fun next -> next <= 3)
              | _ -> day <- infinity ]
    |> estimates

/// The generator of three ratings and default, from each rating's three rates to the others.
let generatorOf (rates: float[][]) : float[][] =
    [| yield! rates |> Array.mapi (fun rating others -> Array.insertAt rating -(Array.sum others) others)
       Array.zeroCreate 4 |]

let oneYear (generator: float[][]) : float[] =
    (MatrixFunctions.exp (Matrix<float>.Build.DenseOfRowArrays generator)).ToRowMajorArray()

let all: Law list =
    [ law
          "the rows of an estimated matrix are distributions within their intervals, and default is absorbing"
          histories
          (fun actions ->
              for estimate in estimates actions do
                  let rows = estimate.Transitions.Rows
                  each (absolute 1e-11) "sum" (Seq.replicate 4 1.0) (Seq.map Seq.sum rows)
                  absolute 0.0 "default" 1.0 (Seq.last (flat rows))

                  for lower, entry, upper in Seq.zip3 (flat estimate.LowerEnds) (flat rows) (flat estimate.UpperEnds) do
                      Require.isAscending [ 0.0; lower; entry + 1e-12; upper + 2e-12; 1.0 + 2e-12 ] "interval")

      law "a repeated rating changes no estimate" histories (fun actions ->
          let nextDay (row: RatingAction) =
              { row with ActionDate = row.ActionDate.AddDays 1 }

          // A day's rows come again on the next day, unless that has rows of its own.
          let repeated =
              List.map nextDay actions
              |> List.filter (fun row ->
                  not (
                      actions
                      |> List.exists (fun other -> other.RatedObligor = row.RatedObligor && other.ActionDate = row.ActionDate)
                  ))

          each (absolute 0.0) "figure" (figures actions) (figures (actions @ repeated)))

      law
          "the order of a history's rows matters only within an obligor's day"
          (histories
           |> Draw.bind (fun actions ->
               Draw.zip
                   (Draw.constant actions)
                   (Draw.shuffle (List.groupBy (fun row -> row.RatedObligor, row.ActionDate) actions))))
          (fun (actions, days) -> each (absolute 0.0) "figure" (figures actions) (figures (Seq.collect snd days)))

      slowLaw
          "cohorts and durations both recover a simulated chain"
          (Draw.zip Draw.seed (Draw.arrayOfLength 3 (Draw.arrayOfLength 3 (logBetween 0.005 0.2))))
          (fun (seed, rates) ->
              let generator = generatorOf rates

              for estimate in simulated (RandomStream.create seed) generator 12_000 do
                  // Each rating has at least the 3,600 obligors that start in it and stay a year.
                  for truth, entry in Seq.zip (oneYear generator) (flat estimate.Transitions.Rows) do
                      absolute
                          (5.0 * sqrt (truth * (1.0 - truth) / 3600.0) + 0.03 * min truth (1.0 - truth) + 1e-12)
                          "entry"
                          truth
                          entry) ]
