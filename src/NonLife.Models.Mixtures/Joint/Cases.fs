namespace NonLife.Models.Mixtures

open System
open NonLife.Numerics
open NonLife.Statistics

/// The values or the windows of one response in a chunk. Rows that must get the same result from an expert are one case.
[<NoComparison; NoEquality>]
type internal Cases =
    {
        /// Each row's case.
        Index: int[]
        /// Each case's range, with the exact ones first and in order.
        Ranges: Interval[]
        /// For each case, a row that has it.
        Owners: int[]
        /// Each case's exposure, and a vector's worth of padding. No family takes an exposure of 0, so 1 stands in for it.
        Exposures: float[]
        /// The cases whose exposure is 0.
        Unexposed: int[]
        /// For amounts, the ranges as the kernels take them. An exact value is a narrow range of width 1.
        Table: Lazy<RangeTable>
    }

/// An expert's log chances of cases, with their derivatives in its free coordinates, in runs as long as the cases.
[<RequireQualifiedAccess>]
module internal Cases =
    let private tableOf (ranges: Interval[]) : RangeTable =
        let ends = ResizeArray<float>()

        let isNarrow (range: Interval) =
            range.Lower > 0.0 && range.Upper - range.Lower <= RangeTable.NarrowWidth * range.Lower

        let place (pick: Interval -> float) (range: Interval) =
            if isNarrow range || pick range = 0.0 || pick range = infinity then
                -1
            else
                ends.Add(pick range)
                ends.Count - 1

        let lower, upper =
            Array.map (place _.Lower) ranges, Array.map (place _.Upper) ranges

        let narrow =
            Array.init ranges.Length id |> Array.filter (fun c -> isNarrow ranges[c])

        { Index = [||]
          Ends = Points.create None (ends.ToArray())
          Lower = lower
          Upper = upper
          Narrow = narrow
          Midpoints = Points.create None (narrow |> Array.map (fun c -> 0.5 * (ranges[c].Lower + ranges[c].Upper)))
          LogWidths = narrow |> Array.map (fun c -> if ranges[c].IsExact then 0.0 else log (ranges[c].Upper - ranges[c].Lower)) }

    /// Without covariates in the experts, rows of one range and exposure share a case.
    let create (hasCovariates: bool) (exposures: float[]) (rows: Interval[]) : Cases =
        let codes, firsts =
            if hasCovariates then
                Array.init rows.Length id, Array.init rows.Length id
            else
                Distinct.number
                    rows.Length
                    (fun row -> Distinct.mix (Distinct.mix (Distinct.mix 0UL rows[row].Lower) rows[row].Upper) exposures[row])
                    (fun first second -> Interval.areSame rows[first] rows[second] && exposures[first] = exposures[second])

        let owners, places = Array.copy firsts, Array.zeroCreate<int> firsts.Length
        Array.Sort(firsts |> Array.map (fun row -> if rows[row].IsExact then rows[row].Lower else infinity), owners)
        owners |> Array.iteri (fun case row -> places[codes[row]] <- case)
        let ranges = owners |> Array.map (fun row -> rows[row])

        { Index = codes |> Array.map (fun code -> places[code])
          Ranges = ranges
          Owners = owners
          Exposures =
            Array.append
                (owners |> Array.map (fun row -> if exposures[row] = 0.0 then 1.0 else exposures[row]))
                (Array.create Lanes.Count 1.0)
          Unexposed = Array.init owners.Length id |> Array.filter (fun case -> exposures[owners[case]] = 0.0)
          Table = lazy (tableOf ranges) }

    /// An amount times a factor is the central amount at the ends over that factor.
    let private rescaled (scratch: Scratch) (table: RangeTable) (logFactors: float[]) : RangeTable =
        let divide (points: Points) (assign: float[] -> unit) : Points =
            let shifts = scratch.Zeros points.Y.Length
            assign shifts

            let logs =
                Array.init points.Y.Length (fun k -> Math.Clamp(points.LogY[k] - shifts[k], -600.0, 600.0))

            let values = Array.copy logs
            Simd.exponentiate values values.Length
            { Y = values; LogY = logs }

        { table with
            Ends =
                divide table.Ends (fun shifts ->
                    for case in 0 .. table.Count - 1 do
                        if table.Lower[case] >= 0 then
                            shifts[table.Lower[case]] <- logFactors[case]

                        if table.Upper[case] >= 0 then
                            shifts[table.Upper[case]] <- logFactors[case])
            Midpoints =
                divide table.Midpoints (fun shifts -> table.Narrow |> Array.iteri (fun k case -> shifts[k] <- logFactors[case]))
            LogWidths = table.Narrow |> Array.mapi (fun k case -> table.LogWidths[k] - logFactors[case]) }

    let private ofAmounts
        (scratch: Scratch)
        (family: IFamily)
        (free: float[])
        (logFactors: float[] option)
        (cases: Cases)
        : float[] =
        let table = logFactors |> Option.fold (rescaled scratch) cases.Table.Value

        let runs =
            RangeTable.logProbabilities scratch (Coordinates.kernel family free) table

        let mutable case = 0

        while case < cases.Ranges.Length && cases.Ranges[case].Upper = 0.0 do
            runs[case] <- Kernels.LogZero
            case <- case + 1

        runs

    let private ofCounts
        (scratch: Scratch)
        (family: ICountFamily)
        (free: float[])
        (logFactors: float[])
        (cases: Cases)
        : float[] =
        let count, ranges = cases.Ranges.Length, cases.Ranges
        let runs = scratch.Zeros((free.Length + 1) * count)

        let valuesAt (point: float[]) =
            point |> Array.mapi (fun k -> family.Parameters[k].OfFree)

        let mutable first = 0

        match family with
        | :? IScoredCount as scored ->
            while first < count && ranges[first].IsExact do
                let mutable next = first + 1

                while next < count && ranges[next].IsExact && ranges[next].Lower = ranges[first].Lower do
                    next <- next + 1

                let kernel = scored.Kernel(valuesAt free, ranges[first].Lower)

                for at in first .. Lanes.Count .. next - 1 do
                    let logFirst =
                        Numerics.Vector.MinNative(Lanes(logFactors, at) + Simd.all free[0], Simd.all 300.0)

                    let own = kernel.Invoke(logFirst, Lanes(cases.Exposures, at))

                    for k in 0 .. min Lanes.Count (next - at) - 1 do
                        runs[at + k] <- Math.Max(Kernels.LogZero, own.Log[k])
                        runs[count + at + k] <- own.ByFirst[k]

                        if free.Length > 1 then
                            runs[2 * count + at + k] <- own.BySecond[k]

                first <- next
        | _ -> ()

        for case in first .. count - 1 do
            let point = Newton.shifted 0 logFactors[case] free

            let logChance (at: float[]) =
                RowExpert.logCountChance (family.Create(valuesAt at, cases.Exposures[case])) ranges[case]

            runs[case] <- Math.Max(Kernels.LogZero, logChance point)

            for k in 0 .. free.Length - 1 do
                let slope =
                    (logChance (Newton.shifted k 1e-5 point) - logChance (Newton.shifted k -1e-5 point)) / 2e-5

                runs[(k + 1) * count + case] <- if Double.IsFinite slope then slope else 0.0

        // Without exposure a count is surely 0, whatever the parameters. The checks have made sure that its range holds 0.
        for case in cases.Unexposed do
            for run in 0 .. free.Length do
                runs[run * count + case] <- 0.0

        runs

    /// Mixes the extra zeros in, and adds a run for their logit.
    let private inflate (scratch: Scratch) (logit: float) (parameters: int) (cases: Cases) (plain: float[]) : float[] =
        let count, logZero, logRest =
            cases.Ranges.Length, -(LogSpace.log1pexp -logit), -(LogSpace.log1pexp logit)

        let runs, zero = scratch.Take((parameters + 2) * count), exp logZero

        for case in 0 .. count - 1 do
            let own = plain[case] + logRest
            runs[case] <- if cases.Ranges[case].Lower = 0.0 then LogSpace.add own logZero else own
            let share = if cases.Ranges[case].Lower = 0.0 then exp (own - runs[case]) else 1.0

            for run in 1..parameters do
                runs[run * count + case] <- share * plain[run * count + case]

            runs[(parameters + 1) * count + case] <- 1.0 - share - zero

        runs

    /// The free coordinates are the parameters' and then any zero logit. The factors are by row, if the experts have covariates.
    let evaluate (scratch: Scratch) (family: ExpertFamily) (free: float[]) (rowFactors: float[] option) (cases: Cases) : float[] =
        let parameters, logFactors =
            family.Parameters.Count, scratch.Zeros(cases.Owners.Length + Lanes.Count)

        rowFactors
        |> Option.iter (fun own -> cases.Owners |> Array.iteri (fun case row -> logFactors[case] <- own[row]))

        let plain =
            match family.Kind with
            | ExpertKind.Amounts own ->
                ofAmounts scratch own free[.. parameters - 1] (rowFactors |> Option.map (fun _ -> logFactors)) cases
            | ExpertKind.Counts own -> ofCounts scratch own free[.. parameters - 1] logFactors cases

        if family.IsZeroInflated then inflate scratch free[parameters] parameters cases plain else plain
