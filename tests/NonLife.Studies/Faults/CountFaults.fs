/// Families of counts with a fault in a probability, a tail, a formula, the rate or the exposure.
module NonLife.Studies.Faults.CountFaults

open System
open NonLife.Laws
open NonLife.Statistics

let private bases =
    [ Families.Poisson; Families.NegativeBinomial; Families.GammaCount; Textbook.geometric ]

/// A sound count with a factor on the function of this name.
type private Spoilt(sound: IDistribution, method: string, factor: float -> float) =
    let on (name: string) (y: float) =
        if name = method && y >= 0.0 && y < infinity then factor (floor y) else 1.0

    interface IDistribution with
        member _.LogDensity y =
            sound.LogDensity y + log (on "LogDensity" y)

        member _.LogCdf y = sound.LogCdf y + log (on "LogCdf" y)

        member _.LogSurvival y =
            sound.LogSurvival y + log (on "LogSurvival" y)

    interface IPointMasses with
        member _.Support = Support.Counts

        member _.Cell y =
            let cell = Distribution.cell sound y

            { Below = cell.Below * on "Cell.Below" y
              Mass = cell.Mass * on "Cell.Mass" y
              Above = cell.Above * on "Cell.Above" y }

let private spoilt (fault: Fault) (method: string) (sound: IDistribution) : IDistribution =
    Spoilt(sound, method, factorOfCount fault (Distribution.cell sound))

let private inMethod (random: Random) =
    let sound = pick random bases

    let fault =
        faultIn random (axesOf true sound) (spansWith (sound <> Textbook.geometric) random)

    let method =
        pick random [ "LogDensity"; "LogCdf"; "LogSurvival"; "Cell.Below"; "Cell.Mass"; "Cell.Above" ]

    $"{sound.Name}: {method} {fault.Text}", altered fault sound (sound.Create >> spoilt fault method)

/// The tails are the library's sums of the faulty probabilities, so the error shows in their total alone. In a far tail that
/// leaves a distribution to within rounding, which no law can tell from a sound one.
let private inProbabilities (random: Random) =
    let sound =
        pick random [ Families.Poisson; Families.NegativeBinomial; Textbook.geometric ]

    let fault =
        faultIn
            random
            (axesOf true sound)
            [ (spans random).Head
              UpperTail 1e-4
              if sound <> Textbook.geometric then
                  LowerTail 1e-4 ]

    $"{sound.Name}: the probabilities given to ofCounts {fault.Text}",
    altered fault sound (fun values -> Distribution.ofCounts (spoilt fault "LogDensity" (sound.Create values)).LogDensity)

let private inParameter (random: Random) =
    let sound = pick random bases

    let fault, k =
        faultIn random (axesOf true sound) [], pick random [ 0 .. sound.Parameters.Count - 1 ]

    $"{sound.Name}: {sound.Parameters[k].Name} {fault.Text}",
    altered fault sound (fun values -> sound.Create(shifted fault sound k values))

/// Each makes a faulty family, with its description.
let makers: (Random -> string * IFamily) list =
    [ inMethod; inProbabilities; inMethod; inParameter ]

let private inFormula (random: Random) : Subject =
    let sound, method = Textbook.geometric, pick random [ "InverseSurvival"; "Layer" ]
    let fault = faultIn random (axesOf true sound) (spansWith false random)

    let change (own: IDistribution) : IDistribution =
        let factor = factorOfCount fault (Distribution.cell own)

        { new Spoilt(own, "", id) with
            member _.ToString() = "faulty formulas"
          interface IClosedQuantiles with
              member _.InverseSurvival probability =
                  let count = (own :?> IClosedQuantiles).InverseSurvival probability
                  // The least error of a count is 1.
                  if method = "InverseSurvival" && factor count <> 1.0 then count + 1.0 else count
          interface IClosedLayers with
              member _.Layer(lower, upper) =
                  (own :?> IClosedLayers).Layer(lower, upper) * (if method = "Layer" then factor (floor lower) else 1.0) }

    $"{sound.Name}: {method} {fault.Text}", fun () -> Invariants.Of(altered fault sound (sound.Create >> change))

let private atExposure (sound: IFamily) (values: float[]) (exposure: float) =
    sound.Create(Array.updateAt 0 (exposure * values[0]) values)

let private inExposure (random: Random) : Subject =
    let sound = pick random bases
    let fault = faultIn random (axesOf true sound) []

    let how, change =
        pick
            random
            [ "applied twice", (fun exposure -> exposure * exposure)
              "ignored", (fun _ -> 1.0)
              "rounded up", ceil
              "capped at 10", min 10.0
              "raised to a power", (fun exposure -> exposure ** fault.Factor) ]

    let create values exposure =
        atExposure sound values (if fault.Affects values then change exposure else exposure)

    $"{sound.Name} as an ICountFamily: the exposure {how}, {fault.Text}",
    fun () -> Invariants.Of(Textbook.countFamily "faulty" sound create)

let private inReleased (random: Random) : Subject =
    let sound = pick random bases

    let fault =
        faultIn random (axesOf true sound) (spansWith (sound <> Textbook.geometric) random)

    let method = pick random [ "LogDensity"; "Cell.Below"; "Cell.Mass"; "Cell.Above" ]

    let create values exposure =
        atExposure sound values exposure |> if fault.Affects values then spoilt fault method else id

    $"{sound.Name} as an ICountFamily: {method} {fault.Text}", fun () -> Invariants.Of(Textbook.countFamily "faulty" sound create)

let faulty: Subject list =
    variants
        13
        315
        [ for make in makers do
              make >> fun (name, family) -> name, fun () -> Invariants.Of family
          inFormula
          inExposure
          inReleased ]

let sound: Subject list =
    [ for family in
          [ yield! Seq.map CountFamilies.ToFamily CountFamilies.BuiltIn
            Families.ZeroInflated Families.NegativeBinomial
            Families.Truncated(Families.Poisson, 0.0, infinity)
            yield! Textbook.counts ] do
          family.Name, fun () -> Invariants.Of family
      Textbook.releasedGeometric.Name, fun () -> Invariants.Of Textbook.releasedGeometric ]
