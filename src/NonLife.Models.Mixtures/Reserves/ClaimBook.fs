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
        Movements: Movement[]
        /// The periods since the first report.
        Length: int
    }

    member book.Periods: PeriodsBack = book.Spacing.Periods
    member book.Design: DesignMatrix = book.Histories.Claims.Design
    member book.HasHistory: bool = book.Histories.Valuations.AsOf.IsSome

    member book.FirstAccident: DateOnly =
        book.Claims |> Array.map (fun claim -> book.Histories.Claims.Occurred[claim.Row]) |> Array.min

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
    let private inOrder (histories: ClaimHistories) (valuation: DateOnly) : int[] =
        let claims, rows, columns =
            histories.Claims, histories.Valuations, histories.Claims.Design.Signature()

        let known =
            [| 0 .. claims.Count - 1 |] |> Array.filter (fun claim -> histories.LastKnown(claim, valuation) >= 0)

        let keys =
            known
            |> Array.map (fun claim -> (int64 claims.Reported[claim].DayNumber <<< 32) + int64 claims.Occurred[claim].DayNumber)

        let traits (claim: int) : float[] =
            let last = histories.LastKnown(claim, valuation)

            [| float (min rows.Closed[last].DayNumber (valuation.DayNumber + 1))
               histories.PaidBy(claim, valuation)
               claims.Weight claim
               for column in columns do
                   column[claim]
               if rows.AsOf.IsSome then
                   yield! rows.Paid[rows.Firsts[claim] .. last] |]

        Array.Sort(keys, known)
        let mutable first = 0

        for next in 1 .. known.Length do
            if next = known.Length || keys[next] <> keys[first] then
                if next - first > 1 then
                    let alike = Array.sub known first (next - first)

                    let comparer =
                        Collections.Generic.Comparer<float[]>.Create(fun a b ->
                            MemoryExtensions.SequenceCompareTo(ReadOnlySpan a, ReadOnlySpan b))

                    Array.Sort(Array.map traits alike, alike, comparer)
                    alike.CopyTo(known, first)

                first <- next

        known

    /// The book on the last day of the spacing's periods. A reopened claim counts as open until its last closing, and a payment after that
    /// moves to the closing.
    let create (histories: ClaimHistories) (spacing: Spacing) : ClaimBook =
        let claims, rows, periods = histories.Claims, histories.Valuations, spacing.Periods
        let valuation, patterns = periods.Valuation, patternsOf claims.Design
        let movements = GC.AllocateUninitializedArray<Movement> rows.Paid.Length
        let count = ref 0

        // What a claim did before the histories begin is known only in total.
        let firstWatched =
            rows.AsOf |> Option.fold (fun _ dates -> spacing.OfValuation(Array.min dates)) Int32.MaxValue

        let caseReserve (row: int) =
            match rows.Incurred with
            | Some incurred -> max 0.0 (incurred[row] - rows.Paid[row])
            | None -> 0.0

        let cut (claim: int) : BookClaim =
            let known, reported, first =
                histories.LastKnown(claim, valuation), periods.Of claims.Reported[claim], count.Value

            let isClosed = rows.Closed[known] <= valuation
            let last = if isClosed then periods.Of rows.Closed[known] else 0
            let entered = if reported > firstWatched then firstWatched - 1 else reported
            let mutable before, opening = 0.0, 0.0

            for row in rows.Firsts[claim] .. known do
                let period =
                    match rows.AsOf with
                    | Some dates -> min reported (max last (spacing.OfValuation dates[row]))
                    | None -> last

                let reserve = if isClosed && period = last then 0.0 else caseReserve row

                if period > entered then
                    opening <- reserve
                elif count.Value > first && movements[count.Value - 1].Period = period then
                    let earlier = movements[count.Value - 1].Paid

                    movements[count.Value - 1] <-
                        { Period = period; Paid = earlier + (rows.Paid[row] - before); CaseReserve = reserve }
                elif isClosed || rows.AsOf.IsSome then
                    movements[count.Value] <- { Period = period; Paid = rows.Paid[row] - before; CaseReserve = reserve }
                    count.Value <- count.Value + 1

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
              NextMovement = count.Value }

        let all = Array.map cut (inOrder histories valuation)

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
