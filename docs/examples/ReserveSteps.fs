/// Reserves a triangle, and a book claim by claim, in F#.
module NonLife.Examples.ReserveSteps

open System
open NonLife.Models.Mixtures
open NonLife.Models.Triangles
open NonLife.Numerics
open NonLife.Statistics

/// Each row is an origin's name and its cumulative amounts.
let ofTriangle (rows: (string * float[]) list) : float * float =
    let selections =
        Selections.none |> Selections.withLatestPeriods 5 |> Selections.withTail (Tail.Factor 1.02)

    let options = TriangleOptions.defaults |> TriangleOptions.withSelections selections

    let result =
        TriangleReserve.run Execution.allCores options (Triangle.ofCumulative rows)

    result.Reserve, Mack.standardError result.ChainLadder

/// Each claim has its days of accident and report, and then its day of closing if any and what it has paid.
let ofClaims
    (valuation: DateOnly)
    (dates: (DateOnly * DateOnly) list)
    (outcomes: (DateOnly option * float) list)
    : PaymentForecast =
    let claims = ReportedClaims.create dates (DesignMatrix.Of(dates.Length, []))

    let nowcast =
        Nowcast.run Execution.allCores (NowcastOptions.create valuation) claims

    let unreported = UnreportedClaims.ofNowcast Execution.allCores nowcast
    let histories = ClaimHistories.ofClaims claims outcomes
    (ClaimReserve.run Execution.allCores (ClaimReserveOptions.create valuation) unreported histories).Total
