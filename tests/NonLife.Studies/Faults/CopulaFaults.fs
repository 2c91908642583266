/// Families of pair copulas with one small fault each, and sound ones, to measure what the laws catch.
module NonLife.Studies.Faults.CopulaFaults

open System
open System.Collections.Generic
open NonLife.Laws
open NonLife.Models.Bundles

let private family name isRotated (ranges: (string * float * float) list) (start: float -> float list) create =
    let parameters =
        [| for label, least, most in ranges -> CopulaParameter(label, least, most) |]

    { new IPairCopulaFamily with
        member _.Name = name
        member _.Parameters = parameters
        member _.IsRotated = isRotated
        member _.Start(tau) = Array.ofList (start tau)
        member _.Create(values) = create (Array.ofSeq values) }

/// A family as a textbook prints it.
[<NoComparison; NoEquality>]
type private Textbook =
    { Name: string
      IsRotated: bool
      Ranges: (string * float * float) list
      Start: float -> float list
      Distribution: float[] -> float -> float -> float }

let private ofTextbook (own: Textbook) =
    family $"textbook {own.Name}" own.IsRotated own.Ranges own.Start (own.Distribution >> PairCopula.ofDistribution)

let private textbook name isRotated ranges start distribution =
    { Name = name
      IsRotated = isRotated
      Ranges = ranges
      Start = start
      Distribution = distribution }

let private gumbel (theta: float) (u: float) (v: float) =
    exp (-(((-log u) ** theta + (-log v) ** theta) ** (1.0 / theta)))

let private textbooks =
    [ textbook "BB1" true [ "theta", 0.001, 7.0; "delta", 1.0, 7.0 ] (fun tau -> [ tau; 1.0 / (1.0 - 0.6 * tau) ]) (fun p u v ->
          (1.0 + ((u ** -p[0] - 1.0) ** p[1] + (v ** -p[0] - 1.0) ** p[1]) ** (1.0 / p[1])) ** (-1.0 / p[0]))

      textbook "Clayton" true [ "theta", 1e-4, 28.0 ] (fun tau -> [ 2.0 * tau / (1.0 - tau) ]) (fun p u v ->
          (u ** -p[0] + v ** -p[0] - 1.0) ** (-1.0 / p[0]))

      textbook "Gumbel" true [ "theta", 1.0, 50.0 ] (fun tau -> [ 1.0 / (1.0 - tau) ]) (fun p -> gumbel p[0])

      textbook "Frank" false [ "theta", -25.0, 25.0 ] (fun tau -> [ 9.0 * tau ]) (fun p u v ->
          -log(1.0 + (exp (-p[0] * u) - 1.0) * (exp (-p[0] * v) - 1.0) / (exp -p[0] - 1.0)) / p[0])

      textbook "Ali-Mikhail-Haq" false [ "theta", -1.0, 1.0 ] (fun tau -> [ 3.5 * tau ]) (fun p u v ->
          u * v / (1.0 - p[0] * (1.0 - u) * (1.0 - v)))

      textbook "Galambos" true [ "delta", 0.05, 15.0 ] (fun tau -> [ 0.2 + 1.2 * tau / (1.0 - tau) ]) (fun p u v ->
          u * v * exp (((-log u) ** -p[0] + (-log v) ** -p[0]) ** (-1.0 / p[0])))

      textbook "Khoudraji" true [ "theta", 1.0, 20.0; "share", 0.0, 1.0 ] (fun tau -> [ 1.0 / (1.0 - tau); 0.8 ]) (fun p u v ->
          u ** (1.0 - p[1]) * gumbel p[0] (u ** p[1]) v)

      textbook "Plackett" false [ "theta", 0.002, 500.0 ] (fun tau -> [ ((1.0 + tau) / (1.0 - tau)) ** 2.2 ]) (fun p u v ->
          let sum = 1.0 + (p[0] - 1.0) * (u + v)

          if p[0] = 1.0 then
              u * v
          else
              (sum - sqrt (sum * sum - 4.0 * u * v * p[0] * (p[0] - 1.0))) / (2.0 * (p[0] - 1.0)))

      textbook "BB7" true [ "theta", 1.0, 6.0; "delta", 0.01, 25.0 ] (fun tau -> [ 1.0 + tau; 2.0 * tau ]) (fun p u v ->
          let part (x: float) = (1.0 - (1.0 - x) ** p[0]) ** -p[1]
          1.0 - (1.0 - (part u + part v - 1.0) ** (-1.0 / p[1])) ** (1.0 / p[0])) ]

/// Farlie, Gumbel and Morgenstern's copula, with every method written out.
let private fgm =
    family "fgm" false [ "theta", -0.99, 0.99 ] (fun tau -> [ 4.5 * tau ]) (fun values ->
        let theta = values[0]

        { new IPairCopula with
            member _.Tau = 2.0 * theta / 9.0

            member _.LogDensity(u, v) =
                log (1.0 + theta * (u.Above - u.Below) * (v.Above - v.Below))

            member _.Conditional(u, v) =
                let tilt = theta * (u.Above - u.Below)
                { Below = v.Below * (1.0 + tilt * v.Above); Above = v.Above * (1.0 - tilt * v.Below) }

            member _.Orthants(u, v) =
                { LowLow = u.Below * v.Below * (1.0 + theta * u.Above * v.Above)
                  LowHigh = u.Below * v.Above * (1.0 - theta * u.Above * v.Below)
                  HighLow = u.Above * v.Below * (1.0 - theta * u.Below * v.Above)
                  HighHigh = u.Above * v.Above * (1.0 + theta * u.Below * v.Below) } })

/// A copula's methods, so that one can be replaced. A symmetric one has no second conditional.
[<NoComparison; NoEquality>]
type private Methods =
    { Tau: unit -> float
      Orthants: Probability -> Probability -> Orthants
      Conditional: Probability -> Probability -> Probability
      OnSecond: (Probability -> Probability -> Probability) option
      LogDensity: Probability -> Probability -> float }

let private methodsOf (copula: IPairCopula) =
    { Tau = fun () -> copula.Tau
      Orthants = fun u v -> copula.Orthants(u, v)
      Conditional = fun u v -> copula.Conditional(u, v)
      OnSecond =
        match copula with
        | :? IAsymmetricPairCopula as asymmetric -> Some(fun u v -> asymmetric.ConditionalOnSecond(u, v))
        | _ -> None
      LogDensity = fun u v -> copula.LogDensity(u, v) }

type private Assembled(methods: Methods) =
    interface IPairCopula with
        member _.Tau = methods.Tau()
        member _.Orthants(u, v) = methods.Orthants u v
        member _.Conditional(u, v) = methods.Conditional u v
        member _.LogDensity(u, v) = methods.LogDensity u v

let private assemble (methods: Methods) : IPairCopula =
    match methods.OnSecond with
    | None -> Assembled methods
    | Some onSecond ->
        { new Assembled(methods) with
            member _.ToString() = "asymmetric"
          interface IAsymmetricPairCopula with
              member _.ConditionalOnSecond(u, v) = onSecond u v }

let private changed (original: IPairCopulaFamily) (change: float[] -> Methods -> Methods) =
    family
        $"own {original.Name}"
        original.IsRotated
        [ for own in original.Parameters -> own.Name, own.Minimum, own.Maximum ]
        (original.Start >> List.ofSeq)
        (fun values -> assemble (change values (methodsOf (original.Create values))))

/// Where a fault lies, by the last parameter's place in its range and by the point.
let private ofParameters: (string * (float -> bool)) list =
    [ "in the top 4% of the last parameter's range", fun place -> place > 0.96
      "in its bottom 4%", fun place -> place < 0.04
      "from 60% to 65% of it", fun place -> place > 0.6 && place < 0.65
      "at its upper end", fun place -> place = 1.0 ]

let private ofSquare: (string * (Probability -> Probability -> bool)) list =
    [ "in a square of 3% on the diagonal", fun u v -> max (abs (u.Below - 0.62)) (abs (v.Below - 0.62)) < 0.087
      "in a rectangle of 3% beside it", fun u v -> abs (u.Below - 0.3) < 0.1 && abs (v.Below - 0.45) < 0.075
      "for 2% of u", fun u _ -> abs (u.Below - 0.83) < 0.01
      "for u under 1e-10", fun u _ -> u.Below < 1e-10
      "for v within 1e-12 of 1", fun _ v -> v.Above < 1e-12
      "for both within 1e-10 of 1", fun u v -> max u.Above v.Above < 1e-10
      "for both under 1e-4", fun u v -> max u.Below v.Below < 1e-4 ]

let private regions: (string * (float -> Probability -> Probability -> bool)) list =
    [ for name, holds in ofParameters -> name, (fun place _ _ -> holds place)
      for name, holds in ofSquare -> name, (fun _ -> holds)
      yield "for u over 0.9, in the top 15% of the last parameter's range", (fun place u _ -> place > 0.85 && u.Below > 0.9) ]

let private tilted (error: float) (chance: Probability) =
    let total = (1.0 + error) * chance.Below + chance.Above
    { Below = (1.0 + error) * chance.Below / total; Above = chance.Above / total }

/// A slip in one method, given the relative error at each point.
let private slips: (string * ((Probability -> Probability -> float) -> Methods -> Methods)) list =
    let inOrthants (change: float -> Orthants -> Orthants) error (own: Methods) =
        { own with Orthants = fun u v -> change (error u v) (own.Orthants u v) }

    let inConditional (change: float -> Probability -> Probability) error (own: Methods) =
        { own with Conditional = fun u v -> change (error u v) (own.Conditional u v) }

    [ "the density", fun error own -> { own with LogDensity = fun u v -> own.LogDensity u v + error u v }
      "the conditional's odds", inConditional tilted
      "the conditional's complement", inConditional (fun error chance -> { chance with Above = chance.Above * (1.0 - error) })
      "the upper orthant", inOrthants (fun error own -> { own with HighHigh = own.HighHigh * (1.0 + error) })
      "all four orthants, with their margins kept",
      inOrthants (fun error own ->
          let moved = error * List.min [ own.LowLow; own.LowHigh; own.HighLow; own.HighHigh ]

          { LowLow = own.LowLow + moved
            LowHigh = own.LowHigh - moved
            HighLow = own.HighLow - moved
            HighHigh = own.HighHigh + moved }) ]

let private originals =
    [| Copulas.Clayton
       Copulas.Gumbel
       Copulas.Frank
       Copulas.Gaussian
       Copulas.Joe
       Copulas.BB1
       Copulas.BB8
       Copulas.Tawn
       fgm |]

let private placeIn (least: float, most: float) (values: float[]) =
    (Array.last values - least) / (most - least)

let private rangeOf (own: IPairCopulaFamily) =
    (Seq.last own.Parameters).Minimum, (Seq.last own.Parameters).Maximum

let private variant (name: string) (own: IPairCopulaFamily) = name, (fun () -> Invariants.Of own)

let private inMethods =
    let random = Random 1

    [ for slip, change in slips do
          for region, holds in regions do
              for size in [ 0.02; 0.001 ] do
                  let original = originals[random.Next originals.Length]

                  changed original (fun values ->
                      change (fun u v -> if holds (placeIn (rangeOf original) values) u v then size else 0.0))
                  |> variant $"{original.Name}: {slip} off by {size} {region}"

      for region, holds in regions do
          changed Copulas.Tawn (fun values own ->
              let error u v =
                  if holds (placeIn (rangeOf Copulas.Tawn) values) u v then 0.005 else 0.0

              { own with
                  OnSecond = own.OnSecond |> Option.map (fun right u v -> tilted (error u v) (right u v)) })
          |> variant $"tawn: the second conditional off by 0.005 {region}"

      for region, holds in ofParameters do
          for size in [ 0.02; -0.005 ] do
              let original = originals[random.Next originals.Length]

              changed original (fun values own ->
                  if holds (placeIn (rangeOf original) values) then
                      { own with Tau = fun () -> own.Tau() + size }
                  else
                      own)
              |> variant $"{original.Name}: tau off by {size} {region}"

      changed Copulas.Tawn (fun _ own -> { own with OnSecond = None }) |> variant "tawn: its asymmetry not declared"

      for original in originals do
          let clipped (chance: Probability) =
              { Below = max 1e-10 chance.Below; Above = max 1e-10 chance.Above }

          changed original (fun _ own -> { own with Conditional = clipped >> fun u -> clipped >> own.Conditional u })
          |> variant $"{original.Name}: the conditional's arguments clipped at 1e-10" ]

/// Changes to a distribution function that leave no copula. One that leaves another copula is no fault that a law could see.
let private inDistributions =
    let within (least: float) (most: float) (x: float) = x > least && x < most

    let changes: (string * (float -> float -> float -> float -> float)) list =
        [ "0.1% high for 3% of u", fun _ u _ c -> if within 0.4 0.43 u then 1.001 * c else c
          "0.001 low in a square of 3%", fun _ u v c -> if within 0.5 0.67 u && within 0.55 0.72 v then c - 0.001 else c
          "1% low for u under 1e-4", fun _ u _ c -> if u < 1e-4 then 0.99 * c else c
          "not a number in a square of 1%", fun _ u v c -> if within 0.2 0.3 u && within 0.7 0.8 v then nan else c
          "to the power 1.0001 in the top 5% of a range", fun place _ _ c -> if place > 0.95 then c ** 1.0001 else c ]

    [ for own in textbooks do
          let _, least, most = List.last own.Ranges

          for name, change in changes do
              ofTextbook
                  { own with
                      Distribution = fun p u v -> change (placeIn (least, most) p) u v (own.Distribution p u v) }
              |> variant $"textbook {own.Name}: {name}"

      for name, ranges in
          [ "Gumbel", [ "theta", 0.97, 50.0 ]
            "Ali-Mikhail-Haq", [ "theta", -1.1, 1.0 ]
            "BB1", [ "theta", 0.001, 7.0; "delta", 0.95, 7.0 ]
            "Khoudraji", [ "theta", 1.0, 20.0; "share", 0.0, 1.03 ]
            "Clayton", [ "theta", 0.0, 28.0 ] ] do
          ofTextbook { List.find (fun (own: Textbook) -> own.Name = name) textbooks with Ranges = ranges }
          |> variant $"textbook {name}: a range that goes too far" ]

/// Each has a name, and the laws that should find it.
let faulty: (string * (unit -> IReadOnlyList<Law>)) list =
    inMethods @ inDistributions

/// The built-in families, and families that a user might write.
let sound: (string * (unit -> IReadOnlyList<Law>)) list =
    [ for own in [ yield! Copulas.All; fgm; changed Copulas.Tawn (fun _ -> id); yield! List.map ofTextbook textbooks ] ->
          variant own.Name own ]
