namespace NonLife.Models.Credit

open System
open System.Collections.Immutable
open MathNet.Numerics
open NonLife
open NonLife.Numerics

/// The obligors whose chance of default lies in one range.
[<Struct>]
type Grade =
    {
        /// The range's lower end, which belongs to it.
        From: float
        /// Its upper end.
        To: float
        /// The obligors.
        Obligors: int
        /// Those who defaulted.
        Defaults: int
        /// The grade's chance of default: at first the mean of its obligors'. Null if it is empty.
        Probability: Nullable<float>
    }

/// How a master scale is moved to another mean chance of default.
type ScaleAdjustment =
    /// Adds one amount to every grade's log-odds.
    | ShiftOdds = 0
    /// Multiplies every chance by one factor, which may push one past 1.
    | Proportional = 1

/// Ranks and grades obligors by their chances of default (Giacomelli, section 2.2.2).
[<RequireQualifiedAccess>]
module MasterScale =
    let private check (chances: ImmutableArray<float>) (defaulted: ImmutableArray<bool>) : unit =
        Input.checkEach "probability" (fun own -> own >= 0.0 && own <= 1.0) "is not from 0 to 1" (Immutable.view chances)

        if chances.Length <> defaulted.Length then
            Input.fail $"There are {chances.Length} chances of default, but {defaulted.Length} outcomes."

    /// 2 AUC - 1, with ties counting a half.
    let accuracyRatio (chances: ImmutableArray<float>) (defaulted: ImmutableArray<bool>) : float =
        check chances defaulted
        let ranks = Statistics.Statistics.Ranks(chances, Statistics.RankDefinition.Average)

        let bad =
            ranks |> Array.indexed |> Array.filter (fun (row, _) -> defaulted[row]) |> Array.map snd

        let good = float (ranks.Length - bad.Length)

        if bad.Length = 0 || good = 0.0 then
            Input.fail "An accuracy ratio needs both defaults and survivors."

        2.0 * (Array.average bad - 0.5 * float (bad.Length + 1)) / good - 1.0

    /// The grades between these rising edges, and those under the first and from the last up.
    let create
        (edges: ImmutableArray<float>)
        (chances: ImmutableArray<float>)
        (defaulted: ImmutableArray<bool>)
        : ImmutableArray<Grade> =
        check chances defaulted
        let ranges = Array.pairwise [| 0.0; yield! edges; 1.0 |]

        if not (ranges |> Array.forall (fun (lower, upper) -> lower < upper)) then
            Input.failSetting "GradeEdges" "The edges of the grades must rise, and lie between 0 and 1."

        ranges
        |> Array.map (fun (lower, upper) ->
            let rows =
                Array.init chances.Length id
                |> Array.filter (fun row -> chances[row] >= lower && (chances[row] < upper || upper = 1.0))

            { From = lower
              To = upper
              Obligors = rows.Length
              Defaults = rows |> Array.sumBy (fun row -> if defaulted[row] then 1 else 0)
              Probability = if rows.Length = 0 then Nullable() else Nullable(rows |> Array.averageBy (fun row -> chances[row])) })
        |> Immutable.freeze

    /// The accuracy ratio of the grades alone.
    let gradeAccuracy (grades: ImmutableArray<Grade>) : float =
        let rows =
            Immutable.view grades
            |> Array.collect (fun grade -> Array.init grade.Obligors (fun k -> grade.From, k < grade.Defaults))

        accuracyRatio (Immutable.freeze (Array.map fst rows)) (Immutable.freeze (Array.map snd rows))

    /// The same grades, with chances whose mean over the obligors is the target.
    let adjust (adjustment: ScaleAdjustment) (target: float) (grades: ImmutableArray<Grade>) : ImmutableArray<Grade> =
        Input.within "target chance of default" 1e-12 (1.0 - 1e-12) target
        let used = Immutable.view grades |> Array.filter _.Probability.HasValue

        let mean (move: float -> float) =
            (used |> Array.sumBy (fun grade -> float grade.Obligors * move grade.Probability.Value))
            / float (used |> Array.sumBy _.Obligors)

        let shifted (shift: float) (chance: float) =
            SpecialFunctions.Logistic(SpecialFunctions.Logit chance + shift)

        let move =
            if adjustment = ScaleAdjustment.Proportional then
                (*) (target / mean id)
            else
                shifted (Roots.ofIncreasing (fun shift -> log (mean (shifted shift) / target)) -80.0 80.0 0.0)

        if used |> Array.exists (fun grade -> move grade.Probability.Value > 1.0) then
            Input.fail
                $"In proportion, a mean of {Input.show target} takes a grade's chance of default past 1. Shift the odds instead."
        elif not (abs (mean move / target - 1.0) < 1e-9) then
            Input.fail $"These grades cannot be moved to a mean of {Input.show target}."

        Immutable.view grades
        |> Array.map (fun grade ->
            { grade with
                Probability = Option.ofNullable grade.Probability |> Option.map move |> Option.toNullable })
        |> Immutable.freeze
