/// Spreads reserves over the calendar periods to come.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Triangles.CashFlows

open NonLife.Statistics

/// What one unit of an origin's latest amount adds in each calendar period. A tail comes in the period after the last age, and a step
/// that is overdue in the next period.
let private pattern (ladder: ChainLadder) (tail: float) (origin: int) : (int * float)[] =
    let triangle = ladder.Triangle

    let steps, developed =
        (1.0, ladder.Steps[origin])
        ||> Array.mapFold (fun amount step -> (step.Period, amount * (step.Factor - 1.0)), amount * step.Factor)

    [| yield! steps
       if tail <> 1.0 then
           triangle.Calendar.Starts[origin] + triangle.Ages, developed * (tail - 1.0) |]
    |> Array.map (fun (period, amount) -> max period triangle.NextPeriod, amount)

let private byPeriod (curve: DiscountCurve) (triangle: Triangle) (payments: (int * float)[]) : CashFlow[] =
    let first = triangle.NextPeriod

    let amounts =
        Array.zeroCreate<float>(Array.fold (fun count (period, _) -> max count (period - first + 1)) 0 payments)

    for period, amount in payments do
        amounts[period - first] <- amounts[period - first] + amount

    amounts
    |> Array.mapi (fun k amount -> curve.CashFlow(triangle.YearsTo(first + k), triangle.YearsTo(first + k + 1), amount))

/// The future diagonals, where each origin develops from this amount: its latest, or under Bornhuetter-Ferguson the one expected.
let ofDevelopment (curve: DiscountCurve) (ladder: ChainLadder) (bases: float[]) : CashFlow[] =
    bases
    |> Array.mapi (fun origin amount ->
        pattern ladder ladder.Tail origin |> Array.map (fun (period, unit) -> period, amount * unit))
    |> Array.concat
    |> byPeriod curve ladder.Triangle

/// Each origin's reserve, spread by what remains of the paid pattern. Falls in that pattern count as 0, since a pattern that nets to
/// nearly nothing would blow the flows up. With nothing left of it, the reserve is paid in the next period.
let ofPaidPattern (curve: DiscountCurve) (paid: ChainLadder) (tail: float) (reserves: float[]) : CashFlow[] =
    let spread (origin: int) (reserve: float) =
        match pattern paid tail origin |> Array.filter (fun (_, share) -> share > 0.0) with
        | [||] -> [| paid.Triangle.NextPeriod, reserve |]
        | shares ->
            let total = Array.sumBy snd shares
            shares |> Array.map (fun (period, share) -> period, reserve * share / total)

    Array.mapi spread reserves |> Array.concat |> byPeriod curve paid.Triangle
