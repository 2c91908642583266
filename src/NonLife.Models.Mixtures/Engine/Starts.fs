namespace NonLife.Models.Mixtures

open System
open NonLife.Numerics
open NonLife.Statistics

/// The rough shape of a response, and the Box-Cox power that a search puts around its families.
[<NoComparison; NoEquality>]
type internal Sketch = { Quantiles: float[]; Power: float option }

/// Starting points of the simplest case: from k-means, at random, and from a smaller fit with one more expert.
[<RequireQualifiedAccess>]
module internal Starts =
    /// Evenly spaced quantiles of the positive values. Starts need only the rough shape of the data, so they work on these.
    let quantiles (execution: Execution) (sample: Sample) : float[] =
        let column (value: int -> float) =
            OrderedParallel.mapRows execution sample.Rows.Length value

        let values, weights =
            Empirical.sortWeightedOn
                execution
                (column (fun i -> Sample.representative sample.Rows[i].Value))
                (column (fun i -> if sample.Rows[i].Value.Upper > 0.0 then sample.Rows[i].Weight else 0.0))

        Empirical.quantiles values weights Prior.sketchLevels

    let private nearest (centres: float[]) (value: float) : int =
        let mutable best = 0

        for j in 1 .. centres.Length - 1 do
            if abs (value - centres[j]) < abs (value - centres[best]) then
                best <- j

        best

    let private members (count: int) (labels: int[]) (logs: float[]) : float[][] =
        Array.init count (fun j ->
            [| for k in 0 .. logs.Length - 1 do
                   if labels[k] = j then
                       logs[k] |])

    /// Lloyd's algorithm, from evenly spaced quantiles.
    let private kMeans (count: int) (logs: float[]) : float[][] =
        let rec settle (centres: float[]) (left: int) : float[][] =
            let groups = members count (Array.map (nearest centres) logs) logs

            let moved =
                Array.map2
                    (fun (group: float[]) centre -> if group.Length = 0 then centre else Array.average group)
                    groups
                    centres

            if left = 0 || moved = centres then groups else settle moved (left - 1)

        settle (Array.init count (fun j -> logs[(2 * j + 1) * logs.Length / (2 * count)])) 30

    let private logsOf (sketch: Sketch) : float[] =
        sketch.Quantiles |> Array.map (Option.foldBack BoxCox.transform sketch.Power >> log)

    let private spread (values: float[]) : float =
        if values.Length > 1 then Empirical.deviation values else 0.0

    /// The free coordinates of the member whose log has about this mean and standard deviation, on the scale of the sketch.
    let private expertAt (sketch: Sketch) (slot: Slot) (logMean: float) (logDeviation: float) : float[] =
        let family =
            if sketch.Power.IsSome then fst (Wrapped.onWorkingScale slot.Family.Family) else slot.Family.Family

        Family.start family (logMean, Math.Clamp(logDeviation, 0.01, 10.0))

    /// Fung, Badescu and Lin, section 4.2.3, on the log scale. The families take the clusters in increasing order.
    let clustered (problem: Problem) (sketch: Sketch) : float[] =
        let logs = logsOf sketch
        let groups = kMeans problem.Components logs

        // Clusters do not overlap and experts do. One that starts as narrow as its cluster is drawn to tied values.
        let expert (slot: Slot) (group: float[]) =
            expertAt
                sketch
                slot
                (Array.average (if group.Length = 0 then logs else group))
                (max (spread group) (0.75 * spread logs))

        let gate (group: float[]) : float[] =
            Array.init problem.Width (fun p ->
                if p = 0 then log (float (group.Length + 1) / float ((Array.last groups).Length + 1)) else 0.0)

        Array.append (Array.collect gate groups[.. groups.Length - 2]) (Array.concat (Array.map2 expert problem.Slots groups))

    /// Broad experts at random quantiles of the data, under a random gate.
    let random (problem: Problem) (sketch: Sketch) (stream: RandomStream) : float[] =
        let logs, draw = logsOf sketch, RandomStream.uniform stream
        let slope = 1.0 / sqrt (float problem.Width)

        let gate =
            Array.init problem.GateSize (fun a ->
                (if a % problem.Width = 0 then 1.0 else slope) * RandomStream.normal (RandomStream.child stream 0) a)

        let expert (j: int) (slot: Slot) =
            expertAt sketch slot logs[int (float logs.Length * draw (2 * j))] (spread logs * 0.5 * 3.0 ** draw (2 * j + 1))

        Array.append gate (Array.concat (Array.mapi expert problem.Slots))

    /// The point of a smaller fit and a new last expert, whose gate is its parent's with lower log odds.
    let private extended (problem: Problem) (smaller: JointMixture) (parent: int) (lowering: float) (free: float[]) : float[] =
        let gate, expert =
            smaller.Gate[parent], JointExpert.OfFree((Array.last problem.Slots).Family, free, [||])

        let larger =
            { smaller with
                Gate = smaller.Gate.Add(gate.SetItem(0, gate[0] - lowering))
                Experts = smaller.Experts.Add(Immutable.freeze [| expert |]) }

        snd (Problem.Of(problem.Data, larger))

    /// The smaller fit, with a new last expert that takes over part of one of its experts.
    /// Random starts crowd where most rows are; this one also finds what is to be gained within a small component.
    let grown (problem: Problem) (sketch: Sketch) (smaller: JointMixture) (stream: RandomStream) : float[] =
        let draw, last, seen =
            RandomStream.uniform stream, Array.last problem.Slots, problem.Data.Responses[0].Observable

        let parent = int (draw 0 * float smaller.Experts.Length)

        let original =
            smaller.Experts.[parent].[0].Family.Family.Create smaller.Experts.[parent].[0].Parameters

        let logQuantile (level: float) =
            let value =
                Math.Clamp(Distribution.quantileWithin original seen.Lower seen.Upper level, 1e-100, 1e100)

            log (Option.foldBack BoxCox.transform sketch.Power value)

        let free =
            expertAt
                sketch
                last
                (logQuantile (0.05 + 0.9 * draw 1))
                (0.5 * (logQuantile 0.84 - logQuantile 0.16) * (0.3 + 0.7 * draw 2))

        extended problem smaller parent (2.0 * draw 3) free

    /// The smaller fit, with a new last expert that is rare, wide and over the large values. Where narrow experts have taken
    /// the heaps, no other start leaves one for the tail.
    let widened (problem: Problem) (sketch: Sketch) (smaller: JointMixture) (stream: RandomStream) : float[] =
        let logs, draw = logsOf sketch, RandomStream.uniform stream

        let free =
            expertAt
                sketch
                (Array.last problem.Slots)
                logs[int (float logs.Length * (0.8 + 0.19 * draw 0))]
                (spread logs * (1.0 + draw 1))

        let commonest =
            [ 0 .. smaller.Gate.Length - 1 ] |> List.maxBy (fun j -> smaller.Gate[j][0])

        extended problem smaller commonest (1.5 + 2.0 * draw 2) free
