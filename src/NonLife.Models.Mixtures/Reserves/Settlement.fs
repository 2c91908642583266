namespace NonLife.Models.Mixtures

open System
open System.Collections.Immutable
open NonLife.Numerics
open NonLife.Statistics

/// One period of one claim, from that of its report to that of its closing or of the valuation: a row of the life table.
[<Struct; RequireQualifiedAccess>]
type ClaimPeriod =
    {
        /// The claim's place among the reported claims, counted from 0.
        Claim: int
        /// The periods since that of its report.
        Age: int
        /// The time t, in years from the book's last period. It is 0 or less.
        Time: float
        /// Whether it closed in the period.
        Closes: bool
        /// What it paid in the period.
        Paid: float
    }

/// How claims close and what they pay, by bands of age. For covariates x, measured from their centres,
///     the probability of closing in a period is min(1, h_band exp(x·α)), and
///     the expected payment in a period is p[band, closes] exp(x·β + g t).
[<NoComparison; RequireQualifiedAccess>]
type Settlement =
    {
        /// The first age of each band, in periods. The last band runs on for ever.
        BandStarts: ImmutableArray<int>
        /// Each band's hazard h.
        Hazards: ImmutableArray<float>
        /// Each band's payment p in a period at whose end the claim is still open.
        PaidWhileOpen: ImmutableArray<float>
        /// Each band's payment p in the period of closing. A nil claim closes with a payment of 0.
        PaidAtClosing: ImmutableArray<float>
        /// For each column of the design matrix, the value that the levels above are at.
        Centres: ImmutableArray<float>
        /// The coefficient α of each column.
        ClosingEffects: ImmutableArray<float>
        /// The coefficient β of each column.
        PaymentEffects: ImmutableArray<float>
        /// The trend g of the payments' logs, a year. Inflation is exp(g) - 1.
        Trend: float
    }

/// The life table's likelihood, written to be read. The fit maximises it by a faster route.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Settlement =
    /// The standard deviation of the trend's prior, a year.
    [<Literal>]
    let internal TrendPrior = 0.03

    /// exp(x·coefficients) for one claim.
    let internal relativity (design: DesignMatrix) (model: Settlement) (effects: ImmutableArray<float>) (claim: int) : float =
        exp (
            design.Times(claim, Immutable.view effects, 0)
            - Simd.inner (Immutable.view model.Centres) (Immutable.view effects)
        )

    /// Poisson's log-likelihood of the closings, and his quasi-likelihood of the payments over their scale φ = Σ y² / Σ |y|, less the
    /// penalties (α² + β² + (g / 0.03)²) / 2. Open claims are censored: they have rows, and no closing.
    let logLikelihood (claims: ReportedClaims) (rows: seq<ClaimPeriod>) (model: Settlement) : float =
        let total (term: ClaimPeriod -> float) =
            rows |> Seq.sumBy (fun row -> claims.Weight row.Claim * term row)

        let poisson (y: float) (mean: float) =
            (if y = 0.0 then 0.0 else y * log mean) - mean

        let squares (effects: ImmutableArray<float>) =
            effects |> Seq.sumBy (fun effect -> effect * effect)

        let bandOf (row: ClaimPeriod) =
            model.BandStarts |> Seq.findIndexBack (fun start -> start <= row.Age)

        let closing (row: ClaimPeriod) =
            poisson
                (if row.Closes then 1.0 else 0.0)
                (model.Hazards[bandOf row] * relativity claims.Design model model.ClosingEffects row.Claim)

        let payment (row: ClaimPeriod) =
            let level =
                (if row.Closes then model.PaidAtClosing else model.PaidWhileOpen)[bandOf row]

            poisson
                row.Paid
                (level * relativity claims.Design model model.PaymentEffects row.Claim * exp (model.Trend * row.Time))

        let scale = total (fun row -> row.Paid * row.Paid) / total (fun row -> abs row.Paid)

        total closing + total payment / scale
        - 0.5 * (squares model.ClosingEffects + squares model.PaymentEffects + pown (model.Trend / TrendPrior) 2)

    let private rowsOf (book: ClaimBook) : ClaimPeriod[] =
        [| for claim in book.Claims do
               let movements = book.Movements[claim.FirstMovement .. claim.NextMovement - 1]

               for period in claim.Entered .. -1 .. claim.Last do
                   { ClaimPeriod.Claim = claim.Row
                     ClaimPeriod.Age = claim.Reported - period
                     ClaimPeriod.Time = -float period * book.Periods.Years
                     ClaimPeriod.Closes = claim.IsClosed && period = claim.Last
                     ClaimPeriod.Paid =
                       movements |> Array.sumBy (fun movement -> if movement.Period = period then movement.Paid else 0.0) } |]

    /// The life table's rows on a valuation date. Periods are months counted back from it, or the spacing of the valuations.
    let rows (valuation: DateOnly) (histories: ClaimHistories) : ImmutableArray<ClaimPeriod> =
        Immutable.freeze (rowsOf (ClaimBook.create Execution.sequential histories (Spacing.find histories 1 valuation)))

/// Bands of age, each with enough closings to estimate from.
[<Sealed>]
type internal AgeBands(book: ClaimBook) =
    // Age 0 stands alone. From the oldest age down, a band ends once it has enough closings, and what is left joins the youngest.
    let starts =
        let closings = Array.zeroCreate<float>(book.Length + 1)

        for claim in book.Claims do
            if claim.IsClosed && claim.Entered >= claim.Last then
                closings[claim.Reported - claim.Last] <- closings[claim.Reported - claim.Last] + claim.Weight

        let found, _ =
            (([], 0.0), [ book.Length .. -1 .. 1 ])
            ||> List.fold (fun (starts, count) age ->
                if count + closings[age] >= AgeBands.Enough then
                    age :: starts, 0.0
                else
                    starts, count + closings[age])

        // With no closing after age 0, a later band would never close.
        if Array.sum closings[1..] = 0.0 then
            [| 0 |]
        else
            [| 0; 1; yield! List.skip (min 1 found.Length) found |]

    let ofAges =
        Array.init (Array.last starts + 1) (fun age -> Array.findIndexBack (fun start -> start <= age) starts)

    static member Enough: float = 30.0
    member _.Starts: int[] = starts
    member _.Count: int = starts.Length
    member _.Of(age: int) : int = ofAges[min age (ofAges.Length - 1)]
