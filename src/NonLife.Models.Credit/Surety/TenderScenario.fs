namespace NonLife.Models.Credit

open System
open NonLife.Numerics
open NonLife.Statistics

/// A client who won a tender, and asks for its performance bond a quarter later.
[<Struct>]
type internal Award = { StartingPrice: float; Bid: float; Cluster: int }

/// The premium and the two largest exposures of the bonds that start in one quarter.
[<Struct>]
type internal Vintage =
    { Premium: float
      Largest: float
      Second: float }

    member vintage.Add(premium: float, exposure: float) : Vintage =
        { Premium = vintage.Premium + premium
          Largest = Math.Max(vintage.Largest, exposure)
          Second = Math.Max(vintage.Second, Math.Min(vintage.Largest, exposure)) }

/// One scenario's counts in equilibrium, by band of the starting price.
[<NoComparison; NoEquality>]
type internal BandCounts = { Tenders: float[]; Deserted: float[]; Awards: float[]; Unsustainable: float[] }

/// One scenario under one regime: the requirement and refusals by quarter, and the requests in equilibrium by band.
[<NoComparison; NoEquality>]
type internal RegimePath = { Capital: float[]; Refusals: float[]; Requests: float[]; Refused: float[] }

/// One scenario of the tender market. Every bond has a contractor of its own, and exposures do not run down.
[<Sealed>]
type internal TenderScenario(market: TenderMarket, stream: RandomStream) =
    let sampler = Sampler stream

    let clusters, regimes =
        Immutable.view market.Clusters, Immutable.view market.Regimes

    let areas =
        Array.init clusters.Length id |> Array.groupBy (fun h -> clusters[h].Area) |> Array.map snd

    let areaShares = areas |> Array.map (Array.sumBy (fun h -> clusters[h].Share))
    let rateShares = Immutable.view market.BidBondRates |> Array.map _.Share
    let loading = Bonds.loading market.Pricing

    let bidLoading =
        Bonds.loading { market.Pricing with LossGivenDefault = market.BidLossGivenDefault }

    let years = float market.BondQuarters / 4.0

    let zeros () =
        Array.zeroCreate<float> TenderScenario.Bands

    /// Each cluster's intensity in each quarter.
    let intensities =
        let factors =
            Immutable.view market.FactorVariances
            |> Array.map (fun variance -> FactorPath.values sampler variance 0.0 (market.Quarters + market.BondQuarters))

        clusters
        |> Array.map (fun cluster ->
            Array.init (market.Quarters + market.BondQuarters) (fun t ->
                cluster.Intensity
                * (cluster.Weights[0] + Array.sum (factors |> Array.mapi (fun k path -> cluster.Weights[k + 1] * path[t])))))

    let counts =
        { Tenders = zeros (); Deserted = zeros (); Awards = zeros (); Unsustainable = zeros () }

    let paths =
        regimes
        |> Array.map (fun _ ->
            { Capital = Array.zeroCreate (market.Quarters + 1)
              Refusals = Array.zeroCreate (market.Quarters + 1)
              Requests = zeros ()
              Refused = zeros () })

    let vintages =
        regimes |> Array.map (fun _ -> Array.zeroCreate<Vintage>(market.Quarters + 1))

    let bidBonds = Array.zeroCreate<Vintage> regimes.Length

    let measured =
        Array.create regimes.Length (StandardFormula.measure market.Solvency 0.0 Unchecked.defaultof<Volumes>)

    let awards = ResizeArray<Award>()

    /// (5.30) and (5.31): each cluster's chance of failing in so many quarters from t.
    let chances (t: int) (quarters: int) : float[] =
        intensities |> Array.map (fun own -> -(LogSpace.expm1 -(Array.sum own[t .. t + quarters - 1])))

    let count (t: int) (tally: float[]) (startingPrice: float) : unit =
        if t > market.BondQuarters then
            let place =
                (startingPrice - market.LowestPrice) / (market.HighestPrice - market.LowestPrice)

            let band = min (TenderScenario.Bands - 1) (int (place * float TenderScenario.Bands))
            tally[band] <- tally[band] + 1.0

    /// Last quarter's winners ask for their bonds. Each is tested alone, so together they can pass the limit.
    let writePerformanceBonds (t: int) (premiumRates: float[]) : unit =
        let exposure (award: Award) =
            Bonds.rateAt award.Bid * award.Bid * award.StartingPrice

        let price (award: Award) =
            premiumRates[award.Cluster] * exposure award

        for award in awards do
            count t counts.Awards award.StartingPrice

            if award.Bid * award.StartingPrice < 1.0 + price award then
                count t counts.Unsustainable award.StartingPrice

        for r, regime in Array.indexed regimes do
            let requests =
                awards.FindAll(fun award -> award.StartingPrice < regime.Ceiling).ToArray()

            let dearest =
                if regime.PriceQuantile.HasValue && requests.Length > 0 then
                    let room = max 0.0 (market.Limit - measured[r].Total)

                    min
                        (Empirical.interpolatedQuantile (Array.sort (Array.map price requests)) regime.PriceQuantile.Value)
                        (room / StandardFormula.firstOrder measured[r] (StandardFormula.accrue 1.0 0.0 years))
                else
                    infinity

            for request in requests do
                count t paths[r].Requests request.StartingPrice

                if price request <= dearest then
                    vintages[r][t] <- (vintages[r][t]).Add(price request, exposure request)
                else
                    paths[r].Refusals[ t ] <- paths[r].Refusals[t] + 1.0
                    count t paths[r].Refused request.StartingPrice

    /// The surety's clients are a random subset of the bidders, so the bids matter only when one of them wins.
    let holdTenders (t: int) (premiumRates: float[]) : unit =
        let bidRates = chances t 1 |> Array.map (fun chance -> bidLoading * chance)
        let eligible = areas |> Array.map (fun own -> Array.zeroCreate<float> own.Length)
        awards.Clear()
        Array.Clear bidBonds

        for _ in 1 .. market.Tenders do
            let startingPrice =
                market.LowestPrice + (market.HighestPrice - market.LowestPrice) * sampler.Uniform()

            let area = sampler.Pick areaShares
            let own, shares = areas[area], eligible[area]
            let mutable isOpenToAll = true

            // At a bid of 1 the bond is a tenth of the contract.
            for k in 0 .. own.Length - 1 do
                let canBid = startingPrice * (1.0 - 0.1 * premiumRates[own[k]]) >= 1.0
                shares[k] <- if canBid then clusters[own[k]].Share else 0.0
                isOpenToAll <- isOpenToAll && canBid

            let interested = max 0.0 (floor (100.0 * (exp (startingPrice - 1.0) - 1.0)))

            let bidders =
                if isOpenToAll then
                    interested
                else
                    sampler.Binomial(interested, min 1.0 (Array.sum shares / areaShares[area]))

            count t counts.Tenders startingPrice

            if bidders = 0.0 then
                count t counts.Deserted startingPrice
            else
                let clients = min bidders (1.0 + sampler.Poisson market.ExtraClients)
                let exposure = market.BidBondRates[sampler.Pick rateShares].Rate * startingPrice

                for _ in 1 .. int clients do
                    let premium = bidRates[own[sampler.Pick shares]] * exposure / bidders

                    for r in 0 .. regimes.Length - 1 do
                        if startingPrice < regimes[r].Ceiling then
                            bidBonds[r] <- bidBonds[r].Add(premium, exposure)

                if sampler.Uniform() * bidders < clients then
                    let mutable best = { StartingPrice = startingPrice; Bid = infinity; Cluster = 0 }

                    for _ in 1 .. int bidders do
                        let cluster = own[sampler.Pick shares]
                        let lowest = Bonds.floorAt premiumRates[cluster] (1.0 / startingPrice)

                        let bid =
                            lowest + (1.0 - lowest) * sampler.Beta(market.Bids.Alpha, market.Bids.Beta)

                        if bid < best.Bid then
                            best <- { best with Bid = bid; Cluster = cluster }

                    awards.Add best

    /// (5.15) on the live bonds. A bid bond's premium is all earned in its quarter.
    let measure (t: int) (r: int) : unit =
        let mutable live = bidBonds[r]
        let mutable later = 0.0

        for age in 0 .. min t (market.BondQuarters - 1) do
            let vintage = vintages[r][t - age]

            let accrual =
                StandardFormula.accrue vintage.Premium (-float age / 4.0) (years - float age / 4.0)

            live <- live.Add(accrual.Next, vintage.Largest).Add(0.0, vintage.Second)
            later <- later + accrual.Later

        measured[r] <-
            StandardFormula.measure
                market.Solvency
                0.0
                { NextPremium = live.Premium
                  LastPremium = 0.0
                  LaterPremium = later
                  LargestTwo = live.Largest + live.Second }

        paths[r].Capital[ t ] <- measured[r].Total

    /// The equal bands of the starting price.
    static member Bands: int = 10

    member _.Run(execution: Execution) : BandCounts * RegimePath[] =
        for t in 0 .. market.Quarters do
            execution.Cancellation.ThrowIfCancellationRequested()

            let premiumRates =
                chances t market.BondQuarters |> Array.map (fun chance -> loading * chance)

            writePerformanceBonds t premiumRates
            holdTenders t premiumRates

            for r in 0 .. regimes.Length - 1 do
                measure t r

        counts, paths
