namespace NonLife.Models.Credit

open System
open NonLife
open NonLife.Numerics

/// The chance that a buyer's default becomes a claim: the long-run share of time in which an invoice is open.
[<Struct>]
type ObservationChance =
    {
        /// P.
        Exact: float
        /// P_inf: each invoice counts only up to the next.
        Lower: float
        /// P_sup, with the shape K in its first incomplete gamma function. It may pass 1.
        Upper: float
    }

/// From an invoice process to the chance that a default is seen (Giacomelli, Theorem 6.3).
[<RequireQualifiedAccess>]
module Observation =
    /// Cells up to the longest term: 500 or more in the mean term, and if it can be, a whole number in every term.
    let private cellCount (terms: CreditTerm[]) (longest: float) (mean: float) : int =
        let wanted = int (Math.Clamp(500.0 * longest / mean, 1500.0, 10_000.0))

        let holds (count: int) (term: CreditTerm) =
            let place = term.Years / longest * float count
            abs (place - round place) < 1e-6

        match Seq.tryFind (fun count -> Array.forall (holds count) terms) (seq { 1..20_000 }) with
        | Some count -> count * ((wanted + count - 1) / count)
        | None -> 2 * wanted

    /// The time for each invoice that only earlier ones cover. The cover Y that is left at an invoice obeys Y' = max(u, Y) - G.
    /// On a lattice, its tail at a point follows from its tail at higher ones.
    let private leftOver (invoicing: InvoiceProcess) (terms: CreditTerm[]) : float =
        let longest = terms |> Array.map _.Years |> Array.max
        let cells = cellCount terms longest (InvoiceProcess.meanTerm invoicing)
        let step = longest / float cells
        let points = Array.init (cells + 2) (fun j -> float j * step)

        // Each term's cell, share, and P(G ≤ j cells). A term between two cells is split between them.
        let parts =
            terms
            |> Array.collect (fun term ->
                let shortfalls = (InvoiceProcess.gapLaw invoicing term.Years).Shortfalls points

                let below =
                    Array.init (cells + 1) (fun j -> (shortfalls[j + 1] - shortfalls[j]) / step)

                let cell = floor (term.Years / step + 1e-6)
                let beyond = term.Years / step - cell

                if beyond < 1e-6 then
                    [| int cell, term.Share, below |]
                else
                    [| int cell, term.Share * (1.0 - beyond), below; int cell + 1, term.Share * beyond, below |])

        // Over the terms up to the cell in hand: the chance of each gap, and of a gap past the cell.
        let masses, outlasting =
            Array.zeroCreate<float> cells, Array.zeroCreate<float> cells

        let addMasses (share: float) (below: float[]) =
            for j in 0 .. cells - 1 do
                masses[j] <- masses[j] + share * (below[j] - (if j = 0 then 0.0 else below[j - 1]))

        // P(Y > a cell), counted down from the top, so that each solved cell adds to a run of later ones.
        let tail = Array.zeroCreate<float> cells

        for own, share, below in parts do
            addMasses share below

            for cell in 0 .. cells - 1 do
                if cell < own then
                    tail[cells - 1 - cell] <- tail[cells - 1 - cell] + share * below[own - cell - 1]
                else
                    outlasting[cell] <- outlasting[cell] + share * (1.0 - below[cell])

        let shortest = parts |> Array.map (fun (own, _, _) -> own) |> Array.min
        let mutable total = 0.0

        for cell in cells - 1 .. -1 .. shortest do
            for own, share, below in parts do
                if own = cell + 1 then
                    addMasses -share below

            let place = cells - 1 - cell
            let solved = tail[place] / max 1e-300 (1.0 - masses[0])
            Simd.addScaledAt tail (place + 1) solved masses 1 (cell - shortest)
            total <- total + step * solved * outlasting[cell]

        total

    /// The exact chance, to about 1e-6, and its bounds.
    let chance (invoicing: InvoiceProcess) : ObservationChance =
        InvoiceProcess.check invoicing

        let terms =
            Immutable.view invoicing.Terms |> Array.filter (fun term -> term.Share > 0.0)

        let meanGap = InvoiceProcess.meanGap invoicing

        let overTerms (figure: CreditTerm -> float) =
            terms |> Array.sumBy (fun term -> term.Share * figure term)

        let shortfalls (term: CreditTerm) (points: float[]) =
            if invoicing.RandomGap = 0.0 then
                points |> Array.map (fun point -> max 0.0 (point - invoicing.FixedGap * term.Years))
            else
                (InvoiceProcess.gapLaw invoicing term.Years).Shortfalls points

        let lower =
            min 1.0 (overTerms (fun term -> term.Years - (shortfalls term [| term.Years |])[0]) / meanGap)

        let overhang =
            overTerms (fun term ->
                Simd.inner
                    (terms |> Array.map _.Share)
                    (shortfalls term (terms |> Array.map (fun next -> term.Years - next.Years))))

        let upper = lower + overhang / meanGap

        // Perfectly regular invoices either never overlap or leave no time uncovered.
        let exact =
            if overhang = 0.0 || invoicing.RandomGap = 0.0 then
                lower
            else
                lower + leftOver invoicing terms / meanGap

        { Exact = Math.Clamp(exact, lower, min 1.0 upper); Lower = lower; Upper = upper }

    let internal detected (detection: float) (probability: float) : float =
        probability * detection + (1.0 - detection)

    /// Remark 6.1: the seller notices a default, and stops selling, only with this chance. Otherwise a claim is sure.
    let withDetection (detection: float) (chance: ObservationChance) : ObservationChance =
        Input.probability "chance of detection" detection
        let seen = detected detection
        { Exact = seen chance.Exact; Lower = seen chance.Lower; Upper = seen chance.Upper }
