namespace NonLife.Models.Mixtures

open System
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// What a claim paid in one period, and its case reserve at that period's end.
[<Struct>]
type internal Movement = { Period: int; Paid: float; CaseReserve: float }

/// A claim as the life table sees it. Periods are counted back from the valuation date, and its age in one is Reported less that period.
[<Struct>]
type internal BookClaim =
    {
        /// Its place among the reported claims.
        Row: int
        /// The claims that it stands for.
        Weight: float
        /// The place of the first claim with the same covariates.
        Pattern: int
        Reported: int
        /// The first period in which it was watched. That is after its report if the histories begin later.
        Entered: int
        /// The period of its closing, or 0 if it is open.
        Last: int
        IsClosed: bool
        /// All that it has paid, as far as that is known.
        Paid: float
        /// Its case reserve before it was first watched.
        OpeningReserve: float
        /// Its case reserve now.
        CaseReserve: float
        /// Its movements lie from the first place up to the next, in order of time.
        FirstMovement: int
        NextMovement: int
    }

/// The claims that were known on a valuation date, in an order that does not depend on that of the rows.
[<NoComparison; NoEquality>]
type internal ClaimBook =
    {
        Histories: ClaimHistories
        Spacing: Spacing
        Claims: BookClaim[]
        /// Each claim's begin where its valuations do. It may have fewer, and the places that are left over hold no payment.
        Movements: Movement[]
        /// The periods since the first report.
        Length: int
    }

    member book.Periods: PeriodsBack = book.Spacing.Periods
    member book.Design: DesignMatrix = book.Histories.Claims.Design
    member book.HasHistory: bool = book.Histories.Valuations.AsOf.IsSome

    member book.FirstAccident: DateOnly =
        book.Claims |> Array.map (fun claim -> book.Histories.Claims.Occurred[claim.Row]) |> Array.min

    member book.OpenClaims: BookClaim[] =
        book.Claims |> Array.filter (fun claim -> not claim.IsClosed)

    /// All that the claims have paid, where one that has recovered more counts for its size.
    member book.AbsolutePaid: float =
        book.Claims |> Array.sumBy (fun claim -> claim.Weight * abs claim.Paid)

    /// The row by which a message names a claim.
    member book.RowNumber(claim: BookClaim) : int =
        book.Histories.Claims.RowNumbers[claim.Row]

    /// The place of a claim's last valuation up to the book's date.
    member book.LastKnown(claim: BookClaim) : int =
        book.Histories.LastKnown(claim.Row, book.Periods.Valuation)

    /// The closings that were watched.
    member book.Closings: float =
        book.Claims
        |> Array.sumBy (fun claim -> if claim.IsClosed && claim.Entered >= claim.Last then claim.Weight else 0.0)

/// Cuts claims into periods.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module internal ClaimBook =
    /// A century by month.
    [<Literal>]
    let private MostPeriods = 1200

    let private patternsOf (design: DesignMatrix) : int[] =
        let columns = design.Signature()

        let hash (row: int) =
            columns |> Array.fold (fun sum column -> Distinct.mix sum column[row]) 1UL

        let codes, firsts =
            Distinct.number design.Rows hash (fun a b -> columns |> Array.forall (fun column -> column[a] = column[b]))

        Array.map (Array.get firsts) codes

    /// The refits weigh each claim by its place, which must therefore follow from what the claim is.
    let private inOrder
        (execution: Execution)
        (reported: ReportedClaims)
        (movements: Movement[])
        (claims: BookClaim[])
        : BookClaim[] =
        let columns, order = reported.Design.Signature(), Array.init claims.Length id

        let keys =
            claims
            |> Array.map (fun claim ->
                (int64 reported.Reported[claim.Row].DayNumber <<< 32) + int64 reported.Occurred[claim.Row].DayNumber)

        let furtherTraits (claim: BookClaim) : float list =
            [ for column in columns do
                  column[claim.Row]
              for place in claim.FirstMovement .. claim.NextMovement - 1 do
                  float movements[place].Period
                  movements[place].Paid
                  movements[place].CaseReserve ]

        let compareAlike (first: int) (second: int) =
            let a, b = claims[first], claims[second]

            if a.Paid <> b.Paid then a.Paid.CompareTo b.Paid
            elif a.Last <> b.Last then a.Last.CompareTo b.Last
            elif a.IsClosed <> b.IsClosed then a.IsClosed.CompareTo b.IsClosed
            else compare (a.Weight :: furtherTraits a) (b.Weight :: furtherTraits b)

        Array.Sort(keys, order)
        let comparer = Collections.Generic.Comparer<int>.Create compareAlike

        let starts =
            [| for k in 0 .. keys.Length do
                   if k = 0 || k = keys.Length || keys[k] <> keys[k - 1] then
                       k |]

        OrderedParallel.mapRows execution (starts.Length - 1) (fun run ->
            Array.Sort(order, starts[run], starts[run + 1] - starts[run], comparer)
            run)
        |> ignore

        OrderedParallel.mapRows execution order.Length (fun place -> claims[order[place]])

    /// The book on the last day of the spacing's periods. A reopened claim counts as open until its last closing, and a payment after that
    /// moves to the closing.
    let create (execution: Execution) (histories: ClaimHistories) (spacing: Spacing) : ClaimBook =
        let claims, rows, periods = histories.Claims, histories.Valuations, spacing.Periods
        let valuation, patterns = periods.Valuation, patternsOf claims.Design
        let movements = Array.zeroCreate<Movement> rows.Paid.Length

        // What a claim did before the histories begin is known only in total.
        let firstWatched =
            rows.AsOf
            |> Option.fold
                (fun _ dates -> spacing.OfValuation(spacing.EvenFrom |> Option.defaultWith (fun () -> Array.min dates)))
                Int32.MaxValue

        let caseReserve (row: int) =
            match rows.Incurred with
            | Some incurred -> max 0.0 (incurred[row] - rows.Paid[row])
            | None -> 0.0

        let cut (claim: int) : BookClaim =
            let known, reported, first =
                histories.LastKnown(claim, valuation), periods.Of claims.Reported[claim], rows.Firsts[claim]

            let isClosed = rows.Closed[known] <= valuation
            let last = if isClosed then periods.Of rows.Closed[known] else 0
            let entered = if reported > firstWatched then firstWatched - 1 else reported
            let mutable before, opening, next = 0.0, 0.0, first

            for row in rows.Firsts[claim] .. known do
                let period =
                    match rows.AsOf with
                    | Some dates -> min reported (max last (spacing.OfValuation dates[row]))
                    | None -> last

                let reserve = if isClosed && period = last then 0.0 else caseReserve row

                if period > entered then
                    opening <- reserve
                elif next > first && movements[next - 1].Period = period then
                    let earlier = movements[next - 1].Paid

                    movements[next - 1] <- { Period = period; Paid = earlier + (rows.Paid[row] - before); CaseReserve = reserve }
                elif isClosed || rows.AsOf.IsSome then
                    movements[next] <- { Period = period; Paid = rows.Paid[row] - before; CaseReserve = reserve }
                    next <- next + 1

                before <- rows.Paid[row]

            // Without a history, the row of a claim that closes later tells what it came to, and not what it had paid by now.
            let isSeen = isClosed || rows.AsOf.IsSome || rows.Closed[known] = DateOnly.MaxValue

            { Row = claim
              Weight = claims.Weight claim
              Pattern = patterns[claim]
              Reported = reported
              Entered = entered
              Last = last
              IsClosed = isClosed
              Paid = (if isSeen then rows.Paid[known] else 0.0)
              OpeningReserve = opening
              CaseReserve = (if isSeen && not isClosed then caseReserve known else 0.0)
              FirstMovement = first
              NextMovement = next }

        let known =
            [| 0 .. claims.Count - 1 |] |> Array.filter (fun claim -> histories.LastKnown(claim, valuation) >= 0)

        let all =
            OrderedParallel.mapRows execution known.Length (fun k -> cut known[k]) |> inOrder execution claims movements

        if all.Length > 0 && all[0].Reported >= MostPeriods then
            Input.fail
                $"The claim in row {claims.RowNumbers[all[0].Row]} was reported on {claims.Reported[all[0].Row]:O}, which is too long ago. Check the date."

        { Histories = histories
          Spacing = spacing
          Claims = all
          Movements = movements
          Length = (if all.Length = 0 then 0 else all[0].Reported + 1) }

    /// About so many of a large book's claims, each weighted to stand for those left out. Large claims, and those of the rare classes,
    /// are the likelier to be kept.
    let sample (stream: RandomStream) (size: int) (classOf: BookClaim -> int) (book: ClaimBook) : ClaimBook =
        if book.Claims.Length <= size then
            book
        else
            let ofClasses =
                Array.zeroCreate<float>(Array.max (Array.map classOf book.Claims) + 1)

            for claim in book.Claims do
                ofClasses[classOf claim] <- ofClasses[classOf claim] + claim.Weight

            let weight, paid =
                Array.sum ofClasses, book.Claims |> Array.sumBy (fun claim -> claim.Weight * abs claim.Paid)

            let kept (place: int) (claim: BookClaim) =
                let share =
                    1.0 / weight + abs claim.Paid / max 1e-300 paid + 1.0 / (ofClasses[classOf claim] * float ofClasses.Length)

                let probability = min 1.0 (float size / 3.0 * claim.Weight * share)

                if RandomStream.uniform stream place < probability then
                    Some { claim with Weight = claim.Weight / probability }
                else
                    None

            { book with Claims = book.Claims |> Array.mapi kept |> Array.choose id }
