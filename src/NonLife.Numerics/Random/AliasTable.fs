namespace NonLife.Numerics

open System
open System.Runtime.CompilerServices

/// Equally likely slots of three numbers: the bits of a threshold, the value from it up, and the value under it.
/// The values lie in the slot, since fetching them from elsewhere would double the cache misses.
[<Struct; NoComparison; NoEquality>]
type internal AliasTable = { Slots: float[]; Count: uint64 }

/// Draws from many weighted values in constant time, by Walker's method as Vose (1991) builds it.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module internal AliasTable =
    /// A table of the values whose weight is positive.
    let create (weights: ReadOnlySpan<float>) (values: float[]) : AliasTable =
        let count = weights.Length - MemoryExtensions.Count(weights, 0.0)
        use scratch = new Scratch()
        let slots, heights = Array.zeroCreate<float>(3 * count), scratch.Take count
        let mutable total = 0.0
        let mutable filled = 0

        for item in 0 .. weights.Length - 1 do
            if weights[item] <> 0.0 then
                slots[3 * filled + 1] <- values[item]
                slots[3 * filled + 2] <- values[item]
                heights[filled] <- weights[item]
                total <- total + weights[item]
                filled <- filled + 1

        // The slots under the average wait at the front of one array, and the others at its back.
        let waiting = Array.zeroCreate<int> count
        let mutable short = 0
        let mutable tall = count

        for slot in 0 .. count - 1 do
            heights[slot] <- heights[slot] / total * float count

            if heights[slot] < 1.0 then
                waiting[short] <- slot
                short <- short + 1
            else
                tall <- tall - 1
                waiting[tall] <- slot

        while short > 0 && tall < count do
            let slot, donor = waiting[short - 1], waiting[tall]
            slots[3 * slot] <- BitConverter.UInt64BitsToDouble(uint64 (heights[slot] * 18446744073709551616.0))
            slots[3 * slot + 1] <- slots[3 * donor + 2]
            heights[donor] <- heights[donor] + heights[slot] - 1.0

            if heights[donor] < 1.0 then
                waiting[short - 1] <- donor
                tall <- tall + 1
            else
                short <- short - 1

        { Slots = slots; Count = uint64 count }

    /// The value for 64 random bits. Their product with the count has the slot in its high half, and a fraction in its low.
    [<MethodImpl(Simd.Inline)>]
    let pick (table: AliasTable) (bits: uint64) : float =
        let mutable fraction = 0UL
        let first = 3 * int (Math.BigMul(bits, table.Count, &fraction))

        // A branch here would be mispredicted half the time.
        let isUnder =
            Unsafe.BitCast<bool, byte>(fraction < BitConverter.DoubleToUInt64Bits table.Slots[first])

        table.Slots[first + 1 + int isUnder]
