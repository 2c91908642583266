namespace NonLife.Models.Credit

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// Contractors of one size in one area.
[<NoComparison>]
type BidderCluster =
    {
        /// A tender lies in one area, and draws all its bidders from that area's clusters.
        Area: string
        /// The cluster's share of all contractors.
        Share: float
        /// q: a contractor's expected defaults in a quarter.
        Intensity: float
        /// ω: the idiosyncratic weight, and then that of each factor.
        Weights: ImmutableArray<float>
    }

/// A rate that a bid bond may have.
[<Struct>]
type BidBondRate =
    {
        /// α_B: the exposure over the starting price.
        Rate: float
        /// The share of tenders that ask for it.
        Share: float
    }

/// How a surety limits what it writes.
type Regime =
    {
        /// Its name in the results.
        Name: string
        /// A performance bond is refused above this quantile of the quarter's prices, or if it would take the book past the
        /// limit. If null, none is refused.
        PriceQuantile: Nullable<float>
        /// No bid bond is written from this starting price up. It may be infinite.
        Ceiling: float
    }

/// The market of Giacomelli's section 5.2.1. Amounts are in units of the cost of one tender's work.
[<NoComparison>]
type TenderMarket =
    {
        /// The contractors.
        Clusters: ImmutableArray<BidderCluster>
        /// σ² of each factor in a quarter. Quarters are independent.
        FactorVariances: ImmutableArray<float>
        /// The tenders of a quarter that the surety may take part in.
        Tenders: int
        /// The last quarter. The surety starts in quarter 0.
        Quarters: int
        /// The life of a performance bond, in quarters. After it the book is in equilibrium.
        BondQuarters: int
        /// Starting prices are uniform from this one.
        LowestPrice: float
        /// Up to this one.
        HighestPrice: float
        /// How bidders bid.
        Bids: BidSpread
        /// λ_B: the mean number of the surety's clients in a tender, beyond the first.
        ExtraClients: float
        /// (5.27).
        BidBondRates: ImmutableArray<BidBondRate>
        /// How performance bonds are priced.
        Pricing: BondPricing
        /// A bid bond's L.
        BidLossGivenDefault: float
        /// The parameters of the standard formula.
        Solvency: SolvencyParameters
        /// The capital that the surety wants to stay under.
        Limit: float
        /// The regimes to compare, on the same tenders.
        Regimes: ImmutableArray<Regime>
    }

/// The thesis's market, and the checks of any.
[<RequireQualifiedAccess>]
module TenderMarket =
    /// Table 5.1, by size of loan and within it by area: q, and the weights.
    let private table: (float * float list) list =
        [ 0.0050, [ 0.516; 0.246; 0.025; 0.0; 0.212; 0.0 ]
          0.0095, [ 0.473; 0.220; 0.019; 0.216; 0.0; 0.072 ]
          0.0098, [ 0.559; 0.231; 0.0; 0.210; 0.0; 0.0 ]
          0.0040, [ 0.658; 0.254; 0.088; 0.0; 0.0; 0.0 ]
          0.0079, [ 0.026; 0.234; 0.070; 0.432; 0.0; 0.238 ]
          0.0079, [ 0.509; 0.228; 0.0; 0.028; 0.235; 0.0 ]
          0.0137, [ 0.651; 0.292; 0.057; 0.0; 0.0; 0.0 ]
          0.0158, [ 0.455; 0.266; 0.0; 0.036; 0.237; 0.005 ]
          0.0073, [ 0.628; 0.281; 0.086; 0.006; 0.0; 0.0 ]
          0.0126, [ 0.590; 0.281; 0.057; 0.016; 0.0; 0.056 ]
          0.0130, [ 0.091; 0.235; 0.0; 0.134; 0.443; 0.096 ]
          0.0147, [ 0.467; 0.236; 0.048; 0.0; 0.127; 0.122 ]
          0.0185, [ 0.619; 0.333; 0.0; 0.0; 0.0; 0.049 ]
          0.0134, [ 0.611; 0.265; 0.050; 0.0; 0.068; 0.005 ]
          0.0178, [ 0.325; 0.251; 0.099; 0.0; 0.0; 0.326 ] ]

    /// Italian construction. The thesis gives neither the clusters' shares nor the pricing: those are assumed, and the
    /// loss given default is tuned to its equilibrium capital of 0.75.
    let thesis: TenderMarket =
        let areas =
            [ "North-West", 0.28; "South", 0.21; "Islands", 0.09; "North-East", 0.21; "Center", 0.21 ]

        let cluster (size: float, (area: string, share: float)) (intensity: float, weights: float list) =
            { Area = area
              Share = size * share
              Intensity = intensity
              Weights = ImmutableArray.CreateRange weights }

        { Clusters = ImmutableArray.CreateRange(List.map2 cluster (List.allPairs [ 0.6; 0.2; 0.2 ] areas) table)
          FactorVariances = ImmutableArray.CreateRange [ 2.417; 0.157; 0.052; 0.049; 0.044 ]
          Tenders = 1000
          Quarters = 40
          BondQuarters = 20
          LowestPrice = 1.0
          HighestPrice = 1.5
          Bids = BidSpread.Thesis
          ExtraClients = 0.1
          BidBondRates =
            [| 0.01, 0.2; 0.02, 0.4; 0.03, 0.2; 0.04, 0.2 |]
            |> Array.map (fun (rate, share) -> { Rate = rate; Share = share })
            |> Immutable.freeze
          Pricing = { LossGivenDefault = 0.03; CostOfCapital = 0.06; ExpenseRatio = 0.3 }
          BidLossGivenDefault = 0.03
          Solvency = SolvencyParameters.Amended2019
          Limit = 0.7
          Regimes =
            ImmutableArray.CreateRange
                [ { Name = "none"; PriceQuantile = Nullable(); Ceiling = infinity }
                  { Name = "backward"; PriceQuantile = Nullable 0.95; Ceiling = infinity }
                  { Name = "forward"; PriceQuantile = Nullable 0.99; Ceiling = 1.375 } ] }

    let internal check (market: TenderMarket) : unit =
        Input.shares "shares of the clusters" (Immutable.view market.Clusters |> Array.map _.Share)
        Input.shares "shares of the bid bonds' rates" (Immutable.view market.BidBondRates |> Array.map _.Share)
        Seq.iter (Input.nonNegative "variance of a factor") market.FactorVariances
        Input.within "number of tenders in a quarter" 1.0 1e6 (float market.Tenders)
        Input.within "life of a performance bond, in quarters," 1.0 200.0 (float market.BondQuarters)

        Input.within
            "number of quarters, which must outlast a performance bond,"
            (float market.BondQuarters + 1.0)
            400.0
            (float market.Quarters)

        Input.within "lowest starting price" 0.5 3.0 market.LowestPrice
        Input.within "highest starting price" (max 1.02 (market.LowestPrice + 1e-6)) 3.0 market.HighestPrice
        Input.positive "bids' alpha" market.Bids.Alpha
        Input.positive "bids' beta" market.Bids.Beta
        Input.within "mean number of extra clients" 0.0 100.0 market.ExtraClients
        Input.positive "limit" market.Limit
        Input.within "number of regimes" 1.0 20.0 (float market.Regimes.Length)
        StandardFormula.check market.Solvency

        for own in market.BidBondRates do
            Input.probability "rate of a bid bond" own.Rate

        for regime in market.Regimes do
            Input.probability "quantile of the prices" (regime.PriceQuantile.GetValueOrDefault())
            Input.within "ceiling on the starting price" 1.0 infinity regime.Ceiling

        for index, cluster in Seq.indexed market.Clusters do
            Input.probability $"intensity of cluster {index + 1}" cluster.Intensity

            // Published weights are rounded, and are used as they stand.
            if
                cluster.Weights.Length <> market.FactorVariances.Length + 1
                || not (Seq.min cluster.Weights >= 0.0 && abs (Seq.sum cluster.Weights - 1.0) < 0.005)
            then
                Input.fail
                    $"Cluster {index + 1} needs {market.FactorVariances.Length + 1} weights from 0 up that sum to 1: the idiosyncratic one, and one for each factor."
