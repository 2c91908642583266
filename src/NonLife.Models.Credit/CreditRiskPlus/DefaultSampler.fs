namespace NonLife.Models.Credit

open System
open NonLife.Numerics

/// A scenario's working state: the losses of the period, and who has defaulted. Scenarios that come one after another
/// can share the marks, which hold the last scenario in which each obligor defaulted, counted from 1.
[<Sealed>]
type internal Tally(scenario: int, sampler: Sampler, marks: int[]) =
    member _.Scenario: int = scenario
    member _.Sampler: Sampler = sampler
    member _.Defaulted: int[] = marks

    /// By sector, with 1 for the idiosyncratic one.
    member val Factors: float[] = [||] with get, set

    member val Loss: float = 0.0 with get, set

    /// The loss of the tilted rows with every default counted at its mean size, which the likelihood ratio needs.
    member val Tilted: float = 0.0 with get, set

/// Draws one period's defaults given the factors, at a cost that follows their number.
/// A row with many expected defaults is drawn alone. For the rest, each sector draws a count, and then each default's obligor.
[<Sealed>]
type internal DefaultSampler(execution: Execution, book: Book, tiltedSizes: float[], defaultsOnce: bool[]) =
    let isAlone (i: int) =
        book.Intensities[i] > 1.0 || (defaultsOnce.Length > 0 && not defaultsOnce[i])

    let alone = [| 0 .. book.Sizes.Length - 1 |] |> Array.filter isAlone

    let pooled =
        book.Intensities
        |> Array.mapi (fun i intensity -> if isAlone i || book.Sizes[i] = 0.0 then 0.0 else intensity)

    let rates = Book.bySector book pooled

    // Only where an obligor defaults once, or its loss is random, does it matter who it was.
    let isAnonymous = defaultsOnce.Length = 0 && book.LgdDeviations.Length = 0
    let outcomes = if isAnonymous then book.Sizes else Array.init pooled.Length float

    /// The loss on so many defaults of one row.
    let lossOf (sampler: Sampler) (i: int) (count: float) : float =
        if Book.isRandom book i then
            Book.exposure book i * BetaLgd.Sum(sampler, book.LgdMeans[i], book.LgdDeviations[i], count)
        else
            count * book.Sizes[i]

    let tables =
        OrderedParallel.map execution book.Shares.Length (fun k ->
            use scratch = new Scratch()
            let weights, shares = scratch.Take pooled.Length, book.Shares[k]

            for i in 0 .. pooled.Length - 1 do
                weights[i] <- pooled[i] * shares[i]

            AliasTable.create (ReadOnlySpan(weights, 0, pooled.Length)) outcomes)

    member private _.AddPooled(tally: Tally, table: AliasTable, stream: RandomStream, count: int) : unit =
        let sizes, defaulted, scenario = book.Sizes, tally.Defaulted, tally.Scenario + 1
        let mutable all = 0.0
        let mutable firsts = 0.0

        if isAnonymous then
            for draw in 0 .. count - 1 do
                all <- all + AliasTable.pick table (RandomStream.word stream draw)

            tally.Loss <- tally.Loss + all
        else
            for draw in 0 .. count - 1 do
                let i = int (AliasTable.pick table (RandomStream.word stream draw))
                all <- all + sizes[i]

                if defaulted.Length = 0 then
                    firsts <- firsts + lossOf tally.Sampler i 1.0
                elif defaulted[i] <> scenario then
                    defaulted[i] <- scenario
                    firsts <- firsts + lossOf tally.Sampler i 1.0

            tally.Loss <- tally.Loss + firsts

        tally.Tilted <- tally.Tilted + all

    member private _.AddAlone(tally: Tally, i: int) : unit =
        let sampler, factors = tally.Sampler, tally.Factors
        let mutable scale = 0.0

        for k in 0 .. factors.Length - 1 do
            scale <- scale + book.Shares[k][i] * factors[k]

        let count =
            if book.Intensities[i] = infinity then 1.0 else sampler.Poisson(scale * book.Intensities[i])

        tally.Tilted <- tally.Tilted + count * tiltedSizes[i]

        if defaultsOnce.Length = 0 || not defaultsOnce[i] then
            tally.Loss <- tally.Loss + lossOf sampler i count
        elif count > 0.0 && tally.Defaulted[i] <> tally.Scenario + 1 then
            tally.Defaulted[i] <- tally.Scenario + 1
            tally.Loss <- tally.Loss + lossOf sampler i 1.0

    /// Sets each tally's losses to those of one period. All take their draws from one sector's table while it is in the cache.
    member this.Draw(tallies: Tally[]) : unit =
        for tally in tallies do
            tally.Loss <- 0.0
            tally.Tilted <- 0.0

        for k in 0 .. tables.Length - 1 do
            for tally in tallies do
                let mutable left =
                    if tables[k].Count > 0UL then tally.Sampler.Poisson(rates[k] * tally.Factors[k]) else 0.0

                while left > 0.0 do
                    execution.Cancellation.ThrowIfCancellationRequested()
                    this.AddPooled(tally, tables[k], tally.Sampler.Split(), int (min left 1e7))
                    left <- left - 1e7

        for tally in tallies do
            execution.Cancellation.ThrowIfCancellationRequested()

            for i in alone do
                this.AddAlone(tally, i)
