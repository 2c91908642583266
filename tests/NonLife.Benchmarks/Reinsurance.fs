module NonLife.Benchmarks.Reinsurance

open System.Diagnostics
open NonLife.Benchmarks.LongTailExample
open NonLife.Models.Reinsurance
open NonLife.Numerics

let private cedent index =
    Generation.experience (RandomStream.child (RandomStream.create 200) index) truth years

/// The claims of 200 runs each of the true process and the prior model, simulated and reduced.
let claims () =
    [ truth; prior ]
    |> List.sumBy (fun model ->
        Generation.tallies alone (RandomStream.create 1) 200 model (fun _ -> Array.zeroCreate<float> 7) years
        |> Seq.sumBy (Seq.sumBy Reduction.occurred))

/// For each of the job's claims, the share that is reported and the valuations.
let perClaim () =
    let reported =
        [| for model in [ truth; prior ] do
               for index in 1..200 do
                   yield! (Generation.experience (RandomStream.create index) model years).Claims |]

    float reported.Length / claims (), float (reported |> Array.sumBy _.Claim.Valuations.Length) / claims ()

let jobs = [ job "R1" (fun () () -> $"{claims ()} claims") ]

/// How often the true parameters lie within two posterior deviations, over so many simulated cedents.
let coverage cedents =
    let clock = Stopwatch.StartNew()

    let fits =
        OrderedParallel.map Execution.allCores cedents (fun index ->
            Calibration.run Execution.sequential { options with Seed = index } prior (cedent index))

    let errors =
        fits
        |> Array.map (fun fit ->
            Seq.zip3 fit.Posterior.Mode trueParameters (Posterior.deviations fit.Posterior)
            |> Seq.map (fun (own, truth, deviation) -> own - truth, deviation)
            |> Array.ofSeq)

    let covered (own: seq<float * float>) =
        100.0 * (own |> Seq.averageBy (fun (error, deviation) -> if abs error <= 2.0 * deviation then 1.0 else 0.0))

    for k, own in Array.indexed (Array.transpose errors) do
        let name = prior.Features[k / 2].Name + (if k % 2 = 0 then "" else " trend")

        printfn
            $"%-18s{name} bias %6.3f{Array.averageBy fst own}  error %.3f{sqrt (own |> Array.averageBy (fun (error, _) -> error * error))}  deviation %.3f{Array.averageBy snd own}  covered %.0f{covered own}%%"

    let count test =
        fits |> Array.filter test |> Array.length

    printfn
        $"covered %.1f{covered (Array.concat errors)}%%, {count _.Converged} converged, {count (fun fit -> not fit.Warnings.IsEmpty)} warned"

    printfn
        $"%.1f{fits |> Array.averageBy (fun fit -> float fit.Path.Length)} rounds each, %.0f{clock.Elapsed.TotalSeconds} s in all"

/// An indexed layer on the true process, over so many years.
let treatyYears count =
    let layer =
        { ExcessLayer.create 2e8 2e8 with
            Indexation = Some { Kind = IndexKind.Full; Margin = 0.0; Inflation = 0.02 } }

    let price =
        (Pricing.price
            Execution.allCores
            { Pricing.defaults with Scenarios = Some count }
            (Programme.ofLayers [ layer ])
            truth
            (PortfolioYear.Plain 2023)
            (Pricing.certain (Array.zeroCreate 7)))
            .Parts[0]

    $"expected loss %.0f{price.ExpectedLoss} (%.0f{price.StandardError})"
