/// Families of amounts with a fault in the density, in a tail, or in the parameter that all three functions use.
module NonLife.Studies.Faults.AmountFaults

open System
open NonLife.Laws
open NonLife.Numerics
open NonLife.Statistics

let private bases =
    [ yield! Families.BuiltIn
      Textbook.logLogistic
      Textbook.weibull
      Textbook.frechet
      Textbook.gompertz
      Textbook.generalisedPareto ]

let private ofFunctions (density: float -> float) (cdf: float -> float) (survival: float -> float) =
    { new IDistribution with
        member _.LogDensity y = density y
        member _.LogCdf y = cdf y
        member _.LogSurvival y = survival y }

let private inMethod (method: string) (change: IDistribution -> (float -> float) -> IDistribution) (random: Random) =
    let sound = pick random bases
    let fault = faultIn random (axesOf false sound) (spans random)

    $"{sound.Name}: {method} {fault.Text}",
    altered fault sound (fun values ->
        let own = sound.Create values
        change own (factorAt fault own))

let private inParameter (random: Random) =
    let sound = pick random bases

    let fault, k =
        faultIn random (axesOf false sound) [], pick random [ 0 .. sound.Parameters.Count - 1 ]

    $"{sound.Name}: {sound.Parameters[k].Name} {fault.Text}",
    altered fault sound (fun values -> sound.Create(shifted fault sound k values))

/// Each makes a faulty family, with its description.
let makers: (Random -> string * IFamily) list =
    [ inMethod "the density" (fun own factor ->
          ofFunctions (fun y -> own.LogDensity y + log (factor y)) own.LogCdf own.LogSurvival)

      inMethod "the distribution function" (fun own factor ->
          ofFunctions own.LogDensity (fun y -> if y = infinity then 0.0 else own.LogCdf y + log (factor y)) own.LogSurvival)

      inMethod "the survival function, and the other tail from it," (fun own factor ->
          let logSurvival y =
              if own.LogSurvival y < own.LogCdf y then
                  own.LogSurvival y + log (factor y)
              else
                  LogSpace.log1mexp (own.LogCdf y + log (factor y))

          Distribution.ofSurvival own.LogDensity logSurvival)

      inMethod "the argument of both tails" (fun own factor ->
          ofFunctions own.LogDensity (fun y -> own.LogCdf(y * factor y)) (fun y -> own.LogSurvival(y * factor y)))

      inParameter ]

let faulty: Subject list =
    variants 11 300 [ for make in makers -> make >> fun (name, family) -> name, fun () -> Invariants.Of family ]

let sound: Subject list =
    [ for family in
          [ yield! Families.BuiltIn
            Families.Lomax
            Families.LogLogistic
            Families.ZeroInflated Families.Weibull
            Families.BoxCox(Families.Gamma, 0.5)
            Families.Fixed(Families.Gamma, "shape", 2.0)
            Families.Truncated(Families.Lognormal, 2.0, 500.0)
            Families.Spliced(Families.Weibull, Families.Lomax, 10.0)
            yield! Textbook.amounts ] -> family.Name, fun () -> Invariants.Of family ]
