namespace NonLife.Models.Reinsurance

open System
open System.Buffers
open NonLife.Numerics

/// A reported long-tail claim, while its payments and estimates are drawn.
[<Struct>]
type internal Developing =
    {
        /// Its place in the batch.
        Claim: int
        Stream: RandomStream
        ReportLag: float
        Horizon: float
        /// From the report to the closure.
        Span: float
        Ultimate: float
        LastNoise: float
        Bias: float
        Payments: int
        Estimates: int
        /// Where its steps begin: those of its payments, and then those of its estimates.
        First: int
        /// The latest of the sorted uniform numbers behind its times.
        mutable Level: float
        /// The steps up to the horizon.
        mutable Seen: int
    }

/// A share of the ultimate loss, and the share of the span at which the next step comes.
[<Struct>]
type internal Step = { mutable Share: float; mutable NextAt: float }

/// The payments and estimates of many claims: Appendix C.3 of Bernegger. Each round draws the next one of every claim that
/// has not reached its horizon, so that the logs and exponentials run on whole vectors.
[<Sealed>]
type internal Development(claims: Developing[], count: int, stepCount: int) =
    static let paymentShares = QuantileTable.Beta(0.625, 0.625)

    let steps, active =
        ArrayPool<Step>.Shared.Rent stepCount, ArrayPool<int>.Shared.Rent count

    let width = Simd.padded count

    /// Three rows of the width: for the times, for the amounts, and how many of each claim's numbers are still to come.
    let rows = ArrayPool<float>.Shared.Rent(3 * width)

    let everyClaim () : int =
        for k in 0 .. count - 1 do
            active[k] <- k
            claims[k].Level <- 0.0

        count

    /// A whole number of vectors from the row. The padding is 1, which has a log.
    let lanes (row: int) (length: int) : Span<Lanes> =
        let padded = (length + Lanes.Count - 1) &&& -Lanes.Count

        for k in length .. padded - 1 do
            rows[row * width + k] <- 1.0

        Simd.vectors rows (row * width) padded

    /// The next of n sorted uniform numbers leaves the share u^(1/n) of the room above the last.
    let shrink (row: int) (length: int) : unit =
        let levels = lanes row length
        let left = lanes 2 length

        for k in 0 .. levels.Length - 1 do
            levels[k] <- Simd.log levels[k] / left[k]

        for k in 0 .. levels.Length - 1 do
            levels[k] <- Simd.exp levels[k]

    /// Gives the count of the claims that go on.
    let pay (round: int) (length: int) : int =
        let timeDraw = if round = 0 then 7 else 9 + 4 * round

        for k in 0 .. length - 1 do
            let claim = &claims[active[k]]
            rows[k] <- RandomStream.uniform claim.Stream timeDraw
            rows[width + k] <- RandomStream.uniform claim.Stream (8 + 4 * round)
            rows[2 * width + k] <- float (claim.Payments - round)

        shrink 0 length
        shrink 1 length
        let shares = paymentShares
        let mutable kept = 0

        for k in 0 .. length - 1 do
            let claim = &claims[active[k]]
            let own = &steps[claim.First + round]
            claim.Level <- 1.0 - (1.0 - claim.Level) * rows[k]
            own.NextAt <- Double.MinNative(1.0, shares.At claim.Level)

            let isSeen =
                Convert.ToInt32(claim.ReportLag + claim.Span * own.NextAt <= claim.Horizon)

            let hasMore = Convert.ToInt32(round + 1 < claim.Payments)

            steps[claim.First + round + 1] <-
                { Share = 1.0 - (1.0 - own.Share) * rows[width + k] * float hasMore; NextAt = infinity }

            claim.Seen <- claim.Seen + isSeen
            active[kept] <- active[k]
            kept <- kept + (isSeen &&& hasMore)

        kept

    /// The first estimate is at the report and the last at the closure. Those between keep their sorted places.
    let estimate (round: int) (length: int) : int =
        let timeDraw, latest = if round = 0 then 6, 0.0 else 11 + 4 * round, 1.0 - 1e-16

        for k in 0 .. length - 1 do
            let claim = &claims[active[k]]
            rows[k] <- RandomStream.uniform claim.Stream timeDraw
            rows[width + k] <- 0.25 * (QuantileTable.Normal(RandomStream.uniform claim.Stream (10 + 4 * round)) - claim.LastNoise)
            rows[2 * width + k] <- float (claim.Estimates - round)

        shrink 0 length
        let noises = lanes 1 length

        for k in 0 .. noises.Length - 1 do
            noises[k] <- Simd.exp noises[k]

        let mutable kept = 0

        for k in 0 .. length - 1 do
            let claim = &claims[active[k]]

            let place, hasMore =
                claim.First + claim.Payments + 1 + round, Convert.ToInt32(round + 1 < claim.Estimates)

            claim.Level <- 1.0 - (1.0 - claim.Level) * rows[k]

            let at =
                Double.MaxNative(Double.MinNative(claim.Level, latest), float (1 - hasMore))

            let isSeen = Convert.ToInt32(claim.ReportLag + claim.Span * at <= claim.Horizon)
            steps[place].NextAt <- at

            steps[place + 1] <-
                { Share = ((1.0 - at) * rows[width + k] + at) * ((1.0 - at) * claim.Bias + at)
                  NextAt = infinity }

            claim.Seen <- claim.Seen + isSeen
            active[kept] <- active[k]
            kept <- kept + (isSeen &&& hasMore)

        kept

    /// A claim takes one step for the state before its payments, and one for that before its estimates.
    static member StepsOf(payments: int, estimates: int) : int = payments + estimates + 2

    member _.Draw() : unit =
        for k in 0 .. count - 1 do
            steps[claims[k].First].Share <- 0.0
            steps[claims[k].First + claims[k].Payments + 1].Share <- 0.0

        let rec repeat (next: int -> int -> int) (round: int) (length: int) =
            if length > 0 then
                repeat next (round + 1) (next round length)

        repeat pay 0 (everyClaim ())
        repeat estimate 0 (everyClaim ())

    /// Merges a claim's payments and estimates in order of time, without a branch that depends on them.
    member _.Write(claim: inref<Developing>, valuations: Span<Valuation>) : unit =
        let mutable paid = claim.First
        let mutable estimated = claim.First + claim.Payments + 1

        for k in 0 .. valuations.Length - 1 do
            let paymentAt, estimateAt = steps[paid].NextAt, steps[estimated].NextAt
            let isPayment = Convert.ToInt32(paymentAt <= estimateAt)
            paid <- paid + isPayment
            estimated <- estimated + 1 - isPayment

            valuations[k] <-
                { Time = claim.ReportLag + claim.Span * Double.MinNative(paymentAt, estimateAt)
                  Paid = claim.Ultimate * steps[paid].Share
                  Incurred = claim.Ultimate * Double.MaxNative(steps[estimated].Share, steps[paid].Share)
                  ClosureLag = infinity }

        if valuations.Length = claim.Payments + claim.Estimates then
            let last = valuations[valuations.Length - 1]
            valuations[valuations.Length - 1] <- { last with ClosureLag = last.Time }

    interface IDisposable with
        member _.Dispose() =
            ArrayPool<Step>.Shared.Return steps
            ArrayPool<int>.Shared.Return active
            ArrayPool<float>.Shared.Return rows
