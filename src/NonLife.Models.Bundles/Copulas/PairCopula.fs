namespace NonLife.Models.Bundles

open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// A family's member in a rotation. In a vine its first argument is the earlier period. PairCopula.create makes one.
[<Sealed>]
type PairCopula internal (family: IPairCopulaFamily, rotation: int, parameters: float[]) =
    let own = family.Create(Immutable.freeze parameters)

    /// The family.
    member _.Family: IPairCopulaFamily = family
    /// In degrees. 90 is v - C(1 - u, v), 180 is u + v - 1 + C(1 - u, 1 - v), and 270 is u - C(u, 1 - v).
    member _.Rotation: int = rotation
    /// The values of the family's parameters.
    member _.Parameters: ImmutableArray<float> = Immutable.freeze parameters
    /// Kendall's tau.
    member _.Tau: float = if rotation % 180 = 0 then own.Tau else -own.Tau

    member internal _.Unrotated: IPairCopula = own
    /// Whether its likelihood carries the rounding of plain floats, so that differences in its parameters need a longer step.
    member internal _.IsRough: bool = own :? PlainCopula
    member internal _.FlipsFirst: bool = rotation = 90 || rotation = 180
    member internal _.FlipsSecond: bool = rotation >= 180

    member val internal Kernel: ICopulaKernel =
        match own with
        | :? IVectorCopula as vector -> vector.Kernel
        | _ -> Kernel.laneByLane own

    /// The parameters by name, for a message.
    member internal _.NamedValues: string =
        parameters
        |> Array.mapi (fun k value -> $"{family.Parameters[k].Name} = {Input.show value}")
        |> String.concat ", "

    /// The parameters' unbounded coordinates.
    member internal _.Free: float[] =
        parameters |> Array.mapi (fun k -> family.Parameters[k].ToFree)

    member internal _.AtFree(free: float[]) : PairCopula =
        PairCopula(family, rotation, free |> Array.mapi (fun k -> family.Parameters[k].OfFree))

    override _.ToString() : string =
        if rotation = 0 then family.Name else $"{family.Name} {rotation}"

/// Pair copulas in any rotation.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module PairCopula =
    /// Checks the rotation, and each parameter against its range.
    let create (family: IPairCopulaFamily) (rotation: int) (parameters: seq<float>) : PairCopula =
        let values = Array.ofSeq parameters

        if not (List.contains rotation [ 0; 90; 180; 270 ]) then
            Input.fail $"A rotation is 0, 90, 180 or 270 degrees, and cannot be {rotation}."

        if values.Length <> family.Parameters.Count then
            Input.fail $"The copula '{family.Name}' takes {family.Parameters.Count} parameters, and not {values.Length}."

        for parameter, value in Seq.zip family.Parameters values do
            if not (value >= parameter.Minimum && value <= parameter.Maximum) then
                Input.fail (
                    $"The {parameter.Name} of the copula '{family.Name}' must be from {Input.show parameter.Minimum} to "
                    + $"{Input.show parameter.Maximum}, but is {Input.show value}."
                )

        PairCopula(family, rotation, values)

    /// The family's start for a tau, moved into its ranges: those of a textbook formula may stop short of independence.
    let internal startAt (family: IPairCopulaFamily) (rotation: int) (tau: float) : PairCopula =
        let within (k: int) (value: float) =
            match Seq.tryItem k family.Parameters with
            | Some parameter -> System.Math.Clamp(value, parameter.Minimum, parameter.Maximum)
            | None -> value

        create family rotation (Seq.mapi within (family.Start tau))

    /// Kendall's tau of a copula that has no formula for it: 1 - 4 ∫∫ ∂C/∂u ∂C/∂v, to about four digits up to a tau of 0.9.
    let kendallTau (copula: IPairCopula) : float = Concordance.kendallTau 64 copula

    /// The copula of a distribution function C(u, v) in plain floats, symmetric or not. It must have a density, and is called only
    /// inside the unit square. Conditionals, density and tau follow by differences. Plain floats resolve tails down to about 1e-7,
    /// or less where the formula overflows or loses its digits; beyond that, all values count alike.
    let ofDistribution (distribution: float -> float -> float) : IPairCopula = PlainCopula distribution

    /// The Gaussian copula of a correlation strictly between -1 and 1.
    let internal gaussian (rho: float) : PairCopula =
        PairCopula(Copulas.Gaussian, 0, [| rho |])

    let internal isOnEdge (chance: Probability) : bool =
        min chance.Below chance.Above < Kernel.Negligible

    let private flip (isFlipped: bool) (chance: Probability) : Probability =
        if not (chance.Below >= 0.0 && chance.Above >= 0.0 && abs (chance.Below + chance.Above - 1.0) < 1e-6) then
            Input.fail $"{Input.show chance.Below} and {Input.show chance.Above} are not a chance and its complement."

        if isFlipped then chance.Reflected else chance

    /// The copula has no conditional law on the edge of the square, so its limit is taken from just inside.
    let private inside (chance: Probability) : Probability =
        { Below = max Kernel.Negligible chance.Below; Above = max Kernel.Negligible chance.Above }

    /// The four chances around (u, v). LowLow is the copula.
    let orthants (copula: PairCopula) (u: Probability) (v: Probability) : Orthants =
        let own =
            Kernel.orthants copula.Kernel (flip copula.FlipsFirst u) (flip copula.FlipsSecond v)

        let half =
            if copula.FlipsFirst then
                { LowLow = own.HighLow
                  LowHigh = own.HighHigh
                  HighLow = own.LowLow
                  HighHigh = own.LowHigh }
            else
                own

        if copula.FlipsSecond then
            { LowLow = half.LowHigh
              LowHigh = half.LowLow
              HighLow = half.HighHigh
              HighHigh = half.HighLow }
        else
            half

    let inline private given
        ([<InlineIfLambda>] conditional: Probability -> Probability -> Probability)
        (known: Probability)
        (isFlipped: bool)
        (other: Probability)
        : Probability =
        if isOnEdge other then
            other
        else
            let own = conditional (inside known) (flip isFlipped other)
            if isFlipped then own.Reflected else own

    /// P(V ≤ v | U = u): ∂C/∂u.
    let givenFirst (copula: PairCopula) (u: Probability) (v: Probability) : Probability =
        given (fun known other -> copula.Unrotated.Conditional(known, other)) (flip copula.FlipsFirst u) copula.FlipsSecond v

    /// P(U ≤ u | V = v): ∂C/∂v.
    let givenSecond (copula: PairCopula) (u: Probability) (v: Probability) : Probability =
        given (Transposed.conditional copula.Unrotated) (flip copula.FlipsSecond v) copula.FlipsFirst u

    /// The log of the density.
    let logDensity (copula: PairCopula) (u: Probability) (v: Probability) : float =
        copula.Unrotated.LogDensity(inside (flip copula.FlipsFirst u), inside (flip copula.FlipsSecond v))
