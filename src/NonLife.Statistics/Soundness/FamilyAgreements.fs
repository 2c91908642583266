/// What a family adds to the agreements of each member: that its scales scale, and that its kernels are its scalar functions.
[<RequireQualifiedAccess>]
module internal NonLife.Statistics.FamilyAgreements

open System
open NonLife
open NonLife.Numerics

/// The parameters of the same amounts in a unit that makes them c times as large.
let scaled (c: float) (family: IFamily) (values: seq<float>) : float[] =
    [| for parameter, value in Seq.zip family.Parameters values ->
           match parameter.Role with
           | ParameterRole.Scale -> c * value
           | ParameterRole.LogScale -> log c + value
           | _ -> value |]

/// Whether multiplying the family's scales must multiply its amounts.
let mustScale (family: IFamily) : bool =
    Wrapped.isScaleFamily family && family.Parameters |> Seq.exists _.IsScale

/// The tails at c y, with every scale multiplied by c, are those at y.
let scaling (negligible: float) (c: float) (family: IFamily) (values: float[]) (grid: GridPoint[]) : seq<Agreement> =
    let larger = family.Create(scaled c family values)

    seq {
        for point in grid do
            // Where a formula overflows is a matter of rounding, so the very end of the support is left out.
            if point.HasDigits negligible then
                let y = c * point.Y
                let tail = exp (min (larger.LogCdf y) (larger.LogSurvival y))

                if tail > 0.0 || point.Tail > 1e-14 then
                    Agreement.Of(
                        point.Tail,
                        tail,
                        1e-8 * point.Tail + point.Rounding * (1.0 + abs (log c)) + negligible,
                        fun () ->
                            $"the smaller tail at y = {Input.show point.Y}, when y and each scale are multiplied by {Input.show c}"
                    )
    }

/// A kernel's logs are those of the scalar functions, and its derivatives are their differences.
let kernels (negligible: float) (family: IScoredFamily) (values: float[]) (grid: GridPoint[]) : seq<Agreement> =
    let points = grid |> Array.filter (fun point -> point.HasDigits negligible)

    let padded = Points.Of(points |> Array.map _.Y)
    let count = padded.Y.Length

    // What a kernel leaves unwritten stays NaN.
    let densities, lower, upper =
        let blank () =
            Array.create ((values.Length + 1) * count) nan

        blank (), blank (), blank ()

    if count > 0 then
        family.LogDensities(values, ReadOnlySpan padded.Y, ReadOnlySpan padded.LogY, Span densities)
        family.LogTails(values, ReadOnlySpan padded.Y, ReadOnlySpan padded.LogY, Span lower, Span upper)

    let functions: (string * float[] * (IDistribution -> float -> float)) list =
        [ "log density", densities, (fun at y -> at.LogDensity y)
          "log distribution function", lower, (fun at y -> at.LogCdf y)
          "log survival function", upper, (fun at y -> at.LogSurvival y) ]

    seq {
        let centre = family.Create values

        for name, result, scalar in functions do
            for i, point in Array.indexed points do
                let expected = max Kernels.LogZero (scalar centre point.Y)

                Agreement.Of(
                    expected,
                    result[i],
                    1e-7 * max 1.0 (abs expected) + point.Rounding / point.Tail,
                    fun () -> $"the kernel's {name} at y = {Input.show point.Y}"
                )

        for k, parameter in Seq.indexed family.Parameters do
            // A narrow member has steep derivatives, and needs a short step.
            let steepness =
                Array.indexed points
                |> Array.fold
                    (fun most (i, point) -> if point.Tail > 0.05 then max most (abs densities[(k + 1) * count + i]) else most)
                    1.0

            let step = if steepness > 100.0 then 0.01 / min steepness 1e8 else 1e-4

            let moved =
                [| for by in [ step; -step; 0.5 * step; -0.5 * step ] ->
                       family.Create(Array.updateAt k (parameter.OfFree(parameter.ToFree values[k] + by)) values) |]

            for name, result, scalar in functions do
                for i, point in Array.indexed points do
                    let logs = moved |> Array.map (fun at -> scalar at point.Y)
                    let coarse, fine = (logs[0] - logs[1]) / (2.0 * step), (logs[2] - logs[3]) / step

                    // Richardson's extrapolation. There is no difference to take where a step moves the end of the support past y.
                    if Double.IsFinite(coarse + fine) then
                        Agreement.Of(
                            (4.0 * fine - coarse) / 3.0,
                            result[(k + 1) * count + i],
                            1e-6 * max steepness (abs fine) + abs (fine - coarse) + 0.01 * point.Rounding / (point.Tail * step),
                            fun () -> $"the derivative of the kernel's {name} in {parameter.FreeName} at y = {Input.show point.Y}"
                        )
    }
