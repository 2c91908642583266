/// What a factor's levels cost: the same rows, grouped into 30 levels and into 300.
module NonLife.Benchmarks.Levels

open System
open System.IO
open NonLife.Numerics

let private policies = 20_000

/// Three years of two counts and an amount. Each policy lies in one of 300 districts, which make up 30 regions.
let private write (path: string) =
    let rows (policy: int) =
        let sampler, district =
            Sampler(RandomStream.child (RandomStream.create 1) policy), policy % 300

        let effect = 0.4 * sin (float (district / 10)) + 0.1 * cos (float district)
        let frailty = exp (0.5 * sampler.Normal())

        [ for year in 2021..2023 do
              let x = Math.Round(sampler.Normal(), 3)

              let count (level: float) =
                  sampler.Poisson(frailty * exp (level + effect + 0.3 * x))

              let loss =
                  exp ((if sampler.Uniform() < 0.4 + 0.5 * effect then 9.0 else 7.0) + 0.7 * sampler.Normal())

              $"{policy},{year},r{district / 10},d{district},{x},{count -0.7},{count -1.0},%.2f{loss}" ]

    File.WriteAllLines(path, "policy,year,region,district,x,y1,y2,loss" :: List.collect rows [ 0 .. policies - 1 ])

let print (tool: string) =
    let path = $"{Commands.folder}/levels.csv"
    write path
    printHeader [ "Command"; "30 levels, s"; "300 levels, s"; "Ratio" ]

    for name, arguments in
        [ "bundle fit", "--policy policy --period year --risks y1,y2 --formula"
          "severity fit", "--loss loss --components 2 --starts 2 --formula"
          "mixture fit", "--responses y1,y2 --experts poisson --components 2 --starts 2 --expert-formula x --formula" ] do
        let seconds (factor: string) =
            List.min (
                List.init 3 (fun _ -> (Child.run tool (Commands.words $"{name} {path} {arguments} x+{factor} --json")).Seconds)
            )

        let few, many = seconds "region", seconds "district"
        printRow [ $"`{name}`"; $"%.1f{few}"; $"%.1f{many}"; $"%.1f{many / few}" ]
