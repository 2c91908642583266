namespace NonLife.Models.Credit

open System
open System.Collections.Immutable
open MathNet.Numerics.Distributions
open NonLife
open NonLife.Numerics

/// The buyers of one kind of seller in a period, and their claims.
[<Struct>]
type ClaimsSeen =
    {
        /// The buyers under cover.
        Buyers: float
        /// The number of their claims, D̂.
        Claims: float
        /// P: the chance that the default of such a buyer becomes a claim.
        Observation: float
    }

/// The defaults behind some claims.
[<Struct>]
type LatentCount =
    {
        /// The buyers under cover.
        Buyers: float
        /// The number of their claims, D̂.
        Claims: float
        /// ⟨P⟩: the mean over the buyers.
        Observation: float
        /// The estimated number of defaults, seen and unseen: the claims over the probability that a default becomes one.
        Defaults: float
    }

    /// The defaults for each buyer.
    member count.Rate: float = count.Defaults / count.Buyers

    /// The buyers with an open invoice, on average. The rate's counting noise is that of so many.
    member count.Observed: float = count.Buyers * count.Observation

    /// The claim frequency that these claims imply for like buyers of another kind of seller (Giacomelli, equation 6.56),
    /// from the probability, from 0 to 1, that a default among those becomes a claim.
    member count.ClaimFrequency(observation: float) : float =
        Input.probability "chance that a default becomes a claim" observation
        count.Rate * observation

/// A cluster of Giacomelli's section 6.3.5.
[<Struct>]
type ComparedCluster =
    {
        /// N: the buyers of its past experience.
        Buyers: int
        /// p: their true chance of default.
        DefaultProbability: float
        /// P: the chance that such a default becomes a claim.
        Observation: float
        /// The index of the cluster whose claims estimate this one's frequency: its own, or by (6.56) one with like buyers.
        Source: int
    }

/// From claims to the defaults behind them.
[<RequireQualifiedAccess>]
module LatentDefaults =
    /// Giacomelli (6.52), for the kinds of seller in one period.
    let infer (seen: ImmutableArray<ClaimsSeen>) : LatentCount =
        for own in Immutable.view seen do
            Input.nonNegative "number of buyers" own.Buyers
            Input.nonNegative "number of claims" own.Claims
            Input.probability "chance that a default becomes a claim" own.Observation

        let total (figure: ClaimsSeen -> float) =
            Array.sumBy figure (Immutable.view seen)

        let buyers, observed =
            total _.Buyers, total (fun own -> own.Buyers * own.Observation)

        Input.positive "number of buyers whose defaults can be seen" observed

        { Buyers = buyers
          Claims = total _.Claims
          Observation = observed / buyers
          Defaults = total _.Claims * buyers / observed }

    /// (6.55) and (6.57): the chance that the target's estimated claim frequency is the highest, by exact binomial sums.
    let chanceOfRankingFirst (tiesWin: bool) (target: int) (clusters: ImmutableArray<ComparedCluster>) : float =
        for index in Seq.append [ target ] (clusters |> Seq.map _.Source) do
            if index < 0 || index >= clusters.Length then
                Input.fail $"There is no cluster with the index {index}."

        for cluster in clusters do
            Input.within "number of a cluster's buyers" 1.0 1e8 (float cluster.Buyers)
            Input.probability "chance of default" cluster.DefaultProbability
            Input.within "chance that a default becomes a claim" 1e-12 1.0 cluster.Observation

        // The frequency that one claim of its source gives a cluster.
        let perClaim (cluster: ComparedCluster) =
            cluster.Observation / clusters[cluster.Source].Observation / float clusters[cluster.Source].Buyers

        let claims (source: int) =
            Binomial(clusters[source].DefaultProbability * clusters[source].Observation, clusters[source].Buyers)

        let rivals =
            [| for source, own in Seq.removeAt target clusters |> Seq.groupBy _.Source ->
                   source, own |> Seq.map perClaim |> Seq.max |]

        let own = claims clusters[target].Source

        let ranksFirst (count: int) =
            let beats (source: int, step: float) =
                let level = float count * perClaim clusters[target] / step
                let most = if tiesWin then floor (level + 1e-9) else ceil (level - 1e-9) - 1.0

                if source = clusters[target].Source then
                    (if float count <= most then 1.0 else 0.0)
                else
                    (claims source).CumulativeDistribution most

            rivals |> Array.fold (fun chance rival -> chance * beats rival) (own.Probability count)

        let reach = 12.0 * own.StdDev + 30.0

        Math.Clamp(
            Seq.sumBy ranksFirst (seq { int (max 0.0 (own.Mean - reach)) .. int (min (float own.N) (own.Mean + reach)) }),
            0.0,
            1.0
        )
