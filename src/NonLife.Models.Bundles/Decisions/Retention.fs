namespace NonLife.Models.Bundles

open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// The quota shares that keep a given expected cost at the least variance.
[<NoComparison>]
type Retention =
    {
        /// The share of the expected cost that is kept.
        Share: float
        /// δ: the share kept of each policy, from 0 to 1.
        Quotas: ImmutableArray<float>
        /// The expected cost that is kept: K.
        Mean: float
        /// Its standard deviation, if policies are independent.
        StandardDeviation: float
    }

/// The retention that a simpler model would choose, as it sees it and as the whole model does: Figures 6 and 7 of Shi and Zhao.
[<NoComparison>]
type SimplerRetention =
    {
        /// Its quotas, with the mean and standard deviation that it believes them to keep.
        Believed: Retention
        /// The expected cost that those quotas keep under the whole model.
        ActualMean: float
        /// Its standard deviation under the whole model.
        ActualStandardDeviation: float
        /// 1 - the believed standard deviation over the whole model's least at the same share. It is 0 if nothing is kept.
        Understatement: float
    }

/// Optimal quota-share reinsurance: (13) of Shi and Zhao, with the bounds that their (14) leaves out.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Retention =
    let internal checkShare (share: float) : unit =
        if not (share >= 0.0 && share <= 1.0) then
            Input.failSetting "Retain" $"The share to retain must be from 0 to 1, but is {Input.show share}."

    /// The retention at any share, for policies with these means and variances: δ = min(1, λ × mean / variance).
    let optimal (means: ImmutableArray<float>) (variances: ImmutableArray<float>) : float -> Retention =
        let means, variances = Immutable.view means, Immutable.view variances

        if means.Length <> variances.Length then
            Input.fail "Each policy needs a mean and a variance."

        for name, values in [ "mean", means; "variance", variances ] do
            Input.checkEach name (fun value -> value >= 0.0 && value < infinity) "is negative or not finite" values

        // The λ from which a policy is kept whole. One without risk is the first, and one without cost the last.
        let limits =
            Array.map2
                (fun mean variance -> if mean > 0.0 then max (variance / mean) (1e-15 * mean) else infinity)
                means
                variances

        let order =
            Array.init means.Length id |> Array.filter (fun i -> means[i] > 0.0) |> Array.sortBy (Array.get limits)

        let whole = order |> Array.scan (fun sum i -> sum + means[i]) 0.0
        let pace = Array.scanBack (fun i sum -> sum + means[i] / limits[i]) order 0.0

        fun share ->
            checkShare share
            let target = share * Array.last whole

            let level =
                seq { 0 .. order.Length - 1 }
                |> Seq.tryFind (fun k -> share < 1.0 && whole[k] + limits[order[k]] * pace[k] >= target)
                |> Option.fold (fun _ k -> (target - whole[k]) / pace[k]) infinity

            let quotas =
                limits |> Array.map (fun limit -> if level >= limit then 1.0 else level / limit)

            { Share = share
              Quotas = Immutable.freeze quotas
              Mean = Simd.inner quotas means
              StandardDeviation = sqrt (Simd.inner (Array.map2 (*) quotas quotas) variances) }

    /// What a simpler model's retention comes to, beside the best one at its share for policies with these means and variances.
    let judge
        (means: ImmutableArray<float>)
        (variances: ImmutableArray<float>)
        (best: Retention)
        (simpler: Retention)
        : SimplerRetention =
        let quotas = Immutable.view simpler.Quotas

        if quotas.Length <> (Immutable.view means).Length || quotas.Length <> (Immutable.view variances).Length then
            Input.fail "Each policy needs a quota, a mean and a variance."

        { Believed = simpler
          ActualMean = Simd.inner quotas (Immutable.view means)
          ActualStandardDeviation = sqrt (Simd.inner (Array.map2 (*) quotas quotas) (Immutable.view variances))
          Understatement =
            if best.StandardDeviation > 0.0 then
                1.0 - simpler.StandardDeviation / best.StandardDeviation
            else
                0.0 }

    /// The retention of all the policies, whose variances may be infinite.
    let internal whole (means: ImmutableArray<float>) (variances: ImmutableArray<float>) : Retention =
        { Share = 1.0
          Quotas = Immutable.freeze (Array.create means.Length 1.0)
          Mean = Seq.sum means
          StandardDeviation = sqrt (Seq.sum variances) }
