/// Families of amounts with a fault in an optional interface: a kernel, the closed ECM step, quantiles, layers or the tail's adjustment.
module NonLife.Studies.Faults.FormulaFaults

open System
open NonLife.Laws
open NonLife.Statistics

/// The three functions of a sound distribution, for an object expression to add an interface to.
type private Plain(sound: IDistribution) =
    interface IDistribution with
        member _.LogDensity y = sound.LogDensity y
        member _.LogCdf y = sound.LogCdf y
        member _.LogSurvival y = sound.LogSurvival y

type private Renamed(sound: IFamily) =
    interface IFamily with
        member _.Name = "faulty"
        member _.Parameters = sound.Parameters
        member _.Start(mean, deviation) = sound.Start(mean, deviation)
        member _.Create values = sound.Create values

/// These formulas take or give absolute amounts, so their contracts leave the far lower tail to the search and the quadrature.
let private withoutFarLowerTail (random: Random) =
    spans random
    |> List.map (function
        | LowerTail _ -> LowerTail 1e-4
        | span -> span)

let private ofDistribution method bases allowed (change: Fault -> IDistribution -> IDistribution) (random: Random) : Subject =
    let sound: IFamily = pick random bases
    let fault = faultIn random (axesOf false sound) (allowed random)

    $"{sound.Name}: {method} {fault.Text}",
    fun () -> Invariants.Of(altered fault sound (fun values -> change fault (sound.Create values)))

let private quantiles =
    ofDistribution
        "InverseSurvival"
        [ Families.Lognormal; Families.Weibull; Families.Burr; Textbook.lomax ]
        withoutFarLowerTail
        (fun fault own ->
            { new Plain(own) with
                member _.ToString() = "faulty quantiles"
              interface IClosedQuantiles with
                  member _.InverseSurvival probability =
                      let y = (own :?> IClosedQuantiles).InverseSurvival probability
                      y * factorAt fault own y })

let private layers =
    ofDistribution "Layer" [ Families.Gamma; Families.Lognormal; Textbook.lomax ] withoutFarLowerTail (fun fault own ->
        { new Plain(own) with
            member _.ToString() = "faulty layers"
          interface IClosedLayers with
              member _.Layer(lower, upper) =
                  (own :?> IClosedLayers).Layer(lower, upper) * factorAt fault own lower })

let private adjustment =
    ofDistribution "the adjustment in Heavier" [ Textbook.lomax ] (fun _ -> []) (fun fault own ->
        { new Plain(own) with
            member _.ToString() = "faulty tail"
          interface IAdjustableTail with
              member _.Heavier by =
                  (own :?> IAdjustableTail).Heavier(by * fault.Factor) })

/// The error goes into one run of a result: onto the log, or as a factor on a derivative.
let private spoil (fault: Fault) (sound: IFamily) (run: int) (values: seq<float>) (y: ReadOnlySpan<float>) (result: Span<float>) =
    if fault.Affects(Array.ofSeq values) then
        let own = sound.Create(Array.ofSeq values)

        for i in 0 .. y.Length - 1 do
            let factor, place = factorAt fault own y[i], run * y.Length + i
            result[place] <- if run = 0 then result[place] + log factor else result[place] * factor

let private kernel (random: Random) : Subject =
    let sound = pick random (List.ofSeq Families.BuiltIn) :?> IScoredFamily
    let fault = faultIn random (axesOf false sound) (spans random)
    let run = pick random [ 0 .. sound.Parameters.Count ]

    // In one far tail the other's log is 0 to all its digits, and so are its derivatives.
    let target =
        match fault.Span with
        | LowerTail _ -> pick random [ "density"; "lower tail" ]
        | UpperTail _ -> pick random [ "density"; "upper tail" ]
        | _ -> pick random [ "density"; "lower tail"; "upper tail" ]

    let figure =
        if run = 0 then "log" else $"derivative in {sound.Parameters[run - 1].Name}"

    $"{sound.Name}: the kernel's {figure} of the {target} {fault.Text}",
    fun () ->
        Invariants.Of(
            { new Renamed(sound) with
                member _.ToString() = "faulty kernel"
              interface IScoredFamily with
                  member _.LogDensities(values, y, logY, result) =
                      sound.LogDensities(values, y, logY, result)

                      if target = "density" then
                          spoil fault sound run values y result

                  member _.LogTails(values, y, logY, lower, upper) =
                      sound.LogTails(values, y, logY, lower, upper)

                      if target = "lower tail" then
                          spoil fault sound run values y lower

                      if target = "upper tail" then
                          spoil fault sound run values y upper }
            :> IFamily
        )

let private closedStep (random: Random) : Subject =
    let sound =
        pick random [ Families.Gamma; Families.Lognormal ] :?> IExponentialFamily

    let fault = faultIn random (axesOf false sound) []
    let method, k = pick random [ "Statistics"; "Maximise" ], pick random [ 0; 1 ]

    $"{sound.Name}: number {k + 1} of {method} {fault.Text}",
    fun () ->
        let spoilt (name: string) (values: seq<float>) (result: seq<float>) =
            let all = Array.ofSeq result

            if name = method && fault.Affects(Array.ofSeq values) then
                Array.updateAt k (all[k] * fault.Factor) all
            else
                all

        Invariants.Of(
            { new Renamed(sound) with
                member _.ToString() = "faulty step"
              interface IExponentialFamily with
                  member _.Statistics(values, weight, score) =
                      spoilt "Statistics" values (sound.Statistics(values, weight, score))

                  member _.Maximise(values, weight, statistics, ofShape, ofScale) =
                      spoilt "Maximise" values (sound.Maximise(values, weight, statistics, ofShape, ofScale)) }
            :> IFamily
        )

let faulty: Subject list =
    variants 22 320 [ kernel; quantiles; layers; kernel; closedStep; quantiles; layers; adjustment ]

/// The sound families with these interfaces are among those of AmountFaults.
let sound: Subject list = []
