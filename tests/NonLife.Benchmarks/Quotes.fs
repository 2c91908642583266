/// S1: single quotes from prepared scorers, beside the closed form by hand and the job on a table of one row.
module NonLife.Benchmarks.Quotes

open System
open System.Collections.Generic
open System.Diagnostics
open MathNet.Numerics
open NonLife.Bundles
open NonLife.Data
open NonLife.Mixtures
open NonLife.Tariffs

type Policy =
    { Vehicle: string
      Age: int
      Region: string
      Make: string
      Exposure: float
      Deductible: float
      Limit: float }

type Period =
    { Policy: string
      Year: int
      Kind: string
      Value: float
      Water: int
      Fire: int
      Theft: int }

type Renewal = { Policy: string; Year: int; Kind: string; Value: float }

/// So many different quotes take turns, each under terms of its own.
let private count = 1024

let private policies =
    Array.init count (fun k ->
        { Vehicle = [| "car"; "truck"; "van" |][k % 3]
          Age = 20 + k % 55
          Region = [| "city"; "town" |][k % 2]
          Make = $"M%02d{1 + k % 30}"
          Exposure = 1.0
          Deductible = 250.0 + float k
          Limit = 50_000.0 + 100.0 * float k })

/// The expected payment of two lognormal experts: each one's limited mean at the limit, less that at the deductible.
let private byHand (model: MixtureModel) =
    let values (estimates: seq<NonLife.Estimate>) = [| for own in estimates -> own.Value |]
    let gate = values model.Components[0].Gate

    let first, second =
        values model.Components[0].Parameters, values model.Components[1].Parameters

    let normal z =
        0.5 * SpecialFunctions.Erfc(-z / Constants.Sqrt2)

    let limitedMean (expert: float[]) (limit: float) =
        let z = (log limit - expert[0]) / expert[1]
        exp (expert[0] + 0.5 * expert[1] * expert[1]) * normal (z - expert[1]) + limit * normal -z

    let layer expert policy =
        limitedMean expert policy.Limit - limitedMean expert policy.Deductible

    fun policy ->
        let logOdds =
            gate[0]
            + (if policy.Vehicle = "truck" then gate[1]
               elif policy.Vehicle = "van" then gate[2]
               else 0.0)

        let share = 1.0 / (1.0 + exp -logOdds)
        share * layer first policy + (1.0 - share) * layer second policy

let private severities () =
    let model = MixtureModel.Load "docs/examples/severity.model.json"

    let hand, scorer, keyed =
        byHand model, Severity.Prepare<Policy> model, Severity.Prepare<Dictionary<string, obj>> model

    let dictionaries =
        policies
        |> Array.map (fun own ->
            Dictionary(dict [ "vehicle", box own.Vehicle; "deductible", box own.Deductible; "limit", box own.Limit ]))

    [ "severity, by hand", (fun k -> hand policies[k])
      "severity, a record", (fun k -> scorer.Quote(policies[k]).ExpectedPayment)
      "severity, a dictionary", (fun k -> keyed.Quote(dictionaries[k]).ExpectedPayment)
      "severity, a table",
      (fun k -> (nonNull (Severity.Price(model, [ policies[k] ], PricingOptions(Threads = 1)).Rows[0].OwnTerms)).ExpectedPayment) ]

let private tariffs () =
    let model = TariffModel.Load "docs/examples/tariff.model.json"

    let options =
        TariffPriceOptions(Severity = MixtureModel.Load "docs/examples/severity.model.json", CountedAbove = "250", Threads = 1)

    let scorer = Tariff.Prepare<Policy>(model, options)

    [ "tariff with a severity, a record", (fun k -> scorer.Quote(policies[k]).PurePremium)
      "tariff with a severity, a table", (fun k -> Tariff.Price(model, Table.FromObjects [ policies[k] ], options).PurePremium) ]

/// The last three years of the example's policies.
let private renewals () =
    let model, panel =
        BundleModel.Load "docs/examples/bundle-sizes.model.json", Table.Read "docs/examples/panel.csv"

    let texts, numbers = panel.GetTexts, panel.GetNumbers

    let names, kinds, years, values =
        texts "policy", texts "kind", numbers "year", numbers "value"

    let water, fire, theft = numbers "water", numbers "fire", numbers "theft"

    let cases =
        [| for row in 0 .. panel.RowCount - 1 do
               if years[row] > 2022.0 then
                   { Policy = names[row]
                     Year = int years[row]
                     Kind = kinds[row]
                     Value = values[row]
                     Water = int water[row]
                     Fire = int fire[row]
                     Theft = int theft[row] } |]
        |> Array.groupBy _.Policy
        |> Array.filter (fun (_, history) -> history.Length = 3)
        |> Array.map (fun (name, history) ->
            history, { Policy = name; Year = 2026; Kind = history[2].Kind; Value = history[2].Value })

    let scorer = Bundle.Prepare<Period, Renewal> model

    [ "renewal, records",
      (fun k ->
          let history, renewal = cases[k % cases.Length]
          scorer.Quote(history, renewal).Premium)
      "renewal, tables",
      (fun k ->
          let history, renewal = cases[k % cases.Length]
          Bundle.Price(model, history, [ renewal ], RenewalOptions(Threads = 1)).Policies[0].Premium) ]

/// One turn through the quotes: microseconds and bytes for each, and their mean.
let private turn (quote: int -> float) =
    let bytes, start = GC.GetAllocatedBytesForCurrentThread(), Stopwatch.GetTimestamp()
    let mutable sum = 0.0

    for k in 0 .. count - 1 do
        sum <- sum + quote k

    let time = Stopwatch.GetElapsedTime(start).TotalMicroseconds
    time / float count, float (GC.GetAllocatedBytesForCurrentThread() - bytes) / float count, sum / float count

/// The ways take turns for 20 s, so that a slow spell of the machine falls on all. Each gives its median over the second half.
let print () =
    let ways, clock = severities () @ tariffs () @ renewals (), Stopwatch.StartNew()

    let turnsFor (seconds: float) (quote: int -> float) =
        let until = clock.Elapsed.TotalSeconds + seconds

        [ while clock.Elapsed.TotalSeconds < until do
              turn quote ]

    let rounds =
        [ while clock.Elapsed.TotalSeconds < 20.0 do
              ways |> List.map (snd >> turnsFor 0.1) ]

    printHeader [ "One quote"; "Time, µs"; "Allocated, bytes"; "Mean answer" ]

    for (name, _), turns in List.zip ways (List.transpose rounds[rounds.Length / 2 ..]) do
        let sorted = List.sort (List.concat turns)
        let time, bytes, answer = sorted[sorted.Length / 2]
        printRow [ name; $"%.2f{time}"; $"%.0f{bytes}"; $"%.6f{answer}" ]
