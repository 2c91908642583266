namespace NonLife.Models.Reinsurance

open System
open System.Collections.Generic
open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// A past year of a submission.
[<Struct; NoComparison>]
type ExperienceYear =
    {
        /// Its exposure, terms and reporting threshold.
        Portfolio: PortfolioYear
        /// The years from its start to the submission.
        Age: float
        /// If the cedent lists its claims only on certain dates: how many years before the submission each lies, from the earliest.
        Valuations: ImmutableArray<float>
    }

    /// A year whose claims are listed whenever they change.
    static member Of(portfolio: PortfolioYear, age: float) : ExperienceYear =
        { Portfolio = portfolio; Age = age; Valuations = ImmutableArray.Empty }

/// What a cedent's listing tells of each claim.
type ListingDetail =
    /// Its year and its loss.
    | Losses = 0
    /// Those, and its dates of occurrence and report.
    | Reports = 1
    /// Its whole development.
    | Development = 2

/// A cedent's past.
[<NoComparison>]
type Experience =
    {
        /// The years, with or without claims.
        Years: ImmutableArray<ExperienceYear>
        /// The claims. Those of other years do not count.
        Claims: ImmutableArray<ObservedClaim>
        /// Which statistics the claims can give.
        Detail: ListingDetail
    }

/// Runs a generative model over past years.
[<RequireQualifiedAccess>]
module Generation =
    let internal check (years: ImmutableArray<ExperienceYear>) : unit =
        if years.IsDefaultOrEmpty then
            Input.fail "There must be at least one past year."

        for year in years do
            year.Portfolio.Check()

            if
                Array.pairwise (Immutable.view year.Valuations)
                |> Array.exists (fun (earlier, later) -> not (earlier > later))
            then
                Input.fail "The dates of valuation must run from the earliest to the latest."

            if not (year.Age > 0.0 && year.Age < infinity) then
                Input.fail $"The year {year.Portfolio.Year} does not begin before the submission."

        for year, count in years |> Seq.countBy _.Portfolio.Year do
            if count > 1 then
                Input.fail $"The year {year} is given twice."

    /// The claim as the year's listing shows it: each change waits for the next date of valuation, and so does the claim itself.
    let private listed (year: ExperienceYear) (age: float) (claim: Claim) : Claim =
        if year.Valuations.IsDefaultOrEmpty then
            claim
        else
            let dates = Immutable.view year.Valuations

            let next (time: float) =
                dates
                |> Array.tryFind (fun before -> age - before >= time)
                |> Option.fold (fun _ before -> age - before) infinity

            { ReportLag = if next claim.ReportLag <= age then claim.ReportLag else infinity
              Valuations =
                Immutable.view claim.Valuations
                |> Array.map (fun own -> { own with Time = next own.Time })
                |> Immutable.freeze }

    /// The level of each run's count: one from each of as many even slices, in a random order.
    let internal countLevels (stream: RandomStream) (runs: int) : float[] =
        let levels = Array.init runs (fun k -> (float k + 0.5) / float runs)
        Array.Sort(Array.init runs (RandomStream.uniform stream), levels)
        levels

    /// Each run's tally of the year. Each reported claim's own is passed to the visitor.
    /// A claim has a stream of its own, so it stays the same when the count changes.
    let internal reduceYear
        (execution: Execution)
        (stream: RandomStream)
        (levels: float[])
        (model: IYearModel)
        (year: ExperienceYear)
        (visit: Action<Tally>)
        : Tally[] =
        let countAt = Compound.quantiles (Compound.valid model.Count)

        Array.init levels.Length (fun index ->
            execution.Cancellation.ThrowIfCancellationRequested()
            let run = RandomStream.child stream index
            let mutable sum = Reduction.empty

            for k in 0 .. countAt levels[index] - 1 do
                let age = year.Age - RandomStream.uniform run (k + 1)

                let own =
                    Reduction.ofClaim year.Portfolio.Threshold age (listed year age (model.Draw(RandomStream.child run k, age)))

                sum <- Reduction.add sum own

                if own.Reported > 0.0 then
                    visit.Invoke own

            Reduction.asYear sum)

    /// For each year, its tally in each of so many runs, with the adjustments that the function gives for a calendar year.
    let tallies
        (execution: Execution)
        (stream: RandomStream)
        (runs: int)
        (model: IGenerativeModel)
        (adjustments: int -> IReadOnlyList<float>)
        (years: ImmutableArray<ExperienceYear>)
        : ImmutableArray<ImmutableArray<Tally>> =
        check years

        OrderedParallel.map execution years.Length (fun k ->
            let year, own = years[k], RandomStream.child stream years[k].Portfolio.Year

            reduceYear
                execution
                own
                (countLevels own runs)
                (model.Year(year.Portfolio, adjustments year.Portfolio.Year))
                year
                (Action<_> ignore))
        |> Immutable.freezeRows

    /// One cedent's submission, drawn from the model as it stands: the claims that are reported and pass their threshold.
    let experience (stream: RandomStream) (model: IGenerativeModel) (years: ImmutableArray<ExperienceYear>) : Experience =
        check years

        let claims =
            [ for year in Immutable.view years do
                  let own, run =
                      model.Year(year.Portfolio, Array.zeroCreate<float> model.Features.Count),
                      RandomStream.child stream year.Portfolio.Year

                  for k in 0 .. Compound.quantiles (Compound.valid own.Count) (RandomStream.uniform run 0) - 1 do
                      let age = year.Age - RandomStream.uniform run (k + 1)
                      let claim = listed year age (own.Draw(RandomStream.child run k, age))

                      if (Reduction.ofClaim year.Portfolio.Threshold age claim).Reported > 0.0 then
                          { Name = $"{year.Portfolio.Year}-{k + 1}"
                            Year = year.Portfolio.Year
                            Age = age
                            Claim = claim } ]

        { Years = years
          Claims = ImmutableArray.CreateRange claims
          Detail = ListingDetail.Development }

    /// For each year, its reported claims that pass its threshold, each with its tally.
    let internal observed (experience: Experience) : (ObservedClaim * Tally)[][] =
        check experience.Years
        let byYear = Immutable.view experience.Claims |> Array.groupBy _.Year |> dict

        [| for year in Immutable.view experience.Years ->
               (if byYear.ContainsKey year.Portfolio.Year then byYear[year.Portfolio.Year] else [||])
               |> Array.map (fun claim -> claim, Reduction.ofClaim year.Portfolio.Threshold claim.Age claim.Claim)
               |> Array.filter (fun (_, tally) -> tally.Reported > 0.0) |]
