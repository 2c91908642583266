/// Moves between the flat buffers of hot loops and the immutable arrays of public records, without copying.
module internal NonLife.Numerics.Immutable

open System.Collections.Immutable
open System.Runtime.InteropServices

/// The caller must not change the array afterwards.
let freeze (values: 'T[]) : ImmutableArray<'T> =
    ImmutableCollectionsMarshal.AsImmutableArray values

/// The result is for reading only.
let view (values: ImmutableArray<'T>) : 'T[] =
    match ImmutableCollectionsMarshal.AsArray values with
    | null -> [||]
    | array -> array

let freezeRows (rows: 'T[][]) : ImmutableArray<ImmutableArray<'T>> = freeze (Array.map freeze rows)

let viewRows (rows: ImmutableArray<ImmutableArray<'T>>) : 'T[][] = Array.map view (view rows)
