module internal NonLife.Laws.TreatyBuilders

open NonLife.Models.Reinsurance

let raw: Smoothing = { OfMeans = 0.0; OfVariances = 0.0 }

let priceWith (options: PricingOptions) (model: IGenerativeModel) (adjustments: Posterior) (layer: ExcessLayer) : PartPrice =
    (Pricing.price alone options (Programme.ofLayers [ layer ]) model (PortfolioYear.Plain 2025) adjustments).Parts[0]

let unadjusted (model: IGenerativeModel) : Posterior =
    Pricing.certain (Array.zeroCreate model.Features.Count)

let exactly (model: IGenerativeModel) : ExcessLayer -> PartPrice =
    priceWith Pricing.defaults model (unadjusted model)

let simulating (years: int) : PricingOptions =
    { Pricing.defaults with SimulateAll = true; Scenarios = Some years }

let total (rows: seq<Observation>) : Observation =
    { Time = 0.0
      Value = rows |> Seq.sumBy _.Value
      Mean = rows |> Seq.sumBy _.Mean
      Variance = rows |> Seq.sumBy _.Variance }

let scale (proxy: Proxy) (deviation: float) (rows: seq<Observation>) : float =
    (DirectFit.proxy proxy raw (FeaturePrior.Scale deviation) rows).Mode[0]

let claimOf (reportLag: float) (rows: (float * float * float) list) : Claim =
    { ReportLag = reportLag
      Valuations =
        frozen [ for time, paid, incurred in rows -> { Time = time; Paid = paid; Incurred = incurred; ClosureLag = infinity } ] }

let values (statistics: Statistic list) (tally: Tally) : float list =
    List.choose (fun statistic -> Reduction.value statistic tally) statistics

let reduce (age: float) (reportLag: float, rows: (float * float * float) list) : Tally =
    Reduction.ofClaim 0.0 age (claimOf reportLag rows)

/// The parts' quotes on the unadjusted model.
let quoted (model: IGenerativeModel) (contract: Contract) : ContractQuote =
    Quoting.quoteParts alone Pricing.defaults contract model (PortfolioYear.Plain 2025) (unadjusted model)
