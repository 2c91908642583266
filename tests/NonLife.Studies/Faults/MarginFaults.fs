/// Margins with a fault in a density, a cell or a link, and faulty families in the role of a margin.
module NonLife.Studies.Faults.MarginFaults

open System
open NonLife.Laws
open NonLife.Statistics

let private bases = [ yield! Margins.BuiltIn; yield! Textbook.margins ]

let private axesOfParts (margin: IMarginFamily) =
    [ for part in margin.Parts ->
          let lower, upper =
              match part with
              | MarginPart.Mean -> if margin.Support = Support.Counts then log 1e-4, log 1e3 else log 1e-6, log 1e12
              | MarginPart.Dispersion -> -4.0, 4.5
              | _ -> -8.0, 8.0

          { Name = string part; Link = id; Lower = lower; Upper = upper } ]

let private subject (sound: IMarginFamily) (method: string) (fault: Fault) (change: float[] -> IMarginDistribution) : Subject =
    let create linear =
        if fault.Affects linear then change linear else sound.Create linear

    $"{sound.Name}: {method} {fault.Text}", fun () -> Invariants.Of(Textbook.margin "faulty" sound.Support sound.Parts create)

let private inMethod (random: Random) =
    let sound = pick random bases

    let isInflated = sound.Parts |> Seq.exists (fun part -> part >= MarginPart.Zero)

    let fault =
        faultIn random (axesOfParts sound) (spansWith (not isInflated && sound.Name <> "geometric") random)

    let method =
        pick
            random
            [ "LogDensity"
              "Cell.Below"
              "Cell.Above"
              (if sound.Support = Support.Counts then "Cell.Mass" else "LogDensity") ]

    subject sound method fault (fun linear ->
        let own = sound.Create linear

        let factor =
            if sound.Support = Support.Counts then
                factorOfCount fault own.Cell
            else
                fun y -> if fault.Span.Holds((own.Cell y).Below, (own.Cell y).Above) then fault.Factor else 1.0

        let on (name: string) (y: float) = if name = method then factor y else 1.0

        { new IMarginDistribution with
            member _.LogDensity y =
                own.LogDensity y + log (on "LogDensity" y)

            member _.Cell y =
                let cell = own.Cell y

                { Below = cell.Below * on "Cell.Below" y
                  Mass = cell.Mass * on "Cell.Mass" y
                  Above = cell.Above * on "Cell.Above" y } })

let private inLink (random: Random) =
    let sound = pick random bases

    let fault, k =
        faultIn random (axesOfParts sound) [], pick random [ 0 .. sound.Parts.Count - 1 ]

    subject sound $"the link of {sound.Parts[k]}" fault (fun linear ->
        sound.Create(Array.updateAt k (linear[k] + log fault.Factor) linear))

let private ofFamily (makers: (Random -> string * IFamily) list) (random: Random) : Subject =
    let name, family = pick random makers random
    $"Margins.Of {name}", fun () -> Invariants.Of(Margins.Of family)

let faulty: Subject list =
    variants 14 300 [ inMethod; inLink; inMethod; ofFamily (AmountFaults.makers @ CountFaults.makers) ]

let sound: Subject list =
    [ for margin in
          [ yield! bases
            yield!
                List.map
                    Margins.Of
                    [ Families.Weibull; Families.Binomial; Families.ZeroInflated Textbook.logLogistic; Textbook.poisson ] ] ->
          margin.Name, fun () -> Invariants.Of margin ]
