namespace NonLife.Statistics

open System
open NonLife.Numerics

/// How far each group of rows, such as a policy, moves a fitted regression's scaled coefficients: the inverse information times
/// the group's score. Those vectors are never formed, since a group meets few of a factor's levels. Groups are numbered from 0.
[<Sealed>]
type internal Influence(execution: Execution, problem: RegressionProblem, point: float[], groups: int[]) =
    let predictors, rows = problem.Predictors, problem.Rows
    let information = problem.Derivatives(execution, point).Information

    let inverse, scores =
        Newton.pseudoInverse information, problem.RowScores(execution, point)

    let groupCount = Linq.Enumerable.Max groups + 1

    /// The sum over the groups of their scores' outer products, in the predictors' slots.
    let scoreProducts () : float[][] =
        let size = Array.last predictors.FirstSlots
        let products = Array.init size (fun _ -> Array.zeroCreate<float> size)
        let sorted, order = Array.copy groups, Array.init groups.Length id
        Array.Sort(sorted, order)

        let score, isMet, met =
            Array.zeroCreate<float> size, Array.zeroCreate<bool> size, ResizeArray<int>()

        let factor = ref 0.0

        let visitors =
            predictors.FirstSlots
            |> Array.map (fun first ->
                Action<int, float>(fun slot value ->
                    score[first + slot] <- score[first + slot] + factor.Value * value

                    if not isMet[first + slot] then
                        isMet[first + slot] <- true
                        met.Add(first + slot)))

        for k in 0 .. order.Length - 1 do
            for p in 0 .. rows.Length - 1 do
                factor.Value <- scores[p][order[k]]
                rows[p].Visit(order[k], visitors[p])

            if k = order.Length - 1 || sorted[k + 1] <> sorted[k] then
                for a in met do
                    let row = products[a]

                    for b in met do
                        row[b] <- row[b] + score[a] * score[b]

                for a in met do
                    score[a] <- 0.0
                    isMet[a] <- false

                met.Clear()

        products

    /// The sandwich standard errors of the coefficients, where rows depend on each other only within a group.
    member _.StandardErrors() : float option[][] =
        let products = scoreProducts ()

        let meat =
            predictors.OfSlotMatrix(fun p slot -> products[predictors.FirstSlots[p] + slot])

        let half = Array.map (Curvature.apply meat) inverse

        problem.StandardErrors(
            Newton.openCoordinates information,
            SymmetricMatrix.init half.Length (fun i j -> Simd.inner half[i] inverse[j])
        )

    /// For each group, its influence on the linear function of the scaled coefficients that has this gradient.
    member _.On(gradient: float[]) : float[] =
        let totals, linear =
            Array.zeroCreate<float> groupCount, Array.zeroCreate<float> scores[0].Length

        for p, coefficients in Array.indexed (predictors.ToSlots(Curvature.apply inverse gradient)) do
            rows[p].Predict(coefficients, 0, linear.Length, linear)

            for row in 0 .. groups.Length - 1 do
                totals[groups[row]] <- totals[groups[row]] + scores[p][row] * linear[row]

        totals
