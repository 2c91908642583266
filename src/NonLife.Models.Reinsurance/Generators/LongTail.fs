namespace NonLife.Models.Reinsurance

open System
open System.Buffers
open System.Collections.Immutable
open NonLife.Numerics
open NonLife.Statistics

/// One year's parameters of the long-tail generator: Appendix C.3 of Bernegger. Lags are in years.
[<Struct>]
type LongTailParameters =
    {
        /// λ: the expected claims for each unit of exposure.
        Frequency: float
        /// The factor on the severity.
        Size: float
        /// r: the mean reporting lag. No lag passes 3 r.
        ReportLag: float
        /// i: above r the first reserves are too low, and under it too high.
        IncurredLag: float
        /// p: a claim closes on average 3 max(1, p - r) after its report, and pays on average half as long after.
        PaidLag: float
        /// The mean number of estimates of a claim, from 1.
        Estimates: float
        /// The mean number of its payments, from 1.
        Payments: float
    }

    /// A parameter at this share of the way from its first value to its last: geometrically, or for the incurred lag linearly.
    static member Between(first: float, last: float, share: float, isLinear: bool) : float =
        if isLinear then first + share * (last - first) else first * (last / first) ** share

/// Claims with reporting, incurred and paid patterns. Their sorted times are drawn one by one, and only up to the horizon.
[<Sealed>]
type internal LongTailYear(losses: YearLosses, parameters: LongTailParameters) =
    static let reportShares = QuantileTable.Beta(1.0 / 3.0, 2.0 / 3.0)
    static let closureShares = QuantileTable.Beta(5.0 / 6.0, 5.0 / 12.0)
    static let paymentShares = QuantileTable.Beta(0.625, 0.625)

    /// The next of so many sorted uniform numbers that are still to come.
    static let nextSorted (previous: float) (left: int) (level: float) : float =
        1.0 - (1.0 - previous) * exp (log level / float left)

    let beyondOne (mean: float) =
        Compound.quantiles (Compound.valid { Mean = Math.Clamp(mean - 1.0, 0.0, 1e4); VarianceRatio = 1.0 })

    let moreEstimates, morePayments =
        beyondOne parameters.Estimates, beyondOne parameters.Payments

    let longest = 4.5 * max 1.0 (parameters.PaidLag - parameters.ReportLag)

    let develop (stream: RandomStream) (reportLag: float) (horizon: float) : ImmutableArray<Valuation> =
        let inline draw (index: int) = RandomStream.uniform stream index
        let span = max 1e-9 (longest * closureShares.At(draw 1))
        let ultimate, lastNoise = losses.Draw(draw 2), QuantileTable.Normal(draw 3)
        let estimates, payments = 1 + moreEstimates (draw 4), 1 + morePayments (draw 5)

        let bias =
            max 0.0 (1.0 - 2.0 * (parameters.IncurredLag - parameters.ReportLag) / span)

        let buffer = ArrayPool<Valuation>.Shared.Rent(estimates + payments)
        let mutable estimated = 0
        let mutable paid = 0
        let mutable estimate = 0.0
        let mutable share = 0.0

        // The first estimate is at the report and the last at the closure. Those between keep their sorted places.
        let mutable sorted =
            if estimates > 2 then nextSorted 0.0 estimates (draw 6) else 0.0

        let mutable estimateAt = if estimates = 1 then 1.0 else 0.0
        let mutable level = nextSorted 0.0 payments (draw 7)
        let mutable paymentAt = paymentShares.At level

        while estimated < estimates && reportLag + span * Double.MinNative(estimateAt, paymentAt) <= horizon do
            let time = reportLag + span * Double.MinNative(estimateAt, paymentAt)

            if paymentAt <= estimateAt then
                share <- if paid = payments - 1 then 1.0 else nextSorted share (payments - paid) (draw (8 + 4 * paid))
                paid <- paid + 1
                level <- if paid < payments then nextSorted level (payments - paid) (draw (9 + 4 * paid)) else 1.0
                paymentAt <- if paid < payments then Double.MinNative(1.0, paymentShares.At level) else 2.0
            else
                let noise =
                    exp (0.25 * (QuantileTable.Normal(draw (10 + 4 * estimated)) - lastNoise))

                estimate <- ((1.0 - estimateAt) * noise + estimateAt) * ((1.0 - estimateAt) * bias + estimateAt)
                estimated <- estimated + 1

                sorted <-
                    if estimated < estimates - 1 then
                        nextSorted sorted (estimates - estimated) (draw (11 + 4 * estimated))
                    else
                        1.0

                estimateAt <- if estimated < estimates - 1 then Double.MinNative(sorted, 1.0 - 1e-16) else 1.0

            buffer[estimated + paid - 1] <-
                { Time = time
                  Paid = ultimate * share
                  Incurred = ultimate * Double.MaxNative(estimate, share)
                  ClosureLag = if estimated = estimates then time else infinity }

        let valuations = ImmutableArray.Create(buffer, 0, estimated + paid)
        ArrayPool<Valuation>.Shared.Return buffer
        valuations

    interface IYearModel with
        member _.Count = losses.Count

        member _.Draw(stream, horizon) =
            let reportLag =
                3.0 * parameters.ReportLag * reportShares.At(RandomStream.uniform stream 0)

            { ReportLag = reportLag
              Valuations = if reportLag > horizon then ImmutableArray.Empty else develop stream reportLag horizon }

    interface IExactYear with
        member _.CountAbove(amount) =
            (losses :> IExactYear).CountAbove amount

        member _.LayerLoss(lower, upper) =
            (losses :> IExactYear).LayerLoss(lower, upper)
