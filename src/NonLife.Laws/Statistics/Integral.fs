[<RequireQualifiedAccess>]
module internal NonLife.Laws.Integral

open NonLife.Numerics

/// The integral of a function that is on trial, to within a negligible amount. One that is mostly rounding would be divided
/// for ever, so it fails after more values than any sound one needs.
let within (negligible: float) (label: string) (integrand: float -> float) (lower: float) (upper: float) : float =
    let calls = ref 0

    let counted (x: float) =
        calls.Value <- calls.Value + 1

        if calls.Value > 50_000 then
            invalidOp $"{label}: is too rough to integrate, so it has lost its digits."

        integrand x

    Quadrature.integrate negligible counted lower upper
