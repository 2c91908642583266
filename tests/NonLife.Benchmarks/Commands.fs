/// Times the installed tool as a user waits for it: from the start of the process to its end.
module NonLife.Benchmarks.Commands

open System.CommandLine.Parsing
open System.IO
open System.Text.Json.Nodes
open System.Text.RegularExpressions

let folder = "artifacts/benchmarks"

/// In the arguments, FILE stands for the input of a size, OTHERS for those beside it, and SIZE for the size.
/// The answer is a path within the JSON. What follows a comma in the name only tells cases of one command apart.
[<NoComparison; NoEquality>]
type private Case =
    { Name: string
      Size: int
      Unit: string
      Write: (int -> string -> unit) option
      Arguments: string
      Answer: string }

let private cases =
    let case name size unit write arguments answer =
        { Name = name
          Size = size
          Unit = unit
          Write = write
          Arguments = arguments
          Answer = answer }

    let tiled example key = Some(Inputs.tiled example key)

    let covariates count =
        String.concat "+" [ for p in 1..count -> $"x{p}" ]

    [ case
          "ibnr"
          10_000_000
          "claims"
          (Some Inputs.delays)
          "FILE --occurred occurred --reported reported --valuation 2025-12-31 --formula x1+x2 --components 2 --starts 1"
          "ibnr"
      case
          "ibnr, with weekday effects"
          10_000_000
          "claims"
          (Some Inputs.weekdayDelays)
          "FILE --occurred occurred --reported reported --valuation 2025-12-31 --formula x1+x2 --components 2 --starts 1"
          "ibnr"
      case
          "reserve triangle"
          2000
          "triangles"
          (Some Reserves.writeTriangles)
          "FILE --origin origin --development age --amount paid --by segment"
          "reserve"

      for name, formula in
          [ "reserve claims", ""
            "reserve claims, with covariates", " --formula region+log(insured) --components 2 --starts 1" ] do
          case
              name
              1_000_000
              "claims"
              (Some Reserves.writeHistories)
              ("FILE --occurred occurred --reported reported --closed closed --amount paid --claim-id claim --as-of as_of --incurred incurred --valuation 2025-12-31"
               + formula)
              "reserve"

      case
          "severity fit"
          1_000_000
          "losses"
          (Some Mixtures.writeLosses)
          $"FILE --loss loss --deductible deductible --limit limit --formula {covariates 10} --components 4 --starts 1"
          "logLikelihood"
      case
          "severity price"
          100_000
          "profiles"
          (tiled "profiles.csv" None)
          "docs/examples/severity.model.json FILE --deductibles 500,1000"
          "rows.0.expectedPayment"
      case
          "tariff fit"
          10_000_000
          "policies"
          (Some Tariffs.writePolicies)
          $"FILE --exposure exposure --claims claims --amount amount --formula {Tariffs.formula}"
          "baseRate"
      case
          "tariff fit, with a random factor"
          2_000_000
          "policies"
          (Some Tariffs.writeDistricts)
          $"FILE --exposure exposure --claims claims --amount amount --formula {Tariffs.formula}+random(district)"
          "severity.randomDeviation"
      case
          "tariff price"
          1_000_000
          "policies"
          (tiled "quotes.csv" None)
          "docs/examples/tariff.model.json FILE --severity docs/examples/severity.model.json"
          "purePremium"
      case
          "mixture fit"
          500_000
          "rows"
          (tiled "panel.csv" None)
          "FILE --responses water,theft --experts poisson --formula kind --expert-formula log(value) --components 2 --starts 2"
          "logLikelihood"
      case
          "mixture predict"
          100_000
          "rows"
          (tiled "policies.csv" None)
          "docs/examples/joint.model.json FILE --given water --levels 0.99"
          "rows.0.responses.0.mean"
      case
          "mixture simulate"
          100_000
          "rows"
          (tiled "policies.csv" None)
          "docs/examples/joint.model.json FILE --draws 10"
          "responses.0.draws.0.0"
      case
          "bundle fit"
          100_000
          "policies"
          (Some Bundles.writePanel)
          $"FILE --policy policy --period year --risks y1,y2,y3 --formula {covariates 5}"
          "logLikelihood"
      case
          "bundle price"
          100_000
          "policies"
          (Some Inputs.renewals)
          "docs/examples/bundle.model.json FILE.history FILE"
          "policies.0.premium"
      case "credit loss" 1_000_000 "obligors" (Some Credit.writeBook) "FILE --factors FILE.factors" "levels.1.valueAtRisk"
      case
          "credit loss, with random losses given default"
          1_000_000
          "obligors"
          (Some Credit.writeRandomBook)
          "FILE --factors FILE.factors"
          "levels.1.valueAtRisk"
      case
          "credit migration"
          1_000_000
          "ratings"
          (tiled "ratings.csv" (Some 0))
          "FILE --default D --withdrawn NR --method duration"
          "matrix.0.0"
      case "credit calibrate" 200_000 "rows" (Some Inputs.defaults) "FILE --periods-per-horizon 4" "covariance.0.1"
      case
          "credit frequency"
          1_000_000
          "lifetimes"
          (tiled "lifetimes.csv" None)
          "FILE --by grade --at 5"
          "groups.0.estimates.0.probability"
      case "credit latent" 1_000_000 "invoices" (Some Ledgers.write) "FILE --until 2025-12-31" "observationProbability"
      case
          "credit latent, counted"
          10_000_000
          "invoices"
          (Some Ledgers.writeSettled)
          "FILE --until 2025-12-31 --amount amount --paid-date paid_date"
          "exposure.atDefault"
      case
          "credit series"
          200_000
          "rows"
          (tiled "trade-claims.csv" (Some 1))
          "docs/examples/invoices.model.json FILE"
          "periods.0.latentDefaults"
      case "surety capital" 1_000_000 "bonds" (tiled "bonds.csv" (Some 0)) "FILE --valuation 2025-12-31" "requirement.total"
      case "surety tenders" 1000 "scenarios" None "docs/examples/tenders.json --scenarios SIZE" "regimes.0.capital.value"
      case
          "treaty rate"
          100_000
          "years"
          None
          "docs/examples/liability.submission.json --scenarios SIZE"
          "parts.1.predictive.expectedLoss"
      case "treaty rate, on a profile" 20_000 "bands" (Some Reinsurance.writeBands) "FILE" "parts.1.predictive.expectedLoss"
      case "treaty price" 2_000_000 "years" None "docs/examples/tower.json --scenarios SIZE" "programme.riskLoad"
      case "treaty tail" 1_000_000 "losses" (tiled "large-losses.csv" None) "FILE" "threshold"
      case
          "treaty exposure"
          10_000
          "bands"
          (tiled "fire-profile.csv" None)
          "FILE --loss-ratio 0.6 --retention 1000000 --limit 4000000"
          "expectedLoss"
      case
          "treaty reduce"
          1_000_000
          "valuations"
          (tiled "liability-claims.csv" (Some 0))
          "FILE --submission 2025-07-01 --years 2013..2024"
          "period.incurred"
      case "treaty market" 1000 "cedents" (Some Inputs.cedents) "FILE --with OTHERS" "features.frequency.deviation" ]

/// Packs the tool of a source tree and installs it under a name, as the README does.
let install (name: string) (tree: string) =
    let place, packages = $"{folder}/{name}", $"{folder}/{name}-packages"

    for old in List.filter Directory.Exists [ place; packages ] do
        Directory.Delete(old, true)

    Child.run "dotnet" [ "pack"; $"{tree}/src/NonLife.Cli"; "-o"; packages ] |> ignore

    Child.run "dotnet" [ "tool"; "install"; "NonLife.Cli"; "--tool-path"; place; "--add-source"; packages ]
    |> ignore

    $"{place}/nonlife"

let words (line: string) =
    List.ofSeq (CommandLineParser.SplitCommandLine line)

let private answer (path: string) (json: string) =
    let step (node: JsonNode) (key: string) =
        match node with
        | :? JsonArray as items -> items[int key]
        | _ -> node[key]

    let node = Array.fold step (JsonNode.Parse json) (path.Split '.')
    $"""{Array.last (path.Split '.' |> Array.filter (Seq.exists System.Char.IsLetter))} %.7g{node.GetValue<float>()}"""

/// Writes a case's input, unless it is there already.
let private argumentsOf (case: Case) (size: int) (threads: int) =
    let path = $"""{folder}/{Regex.Replace(case.Name, "[, ]+", "-")}-{size}.csv"""

    if not (File.Exists path) then
        case.Write |> Option.iter (fun write -> write size path)

    let arguments =
        Regex
            .Replace(case.Arguments, "OTHERS", fun _ -> String.concat "," [ for k in 1 .. size - 1 -> $"FILE.{k}" ])
            .Replace("FILE", path)
            .Replace("SIZE", string size)

    words $"{(case.Name.Split ',')[0]} {arguments} --json --threads {threads}"

/// The first case of each wanted command, with its arguments at its size on two threads, and the way to read its answer.
let atScale (isWanted: string -> bool) =
    [ for case in cases |> List.filter (fun own -> isWanted own.Name && not (own.Name.Contains ',')) ->
          case.Name, argumentsOf case case.Size 2, answer case.Answer ]

/// Each command at its size on two threads and on one, and at a tenth of it. Of three rounds each takes its fastest,
/// since other work on the machine only ever adds time.
let printScale (tool: string) (isWanted: string -> bool) =
    printHeader
        [ "Command"
          "Size"
          "Time, s"
          "Peak, MB"
          "Time and memory over a tenth's"
          "Two threads over one"
          "Cores busy"
          "Answer" ]

    for case in cases |> List.filter (fun own -> isWanted own.Name) do
        let run size threads =
            Child.run tool (argumentsOf case size threads)

        let tenths, ones, twos =
            List.unzip3 (List.init 3 (fun _ -> run (case.Size / 10) 2, run case.Size 1, run case.Size 2))

        let fastest (runs: Child.Outcome list) =
            { (runs |> List.minBy _.Seconds) with
                Megabytes = runs |> List.map _.Megabytes |> List.max }

        let tenth, one, two = fastest tenths, fastest ones, fastest twos

        if ones @ twos |> List.exists (fun own -> own.Output <> one.Output) then
            failwith $"The output of {case.Name} depends on the threads."

        printRow
            [ $"`{case.Name}`"
              $"{case.Size:N0} {case.Unit}"
              $"%.1f{two.Seconds}"
              $"%.0f{two.Megabytes}"
              $"%.1f{two.Seconds / tenth.Seconds}, %.1f{two.Megabytes / tenth.Megabytes}"
              $"%.2f{one.Seconds / two.Seconds}"
              $"%.2f{two.BusyCores}"
              answer case.Answer two.Output ]

/// The help, each of its examples with a report, and a bootstrap, each with its arguments.
let waits (tool: string) =
    [ "`--help`", [ "--help" ]

      for example in Regex.Matches((Child.run tool [ "--help" ]).Output, @"(?m)^  nonlife ((?:\w+ )+)(docs/.*)$") do
          let name, arguments =
              example.Groups[1].Value.Trim(), Regex.Replace(example.Groups[2].Value, @" --(html|csv|save) \S+", "")

          $"`{name}`", words $"{name} {arguments} --html {folder}/report.html"

      "`ibnr` on M1's claims: the default search, and 200 refits",
      words
          "ibnr tests/reference/mixtures/case-b/claims.csv --occurred accident_date --reported report_date --valuation 2023-12-31 --formula x1+x2 --bootstrap 200" ]

/// The median of three runs.
let printWaits (tool: string) =
    printHeader [ "Command"; "Time, s" ]

    let tsaClose =
        [ for path in Option.toList (Mixtures.realFile "delays-tsa.csv") ->
              "`ibnr` on the TSA book's last close",
              [ "ibnr"; path ]
              @ words
                  "--occurred occurred --reported reported --valuation 2015-09-30 --drop-later --within 28,84 --formula type+site --components 3 --starts 3" ]

    for name, arguments in waits tool @ tsaClose do
        printRow [ name; $"%.2f{List.init 3 (fun _ -> (Child.run tool arguments).Seconds) |> List.sort |> List.item 1}" ]
