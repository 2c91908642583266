namespace NonLife.Statistics

open System
open NonLife.Numerics

/// One or more factors as a single code for each row. Its values are cells: the combinations of the factors' levels.
[<NoComparison; NoEquality>]
type internal JoinedCode =
    {
        /// Each row's cell.
        Cells: uint16[]
        /// For each cell, the coefficients that bear on its rows.
        Coefficients: int[][]
        /// What the rows hold in those columns, if that is not 1.
        Multipliers: float[] option
    }

    member code.Size: int = code.Coefficients.Length

/// A numeric column. The kernels take it less its centre, which keeps it apart from the intercept.
[<NoComparison; NoEquality>]
type internal CentredColumn = { Coefficient: int; Values: float[]; Centre: float }

/// Joins small factors, since a pass over the rows costs one addition for each pair of codes: ten factors make 45 pairs, and six codes 15.
[<RequireQualifiedAccess>]
module internal JoinedCodes =
    /// A coded term, and the place of its first coefficient.
    type private Factor = { First: int; Levels: int; Codes: int[]; Multipliers: float[] option }

    /// The two-way tables of all pairs of codes should stay within the processor's second cache.
    [<Literal>]
    let private MostTableCells = 131072L

    let private size (factors: Factor list) : int =
        factors |> List.fold (fun cells factor -> cells * factor.Levels) 1

    /// Fills one code after another, from the smallest factor up.
    let private pack (factors: Factor list) (mostCells: int) : Factor list list =
        factors
        |> List.sortBy _.Levels
        |> List.fold
            (fun packed factor ->
                match packed with
                | last :: others when size last * factor.Levels <= mostCells -> (factor :: last) :: others
                | _ -> [ factor ] :: packed)
            []

    /// The tables are cleared and unfolded in every pass, so few rows are better left with small codes.
    let private packFor (rows: int) (factors: Factor list) : Factor list list =
        let tableCells (packed: Factor list list) =
            let sizes = packed |> List.map (size >> int64)
            (pown (List.sum sizes) 2 - List.sumBy (fun cells -> cells * cells) sizes) / 2L

        [ 256; 128; 64; 32; 16; 8 ]
        |> Seq.map (pack factors)
        |> Seq.tryFind (fun packed -> tableCells packed <= min MostTableCells (int64 rows / 4L))
        |> Option.defaultWith (fun () -> pack factors 1)

    let private join (execution: Execution) (rows: int) (factors: Factor list) : JoinedCode =
        let cells = Array.zeroCreate<uint16> rows
        let strides = factors |> List.scan (fun stride factor -> stride * factor.Levels) 1
        let strided = List.zip factors strides[.. factors.Length - 1]

        OrderedParallel.mapRuns execution 16384 rows (fun first next ->
            for factor, stride in strided do
                let sums = Span(cells, first, next - first)
                let codes = ReadOnlySpan(factor.Codes, first, sums.Length)

                for i in 0 .. sums.Length - 1 do
                    sums[i] <- sums[i] + uint16 (stride * codes[i]))
        |> ignore

        let coefficientsOf (cell: int) =
            [| for factor, stride in strided do
                   let code = cell / stride % factor.Levels

                   if code > 0 then
                       factor.First + code - 1 |]

        { Cells = cells
          Coefficients = Array.init (size factors) coefficientsOf
          Multipliers = List.tryPick _.Multipliers factors }

    /// The codes and the numeric columns of some terms. The first code has no multipliers, and each of its cells has the intercept too.
    let ofTerms (execution: Execution) (rows: int) (terms: DesignTerm[]) : JoinedCode[] * CentredColumn[] =
        let placed =
            Array.zip terms (terms |> Array.scan (fun first term -> first + term.Columns) 1).[.. terms.Length - 1]

        let plain, multiplied =
            [ for term, first in placed do
                  match term with
                  | DesignTerm.Coded(columns, codes, multipliers) ->
                      { First = first; Levels = columns + 1; Codes = codes; Multipliers = multipliers }
                  | DesignTerm.Numeric _ -> () ]
            |> List.partition _.Multipliers.IsNone

        let codes =
            (if plain.IsEmpty then [ [] ] else packFor rows plain) @ List.map List.singleton multiplied
            |> List.map (join execution rows)

        [| { codes.Head with
               Coefficients = codes.Head.Coefficients |> Array.map (Array.append [| 0 |]) }
           yield! codes.Tail |],
        [| for term, first in placed do
               match term with
               | DesignTerm.Numeric values -> { Coefficient = first; Values = values; Centre = Simd.mean values }
               | DesignTerm.Coded _ -> () |]
