/// What has a closed form in one period of CreditRisk+. Obligors are counted from 0.
[<RequireQualifiedAccess>]
module NonLife.Models.Credit.Moments

open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// E[L].
let expectedLoss (portfolio: Portfolio) : float = Book.mean portfolio.Book

/// The standard deviation of L.
let standardDeviation (portfolio: Portfolio) : float = portfolio.StandardDeviation

/// The expected number of defaults.
let expectedDefaults (portfolio: Portfolio) : float = Array.sum portfolio.Book.Intensities

/// A = Ω Σ Ωᵀ for two obligors: the covariance of their intensities, relative to their means. Giacomelli (4.13).
let dependence (portfolio: Portfolio) (first: int) (second: int) : float =
    Array.map2
        (fun variance (shares: float[]) -> variance * shares[first] * shares[second])
        portfolio.Book.Variances
        portfolio.Book.Shares
    |> Array.sum

/// The log of the chance that none of these obligors defaults. For two, it is the log of the constant in (4.36).
let logSurvival (portfolio: Portfolio) (obligors: seq<int>) : float =
    let book, rows = portfolio.Book, Array.ofSeq obligors
    Book.cumulant book (book.Shares |> Array.map (fun shares -> -Array.sumBy (fun i -> book.Intensities[i] * shares[i]) rows))

/// Each obligor's chance of at least one default: (4.16).
let defaultProbabilities (portfolio: Portfolio) : ImmutableArray<float> =
    Array.init portfolio.Losses.Length (fun i -> -LogSpace.expm1(logSurvival portfolio [| i |]))
    |> Immutable.freeze

/// The intensity at which an obligor defaults with this chance, under 1.
let internal intensityOf (book: Book) (obligor: int) (chance: float) : float =
    let hazard = -LogSpace.log1p -chance

    // The hazard is concave in the intensity and no larger, so Newton's steps rise to the root and never pass it.
    let rec rise (intensity: float) : float =
        let mutable reached = 0.0
        let mutable slope = 0.0

        for k in 0 .. book.Shares.Length - 1 do
            let share = book.Shares[k][obligor]

            if share > 0.0 then
                reached <- reached - Book.factorCumulant book k (-intensity * share)
                slope <- slope + share * Book.factorMean book k (-intensity * share)

        // A factor of the user's own may be 0 so often that no intensity reaches the chance.
        if not (slope > 1e-10) && book.Laws |> Array.exists Option.isSome then
            Input.failAt obligor "Intensity" chance "is a chance of default that no intensity gives under these factors' laws"

        let step = (hazard - reached) / slope
        if step > 1e-9 * intensity && intensity < 1e280 then rise (intensity + step) else intensity + step

    rise hazard

/// The intensities at which each obligor's chance of default is the portfolio's intensity: (4.18).
/// They are infinite from a chance of 1 up.
let matchingIntensities (portfolio: Portfolio) : ImmutableArray<float> =
    portfolio.Book.Intensities
    |> Array.mapi (fun i chance -> if chance < 1.0 then intensityOf portfolio.Book i chance else infinity)
    |> Immutable.freeze
