namespace NonLife.Models.Mixtures

open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// Columns that split or price the claims, and that the delay's model does not have.
[<NoComparison; NoEquality>]
type internal OtherColumns =
    {
        Names: string[]
        /// For each column, the group of each row that was given: its level, or its range of values.
        Groups: int[][]
        /// The design matrix of those rows, with the columns at these places added.
        DesignWith: System.Func<int[], DesignMatrix>
    }

    static member None: OtherColumns =
        { Names = [||]
          Groups = [||]
          DesignWith = System.Func<_, _>(fun _ -> DesignMatrix.Of(0, [])) }

/// A family of experts, tried on the delays.
[<NoComparison; NoEquality>]
type internal FamilyTrial =
    {
        Family: IFamily
        Components: int
        /// Over the BIC of the family that was kept.
        ExtraBic: float
        /// Its IBNR over that family's.
        IbnrRatio: float
    }

/// Asks the data whether the delay needs another column, or another family.
[<RequireQualifiedAccess>]
module internal DelayChecks =
    /// A difference in BIC that counts as strong evidence (Kass and Raftery 1995).
    [<Literal>]
    let private StrongBic = 6.0

    /// How far the groups' mean residuals differ, in standard deviations of the chi-square that chance would give, less a margin.
    /// Chance makes it positive about once in a thousand times.
    let private excessSpread (sample: Sample) (residuals: float[]) (groups: int[]) : float =
        let weights = Sample.weightsByGroup sample groups

        let sums =
            Sample.totalsByGroup sample groups (fun i -> sample.Rows[i].Weight * residuals[i])

        let mean, freedom =
            Array.sum sums / sample.TotalWeight, float (Array.filter ((<) 0.0) weights).Length - 1.0

        let variance =
            Seq.sum (residuals |> Seq.mapi (fun i value -> sample.Rows[i].Weight * pown (value - mean) 2))
            / sample.TotalWeight

        let between =
            Array.sum (
                Array.map2 (fun weight sum -> if weight > 0.0 then pown (sum - weight * mean) 2 / weight else 0.0) weights sums
            )

        if freedom < 1.0 || not (variance > 0.0) then
            -1.0
        else
            (between / variance - freedom - 5.0) / sqrt (2.0 * freedom) - 3.5

    /// Adds, one at a time, each column by which the residuals differ, if the search with it has the lower AIC.
    /// The rows are the search's, among those given. It gives the last search, and the places of the columns that were added.
    let addColumns
        (execution: Execution)
        (columns: OtherColumns)
        (rows: int[])
        (first: DelaySearch)
        : DelaySearch * int[] * ModelWarning list =
        let rec add (search: DelaySearch) (added: int[]) (left: int list) (warnings: ModelWarning list) =
            let sample = search.Sample

            let residuals =
                lazy
                    (Immutable.view (Residuals.bounds execution sample search.Mixture)
                     |> Array.map (fun ends -> 0.5 * (ends.Lower + ends.Upper)))

            let spreadOf (column: int) =
                column, excessSpread sample residuals.Value (rows |> Array.map (Array.get columns.Groups[column]))

            match left |> List.map spreadOf |> List.filter (fun (_, excess) -> excess > 0.0) |> List.sortByDescending snd with
            | [] -> search, added, List.rev warnings
            | (column, _) :: _ ->
                let more, rest, name =
                    Array.append added [| column |], List.except [ column ] left, columns.Names[column]

                let wider =
                    try
                        let design = (columns.DesignWith.Invoke more).Select rows

                        Some(
                            DelaySearch.Run(
                                execution,
                                search.Options,
                                Sample(sample.Rows, design, sample.RowNumbers),
                                search.IsStart
                            )
                        )
                    with :? InputException ->
                        None

                match wider with
                | Some better when
                    better.Mixture.Experts.Length > 1
                    && (better.Score.Aic < search.Score.Aic || better.Searched.Rows.Length <> search.Searched.Rows.Length)
                    ->
                    let message =
                        $"The delay differs by {name}, which splits or prices the claims, so that column was added to the delay's formula. "
                        + "Settle it with --formula."

                    add better more rest ({ Kind = WarningKind.DoubtfulInput; Message = message } :: warnings)
                | _ ->
                    let message =
                        $"The delay differs by {name}, which splits or prices the claims, but the delay's model could not take that column. "
                        + "Segments and the reserve are then wrong: allow two or more components, or group the column's levels."

                    add search added rest ({ Kind = WarningKind.PoorFit; Message = message } :: warnings)

        add first [||] [ 0 .. columns.Names.Length - 1 ] []

    /// A family that wins by a heap of tied delays, or by an expert that lies mostly out of sight, has shown nothing of the tail.
    let private isSound (search: DelaySearch) : bool =
        search.LeastSeen >= 0.5 && not search.HasNarrowExpert

    /// Each family with a sound fit, with its BIC and IBNR, from one start for each count of components up to the search's own. The search's is first.
    let private trials (execution: Execution) (search: DelaySearch) : (IFamily * DelaySearch * float)[] =
        let kept, sample, options =
            search.Options.Families[0],
            (if obj.ReferenceEquals(search.Searched, search.Sample) then
                 Sample.identifiable (DelaySearch.Thin search.Sample)
             else
                 search.Searched),
            search.Options

        let counts =
            match options.Components with
            | Components.Between(fewest, _) -> Components.Between(min fewest search.Chosen.Components, search.Chosen.Components)
            | Components.Automatic -> Components.Between(1, search.Chosen.Components)

        let families =
            Array.distinctBy
                (fun (family: IFamily) -> family.Name)
                [| kept; Families.Gamma; Families.Lognormal; Families.Weibull |]

        OrderedParallel.tasks execution "Checking the tail" families.Length (fun inner k ->
            let quiet = { inner with Progress = Execution.sequential.Progress }

            let brief =
                { options with
                    Families = ImmutableArray.Create families[k]
                    Components = counts
                    Prior = (if options.Prior.IsCustom then PriorChoice.UnitFree else options.Prior)
                    Starts = 1
                    MaxIterations = 60 }

            try
                let trial =
                    if k = 0 && obj.ReferenceEquals(sample, search.Searched) then
                        search
                    elif k = 0 && sample.Design.Columns = search.Sample.Design.Columns then
                        DelaySearch.Run(quiet, brief, sample, true, search.Mixture)
                    else
                        DelaySearch.Run(quiet, brief, sample, true)

                let ibnr =
                    trial.RoughIbnr quiet * search.Sample.TotalWeight / trial.Sample.TotalWeight

                if k = 0 || isSound trial then Some(families[k], trial, ibnr) else None
            with :? InputException when k > 0 ->
                None)
        |> Array.choose id

    /// Tries the usual families. Where one fits clearly better and moves the IBNR by over 5%, it takes the search's place if that is
    /// allowed, and is warned of if not. Searches with several families or a Box-Cox power are left as they are.
    let checkFamily
        (execution: Execution)
        (maySwitch: bool)
        (search: DelaySearch)
        : DelaySearch * FamilyTrial[] * ModelWarning list =
        if search.Options.Families.Length > 1 || not search.Options.Transform.IsIdentity then
            search, [||], []
        else
            let all = trials execution search

            let against (_: IFamily, kept: DelaySearch, ofKept: float) =
                all
                |> Array.map (fun (family, trial, ibnr) ->
                    { Family = family
                      Components = trial.Chosen.Components
                      ExtraBic = trial.Score.Bic - kept.Score.Bic
                      IbnrRatio = (ibnr + 0.5) / (ofKept + 0.5) })

            let place, best =
                against all[0] |> Array.indexed |> Array.minBy (fun (_, trial) -> trial.ExtraBic)

            let name, change =
                search.Options.Families[0].Name, Input.percent (abs (best.IbnrRatio - 1.0))

            let finding =
                $"""{best.Family.Name} experts fit the delays better than {name} ones, and give an IBNR about {change} {if best.IbnrRatio > 1.0 then "higher" else "lower"}"""

            if best.ExtraBic > -StrongBic || abs (log best.IbnrRatio) < 0.05 then
                search, against all[0], []
            elif not maySwitch then
                search,
                against all[0],
                [ { Kind = WarningKind.PoorFit
                    Message = $"The tail is in doubt: {finding}. Try --experts {best.Family.Name}." } ]
            else
                let other =
                    DelaySearch.Run(
                        execution,
                        { search.Options with Families = ImmutableArray.Create best.Family },
                        search.Sample,
                        search.IsStart
                    )

                if other.Score.Bic < search.Score.Bic && isSound other then
                    other,
                    against all[place],
                    [ { Kind = WarningKind.Extrapolation
                        Message = $"The family was changed: {finding}. Settle it with --experts." } ]
                else
                    search, against all[0], []

    /// The variance of the IBNR's log that comes from not knowing the family, with the families weighted by their BIC.
    let logVariance (families: FamilyTrial[]) : float =
        let logWeights = families |> Array.map (fun trial -> -0.5 * trial.ExtraBic)
        let total = LogSpace.sum logWeights
        Array.sum (Array.map2 (fun logWeight trial -> exp (logWeight - total) * pown (log trial.IbnrRatio) 2) logWeights families)
