namespace NonLife.Numerics

open System
open System.Buffers

/// Buffers for one thread's share of a pass over the data, borrowed from the shared pool until disposal.
/// A buffer may be longer than asked.
[<Sealed>]
type internal Scratch() =
    let borrowed = ResizeArray<float[]>()

    /// A buffer that holds anything.
    member _.Take(length: int) : float[] =
        let buffer = ArrayPool<float>.Shared.Rent length
        borrowed.Add buffer
        buffer

    member scratch.Zeros(length: int) : float[] =
        let buffer = scratch.Take length
        Array.Clear(buffer, 0, length)
        buffer

    /// So many buffers of zeros.
    member scratch.Buffers(count: int, length: int) : float[][] =
        Array.init count (fun _ -> scratch.Zeros length)

    /// Gives every buffer back. Others may be taken afterwards.
    member _.Release() : unit =
        for buffer in borrowed do
            ArrayPool<float>.Shared.Return buffer

        borrowed.Clear()

    interface IDisposable with
        member scratch.Dispose() = scratch.Release()
