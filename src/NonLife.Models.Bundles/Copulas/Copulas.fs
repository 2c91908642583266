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

    /// The families that selection tries unless told otherwise. Student's is many times slower, and is left out.
    let Usual: IReadOnlyList<IPairCopulaFamily> =
        ImmutableArray.Create(Gaussian, Frank, Clayton, Gumbel, Joe)

    /// Every built-in family.
    let BuiltIn: IReadOnlyList<IPairCopulaFamily> =
        ImmutableArray.CreateRange [ Independence; yield! Usual; Student ]
