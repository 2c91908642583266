namespace NonLife.Models.Mixtures

open System.Collections.Immutable
open NonLife
open NonLife.Statistics

/// What the engine is asked for. FitOptions and JointOptions say what each field means.
[<NoComparison; NoEquality>]
type internal Search =
    {
        /// For each response, one family for all components, or one for each.
        Experts: ExpertFamily[][]
        Components: Components
        Criterion: Criterion
        Prior: PriorChoice
        Transform: Transform
        /// A mixture to climb from, in the place of every other start.
        Start: JointMixture option
        Starts: int
        MaxIterations: int
        /// Whether it may stop a hundredth of a standard error from the top, as one that only finds a start or compares families may.
        IsRough: bool
        /// Whether an expert that would collapse into a spike is held at a least width. Otherwise its start is set aside.
        HoldsSpikes: bool
        /// Whether a standard error is raised to the sandwich estimate, which does not take the families to be right.
        HasRobustErrors: bool
        Seed: int
    }

    /// The number of families that are named for a response.
    member search.Named: int =
        search.Experts |> Array.fold (fun most families -> max most families.Length) 0

    /// The same search, from this mixture alone.
    member search.From(start: JointMixture) : Search =
        { search with
            Experts = JointMixture.families start
            Components = Components.Between(start.Gate.Length, start.Gate.Length)
            Transform = Transform.Identity
            Start = Some start
            Starts = 1 }

    /// The search that stays at this mixture.
    member search.At(mixture: JointMixture) : Search =
        { search.From mixture with MaxIterations = 0 }

    member search.Stays: bool = search.Start.IsSome && search.MaxIterations = 0

    member search.Check() : unit =
        let mostComponents, named = 50, search.Named

        if named = 0 then
            Input.failSetting "Experts" "At least one family of experts is needed."

        for families in search.Experts do
            if
                (families.Length <> 1 && families.Length <> named)
                || families |> Array.exists (fun family -> family.IsCount <> families[0].IsCount)
            then
                Input.failSetting
                    "Experts"
                    "A response needs one family, or one for each component, and those all of counts or all of amounts."

        match search.Components with
        | Components.Between(first, last) when not (1 <= first && first <= last && last <= mostComponents) ->
            Input.failSetting
                "Components"
                $"The components must run upward within 1 to {mostComponents}, but run from {first} to {last}."
        | Components.Between(first, last) when named > 1 && (first <> named || last <> first) ->
            Input.failSetting "Components" $"{named} families mean {named} components. Name one family to serve any number."
        | _ -> ()

        if search.Starts < 1 || search.Starts > 100_000 then
            Input.failSetting "Starts" $"The number of starts must be from 1 to 100,000, but is {search.Starts}."

        if search.MaxIterations < 1 && not search.Stays then
            Input.failSetting "MaxIterations" $"The limit on iterations must be at least 1, but is {search.MaxIterations}."

        if not search.Transform.IsIdentity && search.Experts |> Array.forall (fun families -> families[0].IsCount) then
            Input.failSetting "BoxCox" "The Box-Cox transformation is for amounts, and every response is a count."

/// The standard errors of an expert. There is none at a boundary, or where the data leave a figure open.
[<NoComparison; NoEquality>]
type internal ExpertErrors =
    {
        /// Of each parameter of the whole family.
        OfValues: float option[]
        /// Of each slope.
        OfCoefficients: float option[]
    }

/// What the engine found. MixtureFit and JointFit say what each field means.
[<NoComparison; NoEquality>]
type internal Estimate =
    { Mixture: JointMixture
      Chosen: Candidate
      Candidates: ImmutableArray<Candidate>
      Priors: Prior[]
      Penalised: float
      Iterations: int
      GateErrors: ImmutableArray<ImmutableArray<float option>>
      ExpertErrors: ExpertErrors[][]
      Shares: ImmutableArray<float>
      SmallestWindow: float
      Warnings: ImmutableArray<ModelWarning> }
