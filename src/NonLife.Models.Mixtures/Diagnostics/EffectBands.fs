namespace NonLife.Models.Mixtures

open NonLife.Numerics
open NonLife.Statistics

/// 95% intervals for a mixture's mean over rows, as in Fung, Badescu and Lin's Figure 5, by the delta method on its log.
/// The covariance is that of the engine's coordinates on the sample.
[<Sealed>]
type internal EffectBands(sample: Sample, mixture: Mixture, covariance: float[][]) =
    let problem, point =
        Problem.Of(Dataset.OfSample(sample, Mixture.support mixture), JointMixture.ofMixture mixture)

    /// The covariance with the gate on the user's own covariates.
    let unscaled =
        let unscale (vector: float[]) = problem.Unstandardise([||], vector)
        covariance |> Array.map unscale |> Array.transpose |> Array.map unscale

    let meanAt (slot: Slot) (free: float[]) : float =
        Layers.mean (Wrapped.atFree slot.Family.Family free 1.0)

    let means =
        problem.Slots |> Array.map (fun slot -> meanAt slot (problem.Free(slot, point)))

    /// For each expert, the derivatives of its mean in its free coordinates.
    let meanSlopes =
        problem.Slots
        |> Array.map (fun slot ->
            let moved (k: int) (by: float) =
                meanAt slot (Newton.shifted k by (problem.Free(slot, point)))

            Array.init slot.Size (fun k -> (moved k Family.Step - moved k -Family.Step) / (2.0 * Family.Step)))

    /// Σ amount × covariate over the rows, for the intercept and then each column.
    static let project (design: DesignMatrix) (amounts: float[]) : float[] =
        let ofTerm (term: DesignTerm) =
            match term with
            | DesignTerm.Numeric values -> [| Simd.inner amounts values |]
            | DesignTerm.Coded(columns, codes, multipliers) ->
                let totals = Array.zeroCreate<float>(columns + 1)

                for row in 0 .. codes.Length - 1 do
                    totals[codes[row]] <-
                        totals[codes[row]] + amounts[row] * (multipliers |> Option.fold (fun _ all -> all[row]) 1.0)

                Array.tail totals

        Array.append [| Array.sum amounts |] (Array.collect ofTerm design.Terms)

    /// With the covariance of the fit on its own rows.
    new(execution: Execution, sample: Sample, fit: MixtureFit) =
        let objective, point =
            Objective.Of(execution, fit.Prior, Sample.merge execution sample, fit.Mixture)

        EffectBands(objective.Problem.Data.Responses[0], fit.Mixture, Estimation.covariance execution objective point)

    /// The weighted mean over rows with these covariates, and the factor by which its interval reaches either way.
    /// The factor is not finite where the mean is not.
    member _.MeanOver(design: DesignMatrix, weights: float[]) : float * float =
        let total = Array.sum weights

        let shares =
            Array.init weights.Length (fun row -> Array.map exp (Mixture.logShares mixture.Gate design row))

        let ofRows =
            shares
            |> Array.map (fun ofRow ->
                Array.sum (Array.map2 (fun share mean -> if share > 0.0 then share * mean else 0.0) ofRow means))

        let partsOf (j: int) =
            weights |> Array.mapi (fun row weight -> weight / total * shares[row][j])

        let gradient =
            Array.concat
                [ for j in 0 .. means.Length - 2 do
                      project design (Array.map2 (fun part ofRow -> part * (means[j] - ofRow)) (partsOf j) ofRows)
                  for j in 0 .. means.Length - 1 do
                      meanSlopes[j] |> Array.map ((*) (Array.sum (partsOf j))) ]

        let mean = Simd.inner weights ofRows / total
        mean, exp (StandardNormal.quantile 0.975 * sqrt (Simd.inner gradient (Curvature.apply unscaled gradient)) / mean)
