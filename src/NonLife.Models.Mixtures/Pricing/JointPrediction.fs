namespace NonLife.Models.Mixtures

open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// What is asked of a response's distribution.
[<NoComparison>]
type PredictionTerms =
    {
        /// The u of each limited mean E min(Y, u).
        Limits: ImmutableArray<float>
        /// The d of each excess mean E (Y - d)⁺.
        Deductibles: ImmutableArray<float>
        /// The level of each value at risk and tail mean.
        Levels: ImmutableArray<float>
    }

/// One response's distribution in one row, before any truncation. A moment that does not exist is infinite.
[<NoComparison>]
type Prediction =
    {
        /// The expected value, in the unit of the response. It is infinite for a tail too heavy to have one.
        Mean: float
        /// The variance, in the square of that unit. It may be infinite too.
        Variance: float
        /// The probability that the value is exactly 0.
        ZeroProbability: float
        /// For each limit u, the limited expected value E[min(Y, u)].
        LimitedMeans: ImmutableArray<float>
        /// For each deductible d, the expected excess E[max(Y - d, 0)].
        ExcessMeans: ImmutableArray<float>
        /// For each level, the value at risk: the least y with P(Y ≤ y) ≥ level.
        ValuesAtRisk: ImmutableArray<float>
        /// For each level, the expected shortfall (TVaR): the mean of the worst 1 - level of outcomes.
        TailMeans: ImmutableArray<float>
    }

/// Probabilities of the components, predictions and simulation. Shares come row by row, and are prior or posterior as you choose.
[<RequireQualifiedAccess>]
module JointPrediction =
    /// The gate π: each row's probability of each component, from its covariates alone.
    let priorShares (mixture: JointMixture) (profiles: Profiles) : ImmutableArray<ImmutableArray<float>> =
        JointMixture.check profiles mixture

        Array.init profiles.Rows (Mixture.logShares mixture.Gate profiles.GateDesign >> Array.map exp)
        |> Immutable.freezeRows

    let private datasetOf (sample: JointSample) (mixture: JointMixture) : Dataset =
        Dataset.OfJoint(JointMixture.checkedSample mixture sample, JointMixture.families mixture)

    /// For each row, its log-likelihood and what is read from the components' shares of it.
    let private eachRow
        (execution: Execution)
        (sample: JointSample)
        (mixture: JointMixture)
        (read: float[][] -> int -> 'T)
        : (float * 'T)[] =
        let data = datasetOf sample mixture

        let objective, point =
            Objective.Of(execution, data, data.Responses |> Array.map Prior.flat, mixture)

        Objective.eachRow execution objective point (fun sweep i ->
            Objective.defined sweep.Values.Log[i] - sweep.Windows.Log[i], read sweep.Values.Shares i)

    /// Each row's log-likelihood, without its weight. It is minus infinity where the mixture rules the row out.
    let logLikelihoods (execution: Execution) (sample: JointSample) (mixture: JointMixture) : ImmutableArray<float> =
        eachRow execution sample mixture (fun _ _ -> ()) |> Array.map fst |> Immutable.freeze

    /// The posterior z: each row's probability of each component, given its values too.
    let posteriorShares
        (execution: Execution)
        (sample: JointSample)
        (mixture: JointMixture)
        : ImmutableArray<ImmutableArray<float>> =
        let logLikelihoods, shares =
            eachRow execution sample mixture (fun shares i -> shares |> Array.map (fun ofComponent -> ofComponent[i]))
            |> Array.unzip

        Input.checkRows shares.Length (fun row ->
            if logLikelihoods[row] > -infinity then
                None
            else
                Input.faultIn "Values" "is impossible under every component" "")

        Immutable.freezeRows shares

    let private checkShares (mixture: JointMixture) (profiles: Profiles) (shares: ImmutableArray<ImmutableArray<float>>) : unit =
        JointMixture.check profiles mixture

        let rows = Immutable.viewRows shares

        if rows.Length <> profiles.Rows || rows |> Array.exists (fun ofRow -> ofRow.Length <> mixture.Gate.Length) then
            Input.fail $"Each of the {profiles.Rows} rows needs a share for each of the {mixture.Gate.Length} components."

        Array.iter (Input.shares "shares of the components") rows

    let private ofResponse (terms: PredictionTerms) (logShares: float[]) (row: int) (experts: ExpertInRows[]) : Prediction =
        let means, seconds, forLayers = experts |> Array.map _.Moments(row) |> Array.unzip3
        let distribution = Wrap.mixed logShares (experts |> Array.map _.At(row))

        let layer (lower: float) (upper: float) =
            Wrap.average logShares (fun j -> Layers.expected forLayers[j] lower upper)

        let mean, second =
            Wrap.average logShares (Array.get means), Wrap.average logShares (Array.get seconds)

        let each (figure: float -> float) (values: ImmutableArray<float>) =
            Immutable.freeze (Array.map figure (Immutable.view values))

        let valuesAtRisk = each (Distribution.quantile distribution) terms.Levels

        let shortfall (level: float) (quantile: float) =
            if quantile = infinity then infinity else quantile + layer quantile infinity / (1.0 - level)

        { Mean = mean
          Variance = if second = infinity then infinity else max 0.0 (second - mean * mean)
          ZeroProbability = exp (Distribution.logLikelihood distribution 0.0 0.0)
          LimitedMeans = each (layer 0.0) terms.Limits
          ExcessMeans = terms.Deductibles |> each (fun deductible -> layer deductible infinity)
          ValuesAtRisk = valuesAtRisk
          TailMeans = ImmutableArray.CreateRange(Seq.map2 shortfall terms.Levels valuesAtRisk) }

    /// For each row, each response's prediction.
    let predict
        (execution: Execution)
        (terms: PredictionTerms)
        (mixture: JointMixture)
        (profiles: Profiles)
        (shares: ImmutableArray<ImmutableArray<float>>)
        : ImmutableArray<ImmutableArray<Prediction>> =
        checkShares mixture profiles shares
        Seq.iter Lattice.checkLevel terms.Levels
        Seq.iter (Input.within "limit" 0.0 infinity) terms.Limits
        Seq.iter (Input.nonNegative "deductible") terms.Deductibles
        let experts = Array.transpose (JointMixture.inRows mixture profiles)
        let effects = Array.concat experts |> Array.collect _.Effects

        // Rows that agree in all of these have one prediction.
        let keys =
            Array.concat [ [| Immutable.view profiles.Exposures |]; Array.transpose (Immutable.viewRows shares); effects ]

        let places, firsts =
            Distinct.number
                profiles.Rows
                (fun row -> keys |> Array.fold (fun hash column -> Distinct.mix hash column[row]) 0UL)
                (fun first second -> keys |> Array.forall (fun column -> column[first] = column[second]))

        let predictions =
            OrderedParallel.tasks execution "Predicting" firsts.Length (fun _ k ->
                Array.map (ofResponse terms (Array.map log (Immutable.view shares[firsts[k]])) firsts[k]) experts)

        Immutable.freezeRows (places |> Array.map (Array.get predictions))

    /// One draw of every row, before any truncation: for each response, each row's value. A row's responses share a component.
    let simulate
        (execution: Execution)
        (stream: RandomStream)
        (mixture: JointMixture)
        (profiles: Profiles)
        (shares: ImmutableArray<ImmutableArray<float>>)
        : ImmutableArray<ImmutableArray<float>> =
        checkShares mixture profiles shares

        let experts = JointMixture.inRows mixture profiles

        let values =
            experts[0] |> Array.map (fun _ -> Array.zeroCreate<float> profiles.Rows)

        OrderedParallel.map execution ((profiles.Rows + 255) / 256) (fun chunk ->
            for row in 256 * chunk .. min profiles.Rows (256 * chunk + 256) - 1 do
                let sampler = Sampler(RandomStream.child stream row)

                experts[sampler.Pick(Immutable.view shares[row])]
                |> Array.iteri (fun r expert ->
                    values[r][row] <- Distribution.inverseSurvival (expert.At row) (sampler.Uniform())))
        |> ignore

        Immutable.freezeRows values

    /// Each response's randomised residuals, given that the row lies within all its windows.
    let residuals
        (execution: Execution)
        (stream: RandomStream)
        (sample: JointSample)
        (mixture: JointMixture)
        : ImmutableArray<ResidualCheck> =
        let bounds = Residuals.boundsOf execution (datasetOf sample mixture) mixture

        OrderedParallel.share execution bounds.Length (fun inner r ->
            Residuals.ofBounds inner (RandomStream.child stream r) (Immutable.view sample.Weights) (Immutable.freeze bounds[r]))
        |> Immutable.freeze
