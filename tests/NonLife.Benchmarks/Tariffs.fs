module NonLife.Benchmarks.Tariffs

open System.IO
open NonLife.Numerics
open NonLife.Statistics

let jobs =
    [ job "T1" (fun () ->
          let sample = TariffBook.sample 1_000_000

          fun () ->
              let fit = Glm.fit alone sample
              $"deviance %.3f{fit.Deviance}, intercept %.6f{fit.Effects.Coefficients[0]} (%.6f{fit.StandardErrors[0]})") ]

let formula =
    String.concat "+" [ for k in 0 .. TariffBook.levels.Length - 1 -> $"factor(f{k})" ]

/// T1's policies, with gamma amounts. With districts, each lies in one of 100,000, which changes its amounts.
let private write (hasDistricts: bool) (count: int) (path: string) =
    let line (row: int) =
        let codes, exposure, claims = TariffBook.policy row
        let district = int (1e5 * TariffBook.uniform row 22)

        let mean =
            2000.0 * exp (0.1 * float codes[2] + (if hasDistricts then 0.6 * sin (float district) else 0.0))

        let amount =
            if claims > 0.0 then
                mean * Sampler(RandomStream.child (RandomStream.create 1) row).Gamma claims
            else
                0.0

        $"""{String.concat "," (Array.map string codes)},%.4f{exposure},{claims},%.0f{amount}{if hasDistricts then $",d{district}" else ""}"""

    let header =
        String.concat "," [ for k in 0 .. TariffBook.levels.Length - 1 -> $"f{k}" ]
        + (if hasDistricts then ",exposure,claims,amount,district" else ",exposure,claims,amount")

    File.WriteAllLines(path, Seq.append [ header ] (Seq.init count line))

let writePolicies count path = write false count path
let writeDistricts count path = write true count path
