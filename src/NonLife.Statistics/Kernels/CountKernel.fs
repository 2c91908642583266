namespace NonLife.Statistics

open System.Numerics
open MathNet.Numerics
open NonLife.Numerics

/// Some rows' values and linear predictors, and buffers for their log densities. Count is a whole number of vectors.
[<NoComparison; NoEquality>]
type internal RowBlock =
    {
        Count: int
        Values: float[]
        /// Each row's exposure, for a family that does not take it as an offset.
        Exposures: float[] option
        /// For each predictor, its value in each row.
        Linear: float[][]
        /// Receives the log densities.
        Logs: float[]
        /// Receives their derivatives in each predictor, unless it is empty.
        First: float[][]
        /// Receives the second derivatives likewise: the lower triangle, row by row.
        Second: float[][]
    }

/// A family of counts with a vector kernel. Only its first free coordinate may vary by row, and the block holds that.
type internal ICountKernelFamily =
    /// Writes the log probabilities and their first derivatives.
    abstract Fill: free: float[] * block: RowBlock -> unit

/// The log probabilities of Poisson and negative binomial counts, with or without extra zeros and ones, and their derivatives.
/// The log of the mean is predictor 0, and any other index is -1 where its predictor is absent.
/// Terms that depend on the count alone are tabulated up to the largest, which for second derivatives must hold every count.
[<Sealed>]
type internal CountKernel(dispersed: int, zero: int, one: int, largest: float, logSize: float) =
    let size = exp (min logSize 60.0)
    let plainParts = if dispersed > 0 then 2 else 1

    /// For each count, the sum of the term over the counts under it.
    let cumulative (term: float -> float) : Lazy<float[]> =
        lazy (Array.init (int largest) (float >> term) |> Array.scan (+) 0.0)

    // What the gamma functions add is 0 for the counts that can be inflated.
    let constants =
        cumulative (fun k -> (if dispersed > 0 then LogSpace.log1p (k / size) else 0.0) - log (k + 1.0))

    let slopes = cumulative (fun k -> -k / (size + k))
    let curvatures = cumulative (fun k -> k * size / ((size + k) * (size + k)))

    let constantBeyond (y: float) : float =
        (if dispersed > 0 then
             SpecialFunctions.GammaLn(size + y) - SpecialFunctions.GammaLn size - y * log size
         else
             0.0)
        - SpecialFunctions.GammaLn(y + 1.0)

    let slopeBeyond (y: float) : float =
        size * (SpecialFunctions.DiGamma(size + y) - SpecialFunctions.DiGamma size) - y

    let place (i: int) (j: int) : int = max i j * (max i j + 1) / 2 + min i j

    let lookUp (table: float[]) (beyond: float -> float) (block: RowBlock) (target: float[]) : unit =
        let values = block.Values

        for row in 0 .. block.Count - 1 do
            let count = int values[row]
            target[row] <- if count < table.Length then table[count] else beyond values[row]

    let poisson (block: RowBlock) : unit =
        let ys = Simd.vectors block.Values 0 block.Count
        let linear = Simd.vectors block.Linear[0] 0 block.Count
        let logs = Simd.vectors block.Logs 0 block.Count

        for k in 0 .. ys.Length - 1 do
            let mean = Simd.exp linear[k]
            logs[k] <- logs[k] + ys[k] * linear[k] - mean

            if block.First.Length > 0 then
                (ys[k] - mean).CopyTo(block.First[0], k * Lanes.Count)

            if block.Second.Length > 0 then
                (-mean).CopyTo(block.Second[0], k * Lanes.Count)

    let negativeBinomial (block: RowBlock) : unit =
        let ys = Simd.vectors block.Values 0 block.Count
        let linear = Simd.vectors block.Linear[0] 0 block.Count
        let logs = Simd.vectors block.Logs 0 block.Count

        if block.First.Length > 0 then
            lookUp slopes.Value slopeBeyond block block.First[1]

        if block.Second.Length > 0 then
            lookUp curvatures.Value (fun _ -> nan) block block.Second[2]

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

                if block.Second.Length > 0 then
                    (-reach * share * damping).CopyTo(block.Second[0], at)
                    (residual * share).CopyTo(block.Second[1], at)
                    (Lanes(block.Second[2], at) + shared - residual * share).CopyTo(block.Second[2], at)

    /// Writes the derivatives that involve one inflated count, whose probability and posterior probability are given.
    let inflatedSlopes (block: RowBlock) (at: int) (part: int) (probability: Lanes) (posterior: Lanes) (plain: Lanes) : unit =
        (posterior - probability).CopyTo(block.First[part], at)
        (posterior * plain - probability * (Lanes.One - probability)).CopyTo(block.Second[place part part], at)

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

            let logPlain = Lanes(block.Logs, at)
            let zeroExtra = if zero > 0 then zeroLogit else Simd.all -1e300

            let extra =
                Simd.choose
                    isZero
                    zeroExtra
                    (if one > 0 then
                         Simd.choose (Vector.Equals(y, Lanes.One)) oneLogit (Simd.all -1e300)
                     else
                         Simd.all -1e300)

            let lesser = Simd.exp (-Vector.Abs(logPlain - extra))
            (Vector.MaxNative(logPlain, extra) - top + Simd.log ((Lanes.One + lesser) * scale)).CopyTo(block.Logs, at)

            if block.First.Length > 0 then
                let larger = Lanes.One / (Lanes.One + lesser)
                let isPlain = Vector.GreaterThan(logPlain, extra)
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
                        let curvature = block.Second[place i j]
                        (plain * (Lanes(curvature, at) + inflated * slope * Lanes(block.First[j], at))).CopyTo(curvature, at)

                    (plain * slope).CopyTo(block.First[i], at)

    member _.Fill(block: RowBlock) : unit =
        lookUp constants.Value constantBeyond block block.Logs
        if dispersed > 0 then negativeBinomial block else poisson block

        if zero > 0 || one > 0 then
            inflate block
