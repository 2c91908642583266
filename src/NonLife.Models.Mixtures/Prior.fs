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
        /// σ for the intercept and then for each covariate. Infinity is flat.
        GateDeviations: ImmutableArray<float>
        /// The covariates at which the intercept's prior applies. The paper's is at zero.
        GateCentre: ImmutableArray<float>
        /// ν₁ and λ₁, for every parameter whose role is Shape.
        Shape: GammaPrior
        /// ν₂ and λ₂, for every parameter whose role is Scale.
        Scale: GammaPrior
    }

/// The usual priors.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Prior =
    /// No penalty: maximum likelihood.
    let flat (sample: Sample) : Prior =
        { GateDeviations = Immutable.freeze (Array.create (sample.Columns.Length + 1) infinity)
          GateCentre = Immutable.freeze (Array.zeroCreate sample.Columns.Length)
          Shape = { Shape = 1.0; Scale = infinity }
          Scale = { Shape = 1.0; Scale = infinity } }

    /// The paper's Remark 4, to the letter. It charges a scale θ/500, which is heavy on amounts of money.
    let paper (sample: Sample) : Prior =
        Collinearity.check sample.Names sample.Columns

        let slopes = sample.Columns |> Array.map (fun column -> 2.0 / Simd.range column)

        { flat sample with
            GateDeviations = Immutable.freeze (Array.append [| 3.0 |] slopes)
            Shape = { Shape = 1.0; Scale = 500.0 }
            Scale = { Shape = 1.0; Scale = 500.0 } }

    let internal nearestZero (column: float[]) : float =
        Math.Clamp(0.0, Linq.Enumerable.Min column, Linq.Enumerable.Max column)

    let internal unitFreeAt (median: float) (sample: Sample) : Prior =
        { paper sample with
            GateCentre = Immutable.freeze (Array.map nearestZero sample.Columns)
            Scale = { Shape = 1.0; Scale = 500.0 * median } }

    /// Remark 4 with λ₂ at 500 times the median value (after the Box-Cox power, if any), so that the unit does not matter.
    /// The intercept's prior applies at the point of each covariate's range nearest zero, so that a calendar year can have a slope.
    let unitFree (boxCox: float option) (sample: Sample) : Prior =
        let values = sample.Rows |> Array.map (fun row -> Sample.representative row.Value)

        let median =
            Empirical.quantiles values (sample.Rows |> Array.map _.Weight) [| 0.5 |] |> Array.exactlyOne

        unitFreeAt (Option.foldBack BoxCox.transform boxCox median) sample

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

    /// The prior of a parameter with this role.
    let internal forRole (prior: Prior) (role: ParameterRole) : GammaPrior option =
        match role with
        | ParameterRole.Shape -> Some prior.Shape
        | ParameterRole.Scale -> Some prior.Scale
        | _ -> None

    /// An expert's log prior, and its gradient in the free coordinates.
    let internal ofExpert (prior: Prior) (family: IFamily) (values: float[]) : float * float[] =
        let each (term: GammaPrior -> float -> float) =
            values
            |> Array.mapi (fun k value ->
                forRole prior family.Parameters[k].Role |> Option.fold (fun _ gamma -> term gamma value) 0.0)

        Array.sum (each (fun gamma -> gamma.LogDensity)), each (fun gamma -> gamma.Score)
