/// Numbers the distinct items among many rows. A dictionary of tuples would take longer than the pass that it saves.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Mixtures.Distinct

open System

/// Folds a number into a hash, whose high bits are the good ones. Adding 0 makes -0 the same as 0.
let inline mix (hash: uint64) (value: float) : uint64 =
    let bits = hash ^^^ BitConverter.DoubleToUInt64Bits(value + 0.0)
    (bits ^^^ (bits >>> 32)) * 0x9E3779B97F4A7C15UL

/// Each row's item, numbered in the order of first appearance, and each item's first row.
let inline number
    (rows: int)
    ([<InlineIfLambda>] hash: int -> uint64)
    ([<InlineIfLambda>] areSame: int -> int -> bool)
    : int[] * int[] =
    let codes, firsts = Array.zeroCreate<int> rows, ResizeArray<int>()

    // Open addressing, at most half full. A slot holds an item's number plus 1.
    let mutable bits = 10
    let mutable slots = Array.zeroCreate<int>(1 <<< bits)

    for row in 0 .. rows - 1 do
        let mutable slot = int (hash row >>> (64 - bits))

        while slots[slot] <> 0 && not (areSame firsts[slots[slot] - 1] row) do
            slot <- (slot + 1) &&& (slots.Length - 1)

        if slots[slot] = 0 then
            firsts.Add row
            slots[slot] <- firsts.Count

        codes[row] <- slots[slot] - 1

        if 2 * firsts.Count > slots.Length then
            bits <- bits + 2
            slots <- Array.zeroCreate (1 <<< bits)

            for item in 0 .. firsts.Count - 1 do
                let mutable free = int (hash firsts[item] >>> (64 - bits))

                while slots[free] <> 0 do
                    free <- (free + 1) &&& (slots.Length - 1)

                slots[free] <- item + 1

    codes, firsts.ToArray()
