/// The standard normal distribution, accurate in both far tails.
[<RequireQualifiedAccess>]
module NonLife.Numerics.StandardNormal

open System
open MathNet.Numerics

/// From here up, Laplace's continued fraction needs few terms.
[<Literal>]
let private FarTail = 8.0

/// The log of the density φ(z).
let logDensity (z: float) : float = -0.5 * z * z - Constants.LogSqrt2Pi

let private upperTail (z: float) : float =
    0.5 * SpecialFunctions.Erfc(z / Constants.Sqrt2)

/// The c of Mills' ratio 1 / (z + c), for z in the far tail.
let private laplaceRemainder (z: float) : float =
    let mutable remainder = 0.0

    for n in 20..-1..1 do
        remainder <- float n / (z + remainder)

    remainder

/// Mills' ratio R(z) = (1 - Φ(z)) / φ(z). It overflows under z = -37.
let internal millsRatio (z: float) : float =
    if z >= FarTail then 1.0 / (z + laplaceRemainder z) else upperTail z * exp (-(logDensity z))

/// -R'(z) = 1 - z R(z), without its cancellation at large z.
let internal millsDecline (z: float) : float =
    if z >= FarTail then laplaceRemainder z * millsRatio z else 1.0 - z * millsRatio z

/// log(1 - Φ(z)).
let logSurvival (z: float) : float =
    if z >= FarTail then logDensity z + log (millsRatio z)
    elif z >= 0.0 then log (upperTail z)
    else LogSpace.log1p (-(upperTail -z))

/// 1 - Φ(z), without a detour through its log where that is not needed.
let internal survival (z: float) : float =
    if z < FarTail then upperTail z else exp (logSurvival z)

/// log Φ(z).
let logCdf (z: float) : float = logSurvival -z

/// Φ(z).
let cdf (z: float) : float = exp (logCdf z)

/// The z with Φ(z) = p.
let quantile (p: float) : float =
    let tail = min p (1.0 - p)
    let rough = Constants.Sqrt2 * SpecialFunctions.ErfcInv(2.0 * tail)

    // Math.NET promises seven digits; a Newton step on the log of the tail gives the rest.
    let z =
        if Double.IsFinite rough then rough + (logSurvival rough - log tail) * millsRatio rough else rough

    if p < 0.5 then -z else z
