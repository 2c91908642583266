/// The shifted Box-Cox transformation ξ(y) = ((1 + y)^power - 1) / power of Fung, Badescu and Lin (7.1).
[<RequireQualifiedAccess>]
module internal NonLife.Statistics.BoxCox

open NonLife
open NonLife.Numerics

let internal check (power: float) : unit =
    if not (power >= 0.0 && power <= 2.0) then
        Input.failSetting "BoxCox" $"The Box-Cox power must lie between 0 and 2, but is {Input.show power}."

/// ξ(y). At power 0 it is log(1 + y).
let transform (power: float) (y: float) : float =
    if power = 0.0 then LogSpace.log1p y else LogSpace.expm1 (power * LogSpace.log1p y) / power

/// log ξ'(y), the term that (7.2) adds for an exact row.
let logJacobian (power: float) (y: float) : float = (power - 1.0) * LogSpace.log1p y

/// The distribution of Y, given that of ξ(Y).
let untransform (power: float) (transformed: IDistribution) : IDistribution =
    check power

    { new IDistribution with
        member _.LogDensity y =
            transformed.LogDensity(transform power y) + logJacobian power y

        member _.LogCdf y = transformed.LogCdf(transform power y)

        member _.LogSurvival y =
            transformed.LogSurvival(transform power y) }
