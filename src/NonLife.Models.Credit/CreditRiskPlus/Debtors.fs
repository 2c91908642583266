/// A debtor with several loans defaults on all of them at once.
[<RequireQualifiedAccess>]
module NonLife.Models.Credit.Debtors

open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// Each debtor's first loan.
let private firstLoans (debtors: int[]) (loans: Portfolio) : int[] =
    if debtors.Length <> loans.Losses.Length || Array.min debtors < 0 || Array.max debtors >= debtors.Length then
        Input.fail $"Each of the {loans.Losses.Length} loans needs its debtor's number, from 0 up."

    let firsts = Array.create (Array.max debtors + 1) -1

    for loan in debtors.Length - 1 .. -1 .. 0 do
        firsts[debtors[loan]] <- loan

    if Array.contains -1 firsts then
        Input.fail $"The debtor {System.Array.IndexOf(firsts, -1)} has no loan. Number the debtors without gaps."

    firsts

/// One obligor for each debtor, which are numbered from 0. Losses add up. The loss given default and its standard deviation
/// are averaged by exposure, so that a debtor's recoveries move together. The intensity is averaged by loss, and the weights
/// by expected loss, which keeps each factor's expected loss.
let merge (debtors: ImmutableArray<int>) (exposures: ImmutableArray<float>) (loans: Portfolio) : Portfolio =
    let codes, book = Immutable.view debtors, loans.Book
    let firsts = firstLoans codes loans
    let counts = Contributions.groupSums codes (fun _ -> 1.0)

    if exposures.Length <> codes.Length then
        Input.fail $"Each of the {codes.Length} loans needs an exposure."

    Input.checkRows codes.Length (fun loan ->
        if not (exposures[loan] >= book.Sizes[loan] && exposures[loan] < infinity) then
            Input.fault "Exposure" exposures[loan] "is under the loan's loss, or not finite" ""
        elif book.Intensities[loan] > 1.0 && counts[codes[loan]] > 1.0 then
            Input.fault
                "Intensity"
                book.Intensities[loan]
                "is above 1, so the row is a pool, and cannot be merged with others of its name"
                ". Give the pool a name of its own"
            |> Option.map Input.meaningful
        else
            None)

    // Where all the loans agree, or none has any weight, the first one's value stands as it is.
    let averageBy (weights: float[]) : float[] -> float[] =
        let totals = Contributions.groupSums codes (Array.get weights)

        fun values ->
            Contributions.groupSums codes (fun loan -> weights[loan] * (values[loan] - values[firsts[codes[loan]]]))
            |> Array.mapi (fun debtor shift ->
                max 0.0 (values[firsts[debtor]] + if totals[debtor] > 0.0 then shift / totals[debtor] else 0.0))

    let byExposure (values: float[]) =
        if values.Length = 0 then values else averageBy (Immutable.view exposures) values

    loans.With
        { book with
            Sizes = Contributions.groupSums codes (Array.get book.Sizes)
            Intensities = averageBy book.Sizes book.Intensities
            Shares = Array.map (averageBy (Book.expectedLosses book)) book.Shares
            LgdMeans = byExposure book.LgdMeans
            LgdDeviations = byExposure book.LgdDeviations }

/// Each loan's part of its debtor's contributions, in proportion to its expected loss.
let shareOut (debtors: ImmutableArray<int>) (loans: Portfolio) (ofDebtors: Contributions) : Contributions =
    let codes, expected = Immutable.view debtors, Book.expectedLosses loans.Book

    if (firstLoans codes loans).Length <> ofDebtors.ExpectedLoss.Length then
        Input.fail "The contributions must be those of the merged debtors."

    let totals = Contributions.groupSums codes (Array.get expected)

    ofDebtors
    |> Contributions.map (fun amounts ->
        codes
        |> Array.mapi (fun loan debtor ->
            if totals[debtor] > 0.0 then amounts[debtor] * (expected[loan] / totals[debtor]) else 0.0))
