namespace NonLife.Models.Mixtures

open System
open NonLife.Numerics
open NonLife.Statistics

/// The unreported claims of a book, by origin from the latest back.
[<NoComparison; NoEquality>]
type internal Arrivals =
    {
        Origins: PeriodsBack
        /// For each origin, the reports expected in each period to come.
        Counts: float[][]
        /// For each reported claim, the unreported ones that have its covariates.
        PerClaim: float[]
    }

/// Payments by origin and by period to come, with the variance that comes from the claims' own chances.
[<NoComparison; NoEquality>]
type internal Flows =
    { Amounts: float[][]
      Variances: float[][] }

    static member Zero(origins: int, periods: int) : Flows =
        let zeros () =
            Array.init origins (fun _ -> Array.zeroCreate<float> periods)

        { Amounts = zeros (); Variances = zeros () }

/// What a book will pay.
[<NoComparison; NoEquality>]
type internal Projection =
    {
        Open: Flows
        Unreported: Flows
        /// The open claims' payments before any that they have made is taken off, and those at an age that no claim has reached.
        Gross: float
        BeyondAges: float
        /// For a claim of the book, by its place: its own reserve, and that of the unreported claims that it stands for.
        OfClaim: int -> float * float
    }

/// Claims that develop alike: they have the same covariates, origin and next age.
[<Struct>]
type private Cohort = { Pattern: int; Origin: int; Age: int; Count: float; CaseReserve: float }

/// Projects a book's open and unreported claims, period by period, for three times the length of its history.
[<Sealed>]
type internal RunOff(book: ClaimBook, bands: AgeBands, arrivals: Arrivals) =
    let claims, origins, horizon = book.Claims, arrivals.Counts.Length, 3 * book.Length
    let periods = horizon + arrivals.Counts[0].Length

    let originOf (claim: BookClaim) =
        arrivals.Origins.Of book.Histories.Claims.Occurred[claim.Row]

    let likes (claim: BookClaim) =
        claim.Weight * arrivals.PerClaim[claim.Row]

    /// The cohorts of the claims whose count is positive, and each claim's place among them or -1.
    let cohortsOf (countOf: BookClaim -> float) (ageOf: BookClaim -> int) : Cohort[] * int[] =
        let members =
            [| 0 .. claims.Length - 1 |] |> Array.filter (fun k -> countOf claims[k] > 0.0)

        let keys =
            members
            |> Array.map (fun k ->
                (uint64 claims[k].Pattern <<< 32) + (uint64 (originOf claims[k]) <<< 12) + uint64 (ageOf claims[k]))

        let codes, firsts =
            Distinct.number keys.Length (fun i -> keys[i] * 0x9E3779B97F4A7C15UL) (fun a b -> keys[a] = keys[b])

        let places = Array.create claims.Length -1

        let cohorts =
            firsts
            |> Array.map (fun i ->
                let claim = claims[members[i]]

                { Pattern = claim.Pattern
                  Origin = originOf claim
                  Age = ageOf claim
                  Count = 0.0
                  CaseReserve = 0.0 })

        for i in 0 .. members.Length - 1 do
            let claim, cohort = claims[members[i]], cohorts[codes[i]]
            places[members[i]] <- codes[i]

            cohorts[codes[i]] <-
                { cohort with
                    Count = cohort.Count + countOf claim
                    CaseReserve = cohort.CaseReserve + claim.Weight * claim.CaseReserve }

        cohorts, places

    let opened, openPlaces =
        cohortsOf (fun claim -> if claim.IsClosed then 0.0 else claim.Weight) (fun claim -> claim.Reported + 1)

    let entering, enteringPlaces = cohortsOf likes (fun _ -> 0)

    let likesByOrigin =
        let sums = Array.zeroCreate<float> origins
        entering |> Array.iter (fun cohort -> sums[cohort.Origin] <- sums[cohort.Origin] + cohort.Count)
        sums

    /// For each origin, the nearest that has claims to show what its unreported ones are like: itself, if it has any.
    let models =
        Array.init origins (fun origin ->
            [| 0 .. origins - 1 |]
            |> Array.minBy (fun other -> if likesByOrigin[other] > 1e-100 then abs (other - origin) else origins))

    /// With a row for each claim, the model gives an open claim's whole amount, and what it has paid must come off.
    let alreadyPaid =
        if book.HasHistory then
            0.0
        else
            claims |> Array.sumBy (fun claim -> if claim.IsClosed then 0.0 else claim.Weight * claim.Paid)

    member _.Periods: int = periods
    member _.AlreadyPaid: float = alreadyPaid

    /// The sizes are each band's φ: the variance of its payments over their mean.
    member _.Project(model: Settlement, cases: CaseEstimates option, sizes: float[]) : Projection =
        let growth =
            Array.init periods (fun k -> exp (model.Trend * book.Periods.Years * float (k + 1)))

        let hazards, whileOpen, atClosing =
            Immutable.view model.Hazards, Immutable.view model.PaidWhileOpen, Immutable.view model.PaidAtClosing

        let beyondAges = ref 0.0

        // Adds a cohort's payments to its origin's, and gives their total.
        let develop (flows: Flows) (cohort: Cohort) : float =
            let amounts, variances =
                flows.Amounts[cohort.Origin], flows.Variances[cohort.Origin]

            let size =
                cohort.Count * Settlement.relativity book.Design model model.PaymentEffects cohort.Pattern

            let speed =
                Settlement.relativity book.Design model model.ClosingEffects cohort.Pattern

            // Covariates set what a claim pays in a period and how long it lasts, and a first case reserve would need the two together.
            let route = if cohort.Age = 0 && book.Design.Columns > 0 then None else cases

            let mutable total, stillOpen, reserve, k = 0.0, 1.0, cohort.CaseReserve, 0

            while k < horizon && stillOpen * growth[k] > 1e-10 do
                let band = bands.Of(cohort.Age + k)
                let mutable paid = 0.0

                match route with
                | None ->
                    let hazard = min 1.0 (hazards[band] * speed)
                    paid <- size * stillOpen * growth[k] * (whileOpen[band] * (1.0 - hazard) + atClosing[band] * hazard)
                    stillOpen <- stillOpen * (1.0 - hazard)
                | Some run when band = 0 ->
                    paid <- size * growth[0] * run.FirstPaid
                    reserve <- size * growth[0] * run.FirstReserve
                | Some run ->
                    paid <- reserve * run.Pays[band]
                    reserve <- reserve * run.Leaves[band]
                    stillOpen <- stillOpen * run.Leaves[band]

                amounts[k] <- amounts[k] + paid
                variances[k] <- variances[k] + abs paid * sizes[band]
                total <- total + paid

                if cohort.Age > 0 && cohort.Age + k >= book.Length then
                    beyondAges.Value <- beyondAges.Value + paid

                k <- k + 1

            total

        let ofOpen, profiles, unreported =
            Flows.Zero(origins, periods), Flows.Zero(origins, periods), Flows.Zero(origins, periods)

        let openTotals, enteringTotals =
            Array.map (develop ofOpen) opened, Array.map (develop profiles) entering

        let gross, multipliers = Array.sum openTotals, Array.zeroCreate<float> origins
        let unpaid = if gross > 0.0 then max 0.0 (1.0 - alreadyPaid / gross) else 1.0

        for origin in 0 .. origins - 1 do
            Simd.writeLine ofOpen.Amounts[origin] 0.0 unpaid ofOpen.Amounts[origin] 0 periods
            let like = models[origin]

            // A claim that is reported later pays the same as one of the next period, later and with more inflation.
            for delay in 0 .. (if likesByOrigin[like] > 1e-100 then arrivals.Counts[origin].Length - 1 else -1) do
                let factor =
                    arrivals.Counts[origin][delay] / likesByOrigin[like] * growth[delay] / growth[0]

                Simd.addScaledAt unreported.Amounts[origin] delay factor profiles.Amounts[like] 0 horizon
                Simd.addScaledAt unreported.Variances[origin] delay factor profiles.Variances[like] 0 horizon
                multipliers[like] <- multipliers[like] + factor

        let ofClaim (k: int) =
            let claim, isOpen, isEntering =
                claims[k], openPlaces[k] >= 0, enteringPlaces[k] >= 0

            let share (cohort: Cohort) =
                if cases.IsNone then claim.Weight / cohort.Count
                elif cohort.CaseReserve > 0.0 then claim.Weight * claim.CaseReserve / cohort.CaseReserve
                else 0.0

            (if isOpen then unpaid * openTotals[openPlaces[k]] * share opened[openPlaces[k]] else 0.0),
            (if isEntering then
                 let cohort = entering[enteringPlaces[k]]
                 multipliers[cohort.Origin] * enteringTotals[enteringPlaces[k]] * likes claim / cohort.Count
             else
                 0.0)

        { Open = ofOpen
          Unreported = unreported
          Gross = gross
          BeyondAges = beyondAges.Value
          OfClaim = ofClaim }
