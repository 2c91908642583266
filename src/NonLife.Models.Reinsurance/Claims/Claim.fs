namespace NonLife.Models.Reinsurance

open System.Collections.Immutable

/// A claim's state from some time on. Times are in years since its occurrence.
[<Struct>]
type Valuation =
    {
        /// When it takes effect.
        Time: float
        /// All that has been paid so far.
        Paid: float
        /// That, and the reserve.
        Incurred: float
        /// When the claim was closed, as this valuation has it. It is infinite for an open or reopened claim.
        ClosureLag: float
    }

/// The claim object (4.1) of Bernegger.
[<Struct; NoComparison>]
type Claim =
    {
        /// The years from its occurrence to its report.
        ReportLag: float
        /// In order of time. Of several at one time the last holds, and before the first both amounts are 0.
        Valuations: ImmutableArray<Valuation>
    }

    /// A claim that is paid in full, and closed, when it is reported.
    static member Settled(reportLag: float, loss: float) : Claim =
        { ReportLag = reportLag
          Valuations = ImmutableArray.Create { Time = reportLag; Paid = loss; Incurred = loss; ClosureLag = reportLag } }

/// A claim in a cedent's submission.
[<NoComparison>]
type ObservedClaim =
    {
        /// Names it in messages.
        Name: string
        /// The year of its occurrence.
        Year: int
        /// The years from its occurrence to the submission.
        Age: float
        /// Its development.
        Claim: Claim
    }
