namespace NonLife.Numerics

open System
open System.Numerics
open System.Runtime.CompilerServices

/// As many doubles as the processor works on at once.
type internal Lanes = Vector<float>

/// Vector kernels. Lanes are grouped by index, never by address, so a sum does not depend on where its buffer lies.
[<RequireQualifiedAccess>]
module internal Simd =
    /// Kernels ask for this, since the first JIT tier runs vector code many times slower.
    [<Literal>]
    let Hot = MethodImplOptions.AggressiveOptimization

    /// F#'s own inline cannot carry an internal function into another assembly.
    [<Literal>]
    let Inline = MethodImplOptions.AggressiveInlining

    /// The smallest length from count up that is a whole number of vectors on any processor.
    let padded (count: int) : int = (count + 7) / 8 * 8

    [<MethodImpl(Inline)>]
    let all (value: float) : Lanes = Vector.Create value

    [<MethodImpl(Inline)>]
    let load (values: float[]) (index: int) : Lanes = Lanes(values, index)

    [<MethodImpl(Inline)>]
    let store (values: float[]) (index: int) (lanes: Lanes) : unit = lanes.CopyTo(values, index)

    [<MethodImpl(Inline)>]
    let read (values: ReadOnlySpan<float>) (index: int) : Lanes = Lanes(values.Slice index)

    [<MethodImpl(Inline)>]
    let write (values: Span<float>) (index: int) (lanes: Lanes) : unit = lanes.CopyTo(values.Slice index)

    [<MethodImpl(Inline)>]
    let choose (mask: Vector<int64>) (whereSet: Lanes) (elsewhere: Lanes) : Lanes =
        Vector.ConditionalSelect(mask, whereSet, elsewhere)

    /// The exponential, flushed to 0 under e^-700: one lane out of range would send the whole vector down a scalar path.
    [<MethodImpl(Hot)>]
    let exp (x: Lanes) : Lanes =
        let negligible = Vector.LessThan(x, all -700.0)
        choose negligible Lanes.Zero (Vector.Exp(choose negligible Lanes.Zero x))

    [<MethodImpl(Hot)>]
    let log (x: Lanes) : Lanes = Vector.Log x

    /// log(1 + x), by Kahan's correction for the rounding of 1 + x.
    [<MethodImpl(Hot)>]
    let log1p (x: Lanes) : Lanes =
        let sum = Lanes.One + x
        choose (Vector.Equals(sum, Lanes.One)) x (log sum * (x / (sum - Lanes.One)))

    /// log(1 - e^x) for x up to 0.
    [<MethodImpl(Hot)>]
    let log1mexp (x: Lanes) : Lanes =
        let power = exp x
        let nearZero = Vector.GreaterThan(x, all -0.693)

        if Vector.EqualsAll(nearZero, Vector<int64>.Zero) then
            log1p -power
        else
            let gap =
                choose (Vector.Equals(power, Lanes.One)) -x ((Lanes.One - power) * x / log power)

            choose nearZero (log gap) (log1p -power)

    /// The inner product of count elements from each offset.
    [<MethodImpl(Hot)>]
    let dot (left: float[]) (leftOffset: int) (right: float[]) (rightOffset: int) (count: int) : float =
        let width = Lanes.Count
        let mutable even = Lanes.Zero
        let mutable odd = Lanes.Zero
        let mutable i = 0

        while i + 2 * width <= count do
            even <- even + load left (leftOffset + i) * load right (rightOffset + i)
            odd <- odd + load left (leftOffset + i + width) * load right (rightOffset + i + width)
            i <- i + 2 * width

        let mutable total = Vector.Sum(even + odd)

        while i < count do
            total <- total + left[leftOffset + i] * right[rightOffset + i]
            i <- i + 1

        total

    /// The sum of the start of the values. The count is padded.
    [<MethodImpl(Hot)>]
    let sum (values: float[]) (count: int) : float =
        let mutable total = Lanes.Zero
        let mutable i = 0

        while i < count do
            total <- total + load values i
            i <- i + Lanes.Count

        Vector.Sum total

    /// Whether all the start of the values is above the bound. The count is padded.
    [<MethodImpl(Hot)>]
    let allAbove (bound: float) (values: float[]) (count: int) : bool =
        let mutable i = 0

        while i < count && Vector.GreaterThanAll(load values i, all bound) do
            i <- i + Lanes.Count

        i >= count

    /// The inner product of the whole of left with the start of right.
    let inner (left: float[]) (right: float[]) : float = dot left 0 right 0 left.Length

    /// Adds factor times count elements of source, from its offset, to the start of target.
    [<MethodImpl(Hot)>]
    let addScaled (target: float[]) (factor: float) (source: float[]) (offset: int) (count: int) : unit =
        let scale = all factor
        let mutable i = 0

        while i + Lanes.Count <= count do
            store target i (load target i + scale * load source (offset + i))
            i <- i + Lanes.Count

        while i < count do
            target[i] <- target[i] + factor * source[offset + i]
            i <- i + 1

    /// Writes the products of the start of left and of right from its offset. The count is padded.
    [<MethodImpl(Hot)>]
    let multiply (target: float[]) (left: float[]) (right: float[]) (offset: int) (count: int) : unit =
        let mutable i = 0

        while i < count do
            store target i (load left i * load right (offset + i))
            i <- i + Lanes.Count

    /// Replaces the start of the values by its exponentials. The count is padded.
    [<MethodImpl(Hot)>]
    let exponentiate (values: float[]) (count: int) : unit =
        let mutable i = 0

        while i < count do
            store values i (exp (load values i))
            i <- i + Lanes.Count

    /// For each position, writes the shares of exp(first[j] + second[j]) over j, and the log of their total.
    /// The count is padded, and at least one term of each position is finite.
    [<MethodImpl(Hot)>]
    let softmax (first: float[][]) (second: float[][]) (count: int) (shares: float[][]) (logTotals: float[]) : unit =
        let mutable i = 0

        while i < count do
            let mutable largest = load first[0] i + load second[0] i

            for j in 1 .. shares.Length - 1 do
                largest <- Vector.MaxNative(largest, load first[j] i + load second[j] i)

            let mutable total = Lanes.Zero

            for j in 0 .. shares.Length - 1 do
                let term = exp (load first[j] i + load second[j] i - largest)
                store shares[j] i term
                total <- total + term

            let reciprocal = Lanes.One / total

            for share in shares do
                store share i (load share i * reciprocal)

            store logTotals i (largest + log total)
            i <- i + Lanes.Count
