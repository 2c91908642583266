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

/// The outlying rows, from the largest count down. A policy that has such counts in other periods too may well be a bad risk,
/// and is judged by the margin that has learnt from it.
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
        rows
        |> Array.forall (fun other -> other = row || policies[other] <> policies[row] || 3.0 * counts[other] < counts[row])

    /// The margin that is fitted without some rows, and what that adds to the log-likelihood of the others.
    let without (some: int[]) : Margin * float =
        let rest =
            data.Select(rows |> Array.filter (fun row -> not (Array.contains row some)))

        match Regression.attempt "" (fun () -> Regression.fit execution margin.Family rest.Predictors rest.Response) with
        | Ok fit -> fit.Margin, fit.LogLikelihood - Margin.logLikelihood margin rest.Predictors rest.Response.Values
        | Error _ -> margin, 0.0

    // One wild count can stretch the margin until it looks likely, so suspects are first judged by a margin that has not seen them.
    let rare =
        if suspects.Length = 0 then
            [||]
        else
            let unseen = expectedUnder (fst (without suspects))
            suspects |> Array.filter (fun row -> (if standsOut row then unseen row else expected row) < Rare)

    // In a small panel that margin is too sure of its thin tail. The likelihood ratio of keeping the rows allows for its error.
    if rare.Length = 0 then
        [||]
    else
        let stretch = snd (without rare) / float rare.Length
        rare |> Array.filter (fun row -> expected row * exp -stretch < Rare)
