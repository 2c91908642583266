namespace NonLife.Statistics

open System
open System.Collections.Generic
open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// A column of numbers with a name: a covariate, or a response. The intercept is implied, and has no column.
[<NoComparison>]
type Covariate =
    {
        /// Names the column in messages.
        Name: string
        /// One value for each row.
        Values: ImmutableArray<float>
    }

/// Some neighbouring columns of a design matrix.
[<RequireQualifiedAccess; NoComparison; NoEquality>]
type internal DesignTerm =
    | Numeric of values: float[]
    /// Columns of which each row has at most one that is not 0: that of its code, counted from 1. It holds the row's multiplier, or 1.
    | Coded of columns: int * codes: int[] * multipliers: float[] option

    member term.Columns: int =
        match term with
        | Numeric _ -> 1
        | Coded(columns, _, _) -> columns

    member term.Column(k: int) : float[] =
        match term with
        | Numeric values -> values
        | Coded(_, codes, multipliers) ->
            codes
            |> Array.mapi (fun row code -> if code <> k + 1 then 0.0 else multipliers |> Option.fold (fun _ all -> all[row]) 1.0)

    member term.Select(rows: int[]) : DesignTerm =
        match term with
        | Numeric values -> Numeric(Simd.gather rows values)
        | Coded(columns, codes, multipliers) ->
            Coded(columns, rows |> Array.map (fun row -> codes[row]), Option.map (Simd.gather rows) multipliers)

/// A column of a table that gives some columns of a design matrix. With levels, its numbers are their codes.
[<NoComparison; NoEquality>]
type internal DesignVariable = { Column: string; Levels: string[]; Numbers: float[] }

/// The covariates of some rows, without the intercept. A factor is kept as one code for each row, so that its levels cost
/// neither memory nor time in a pass over the rows.
[<Sealed>]
type DesignMatrix private (rows: int, names: string[], terms: DesignTerm[], factors: Map<int, string * string[]>) =
    // The factors are those of WithFactor, each with its name and levels, by its place among the terms.
    let ranges =
        lazy
            terms
            |> Array.collect (function
                | DesignTerm.Numeric values -> [| Linq.Enumerable.Min values, Linq.Enumerable.Max values |]
                | DesignTerm.Coded(columns, codes, multipliers) ->
                    let counts, lows, highs =
                        Array.zeroCreate<int>(columns + 1),
                        Array.create (columns + 1) infinity,
                        Array.create (columns + 1) -infinity

                    for row in 0 .. rows - 1 do
                        let code, value =
                            codes[row],
                            (match multipliers with
                             | Some all -> all[row]
                             | None -> 1.0)

                        counts[code] <- counts[code] + 1
                        lows[code] <- Math.Min(lows[code], value)
                        highs[code] <- Math.Max(highs[code], value)

                    [| for code in 1..columns ->
                           if counts[code] = rows then lows[code], highs[code] else min 0.0 lows[code], max 0.0 highs[code] |])

    let expanded =
        lazy
            [| for term in terms do
                   for k in 0 .. term.Columns - 1 -> term.Column k |]
            |> Array.map2 (fun name values -> { Name = name; Values = Immutable.freeze values }) names

    /// The number of rows.
    member _.Rows: int = rows

    /// The name of each column. A factor has one for each level but its first, written factor=level.
    member _.Names: ImmutableArray<string> = Immutable.freeze names

    /// Every column written out, with a factor's as zeros and ones. For many levels that takes much memory.
    member _.ToCovariates() : ImmutableArray<Covariate> = Immutable.freeze expanded.Value

    member internal _.Columns: int = names.Length
    member internal _.Terms: DesignTerm[] = terms

    /// Columns that are equal in two rows if, and only if, the rows are.
    member internal _.Signature() : float[][] =
        terms
        |> Array.collect (function
            | DesignTerm.Numeric values -> [| values |]
            | DesignTerm.Coded(_, codes, multipliers) -> [| Array.map float codes; yield! Option.toArray multipliers |])

    /// Each column's least and greatest value.
    member internal _.Ranges: (float * float)[] = ranges.Value

    /// The sum of one row's covariates times the coefficients, whose first is at this place.
    member internal _.Times(row: int, coefficients: float[], first: int) : float =
        let mutable sum = 0.0
        let mutable place = first

        for term in terms do
            match term with
            | DesignTerm.Numeric values ->
                sum <- sum + coefficients[place] * values[row]
                place <- place + 1
            | DesignTerm.Coded(columns, codes, multipliers) ->
                if codes[row] > 0 then
                    sum <-
                        sum
                        + coefficients[place + codes[row] - 1]
                          * (match multipliers with
                             | Some all -> all[row]
                             | None -> 1.0)

                place <- place + columns

        sum

    /// Each row's linear predictor, from the intercept and then a coefficient for each column.
    member internal design.Predict(coefficients: float[]) : float[] =
        let sums = Array.create rows coefficients[0]
        let mutable place = 1

        for term in terms do
            match term with
            | DesignTerm.Numeric values -> Simd.addScaled sums coefficients[place] values 0 rows
            | DesignTerm.Coded(_, codes, multipliers) ->
                for row in 0 .. rows - 1 do
                    if codes[row] > 0 then
                        sums[row] <-
                            sums[row]
                            + coefficients[place + codes[row] - 1]
                              * (match multipliers with
                                 | Some all -> all[row]
                                 | None -> 1.0)

            place <- place + term.Columns

        sums

    member internal _.Select(indices: int[]) : DesignMatrix =
        DesignMatrix(indices.Length, names, terms |> Array.map _.Select(indices), factors)

    member internal _.Without(column: int) : DesignMatrix =
        let without (first: int) (term: DesignTerm) =
            match term with
            | _ when column < first || column >= first + term.Columns -> [| term |]
            | DesignTerm.Coded(columns, codes, multipliers) when columns > 1 ->
                let gone = column - first + 1

                [| DesignTerm.Coded(
                       columns - 1,
                       codes
                       |> Array.map (fun code ->
                           if code = gone then 0
                           elif code > gone then code - 1
                           else code),
                       multipliers
                   ) |]
            | _ -> [||]

        let firsts = terms |> Array.scan (fun first term -> first + term.Columns) 0

        DesignMatrix(
            rows,
            Array.removeAt column names,
            Array.concat (Array.map2 without firsts[.. terms.Length - 1] terms),
            Map.empty
        )

    member internal _.Column(column: int) : float[] =
        let rec find (place: int) (within: int) =
            if within < terms[place].Columns then
                terms[place].Column within
            else
                find (place + 1) (within - terms[place].Columns)

        find 0 column

    /// The same matrix, with more columns.
    member internal _.With(more: string[], term: DesignTerm) : DesignMatrix =
        let checkLength (length: int) =
            if length <> rows then
                Input.fail $"The covariate '{more[0]}' has {length} values for {rows} rows."

        let checkNumbers (values: float[]) =
            checkLength values.Length
            Input.checkEach more[0] Double.IsFinite "is not a finite number" values

        match term with
        | DesignTerm.Numeric values -> checkNumbers values
        | DesignTerm.Coded(_, codes, multipliers) ->
            checkLength codes.Length
            Option.iter checkNumbers multipliers

        DesignMatrix(rows, Array.append names more, Array.append terms [| term |], factors)

    /// The same matrix with a factor added. Each row's code is its place among two or more levels, counted from 0.
    /// The first level is the base, and each other gets a column.
    member design.WithFactor(name: string, levels: IReadOnlyList<string>, codes: IReadOnlyList<int>) : DesignMatrix =
        if levels.Count < 2 || Seq.length (Seq.distinct levels) < levels.Count then
            Input.fail $"The factor '{name}' needs two or more distinct levels."

        Input.checkEach
            name
            (fun code -> code >= 0.0 && code < float levels.Count)
            "is no level's code"
            [| for code in codes -> float code |]

        let wider =
            design.With(
                [| for level in Seq.tail levels -> $"{name}={level}" |],
                DesignTerm.Coded(levels.Count - 1, Array.ofSeq codes, None)
            )

        DesignMatrix(rows, Immutable.view wider.Names, wider.Terms, factors.Add(terms.Length, (name, Array.ofSeq levels)))

    /// The columns of a table from which a formula makes this matrix.
    member internal _.Variables() : DesignVariable[] =
        let variables (first: int) (place: int, term: DesignTerm) =
            (match factors.TryFind place, term with
             | Some(name, levels), DesignTerm.Coded(_, codes, _) ->
                 [| { Column = name; Levels = levels; Numbers = Array.map float codes } |]
             | _ -> Array.init term.Columns (fun k -> { Column = names[first + k]; Levels = [||]; Numbers = term.Column k })),
            first + term.Columns

        Array.mapFold variables 0 (Array.indexed terms) |> fst |> Array.concat

    /// A matrix of so many rows, from columns of finite numbers. There may be none.
    static member Of(rows: int, covariates: seq<Covariate>) : DesignMatrix =
        covariates
        |> Seq.fold
            (fun (design: DesignMatrix) covariate ->
                design.With([| covariate.Name |], DesignTerm.Numeric(Immutable.view covariate.Values)))
            (DesignMatrix(rows, [||], [||], Map.empty))
