namespace NonLife.Numerics

open System
open System.Numerics
open System.Runtime.CompilerServices
open System.Runtime.InteropServices

/// As many doubles as the processor works on at once.
type internal Lanes = Vector<float>

/// Vector kernels. Lanes are grouped by index, never by address, so a sum does not depend on where its buffer lies.
[<RequireQualifiedAccess>]
module internal Simd =
    /// F#'s own inline cannot carry an internal function into another assembly.
    [<Literal>]
    let Inline = MethodImplOptions.AggressiveInlining

    /// The smallest length from count up that is a whole number of vectors on any processor.
    let padded (count: int) : int = (count + 7) / 8 * 8

    /// The items, and then the last again up to a whole number of vectors. Without need of that, it is the array itself.
    let pad (items: 'T[]) : 'T[] =
        if items.Length = padded items.Length then
            items
        else
            Array.append items (Array.create (padded items.Length - items.Length) (Array.last items))

    /// The same for so many indices from the first.
    let paddedRange (first: int) (count: int) : int[] =
        Array.init (padded count) (fun i -> first + min i (count - 1))

    /// The values at these indices.
    let gather (indices: int[]) (values: float[]) : float[] =
        let picked = GC.AllocateUninitializedArray<float> indices.Length

        for i in 0 .. indices.Length - 1 do
            picked[i] <- values[indices[i]]

        picked

    [<MethodImpl(Inline)>]
    let all (value: float) : Lanes = Vector.Create value

    [<MethodImpl(Inline)>]
    let read (values: ReadOnlySpan<float>) (index: int) : Lanes = Lanes(values.Slice index)

    [<MethodImpl(Inline)>]
    let write (values: Span<float>) (index: int) (lanes: Lanes) : unit = lanes.CopyTo(values.Slice index)

    [<MethodImpl(Inline)>]
    let choose (mask: Vector<int64>) (whereSet: Lanes) (elsewhere: Lanes) : Lanes =
        Vector.ConditionalSelect(mask, whereSet, elsewhere)

    /// Whether the mask holds in any lane.
    [<MethodImpl(Inline)>]
    let any (mask: Vector<int64>) : bool =
        not (Vector.EqualsAll(mask, Vector<int64>.Zero))

    [<MethodImpl(Inline)>]
    let fused (a: Lanes) (b: Lanes) (c: Lanes) : Lanes = Vector.MultiplyAddEstimate(a, b, c)

    /// e^x as 2^n e^r: gives e^r - 1, by Taylor's series for r up to log 2 / 2, and leaves 2^n in the power.
    [<MethodImpl(Inline)>]
    let private reduce (x: Lanes) (power: outref<Lanes>) : Lanes =
        // Adding 1.5 × 2^52 rounds to a whole number, and leaves it in the low bits.
        let rounder = all 6755399441055744.0
        let shifted = fused x (all 1.4426950408889634) rounder
        let n = shifted - rounder

        // log 2 in two parts, the first so short that its product with n is exact.
        let r = fused n (all -1.9082149292705877e-10) (fused n (all -0.6931471803691238) x)
        let r2 = r * r
        let r4 = r2 * r2

        let inline pair (even: float) (odd: float) =
            fused r (all (1.0 / odd)) (all (1.0 / even))

        let low = fused r2 (pair 24.0 120.0) (pair 2.0 6.0)
        let middle = fused r2 (pair 40320.0 362880.0) (pair 720.0 5040.0)
        let high = fused r2 (pair 479001600.0 6227020800.0) (pair 3628800.0 39916800.0)
        power <- Vector.AsVectorDouble(Vector.ShiftLeft(Vector.AsVectorInt64 shifted + Vector.Create 1023L, 52))
        fused r2 (fused r4 (fused r4 high middle) low) r

    /// The exponential, flushed to 0 under e^-700.
    /// The runtime's is slower, and one lane out of range sends its whole vector down a scalar path.
    [<MethodImpl(Inline)>]
    let exp (x: Lanes) : Lanes =
        let mutable power = Lanes.Zero
        let series = Lanes.One + reduce x &power

        choose
            (Vector.LessThan(x, all -700.0))
            Lanes.Zero
            (choose (Vector.GreaterThan(x, all 709.0)) (all infinity) (series * power))

    /// e^x - 1, for x up to 709.
    [<MethodImpl(Inline)>]
    let expm1 (x: Lanes) : Lanes =
        let mutable power = Lanes.Zero
        let series = reduce (Vector.MaxNative(x, all -700.0)) &power
        fused series power (power - Lanes.One)

    /// e^x - 1 for x up to 0, and e^x itself for little more.
    [<MethodImpl(Inline)>]
    let expm1WithExp (x: Lanes) (whole: outref<Lanes>) : Lanes =
        let mutable power = Lanes.Zero
        let series = reduce (Vector.MaxNative(x, all -700.0)) &power
        whole <- choose (Vector.LessThan(x, all -700.0)) Lanes.Zero (fused series power power)
        fused series power (power - Lanes.One)

    /// With x = 2^n m and m within √2 of 1, log m is the series of 2 atanh((m - 1) / (m + 1)).
    /// The runtime's log cannot be inlined, and is left the lanes that are not normal positive numbers.
    [<MethodImpl(Inline)>]
    let log (x: Lanes) : Lanes =
        let bits = Vector.AsVectorInt64 x
        let biased = Vector.ShiftRightLogical(bits + Vector.Create 0x00095F619980C433L, 52)

        let f =
            Vector.AsVectorDouble(bits - Vector.ShiftLeft(biased - Vector.Create 1023L, 52)) - Lanes.One

        // In the low bits of 2^52, a whole number is its own double.
        let n =
            Vector.AsVectorDouble(biased ||| Vector.Create 0x4330000000000000L) - all 4503599627371519.0

        let s = f / (f + all 2.0)
        let z = s * s
        let z2 = z * z
        let z4 = z2 * z2

        let inline pair (odd: float) =
            fused z (all (2.0 / (odd + 2.0))) (all (2.0 / odd))

        let series =
            fused z4 (fused z4 (pair 19.0) (fused z2 (pair 15.0) (pair 11.0))) (fused z2 (pair 7.0) (pair 3.0))

        let result =
            fused n (all 0.6931471803691238) (f + fused s (fused z series -f) (n * all 1.9082149292705877e-10))

        let isNormal =
            Vector.GreaterThanOrEqual(x, all 2.2250738585072014e-308) &&& Vector.LessThan(x, all infinity)

        if any (Vector.OnesComplement isNormal) then choose isNormal result (Vector.Log x) else result

    /// log(1 + x), by Kahan's correction for the rounding of 1 + x.
    [<MethodImpl(Inline)>]
    let log1p (x: Lanes) : Lanes =
        let sum = Lanes.One + x
        choose (Vector.Equals(sum, Lanes.One)) x (log sum * (x / (sum - Lanes.One)))

    /// log(1 - e^x) for x up to 0.
    let log1mexp (x: Lanes) : Lanes =
        let power = exp x
        let nearZero = Vector.GreaterThan(x, all -0.693)

        if not (any nearZero) then
            log1p -power
        else
            let gap =
                choose (Vector.Equals(power, Lanes.One)) -x ((Lanes.One - power) * x / log power)

            choose nearZero (log gap) (log1p -power)

    /// The whole vectors among count elements from the offset. The bounds are checked once, here.
    [<MethodImpl(Inline)>]
    let vectors (values: float[]) (offset: int) (count: int) : Span<Lanes> =
        MemoryMarshal.Cast<float, Lanes>(Span(values, offset, count))

    /// The inner product of count elements from each offset.
    let dot (left: float[]) (leftOffset: int) (right: float[]) (rightOffset: int) (count: int) : float =
        let xs = vectors left leftOffset count
        let ys = vectors right rightOffset count
        let mutable first = Lanes.Zero
        let mutable second = Lanes.Zero
        let mutable third = Lanes.Zero
        let mutable fourth = Lanes.Zero
        let mutable k = 0

        // Four sums, since each must wait for its last addition. Both spans have the same length.
        while k + 3 < xs.Length do
            let x = &Unsafe.Add(&MemoryMarshal.GetReference xs, k)
            let y = &Unsafe.Add(&MemoryMarshal.GetReference ys, k)
            first <- fused x y first
            second <- fused (Unsafe.Add(&x, 1)) (Unsafe.Add(&y, 1)) second
            third <- fused (Unsafe.Add(&x, 2)) (Unsafe.Add(&y, 2)) third
            fourth <- fused (Unsafe.Add(&x, 3)) (Unsafe.Add(&y, 3)) fourth
            k <- k + 4

        while k < xs.Length do
            first <- fused xs[k] ys[k] first
            k <- k + 1

        let mutable total = Vector.Sum(first + second + (third + fourth))

        for i in k * Lanes.Count .. count - 1 do
            total <- total + left[leftOffset + i] * right[rightOffset + i]

        total

    /// The sum of the start of the values.
    let sum (values: float[]) (count: int) : float =
        let xs = vectors values 0 count
        let mutable lanes = Lanes.Zero

        for k in 0 .. xs.Length - 1 do
            lanes <- lanes + xs[k]

        let mutable total = Vector.Sum lanes

        for i in xs.Length * Lanes.Count .. count - 1 do
            total <- total + values[i]

        total

    let mean (values: float[]) : float =
        sum values values.Length / float values.Length

    /// The sum of the squared distances of the values from a centre.
    let squaresAbout (centre: float) (values: float[]) : float =
        let xs = vectors values 0 values.Length
        let mutable lanes = Lanes.Zero

        for k in 0 .. xs.Length - 1 do
            lanes <- fused (xs[k] - all centre) (xs[k] - all centre) lanes

        Vector.Sum lanes + (values[xs.Length * Lanes.Count ..] |> Array.sumBy (fun value -> pown (value - centre) 2))

    /// Brings the start of the values within the bounds. The count is padded.
    let clamp (lower: float) (upper: float) (values: float[]) (count: int) : unit =
        let xs = vectors values 0 count

        for k in 0 .. xs.Length - 1 do
            xs[k] <- Vector.MinNative(Vector.MaxNative(xs[k], all lower), all upper)

    /// Whether all the start of the values is above the bound. The count is padded.
    let allAbove (bound: float) (values: float[]) (count: int) : bool =
        let xs = vectors values 0 count
        let mutable k = 0

        while k < xs.Length && Vector.GreaterThanAll(xs[k], all bound) do
            k <- k + 1

        k = xs.Length

    /// The inner product of the whole of left with the start of right.
    let inner (left: float[]) (right: float[]) : float = dot left 0 right 0 left.Length

    /// Adds factor times count elements of source, from its offset, to target from its place.
    let addScaledAt (target: float[]) (place: int) (factor: float) (source: float[]) (offset: int) (count: int) : unit =
        let sums = vectors target place count
        let xs = vectors source offset count
        let scale = all factor

        for k in 0 .. sums.Length - 1 do
            sums[k] <- sums[k] + scale * xs[k]

        for i in sums.Length * Lanes.Count .. count - 1 do
            target[place + i] <- target[place + i] + factor * source[offset + i]

    /// The same at the start of target.
    let addScaled (target: float[]) (factor: float) (source: float[]) (offset: int) (count: int) : unit =
        addScaledAt target 0 factor source offset count

    /// Writes shift + factor × source, for count elements from the offset, at the start of target.
    let writeLine (target: float[]) (shift: float) (factor: float) (source: float[]) (offset: int) (count: int) : unit =
        let results = vectors target 0 count
        let xs = vectors source offset count
        let start, scale = all shift, all factor

        for k in 0 .. results.Length - 1 do
            results[k] <- start + scale * xs[k]

        for i in results.Length * Lanes.Count .. count - 1 do
            target[i] <- shift + factor * source[offset + i]

    /// Writes the products of the start of left and of right from its offset. The count is padded.
    let multiply (target: float[]) (left: float[]) (right: float[]) (offset: int) (count: int) : unit =
        let products = vectors target 0 count
        let xs = vectors left 0 count
        let ys = vectors right offset count

        for k in 0 .. products.Length - 1 do
            products[k] <- xs[k] * ys[k]

    /// Replaces the start of the values by its exponentials. The count is padded.
    let exponentiate (values: float[]) (count: int) : unit =
        let xs = vectors values 0 count

        for k in 0 .. xs.Length - 1 do
            xs[k] <- exp xs[k]

    let private softmaxOfSeveral
        (first: float[][])
        (second: float[][])
        (count: int)
        (shares: float[][])
        (logTotals: float[])
        : unit =
        // Each stage runs over all positions, so that the processor can overlap their long chains of operations.
        use scratch = new Scratch()
        let largest = vectors logTotals 0 count
        let totals = vectors (scratch.Zeros count) 0 count
        largest.Fill(all -infinity)

        for j in 0 .. shares.Length - 1 do
            let terms = vectors shares[j] 0 count
            let xs = vectors first[j] 0 count
            let ys = vectors second[j] 0 count

            for k in 0 .. terms.Length - 1 do
                terms[k] <- xs[k] + ys[k]
                largest[k] <- Vector.MaxNative(largest[k], terms[k])

        for share in shares do
            let terms = vectors share 0 count

            for k in 0 .. terms.Length - 1 do
                terms[k] <- exp (terms[k] - largest[k])
                totals[k] <- totals[k] + terms[k]

        for k in 0 .. totals.Length - 1 do
            largest[k] <- largest[k] + log totals[k]
            totals[k] <- Lanes.One / totals[k]

        for share in shares do
            let terms = vectors share 0 count

            for k in 0 .. terms.Length - 1 do
                terms[k] <- terms[k] * totals[k]

    /// For each position, writes the shares of exp(first[j] + second[j]) over j, and the log of their total.
    /// The count is padded, and at least one term of each position is finite.
    let softmax (first: float[][]) (second: float[][]) (count: int) (shares: float[][]) (logTotals: float[]) : unit =
        if shares.Length = 1 then
            Span(shares[0], 0, count).Fill 1.0
            Array.Copy(first[0], logTotals, count)
            addScaled logTotals 1.0 second[0] 0 count
        else
            softmaxOfSeveral first second count shares logTotals
