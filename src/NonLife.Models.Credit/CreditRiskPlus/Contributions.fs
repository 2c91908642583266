namespace NonLife.Models.Credit

open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// The contributions to the measures of one level.
[<NoComparison>]
type TailContributions =
    {
        /// α.
        Level: float
        /// E[L_i | L = v]. It is 0 for a loss above v, and jumps about on a small book.
        ValueAtRisk: ImmutableArray<float>
        /// The mean of L_i over the worst 1 - α of outcomes.
        ExpectedShortfall: ImmutableArray<float>
    }

/// Euler contributions, of each obligor or each group. Each list adds up to its measure.
[<NoComparison>]
type Contributions =
    {
        /// E[L_i].
        ExpectedLoss: ImmutableArray<float>
        /// cov(L_i, L) over the standard deviation of L.
        StandardDeviation: ImmutableArray<float>
        /// One for each level.
        Levels: ImmutableArray<TailContributions>
    }

/// Allocates a portfolio's risk exactly.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Contributions =
    [<Literal>]
    let private ChunkSize = 16384

    /// They take 240 MB.
    [<Literal>]
    let private MostMultipliers = 30_000_000

    /// For each level, and for the value at risk and then the shortfall, what a band contributes for each unit of expected loss,
    /// given the law of the loss when the sector's factor is size-biased.
    let private multipliers (distribution: LossDistribution) (levels: (float * int)[]) (biased: float[]) : float[][] =
        let lattice, sizes = distribution.Lattice, distribution.Banded.Bands.Sizes

        let cumulative =
            Summation.running biased[.. levels |> Array.map snd |> Array.fold max 0]

        levels
        |> Array.collect (fun (level, v) ->
            let atValue =
                sizes
                |> Array.map (fun size -> if int size > v then 0.0 else max 0.0 biased[v - int size] / lattice.Probabilities[v])

            let beyond (size: float) =
                if int size > v then 1.0 else 1.0 - cumulative[v - int size]

            let excess = lattice.Cumulative[v] - level
            [| atValue; Array.map2 (fun size share -> (beyond size + share * excess) / (1.0 - level)) sizes atValue |])

    let private sectorMultipliers
        (execution: Execution)
        (distribution: LossDistribution)
        (levels: (float * int)[])
        (sectors: int[])
        : float[][][] =
        let banded = distribution.Banded
        let spaces = Spectrum.workspaces execution sectors.Length banded

        let ofSector (workspace: Workspace) (sector: int) =
            if banded.Bands.Variances[sector] = 0.0 then
                multipliers distribution levels (Immutable.view distribution.Lattice.Probabilities)
            else
                Spectrum.invertBiased banded distribution.Spectrum sector workspace
                multipliers distribution levels workspace.Values

        Array.chunkBySize spaces.Length sectors
        |> Array.mapi (fun index batch ->
            execution.Progress.Invoke("Contributions", index * spaces.Length, sectors.Length)
            OrderedParallel.map execution batch.Length (fun slot -> ofSector spaces[slot] batch[slot]))
        |> Array.concat

    /// Adds one sector's part for some rows, to each result from its multipliers.
    let private addSector
        (shares: float[])
        (expected: float[])
        (bandOf: int[])
        (tables: float[][])
        (results: float[][])
        (first: int)
        (last: int)
        : unit =
        for i in first..last do
            if shares[i] > 0.0 then
                let amount, band = shares[i] * expected[i], bandOf[i]

                for r in 0 .. results.Length - 1 do
                    results[r][i] <- results[r][i] + amount * tables[r][band]

    /// Each obligor's contributions, at each level.
    let ofObligors (execution: Execution) (levels: seq<float>) (distribution: LossDistribution) : Contributions =
        let banded = distribution.Banded

        let book, bands, sectors =
            banded.Original.Book, banded.Bands, Spectrum.activeSectors banded

        let indexed =
            [| for level in levels -> level, Lattice.quantileIndex distribution.Lattice level |]

        let sectorLosses = Book.bySector bands (Book.expectedLosses bands)

        let byDeviation (k: int) =
            bands.Sizes
            |> Array.map (fun size -> banded.Unit * (size + bands.Variances[k] * sectorLosses[k]) / banded.StandardDeviation)

        let expected = Book.expectedLosses book

        let ofFixed =
            if banded.Original.Buckets.Length = 0 then
                expected
            else
                expected |> Array.mapi (fun row loss -> if Book.isRandom book row then 0.0 else loss)

        let results =
            Array.init (1 + 2 * indexed.Length) (fun _ -> Array.zeroCreate<float> expected.Length)

        // Random losses fill every band, so the tables of all the sectors may not fit in memory at once.
        for batch in Array.chunkBySize (max 1 (MostMultipliers / results.Length / bands.Sizes.Length)) sectors do
            let tables =
                Array.map2
                    (fun k tails -> k, Array.append [| byDeviation k |] tails)
                    batch
                    (sectorMultipliers execution distribution indexed batch)

            OrderedParallel.mapRuns execution ChunkSize expected.Length (fun first next ->
                for k, table in tables do
                    addSector book.Shares[k] ofFixed banded.BandOf table results first (next - 1))
            |> ignore

            LgdBuckets.addContributions execution banded.Unit book banded.Original.Buckets tables results

        let ofLevel (index: int) (level: float, _) : TailContributions =
            { Level = level
              ValueAtRisk = Immutable.freeze results[1 + 2 * index]
              ExpectedShortfall = Immutable.freeze results[2 + 2 * index] }

        { ExpectedLoss = Immutable.freeze expected
          StandardDeviation = Immutable.freeze results[0]
          Levels = Immutable.freeze (Array.mapi ofLevel indexed) }

    /// Each list, changed by the function.
    let internal map (change: ImmutableArray<float> -> float[]) (contributions: Contributions) : Contributions =
        let changed = change >> Immutable.freeze

        let ofLevel (tail: TailContributions) =
            { tail with
                ValueAtRisk = changed tail.ValueAtRisk
                ExpectedShortfall = changed tail.ExpectedShortfall }

        { ExpectedLoss = changed contributions.ExpectedLoss
          StandardDeviation = changed contributions.StandardDeviation
          Levels = Immutable.freeze (Array.map ofLevel (Immutable.view contributions.Levels)) }

    /// For each group, the sum over its rows.
    let internal groupSums (groups: int[]) (ofRow: int -> float) : float[] =
        let totals = Array.zeroCreate<float>(Array.max groups + 1)
        groups |> Array.iteri (fun row group -> totals[group] <- totals[group] + ofRow row)
        totals

    /// The sums over each group. Groups are numbered from 0.
    let byGroup (groups: ImmutableArray<int>) (contributions: Contributions) : Contributions =
        let codes = Immutable.view groups

        if codes.Length <> contributions.ExpectedLoss.Length || Array.min codes < 0 then
            Input.fail $"Each of the {contributions.ExpectedLoss.Length} obligors needs a group number, from 0 up."

        contributions |> map (fun amounts -> groupSums codes (fun row -> amounts[row]))
