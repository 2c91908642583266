namespace NonLife.Statistics

open System.Collections.Generic
open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// One period of one contract, for a credibility estimate.
[<Struct>]
type WeightedRatio =
    {
        /// Any number that identifies the contract.
        Contract: int
        /// What was seen for each unit of weight, such as actual over expected claims.
        Ratio: float
        /// The volume behind the ratio, such as the exposure or the expected claims. Positive.
        Weight: float
    }

/// The model of Bühlmann and Straub (1970), fitted to some contracts. BuhlmannStraub.fit makes one.
[<Sealed>]
type Credibility internal (collective: float, within: float, between: float, contracts: Dictionary<int, struct (float * float)>) =
    /// The mean ratio of the collective, with each contract weighted by its credibility.
    member _.CollectiveMean: float = collective

    /// σ²: the variance of a contract's ratio about its own mean, at a weight of 1.
    member _.WithinVariance: float = within

    /// τ²: the variance of the contracts' own means. It is 0 if they differ no more than chance would have it.
    member _.BetweenVariance: float = between

    /// Z = w / (w + σ² / τ²), for the contract's total weight w. It is 0 for a contract that was not seen.
    member _.Weight(contract: int) : float =
        match contracts.TryGetValue contract with
        | true, struct (credibility, _) -> credibility
        | _ -> 0.0

    /// The contract's best linear forecast of its ratio: Z × its own mean + (1 - Z) × the collective's.
    member _.Estimate(contract: int) : float =
        match contracts.TryGetValue contract with
        | true, struct (credibility, mean) -> credibility * mean + (1.0 - credibility) * collective
        | _ -> collective

/// Greatest-accuracy credibility with weights.
[<RequireQualifiedAccess>]
module BuhlmannStraub =
    /// Estimates both variances without bias, from the sums of squares within and between contracts. Without two contracts,
    /// or without one that has two periods, they cannot be told apart, and no contract gets any credibility.
    let fit (observations: ImmutableArray<WeightedRatio>) : Credibility =
        let rows = Immutable.view observations

        if rows.Length = 0 then
            Input.fail "A credibility estimate needs at least one observation."

        Input.checkEach "Ratio" System.Double.IsFinite "is not a finite number" (rows |> Array.map _.Ratio)

        Input.checkEach
            "Weight"
            (fun weight -> weight > 0.0 && weight < infinity)
            "is not a positive weight"
            (rows |> Array.map _.Weight)

        let contracts, periods = rows |> Array.groupBy _.Contract |> Array.unzip
        let weights = periods |> Array.map (Array.sumBy _.Weight)

        let means =
            (periods, weights)
            ||> Array.map2 (fun some weight -> (some |> Array.sumBy (fun row -> row.Weight * row.Ratio)) / weight)

        let total = Array.sum weights
        let overall = Simd.inner weights means / total

        let squaresWithin =
            (periods, means)
            ||> Array.map2 (fun some mean -> some |> Array.sumBy (fun row -> row.Weight * pown (row.Ratio - mean) 2))

        let within =
            Array.sum squaresWithin / float (max 1 (rows.Length - contracts.Length))

        let between =
            if contracts.Length < 2 || rows.Length = contracts.Length then
                0.0
            else
                let squares =
                    Simd.inner weights (means |> Array.map (fun mean -> pown (mean - overall) 2))

                max 0.0 ((squares - float (contracts.Length - 1) * within) / (total - Simd.inner weights weights / total))

        let credibilities =
            weights |> Array.map (fun weight -> if between > 0.0 then weight / (weight + within / between) else 0.0)

        Credibility(
            (if between > 0.0 then Simd.inner credibilities means / Array.sum credibilities else overall),
            within,
            between,
            Dictionary(contracts |> Array.mapi (fun k contract -> KeyValuePair(contract, struct (credibilities[k], means[k]))))
        )
