/// The Gaussian copula across risks: (6) and (10) of Shi and Zhao.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Bundles.CrossRisk

open NonLife.Numerics
open NonLife.Statistics

let identity (size: int) : float[][] =
    SymmetricMatrix.init size (fun i j -> if i = j then 1.0 else 0.0)

/// For each row, the log of its joint chance over the product of its risks' own. Cells come risk by risk.
let rec gains (correlation: float[][]) (cells: Cell[][]) : float[] =
    let count = cells[0].Length

    if cells.Length = 1 || correlation = identity cells.Length then
        Array.zeroCreate count
    elif cells |> Array.exists (Array.exists Cells.isAbsent) then
        ofHeld correlation cells
    elif cells.Length = 2 then
        PairBlock(cells[0], cells[1]).Condition(PairCopula.gaussian (correlation[0][1])).Gains
    else
        let result = Array.zeroCreate<float> count

        let firstThin (row: int) =
            System.Array.FindIndex(cells, (fun own -> Cells.isThin own[row]))

        for known, rows in Array.groupBy firstThin (Array.init count id) do
            let picked = cells |> Array.map (fun own -> rows |> Array.map (fun row -> own[row]))

            let own =
                if known >= 0 then givenPoint known correlation picked
                elif cells.Length = 3 then NormalBox.ofThree correlation picked
                else NormalBox.ofMany correlation picked

            rows |> Array.iteri (fun k row -> result[row] <- own[k])

        result

/// The risks that a row holds have the Gaussian copula of their own correlations.
and private ofHeld (correlation: float[][]) (cells: Cell[][]) : float[] =
    let result = Array.zeroCreate<float> cells[0].Length

    let heldIn (row: int) =
        [ 0 .. cells.Length - 1 ] |> List.filter (fun risk -> not (Cells.isAbsent (cells[risk][row])))

    for risks, rows in Array.groupBy heldIn (Array.init result.Length id) do
        if risks.Length > 1 then
            let among =
                SymmetricMatrix.init risks.Length (fun i j -> correlation[risks[i]][risks[j]])

            gains among [| for risk in risks -> Array.map (Array.get cells[risk]) rows |]
            |> Array.iteri (fun k gain -> result[rows[k]] <- gain)

    result

/// Given one risk's score, the others are normal again, with their partial correlations.
and private givenPoint (known: int) (correlation: float[][]) (cells: Cell[][]) : float[] =
    let steps =
        Array.removeAt known (Array.init cells.Length id)
        |> Array.map (fun j -> PairBlock(cells[known], cells[j]).Condition(PairCopula.gaussian (correlation[known][j])))

    steps
    |> Array.fold
        (fun sums step -> Array.map2 (+) sums step.Gains)
        (gains (NormalBox.partial known correlation) (steps |> Array.map _.Second))
