namespace NonLife.Models.Credit

open System
open NonLife

/// Those who were rated at the end of a year's first day, by where they stood at its end.
[<NoComparison; NoEquality>]
type internal Cohort =
    {
        YearEnd: DateOnly
        /// For each rating, the number that ended in each state.
        Moves: float[][]
        /// Those whose rating was withdrawn within the year, and who are left out.
        Withdrawals: float
    }

/// Yearly cohorts of a rating history, and the series of defaults that they give.
[<RequireQualifiedAccess>]
module internal Cohorts =
    /// The years that end on the anniversaries of the end of observation, from the first that has anyone in it.
    let ofHistory (history: RatingHistory) : Cohort[] =
        let stays, states, until = history.Stays, history.States.Length, history.Until
        let first = (stays |> Array.minBy _.Entered).Entered

        let bounds =
            [| for back in until.Year - 1 .. -1 .. 0 -> until.AddYears(-back).DayNumber |]
            |> Array.filter (fun day -> day >= first)

        let years = max 0 (bounds.Length - 1)

        let moves =
            Array.init years (fun _ -> Array.init states (fun _ -> Array.zeroCreate<float> states))

        let withdrawals = Array.zeroCreate<float> years

        /// The state of a life at the end of a day, from one of its stays on.
        let rec outcome (day: int) (stay: int) : int =
            match stays[stay].MovedTo with
            | next when stays[stay].Left > day || next = RatingStay.Ongoing -> stays[stay].Held
            | next when next = RatingStay.Withdrawn || next = states - 1 -> next
            | _ -> outcome day (stay + 1)

        for stay in 0 .. stays.Length - 1 do
            let found = Array.BinarySearch(bounds, stays[stay].Entered)
            let mutable year = if found >= 0 then found else ~~~found

            while year < years && bounds[year] < stays[stay].Left do
                match outcome bounds[year + 1] stay with
                | state when state = RatingStay.Withdrawn -> withdrawals[year] <- withdrawals[year] + 1.0
                | state -> moves.[year].[stays[stay].Held].[state] <- moves.[year].[stays[stay].Held].[state] + 1.0

                year <- year + 1

        Array.init years (fun year ->
            { YearEnd = DateOnly.FromDayNumber bounds[year + 1]
              Moves = moves[year]
              Withdrawals = withdrawals[year] })

    let obligors (cohort: Cohort) (rating: int) : float = Array.sum cohort.Moves[rating]

    let defaults (cohort: Cohort) (rating: int) : float = Array.last cohort.Moves[rating]

    /// The ratings and the years that a calibration can take: each rating with a default, and the longest run of years in
    /// which every one of them has a survivor and two obligors. Leaving years out can take a rating's only default, so it repeats.
    let calibratable (states: int) (cohorts: Cohort[]) : int[] * Cohort[] =
        let rec narrow (ratings: int[]) : int[] * Cohort[] =
            let isUsable (cohort: Cohort) =
                ratings |> Array.forall (fun rating -> obligors cohort rating >= max 2.0 (defaults cohort rating + 1.0))

            let runs =
                cohorts |> Array.scan (fun run cohort -> if isUsable cohort then run + 1 else 0) 0

            let last = Array.LastIndexOf(runs, Array.max runs)
            let years = cohorts[last - runs[last] .. last - 1]

            match withDefaults ratings years with
            | kept when kept.Length < ratings.Length -> narrow kept
            | _ -> ratings, (if ratings.Length = 0 then [||] else years)

        and withDefaults (ratings: int[]) (years: Cohort[]) : int[] =
            ratings |> Array.filter (fun rating -> years |> Array.exists (fun cohort -> defaults cohort rating > 0.0))

        narrow (withDefaults [| 0 .. states - 2 |] cohorts)
