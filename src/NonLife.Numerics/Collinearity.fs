/// Finds covariates that a regression with an intercept cannot tell apart.
module internal NonLife.Numerics.Collinearity

open System
open System.Collections.Generic
open NonLife

/// The lower triangle of the centred columns' inner products, a cache-sized block of rows at a time.
let private centredProducts (columns: float[][]) : float[][] =
    let blockSize = 1024
    let means = Array.map Simd.mean columns
    let blocks = columns |> Array.map (fun _ -> Array.zeroCreate<float> blockSize)
    let products = columns |> Array.mapi (fun p _ -> Array.zeroCreate<float>(p + 1))

    for first in 0..blockSize .. columns[0].Length - 1 do
        let count = min blockSize (columns[0].Length - first)

        for p in 0 .. columns.Length - 1 do
            Simd.writeLine blocks[p] -means[p] 1.0 columns[p] first count

            for q in 0..p do
                products[p][q] <- products[p][q] + Simd.dot blocks[p] 0 blocks[q] 0 count

    products

/// The earlier columns that take part in the combination which gives column p, from the Cholesky factor.
let private partners (factor: float[][]) (p: int) : int list =
    let coefficients = Array.zeroCreate<float> p

    for q in p - 1 .. -1 .. 0 do
        let explained =
            [ q + 1 .. p - 1 ] |> List.sumBy (fun r -> factor[r][q] * coefficients[r])

        coefficients[q] <- (factor[p][q] - explained) / factor[q][q]

    [ 0 .. p - 1 ] |> List.filter (fun q -> abs coefficients[q] > 1e-4)

/// The first column that is constant, or a linear combination of the intercept and the columns before it, and why.
let firstDependent (names: IReadOnlyList<string>) (columns: float[][]) : (int * string) option =
    let isConstant (column: float[]) =
        not (MemoryExtensions.ContainsAnyExcept(ReadOnlySpan column, column[0]))

    match Array.tryFindIndex isConstant columns with
    | Some p -> Some(p, $"is constant ({Input.show (columns[p][0])} in every row)")
    | None when columns.Length = 0 -> None
    | None ->
        let factor = centredProducts columns
        let norms = factor |> Array.mapi (fun p row -> sqrt row[p])

        let factorise (p: int) : (int * string) option =
            let row = factor[p]

            for q in 0 .. p - 1 do
                row[q] <- (row[q] / (norms[p] * norms[q]) - Simd.dot row 0 factor[q] 0 q) / factor[q][q]

            let unexplained = 1.0 - Simd.dot row 0 row 0 p

            if not (Double.IsNormal row[p]) then
                Some(p, "has values too large or too small to square")
            elif unexplained < 1e-10 then
                let others =
                    partners factor p |> List.map (fun q -> $"'{names[q]}'") |> String.concat ", "

                Some(p, $"is collinear with {others}")
            else
                row[p] <- sqrt unexplained
                None

        List.tryPick factorise [ 0 .. columns.Length - 1 ]

let check (names: IReadOnlyList<string>) (columns: float[][]) : unit =
    match firstDependent names columns with
    | Some(p, problem) ->
        let message =
            $"The covariate '{names[p]}' {problem}, so its effect cannot be estimated. Take it out of the formula."

        raise (InputException(message, Column = names[p]))
    | None -> ()
