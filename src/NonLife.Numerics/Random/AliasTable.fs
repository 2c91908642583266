namespace NonLife.Numerics

open System
open System.Runtime.CompilerServices

/// One equally likely slot: it gives its own item under the threshold, and otherwise its alias.
[<Struct; NoComparison; NoEquality>]
type internal AliasSlot = { Threshold: uint64; Own: int; Alias: int }

/// Draws from many weighted items in constant time, by Walker's method as Vose (1991) builds it.
[<RequireQualifiedAccess>]
module internal AliasTable =
    /// A table of the indices whose weight is positive.
    [<MethodImpl(Simd.Hot)>]
    let create (weights: ReadOnlySpan<float>) : AliasSlot[] =
        let slots =
            Array.zeroCreate<AliasSlot>(weights.Length - MemoryExtensions.Count(weights, 0.0))

        use scratch = new Scratch()
        let heights = scratch.Take slots.Length
        let mutable total = 0.0
        let mutable filled = 0

        for item in 0 .. weights.Length - 1 do
            if weights[item] <> 0.0 then
                slots[filled] <- { Threshold = UInt64.MaxValue; Own = item; Alias = item }
                heights[filled] <- weights[item]
                total <- total + weights[item]
                filled <- filled + 1

        // The slots under the average wait at the front of one array, and the others at its back.
        let waiting = Array.zeroCreate<int> slots.Length
        let mutable short = 0
        let mutable tall = slots.Length

        for slot in 0 .. slots.Length - 1 do
            heights[slot] <- heights[slot] / total * float slots.Length

            if heights[slot] < 1.0 then
                waiting[short] <- slot
                short <- short + 1
            else
                tall <- tall - 1
                waiting[tall] <- slot

        while short > 0 && tall < slots.Length do
            let slot, donor = waiting[short - 1], waiting[tall]

            slots[slot] <-
                { slots[slot] with
                    Threshold = uint64 (heights[slot] * 18446744073709551616.0)
                    Alias = slots[donor].Own }

            heights[donor] <- heights[donor] + heights[slot] - 1.0

            if heights[donor] < 1.0 then
                waiting[short - 1] <- donor
                tall <- tall + 1
            else
                short <- short - 1

        slots

    /// The item for 64 random bits. Their product with the length has the slot in its high half, and a fraction in its low.
    [<MethodImpl(Simd.Inline)>]
    let pick (slots: AliasSlot[]) (bits: uint64) : int =
        let length = uint64 slots.Length

        let slot =
            &slots[int (((bits >>> 32) * length + (((bits &&& 0xFFFFFFFFUL) * length) >>> 32)) >>> 32)]

        // A branch here would be mispredicted half the time.
        let isOwn = Unsafe.BitCast<bool, byte>(bits * length < slot.Threshold)
        slot.Alias + int isOwn * (slot.Own - slot.Alias)
