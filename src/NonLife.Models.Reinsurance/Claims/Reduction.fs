namespace NonLife.Models.Reinsurance

open System
open System.Runtime.InteropServices
open NonLife

/// A variable of Bernegger's Table 2, or one derived from them. Lags are in years, and weighted by the incurred amounts.
type Statistic =
    /// The claims that are reported by the submission.
    | Reported = 0
    /// Those that are closed.
    | Closed = 1
    /// The sum of the last incurred amounts, I*.
    | Incurred = 2
    /// The same for each reported claim.
    | MeanIncurred = 3
    /// The sum of the last paid amounts, P*.
    | Paid = 4
    /// The same for each reported claim.
    | MeanPaid = 5
    /// The changes of the incurred amounts.
    | IncurredChanges = 6
    /// The same for each reported claim.
    | MeanIncurredChanges = 7
    /// The changes of the paid amounts.
    | Payments = 8
    /// The same for each reported claim.
    | MeanPayments = 9
    /// From occurrence to report.
    | ReportLag = 10
    /// From occurrence to closure, over the closed claims.
    | ClosureLag = 11
    /// The age, less the area under the incurred amount over I*.
    | IncurredLag = 12
    /// The age, less the area under the paid amount over I*.
    | PaidLag = 13
    /// The reporting lag, with each claim weighted alike.
    | ReportLagByCount = 14
    /// The paid lag over P*, and weighted by it.
    | PaidLagOnPaid = 15
    /// The incurred lag, with the reserves that nil claims released.
    | IncurredLagWithNil = 16
    /// The years without a reported claim.
    | ClaimFreeYears = 17
    /// The incurred amount for each claim that is not nil.
    | Size = 18
    /// The incurred lag less the reporting lag.
    | IncurredDelay = 19
    /// The paid lag less the reporting lag.
    | PaidDelay = 20
    /// For calibration alone: how the claims' reporting lags fall into bands, given that they are reported.
    | ReportPattern = 21
    /// The claims that are closed with nothing incurred.
    | Nil = 22
    /// The claims that have been reopened after a closure.
    | Reopened = 23

/// The sums behind every statistic of a claim, a year or a period. The default is that of no claims.
[<Struct>]
type Tally =
    internal
        { Occurred: float
          Reported: float
          NotNil: float
          Closed: float
          ClosedNil: float
          Reopened: float
          FreeYears: float
          Incurred: float
          ClosedIncurred: float
          Paid: float
          Changes: float
          Payments: float
          ReportLags: float
          // Each of these is a sum of lags times their weights.
          ReportTime: float
          ClosureTime: float
          IncurredTime: float
          PaidTime: float
          OwnPaidTime: float
          NilArea: float }

/// Reduces claims to the variables of Table 2. Observed and simulated claims take this same path.
[<RequireQualifiedAccess>]
module Reduction =
    /// The tally of no claims.
    let empty: Tally = Unchecked.defaultof<Tally>

    let private unseen: Tally = { empty with Occurred = 1.0 }

    let internal ofValuations (threshold: float) (age: float) (reportLag: float) (valuations: ReadOnlySpan<Valuation>) : Tally =
        let mutable last = { Time = 0.0; Paid = 0.0; Incurred = 0.0; ClosureLag = infinity }
        let mutable peak = 0.0
        let mutable incurredArea = 0.0
        let mutable paidArea = 0.0
        let mutable changes = 0
        let mutable payments = 0
        let mutable isReopened = false
        let mutable k = 0

        while k < valuations.Length && valuations[k].Time <= age do
            let next = valuations[k]

            if not (next.Time >= last.Time && next.Paid >= 0.0 && next.Incurred >= 0.0) then
                Input.fail "A claim's valuations must be in order of time from 0, and their amounts must not be negative."

            k <- k + 1

            if k = valuations.Length || valuations[k].Time <> next.Time then
                incurredArea <- incurredArea + last.Incurred * (next.Time - last.Time)
                paidArea <- paidArea + last.Paid * (next.Time - last.Time)
                changes <- changes + Convert.ToInt32(next.Incurred <> last.Incurred)
                payments <- payments + Convert.ToInt32(next.Paid <> last.Paid)
                peak <- Double.MaxNative(peak, next.Incurred)
                isReopened <- isReopened || (last.ClosureLag <= last.Time && next.ClosureLag > last.ClosureLag)
                last <- next

        if not (reportLag <= age) || (threshold > 0.0 && peak <= threshold) then
            unseen
        else
            let rest, isClosed, isNil =
                age - last.Time, last.ClosureLag <= age, last.Incurred = 0.0

            let incurredTime = last.Incurred * last.Time - incurredArea

            { Occurred = 1.0
              Reported = 1.0
              NotNil = if isNil then 0.0 else 1.0
              Closed = if isClosed then 1.0 else 0.0
              ClosedNil = if isClosed && isNil then 1.0 else 0.0
              Reopened = if isReopened then 1.0 else 0.0
              FreeYears = 0.0
              Incurred = last.Incurred
              ClosedIncurred = if isClosed then last.Incurred else 0.0
              Paid = last.Paid
              Changes = float changes
              Payments = float payments
              ReportLags = reportLag
              ReportTime = last.Incurred * reportLag
              ClosureTime = if isClosed then last.Incurred * last.ClosureLag else 0.0
              IncurredTime = if isNil then 0.0 else incurredTime
              PaidTime = if isNil then 0.0 else last.Incurred * last.Time - paidArea + (last.Incurred - last.Paid) * rest
              OwnPaidTime = if last.Paid = 0.0 then 0.0 else last.Paid * last.Time - paidArea
              NilArea = if isNil then incurredArea else 0.0 }

    /// One claim as it is seen at this age. Above a threshold of 0, it counts only if its incurred amount has ever passed it.
    let ofClaim (threshold: float) (age: float) (claim: Claim) : Tally =
        ofValuations threshold age claim.ReportLag (claim.Valuations.AsSpan())

    /// Adds the second to the first in place. Every field is a sum, so a tally is read as a row of numbers.
    let internal accumulate (sum: byref<Tally>) (other: byref<Tally>) : unit =
        let sums = MemoryMarshal.Cast<Tally, float>(Span &sum)
        let terms = MemoryMarshal.Cast<Tally, float>(Span &other)

        for k in 0 .. sums.Length - 1 do
            sums[k] <- sums[k] + terms[k]

    /// Two tallies together.
    let add (left: Tally) (right: Tally) : Tally =
        let mutable sum = left
        let mutable other = right
        accumulate &sum &other
        sum

    let internal asYear (claims: Tally) : Tally =
        { claims with FreeYears = if claims.Reported = 0.0 then 1.0 else 0.0 }

    /// A year, from its claims.
    let ofYear (claims: seq<Tally>) : Tally = asYear (Seq.fold add empty claims)

    /// A period, from its years.
    let ofPeriod (years: seq<Tally>) : Tally = Seq.fold add empty years

    /// The value, or NaN where it is undefined.
    let internal measure (statistic: Statistic) (tally: inref<Tally>) : float =
        let inline over (sum: float) (weight: float) =
            if weight > 0.0 then sum / weight else nan

        match statistic with
        | Statistic.Reported -> tally.Reported
        | Statistic.Closed -> tally.Closed
        | Statistic.Nil -> tally.ClosedNil
        | Statistic.Reopened -> tally.Reopened
        | Statistic.Incurred -> tally.Incurred
        | Statistic.MeanIncurred -> over tally.Incurred tally.Reported
        | Statistic.Paid -> tally.Paid
        | Statistic.MeanPaid -> over tally.Paid tally.Reported
        | Statistic.IncurredChanges -> tally.Changes
        | Statistic.MeanIncurredChanges -> over tally.Changes tally.Reported
        | Statistic.Payments -> tally.Payments
        | Statistic.MeanPayments -> over tally.Payments tally.Reported
        | Statistic.ReportLag -> over tally.ReportTime tally.Incurred
        | Statistic.ClosureLag -> over tally.ClosureTime tally.ClosedIncurred
        | Statistic.IncurredLag -> over tally.IncurredTime tally.Incurred
        | Statistic.PaidLag -> over tally.PaidTime tally.Incurred
        | Statistic.ReportLagByCount
        | Statistic.ReportPattern -> over tally.ReportLags tally.Reported
        | Statistic.PaidLagOnPaid -> over tally.OwnPaidTime tally.Paid
        | Statistic.IncurredLagWithNil -> over (tally.IncurredTime - tally.NilArea) tally.Incurred
        | Statistic.ClaimFreeYears -> tally.FreeYears
        | Statistic.Size -> over tally.Incurred tally.NotNil
        | Statistic.IncurredDelay -> over (tally.IncurredTime - tally.ReportTime) tally.Incurred
        | Statistic.PaidDelay -> over (tally.PaidTime - tally.ReportTime) tally.Incurred
        | _ -> Input.fail $"There is no statistic {int statistic}."

    /// The statistic's value. A mean of no claims has none, and neither has a lag of nil claims.
    let value (statistic: Statistic) (tally: Tally) : float option =
        match measure statistic &tally with
        | undefined when Double.IsNaN undefined -> None
        | defined -> Some defined

    /// The claims that occurred, reported or not. Only a simulation knows it.
    let occurred (tally: Tally) : float = tally.Occurred
