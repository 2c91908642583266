/// Arithmetic on logarithms that keeps its digits where the plain formulas cancel or underflow.
[<RequireQualifiedAccess>]
module NonLife.Numerics.LogSpace

open System

/// log(1 + x). The runtime's Double.LogP1 is the naive formula.
let log1p (x: float) : float =
    let sum = 1.0 + x

    if sum = 1.0 || Double.IsPositiveInfinity x then x else log sum * (x / (sum - 1.0))

/// e^x - 1. The runtime's is naive, and Math.NET's keeps seven digits.
let expm1 (x: float) : float =
    let power = exp x

    if power = 1.0 then x
    elif abs x > 0.7 then power - 1.0
    else (power - 1.0) * x / log power

/// log(1 - e^x), for x up to 0.
let log1mexp (x: float) : float =
    if x > -0.693 then log (-(expm1 x)) else log1p (-(exp x))

/// log(1 + e^x).
let log1pexp (x: float) : float = max x 0.0 + log1p (exp (-(abs x)))

/// log(e^a + e^b).
let add (a: float) (b: float) : float =
    let larger = max a b
    if Double.IsInfinity larger then larger else larger + log1p (exp (min a b - larger))

/// log(e^a - e^b). It is minus infinity when b is not below a.
let subtract (a: float) (b: float) : float =
    if b >= a then -infinity else a + log1mexp (b - a)

/// The log of the sum of the exponentials.
let sum (logs: seq<float>) : float =
    let terms =
        match logs with
        | :? (float[]) as array -> array
        | _ -> Array.ofSeq logs

    let mutable top = 0

    for k in 1 .. terms.Length - 1 do
        if terms[k] > terms[top] || Double.IsNaN terms[k] then
            top <- k

    if terms.Length = 0 then
        -infinity
    elif not (Double.IsFinite terms[top]) then
        terms[top]
    else
        let mutable rest = 0.0

        for k in 0 .. terms.Length - 1 do
            if k <> top then
                rest <- rest + exp (terms[k] - terms[top])

        terms[top] + log1p rest
