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

/// Given one risk's score, the others are normal again, with their partial correlations.
and private givenPoint (known: int) (correlation: float[][]) (cells: Cell[][]) : float[] =
    let steps =
        Array.removeAt known (Array.init cells.Length id)
        |> Array.map (fun j -> PairBlock(cells[known], cells[j]).Condition(PairCopula.gaussian (correlation[known][j])))

    steps
    |> Array.fold
        (fun sums step -> Array.map2 (+) sums step.Gains)
        (gains (NormalBox.partial known correlation) (steps |> Array.map _.Second))
