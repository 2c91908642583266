/// An expert that collapses on a few exact values makes the likelihood as large as it likes, and describes nothing.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Mixtures.Spikes

open System.Collections.Generic
open NonLife.Numerics
open NonLife.Statistics

/// An expert is narrow when the standard deviation of its log value is under this.
[<Literal>]
let NarrowDeviation = 0.1

let isNarrowerThan (deviation: float) (expert: IDistribution) : bool =
    // A standard deviation is at least the interquartile range over √8, which spares most experts the integral.
    let quartiles =
        log (Distribution.quantile expert 0.75) - log (Distribution.quantile expert 0.25)

    quartiles < sqrt 8.0 * deviation && Distribution.logDeviation expert < deviation

/// The commonest exact value in the range, with its weight.
let largestTie (sample: Sample) (range: Interval) : (float * float) option =
    let weights = Dictionary<float, float>()

    for row in sample.Rows do
        if row.Value.IsExact && row.Value.Lower >= range.Lower && row.Value.Lower <= range.Upper then
            weights[row.Value.Lower] <- weights.GetValueOrDefault(row.Value.Lower, 0.0) + row.Weight

    if weights.Count = 0 then None else Some((weights |> Seq.maxBy _.Value).Deconstruct())

/// Whether an expert that accounts for this weight is a spike. A narrow one on exact values is, unless it is borne out as a true cluster:
/// one of at least 50 rows and 5% of the data, of which no single value makes up a tenth. So is one up to twice as wide that is half one value.
let isSpike (sample: Sample) (canMove: bool) (seen: Lazy<float>) (expert: IDistribution) : bool =
    let reach () =
        if canMove then
            Interval.above System.Double.Epsilon
        else
            { Lower = Distribution.quantile expert 0.001; Upper = Distribution.quantile expert 0.999 }

    isNarrowerThan (2.0 * NarrowDeviation) expert
    && match largestTie sample (reach ()) with
       | Some(_, tied) when isNarrowerThan NarrowDeviation expert ->
           seen.Value < max (max 50.0 (0.05 * sample.TotalWeight)) (10.0 * tied)
       | Some(_, tied) -> seen.Value < 2.0 * tied
       | None -> false

/// The experts that can collapse: those of amounts, in a mixture. Chunks of exact rows come first, and censored values bound the likelihood.
let atRisk (objective: Objective) : Slot[] =
    let problem = objective.Problem

    if problem.Components = 1 || (problem.Data.IsSimplest && objective.Chunks[0].Values[0].IsShared) then
        [||]
    else
        problem.Slots |> Array.filter (fun slot -> not slot.Family.IsCount)

/// An expert's positive values, at these free coordinates.
let positivePart (slot: Slot) (free: float[]) : IDistribution =
    let expert = slot.Family.Plain.Create(Family.ofFree slot.Family.Plain free)

    if Distribution.support expert = Support.Positive then
        expert
    else
        Wrap.truncated 0.0 infinity expert

/// Whether the expert in a slot has collapsed at this point. With covariates it can do so on any values, and not only on close ones.
let hasCollapsed (execution: Execution) (objective: Objective) (point: float[]) : Slot -> bool =
    let problem, seen =
        objective.Problem, lazy (Objective.pass execution objective point).Seen

    fun slot ->
        let free = problem.Free(slot, point)

        let positive =
            lazy (seen.Value[slot.Component] * (if slot.Family.IsZeroInflated then 1.0 / (1.0 + exp (Array.last free)) else 1.0))

        isSpike problem.Data.Responses[slot.Response] (slot.Groups.Length > 0) positive (positivePart slot free)

/// Whether any expert has collapsed.
let found (execution: Execution) (objective: Objective) (point: float[]) : bool =
    Array.exists (hasCollapsed execution objective point) (atRisk objective)
