/// The likelihood of an invoice process, written to be read. LedgerFit.logLikelihood gives the same by vector kernels,
/// and a law ties the two.
[<RequireQualifiedAccess>]
module NonLife.Models.Credit.GapLikelihood

open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// The log-likelihood of a ledger's gaps from one invoice to the buyer's next. After a credit term u, the gap G is ξ1 u plus a gamma
/// number with the mean ξ2 u and the scale θ (Giacomelli, Assumption 6.5). A ledger dates it in whole days, and the time of day t of
/// the first invoice is uniform. So a gap of d days has the probability ∫ P(d - 1 + t &lt; G ≤ d + t) dt, and one that is still open
/// after d days ∫ P(G > d + t) dt. Each is taken given that the gap is not 0 days, since one day's invoices are merged.
let logLikelihood (ledger: Ledger) (invoicing: InvoiceProcess) : float =
    InvoiceProcess.check invoicing
    Input.positive "random gap" invoicing.RandomGap
    let scaleInDays = invoicing.Scale * InvoiceProcess.DaysPerYear

    let ofGap (gap: Gap) : float =
        let term, days = float gap.Term, float gap.Days

        let random, shift =
            Families.Gamma.Create [| invoicing.RandomGap * term / scaleInDays; scaleInDays |], invoicing.FixedGap * term

        /// log ∫ P(lower + t &lt; G ≤ upper + t) dt, relative to its largest bound so that it does not underflow.
        let logOverDay (lower: float) (upper: float) =
            let logWithin (t: float) =
                Distribution.logProbability random (lower + t - shift) (upper + t - shift)

            let bound = Distribution.logProbability random (lower - shift) (upper + 1.0 - shift)

            if bound = -infinity then
                bound
            else
                bound + log (Quadrature.integrate 1e-13 (fun t -> exp (logWithin t - bound)) 0.0 1.0)

        (if gap.IsOpen then logOverDay days infinity else logOverDay (days - 1.0) days) - logOverDay 0.0 infinity

    Array.sum (Array.map2 (fun gap times -> times * ofGap gap) ledger.Gaps (ledger.Tally(fun _ -> 1)))
