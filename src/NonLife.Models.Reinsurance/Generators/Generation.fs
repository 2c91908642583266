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

    /// Draws the claims as the year's listing shows them: each change waits for the next date of valuation, and so does the claim itself.
    let private drawListed (model: IYearModel) (year: ExperienceYear) (batch: ClaimBatch) : unit =
        ClaimBatch.draw model batch
        let dates = Immutable.view year.Valuations

        let next (age: float) (time: float) =
            let mutable k = 0

            while k < dates.Length && not (age - dates[k] >= time) do
                k <- k + 1

            if k < dates.Length then age - dates[k] else infinity

        if dates.Length > 0 then
            for claim in 0 .. batch.Count - 1 do
                let age = batch.Horizons[claim]
                let valuations = batch.Valuations claim

                if not (next age batch.ReportLags[claim] <= age) then
                    batch.ReportLags[claim] <- infinity

                for k in 0 .. valuations.Length - 1 do
                    valuations[k] <- { valuations[k] with Time = next age valuations[k].Time }

    /// A claim has a stream of its own, so it stays the same when the count changes.
    let private ask (year: ExperienceYear) (run: RandomStream) (claim: int) (batch: ClaimBatch) : unit =
        batch.Ask(RandomStream.child run claim, year.Age - RandomStream.uniform run (claim + 1))

    /// The level of each run's count: one from each of as many even slices, in a random order.
    let internal countLevels (stream: RandomStream) (runs: int) : float[] =
        let levels = Array.init runs (fun k -> (float k + 0.5) / float runs)
        Array.Sort(Array.init runs (RandomStream.uniform stream), levels)
        levels

    /// Each run's tally of the year. Each reported claim's own is passed to the visitor, with its run.
    let internal reduceYear
        (execution: Execution)
        (stream: RandomStream)
        (levels: float[])
        (model: IYearModel)
        (year: ExperienceYear)
        (visit: Action<int, Tally>)
        : Tally[] =
        let countAt = Compound.quantiles (Compound.valid model.Count)

        let batch, sums = ClaimBatch(), Array.zeroCreate<Tally> levels.Length
        let runs = Array.zeroCreate<int> batch.Capacity

        let reduce () =
            execution.Cancellation.ThrowIfCancellationRequested()
            drawListed model year batch

            for k in 0 .. batch.Count - 1 do
                let mutable own =
                    Reduction.ofValuations
                        year.Portfolio.Threshold
                        batch.Horizons[k]
                        batch.ReportLags[k]
                        (Span.op_Implicit (batch.Valuations k))

                Reduction.accumulate &sums[runs[k]] &own

                if own.Reported > 0.0 then
                    visit.Invoke(runs[k], own)

            batch.Clear()

        for index in 0 .. levels.Length - 1 do
            let run = RandomStream.child stream index

            for k in 0 .. countAt levels[index] - 1 do
                runs[batch.Count] <- index
                ask year run k batch

                if batch.Count = batch.Capacity then
                    reduce ()

        reduce ()
        Array.map Reduction.asYear sums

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
                (Action<_, _>(fun _ _ -> ())))
        |> Immutable.freezeRows

    /// One cedent's submission, drawn from the model as it stands: the claims that are reported and pass their threshold.
    let experience (stream: RandomStream) (model: IGenerativeModel) (years: ImmutableArray<ExperienceYear>) : Experience =
        check years

        let claims =
            [ for year in Immutable.view years do
                  let own, run =
                      model.Year(year.Portfolio, Array.zeroCreate<float> model.Features.Count),
                      RandomStream.child stream year.Portfolio.Year

                  let batch, count =
                      ClaimBatch(), Compound.quantiles (Compound.valid own.Count) (RandomStream.uniform run 0)

                  for first in 0 .. batch.Capacity .. count - 1 do
                      batch.Clear()

                      for k in first .. min count (first + batch.Capacity) - 1 do
                          ask year run k batch

                      drawListed own year batch

                      for k in 0 .. batch.Count - 1 do
                          let age, claim = batch.Horizons[k], batch.Claim k

                          if (Reduction.ofClaim year.Portfolio.Threshold age claim).Reported > 0.0 then
                              { Name = $"{year.Portfolio.Year}-{first + k + 1}"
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
