namespace NonLife.Models.Mixtures

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// The penalty of Fung, Badescu and Lin: independent normal priors on the gate, and gamma priors on the experts.
[<NoComparison>]
type Prior =
    {
        /// The prior standard deviation σ of the gate's intercept, and then of each covariate's coefficient. Positive, and infinity is flat.
        /// The first also serves for the log odds of extra zeros.
        GateDeviations: ImmutableArray<float>
        /// The covariates at which the intercept's prior applies. The paper's is at zero.
        GateCentre: ImmutableArray<float>
        /// The gamma prior (ν₁, λ₁) of every parameter whose role is Shape.
        Shape: GammaPrior
        /// The gamma prior (ν₂, λ₂) of every parameter whose role is Scale, but for a count's rate, which has none.
        Scale: GammaPrior
    }

/// The usual priors.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Prior =
    /// No penalty on a mixture whose gate has these covariates: maximum likelihood.
    let none (gate: DesignMatrix) : Prior =
        { GateDeviations = Immutable.freeze (Array.create (gate.Columns + 1) infinity)
          GateCentre = Immutable.freeze (Array.zeroCreate gate.Columns)
          Shape = { Shape = 1.0; Scale = infinity }
          Scale = { Shape = 1.0; Scale = infinity } }

    /// The same for the covariates of a sample.
    let flat (sample: Sample) : Prior = none sample.Design

    let internal remark4 (gate: DesignMatrix) : Prior =
        { none gate with
            GateDeviations = Immutable.freeze [| yield 3.0; for least, greatest in gate.Ranges -> 2.0 / (greatest - least) |]
            Shape = { Shape = 1.0; Scale = 500.0 }
            Scale = { Shape = 1.0; Scale = 500.0 } }

    /// The paper's Remark 4, to the letter. It charges a scale θ/500, which is heavy on amounts of money.
    let paper (sample: Sample) : Prior =
        Collinearity.check sample.Design
        remark4 sample.Design

    /// The point of each covariate's range that is nearest 0.
    let internal nearestZero (design: DesignMatrix) : float[] =
        design.Ranges |> Array.map (fun (least, greatest) -> Math.Clamp(0.0, least, greatest))

    /// The levels of the quantiles that sketch a sample. The middle one is the median.
    let internal sketchLevels: float[] =
        Array.init 501 (fun k -> (float k + 0.5) / 501.0)

    /// The size that the unit-free prior follows, from the quantiles at those levels: the median, unless the mean is over
    /// 20 times that. The scale that such data need would then be charged so much that the fit lost most of its mean.
    let internal typicalSize (quantiles: float[]) : float =
        let median, mean = quantiles[quantiles.Length / 2], Array.average quantiles
        if mean > 20.0 * median then mean else median

    let internal unitFreeAt (size: float) (gate: DesignMatrix) : Prior =
        { remark4 gate with
            GateCentre = Immutable.freeze (nearestZero gate)
            Scale = { Shape = 1.0; Scale = 500.0 * size } }

    /// Remark 4 with λ₂ at 500 times the median value (after the Box-Cox power, if any), so that the unit does not matter.
    /// Where the mean is over 20 times the median, it takes the median's place.
    /// The intercept's prior applies at the point of each covariate's range nearest zero, so that a calendar year can have a slope.
    let unitFree (boxCox: float option) (sample: Sample) : Prior =
        let values = sample.Rows |> Array.map (fun row -> Sample.representative row.Value)

        let quantiles =
            Empirical.quantiles values (sample.Rows |> Array.map _.Weight) sketchLevels

        Collinearity.check sample.Design
        unitFreeAt (typicalSize (Array.map (Option.foldBack BoxCox.transform boxCox) quantiles)) sample.Design

    let internal check (covariateCount: int) (prior: Prior) : unit =
        let deviations, centre =
            Immutable.view prior.GateDeviations, Immutable.view prior.GateCentre

        if deviations.Length <> covariateCount + 1 || centre.Length <> covariateCount then
            Input.failSetting "Prior" $"The prior needs {covariateCount + 1} gate deviations and {covariateCount} centres."

        if not (deviations |> Array.forall (fun sigma -> sigma > 0.0) && Array.forall Double.IsFinite centre) then
            Input.failSetting "Prior" "The prior's gate deviations must be positive, and its centres finite."

        for gamma in [ prior.Shape; prior.Scale ] do
            if
                not (
                    gamma.Shape >= 1.0
                    && gamma.Scale > 0.0
                    && Double.IsFinite gamma.Shape
                    && (gamma.Shape = 1.0 || gamma.Scale < infinity)
                )
            then
                Input.failSetting
                    "Prior"
                    "A gamma prior needs a shape from 1 up and a positive scale, finite unless the shape is 1."

    /// A parameter's log prior without its constant, as a function of its free coordinate: the value, the slope and minus the curvature.
    let internal ofParameter
        (prior: Prior)
        (isCount: bool)
        (parameter: Parameter)
        (free: float)
        : struct (float * float * float) =
        let ofGamma (gamma: GammaPrior) =
            let value = exp free
            struct (gamma.LogDensity value, gamma.Score value, value / gamma.Scale)

        match parameter.Role with
        | ParameterRole.Shape -> ofGamma prior.Shape
        | ParameterRole.Scale when not isCount -> ofGamma prior.Scale
        | ParameterRole.Probability
        | ParameterRole.LogOdds ->
            let precision = pown prior.GateDeviations[0] -2
            struct (-0.5 * precision * free * free, -precision * free, precision)
        | _ -> struct (0.0, 0.0, 0.0)

    /// The log prior of an expert's parameters, from their free coordinates.
    let internal ofExpert (prior: Prior) (family: ExpertFamily) (free: float[]) : float =
        Seq.zip family.Family.Parameters free
        |> Seq.sumBy (fun (parameter, at) -> let struct (value, _, _) = ofParameter prior family.IsCount parameter at in value)

    /// The log prior of a gate. It applies to each component's coefficients relative to the last one's.
    let internal ofGate (prior: Prior) (gate: float[][]) : float =
        gate
        |> Array.sumBy (fun row ->
            let relative = Array.map2 (-) row (Array.last gate)
            relative[0] <- relative[0] + Simd.inner (Array.tail relative) (Immutable.view prior.GateCentre)

            -0.5
            * Array.sum (
                Array.map2
                    (fun coefficient deviation -> pown (coefficient / deviation) 2)
                    relative
                    (Immutable.view prior.GateDeviations)
            ))
