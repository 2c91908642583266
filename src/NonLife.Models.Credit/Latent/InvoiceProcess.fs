namespace NonLife.Models.Credit

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// A credit term that a seller grants.
[<Struct>]
type CreditTerm =
    {
        /// u: the years from an invoice's issue to its due date.
        Years: float
        /// w: the share of invoices with this term.
        Share: float
    }

/// How a seller invoices a buyer (Giacomelli, Assumptions 6.4 and 6.5). After an invoice with the term u, the gap to the
/// next is ξ1 u plus a gamma number with the mean ξ2 u and the scale θ.
[<NoComparison>]
type InvoiceProcess =
    {
        /// ξ1: the fixed part of a gap, in terms.
        FixedGap: float
        /// ξ2: the mean of its random part, in terms. At 0 the invoices are perfectly regular.
        RandomGap: float
        /// θ, in years: the variance of the random part over its mean. It has no effect when that part is 0.
        Scale: float
        /// The terms, from which each invoice draws its own.
        Terms: ImmutableArray<CreditTerm>
    }

/// The time in which an invoice is open: after its issue and up to its due date, in years.
[<Struct>]
type Cover =
    {
        /// t⁰.
        Issued: float
        /// t¹.
        Due: float
    }

/// Checks and simulates the invoice process.
[<RequireQualifiedAccess>]
module InvoiceProcess =
    /// The days of a year, wherever dates become times.
    [<Literal>]
    let DaysPerYear = 365.0

    let internal check (invoicing: InvoiceProcess) : unit =
        Input.nonNegative "fixed gap" invoicing.FixedGap
        Input.nonNegative "random gap" invoicing.RandomGap
        Input.positive "sum of the fixed and the random gap" (invoicing.FixedGap + invoicing.RandomGap)

        if invoicing.RandomGap > 0.0 then
            Input.positive "scale" invoicing.Scale

        for term in Immutable.view invoicing.Terms do
            Input.positive "length of a credit term" term.Years

        Input.shares "shares of the credit terms" (Immutable.view invoicing.Terms |> Array.map _.Share)

    let internal gapLaw (invoicing: InvoiceProcess) (term: float) : GapLaw =
        GapLaw(invoicing.FixedGap * term, invoicing.RandomGap * term / invoicing.Scale, invoicing.Scale)

    /// The chance that the gap after a term is longer than each of these days, the first being 0, when one day's invoices are merged.
    let internal daySurvivals (invoicing: InvoiceProcess) (term: float) (days: float[]) : float[] =
        let points =
            days |> Array.collect (fun day -> [| day / DaysPerYear; (day + 1.0) / DaysPerYear |])

        let excesses =
            if invoicing.RandomGap = 0.0 then
                points |> Array.map (fun point -> max 0.0 (invoicing.FixedGap * term - point))
            else
                snd ((gapLaw invoicing term).Partials points) |> Array.map (fun excess -> exp excess.Log)

        Array.init days.Length (fun k -> (excesses[2 * k] - excesses[2 * k + 1]) / (excesses[0] - excesses[1]))

    /// The mean credit term, in years.
    let meanTerm (invoicing: InvoiceProcess) : float =
        invoicing.Terms |> Seq.sumBy (fun term -> term.Share * term.Years)

    /// The mean gap between invoices, in years.
    let meanGap (invoicing: InvoiceProcess) : float =
        (invoicing.FixedGap + invoicing.RandomGap) * meanTerm invoicing

    /// One buyer's invoices without end, from one issued at the time 0.
    let private endless (stream: RandomStream) (invoicing: InvoiceProcess) : seq<Cover> =
        check invoicing

        let sampler, shares =
            Sampler stream, Immutable.view invoicing.Terms |> Array.map _.Share

        0.0
        |> Seq.unfold (fun time ->
            let term = invoicing.Terms[sampler.Pick shares].Years

            let random =
                if invoicing.RandomGap > 0.0 then
                    invoicing.Scale * sampler.Gamma(invoicing.RandomGap * term / invoicing.Scale)
                else
                    0.0

            Some({ Issued = time; Due = time + term }, time + invoicing.FixedGap * term + random))

    /// One buyer's invoices, from one issued at the time 0 up to so many years.
    let simulate (stream: RandomStream) (invoicing: InvoiceProcess) (years: float) : ImmutableArray<Cover> =
        let all, most = endless stream invoicing, 50_000_000
        Input.nonNegative "number of years" years

        match all |> Seq.takeWhile (fun cover -> cover.Issued <= years) |> Seq.truncate (most + 1) |> Array.ofSeq with
        | covers when covers.Length > most -> Input.fail "A buyer may have 50 million simulated invoices. Simulate fewer years."
        | covers -> Immutable.freeze covers

    /// The mean time in years from a default to its claim. The thesis's half of the mean term holds only for one term whose
    /// invoices never overlap. This is the mean over a fixed run of 100,000 invoices, and is good to about 0.5%.
    let meanLag (invoicing: InvoiceProcess) : float =
        let sweep = OpenInvoices false

        for cover in Seq.take 100_000 (endless (RandomStream.create 1) invoicing) do
            sweep.Invoices.Add { OpensAt = cover.Issued; SettledAt = cover.Due; DueAt = cover.Due; Owed = 0.0 }

        let struct (covered, waits) = sweep.Between(0.0, infinity)
        waits / covered

    /// When a default becomes a claim: on the first due date from then on, among invoices issued before it. Without one it stays latent.
    let claimTime (covers: ImmutableArray<Cover>) (defaultTime: float) : Nullable<float> =
        match Immutable.view covers |> Array.filter (fun cover -> cover.Issued < defaultTime && defaultTime <= cover.Due) with
        | [||] -> Nullable()
        | unpaid -> Nullable((Array.minBy _.Due unpaid).Due)
