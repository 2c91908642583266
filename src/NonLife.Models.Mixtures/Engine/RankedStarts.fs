/// Starting points beyond the simplest case: the rows are ranked and cut into groups, and each group's moments start its experts.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Mixtures.RankedStarts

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

    let moments, spread =
        if family.IsCount then
            let rate =
                (mean (fun y _ -> y) rows + 0.02) / mean (fun _ exposure -> exposure) rows

            Family.ofCountMoments rate (max 0.1 (mean (fun y exposure -> pown (y - rate * exposure) 2 / (rate * exposure)) rows)),
            0.0
        else
            let positive = rows |> Array.filter (fun (y, _, _) -> y > 0.0)
            let centre = mean (fun y _ -> log y) positive
            let spread = sqrt (mean (fun y _ -> pown (log y - centre) 2) positive)
            (centre, Math.Clamp(max least spread, 0.01, 10.0)), spread

    let free = Family.start family.Family moments

    if family.IsZeroInflated then
        free[free.Length - 1] <-
            MathNet.Numerics.SpecialFunctions.Logit(Math.Clamp((if family.IsCount then 0.3 * zeros else zeros), 0.02, 0.98))

    free, spread

/// The first start cuts the rows into groups that halve in size. Any other has random cuts of a noisy, randomly weighted ranking.
/// A lone component has nothing to cut, so its coordinates are moved at random.
let create (problem: Problem) (stream: RandomStream) (isFirst: bool) : float[] =
    let data, components, sampler = problem.Data, problem.Components, Sampler stream
    let total = data.Rows

    let picked =
        Array.init (min total MostRows) (fun k -> int (int64 k * int64 total / int64 (min total MostRows)))

    let rowsOf (r: int) (rows: int[]) =
        rows
        |> Array.map (fun i ->
            valueOf problem.Families.[0].[r] data.Responses[r].Rows[i],
            // A start is rough, and a row without exposure may count as one with little.
            (data.Exposures |> Option.fold (fun _ all -> if all[i] = 0.0 then 1e-6 else all[i]) 1.0),
            data.Responses[r].Rows[i].Weight)

    let noise = if isFirst then 1e-6 else 0.3 * sampler.Uniform()
    let keys = picked |> Array.map (fun _ -> noise * sampler.Normal())

    for r in 0 .. data.Responses.Length - 1 do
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
        data.Responses |> Array.mapi (fun r _ -> lazy (rowsOf r (Array.init total id)))

    let ofSlot (slot: Slot) =
        let group =
            rowsOf slot.Response picked[cuts[slot.Component] .. cuts[slot.Component + 1] - 1]

        let isUsable (rows: (float * float * float)[]) =
            rows |> Array.exists (fun (y, _, _) -> y > 0.0 || slot.Family.IsCount)

        let sampled = rowsOf slot.Response picked
        let all = if isUsable sampled then sampled else whole[slot.Response].Value

        // Groups do not overlap and experts do. One that starts as narrow as its group is drawn to tied values.
        let least = 0.6 * snd (expertOf slot.Family 0.0 all)

        let members =
            if isUsable group then
                group
            else
                Array.append group (all |> Array.filter (fun (y, _, _) -> y > 0.0) |> Array.truncate 5)

        let moved (k: int) (free: float) =
            if isFirst || components > 1 then
                free
            else
                slot.Family.Family.Parameters[k].Clamp(free + 0.5 * sampler.Normal())

        Array.append
            (Array.mapi moved (fst (expertOf slot.Family least (if members.Length = 0 then all else members))))
            (Array.zeroCreate (slot.Groups.Length * problem.Slopes))

    let gate (a: int) =
        if a % problem.Width = 0 then log (shares[a / problem.Width] / Array.last shares)
        elif isFirst then 0.0
        else 0.5 * sampler.Normal() / sqrt (float problem.Width)

    Array.append (Array.init problem.GateSize gate) (Array.collect ofSlot problem.Slots)
