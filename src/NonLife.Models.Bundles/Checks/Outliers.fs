/// Finds counts that the rest of a panel all but rules out.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Bundles.Outliers

open NonLife.Numerics
open NonLife.Statistics

/// A sound panel has a count this rare in one case of 10,000.
[<Literal>]
let private Rare = 1e-4

/// At most this many of the largest suspects are tried.
[<Literal>]
let private MostSuspects = 20

/// The outlying rows, from the largest count down. One wild count can stretch the margin until it looks likely, so suspects
/// are judged by a margin that is fitted without them. A policy that has such counts in other periods too is a bad risk,
/// and no outlier, unless they are beyond all reason.
let find (execution: Execution) (margin: Margin) (data: RiskData) (policies: int[]) : int[] =
    let counts = Immutable.view data.Response.Values
    let rows, total = Array.init counts.Length id, Array.sum counts

    /// How many rows of the panel would be expected to lie as far up as this one.
    let expectedUnder (fitted: Margin) : int -> float =
        let distribution = Margin.ofRows fitted data.Predictors
        fun row -> float counts.Length * exp ((distribution row).LogSurvival(counts[row] - 1.0))

    let expected = expectedUnder margin

    let suspects =
        rows
        |> Array.filter (fun row -> counts[row] >= 5.0 && (counts[row] > 0.05 * total || expected row < 100.0 * Rare))
        |> Array.sortByDescending (Array.get counts)
        |> Array.truncate MostSuspects

    let standsOut (row: int) =
        rows |> Array.forall (fun other -> other = row || policies[other] <> policies[row] || 3.0 * counts[other] < counts[row])

    if suspects.Length = 0 then
        [||]
    else
        let rest = data.Select(rows |> Array.filter (fun row -> not (Array.contains row suspects)))

        let withoutSuspects =
            Regression.attempt "" (fun () -> (Regression.fit execution margin.Family rest.Predictors rest.Response).Margin)
            |> Result.map expectedUnder
            |> Result.defaultValue expected

        suspects |> Array.filter (fun row -> withoutSuspects row < (if standsOut row then Rare else Rare * Rare * Rare))
