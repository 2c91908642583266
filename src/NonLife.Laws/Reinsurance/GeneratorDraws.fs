/// Years and adjustments of a generative model, from far around its typical use, and the claims that it draws in them.
module internal NonLife.Laws.GeneratorDraws

open NonLife
open NonLife.Models.Reinsurance
open NonLife.Numerics

/// A year, each feature's adjustment by name, and the seed of the claims.
type YearCase = { Year: PortfolioYear; Adjustments: (string * float) list; Seed: int }

let ultimate (claim: Claim) : float =
    if claim.Valuations.IsDefaultOrEmpty then
        0.0
    else
        claim.Valuations[claim.Valuations.Length - 1].Incurred

let claimsFrom (streams: RandomStream[]) (year: IYearModel) : Claim[] =
    streams |> Array.map (fun stream -> year.Draw(stream, infinity))

let claimsOf (count: int) (seed: int) (year: IYearModel) : Claim[] =
    claimsFrom (RareStreams.ordinary count seed) year

/// A claim's lag, and the time and both amounts of each valuation. Amounts are multiplied by a factor.
let figures (factor: float) (claim: Claim) : float list =
    claim.ReportLag
    :: [ for own in claim.Valuations do
             yield! [ own.Time; factor * own.Paid; factor * own.Incurred ] ]

/// Just over a loss that this share of the year's claims stays under, nil ones apart, and so clear of any amount that many share.
let lossAt (level: float) (year: IYearModel) (threshold: float) : float =
    let losses =
        claimsOf 200 0 year |> Array.map ultimate |> Array.filter (fun loss -> loss > 0.0) |> Array.sort

    1.0001
    * max threshold (Array.tryItem (int (level * float (losses.Length - 1))) losses |> Option.defaultValue 0.0)

let gross (year: PortfolioYear) : PortfolioYear =
    { year with Deductible = 0.0; Limit = infinity }

/// A model with a year that is typical of its use.
[<Sealed>]
type Subject(model: IGenerativeModel, typical: PortfolioYear) =
    let none = Array.zeroCreate<float> model.Features.Count
    let plain = lazy (model.Year(gross typical, none))
    let median = lazy (lossAt 0.5 plain.Value typical.Threshold)

    member _.Model: IGenerativeModel = model
    member _.Typical: PortfolioYear = typical

    /// A year without adjustments.
    member _.Unadjusted(year: PortfolioYear) : IYearModel = model.Year(year, none)

    /// A year under a case's adjustments. There is none if the model refuses it, or if its terms leave under a thousandth of the
    /// typical claims: a sampler may then be slow, or have nothing to draw.
    member _.TryYearOf(variant: IGenerativeModel, case: YearCase, year: PortfolioYear) : IYearModel option =
        try
            Some(variant.Year(year, [| for _, value in case.Adjustments -> value |]))
            |> Option.filter (fun own ->
                let share =
                    own.Count.Mean / year.Exposure / (plain.Value.Count.Mean / typical.Exposure)

                not (share >= 0.0 && share < 1e-3))
        with :? InputException ->
            None

    /// The same of the model itself.
    member subject.TryYear(case: YearCase, year: PortfolioYear) : IYearModel option = subject.TryYearOf(model, case, year)

    /// Adjustments up to this size, the ends included.
    member _.Adjustments(most: float) : Draw<(string * float) list> =
        let adjustment =
            Draw.frequency [ 1, Draw.constant 0.0; 6, between -most most; 1, Draw.elements [ -most; most ] ]

        model.Features
        |> Draw.collectToList (fun feature -> adjustment |> Draw.map (fun value -> feature.Name, value))

    /// Exposures and indices within a factor of 100 of the typical, terms from far under the median loss to far over it, and adjustments within ±2.
    member subject.Cases: Draw<YearCase> =
        let factor =
            Draw.frequency [ 1, Draw.constant 1.0; 2, logBetween 0.5 2.0; 4, logBetween 0.01 100.0 ]

        let amount = Draw.oneof [ Draw.constant 0.0; logBetween 0.01 10.0 ]

        draw {
            let! exposure, index = Draw.zip factor factor

            let! deductible, limit, threshold =
                Draw.zip3 amount (Draw.oneof [ Draw.constant infinity; logBetween 0.3 1000.0 ]) amount

            let! adjustments, seed = Draw.zip (subject.Adjustments 2.0) Draw.seed
            let unit = index * (if median.Value > 0.0 then median.Value else 1.0)

            return
                { Year =
                    { typical with
                        Exposure = exposure * typical.Exposure
                        Index = index * typical.Index
                        Deductible = deductible * unit
                        Limit = limit * unit
                        Threshold = index * typical.Threshold + threshold * unit }
                  Adjustments = adjustments
                  Seed = seed }
        }

    /// A law of the model's year in each case.
    member subject.Law(effort: float, name: string, check: YearCase -> IYearModel -> unit) : Law =
        lawAt effort name subject.Cases (fun case -> subject.TryYear(case, case.Year) |> Option.iter (check case))
