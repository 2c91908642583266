namespace NonLife.Statistics

open System.Collections.Immutable
open NonLife.Numerics

/// What some policies claimed, beside what a tariff expects of them.
[<Struct>]
type internal CellExperience =
    {
        Policies: int
        Exposure: float
        Claims: float
        /// 0 under Tweedie, which expects no count.
        ExpectedClaims: float
        Actual: float
        Expected: float
        /// The policy with the largest amount, and that amount.
        LargestRow: int
        Largest: float
    }

/// Policies with a tariff's rates for each unit of exposure. Under Tweedie there are no frequencies.
[<Sealed>]
type internal RatedBook(experience: ClaimsExperience, claimRates: ImmutableArray<float>, premiumRates: ImmutableArray<float>) =
    let frequencies, rates = Immutable.view claimRates, Immutable.view premiumRates

    let exposures, claims, amounts =
        Immutable.view experience.Exposures, Immutable.view experience.Claims, Immutable.view experience.Amounts

    /// Σ (actual - expected)² / Σ expected. Pooled over the book, it serves a group that has had no large claim too.
    let varianceRatio (actuals: float[]) (perUnit: float[]) =
        let mutable squares = 0.0

        for row in 0 .. perUnit.Length - 1 do
            squares <- squares + pown (actuals[row] - exposures[row] * perUnit[row]) 2

        squares / Simd.inner perUnit exposures

    let byCell (cells: int[]) (count: int) : CellExperience[] =
        let totals = Array.zeroCreate<CellExperience> count

        for row in 0 .. cells.Length - 1 do
            if cells[row] >= 0 then
                let sofar = totals[cells[row]]

                totals[cells[row]] <-
                    { Policies = sofar.Policies + 1
                      Exposure = sofar.Exposure + exposures[row]
                      Claims = sofar.Claims + claims[row]
                      ExpectedClaims =
                        sofar.ExpectedClaims + (if frequencies.Length = 0 then 0.0 else exposures[row] * frequencies[row])
                      Actual = sofar.Actual + amounts[row]
                      Expected = sofar.Expected + exposures[row] * rates[row]
                      LargestRow = if amounts[row] > sofar.Largest then row else sofar.LargestRow
                      Largest = max amounts[row] sofar.Largest }

        totals

    static member Sum(cells: seq<CellExperience>) : CellExperience =
        cells
        |> Seq.reduce (fun left right ->
            { (if right.Largest > left.Largest then right else left) with
                Policies = left.Policies + right.Policies
                Exposure = left.Exposure + right.Exposure
                Claims = left.Claims + right.Claims
                ExpectedClaims = left.ExpectedClaims + right.ExpectedClaims
                Actual = left.Actual + right.Actual
                Expected = left.Expected + right.Expected })

    member _.Experience: ClaimsExperience = experience
    member _.Frequencies: ImmutableArray<float> = claimRates
    member _.Rates: ImmutableArray<float> = premiumRates

    /// The variance of a group's amount, for each unit of its premium.
    member val AmountVariance: float = varianceRatio amounts rates

    /// The variance of a group's count, for each claim that it is expected to have.
    member val CountVariance: float = varianceRatio claims frequencies

    /// The totals of each of so many cells, from each policy's cell. One whose cell is -1 is in none.
    member _.ByCell(cells: int[], count: int) : CellExperience[] = byCell cells count

    member val Total: CellExperience = (byCell (Array.zeroCreate experience.Count) 1)[0]

    /// What the premiums must be multiplied by to add up to the amounts.
    member book.Balance: float = book.Total.Actual / book.Total.Expected
