/// A family's regression as a RegressionProblem.
[<RequireQualifiedAccess>]
module internal NonLife.Statistics.MarginKernels

open System
open NonLife.Numerics

/// The step of the differences in a linear predictor.
[<Literal>]
let private Step = 1e-4

let private ofCounts (family: RegressionFamily) (data: RegressionData) (intercepts: float[]) : Scratch -> RowBlock -> unit =
    let place (part: MarginPart) =
        Array.FindIndex(family.Predictors, (fun predictor -> predictor.Part = part))

    let dispersed = place MarginPart.Dispersion

    let kernel =
        CountKernel(
            dispersed,
            place MarginPart.Zero,
            place MarginPart.One,
            data.Largest,
            (if dispersed > 0 then intercepts[dispersed] else infinity)
        )

    fun _ -> kernel.Fill

/// Any other family's derivatives are differences of its kernel's log densities.
let private byDifferences
    (family: RegressionFamily)
    (data: RegressionData)
    (intercepts: float[])
    (scratch: Scratch)
    (block: RowBlock)
    : unit =
    let count, predictors, values =
        block.Count, family.Predictors, block.Values[.. block.Count - 1]

    let exposures =
        block.Exposures |> Option.filter (fun _ -> family.TakesExposure) |> Option.map (fun all -> all[.. count - 1])

    let table = RangeTable(values, values, exposures, false)

    let varies (p: int) =
        data.Scaling(predictors[p].Source).Width > 1 || (data.Offsets.IsSome && family.OffsetWeights[p] <> 0.0)

    let shifts =
        Array.init predictors.Length (fun k ->
            match
                [ for p in 0 .. predictors.Length - 1 do
                      if varies p && predictors[p].Loadings[k] <> 0.0 then
                          block.Linear[p] ]
            with
            | [] -> None
            | several -> Some(List.reduce (fun left right -> Array.init count (fun i -> left[i] + right[i])) several))

    let logsAt (steps: (int * float) list) : float[] =
        // What varies by row is all in the shifts, and keeps to its range there.
        let constant =
            Array.mapi (fun p intercept -> if varies p then 0.0 else intercept) intercepts

        let moved (isVarying: bool) =
            steps |> List.filter (fun (p, _) -> varies p = isVarying)

        let stepped =
            moved false |> List.fold (fun point (p, by) -> Newton.shifted p by point) constant

        let free = family.Free(stepped, varies)
        moved true |> List.iter (fun (p, by) -> Simd.addScaled free by predictors[p].Loadings 0 free.Length)
        family.Kernel.Invoke(scratch, { Free = free; Shifts = shifts; WithGradient = false }, table)

    let centre = logsAt []

    for row in 0 .. count - 1 do
        block.Logs[row] <- if centre[row] > 0.5 * Kernels.LogZero then centre[row] else -infinity

    if block.First.Length > 0 then
        let above = Array.init predictors.Length (fun i -> logsAt [ i, Step ])

        for i in 0 .. predictors.Length - 1 do
            let below = logsAt [ i, -Step ]

            for j in 0..i do
                let both, second =
                    (if i = j then below else logsAt [ i, Step; j, Step ]), block.Second[i * (i + 1) / 2 + j]

                for at in 0 .. Lanes.Count .. count - 1 do
                    let up, middle = Lanes(above[i], at), Lanes(centre, at)

                    let rise =
                        if i = j then
                            up + Lanes(both, at) - middle * 2.0
                        else
                            Lanes(both, at) - up - Lanes(above[j], at) + middle

                    (rise * (1.0 / (Step * Step))).CopyTo(second, at)
                    ((up - Lanes(below, at)) * (0.5 / Step)).CopyTo(block.First[i], at)

let problem (family: RegressionFamily) (data: RegressionData) : RegressionProblem =
    let sources =
        (family.Predictors, family.OffsetWeights)
        ||> Array.map2 (fun predictor weight -> { Covariates = predictor.Source; OffsetWeight = weight })

    RegressionProblem(data, sources, (if family.Nested.IsSome then ofCounts family data else byDifferences family data))
