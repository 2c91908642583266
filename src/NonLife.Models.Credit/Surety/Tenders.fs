namespace NonLife.Models.Credit

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// The capital requirement in one quarter, over the scenarios.
[<Struct>]
type QuarterCapital =
    {
        /// The quarter, from 0.
        Quarter: int
        /// Its mean.
        Mean: Simulated
        /// Its 1% quantile.
        Low: float
        /// Its median.
        Median: float
        /// Its 99% quantile.
        High: float
        /// The share of scenarios over the limit.
        OverLimit: float
        /// The mean number of performance bonds refused.
        Refused: float
    }

/// How one regime fares. Its equilibrium is the quarters after the first performance bonds have expired.
[<NoComparison>]
type RegimeOutcome =
    {
        /// The regime's name.
        Name: string
        /// The mean requirement in equilibrium.
        Capital: Simulated
        /// The share of those quarters over the limit.
        OverLimit: Simulated
        /// The requests for a performance bond in one of them.
        Requests: Simulated
        /// The share of those refused. Null without requests.
        Refused: Nullable<Simulated>
        /// The same in each band of the starting price.
        RefusedByBand: ImmutableArray<Nullable<Simulated>>
        /// The requirement through time.
        Quarters: ImmutableArray<QuarterCapital>
    }

/// The tenders in equilibrium whose starting price lies in one band (Giacomelli, section 5.2.5).
[<Struct>]
type PriceBand =
    {
        /// The band's lower end.
        From: float
        /// Its upper end.
        To: float
        /// The share of tenders that nobody can bid in.
        Deserted: Nullable<Simulated>
        /// The share of winning clients whose bid fails to pay for the performance bond, when that is priced (Remark 5.1).
        Unsustainable: Nullable<Simulated>
    }

/// The results of a tender simulation.
[<NoComparison>]
type TenderOutcome =
    {
        /// Each regime's.
        Regimes: ImmutableArray<RegimeOutcome>
        /// The tenders' own, by starting price.
        Bands: ImmutableArray<PriceBand>
    }

/// Simulates public tenders, and a surety's capital under each regime (Giacomelli, section 5.2).
[<RequireQualifiedAccess>]
module Tenders =
    let private mean (values: float[]) : Simulated =
        { Value = Array.average values
          StandardError = Empirical.deviation values / sqrt (float values.Length) }

    /// The ratio of two sums over the scenarios, with its error by the delta method.
    let private ratio (parts: float[]) (wholes: float[]) : Nullable<Simulated> =
        match Array.average wholes with
        | 0.0 -> Nullable()
        | whole ->
            let share = Array.average parts / whole

            Nullable
                { mean (Array.map2 (fun part own -> (part - share * own) / whole) parts wholes) with
                    Value = share }

    let private inBand (band: int) (part: 'T -> float[]) (whole: 'T -> float[]) (runs: 'T[]) : Nullable<Simulated> =
        ratio (runs |> Array.map (fun run -> (part run)[band])) (runs |> Array.map (fun run -> (whole run)[band]))

    let private summarise (market: TenderMarket) (regime: Regime) (paths: RegimePath[]) : RegimeOutcome =
        let over (capital: float) =
            if capital > market.Limit then 1.0 else 0.0

        let settled (figure: float -> float) =
            mean (paths |> Array.map (fun path -> Array.averageBy figure path.Capital[market.BondQuarters + 1 ..]))

        let requests = paths |> Array.map (fun path -> Array.sum path.Requests)

        let quarter (t: int) =
            let sorted = paths |> Array.map (fun path -> path.Capital[t]) |> Array.sort

            { Quarter = t
              Mean = mean sorted
              Low = Empirical.interpolatedQuantile sorted 0.01
              Median = Empirical.interpolatedQuantile sorted 0.5
              High = Empirical.interpolatedQuantile sorted 0.99
              OverLimit = Array.averageBy over sorted
              Refused = paths |> Array.averageBy (fun path -> path.Refusals[t]) }

        { Name = regime.Name
          Capital = settled id
          OverLimit = settled over
          Requests = mean (requests |> Array.map (fun total -> total / float (market.Quarters - market.BondQuarters)))
          Refused = ratio (paths |> Array.map (fun path -> Array.sum path.Refused)) requests
          RefusedByBand =
            Immutable.freeze (Array.init TenderScenario.Bands (fun band -> paths |> inBand band _.Refused _.Requests))
          Quarters = Immutable.freeze (Array.init (market.Quarters + 1) quarter) }

    /// So many scenarios, each a function of the stream and its index.
    let simulate (execution: Execution) (stream: RandomStream) (scenarios: int) (market: TenderMarket) : TenderOutcome =
        TenderMarket.check market

        if scenarios < 2 || scenarios > 100_000 then
            Input.failSetting "Scenarios" $"The number of scenarios must be from 2 to 100,000, but is {scenarios}."

        let counts, paths =
            OrderedParallel.tasks execution "Scenarios" scenarios (fun inner index ->
                TenderScenario(market, RandomStream.child stream index).Run inner)
            |> Array.unzip

        let edge (band: int) =
            market.LowestPrice + (market.HighestPrice - market.LowestPrice) * float band / float TenderScenario.Bands

        { Regimes = Immutable.freeze (Array.map2 (summarise market) (Immutable.view market.Regimes) (Array.transpose paths))
          Bands =
            Array.init TenderScenario.Bands (fun band ->
                { From = edge band
                  To = edge (band + 1)
                  Deserted = counts |> inBand band _.Deserted _.Tenders
                  Unsustainable = counts |> inBand band _.Unsustainable _.Awards })
            |> Immutable.freeze }
