/// Finds covariates that a regression with an intercept cannot tell apart.
[<RequireQualifiedAccess>]
module internal NonLife.Statistics.Collinearity

open System
open NonLife
open NonLife.Numerics

/// The inner products of the columns, each less its mean and over its range.
let private centredProducts (design: DesignMatrix) : float[][] =
    let pieceSize = 1024
    let scaling = Scaling(design, CovariateUnit.Range)
    let predictors = LinearPredictors [| scaling |]

    let add (piece: int) (totals: float[]) =
        use scratch = new Scratch()
        let count = min pieceSize (design.Rows - piece * pieceSize)

        let indices, weights =
            Simd.paddedRange (piece * pieceSize) count, scratch.Zeros pieceSize

        Span(weights, 0, count).Fill 1.0
        predictors.AddCross([| scaling.Rows indices |], 0, 0, weights, 0, indices.Length, totals, scratch.Buffers(2, pieceSize))

    let totals =
        predictors.SumCrosses(Execution.sequential, design.Rows, (design.Rows - 1) / pieceSize + 1, 0, add)

    predictors.Information totals |> Array.tail |> Array.map Array.tail

/// The earlier columns that take part in the combination which gives column p, from the Cholesky factor.
let private partners (factor: float[][]) (p: int) : int list =
    let coefficients = Array.zeroCreate<float> p

    for q in p - 1 .. -1 .. 0 do
        let explained =
            [ q + 1 .. p - 1 ] |> List.sumBy (fun r -> factor[r][q] * coefficients[r])

        coefficients[q] <- (factor[p][q] - explained) / factor[q][q]

    [ 0 .. p - 1 ] |> List.filter (fun q -> abs coefficients[q] > 1e-4)

/// The first column that is constant, or a linear combination of the intercept and the columns before it, and why.
let firstDependent (design: DesignMatrix) : (int * string) option =
    let names, ranges = design.Names, design.Ranges

    match Array.tryFindIndex (fun (least, greatest) -> least = greatest) ranges with
    | Some p -> Some(p, $"is constant ({Input.show (fst ranges[p])} in every row)")
    | None when design.Columns = 0 -> None
    | None ->
        let factor = centredProducts design
        let norms = factor |> Array.mapi (fun p row -> sqrt row[p])

        let factorise (p: int) : (int * string) option =
            let row = factor[p]

            for q in 0 .. p - 1 do
                row[q] <- (row[q] / (norms[p] * norms[q]) - Simd.dot row 0 factor[q] 0 q) / factor[q][q]

            let unexplained = 1.0 - Simd.dot row 0 row 0 p

            if not (Double.IsNormal(row[p] * pown (snd ranges[p] - fst ranges[p]) 2)) then
                Some(p, "has values too large or too small to square")
            elif unexplained < 1e-10 then
                let others =
                    partners factor p |> List.map (fun q -> $"'{names[q]}'") |> String.concat ", "

                Some(p, $"is collinear with {others}")
            else
                row[p] <- sqrt unexplained
                None

        List.tryPick factorise [ 0 .. design.Columns - 1 ]

let check (design: DesignMatrix) : unit =
    let names = design.Names

    match firstDependent design with
    | Some(p, problem) ->
        let message =
            $"The covariate '{names[p]}' {problem}, so its effect cannot be estimated. Take it out of the formula."

        raise (InputException(message, Column = names[p]))
    | None -> ()
