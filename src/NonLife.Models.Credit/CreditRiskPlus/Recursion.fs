/// The loss distribution by the stable recursion of Giese and of Haaf, Reiss and Schoenmakers. All its terms are
/// positive, so it is an independent check of the transform. Its cost grows as the square of its length.
[<RequireQualifiedAccess>]
module NonLife.Models.Credit.Recursion

open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// The most probabilities that are computed.
[<Literal>]
let MostPoints = 262_144

/// log P(L = 0). It stays finite where the probability underflows.
let logZeroProbability (banded: Banded) : float =
    Book.cumulant banded.Bands (Book.bySector banded.Bands banded.Bands.Intensities |> Array.map (~-))

/// The coefficients b_j of z G'(z) / G(z) that one sector adds.
let private coefficients (execution: Execution) (count: int) (bands: Book) (sector: int) : float[] =
    let variance, rates = bands.Variances[sector], Book.rates bands sector
    let divisor = 1.0 + variance * Array.sum rates
    let terms = Array.zeroCreate<float> count
    let longest = min (count - 1) (int (Array.last bands.Sizes))
    let reversed = Array.zeroCreate<float>(longest + 1)

    for size, rate in Array.zip bands.Sizes rates do
        if int size <= longest then
            reversed[longest - int size] <- rate

    for j in 1 .. count - 1 do
        execution.Cancellation.ThrowIfCancellationRequested()
        let span = if variance > 0.0 then min (j - 1) longest else 0
        let own = if j <= longest then float j * reversed[longest - j] else 0.0
        terms[j] <- (own + variance * Simd.dot reversed (longest - span) terms (j - span) span) / divisor

    terms

/// The chances of the first so many numbers of units, from 0.
let probabilities (execution: Execution) (count: int) (banded: Banded) : ImmutableArray<float> =
    Book.requireGamma "Check" "The recursion" banded.Bands

    if count < 1 || count > MostPoints then
        Input.failSetting
            "Check"
            $"The recursion gives from 1 to {Input.rough (float MostPoints)} points, but {Input.rough (float count)} are needed. Take a larger unit."

    let reversed =
        OrderedParallel.sum execution banded.Bands.Shares.Length (coefficients execution count banded.Bands)
        |> Array.rev

    // P(0) may underflow, so the recursion starts from 1 and carries the log of its scale.
    let scaled = Array.zeroCreate<float> count
    let mutable logScale = logZeroProbability banded
    scaled[0] <- 1.0

    for n in 1 .. count - 1 do
        execution.Cancellation.ThrowIfCancellationRequested()
        scaled[n] <- Simd.dot scaled 0 reversed (count - 1 - n) n / float n

        if scaled[n] > 1e100 then
            let divisor = scaled[n]
            logScale <- logScale + log divisor

            for l in 0..n do
                scaled[l] <- scaled[l] / divisor

    let scale = exp logScale
    scaled |> Array.map (fun value -> value * scale) |> Immutable.freeze
