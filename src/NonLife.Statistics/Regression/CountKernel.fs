namespace NonLife.Statistics

open System.Numerics
open NonLife.Numerics

/// The count regressions' log densities with two derivatives. The mean is part 0; any other index is -1 where its part is absent.
[<Sealed>]
type internal CountKernel(dispersed: int, zero: int, one: int, largest: float, logSize: float) =
    let size = exp (min logSize 60.0)
    let plainParts = if dispersed > 0 then 2 else 1

    /// For each count, the sum of the term over the counts under it.
    let cumulative (term: float -> float) : float[] =
        Array.init (int largest) (float >> term) |> Array.scan (+) 0.0

    // What the gamma functions add depends on the count alone, and is 0 for the counts that can be inflated.
    let constants =
        cumulative (fun k -> (if dispersed > 0 then LogSpace.log1p (k / size) else 0.0) - log (k + 1.0))

    let slopes = cumulative (fun k -> -k / (size + k))
    let bends = cumulative (fun k -> k * size / ((size + k) * (size + k)))

    let place (i: int) (j: int) : int = max i j * (max i j + 1) / 2 + min i j

    let lookUp (table: float[]) (block: RowBlock) (target: float[]) : unit =
        for row in 0 .. block.Count - 1 do
            target[row] <- table[int block.Values[row]]

    let poisson (block: RowBlock) : unit =
        let ys = Simd.vectors block.Values 0 block.Count
        let linear = Simd.vectors block.Linear[0] 0 block.Count
        let logs = Simd.vectors block.Logs 0 block.Count

        for k in 0 .. ys.Length - 1 do
            let mean = Simd.exp linear[k]
            logs[k] <- logs[k] + ys[k] * linear[k] - mean

            if block.First.Length > 0 then
                (ys[k] - mean).CopyTo(block.First[0], k * Lanes.Count)
                (-mean).CopyTo(block.Second[0], k * Lanes.Count)

    let negativeBinomial (block: RowBlock) : unit =
        let ys = Simd.vectors block.Values 0 block.Count
        let linear = Simd.vectors block.Linear[0] 0 block.Count
        let logs = Simd.vectors block.Logs 0 block.Count

        if block.First.Length > 0 then
            lookUp slopes block block.First[1]
            lookUp bends block block.Second[2]

        for k in 0 .. ys.Length - 1 do
            let mean = Simd.exp linear[k]
            let odds = mean * (1.0 / size)
            let spread = Simd.log1p odds
            let reach = ys[k] + Simd.all size
            logs[k] <- logs[k] + ys[k] * linear[k] - reach * spread

            if block.First.Length > 0 then
                let at = k * Lanes.Count
                let damping = Lanes.One / (Lanes.One + odds)
                let share = odds * damping
                let residual = (ys[k] - mean) * damping
                let shared = (share - spread) * size
                residual.CopyTo(block.First[0], at)
                (Lanes(block.First[1], at) + shared + ys[k] * share).CopyTo(block.First[1], at)
                (-reach * share * damping).CopyTo(block.Second[0], at)
                (residual * share).CopyTo(block.Second[1], at)
                (Lanes(block.Second[2], at) + shared - residual * share).CopyTo(block.Second[2], at)

    /// Writes the derivatives that involve one inflated count, whose chance and posterior chance are given.
    let inflatedSlopes (block: RowBlock) (at: int) (part: int) (chance: Lanes) (posterior: Lanes) (plain: Lanes) : unit =
        (posterior - chance).CopyTo(block.First[part], at)
        (posterior * plain - chance * (Lanes.One - chance)).CopyTo(block.Second[place part part], at)

        for i in 0 .. plainParts - 1 do
            (-posterior * plain * Lanes(block.First[i], at)).CopyTo(block.Second[place part i], at)

    /// Turns the plain count's logs and derivatives into the mixture's.
    let inflate (block: RowBlock) : unit =
        let never = Simd.all -1e4

        for at in 0 .. Lanes.Count .. block.Count - 1 do
            let y = Lanes(block.Values, at)
            let isZero = Vector.Equals(y, Lanes.Zero)
            let zeroLogit = if zero > 0 then Lanes(block.Linear[zero], at) else never
            let oneLogit = if one > 0 then Lanes(block.Linear[one], at) else never
            let top = Vector.MaxNative(Lanes.Zero, Vector.MaxNative(zeroLogit, oneLogit))
            let zeroOdds = if zero > 0 then Simd.exp (zeroLogit - top) else Lanes.Zero
            let oneOdds = if one > 0 then Simd.exp (oneLogit - top) else Lanes.Zero
            let scale = Lanes.One / (Simd.exp -top + zeroOdds + oneOdds)

            let own = Lanes(block.Logs, at)
            let zeroExtra = if zero > 0 then zeroLogit else Simd.all -1e300

            let extra =
                Simd.choose
                    isZero
                    zeroExtra
                    (if one > 0 then
                         Simd.choose (Vector.Equals(y, Lanes.One)) oneLogit (Simd.all -1e300)
                     else
                         Simd.all -1e300)

            let lesser = Simd.exp (-Vector.Abs(own - extra))
            (Vector.MaxNative(own, extra) - top + Simd.log ((Lanes.One + lesser) * scale)).CopyTo(block.Logs, at)

            if block.First.Length > 0 then
                let larger = Lanes.One / (Lanes.One + lesser)
                let isPlain = Vector.GreaterThan(own, extra)
                let plain = Simd.choose isPlain larger (larger * lesser)
                let inflated = Simd.choose isPlain (larger * lesser) larger

                if zero > 0 then
                    inflatedSlopes block at zero (zeroOdds * scale) (Simd.choose isZero inflated Lanes.Zero) plain

                if one > 0 then
                    inflatedSlopes block at one (oneOdds * scale) (Simd.choose isZero Lanes.Zero inflated) plain

                if zero > 0 && one > 0 then
                    (zeroOdds * oneOdds * scale * scale).CopyTo(block.Second[place zero one], at)

                for i in plainParts - 1 .. -1 .. 0 do
                    let slope = Lanes(block.First[i], at)

                    for j in 0..i do
                        let bend = block.Second[place i j]
                        (plain * (Lanes(bend, at) + inflated * slope * Lanes(block.First[j], at))).CopyTo(bend, at)

                    (plain * slope).CopyTo(block.First[i], at)

    member _.Fill(block: RowBlock) : unit =
        lookUp constants block block.Logs
        if dispersed > 0 then negativeBinomial block else poisson block

        if zero > 0 || one > 0 then
            inflate block
