namespace NonLife.Models.Credit

open System
open System.Numerics
open System.Runtime.InteropServices
open FftFlat
open NonLife.Numerics

/// One thread's buffer and transform, for a grid.
[<Sealed>]
type internal Workspace(banded: Banded) =
    let transform = RealFourierTransform banded.Points
    let buffer = Array.zeroCreate<float>(banded.Points + 2)

    /// After Invert, the first Points of these are the probabilities.
    member _.Values: float[] = buffer

    member _.Frequencies: Span<Complex> = MemoryMarshal.Cast<float, Complex>(Span buffer)

    /// Fills the frequencies with the sector's Q(z) = Σ λ_j z^j - μ, at the roots of unity.
    member workspace.LoadExponent(sector: int) : unit =
        let sizes, rates = banded.Bands.Sizes, Book.rates banded.Bands sector
        Array.Clear buffer

        for band in 1 .. sizes.Length - 1 do
            buffer[int sizes[band]] <- rates[band]

        let frequencies = transform.Forward(Span buffer)
        let total = frequencies[0].Real

        for f in 0 .. frequencies.Length - 1 do
            buffer[2 * f] <- min 0.0 (buffer[2 * f] - total)

    member workspace.Invert() : unit =
        // A span cannot be passed to ignore.
        (transform.Inverse workspace.Frequencies).Length |> ignore

/// The generating function G = Π E[exp(Q_k Γ_k)] at the roots of unity. A gamma factor's term is (1 - σ² Q_k)^(-1/σ²).
[<RequireQualifiedAccess>]
module internal Spectrum =
    /// Each sector can only shrink |G|, so a frequency whose log is under this is finished, and adds nothing.
    [<Literal>]
    let private Negligible = -55.0

    [<Literal>]
    let private ChunkSize = 8192

    /// The sectors that have any defaults.
    let activeSectors (banded: Banded) : int[] =
        [| 0 .. banded.Bands.Shares.Length - 1 |]
        |> Array.filter (fun k -> banded.Bands.Shares[k] |> Array.exists (fun rate -> rate > 0.0))

    /// As many workspaces as there are threads and tasks, but within about 300 MB.
    let workspaces (execution: Execution) (tasks: int) (banded: Banded) : Workspace[] =
        OrderedParallel.map execution (max 1 (min (min execution.Threads tasks) (Banding.MostPoints / banded.Points))) (fun _ ->
            Workspace banded)

    /// Adds -log(1 - σ² Q) / σ². The real part of 1 - σ² Q is at least 1, so the principal logarithm is the right one.
    let private addGamma (variance: float) (exponents: Span<Complex>) (logs: Span<Complex>) : unit =
        for f in 0 .. logs.Length - 1 do
            if logs[f].Real > Negligible then
                let x, y = -variance * exponents[f].Real, -variance * exponents[f].Imaginary

                if variance < 1e-30 then
                    logs[f] <- logs[f] + exponents[f]
                else
                    let logModulus = 0.5 * LogSpace.log1p (x * (2.0 + x) + y * y)
                    logs[f] <- logs[f] - Complex(logModulus / variance, atan (y / (1.0 + x)) / variance)

    let private addSector (bands: Book) (sector: int) (exponents: Span<Complex>) (logs: Span<Complex>) : unit =
        match bands.Laws[sector] with
        | None -> addGamma bands.Variances[sector] exponents logs
        | Some law ->
            for f in 0 .. logs.Length - 1 do
                if logs[f].Real > Negligible then
                    logs[f] <- logs[f] + law.Log exponents[f]

    let create (execution: Execution) (banded: Banded) : Complex[] =
        let sectors = activeSectors banded
        let spaces = workspaces execution sectors.Length banded
        let values = Array.zeroCreate<Complex>(banded.Points / 2 + 1)

        let overChunks (work: int -> int -> unit) =
            OrderedParallel.map execution ((values.Length - 1) / ChunkSize + 1) (fun chunk ->
                work (chunk * ChunkSize) (min ChunkSize (values.Length - chunk * ChunkSize)))
            |> ignore

        // Each frequency takes its sectors in order, however many are transformed at once.
        for index, batch in Array.indexed (Array.chunkBySize spaces.Length sectors) do
            execution.Progress.Invoke("Loss distribution", index * spaces.Length, sectors.Length)
            OrderedParallel.map execution batch.Length (fun slot -> spaces[slot].LoadExponent batch[slot]) |> ignore

            overChunks (fun first count ->
                for slot in 0 .. batch.Length - 1 do
                    addSector
                        banded.Bands
                        batch[slot]
                        (spaces[slot].Frequencies.Slice(first, count))
                        (Span(values, first, count)))

        overChunks (fun first count ->
            for f in first .. first + count - 1 do
                values[f] <- if values[f].Real > Negligible then Complex.Exp values[f] else Complex.Zero)

        values

    /// Leaves in the workspace the loss when the sector's factor is size-biased. Its generating function is G times the slope
    /// of the factor's cumulant at Q, which for the gamma is G / (1 - σ² Q).
    let invertBiased (banded: Banded) (spectrum: Complex[]) (sector: int) (workspace: Workspace) : unit =
        workspace.LoadExponent sector
        let variance = banded.Bands.Variances[sector]
        let frequencies = workspace.Frequencies

        match banded.Bands.Laws[sector] with
        | Some law ->
            for f in 0 .. frequencies.Length - 1 do
                frequencies[f] <- if spectrum[f] = Complex.Zero then Complex.Zero else spectrum[f] * law.Slope frequencies[f]
        | None ->
            for f in 0 .. frequencies.Length - 1 do
                let x, y = 1.0 - variance * frequencies[f].Real, variance * frequencies[f].Imaginary
                let scale = 1.0 / (x * x + y * y)
                frequencies[f] <- spectrum[f] * Complex(x * scale, y * scale)

        workspace.Invert()

    let invert (banded: Banded) (spectrum: Complex[]) : float[] =
        let workspace = Workspace banded
        MemoryExtensions.CopyTo(spectrum, workspace.Frequencies)
        workspace.Invert()
        workspace.Values[.. banded.Points - 1]
