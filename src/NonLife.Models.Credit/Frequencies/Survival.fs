namespace NonLife.Models.Credit

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// The estimate from one time up to the next step.
[<Struct>]
type SurvivalStep =
    {
        /// The time of some defaults, or the end of a life table's interval.
        Time: float
        /// The obligors at risk. In a life table, those who withdraw count half.
        AtRisk: float
        /// The defaults.
        Defaults: float
        /// The chance of surviving this time.
        Survival: float
        /// Greenwood's error. Null once all at risk have defaulted.
        StandardError: Nullable<float>
        /// The lower end of the survival's interval, made on log(-log S). Null where the survival is 0 or 1.
        Lower: Nullable<float>
        /// The upper end.
        Upper: Nullable<float>
    }

/// An interval in the life of a cohort.
[<Struct>]
type CohortInterval =
    {
        /// The whole intervals since the cohort began: 0 for its first.
        Age: int
        /// The obligors at the interval's start.
        Obligors: float
        /// Those who defaulted in it.
        Defaults: float
        /// Those who left in it for any other reason, or were lost.
        Withdrawn: float
    }

/// Survival under censoring (Giacomelli, section 3.4).
[<RequireQualifiedAccess>]
module Survival =
    let private start: SurvivalStep =
        { Time = -infinity
          AtRisk = 0.0
          Defaults = 0.0
          Survival = 1.0
          StandardError = Nullable 0.0
          Lower = Nullable()
          Upper = Nullable() }

    let private steps (level: float) (riskSets: Empirical.RiskSet[]) : ImmutableArray<SurvivalStep> =
        Input.checkLevel level
        let z = StandardNormal.quantile (0.5 + 0.5 * level)

        let next (survival: float, greenwood: float) (set: Empirical.RiskSet) =
            let survival = survival * max 0.0 (1.0 - set.Events / set.AtRisk)
            let greenwood = greenwood + set.Events / (set.AtRisk * (set.AtRisk - set.Events))

            let limit (side: float) =
                if survival > 0.0 && survival < 1.0 then
                    Nullable(survival ** exp (side * z * sqrt greenwood / log survival))
                else
                    Nullable()

            { Time = set.Time
              AtRisk = set.AtRisk
              Defaults = set.Events
              Survival = survival
              StandardError = if survival > 0.0 then Nullable(survival * sqrt greenwood) else Nullable()
              Lower = limit -1.0
              Upper = limit 1.0 },
            (survival, greenwood)

        Immutable.freeze (fst (Array.mapFold next (1.0, 0.0) riskSets))

    /// Proposition 3.9, with a step at each time of default. An obligor is at risk after its entry and up to its exit.
    /// One that is watched from the origin, with an entry of 0, is at risk at time 0 too. A weight of 0 adds nothing.
    let kaplanMeier (level: float) (spells: ImmutableArray<Empirical.Spell>) : ImmutableArray<SurvivalStep> =
        Input.checkRows spells.Length (fun row ->
            let spell = spells[row]

            if not (Double.IsFinite(spell.Entry + spell.Exit) && spell.Weight >= 0.0 && spell.Weight < infinity) then
                Input.fault "Weight" spell.Weight "must be from 0 up, and the entry and exit finite" ""
            elif spell.Exit < spell.Entry then
                Input.fault "Exit" spell.Exit "is before the row's entry" ""
            else
                None)

        // Where some times are negative, 0 is no origin.
        let origin =
            if spells |> Seq.forall (fun spell -> spell.Entry >= 0.0) then -1.0 else 0.0

        Immutable.view spells
        |> Array.map (fun spell -> if spell.Entry = 0.0 then { spell with Entry = origin } else spell)
        |> Immutable.freeze
        |> Empirical.riskSets
        |> Array.filter (fun set -> set.Events > 0.0)
        |> steps level

    /// Section 3.4.3: a step at the end of each interval, with the cohorts pooled by age.
    let cutlerEderer (level: float) (intervals: ImmutableArray<CohortInterval>) : ImmutableArray<SurvivalStep> =
        Input.checkRows intervals.Length (fun row ->
            let own = intervals[row]

            [ "Age", float own.Age; "Obligors", own.Obligors; "Defaults", own.Defaults; "Withdrawn", own.Withdrawn ]
            |> List.tryFind (fun (_, value) -> not (value >= 0.0 && value < infinity))
            |> function
                | Some(column, value) -> Input.fault column value "is not a count from 0 up" ""
                | None when own.Defaults + own.Withdrawn > own.Obligors ->
                    Input.fault "Obligors" own.Obligors "is fewer than the row's defaults and withdrawals" ""
                | None -> None)

        let pooled (index: int) (age: int, own: CohortInterval[]) : Empirical.RiskSet =
            if age <> index then
                Input.fail
                    $"No cohort has obligors at the age {index}. Ages count the whole intervals since a cohort began, from 0."

            { Time = float (age + 1)
              AtRisk = own |> Array.sumBy (fun row -> row.Obligors - 0.5 * row.Withdrawn)
              Events = own |> Array.sumBy _.Defaults }

        Immutable.view intervals
        |> Array.filter (fun own -> own.Obligors > 0.0)
        |> Array.groupBy _.Age
        |> Array.sortBy fst
        |> Array.mapi pooled
        |> steps level

    /// The step in force at a time. Before the first, the survival is 1.
    let at (curve: ImmutableArray<SurvivalStep>) (time: float) : SurvivalStep =
        Immutable.view curve
        |> Array.tryFindBack (fun step -> step.Time <= time)
        |> Option.defaultValue { start with Time = time }

    /// The first time by which half have defaulted, if there is one.
    let median (curve: ImmutableArray<SurvivalStep>) : Nullable<float> =
        curve |> Seq.tryFind (fun step -> step.Survival <= 0.5 + 1e-12) |> Option.map _.Time |> Option.toNullable

    /// The doubts about a Kaplan-Meier curve that come from late entry.
    let warnings (spells: ImmutableArray<Empirical.Spell>) (curve: ImmutableArray<SurvivalStep>) : ImmutableArray<ModelWarning> =
        let watched =
            Immutable.view spells
            |> Array.filter (fun spell -> spell.Exit > spell.Entry && spell.Weight > 0.0)
            |> Array.sortBy _.Entry

        let reached =
            watched |> Array.scan (fun furthest spell -> max furthest spell.Exit) 0.0

        let laterMost =
            Array.scanBack (fun (step: SurvivalStep) most -> max step.AtRisk most) (Immutable.view curve) 0.0

        ImmutableArray.CreateRange
            [ match seq { 0 .. watched.Length - 1 } |> Seq.tryFind (fun k -> watched[k].Entry > reached[k]) with
              | Some k ->
                  { Kind = WarningKind.Extrapolation
                    Message =
                      $"Nobody is at risk from {Input.show reached[k]} to {Input.show watched[k].Entry}, so later figures are given survival through that time." }
              | None -> ()

              match
                  Seq.zip curve laterMost |> Seq.tryFind (fun (step, most) -> step.AtRisk < 10.0 && most > 3.0 * step.AtRisk)
              with
              | Some(step, _) ->
                  { Kind = WarningKind.DominantRow
                    Message =
                      $"At the default at {Input.show step.Time} those at risk number only {Input.rough step.AtRisk}, and it weighs on every later figure. "
                      + "Entries that are raised to a later time give steadier figures, but only of default given survival to that time." }
              | None -> () ]
