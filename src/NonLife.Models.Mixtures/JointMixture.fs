namespace NonLife.Models.Mixtures

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// One component's distribution of one response.
[<NoComparison>]
type JointExpert =
    {
        /// The family of its distribution, with or without extra zeros.
        Family: ExpertFamily
        /// Its parameter values, for a row whose expert covariates are at the mixture's centre.
        Parameters: ImmutableArray<float>
        /// The probability of an extra zero, from 0 to 1. It is 0 unless the family has those.
        ZeroChance: float
        /// The slopes β, one for each of the experts' covariates x. The family's scale is multiplied by exp(β · (x - centre)).
        /// Another run of slopes follows for each parameter that Families.WithCovariates has marked, and acts through its link.
        Slopes: ImmutableArray<float>
    }

    /// The free coordinates of the whole family, the log odds of any extra zero included.
    member internal expert.Free: float[] =
        [| yield! Family.toFree expert.Family.Plain expert.Parameters
           if expert.Family.IsZeroInflated then
               Math.Clamp(MathNet.Numerics.SpecialFunctions.Logit expert.ZeroChance, -700.0, 700.0) |]

    static member internal OfFree(family: ExpertFamily, free: float[], slopes: float[]) : JointExpert =
        { Family = family
          Parameters = Immutable.freeze (Family.ofFree family.Plain free)
          ZeroChance =
            if family.IsZeroInflated then
                MathNet.Numerics.SpecialFunctions.Logistic free[family.Parameters.Count]
            else
                0.0
          Slopes = Immutable.freeze slopes }

/// The general mixture of experts: one or more responses, which are independent given the component.
/// The experts may have covariates of their own, as in Remark 6 of Fung, Badescu and Lin. A Mixture is its simplest case.
[<NoComparison>]
type JointMixture =
    {
        /// The gate's coefficients α, on the scale of log odds: for each component, its intercept and then one for each covariate.
        Gate: ImmutableArray<ImmutableArray<float>>
        /// For each component, the expert of each response.
        Experts: ImmutableArray<ImmutableArray<JointExpert>>
        /// The experts' covariates at which their parameters hold. A fit takes the point of each one's range that is nearest 0.
        Centre: ImmutableArray<float>
    }

/// An expert in each of some rows.
[<Sealed>]
type internal ExpertInRows(centre: ImmutableArray<float>, profiles: Profiles, expert: JointExpert) =
    static let surelyZero = Distribution.ofCounts (fun y -> if y = 0.0 then 0.0 else -infinity)
    let family, free, design = expert.Family.Family, expert.Free, profiles.ExpertDesign
    let parameters = Array.ofSeq family.Parameters

    let create, groups =
        Wrapped.atFree family, (if design.Columns = 0 then [||] else Family.regressed family)

    let effects =
        groups
        |> Array.mapi (fun g _ ->
            let slopes =
                (Immutable.view expert.Slopes)[g * design.Columns .. (g + 1) * design.Columns - 1]

            let sums =
                design.Predict(Array.append [| -Simd.inner slopes (Immutable.view centre) |] slopes)

            match Array.tryFindIndex (fun sum -> not (abs sum < 300.0)) sums with
            | Some row -> Input.fail $"In row {profiles.RowNumbers[row]} the covariates lie too far outside those of the model."
            | None -> sums)

    /// The amount at the centre, if a row's is only that times a factor. Its moments then serve every row.
    let central =
        if
            not expert.Family.IsCount
            && (groups.Length = 0 || (groups = [| Family.scales family |] && Wrapped.isScaleFamily family))
        then
            let distribution = create free 1.0
            Some(distribution, lazy (Layers.mean distribution, Layers.secondMoment distribution))
        else
            None

    let factor (row: int) : float =
        if groups.Length = 0 then 1.0 else exp (effects[0][row])

    /// For each set of slopes, what it adds to its free coordinates in each row.
    member _.Effects: float[][] = effects

    member _.At(row: int) : IDistribution =
        match central with
        | Some(distribution, _) -> if groups.Length = 0 then distribution else Wrap.scaled (factor row) distribution
        | None when expert.Family.IsCount && profiles.Exposures[row] = 0.0 -> surelyZero
        | None ->
            let point = Array.copy free

            for g in 0 .. groups.Length - 1 do
                for k in groups[g] do
                    point[k] <- parameters[k].Clamp(point[k] + effects[g][row])

            create point profiles.Exposures[row]

    /// The mean and the second moment in a row, and a distribution that gives its layers cheaply.
    member expert.Moments(row: int) : float * float * IDistribution =
        match central, expert.At row with
        | Some(_, Lazy(mean, second)), distribution -> factor row * mean, pown (factor row) 2 * second, distribution
        | None, distribution when Distribution.support distribution = Support.Counts ->
            let table = AggregateLoss.OfCount distribution
            table.Mean, table.Expect(fun y -> y * y), table
        | None, distribution -> Layers.mean distribution, Layers.secondMoment distribution, distribution

/// The general mixture in each row, and its simplest case.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module JointMixture =
    /// Records can be made by hand, so each public function checks the one that it is given, against the numbers of covariates.
    let internal checkSized (gateColumns: int) (expertColumns: int) (mixture: JointMixture) : unit =
        let experts, gate =
            Immutable.viewRows mixture.Experts, Immutable.viewRows mixture.Gate

        let isSized (count: int) (values: float[]) =
            values.Length = count && Array.forall Double.IsFinite values

        let kinds (ofComponent: JointExpert[]) =
            ofComponent |> Array.map _.Family.IsCount

        if experts.Length = 0 || experts[0].Length = 0 || gate.Length <> experts.Length then
            Input.fail
                "A mixture needs at least one component and one response, and a row of gate coefficients for each component."

        if not (Array.forall (isSized (gateColumns + 1)) gate && isSized expertColumns (Immutable.view mixture.Centre)) then
            Input.fail $"Each component needs {gateColumns + 1} finite gate coefficients, and the centre {expertColumns} numbers."

        if experts |> Array.exists (fun ofComponent -> kinds ofComponent <> kinds experts[0]) then
            Input.fail
                "Every component needs an expert for each response, and a response's experts must be all of counts or all of amounts."

        for expert in Array.concat experts do
            let slopes = expertColumns * (Family.regressed expert.Family.Family).Length
            Family.checkValues expert.Family.Name expert.Family.Parameters expert.Parameters
            Input.within "chance of an extra zero" 0.0 (if expert.Family.IsZeroInflated then 1.0 else 0.0) expert.ZeroChance

            if not (isSized slopes (Immutable.view expert.Slopes)) then
                Input.fail $"Each expert needs {slopes} finite slopes."

    let internal check (profiles: Profiles) (mixture: JointMixture) : unit =
        checkSized profiles.GateDesign.Columns profiles.ExpertDesign.Columns mixture

    /// For each response, its family in each component.
    let internal families (mixture: JointMixture) : ExpertFamily[][] =
        Array.transpose (Immutable.viewRows mixture.Experts) |> Array.map (Array.map _.Family)

    /// The sample with its ranges cut to their windows, after checking it and the mixture against each other.
    let internal checkedSample (mixture: JointMixture) (sample: JointSample) : JointSample =
        check sample.Profiles mixture
        SampleCheck.sample (families mixture) sample

    /// For each component, its expert of each response.
    let internal inRows (mixture: JointMixture) (profiles: Profiles) : ExpertInRows[][] =
        Immutable.viewRows mixture.Experts
        |> Array.map (Array.map (fun expert -> ExpertInRows(mixture.Centre, profiles, expert)))

    /// One response's distribution in each row, before any truncation. Responses are counted from 0.
    let distributions (mixture: JointMixture) (profiles: Profiles) (response: int) : ImmutableArray<IDistribution> =
        check profiles mixture
        Input.within "place of the response" 0.0 (float mixture.Experts[0].Length - 1.0) (float response)

        let experts =
            inRows mixture profiles |> Array.map (fun ofComponent -> ofComponent[response])

        Array.init profiles.Rows (fun row ->
            Wrap.mixed (Mixture.logShares mixture.Gate profiles.GateDesign row) (experts |> Array.map _.At(row)))
        |> Immutable.freeze

    /// The same model in the general form. Any Box-Cox power becomes a part of each family.
    let ofMixture (mixture: Mixture) : JointMixture =
        let expert (simple: Expert) =
            let family =
                mixture.BoxCox
                |> Option.fold (fun plain power -> Families.BoxCox(plain, power)) simple.Family
                |> ExpertFamily.Of

            { JointExpert.OfFree(family, Family.toFree simple.Family simple.Parameters, [||]) with
                Parameters = simple.Parameters.Slice(0, family.Parameters.Count) }

        { Gate = mixture.Gate
          Experts = Immutable.freezeRows [| for simple in mixture.Experts -> [| expert simple |] |]
          Centre = ImmutableArray.Empty }

    /// The reverse, with the power given again, to be taken out of the families.
    let internal simplest (boxCox: float option) (mixture: JointMixture) : Mixture =
        let expert (general: JointExpert) : Expert =
            { Family = if boxCox.IsSome then fst (Wrapped.onWorkingScale general.Family.Family) else general.Family.Family
              Parameters = general.Parameters.AddRange general.Free[general.Parameters.Length ..] }

        { Gate = mixture.Gate
          Experts = Immutable.freeze [| for ofComponent in mixture.Experts -> expert ofComponent[0] |]
          BoxCox = boxCox }

    /// The same model in the simplest form, which IBNR and deductible prices take. It must have one response, and no covariates in its experts.
    let toMixture (mixture: JointMixture) : Mixture =
        if
            mixture.Experts.IsDefaultOrEmpty
            || mixture.Experts |> Seq.exists (fun experts -> experts.Length <> 1)
            || not mixture.Centre.IsDefaultOrEmpty
        then
            Input.fail "Only a mixture of one response, without covariates in its experts, has the simplest form."

        simplest None mixture
