namespace NonLife.Models.Credit

open System
open System.Collections.Generic
open NonLife.Numerics

/// The best ξ2 and θ at one ξ1, with the likelihood there and its slope along the profile.
[<Struct>]
type internal DayProfile = { Shape: GapShape; Height: float; Slope: float; IsConverged: bool }

/// Maximises the day likelihood. It has kinks in ξ1 when the gamma shapes are small, so ξ1 is scanned and then bracketed.
[<RequireQualifiedAccess>]
module internal DayFit =
    /// Under this θ, in days, the dates' rounding hides all spread.
    [<Literal>]
    let private LeastScale = 1e-4

    let private profile (execution: Execution) (likelihood: DayLikelihood) (start: GapShape) : DayProfile =
        let shapeAt (point: float[]) =
            { start with Random = exp point[0]; ScaleDays = LeastScale + exp point[1] }

        let known = Dictionary<float[], float[]>(HashIdentity.Structural)

        let evaluate (point: float[]) =
            if not (known.ContainsKey point) then
                let shape = shapeAt point
                let isInRange = point[0] > -25.0 && point[0] < 12.0 && point[1] < 20.0

                let found =
                    if isInRange then likelihood.At(execution, shape) else Array.create 4 nan

                known[point] <- Array.updateAt 3 (found[3] * (1.0 - LeastScale / shape.ScaleDays)) found

            known[point]

        // For each of the two coordinates, how fast the value and the three derivatives fall along it.
        let bends (point: float[]) =
            Array.init 2 (fun k ->
                Array.map2 (fun here there -> (here - there) / 1e-4) (evaluate point) (evaluate (Newton.shifted k 1e-4 point)))

        let latest = ref [||]

        let slopes (point: float[]) (_: float) =
            latest.Value <- bends point

            { Gradient = (evaluate point)[2..]
              Information = latest.Value |> Array.map (fun bend -> bend[2..]) }

        let origin = [| log start.Random; log (max (start.ScaleDays - LeastScale) 1e-2) |]
        let maximum = Newton.maximise (fun point -> (evaluate point)[0]) slopes origin
        let top = evaluate maximum.At

        // ξ1 and ξ2 stand in for each other, so what is left of the inner gradient would swamp the slope in ξ1.
        let rest =
            Curvature.apply (Curvature.inverse 1e-3 (latest.Value |> Array.map (fun bend -> bend[2..]))) top[2..]

        { Shape = shapeAt maximum.At
          Height = if Double.IsNaN maximum.Value then -infinity else maximum.Value
          Slope = top[1] - Simd.inner rest (latest.Value |> Array.map (fun bend -> bend[1]))
          IsConverged = maximum.IsConverged }

    let run (execution: Execution) (sample: GapSample) : DayProfile =
        let likelihood = DayLikelihood sample
        let tried = ResizeArray<DayProfile>()

        // Each fit starts from the nearest one so far, with its mean and variance.
        let at (fixedGap: float) =
            let near =
                match
                    tried |> Seq.filter _.IsConverged |> Seq.sortBy (fun fit -> abs (fit.Shape.Fixed - fixedGap)) |> Seq.tryHead
                with
                | Some fit -> fit.Shape
                | None -> { sample.ByMoments 0.0 with ScaleDays = max 0.1 (sample.ByMoments 0.0).ScaleDays }

            let random = max (near.Fixed + near.Random - fixedGap) (0.05 * near.Random)

            let fit =
                profile
                    execution
                    likelihood
                    { Fixed = fixedGap; Random = random; ScaleDays = near.ScaleDays * near.Random / random }

            tried.Add fit
            fit

        // A gap of d days can be anything under d + 1, so ξ1 may pass the least G / u by a little.
        let least, limit = sample.Least 0.0, sample.Least 0.999

        let scan =
            Array.map at [| 0.0; 0.4 * least; 0.7 * least; 0.9 * least; least; 0.5 * (least + limit); limit |]

        // Halves a bracket whose slope turns, or cuts it where the line through the two slopes does.
        let rec narrow (left: DayProfile) (right: DayProfile) (round: int) : unit =
            let width = right.Shape.Fixed - left.Shape.Fixed

            if round < 40 && width * min left.Slope -right.Slope > 1e-7 then
                let share =
                    if round % 3 = 2 then 0.5 else Math.Clamp(left.Slope / (left.Slope - right.Slope), 0.01, 0.99)

                let middle = at (left.Shape.Fixed + share * width)
                if middle.Slope > 0.0 then narrow middle right (round + 1) else narrow left middle (round + 1)

        for left, right in Array.pairwise scan do
            narrow left right 0

        // A peak can hide between two points of like slope. One lies between the best and its neighbour uphill.
        let rec climb (round: int) : DayProfile =
            let best = tried |> Seq.maxBy _.Height

            let gain (other: DayProfile) =
                (other.Shape.Fixed - best.Shape.Fixed) * best.Slope

            match tried |> Seq.filter (fun other -> gain other > 0.0) |> Seq.sortBy gain |> Seq.tryHead with
            | Some next when round < 30 && gain next > 1e-4 ->
                at (0.5 * (best.Shape.Fixed + next.Shape.Fixed)) |> ignore
                climb (round + 1)
            | _ -> best

        climb 0
