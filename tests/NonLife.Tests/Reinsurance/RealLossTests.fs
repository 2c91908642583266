module NonLife.Tests.RealLossTests

open System.Text.Json.Nodes
open Expecto
open NonLife.Laws
open NonLife.Laws.BundleBuilders
open NonLife.Laws.TreatyBuilders
open NonLife.Models.Reinsurance
open NonLife.Tests.BundleCases
open NonLife.Tests.TreatyCases

/// Calibrates in closed form and prices as the reference does, and then calibrates again by simulation.
let private check
    name
    file
    (yearColumn: string)
    (fitCounts: JsonNode -> float list -> Posterior)
    (inCoverYear: float -> Posterior -> Posterior)
    =
    let (input, expected), table = case name, realTable file

    let prior, years =
        input["prior"], [ int (number input["first_year"]) .. int (number input["last_year"]) ]

    let given (key: string) = defaultArg (optional prior[key]) 0.0

    let deviation (keys: string list) =
        keys |> List.tryPick (fun key -> optional (prior["variance"][key])) |> Option.fold (fun _ -> sqrt) 0.0

    let losses =
        Seq.zip (table.GetTexts yearColumn |> Seq.map (fun text -> int text[..3])) (table.GetNumbers "loss")
        |> List.ofSeq

    let large = losses |> List.filter (fun (_, loss) -> loss > given "threshold")

    let counts =
        [ for year in years -> float (large |> List.filter (fst >> (=) year)).Length ]

    let count, mean = fitCounts prior counts, 1.0 / given "alpha"

    let tail =
        DirectFit.proxy
            Proxy.GammaScale
            raw
            (FeaturePrior.Scale(deviation [ "tail" ]))
            [ for _, loss in large ->
                  { Time = 0.0
                    Value = log (loss / given "threshold")
                    Mean = mean
                    Variance = mean * mean } ]

    each (absolute 0.0) "counts" (numbers expected["counts"]) counts
    checkPosterior 1e-6 "count" expected["count"] count
    checkPosterior 1e-6 "tail" expected["tail"] tail

    let severity = Severities.Pareto(given "threshold", given "alpha")

    let model, frequency =
        GenerativeModels.FrequencySeverity(given "frequency", severity),
        inCoverYear (number input["cover_year"] - List.averageBy float years) count

    let posterior =
        Posterior.independent
            [| frequency.Mode[0]; tail.Mode[0] |]
            [| (Posterior.deviations frequency)[0]; (Posterior.deviations tail)[0] |]

    for layer, own in List.zip (List.map layerOf (items input["layers"])) (items expected["prices"]) do
        for key, adjustments in [ "prior", unadjusted model; "at_mode", Pricing.certain posterior.Mode; "predictive", posterior ] do
            checkPrice 1e-5 key own[key] (priceWith (onCells (Some(int (number input["cells"])))) model adjustments layer)

        let past =
            [ for year in years ->
                  { Losses =
                      frozen
                          [ for own, loss in losses do
                                if own = year then
                                    loss ]
                    Exposure = 1.0
                    Index = 1.0
                    Developed = 1.0 } ]

        relative
            1e-5
            "burning cost"
            (number own["burning_cost_per_year"])
            (BurningCost.rates (Programme.ofLayers [ layer ]) past).[0].Undeveloped

    let lagged =
        GenerativeModels.FrequencySeverity(given "frequency", severity, 1.0, given "mean_lag")

    let priors =
        [ FeaturePrior.Trend(deviation [ "a"; "frequency" ], deviation [ "b" ])
          FeaturePrior.Scale(deviation [ "tail" ])
          FeaturePrior.Scale(deviation [ "lag" ]) ]

    let usual = Calibration.defaults lagged

    let experience =
        { Years =
            frozen
                [ for year in years ->
                      ExperienceYear.Of(
                          { PortfolioYear.Plain year with Threshold = given "threshold" },
                          float (List.last years + 1 - year)
                      ) ]
          Claims = frozen [ for year, loss in losses -> { Name = ""; Year = year; Age = 0.0; Claim = Claim.Settled(0.0, loss) } ]
          Detail = ListingDetail.Losses }

    let simulated =
        Calibration.run
            cores
            { usual with
                Features =
                    frozen (Seq.map2 (fun (tuning: FeatureTuning) own -> { tuning with Prior = own }) usual.Features priors) }
            lagged
            experience

    let projected = Calibration.adjustments (int (number input["cover_year"])) simulated

    for k in 0..1 do
        let exact = (Posterior.deviations posterior)[k]
        absolute (0.15 * exact) "the simulated mode" posterior.Mode[k] projected.Mode[k]
        relative 0.1 "the simulated deviation" exact (Posterior.deviations projected).[k]

[<Tests>]
let tests =
    testList
        "real losses"
        [ test "Secura" {
              let fit (prior: JsonNode) (counts: float list) =
                  let years =
                      counts
                      |> List.mapi (fun k count ->
                          { Reported = count
                            Occurring = number prior["frequency"]
                            Youngest = float (counts.Length - k - 1)
                            Oldest = float (counts.Length - k) })

                  let deviation (key: string) = sqrt (number (prior["variance"][key]))

                  DirectFit.frequencyAndLag
                      { MeanLag = number prior["mean_lag"]; Shape = 1.0; VarianceRatio = 1.0 }
                      (deviation "frequency")
                      (deviation "lag")
                      years
                      []

              check "real-secura" "reinsurance-secura.csv" "year" fit (fun _ posterior -> posterior)
          }

          test "Danish fire" {
              let fit (prior: JsonNode) (counts: float list) =
                  let mean, deviation =
                      number prior["frequency"], (fun (key: string) -> sqrt (number (prior["variance"][key])))

                  DirectFit.proxy
                      Proxy.Poisson
                      raw
                      (FeaturePrior.Trend(deviation "a", deviation "b"))
                      (counts
                       |> List.mapi (fun k count ->
                           { Time = float k - 0.5 * float (counts.Length - 1)
                             Value = count
                             Mean = mean
                             Variance = mean }))

              check "real-danish" "reinsurance-danish-fire.csv" "date" fit Posterior.project
          } ]
