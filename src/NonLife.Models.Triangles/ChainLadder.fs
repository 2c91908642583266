namespace NonLife.Models.Triangles

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// Two neighbouring cells of one origin, both known.
[<Struct>]
type internal Pair =
    {
        Origin: int
        /// The calendar period of the later cell.
        Period: int
        Before: float
        After: float
    }

    member pair.Ratio: float = pair.After / pair.Before

/// What a triangle shows of the step from one age to the next.
[<NoComparison; NoEquality>]
type internal Column =
    {
        Pairs: Pair[]
        /// The volume-weighted factor f of all the pairs.
        Factor: float
        /// Mack's σ²: the variance of the next cell, for each unit of this one.
        Variance: float
        /// The pairs that start above 0, which alone have a ratio.
        Ratios: int
        /// The sum S of the first cells behind the selected factor.
        Volume: float
    }

/// The development of one origin in one period to come.
[<Struct>]
type internal Step =
    {
        /// The column whose factor and σ it takes.
        Age: int
        /// The calendar period in which it ends.
        Period: int
        /// The projected amount at its start.
        Start: float
        /// What it multiplies that by: the column's factor, or after a partial diagonal what is left of it.
        Factor: float
        /// The derivative of its end in the column's factor. For a whole step that is its start.
        Slope: float
        /// The variance of its end over the column's σ². For a whole step that is the size of its start.
        Exposure: float
        /// The factor G from its end to the ultimate.
        Later: float
    }

/// A triangle developed to its ultimates. ChainLadder.fit makes one.
[<Sealed>]
type ChainLadder internal (triangle: Triangle, columns: Column[], factors: float[], tail: float, steps: Step[][]) =
    let toUltimate =
        steps |> Array.map (fun own -> if own.Length = 0 then tail else own[0].Factor * own[0].Later)

    /// The triangle.
    member _.Triangle: Triangle = triangle

    /// The factor from each age to the next, as selected or else as estimated.
    member _.Factors: ImmutableArray<float> = Immutable.freeze factors

    /// Mack's σ of each of those steps.
    member _.Sigmas: ImmutableArray<float> =
        columns |> Array.map (_.Variance >> sqrt) |> Immutable.freeze

    /// The factor from the last age to the ultimate.
    member _.Tail: float = tail

    /// For each origin, the factor from its latest amount to its ultimate, with the tail.
    member _.ToUltimate: ImmutableArray<float> = Immutable.freeze toUltimate

    /// Each origin's ultimate.
    member val Ultimates: ImmutableArray<float> =
        Immutable.freeze (Array.map2 (fun (row: float[]) factor -> Array.last row * factor) triangle.Rows toUltimate)

    /// The total ultimate.
    member ladder.Ultimate: float = Array.sum (Immutable.view ladder.Ultimates)

    member internal _.Columns: Column[] = columns

    /// Each origin's steps, in order.
    member internal _.Steps: Step[][] = steps

    /// Whether any step has two ratios. Otherwise nothing is known of the errors.
    member internal _.HasVariance: bool =
        columns |> Array.exists (fun column -> column.Ratios > 1)

/// The chain ladder. It works by pairs of cells and by calendar period, so a triangle's shape is no special case.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module ChainLadder =
    let private pairsOf (excluded: Set<int * int>) (triangle: Triangle) (age: int) : Pair[] =
        let pairs = ResizeArray<Pair>(triangle.Rows.Length)

        for origin in 0 .. triangle.Rows.Length - 1 do
            let row = triangle.Rows[origin]

            if
                age + 1 < triangle.WholeCells origin
                && not (Double.IsNaN(row[age] + row[age + 1]))
                && (excluded.IsEmpty || not (excluded.Contains((origin, age)) || excluded.Contains((origin, age + 1))))
            then
                pairs.Add
                    { Origin = origin
                      Period = triangle.Calendar.Starts[origin] + age + 1
                      Before = row[age]
                      After = row[age + 1] }

        pairs.ToArray()

    /// f = Σ C[w,d+1] / S, and S = Σ C[w,d]. Without a positive S there is no development to see, and f is 1.
    let private weighted (pairs: Pair[]) : struct (float * float) =
        let volume = pairs |> Array.sumBy _.Before
        struct ((if volume > 0.0 then (pairs |> Array.sumBy _.After) / volume else 1.0), volume)

    /// σ² = Σ C[w,d] (C[w,d+1] / C[w,d] - f)² / (n - 1), over the n pairs that start above 0 (Mack 1993).
    let private estimate (pairs: Pair[]) : Column =
        let struct (factor, volume) = weighted pairs
        let ratios = pairs |> Array.sumBy (fun pair -> if pair.Before > 0.0 then 1 else 0)

        let squares =
            pairs
            |> Array.sumBy (fun pair -> if pair.Before > 0.0 then pair.Before * pown (pair.Ratio - factor) 2 else 0.0)

        { Pairs = pairs
          Factor = factor
          Variance = (if ratios > 1 then squares / float (ratios - 1) else 0.0)
          Ratios = ratios
          Volume = volume }

    /// From each step's pairs. One with under two ratios takes its σ² from the two before it, by Mack's rule, and the first takes
    /// that of the next that has one.
    let internal columnsOf (pairs: Pair[][]) : Column[] =
        let columns = Array.map estimate pairs

        for age in 0 .. columns.Length - 1 do
            if columns[age].Ratios < 2 then
                let variance =
                    match age with
                    | 0 ->
                        columns
                        |> Array.tryFind (fun column -> column.Ratios > 1)
                        |> Option.fold (fun _ next -> next.Variance) 0.0
                    | 1 -> columns[0].Variance
                    | _ ->
                        let earlier, last = columns[age - 2].Variance, columns[age - 1].Variance
                        if earlier > 0.0 then min (last * last / earlier) (min earlier last) else 0.0

                columns[age] <- { columns[age] with Variance = variance }

        columns

    /// The rest of a period of which the last diagonal covers a part. The share developed, 1 / G, is linear in the age, from 0 at age 0.
    let private restOfPeriod (triangle: Triangle) (factors: float[]) (later: float[]) (origin: int) : Step =
        let row, elapsed = triangle.Rows[origin], triangle.Calendar.Elapsed
        let age, latest, rest = row.Length - 2, Array.last row, 1.0 - elapsed

        let step (factor: float) (slope: float) (exposure: float) =
            { Age = max 0 age
              Period = triangle.Diagonal
              Start = latest
              Factor = factor
              Slope = slope
              Exposure = exposure
              Later = later[age + 1] }

        if age >= 0 then
            let reached = rest + elapsed * max 0.0 factors[age]
            step (factors[age] / reached) (latest * rest / pown reached 2) (abs latest * rest / reached)
        else
            // Nothing shows how the first period varies. Relative to its size, it is taken to vary as the next one does.
            let next =
                Array.tryHead factors |> Option.filter ((<) 0.0) |> Option.defaultValue 1.0

            step (1.0 / elapsed) 0.0 (abs latest * rest / pown (elapsed * next) 2)

    let private stepsOf (triangle: Triangle) (factors: float[]) (later: float[]) (origin: int) : Step[] =
        let row = triangle.Rows[origin]
        let lead = if triangle.IsPartial origin && row.Length <= triangle.Ages then 1 else 0
        let steps = Array.zeroCreate<Step>(lead + max 0 (triangle.Ages - row.Length))
        let mutable amount = Array.last row

        for k in 0 .. steps.Length - 1 do
            let age = row.Length - 1 + k - lead

            steps[k] <-
                if k < lead then
                    restOfPeriod triangle factors later origin
                else
                    { Age = age
                      Period = triangle.Calendar.Starts[origin] + age + 1
                      Start = amount
                      Factor = factors[age]
                      Slope = amount
                      Exposure = abs amount
                      Later = later[age + 1] }

            amount <- amount * steps[k].Factor

        steps

    let private check (selections: Selections) (triangle: Triangle) : unit =
        if selections.Factors.Length > 0 && selections.Factors.Length <> triangle.Ages - 1 then
            Input.failSetting
                "Factors"
                $"The triangle has {triangle.Ages} ages, so it takes {triangle.Ages - 1} factors, but {selections.Factors.Length} are given. The tail is apart."

        for origin, age in selections.Excluded do
            if (triangle.Cell(origin, age)).IsNone then
                Input.failSetting "Exclude" $"There is no cell to exclude at origin {origin} and age {age}, both counted from 0."

    /// A range is relative to the total ultimate.
    let internal checkForRange (ladder: ChainLadder) : unit =
        if not (ladder.Ultimate > 0.0) then
            Input.fail $"The chain ladder's total ultimate is {Input.rough ladder.Ultimate}, and a range needs one above 0."

    /// Estimates the factors, puts the selections in their place, and develops each origin's latest amount.
    let fit (selections: Selections) (triangle: Triangle) : ChainLadder =
        check selections triangle

        let columns =
            columnsOf (Array.init (triangle.Ages - 1) (pairsOf selections.Excluded triangle))

        let factors = columns |> Array.map _.Factor

        for periods in Option.toArray selections.LatestPeriods do
            for age in 0 .. columns.Length - 1 do
                let pairs = columns[age].Pairs
                let struct (factor, volume) = weighted pairs[max 0 (pairs.Length - periods) ..]
                factors[age] <- factor
                columns[age] <- { columns[age] with Volume = volume }

        for age, selected in Array.indexed selections.Factors do
            factors[age] <- defaultArg selected factors[age]

        let tail = Selections.tailFactor selections factors
        let later = Array.scanBack (*) factors tail
        ChainLadder(triangle, columns, factors, tail, Array.init triangle.Rows.Length (stepsOf triangle factors later))
