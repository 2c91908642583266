namespace NonLife.Statistics

open System
open NonLife.Numerics

/// A family's parameters in each of some ranges.
[<NoComparison; NoEquality>]
type internal RangeParameters =
    {
        /// The free coordinates that all ranges share.
        Free: float[]
        /// For each coordinate, what covariates add to it in each range, if they bear on it.
        Shifts: float[] option[]
        /// Without it, the runs of derivatives may hold anything.
        WithGradient: bool
    }

/// Gives a run of the ranges' log probabilities, and then a run of their derivatives in each free coordinate.
/// Every log is finite: Kernels.LogZero stands for that of 0.
type internal FamilyKernel = delegate of Scratch * RangeParameters * RangeTable -> float[]

/// The kernel of any family: vector code where the family has it, and otherwise differences of its scalar functions.
/// A wrapper's kernel is made from that of the family within it.
[<RequireQualifiedAccess>]
module internal FamilyKernels =
    /// Fills the ranges that pass the test from the scalar functions.
    let private byDifferences (family: IFamily) : RangeParameters -> RangeTable -> (int -> bool) -> float[] -> unit =
        let create, parameters = Wrapped.atFree family, Array.ofSeq family.Parameters

        fun at table isWanted result ->
            let count, steps = table.Count, (if at.WithGradient then at.Free.Length else 0)

            /// The member at the point, and then those a step above and below it in each coordinate.
            let stencil (r: int) : IDistribution[] =
                let exposure =
                    match table.Exposures with
                    | Some exposures -> exposures[r]
                    | None -> 1.0

                let point =
                    at.Free
                    |> Array.mapi (fun k free ->
                        match at.Shifts[k] with
                        | Some shifts -> parameters[k].Clamp(free + shifts[r])
                        | None -> free)

                Array.init (1 + 2 * steps) (fun s ->
                    create
                        (if s = 0 then
                             point
                         else
                             Newton.shifted ((s - 1) / 2) (if s % 2 = 1 then Family.Step else -Family.Step) point)
                        exposure)

            let shared =
                if table.Exposures.IsNone && Array.forall Option.isNone at.Shifts then Some(stencil 0) else None

            for r in 0 .. count - 1 do
                if isWanted r then
                    let members =
                        match shared with
                        | Some same -> same
                        | None -> stencil r

                    let logAt (s: int) =
                        Distribution.logLikelihood members[s] table.Lower[r] table.Upper[r]

                    result[r] <- Math.Max(Kernels.LogZero, logAt 0)

                    for k in 0 .. steps - 1 do
                        let slope = (logAt (2 * k + 1) - logAt (2 * k + 2)) / (2.0 * Family.Step)
                        result[(k + 1) * count + r] <- if Double.IsFinite slope then slope else 0.0

    let private ofCounts
        (scratch: Scratch)
        (family: ICountKernelFamily)
        (at: RangeParameters)
        (table: RangeTable)
        (result: float[])
        : unit =
        let count, linear = table.Count, scratch.Take table.Count
        Span(linear, 0, count).Fill at.Free[0]

        for shifts in [| at.Shifts[0]; (if family :? IExposureFamily then None else table.LogExposures) |] do
            shifts |> Option.iter (fun amounts -> Simd.addScaled linear 1.0 amounts 0 count)

        Simd.clamp -300.0 300.0 linear count

        let block =
            { Count = count
              Values = table.Lower
              Exposures = table.Exposures
              Linear = [| linear |]
              Logs = result
              First = at.Free |> Array.map (fun _ -> scratch.Take count)
              Second = [||] }

        family.Fill(at.Free, block)
        block.First |> Array.iteri (fun k slopes -> Array.Copy(slopes, 0, result, (k + 1) * count, count))

    let private ofPlain (family: IFamily) : FamilyKernel =
        let scalar, scales = byDifferences family, Family.scales family

        let isContinuous, isScalable =
            Family.support family = Support.Positive, Wrapped.isScaleFamily family && scales.Length > 0

        let scored (withGradient: bool) =
            match family with
            | :? IScoredFamily as vectorised -> vectorised
            | _ -> Kernels.differenced withGradient family

        /// Whether covariates only multiply the amount.
        let onlyScales (shifts: float[] option[]) =
            let isAsScaled (k: int) (shift: float[] option) =
                match shift, shifts[scales[0]] with
                | Some amounts, Some ofScale -> obj.ReferenceEquals(amounts, ofScale) && Array.contains k scales
                | _ -> shift.IsNone && not (Array.contains k scales)

            isScalable && Array.forall id (Array.mapi isAsScaled shifts)

        FamilyKernel(fun scratch at table ->
            if isContinuous && Array.forall Option.isNone at.Shifts then
                AmountKernel.logs scratch (scored at.WithGradient) (Family.ofFree family at.Free) None table
            elif isContinuous && onlyScales at.Shifts then
                AmountKernel.logs scratch (scored at.WithGradient) (Family.ofFree family at.Free) at.Shifts[scales[0]] table
            else
                let result = scratch.Take((at.Free.Length + 1) * table.Count)

                match family with
                | :? ICountKernelFamily as counts when Array.forall Option.isNone (Array.tail at.Shifts) ->
                    ofCounts scratch counts at table result

                    if not table.IsExact then
                        scalar at table (fun r -> table.Lower[r] <> table.Upper[r]) result
                | _ -> scalar at table (fun _ -> true) result

                result)

    /// With odds a of an extra zero and b of an extra one, P(range) = (P₀(range) + a [0 in range] + b [1 in range]) / (1 + a + b).
    let private inflated (family: InflatedFamily) (inner: FamilyKernel) : FamilyKernel =
        let size = family.Inner.Parameters.Count

        let masses =
            [| if family.HasZeros then
                   0.0
               if family.HasOnes then
                   1.0 |]

        FamilyKernel(fun scratch at table ->
            let plain =
                inner.Invoke(scratch, { at with Free = at.Free[.. size - 1]; Shifts = at.Shifts[.. size - 1] }, table)

            let count, result = table.Count, scratch.Take((at.Free.Length + 1) * table.Count)
            let logits, probabilities = at.Free[size..], Array.zeroCreate<float> masses.Length
            let varies = Array.exists Option.isSome at.Shifts[size..]
            let mutable logTotal = 0.0

            for r in 0 .. count - 1 do
                if r = 0 || varies then
                    for m in 0 .. masses.Length - 1 do
                        logits[m] <-
                            at.Free[size + m]
                            + (match at.Shifts[size + m] with
                               | Some shifts -> shifts[r]
                               | None -> 0.0)

                    logTotal <- Array.fold LogSpace.add 0.0 logits

                    for m in 0 .. masses.Length - 1 do
                        probabilities[m] <- exp (logits[m] - logTotal)

                let inline holds (m: int) =
                    table.Lower[r] <= masses[m] && masses[m] <= table.Upper[r]

                let mutable logSum = plain[r]

                for m in 0 .. masses.Length - 1 do
                    if holds m then
                        logSum <- LogSpace.add logSum logits[m]

                result[r] <- logSum - logTotal

                if at.WithGradient then
                    let share = if logSum = plain[r] then 1.0 else exp (plain[r] - logSum)

                    for run in 1..size do
                        result[run * count + r] <- share * plain[run * count + r]

                    for m in 0 .. masses.Length - 1 do
                        let posterior =
                            if not (holds m) then 0.0
                            elif masses.Length = 1 then 1.0 - share
                            else exp (logits[m] - logSum)

                        result[(size + m + 1) * count + r] <- posterior - probabilities[m]

            result)

    let private transformed (power: float) (inner: FamilyKernel) : FamilyKernel =
        FamilyKernel(fun scratch at table ->
            let ranges, logJacobians = table.Transformed power
            let result = inner.Invoke(scratch, at, ranges)
            Simd.addScaled result 1.0 logJacobians 0 table.Count
            result)

    let private adjusted (family: AdjustedFamily) (inner: FamilyKernel) : FamilyKernel =
        FamilyKernel(fun scratch at table ->
            let shifts =
                family.Spread(at.Shifts, Array.create family.Inner.Parameters.Count None)

            let result =
                inner.Invoke(scratch, { at with Free = family.InnerFree at.Free; Shifts = shifts }, table)

            family.Kept
            |> Array.iteri (fun k place ->
                Array.Copy(result, (place + 1) * table.Count, result, (k + 1) * table.Count, table.Count))

            result)

    let rec private ofWrapped (family: IFamily) : FamilyKernel =
        match family with
        | :? InflatedFamily as wrapper -> inflated wrapper (ofWrapped wrapper.Inner)
        | :? BoxCoxFamily as wrapper -> transformed wrapper.Power (ofWrapped wrapper.Inner)
        | :? AdjustedFamily as wrapper -> adjusted wrapper (ofWrapped wrapper.Inner)
        | _ -> ofPlain family

    let create (family: IFamily) : FamilyKernel =
        let kernel = ofWrapped family

        FamilyKernel(fun scratch at table ->
            let result = kernel.Invoke(scratch, at, table)

            // Without exposure a count is surely 0, whatever the parameters.
            for r in table.Unexposed do
                result[r] <- if table.Lower[r] = 0.0 && table.Upper[r] >= 0.0 then 0.0 else Kernels.LogZero

                for run in 1 .. at.Free.Length do
                    result[run * table.Count + r] <- 0.0

            result)
