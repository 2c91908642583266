/// Bernegger, Tables 3 and 5.
module NonLife.Studies.Reinsurance

open NonLife.Models.Reinsurance
open NonLife.Numerics

let private pooled = { OfMeans = 0.0; OfVariances = 1.0 }

let private total (rows: Observation list) : Observation =
    { Time = 0.0
      Value = rows |> List.sumBy _.Value
      Mean = rows |> List.sumBy _.Mean
      Variance = rows |> List.sumBy _.Variance }

let private scale proxy rows =
    (DirectFit.proxy proxy pooled (FeaturePrior.Scale 1.0) rows).Mode[0]

/// From the table's own counts and means, so it has no Monte Carlo error.
let toyModel =
    let rows: Observation list =
        List.zip
            [ 3; 4; 6; 7; 10; 10; 7; 8; 12; 8; 18; 13 ]
            [ 10.5; 10.5; 11.7; 11.9; 12.8; 14.2; 14.8; 15.2; 16.2; 16.9; 18.8; 19.9 ]
        |> List.mapi (fun k (count, expected) ->
            { Time = float k - 5.5; Value = count; Mean = expected; Variance = 1.08 * expected })

    let figures () =
        let c, trend =
            scale Proxy.Lognormal [ total rows ],
            (DirectFit.proxy Proxy.Lognormal pooled (FeaturePrior.Trend(1.0, sqrt (1.0 / 11.0))) rows).Mode

        let frequency a b year =
            10.0 * 2.0 ** ((year + 12.0) / 11.0) * exp (a + b * (year + 6.5))

        [ "c", c, "-0.49"
          "a", trend[0], "-0.54"
          "b", trend[1], "0.057"
          "Level: first year", frequency c 0.0 -12.0, "6.2"
          "Level: projected", frequency c 0.0 1.0, "14.0"
          "Trend: first year", frequency trend[0] trend[1] -12.0, "4.3"
          "Trend: projected", frequency trend[0] trend[1] 1.0, "20.3" ]

    { Name = "toy-model"
      Replicates = 1
      Run = fun _ -> [ for name, value, _ in figures () -> name, value ]
      Table =
        fun values ->
            table
                ("" :: [ for name, _, _ in figures () -> name ])
                [ "Ours" :: [ for name, _, _ in figures () -> $"%.3f{Array.head (values name)}" ]
                  "Published" :: [ for _, _, theirs in figures () -> theirs ] ] }

/// Each case's variance ratio, its own proxy, and the published means of five runs.
let private cases =
    [ 1.5, Proxy.NegativeBinomial, "0.406, 0.412, 0.411, 0.387, 0.416, 0.459, 0.416"
      1.0, Proxy.Poisson, "0.403, 0.403, 0.403, 0.369, 0.408, 0.452, 0.408"
      0.6, Proxy.Binomial, "0.456, 0.443, 0.443, 0.421, 0.447, 0.474, 0.447" ]

let private columns =
    [ "Own, annual"
      "Own, period"
      "Poisson"
      "Gamma, annual"
      "Gamma, period"
      "Lognormal, annual"
      "Lognormal, period" ]

/// Table 4: each year's frequency is gamma around its reference, and the model's moments come from 50 runs.
let private compare stream (ratio: float) (proxy: Proxy) =
    let sampler = Sampler stream

    let count mean =
        if ratio > 1.0 then
            sampler.Poisson((ratio - 1.0) * sampler.Gamma(mean / (ratio - 1.0)))
        elif ratio < 1.0 then
            (let trials = ceil (mean / (1.0 - ratio)) in sampler.Binomial(trials, mean / trials))
        else
            sampler.Poisson mean

    let frequency first last year =
        sampler.Gamma(5.0 * first * (last / first) ** (float year / 9.0)) / 5.0

    let years =
        [ for year in 0..9 ->
              let modelled = frequency 5.0 10.0 year
              count (frequency 10.0 12.5 year), Array.init 50 (fun _ -> count modelled) ]

    let simulatedRatio =
        years |> List.averageBy (fun (_, runs) -> pown (deviation runs) 2 / Array.average runs)

    let rows: Observation list =
        [ for observed, runs in years ->
              { Time = 0.0
                Value = observed
                Mean = Array.average runs
                Variance = simulatedRatio * Array.average runs } ]

    // A proxy that cannot take a year's count gives no figure.
    let attempt proxy rows =
        try
            scale proxy rows
        with :? NonLife.InputException ->
            nan

    [ attempt proxy rows
      attempt proxy [ total rows ]
      attempt Proxy.Poisson rows
      for other in [ Proxy.GammaShape; Proxy.Lognormal ] do
          attempt other rows
          attempt other [ total rows ] ]

let proxies =
    { Name = "proxies"
      Replicates = 2000
      Run =
        fun stream ->
            [ for k, (ratio, proxy, _) in List.indexed cases do
                  for name, value in List.zip columns (compare (RandomStream.child stream k) ratio proxy) do
                      $"{k} {name}", value ]
      Table =
        fun values ->
            table
                ("Variance ratio" :: columns @ [ "Deviation of one run" ])
                [ for k, (ratio, _, theirs) in List.indexed cases do
                      string ratio :: [ for name in columns -> mean 3 (values $"{k} {name}") ]
                      @ [ spread 3 (values $"{k} Poisson") ]

                      "published" :: List.ofArray (theirs.Split ", ") @ [ "" ] ] }
