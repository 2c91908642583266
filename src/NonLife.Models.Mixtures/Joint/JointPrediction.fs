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
        /// The mean.
        Mean: float
        /// The variance.
        Variance: float
        /// The chance of 0.
        ZeroProbability: float
        /// For each limit.
        LimitedMeans: ImmutableArray<float>
        /// For each deductible.
        ExcessMeans: ImmutableArray<float>
        /// For each level, the least value that is not passed with that chance.
        ValuesAtRisk: ImmutableArray<float>
        /// For each level, the mean of the values at risk above it.
        TailMeans: ImmutableArray<float>
    }

/// Chances of the components, predictions and simulation. Shares come row by row, and are prior or posterior as you choose.
[<RequireQualifiedAccess>]
module JointPrediction =
    /// π: each row's chance of each component, from its covariates alone.
    let priorShares (mixture: JointMixture) (profiles: Profiles) : ImmutableArray<ImmutableArray<float>> =
        JointCheck.mixture profiles mixture

        Array.init profiles.Rows (fun row ->
            Mixture.logSharesOf mixture.Gate (fun p -> profiles.GateColumns[p][row]) |> Array.map exp)
        |> Immutable.freezeRows

    let private eachRow
        (execution: Execution)
        (sample: JointSample)
        (mixture: JointMixture)
        (read: JointSweep -> int -> 'T)
        : 'T[] =
        let problem, point =
            JointProblem.ofMixture (JointProblem.layout execution (JointCheck.both mixture sample)) [||] mixture

        OrderedParallel.map execution problem.Layout.Chunks.Length (fun c ->
            use scratch = new Scratch()
            let chunk = problem.Layout.Chunks[c]
            Array.init chunk.Rows.Length (read (JointSweep(scratch, problem, point, chunk))))
        |> Array.concat

    /// Each row's log-likelihood, without its weight. It is minus infinity where the mixture rules the row out.
    let logLikelihoods (execution: Execution) (sample: JointSample) (mixture: JointMixture) : ImmutableArray<float> =
        eachRow execution sample mixture (fun sweep i ->
            if sweep.Logs[i] > 1e-50 * Kernels.LogZero then sweep.Logs[i] else -infinity)
        |> Immutable.freeze

    /// z: each row's chance of each component, given its values too.
    let posteriorShares
        (execution: Execution)
        (sample: JointSample)
        (mixture: JointMixture)
        : ImmutableArray<ImmutableArray<float>> =
        let logLikelihoods, shares =
            eachRow execution sample mixture (fun sweep i -> sweep.Logs[i], sweep.Posterior |> Array.map (fun own -> own[i]))
            |> Array.unzip

        Input.checkRows shares.Length (fun row ->
            if logLikelihoods[row] > 1e-50 * Kernels.LogZero then
                None
            else
                Input.faultIn "Values" "is impossible under every component" "")

        Immutable.freezeRows shares

    let private checkShares (mixture: JointMixture) (profiles: Profiles) (shares: ImmutableArray<ImmutableArray<float>>) : unit =
        JointCheck.mixture profiles mixture

        if shares.Length <> profiles.Rows || shares |> Seq.exists (fun own -> own.Length <> mixture.Gate.Length) then
            Input.fail $"Each of the {profiles.Rows} rows needs a share for each of the {mixture.Gate.Length} components."

        Array.iter (Input.shares "shares of the components") (Immutable.viewRows shares)

    /// E Y and E Y² at the centre, unless it is a count, whose moments depend on the row.
    let private centralMoments (expert: JointExpert) : (float * float) option =
        match expert.Family.Kind with
        | ExpertKind.Counts _ -> None
        | ExpertKind.Amounts family ->
            let central = family.Create expert.Parameters
            Some(Layers.mean central, Layers.secondMoment central)

    /// An expert's mean and second moment in a row, and the function that gives the mean of any layer.
    let private moments (central: (float * float) option) (expert: RowExpert) : float * float * (float -> float -> float) =
        let rest = 1.0 - expert.ZeroChance

        match expert.Law, central with
        | RowLaw.Amounts(distribution, factor), Some(mean, second) ->
            rest * factor * mean,
            rest * factor * factor * second,
            fun lower upper -> rest * factor * Layers.expected distribution (lower / factor) (upper / factor)
        | RowLaw.Counts counts, _ ->
            let first =
                RowExpert.leastCount (fun y -> let cell = counts.Cell y in cell.Below + cell.Mass > 1e-17)

            let last = RowExpert.leastCount (fun y -> (counts.Cell y).Above < 1e-17)

            let masses =
                Array.init (int (last - first) + 1) (fun k -> rest * exp (counts.LogDensity(first + float k)))

            let expect (value: float -> float) =
                let mutable sum = 0.0

                for k in 0 .. masses.Length - 1 do
                    sum <- sum + masses[k] * value (first + float k)

                sum

            expect id, expect (fun y -> y * y), fun lower upper -> expect (fun y -> min y upper - min y lower)
        | _ -> invalidOp "An expert of amounts has its central moments."

    let private ofResponse
        (terms: PredictionTerms)
        (shares: float[])
        (centrals: (float * float) option[])
        (experts: RowExpert[])
        : Prediction =
        let parts = Array.map2 moments centrals experts

        let average (figure: int -> float) =
            Mixture.average (Array.map log shares) figure

        let layer (lower: float) (upper: float) =
            average (fun j -> let _, _, own = parts[j] in own lower upper)

        let mean, second =
            average (fun j -> let own, _, _ = parts[j] in own), average (fun j -> let _, own, _ = parts[j] in own)

        let each (figure: float -> float) (values: ImmutableArray<float>) =
            Immutable.freeze (Array.map figure (Immutable.view values))

        let valuesAtRisk =
            terms.Levels |> each (fun level -> RowExpert.exceededWith shares experts (1.0 - level))

        let tailMean (level: float) (quantile: float) =
            if quantile = infinity then infinity else quantile + layer quantile infinity / (1.0 - level)

        { Mean = mean
          Variance = if second = infinity then infinity else max 0.0 (second - mean * mean)
          ZeroProbability = average (fun j -> exp (RowExpert.logChance experts[j] (Interval.exact 0.0)))
          LimitedMeans = each (layer 0.0) terms.Limits
          ExcessMeans = terms.Deductibles |> each (fun deductible -> layer deductible infinity)
          ValuesAtRisk = valuesAtRisk
          TailMeans = ImmutableArray.CreateRange(Seq.map2 tailMean terms.Levels valuesAtRisk) }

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
        let byResponse = Array.transpose (Immutable.viewRows mixture.Experts)
        let centrals = byResponse |> Array.map (Array.map centralMoments)

        let experts =
            byResponse |> Array.map (Array.map (RowExpert.ofRows mixture profiles))

        let key (row: int) =
            Array.concat
                [| [| profiles.Exposures[row] |]
                   Immutable.view shares[row]
                   profiles.ExpertColumns |> Array.map (fun column -> column[row]) |]

        let groups = Array.init profiles.Rows id |> Array.groupBy key |> Array.map snd
        let results = Array.zeroCreate<Prediction[]> profiles.Rows

        OrderedParallel.tasks execution "Predicting" groups.Length (fun _ g ->
            let row = groups[g][0]

            Array.map2
                (fun own inRows -> ofResponse terms (Immutable.view shares[row]) own (Array.map ((|>) row) inRows))
                centrals
                experts)
        |> Array.iter2 (fun rows own -> rows |> Array.iter (fun row -> results[row] <- own)) groups

        Immutable.freezeRows results

    /// One draw of every row, before any truncation: for each response, each row's value. A row's responses share a component.
    let simulate
        (execution: Execution)
        (stream: RandomStream)
        (mixture: JointMixture)
        (profiles: Profiles)
        (shares: ImmutableArray<ImmutableArray<float>>)
        : ImmutableArray<ImmutableArray<float>> =
        checkShares mixture profiles shares

        let experts =
            Immutable.viewRows mixture.Experts |> Array.map (Array.map (RowExpert.ofRows mixture profiles))

        let values =
            experts[0] |> Array.map (fun _ -> Array.zeroCreate<float> profiles.Rows)

        OrderedParallel.map execution ((profiles.Rows + 255) / 256) (fun chunk ->
            for row in 256 * chunk .. min profiles.Rows (256 * chunk + 256) - 1 do
                let sampler = Sampler(RandomStream.child stream row)

                experts[sampler.Pick(Immutable.view shares[row])]
                |> Array.iteri (fun r inRows ->
                    values[r][row] <- RowExpert.exceededWith [| 1.0 |] [| inRows row |] (sampler.Uniform())))
        |> ignore

        Immutable.freezeRows values

    /// Each response's randomised residuals, given that the row lies within all its windows.
    let residuals
        (execution: Execution)
        (stream: RandomStream)
        (sample: JointSample)
        (mixture: JointMixture)
        : ImmutableArray<ResidualCheck> =
        let profiles, responses =
            sample.Profiles, Immutable.view (JointCheck.both mixture sample).Responses

        let experts =
            Immutable.viewRows mixture.Experts |> Array.map (Array.map (RowExpert.ofRows mixture profiles))

        let boundsOf (row: int) : Interval[] =
            let own = experts |> Array.map (Array.map ((|>) row))

            let windows =
                own |> Array.map (Array.mapi (fun r expert -> RowExpert.logChance expert responses[r].Windows[row]))

            let seen =
                Array.map2
                    (+)
                    (Mixture.logSharesOf mixture.Gate (fun p -> profiles.GateColumns[p][row]))
                    (Array.map Array.sum windows)

            responses
            |> Array.mapi (fun r response ->
                let value, first, isCount =
                    response.Values[row], response.Windows[row].Lower, mixture.Experts.[0].[r].Family.IsCount

                let upTo (last: float) =
                    if last < first || (last = first && first > 0.0 && not isCount) then
                        0.0
                    else
                        let part (j: int) =
                            seen[j] - windows[j][r] + RowExpert.logChance (own[j][r]) { Lower = first; Upper = last }

                        min
                            1.0
                            (exp (
                                LogSpace.sum (Array.init own.Length part |> Array.filter (System.Double.IsNaN >> not))
                                - LogSpace.sum seen
                            ))

                { Lower = upTo (if isCount || value.Lower = 0.0 then value.Lower - 1.0 else value.Lower)
                  Upper = upTo value.Upper })

        let bounds = OrderedParallel.mapRows execution profiles.Rows boundsOf

        OrderedParallel.share execution responses.Length (fun inner r ->
            Immutable.freeze (bounds |> Array.map (fun own -> own[r]))
            |> Residuals.ofBounds inner (RandomStream.child stream r) (Immutable.view sample.Weights))
        |> Immutable.freeze
