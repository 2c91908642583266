/// What the calibrated range costs where the chain ladder is right, and what it gains where the factors move with the calendar.
module NonLife.Studies.Triangles

open NonLife.Models.Triangles
open NonLife.Numerics
open NonLife.Statistics

/// How the factors' part above 1 moves from one diagonal to the next, on the log scale.
[<RequireQualifiedAccess>]
type Movement =
    | Drift of step: float
    | Shocks of size: float

/// A square of 10 years under Mack's model, with the factors 1 + 1.5 / 2^age before they are moved.
let square (movement: Movement) (stream: RandomStream) : float[][] =
    let sampler = Sampler stream

    let next (level: float) =
        match movement with
        | Movement.Drift step -> level + step * sampler.Normal()
        | Movement.Shocks size -> size * sampler.Normal()

    let levels = Array.scan (fun level _ -> next level) 0.0 [| 1..20 |]

    Array.init 10 (fun origin ->
        (1000.0 * exp (0.1 * sampler.Normal()), [| 0..8 |])
        ||> Array.scan (fun amount age ->
            let growth = 1.5 * 0.5 ** float age
            amount * (1.0 + growth * exp levels[origin + age]) + 3.0 * growth * sqrt amount * sampler.Normal()))

/// The reserve of a square's upper triangle, and the total ultimate that followed.
let trial (range: Range) (whole: float[][]) : TriangleReserve * float =
    let known =
        Triangle.ofCumulative (whole |> Array.mapi (fun origin row -> string origin, row[.. 9 - origin]))

    TriangleReserve.run alone (TriangleOptions.withRange range TriangleOptions.defaults) known, Array.sumBy Array.last whole

/// Whether the 90% range held the outcome.
let holds (result: TriangleReserve, outcome: float) : bool =
    abs (result.Distribution.Value.Cdf outcome - 0.5) < 0.45

/// The continuous ranked probability score, as twice the mean pinball loss over the 99 percentiles.
let private score (result: TriangleReserve, outcome: float) : float =
    [ 0.01..0.01..0.995 ]
    |> List.averageBy (fun level ->
        let miss = outcome - result.Distribution.Value.Quantile level
        2.0 * max (level * miss) ((level - 1.0) * miss))

let private kinds: (string * Movement) list =
    [ "are fixed, so that the chain ladder is right", Movement.Drift 0.0
      "drift, with their part above 1 moving by 10% a year", Movement.Drift 0.1
      "get a one-off shock of that size on each diagonal, which is read as drift", Movement.Shocks 0.1 ]

let calibratedRange: Study =
    { Name = "calibrated-range"
      Replicates = 2000
      Run =
        fun stream ->
            [ for k, (_, movement) in List.indexed kinds do
                  let whole = square movement (RandomStream.child stream k)
                  let calibrated, mack = trial Range.Calibrated whole, trial Range.Mack whole
                  $"{k} holds", indicator (holds calibrated)
                  $"{k} Mack's holds", indicator (holds mack)
                  $"{k} score", score calibrated
                  $"{k} Mack's score", score mack
                  $"{k} warns", indicator ((fst calibrated).Warnings.Length > 0) ]
      Table =
        fun values ->
            let average (name: string) = Array.average (values name)
            let percent (name: string) = $"%.0f{100.0 * average name}%%"

            table
                [ "The factors"; "90% range holds"; "Mack's"; "CRPS over Mack's"; "Some warning" ]
                [ for k, (name, _) in List.indexed kinds ->
                      let ratio = average $"{k} score" / average $"{k} Mack's score"
                      [ name; percent $"{k} holds"; percent $"{k} Mack's holds"; $"%.2f{ratio}"; percent $"{k} warns" ] ] }
