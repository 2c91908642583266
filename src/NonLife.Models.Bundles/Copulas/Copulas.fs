namespace NonLife.Models.Bundles

open System
open System.Collections.Generic
open System.Collections.Immutable
open NonLife.Numerics

/// C = u v.
[<Sealed>]
type internal Product() =
    interface ICopulaKernel with
        member _.Score(_, _) = Lanes.Zero
        member _.Quadrants(u, v, result) = result <- Kernel.product &u &v

    interface IVectorCopula with
        member copula.Kernel = copula

    interface IPairCopula with
        member _.Tau = 0.0
        member copula.Orthants(u, v) = Kernel.orthants copula u v
        member _.Conditional(_, v) = v
        member _.LogDensity(_, _) = 0.0

/// The built-in families of pair copulas.
[<RequireQualifiedAccess>]
module Copulas =
    let private family
        (name: string)
        (isRotated: bool)
        (parameters: CopulaParameter list)
        (start: float -> float list)
        (create: IReadOnlyList<float> -> IPairCopula)
        : IPairCopulaFamily =
        let frozen = ImmutableArray.CreateRange parameters :> IReadOnlyList<CopulaParameter>

        { new IPairCopulaFamily with
            member _.Name = name
            member _.Parameters = frozen
            member _.IsRotated = isRotated
            member _.Create(values) = create values
            member _.Start(tau) = Array.ofList (start tau) }

    /// A family of one parameter. Within rounding of its limit, where its formulas divide by 0, it is the product.
    let private single
        (name: string)
        (isRotated: bool)
        (minimum: float)
        (maximum: float)
        (start: float -> float)
        (create: float -> #IPairCopula)
        : IPairCopulaFamily =
        family name isRotated [ CopulaParameter("theta", minimum, maximum) ] (start >> List.singleton) (fun values ->
            if abs (values[0] - start 0.0) < 1e-15 then Product() else (create values[0] :> IPairCopula))

    let internal correlation: CopulaParameter = CopulaParameter("rho", -0.9999, 0.9999)

    /// "independence". It has no parameter.
    let Independence: IPairCopulaFamily =
        family "independence" false [] (fun _ -> []) (fun _ -> Product())

    /// "gaussian": ρ within ±0.9999.
    let Gaussian: IPairCopulaFamily =
        family "gaussian" false [ correlation ] (fun tau -> [ sin (0.5 * Math.PI * tau) ]) (fun values -> Gaussian values[0])

    /// "student": ρ within ±0.9999, and ν from 2 to 100.
    let Student: IPairCopulaFamily =
        family
            "student"
            false
            [ correlation; CopulaParameter("nu", 2.0, 100.0) ]
            (fun tau -> [ sin (0.5 * Math.PI * tau); 10.0 ])
            (fun values -> Student(values[0], values[1]))

    /// "frank": θ within ±200.
    let Frank: IPairCopulaFamily =
        single "frank" false -200.0 200.0 (fun tau -> 9.0 * tau / sqrt (1.0 - tau * tau)) Frank

    /// "clayton": θ from 0 to 100. Low values go together.
    let Clayton: IPairCopulaFamily =
        single "clayton" true 0.0 100.0 (fun tau -> 2.0 * tau / (1.0 - tau)) Clayton

    /// "gumbel": θ from 1 to 100. High values go together.
    let Gumbel: IPairCopulaFamily =
        single "gumbel" true 1.0 100.0 (fun tau -> 1.0 / (1.0 - tau)) Gumbel

    /// "joe": θ from 1 to 100. High values go together.
    let Joe: IPairCopulaFamily =
        single "joe" true 1.0 100.0 (fun tau -> 1.0 + 1.8 * tau / (1.0 - tau)) Joe

    /// A family whose ranges hold its limits. The start is kept within them.
    let private rotated
        (name: string)
        (parameters: CopulaParameter list)
        (start: float -> float list)
        (create: IReadOnlyList<float> -> IPairCopula)
        : IPairCopulaFamily =
        let within (parameter: CopulaParameter) (value: float) =
            Math.Clamp(value, parameter.Minimum, parameter.Maximum)

        family name true parameters (start >> List.map2 within parameters) create

    /// For a start: the θ of a Gumbel copula that brings half of the dependence. Clayton's is then 2 (θ - 1), and Joe's about 2 θ - 1.
    let private half (tau: float) : float = 1.0 / sqrt (1.0 - tau)

    /// "bb1", Clayton-Gumbel: C = (1 + ((u^-θ - 1)^δ + (v^-θ - 1)^δ)^(1/δ))^(-1/θ), with θ from 0 to 7 and δ from 1 to 7.
    /// Low values go together by θ δ, and high values by δ.
    let BB1: IPairCopulaFamily =
        rotated
            "bb1"
            [ CopulaParameter("theta", 0.0, 7.0); CopulaParameter("delta", 1.0, 7.0) ]
            (fun tau -> [ 2.0 * (half tau - 1.0); half tau ])
            (fun values -> BbCopula(gumbel = values[1], clayton = values[0], joe = 1.0, reach = 1.0))

    /// "bb6", Joe-Gumbel: Archimedean with the generator (-log(1 - (1 - u)^θ))^δ, with θ from 1 to 6 and δ from 1 to 8.
    /// High values go together.
    let BB6: IPairCopulaFamily =
        rotated
            "bb6"
            [ CopulaParameter("theta", 1.0, 6.0); CopulaParameter("delta", 1.0, 8.0) ]
            (fun tau -> [ 1.8 * half tau - 0.8; half tau ])
            (fun values -> BbCopula(gumbel = values[1], clayton = 0.0, joe = values[0], reach = 1.0))

    /// "bb7", Joe-Clayton: Archimedean with the generator (1 - (1 - u)^θ)^-δ - 1, with θ from 1 to 6 and δ from 0 to 25.
    /// High values go together by θ, and low values by δ.
    let BB7: IPairCopulaFamily =
        rotated
            "bb7"
            [ CopulaParameter("theta", 1.0, 6.0); CopulaParameter("delta", 0.0, 25.0) ]
            (fun tau -> [ 1.0 + tau / (1.0 - tau); 1.1 * tau / pown (1.0 - tau) 2 ])
            (fun values -> BbCopula(gumbel = 1.0, clayton = values[1], joe = values[0], reach = 1.0))

    /// "bb8", Joe-Frank: Archimedean with the generator -log((1 - (1 - δ u)^θ) / (1 - (1 - δ)^θ)), with θ from 1 to 8 and δ from
    /// 0.0001 to 1. At δ = 1 it is Joe's, and under that no extremes go together.
    let BB8: IPairCopulaFamily =
        rotated
            "bb8"
            [ CopulaParameter("theta", 1.0, 8.0); CopulaParameter("delta", 1e-4, 1.0) ]
            (fun tau -> [ 1.0 + 3.5 * tau / (1.0 - tau); 0.8 ])
            (fun values -> BbCopula(gumbel = 1.0, clayton = 0.0, joe = values[0], reach = values[1]))

    /// "tawn": Gumbel's copula with θ from 1 to 60, on the shares ψ₁ of -log u and ψ₂ of -log v, each from 0 to 1. The rest is
    /// independent. It is asymmetric where the shares differ.
    let Tawn: IPairCopulaFamily =
        rotated
            "tawn"
            [ CopulaParameter("psi1", 0.0, 1.0); CopulaParameter("psi2", 0.0, 1.0); CopulaParameter("theta", 1.0, 60.0) ]
            (fun tau ->
                let share = 0.7 + 0.3 * tau
                [ share; share; 1.0 / (1.0 - tau / share) ])
            (fun values ->
                if min values[0] values[1] < 1e-30 || values[2] = 1.0 then
                    Product()
                else
                    Tawn(values[0], values[1], values[2]))

    /// The families that selection tries unless told otherwise. Student's is many times slower, and is left out.
    let Usual: IReadOnlyList<IPairCopulaFamily> =
        ImmutableArray.Create(Gaussian, Frank, Clayton, Gumbel, Joe)

    /// Independence, the usual families and Student's. All has the others too.
    let BuiltIn: IReadOnlyList<IPairCopulaFamily> =
        ImmutableArray.CreateRange [ Independence; yield! Usual; Student ]

    /// Every family that a flag or a model file can name: those of BuiltIn, then BB1, BB6, BB7, BB8 and Tawn's.
    let All: IReadOnlyList<IPairCopulaFamily> =
        ImmutableArray.CreateRange [ yield! BuiltIn; BB1; BB6; BB7; BB8; Tawn ]
