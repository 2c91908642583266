namespace NonLife.Models.Reinsurance

open System
open System.Buffers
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

/// Claims with reporting, incurred and paid patterns.
[<Sealed>]
type internal LongTailYear(losses: YearLosses, parameters: LongTailParameters) =
    static let reportShares = QuantileTable.Beta(1.0 / 3.0, 2.0 / 3.0)
    static let closureShares = QuantileTable.Beta(5.0 / 6.0, 5.0 / 12.0)

    /// Reserves start at no more than this multiple of the loss, before their noise. The paper's factor grows without bound
    /// as a claim's span shrinks.
    [<Literal>]
    let MostBias = 3.0

    let beyondOne (mean: float) =
        Compound.quantiles (Compound.valid { Mean = Math.Clamp(mean - 1.0, 0.0, 1e4); VarianceRatio = 1.0 })

    let moreEstimates, morePayments =
        beyondOne parameters.Estimates, beyondOne parameters.Payments

    let longest = 4.5 * max 1.0 (parameters.PaidLag - parameters.ReportLag)

    let report (batch: ClaimBatch) (claim: int) (first: int) : Developing =
        let stream = batch.Streams[claim]
        let inline draw (index: int) = RandomStream.uniform stream index
        let span = Double.MaxNative(1e-9, longest * closureShares.At(draw 1))

        { Claim = claim
          Stream = stream
          ReportLag = batch.ReportLags[claim]
          Horizon = batch.Horizons[claim]
          Span = span
          Ultimate = losses.Draw(draw 2)
          LastNoise = QuantileTable.Normal(draw 3)
          Bias = Math.Clamp(1.0 - 2.0 * (parameters.IncurredLag - parameters.ReportLag) / span, 0.0, MostBias)
          Estimates = if batch.IsForPayments then 1 else 1 + moreEstimates (draw 4)
          Payments = 1 + morePayments (draw 5)
          First = first
          Level = 0.0
          Seen = 0 }

    let drawAll (batch: ClaimBatch) : unit =
        for k in 0 .. batch.Count - 1 do
            batch.ReportLags[k] <- 3.0 * parameters.ReportLag * reportShares.At(RandomStream.uniform batch.Streams[k] 0)

        let reported = ArrayPool<Developing>.Shared.Rent batch.Count
        let mutable count = 0
        let mutable steps = 0

        for k in 0 .. batch.Count - 1 do
            if batch.ReportLags[k] <= batch.Horizons[k] then
                reported[count] <- report batch k steps
                steps <- steps + Development.StepsOf(reported[count].Payments, reported[count].Estimates)
                count <- count + 1

        use development = new Development(reported, count, steps)
        development.Draw()
        let mutable next = 0

        for k in 0 .. batch.Count - 1 do
            if next < count && reported[next].Claim = k then
                development.Write(&reported[next], batch.Reserve(k, reported[next].Seen))
                next <- next + 1
            else
                batch.Skip k

        ArrayPool<Developing>.Shared.Return reported

    interface IBatchYear with
        member _.DrawAll(batch) = drawAll batch

    interface IYearModel with
        member _.Count = losses.Count

        member _.Draw(stream, horizon) =
            let batch = ClaimBatch 1
            batch.Ask(stream, horizon)
            drawAll batch
            batch.Claim 0

    interface IClaimLaw with
        member _.LossSurvival(amount) = losses.Survival amount

        member _.ReportLagSurvival(years) =
            MathNet.Numerics.SpecialFunctions.BetaRegularized(
                2.0 / 3.0,
                1.0 / 3.0,
                max 0.0 (1.0 - years / (3.0 * parameters.ReportLag))
            )

    interface IExactYear with
        member _.CountAbove(amount) = losses.CountAbove amount

        member _.LayerLoss(lower, upper) = losses.LayerLoss(lower, upper)
