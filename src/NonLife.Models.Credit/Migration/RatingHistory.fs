namespace NonLife.Models.Credit

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// A row of a rating history.
[<Struct>]
type RatingAction =
    {
        /// Any number that tells the obligor from the others.
        RatedObligor: int
        /// The day from which the rating holds.
        ActionDate: DateOnly
        /// The rating's place in the list of states, in which default is last. Null is a withdrawal.
        NewState: Nullable<int>
    }

/// A stay in one rating, from one day number up to another.
[<Struct>]
type internal RatingStay =
    {
        Held: int
        Entered: int
        Left: int
        /// The next state, or one of the two values below.
        MovedTo: int
    }

    /// The rating was withdrawn.
    static member Withdrawn: int = -1

    /// It still held at the end of observation.
    static member Ongoing: int = -2

/// Obligors' lives under a rating. A default or a withdrawal ends one, and a later rating starts another.
[<Sealed>]
type RatingHistory internal (states: ImmutableArray<string>, until: DateOnly, stays: RatingStay[], obligors: int, unseen: int) =
    /// The ratings, and last the default.
    member _.States: ImmutableArray<string> = states

    /// The end of observation.
    member _.Until: DateOnly = until

    /// The obligors with any row up to then.
    member _.Obligors: int = obligors

    /// The defaults of obligors whose rating was withdrawn, or who had none yet. Nothing was at risk, so they are not counted.
    member _.UncountedDefaults: int = unseen

    /// Each life's stays in turn. One that moves to a rating is followed by the stay in that rating.
    member internal _.Stays: RatingStay[] = stays

/// Reads raw rating histories.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module RatingHistory =
    /// Each obligor's days in order, with the row that holds: a default, and otherwise the day's last.
    let private byDay (inDefault: int) (actions: RatingAction[]) : RatingAction[] =
        let order = Array.init actions.Length id

        let keys =
            actions |> Array.map (fun action -> (int64 action.RatedObligor <<< 32) + int64 action.ActionDate.DayNumber)

        Array.Sort(keys, order)
        let kept = ResizeArray<int>()

        let rank (row: int) =
            if actions[row].NewState = Nullable inDefault then Int32.MaxValue else row

        for k in 0 .. order.Length - 1 do
            if k = 0 || keys[k] <> keys[k - 1] then
                kept.Add order[k]
            elif rank order[k] > rank kept[kept.Count - 1] then
                kept[kept.Count - 1] <- order[k]

        kept.ToArray() |> Array.map (Array.get actions)

    /// The history of rows in any order, though of one obligor's rows on one day the order counts. Rows after the end are passed over.
    let create (states: ImmutableArray<string>) (until: DateOnly) (actions: ImmutableArray<RatingAction>) : RatingHistory =
        Input.within "number of ratings, with the default," 2.0 100.0 (float (Immutable.view states).Length)
        let all, inDefault = Immutable.view actions, states.Length - 1

        Input.checkRows all.Length (fun row ->
            match all[row].NewState.GetValueOrDefault() with
            | state when state < 0 || state > inDefault ->
                Input.fault "NewState" (float state) "is no place in the list of states" ""
            | _ -> None)

        let days =
            byDay inDefault (all |> Array.filter (fun action -> action.ActionDate <= until))

        let stays, unrated = ResizeArray<RatingStay>(), RatingStay.Withdrawn
        let mutable held, entered, obligors, unseen, hasDefaulted = unrated, 0, 0, 0, false

        for k in 0 .. days.Length - 1 do
            let next, day =
                days[k].NewState.GetValueOrDefault unrated, days[k].ActionDate.DayNumber

            // A default that is listed again, with no rating between, is the same one.
            if next = inDefault && held = unrated && not hasDefaulted then
                unseen <- unseen + 1

            hasDefaulted <- next = inDefault || (hasDefaulted && next = unrated)

            if next <> held then
                if held <> unrated then
                    stays.Add { Held = held; Entered = entered; Left = day; MovedTo = next }

                held <- if next = inDefault then unrated else next
                entered <- day

            if k = days.Length - 1 || days[k + 1].RatedObligor <> days[k].RatedObligor then
                if held <> unrated then
                    stays.Add { Held = held; Entered = entered; Left = until.DayNumber; MovedTo = RatingStay.Ongoing }

                held <- unrated
                hasDefaulted <- false
                obligors <- obligors + 1

        if stays.Count = 0 then
            Input.fail $"No obligor has a rating up to {until:O}."

        RatingHistory(states, until, stays.ToArray(), obligors, unseen)
