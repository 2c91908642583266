/// How often the range from a calibration's bootstrap holds the true value at risk.
module NonLife.Studies.CreditRanges

open NonLife.Models.Credit
open NonLife.Numerics

/// Five ratings like Standard & Poor's: each one's intensity, obligors and weights.
let private usual =
    [ 0.002, 800.0, [ 0.6; 0.2 ]
      0.005, 600.0, [ 0.7; 0.1 ]
      0.012, 400.0, [ 0.5; 0.4 ]
      0.05, 400.0, [ 0.2; 0.6 ]
      0.2, 50.0, [ 0.1; 0.5 ] ]

/// The years of history, the variance of both factors, and the ratings. The last two histories are thin.
let private settings =
    [ 6, 0.8, usual
      20, 0.2, usual
      20, 0.8, usual
      20, 2.0, usual
      60, 0.8, usual
      20, 0.8, [ for intensity, obligors, weights in usual -> intensity, 0.1 * obligors, weights ]
      20, 0.8, [ 0.01, 100.0, [ 1.0; 0.0 ] ] ]

/// Of a book of 500 names in each rating, with these probabilities of default.
let private valueAtRisk (model: Portfolio) (probabilities: seq<float>) =
    let book =
        Portfolio.ofColumns model.Factors model.Losses (frozen (Seq.map ((*) 500.0) probabilities)) model.Weights

    ((LossDistribution.automatic alone Rounding.Nearest [ 0.995 ] book).Loss.Risk 0.995).ValueAtRisk

let private trial stream (years, variance, ratings) =
    let truth =
        Portfolio.create
            [ for name in [ "first"; "second" ] -> { Name = name; Variance = variance } ]
            [ for intensity, _, weights in ratings -> { Loss = 1.0; Intensity = intensity; Weights = frozen weights } ]

    let template =
        DefaultSeries.create
            [ for k, (_, obligors, _) in List.indexed ratings ->
                  { Name = string k
                    Frequencies = frozen (Seq.replicate years 0.01)
                    Obligors = Some(frozen (Seq.replicate years obligors)) } ]

    let sampler, options = Sampler stream, Calibration.defaults 1

    let series =
        Seq.initInfinite ignore
        |> Seq.pick (fun () -> Precision.draw sampler { PeriodsPerHorizon = 1; Autocorrelation = 0.0 } truth.Book template)

    let calibration, known =
        Calibration.run alone options series, Moments.defaultProbabilities truth

    let refits =
        CalibrationBootstrap.refits alone { options with Seed = int (1e9 * sampler.Uniform()) } 100 series calibration

    [ for name, estimated, pdOf in
          [ "history", Estimation.probabilities 1 series, (fun (refit: Portfolio) -> refit.Intensities)
            "given", known, (fun _ -> known) ] do
          let estimate, actual =
              valueAtRisk calibration.Model estimated, valueAtRisk truth known

          let struct (lower, upper) =
              CalibrationBootstrap.range 0.9 estimate [ for refit in refits -> valueAtRisk refit (pdOf refit) ]

          $"{name} held", indicator (lower <= actual && actual <= upper)
          $"{name} above", indicator (actual > upper)
          $"{name} width", upper / estimate ]

let study =
    { Name = "calibration-range"
      Replicates = 200
      Run =
        fun stream ->
            [ for k, setting in List.indexed settings do
                  for name, value in trial (RandomStream.child stream k) setting -> $"{k} {name}", value ]
      Table =
        fun values ->
            table
                [ "Years"
                  "Ratings"
                  "Defaults a year"
                  "Factors' variance"
                  "Held, pd from the history"
                  "Truth above"
                  "Upper end over estimate"
                  "Held, pd given"
                  "Truth above"
                  "Upper end over estimate" ]
                [ for k, (years, variance, ratings) in List.indexed settings ->
                      [ string years
                        string ratings.Length
                        $"%.0f{List.sumBy (fun (intensity, obligors, _) -> intensity * obligors) ratings}"
                        string variance
                        for pd, figure in List.allPairs [ "history"; "given" ] [ "held"; "above"; "width" ] do
                            mean 2 (values $"{k} {pd} {figure}") ] ] }
