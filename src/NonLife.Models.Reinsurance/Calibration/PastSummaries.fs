namespace NonLife.Models.Reinsurance

open System
open NonLife.Numerics

/// One number that sums up a past: a variable's mean over some years' claims, or over those years.
[<Struct>]
type internal PastColumn =
    {
        /// The variable's place.
        Variable: int
        /// The years' mean distance from the centre.
        Time: float
        /// Whether it counts claims, and so responds to a feature in proportion to its mean.
        IsCount: bool
    }

/// Sums up whole pasts, observed or simulated, each as one row of numbers. An undefined number is NaN.
[<Sealed>]
type internal PastSummaries(model: IGenerativeModel, experience: Experience, variables: Variable[], centre: float) =
    /// A longer past has its neighbouring years pooled, since the regression's work grows with the square of the columns.
    [<Literal>]
    let MostSpans = 20

    let years = Immutable.view experience.Years
    let yearsInSpan = (years.Length - 1) / MostSpans + 1
    let times = years |> Array.map (fun year -> float year.Portfolio.Year - centre)

    let at (level: Level) =
        Array.init variables.Length id |> Array.filter (fun v -> variables[v].Target.Level = level)

    let ofClaims, ofYears, ofPeriod = at Level.Claim, at Level.Annual, at Level.Period

    // The period's variables have their column in the first span, and are undefined in the others.
    let columns =
        [| for span in Array.chunkBySize yearsInSpan times do
               for v, variable in Array.indexed variables ->
                   { Variable = v
                     Time = Array.average span
                     IsCount = variable.Target.Statistic = Statistic.Reported && not variable.IsLogged } |]

    /// A row is gathered as its sums, and then the numbers of their terms.
    let add (sums: float[]) (year: int) (members: int[]) (tally: Tally) : unit =
        for v in members do
            let place, value =
                year / yearsInSpan * variables.Length + v, variables[v].Measure &tally

            if Double.IsFinite value then
                sums[place] <- sums[place] + value
                sums[columns.Length + place] <- sums[columns.Length + place] + 1.0

    let finish (sums: float[]) (annual: Tally[]) : float[] =
        annual |> Array.iteri (fun year -> add sums year ofYears)

        if ofPeriod.Length > 0 then
            add sums 0 ofPeriod (Reduction.ofPeriod annual)

        Array.init columns.Length (fun place -> sums[place] / sums[columns.Length + place])

    member _.Columns: PastColumn[] = columns

    member val Observed: float[] =
        let sums, claims =
            Array.zeroCreate (2 * columns.Length), Generation.observed experience

        claims |> Array.iteri (fun year -> Array.iter (snd >> add sums year ofClaims))
        finish sums (claims |> Array.map (Seq.map snd >> Reduction.ofYear))

    /// So many pasts at these parameters. Their counts are spread evenly over each year's distribution.
    member _.Simulate(execution: Execution, stream: RandomStream, parameters: float[], pasts: int) : float[][] =
        let sums = Array.init pasts (fun _ -> Array.zeroCreate<float>(2 * columns.Length))

        let annual =
            years
            |> Array.mapi (fun k year ->
                let own = RandomStream.child stream k
                let shift = RandomStream.uniform own pasts - 0.5

                let levels =
                    Generation.countLevels own pasts |> Array.map (fun level -> level + shift / float pasts)

                let drawn =
                    model.Year(year.Portfolio, Immutable.freeze (Posterior.atTime times[k] parameters))

                Generation.reduceYear
                    execution
                    own
                    levels
                    drawn
                    year
                    (Action<_, _>(fun run tally -> add sums[run] k ofClaims tally)))

        let rows = Array.transpose annual |> Array.map2 finish sums

        // Only the columns that the cedent has will count, so a past without claims in such a year borrows the next past's that has some.
        let filled (past: int) (column: int) (value: float) : float =
            if Double.IsFinite value then
                value
            else
                Seq.init pasts (fun step -> rows[(past + step) % pasts][column])
                |> Seq.tryFind Double.IsFinite
                |> Option.defaultValue nan

        rows |> Array.mapi (filled >> Array.mapi)
