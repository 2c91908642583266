/// The methods that take what is still to develop from the premium, and not from the latest amount.
[<RequireQualifiedAccess>]
module NonLife.Models.Triangles.ExpectedLoss

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// Each origin's premium over its factor to the ultimate: the premium whose losses have emerged.
let private usedUp (premiums: seq<float>) (ladder: ChainLadder) : float[] =
    let all, origins = Array.ofSeq premiums, ladder.Triangle.Origins

    if all.Length <> origins.Length then
        Input.failSetting "Premium" $"The triangle has {origins.Length} origins, but {all.Length} premiums are given."

    all
    |> Array.mapi (fun origin premium ->
        if not (premium >= 0.0 && Double.IsFinite premium) then
            Input.failSetting
                "Premium"
                $"The premium of {origins[origin]} must be finite and from 0 up, but is {Input.show premium}."

        if not (ladder.ToUltimate[origin] > 0.0) then
            Input.failSetting
                "Factors"
                $"The factor of {origins[origin]} to its ultimate is not positive, so no share of it has developed."

        premium / ladder.ToUltimate[origin])

/// The amount that each origin was expected to show by now, at this loss ratio.
let internal expectedLatest (lossRatio: float) (premiums: seq<float>) (ladder: ChainLadder) : float[] =
    Input.nonNegative "loss ratio" lossRatio
    usedUp premiums ladder |> Array.map ((*) lossRatio)

/// Each origin's latest amount, and the development still to come on its basis. With the latest amounts as bases, this is the chain ladder.
let internal ultimatesFrom (bases: float[]) (ladder: ChainLadder) : float[] =
    Array.map3
        (fun latest basis factor -> latest + basis * (factor - 1.0))
        (Immutable.view ladder.Triangle.Latest)
        bases
        (Immutable.view ladder.ToUltimate)

/// Bornhuetter and Ferguson's (1972) ultimates: latest + ratio × premium × (1 - 1 / G), with a premium for each origin.
let bornhuetterFerguson (lossRatio: float) (premiums: seq<float>) (ladder: ChainLadder) : ImmutableArray<float> =
    Immutable.freeze (ultimatesFrom (expectedLatest lossRatio premiums ladder) ladder)

/// The Cape Cod loss ratio, Σ latest / Σ (premium / G). Bornhuetter-Ferguson at this ratio is the Cape Cod method.
let capeCodRatio (premiums: seq<float>) (ladder: ChainLadder) : float =
    let used, latest =
        Array.sum (usedUp premiums ladder), Seq.sum ladder.Triangle.Latest

    if not (used > 0.0 && latest >= 0.0) then
        Input.failSetting "Premium" "Cape Cod needs some premium, and latest amounts that add to 0 or more."

    latest / used
