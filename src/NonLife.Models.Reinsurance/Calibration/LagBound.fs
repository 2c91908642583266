namespace NonLife.Models.Reinsurance

open NonLife.Numerics

/// Keeps a calibration from a reporting lag so short that the cedent's own claims could not have been reported when they were.
/// Means and bands of the lags do not see that, and it is where their false mode lies. The lag is the feature at this place.
[<Sealed>]
type internal LagBound(stream: RandomStream, model: IGenerativeModel, experience: Experience, times: float[], lag: int) =
    /// One late claim may be an outlier that no model foresees, and must not carry the result.
    [<Literal>]
    let MostYearsBeyond = 1

    let longest =
        Generation.observed experience
        |> Array.map (Array.fold (fun most (claim, _) -> max most claim.Claim.ReportLag) 0.0)

    /// The years that have a lag beyond every one that the model draws.
    let yearsBeyond (parameters: float[]) : int =
        let batch = ClaimBatch 1024

        for k in 0 .. batch.Capacity - 1 do
            batch.Ask(RandomStream.child stream k, 0.0)

        let isBeyond (year: int) =
            let adjustments = Immutable.freeze (Posterior.atTime times[year] parameters)
            ClaimBatch.draw (model.Year(experience.Years[year].Portfolio, adjustments)) batch
            longest[year] > Array.max batch.ReportLags

        (Array.init times.Length id |> Array.filter isBeyond).Length

    /// The posterior after a step from a point. If the step leaves what is possible, or goes further from it, the lag goes only as far as it can,
    /// and the other parameters go to their means given that.
    member _.Restrict(start: float[], next: Posterior) : Posterior =
        let mode, places = Immutable.view next.Mode, [| 2 * lag; 2 * lag + 1 |]
        let allowed = lazy (max MostYearsBeyond (yearsBeyond start))

        let isPossible (parameters: float[]) =
            let years = yearsBeyond parameters
            years <= MostYearsBeyond || years <= allowed.Value

        if isPossible mode then
            next
        else
            let pulls =
                Curvature.apply
                    (Posterior.precisionOf (SymmetricMatrix.init 2 (fun i j -> next.Covariance[places[i]][places[j]])))
                    (places |> Array.map (fun k -> start[k] - mode[k]))

            let back (share: float) =
                mode
                |> Array.mapi (fun k value ->
                    value + share * Simd.inner pulls (Array.map (fun j -> next.Covariance[k][j]) places))

            let rec bisect (short: float) (enough: float) : float =
                let middle = 0.5 * (short + enough)

                if enough - short < 0.01 then enough
                elif isPossible (back middle) then bisect short middle
                else bisect middle enough

            { next with Mode = Immutable.freeze (back (bisect 0.0 1.0)) }
