/// Stage two: one risk's trees, chosen one by one and then fitted together.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Bundles.VineFit

open NonLife.Numerics

/// The candidates of each tree, up to and with the first that is independence, or as far as the panel and the limit reach.
let select
    (execution: Execution)
    (name: string)
    (policies: int)
    (choices: seq<CopulaChoice>)
    (mostTrees: int)
    (states: VineState[])
    : PairRanking list =
    let rec from (level: int) (current: VineState[]) : PairRanking list =
        let blocks =
            if level > mostTrees then
                [||]
            else
                OrderedParallel.map execution current.Length (fun chunk -> Vine.pairs current[chunk])

        if blocks |> Array.forall (fun block -> block.Count = 0) then
            []
        else
            let ranking =
                PairSelection.rank execution $"In tree {level} of '{name}', " policies choices blocks

            let best = ranking.Candidates[0].Copula
            ranking :: (if best.Parameters.IsEmpty then [] else from (level + 1) (Vine.run execution [ best ] current))

    from 1 states

/// The unbounded coordinates of all the trees' parameters.
let free (trees: PairCopula[]) : float[] = trees |> Array.collect _.Free

/// A list that has an item for each parameter, tree by tree.
let split (trees: PairCopula[]) (items: 'T[]) : 'T[][] =
    let firsts =
        trees |> Array.scan (fun first tree -> first + tree.Parameters.Length) 0

    Array.init trees.Length (fun k -> items[firsts[k] .. firsts[k + 1] - 1])

let atFree (trees: PairCopula[]) (point: float[]) : PairCopula[] =
    Array.map2 (fun (tree: PairCopula) -> tree.AtFree) trees (split trees point)

/// The same families with the parameters that maximise the risk's likelihood, and whether the search converged.
let refine (execution: Execution) (trees: PairCopula[]) (states: VineState[]) : PairCopula[] * bool =
    let value (point: float[]) =
        let copulas = atFree trees point

        // The margins' own logs are left out, since they would only add rounding.
        OrderedParallel.map execution states.Length (fun chunk ->
            Array.sum
                (Array.fold Vine.advance { states[chunk] with Logs = Array.zeroCreate states[chunk].Logs.Length } copulas).Logs)
        |> Array.sum

    match free trees with
    | [||] -> trees, true
    | start ->
        let summit = PairSelection.maximise trees value start
        atFree trees summit.At, summit.IsConverged
