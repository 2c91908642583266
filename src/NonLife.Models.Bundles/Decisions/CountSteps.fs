namespace NonLife.Models.Bundles

open System
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// The next period's distribution function of a count at 0, 1, 2 and so on, in borrowed buffers that are longer than it.
[<Struct; NoComparison; NoEquality>]
type internal CountSteps =
    {
        /// The number of counts, up to the first with next to nothing beyond it.
        Length: int
        /// P(Y ≤ count), given the history.
        Below: float[]
        /// P(Y > count), given the history.
        Above: float[]
        /// The mean without a history.
        PriorMean: float
    }

[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module internal CountSteps =
    /// The steps end where less than this lies beyond.
    [<Literal>]
    let Tail = 1e-13

    /// Writes the margin's distribution function at the counts from first up to last, with each tail summed from its own end.
    let private writeMargin (distribution: IDistribution) (first: int) (last: int) (below: float[]) (above: float[]) : unit =
        below[first] <- (Cells.highEdge (Distribution.cell distribution (float first))).Below

        Distribution.writeMasses distribution (first + 1) (above.AsSpan(first, last - first))

        for count in first + 1 .. last do
            below[count] <- below[count - 1] + above[count - 1]

        above[last] <- (Distribution.cell distribution (float last)).Above

        for count in last - 1 .. -1 .. first do
            above[count] <- above[count] + above[count + 1]

        for count in first..last do
            if below[count] < above[count] then
                above[count] <- 1.0 - below[count]
            else
                below[count] <- 1.0 - above[count]

    let private grown (scratch: Scratch) (buffer: float[]) (length: int) : float[] =
        if buffer.Length >= length then
            buffer
        else
            let longer = scratch.Take(2 * length)
            buffer.CopyTo(longer, 0)
            longer

    /// The steps of a risk with this history and this margin in the next period.
    let create (scratch: Scratch) (risk: RiskModel) (history: Cell[]) (distribution: IDistribution) : CountSteps =
        let mutable below = scratch.Take 128
        let mutable above = scratch.Take 128
        let mutable first = 0
        let mutable length = 0
        let mutable priorMean = 0.0
        let mutable hasPriorEnded = false

        // No history makes a tail likelier by more than one over its own probability, so the costly copulas stop where that is little.
        let negligible = history |> Array.fold (fun bound cell -> bound * cell.Mass) Tail

        while length = 0 || not hasPriorEnded do
            if float first > 2.0 * Distribution.MostCount then
                Input.fail
                    "The next period's count may pass two million, which is too many to add up. Check the covariates and the exposure."

            let mutable count = max 16 (first / 2)
            below <- grown scratch below (first + Simd.padded count)
            above <- grown scratch above (first + Simd.padded count)
            writeMargin distribution first (first + count - 1) below above

            for k in first .. first + count - 1 do
                if not hasPriorEnded then
                    priorMean <- priorMean + above[k]
                    hasPriorEnded <- not (above[k] > Tail)

            while count > 1 && above[first + count - 2] <= negligible do
                count <- count - 1

            if length = 0 then
                Vine.condition risk history below above first count

                if not (above[first + count - 1] > Tail) then
                    while above[length] > Tail do
                        length <- length + 1

                    length <- length + 1

            first <- first + count

        { Length = length; Below = below; Above = above; PriorMean = priorMean }
