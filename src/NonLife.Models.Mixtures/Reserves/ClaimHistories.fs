namespace NonLife.Models.Mixtures

open System
open NonLife
open NonLife.Statistics

/// What was known of one claim on one date.
[<RequireQualifiedAccess>]
type ClaimValuation =
    {
        /// The claim's place among the reported claims, counted from 0.
        Claim: int
        /// The date.
        AsOf: DateOnly
        /// The day on which it closed, or None while it is open.
        Closed: DateOnly option
        /// The payments so far.
        Paid: float
        /// Those and the case reserve. It is given in every valuation, or in none.
        Incurred: float option
    }

/// The valuations of all the claims, claim by claim and in order of date.
[<NoComparison; NoEquality>]
type internal Valuations =
    {
        /// Where each claim's begin, and then their count.
        Firsts: int[]
        /// None if each claim has one row, which has no date of its own.
        AsOf: DateOnly[] option
        /// The greatest date for a claim that is open.
        Closed: DateOnly[]
        Paid: float[]
        Incurred: float[] option
    }

/// Claims with their closings and payments. The functions of the module ClaimHistories make them.
[<Sealed>]
type ClaimHistories internal (claims: ReportedClaims, valuations: Valuations) =
    /// The claims.
    member _.Claims: ReportedClaims = claims

    member internal _.Valuations: Valuations = valuations

    /// The place of a claim's last valuation up to a date, or -1 if the claim was not known by then.
    member internal _.LastKnown(claim: int, date: DateOnly) : int =
        let first = valuations.Firsts[claim]
        let mutable last = valuations.Firsts[claim + 1] - 1

        match valuations.AsOf with
        | Some dates ->
            while last >= first && dates[last] > date do
                last <- last - 1
        | None -> ()

        if last >= first && claims.Reported[claim] <= date then last else -1

    /// What one claim is known to have paid by a date. Without a history, that is its whole amount once it has closed.
    member internal histories.PaidBy(claim: int, date: DateOnly) : float =
        match histories.LastKnown(claim, date) with
        | last when last >= 0 && (valuations.AsOf.IsSome || valuations.Closed[last] <= date) -> valuations.Paid[last]
        | _ -> 0.0

    /// What the claims that pass the test paid after one date, and up to another.
    member internal histories.PaidBetween(earlier: DateOnly, later: DateOnly, test: int -> bool) : float =
        let mutable total = 0.0

        for claim in 0 .. claims.Count - 1 do
            if test claim then
                total <- total + claims.Weight claim * (histories.PaidBy(claim, later) - histories.PaidBy(claim, earlier))

        total

    /// For a valuation at an earlier date. Without a history, nothing tells what the open claims had paid by then.
    member internal histories.InRetrospect() : ClaimHistories =
        match valuations.AsOf with
        | Some _ -> histories
        | None ->
            let paid =
                Array.map2
                    (fun closed amount -> if closed = DateOnly.MaxValue then 0.0 else amount)
                    valuations.Closed
                    valuations.Paid

            ClaimHistories(claims, { valuations with Paid = paid; Incurred = None })

/// Makes the claims that a reserve is predicted from.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module ClaimHistories =
    /// Each row's claim, and the rows' columns in any order. A fault names its row.
    let internal ofRows (claims: ReportedClaims) (claimOf: int[]) (rows: Valuations) : ClaimHistories =
        let isAmount (amount: float) = abs amount < 1e100
        Input.checkEach "Paid" isAmount "is not a finite amount under 1e100" rows.Paid
        Option.iter (Input.checkEach "Incurred" isAmount "is not a finite amount under 1e100") rows.Incurred

        Input.checkRows claimOf.Length (fun row ->
            if claimOf[row] < 0 || claimOf[row] >= claims.Count then
                Input.fault "Claim" (float claimOf[row]) "is no claim's place" ""
            elif rows.Closed[row] < claims.Reported[claimOf[row]] then
                Input.faultIn "Closed" "is before the report" $" on {claims.Reported[claimOf[row]]:O}. Correct the dates"
            elif rows.AsOf.IsSome && rows.AsOf.Value[row] < claims.Reported[claimOf[row]] then
                Input.faultIn "AsOf" "is before the report" $" on {claims.Reported[claimOf[row]]:O}. Correct the dates"
            else
                None)

        let firsts = Array.zeroCreate<int>(claims.Count + 1)
        claimOf |> Array.iter (fun claim -> firsts[claim + 1] <- firsts[claim + 1] + 1)

        for claim in 1 .. claims.Count do
            firsts[claim] <- firsts[claim] + firsts[claim - 1]

        let dayOf (row: int) =
            match rows.AsOf with
            | Some dates -> dates[row].DayNumber
            | None -> 0

        let follows (row: int) =
            claimOf[row - 1] < claimOf[row] || (claimOf[row - 1] = claimOf[row] && dayOf (row - 1) < dayOf row)

        let mutable ordered = 1

        while ordered < claimOf.Length && follows ordered do
            ordered <- ordered + 1

        // Most extracts are in order already, and a copy of a large one is costly.
        if ordered >= claimOf.Length then
            ClaimHistories(claims, { rows with Firsts = firsts })
        else
            let keys, order =
                claimOf |> Array.mapi (fun row claim -> (int64 claim <<< 32) + int64 (dayOf row)), Array.init claimOf.Length id

            Array.Sort(keys, order)

            for place in 1 .. keys.Length - 1 do
                if keys[place] = keys[place - 1] then
                    Input.failRow (max order[place] order[place - 1]) "AsOf" "comes twice for its claim"

            let inOrder (values: 'T[]) =
                order |> Array.map (fun row -> values[row])

            ClaimHistories(
                claims,
                { Firsts = firsts
                  AsOf = Option.map inOrder rows.AsOf
                  Closed = inOrder rows.Closed
                  Paid = inOrder rows.Paid
                  Incurred = Option.map inOrder rows.Incurred }
            )

    /// For each claim, the day on which it closed or None, and what it has paid. A closed claim's amount is taken as paid at its closing.
    let ofClaims (claims: ReportedClaims) (outcomes: seq<DateOnly option * float>) : ClaimHistories =
        let closed, paid = Array.unzip (Array.ofSeq outcomes)

        if paid.Length <> claims.Count then
            Input.fail $"There are {claims.Count} claims, but {paid.Length} outcomes."

        { Firsts = [||]
          AsOf = None
          Closed = closed |> Array.map (Option.defaultValue DateOnly.MaxValue)
          Paid = paid
          Incurred = None }
        |> ofRows claims (Array.init paid.Length id)

    /// From any number of valuations of each claim, in any order. Between two of them a claim stays as it was.
    let ofValuations (claims: ReportedClaims) (valuations: seq<ClaimValuation>) : ClaimHistories =
        let all = Array.ofSeq valuations
        let incurred = all |> Array.choose _.Incurred

        if incurred.Length > 0 && incurred.Length < all.Length then
            Input.failRow (all |> Array.findIndex _.Incurred.IsNone) "Incurred" "is missing, though other valuations have it"

        { Firsts = [||]
          AsOf = Some(all |> Array.map _.AsOf)
          Closed = all |> Array.map (fun own -> defaultArg own.Closed DateOnly.MaxValue)
          Paid = all |> Array.map _.Paid
          Incurred = (if incurred.Length > 0 then Some incurred else None) }
        |> ofRows claims (all |> Array.map _.Claim)
