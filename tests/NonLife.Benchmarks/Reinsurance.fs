module NonLife.Benchmarks.Reinsurance

open System.Diagnostics
open System.IO
open NonLife.Benchmarks.LongTailExample
open NonLife.Models.Reinsurance
open NonLife.Numerics

/// The method's constants were chosen on cedents of the seed 200, and these are others.
let private cedent index =
    Generation.experience (RandomStream.child (RandomStream.create 201) index) truth years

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

/// Five layers with their means, deviations and Wang loads. On 64 cells they are good to 1e-4, as the peer's are, and 512 is the default.
let quotes =
    let tower =
        [ { ExcessLayer.create 1e6 1e6 with AggregateDeductible = 4e6 }, List.replicate 9 0.0
          ExcessLayer.create 2e6 3e6, [ 0.0; 1.0; 1.0; 1.0 ]
          ExcessLayer.create 5e6 5e6, [ 1.0; 1.0 ]
          ExcessLayer.create 10e6 15e6, [ 1.0 ]
          ExcessLayer.create 25e6 25e6, [ 1.0 ] ]

    let quote cells () =
        let model =
            GenerativeModels.FrequencySeverity(12.0, Severities.GeneralisedPareto(1e6, 1.3, 1.8), 2.0)

        let contract =
            Contract.ofProgramme (Programme.ofLayers [ for layer, rates in tower -> ExcessLayer.withReinstatements rates layer ])
            |> Contract.withQuoteTerms (
                QuoteTerms.withLoading (NonLife.Statistics.Loading.Wang 0.2) LoadBasis.StandAlone QuoteTerms.none
            )

        let quoted =
            Quoting.quoteParts
                alone
                { Pricing.defaults with Cells = cells }
                contract
                model
                (PortfolioYear.Plain 2026)
                (Pricing.certain [ 0.0; 0.0; 0.0 ])

        $"loss %.0f{quoted.Programme.ExpectedLoss.Value}, load %.0f{quoted.Programme.StandAloneLoad.Value}"

    [ job "Q1" (fun () -> quote (Some 64)); job "Q1-default" (fun () -> quote None) ]

/// The fire example on a profile of so many bands, each with its own sum insured and curve. The profile lies beside the submission.
let writeBands count (path: string) =
    let stream = RandomStream.create 1

    let line k =
        let size = RandomStream.uniform stream k
        $"%.0f{3e5 * 40.0 ** size},%.2f{25e6 / float count * (1.5 - size)},%.3f{1.5 + 2.5 * size}"

    File.WriteAllLines(path + ".profile.csv", "sum_insured,premium,curve" :: List.init count line)
    File.Copy("docs/examples/fire-losses.csv", Path.Combine(Path.GetDirectoryName path, "fire-losses.csv"), true)
    let submission = File.ReadAllText "docs/examples/fire.submission.json"
    File.WriteAllText(path, submission.Replace("fire-profile.csv", Path.GetFileName path + ".profile.csv"))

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
