namespace NonLife.Models.Reinsurance

open System
open NonLife.Numerics

/// Claims that are drawn together into flat buffers, which serve again for the next ones. It belongs to one task.
[<Sealed>]
type internal ClaimBatch(capacity: int) =
    let streams, horizons, reportLags =
        Array.zeroCreate<RandomStream> capacity, Array.zeroCreate<float> capacity, Array.zeroCreate<float> capacity

    let starts = Array.zeroCreate<int>(capacity + 1)
    let mutable valuations = Array.empty<Valuation>
    let mutable count = 0

    /// Enough claims to fill the vectors, and few enough to stay in the cache.
    new() = ClaimBatch 256

    /// Whether only the payments are looked at, so that a year may leave out the estimates between them.
    member val IsForPayments: bool = false with get, set

    member _.Count: int = count
    member _.Capacity: int = capacity
    member _.Clear() : unit = count <- 0

    /// Asks for a claim, with the arguments of IYearModel.Draw.
    member _.Ask(stream: RandomStream, horizon: float) : unit =
        streams[count] <- stream
        horizons[count] <- horizon
        count <- count + 1

    member _.Streams: RandomStream[] = streams
    member _.Horizons: float[] = horizons
    member _.ReportLags: float[] = reportLags

    /// Room for a claim's valuations. The claims must take their turns in order.
    member _.Reserve(claim: int, length: int) : Span<Valuation> =
        starts[claim + 1] <- starts[claim] + length

        if starts[claim + 1] > valuations.Length then
            Array.Resize(&valuations, 2 * starts[claim + 1])

        Span(valuations, starts[claim], length)

    /// The turn of a claim without valuations.
    member _.Skip(claim: int) : unit = starts[claim + 1] <- starts[claim]

    member _.Valuations(claim: int) : Span<Valuation> =
        Span(valuations, starts[claim], starts[claim + 1] - starts[claim])

    member batch.Claim(claim: int) : Claim =
        { ReportLag = reportLags[claim]
          Valuations = Immutable.freeze (batch.Valuations(claim).ToArray()) }

/// A year that draws many claims faster than one at a time, and draws the same ones.
type internal IBatchYear =
    abstract DrawAll: batch: ClaimBatch -> unit

[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module internal ClaimBatch =
    /// Draws the claims that were asked for.
    let draw (model: IYearModel) (batch: ClaimBatch) : unit =
        match model with
        | :? IBatchYear as own -> own.DrawAll batch
        | _ ->
            for k in 0 .. batch.Count - 1 do
                let claim = model.Draw(batch.Streams[k], batch.Horizons[k])
                batch.ReportLags[k] <- claim.ReportLag
                claim.Valuations.AsSpan().CopyTo(batch.Reserve(k, claim.Valuations.Length))
