/// Starting points of a joint mixture: the rows are ranked and cut into groups, and each group's moments start its experts.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Mixtures.JointStarts

open System
open NonLife.Numerics
open NonLife.Statistics

/// Starts need only the rough shape of the data, so they work on at most this many rows.
[<Literal>]
let private MostRows = 4000

let private valueOf (family: ExpertFamily) (row: Observation) : float =
    if row.Value.IsExact then
        row.Value.Lower
    else
        Sample.representative row.Value |> if family.IsCount then floor else id

/// An expert's coordinates from a group's values, exposures and weights. The amounts' spread is at least the given one.
let private expertOf (family: ExpertFamily) (least: float) (rows: (float * float * float)[]) : float[] * float =
    let mean (figure: float -> float -> float) (among: (float * float * float)[]) =
        (among |> Array.sumBy (fun (y, exposure, weight) -> weight * figure y exposure))
        / (among |> Array.sumBy (fun (_, _, weight) -> weight))

    let zeros = mean (fun y _ -> if y = 0.0 then 1.0 else 0.0) rows

    let start, spread =
        match family.Kind with
        | ExpertKind.Counts own ->
            let rate =
                (mean (fun y _ -> y) rows + 0.02) / mean (fun _ exposure -> exposure) rows

            own.Start(rate, max 0.1 (mean (fun y exposure -> pown (y - rate * exposure) 2 / (rate * exposure)) rows)), 0.0
        | ExpertKind.Amounts own ->
            let positive = rows |> Array.filter (fun (y, _, _) -> y > 0.0)
            let centre = mean (fun y _ -> log y) positive
            let spread = sqrt (mean (fun y _ -> pown (log y - centre) 2) positive)
            own.Start(centre, Math.Clamp(max least spread, 0.01, 10.0)), spread

    Family.checkValues family.Name family.Parameters start

    [| for parameter, value in Seq.zip family.Parameters start do
           let lower, upper = parameter.FreeRange
           Math.Clamp(parameter.ToFree value, lower, upper)
       if family.IsZeroInflated then
           MathNet.Numerics.SpecialFunctions.Logit(Math.Clamp((if family.IsCount then 0.3 * zeros else zeros), 0.02, 0.98)) |],
    spread

/// The first start cuts the rows into groups that halve in size. Any other has random cuts of a noisy, randomly weighted ranking.
let create (problem: JointProblem) (stream: RandomStream) (isFirst: bool) : float[] =
    let layout, components, sampler =
        problem.Layout, problem.Families.Length, Sampler stream

    let total = layout.Profiles.Rows

    let picked =
        Array.init (min total MostRows) (fun k -> int (int64 k * int64 total / int64 (min total MostRows)))

    let rowsOf (r: int) (rows: int[]) =
        rows
        |> Array.map (fun i ->
            valueOf problem.Families.[0].[r] layout.Samples[r].Rows[i],
            // A start is rough, and a row without exposure may count as one with little.
            (if layout.Profiles.Exposures[i] = 0.0 then 1e-6 else layout.Profiles.Exposures[i]),
            layout.Samples[r].Rows[i].Weight)

    let noise = if isFirst then 1e-6 else 0.3 * sampler.Uniform()
    let keys = picked |> Array.map (fun _ -> noise * sampler.Normal())

    for r in 0 .. layout.Samples.Length - 1 do
        let sizes =
            rowsOf r picked
            |> Array.map (fun (y, exposure, _) -> if problem.Families.[0].[r].IsCount then y / exposure else y)

        let weight = if isFirst then 1.0 else 0.7 + sampler.Normal()
        Simd.addScaled keys (weight / float picked.Length) (MathNet.Numerics.Statistics.Statistics.Ranks sizes) 0 picked.Length

    Array.Sort(keys, picked)

    let shares =
        Array.init components (fun j -> if isFirst then pown 0.5 j else 0.03 + sampler.Gamma 1.0)

    let cuts =
        Array.scan (+) 0.0 shares |> Array.map (fun sum -> int (float picked.Length * sum / Array.sum shares))

    let whole =
        layout.Samples |> Array.mapi (fun r _ -> lazy (rowsOf r (Array.init total id)))

    let ofSlot (slot: Slot) =
        let group =
            rowsOf slot.Response picked[cuts[slot.Component] .. cuts[slot.Component + 1] - 1]

        let isUsable (rows: (float * float * float)[]) =
            rows |> Array.exists (fun (y, _, _) -> y > 0.0 || slot.Family.IsCount)

        let sampled = rowsOf slot.Response picked
        let all = if isUsable sampled then sampled else whole[slot.Response].Value

        // Groups do not overlap and experts do. One that starts as narrow as its group is drawn to tied values.
        let least = 0.6 * snd (expertOf slot.Family 0.0 all)

        let own =
            if isUsable group then
                group
            else
                Array.append group (all |> Array.filter (fun (y, _, _) -> y > 0.0) |> Array.truncate 5)

        Array.append
            (fst (expertOf slot.Family least (if own.Length = 0 then all else own)))
            (Array.zeroCreate (slot.Next - slot.FirstSlope))

    let gate (a: int) =
        if a % problem.Width = 0 then log (shares[a / problem.Width] / Array.last shares)
        elif isFirst then 0.0
        else 0.5 * sampler.Normal() / sqrt (float problem.Width)

    Array.append (Array.init problem.GateSize gate) (Array.collect ofSlot (JointProblem.slots problem))
