namespace NonLife.Statistics

open System
open NonLife
open NonLife.Numerics

/// One linear predictor of a family's regression.
[<NoComparison; NoEquality>]
type internal MarginPredictor =
    {
        Part: MarginPart
        /// The parameter that it gives through its link, as in "log(scale)". None where the part says it all.
        Label: string option
        /// The part whose covariates it takes.
        Source: MarginPart
        /// What it adds to each of the family's free coordinates, for each unit.
        Loadings: float[]
        /// Beyond these values it counts as at them, so that a search can run past a parameter's bound.
        Range: float * float
    }

/// A family with the linear predictors that give its parameters.
[<Sealed>]
type internal RegressionFamily
    (name: string, support: Support, family: IFamily, predictors: MarginPredictor[], nested: Lazy<RegressionFamily list> option) =
    let parts = predictors |> Array.map _.Part

    let create, kernel =
        lazy (Wrapped.atFree family), lazy (FamilyKernels.create family)

    let takesExposure =
        support = Support.Counts && Wrapped.core family :? IExposureFamily

    let isDirect =
        predictors
        |> Array.indexed
        |> Array.forall (fun (p, predictor) -> predictor.Loadings = Array.init parts.Length (fun k -> if k = p then 1.0 else 0.0))

    member _.Name: string = name
    member _.Support: Support = support
    member _.Family: IFamily = family
    member _.Predictors: MarginPredictor[] = predictors
    member _.Kernel: FamilyKernel = kernel.Value

    /// For the Poisson and the negative binomial, with or without extra zeros and ones, which CountKernel serves:
    /// the families that it becomes as one predictor runs to infinity.
    member _.Nested: RegressionFamily list option = nested |> Option.map _.Value

    /// Whether the exposure goes to the family, and is no offset.
    member _.TakesExposure: bool = takesExposure

    /// Each predictor's factor on the log of the exposure. An amount that may be 0 takes it in the odds of a claim, and not in the claim's size.
    member val OffsetWeights: float[] =
        let isOfOdds =
            support = Support.ZeroOrPositive && Array.contains MarginPart.Zero parts

        parts
        |> Array.map (function
            | MarginPart.Zero when isOfOdds -> -1.0
            | MarginPart.Mean when not (isOfOdds || takesExposure) -> 1.0
            | _ -> 0.0)

    /// The family's free coordinates at these linear predictors, which it may overwrite. Those that pass the test are not kept to their ranges.
    member _.Free(linear: float[], isExempt: int -> bool) : float[] =
        for p in 0 .. linear.Length - 1 do
            let lower, upper = predictors[p].Range
            linear[p] <- if isExempt p then linear[p] else Math.Clamp(linear[p], lower, upper)

        if isDirect then
            linear
        else
            let free = Array.zeroCreate<float> linear.Length
            predictors |> Array.iteri (fun p predictor -> Simd.addScaled free linear[p] predictor.Loadings 0 free.Length)
            free

    /// A row's distribution, from its linear predictors, which it may overwrite, and its exposure.
    member regression.At(linear: float[], exposure: float) : IDistribution =
        create.Value (regression.Free(linear, fun _ -> false)) (if takesExposure then exposure else 1.0)

    /// Margins.Of makes a new one at each call, and options that hold two of one family must still be equal.
    override _.Equals(other: objnull) : bool =
        match other with
        | :? RegressionFamily as regression -> obj.ReferenceEquals(family, regression.Family) && name = regression.Name
        | _ -> false

    override _.GetHashCode() : int = hash name

    interface IMarginFamily with
        member _.Name = name
        member _.Support = support
        member _.Parts = Array.AsReadOnly parts

        member regression.Create(linear) =
            MarginDistribution.view (regression.At(Array.ofSeq linear, 1.0))

    /// Predictors that are the family's free coordinates, in order, and are known by their parts alone.
    static member Plain(parts: MarginPart[]) : MarginPredictor[] =
        parts
        |> Array.mapi (fun p part ->
            { Part = part
              Label = None
              Source = part
              Loadings = Array.init parts.Length (fun k -> if k = p then 1.0 else 0.0)
              Range = -300.0, 300.0 })

    /// A predictor for each parameter. The first scale's moves every scale, so that any other's is the log of a ratio to it.
    static member OfFamily(family: IFamily) : RegressionFamily =
        let parameters, scales = Array.ofSeq family.Parameters, Family.scales family

        let predictor (p: int) (parameter: Parameter) : MarginPredictor =
            let isFirstScale = Array.tryHead scales = Some p

            let part =
                if isFirstScale then MarginPart.Mean
                elif parameter.Role <> ParameterRole.LogOdds then MarginPart.Dispersion
                elif parameter.Name = InflatedFamily.ZeroLogit then MarginPart.Zero
                else MarginPart.One

            let label =
                if Array.contains p scales && not isFirstScale then
                    $"log({parameter.Name} / {parameters[scales[0]].Name})"
                else
                    parameter.FreeName

            { Part = part
              Label = Some label
              Source = if parameter.HasCovariates then MarginPart.Mean else part
              Loadings =
                Array.init parameters.Length (fun k -> if k = p || (isFirstScale && Array.contains k scales) then 1.0 else 0.0)
              Range = parameter.FreeRange }

        RegressionFamily(family.Name, Family.support family, family, Array.mapi predictor parameters, None)

    static member Of(margin: IMarginFamily) : RegressionFamily =
        match margin with
        | :? RegressionFamily as regression -> regression
        | _ ->
            RegressionFamily(
                margin.Name,
                margin.Support,
                ReleasedMargin.adapt margin,
                RegressionFamily.Plain(Array.ofSeq margin.Parts),
                None
            )

    /// Whether it is one of release 0.1, whose predictors are known by their parts.
    member _.IsReleased: bool = predictors |> Array.exists _.Label.IsNone

    /// Refuses covariates that the family would pass over, and an exposure that would not multiply its mean or its odds of a claim.
    member regression.Check(rows: Predictors) : unit =
        let refuse (message: string) = Input.failSetting "Margins" message

        if not regression.IsReleased then
            if rows.Design(MarginPart.Mean).Columns > 0 && predictors |> Array.forall (fun p -> p.Source <> MarginPart.Mean) then
                refuse $"The family '{name}' has no scale for covariates to multiply."

            for predictor in predictors do
                if predictor.Source <> predictor.Part && rows.Design(predictor.Part).Columns > 0 then
                    refuse
                        $"The family '{name}' gives {predictor.Label.Value} the mean's covariates, so it cannot have a formula of its own too."

            if rows.Exposures.IsSome && not takesExposure then
                let hasExtraZeros =
                    support <> Support.Counts && support <> Family.support (Wrapped.core family)

                if hasExtraZeros && not (Array.contains MarginPart.Zero parts) then
                    refuse $"An exposure multiplies the odds of a claim, which the family '{name}' holds fixed."
                elif Array.forall ((=) 0.0) regression.OffsetWeights then
                    refuse $"The family '{name}' has no scale for an exposure to multiply."
                elif support <> Support.Counts && not (hasExtraZeros || Wrapped.isScaleFamily family) then
                    refuse (
                        $"The amounts of the family '{name}' are not in proportion to its scale, so an exposure would not multiply their mean. "
                        + "Take another family, or the exposure's log as a covariate."
                    )
