namespace NonLife.Models.Reinsurance

open System
open System.Collections.Generic
open NonLife
open NonLife.Numerics

/// One number of a target. A reporting pattern has several: whether the lag is at most each of some cuts.
[<NoComparison; NoEquality>]
type internal Variable =
    {
        Feature: string
        Target: Target
        Smoothing: Smoothing
        Cut: float
        /// Whether the proxy is fitted to the logs themselves, and not to the moments of the values.
        IsLogged: bool
    }

    /// NaN where it is undefined.
    member variable.Measure(tally: inref<Tally>) : float =
        let value = Reduction.measure variable.Target.Statistic &tally

        if variable.Target.Statistic = Statistic.ReportPattern then
            (if value <= variable.Cut then 1.0 else 0.0)
        elif variable.Target.Proxy = Proxy.HeavyTailed then
            Math.CopySign(log (abs value + sqrt (value * value + 1.0)), value)
        elif variable.IsLogged then
            (if value > 0.0 then log value else nan)
        else
            value

/// Units that are alike under the model: one year's claims, one year, or the period.
[<NoComparison; NoEquality>]
type internal Group =
    {
        Level: Level
        /// The year's place. The period has none.
        Year: int option
        Variables: Variable[]
        /// For each variable, the observed values that are defined.
        Observed: float[][]
        Units: int
    }

/// A group's variables in a simulation. An undefined value is left out of its mean, and counts as that mean in the covariance.
[<NoComparison; NoEquality>]
type internal Moments = { Means: float[]; Defined: float[]; Units: float; Covariance: float[][] }

/// Gathers the moments, a unit at a time.
[<Sealed>]
type internal MomentSums(variables: Variable[], withCovariance: bool) =
    let size = variables.Length
    let sums, defined = Array.zeroCreate<float> size, Array.zeroCreate<float> size

    let columns =
        Array.init (if withCovariance then size else 0) (fun _ -> ResizeArray<float>())

    let mutable units = 0

    member _.Add(tally: Tally) : unit =
        units <- units + 1

        for k in 0 .. size - 1 do
            let value = variables[k].Measure &tally

            if withCovariance then
                columns[k].Add value

            if Double.IsFinite value then
                sums[k] <- sums[k] + value
                defined[k] <- defined[k] + 1.0

    member _.Moments: Moments =
        let means = Array.map2 (/) sums defined

        let centred =
            columns
            |> Array.mapi (fun k column ->
                column.ToArray() |> Array.map (fun value -> if Double.IsFinite value then value - means[k] else 0.0))

        { Means = means
          Defined = defined
          Units = float units
          Covariance =
            SymmetricMatrix.init centred.Length (fun i j -> Simd.inner centred[i] centred[j] / float (max 1 (units - 1))) }

/// A submission's observations of some variables, and the simulation that gives their moments.
[<Sealed>]
type internal Evidence
    (execution: Execution, stream: RandomStream, runs: int, model: IGenerativeModel, experience: Experience, variables: Variable[])
    =
    let years, claims = Immutable.view experience.Years, Generation.observed experience
    let annual = claims |> Array.map (Seq.map snd >> Reduction.ofYear)

    let at (level: Level) =
        variables |> Array.filter (fun variable -> variable.Target.Level = level)

    let streams =
        years |> Array.map (fun year -> RandomStream.child stream year.Portfolio.Year)

    let levels = streams |> Array.map (fun own -> Generation.countLevels own runs)

    let group (level: Level) (year: int option) (units: (string * Tally)[]) : Group =
        let observe (variable: Variable) (place: string, tally: Tally) =
            let raw = Reduction.measure variable.Target.Statistic &tally

            for reason in Option.toList (Proxies.objection variable.Target.Proxy raw) do
                Input.failSetting
                    "Features"
                    $"The feature '{variable.Feature}' cannot take the {Input.rough raw} of {place}: its proxy {reason}."

            variable.Measure &tally

        { Level = level
          Year = year
          Variables = at level
          Observed = at level |> Array.map (fun variable -> Array.map (observe variable) units |> Array.filter Double.IsFinite)
          Units = units.Length }

    let groups =
        [| for k, own in Array.indexed claims ->
               group Level.Claim (Some k) (own |> Array.map (fun (claim, tally) -> $"the claim '{claim.Name}'", tally))
           for k, own in Array.indexed annual -> group Level.Annual (Some k) [| $"the year {years[k].Portfolio.Year}", own |]
           yield group Level.Period None [| "the period", Reduction.ofPeriod annual |] |]

    /// The year from which trends are measured.
    member val Centre: float = years |> Array.averageBy (fun year -> float year.Portfolio.Year)

    member evidence.Times: float[] =
        years |> Array.map (fun year -> float year.Portfolio.Year - evidence.Centre)

    member _.Groups: Group[] = groups

    member _.Place(own: Group) : string =
        own.Year |> Option.fold (fun _ k -> $"the year {years[k].Portfolio.Year}") "the period"

    /// For each set of the years' adjustments, each group's moments. Every set has the same random numbers, and only the first a covariance.
    member evidence.Simulate(sets: float[][][]) : Moments[][] =
        let ofTallies (set: int) (level: Level) (tallies: Tally[]) =
            let sums = MomentSums(at level, (set = 0))
            Array.iter sums.Add tallies
            sums.Moments

        let outcomes =
            OrderedParallel.map execution (sets.Length * years.Length) (fun task ->
                let set, k = task / years.Length, task % years.Length
                let sums = MomentSums(at Level.Claim, (set = 0))

                let own =
                    model.Year(years[k].Portfolio, Immutable.freeze (sets[set][k]) :> IReadOnlyList<float>)

                let tallies =
                    Generation.reduceYear
                        execution
                        streams[k]
                        levels[k]
                        own
                        years[k]
                        (Action<_, _>(fun _ tally -> sums.Add tally))

                sums.Moments, ofTallies set Level.Annual tallies, (if (at Level.Period).Length > 0 then tallies else [||]))

        Array.chunkBySize years.Length outcomes
        |> Array.mapi (fun set own ->
            let ofClaims, ofYears, tallies = Array.unzip3 own

            [| yield! ofClaims
               yield! ofYears
               ofTallies set Level.Period (Array.transpose tallies |> Array.map Reduction.ofPeriod) |]
            |> evidence.Smoothed)

    /// Smooths each variable's means over the years.
    member private evidence.Smoothed(moments: Moments[]) : Moments[] =
        for level in [ Level.Claim; Level.Annual ] do
            for v, variable in Array.indexed (at level) do
                let known =
                    Array.indexed groups |> Array.filter (fun (g, own) -> own.Level = level && moments[g].Defined[v] > 0.0)

                let means =
                    variable.Smoothing.Means(
                        known |> Array.map (fun (_, own) -> evidence.Times[own.Year.Value]),
                        known |> Array.map (fun (g, _) -> moments[g].Means[v])
                    )

                known |> Array.iteri (fun k (g, _) -> moments[g].Means[ v ] <- means[k])

        moments
