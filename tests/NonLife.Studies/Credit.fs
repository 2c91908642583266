/// Giacomelli, section 4.4 and Tables 6.2 and 6.3.
module NonLife.Studies.Credit

open System
open NonLife.Models.Credit
open NonLife.Numerics

/// The periods in a year, the estimator, the obligors of a cluster if they are few, and the factors' autocorrelation.
let private settings =
    [ 2, Estimator.Exponential, None, 0.0
      4, Estimator.Exponential, None, 0.0
      12, Estimator.Exponential, None, 0.0
      12, Estimator.Linear, None, 0.0
      12, Estimator.Exponential, Some 1000.0, 0.0
      12, Estimator.Exponential, None, 0.5
      12, Estimator.Linear, None, 0.5 ]

let private gain stream volatility (m, estimator, obligors, rho) =
    let sigma = 0.025 * pown 2.0 volatility

    let model =
        Portfolio.create
            [ { Name = "first"; Variance = sigma * sigma }; { Name = "second"; Variance = 4.0 * sigma * sigma } ]
            [ for weights in [ [ 0.4; 0.3 ]; [ 0.25; 0.25 ] ] -> { Loss = 1.0; Intensity = -log 0.99; Weights = frozen weights } ]

    let template =
        DefaultSeries.create
            [ for name in [ "a"; "b" ] ->
                  { Name = name
                    Frequencies = frozen (Seq.replicate (10 * m) 0.01)
                    Obligors = obligors |> Option.map (Seq.replicate (10 * m) >> frozen) } ]

    (Precision.simulated
        alone
        stream
        { Estimation.defaults m with Estimator = estimator; Autocorrelated = rho > 0.0 }
        rho
        5000
        model
        template)
        .Gains.Value.[0].[1]

/// The thesis's 100,000 series, in batches whose spread gives the error.
let precision =
    { Name = "precision-gain"
      Replicates = 20
      Run =
        fun stream ->
            [ for volatility, (k, own) in List.allPairs [ 0..6 ] (List.indexed settings) ->
                  $"{volatility} {k}", gain (RandomStream.child stream (10 * volatility + k)) volatility own ]
      Table =
        fun values ->
            table
                [ "σ1"
                  "m = 2"
                  "m = 4"
                  "m = 12"
                  "m = 12, linear"
                  "m = 12, 1,000 obligors"
                  "m = 12, ρ = 0.5"
                  "The same, linear" ]
                [ "Theorem 4.3"
                  :: [ for m, _, _, rho in settings -> if rho > 0.0 then "" else $"%.3f{(Precision.gain m (10 * m)).Value}" ]
                  for volatility in 0..6 do
                      string (0.025 * pown 2.0 volatility)
                      :: [ for k in 0 .. settings.Length - 1 -> mean 3 (values $"{volatility} {k}") ] ] }

let private invoicing fixedGap randomGap scale (shares: float list) =
    { FixedGap = fixedGap
      RandomGap = randomGap
      Scale = scale
      Terms = frozen [ for k, share in List.indexed shares -> { Years = float (k + 1) / 12.0; Share = share } ] }

let private cases =
    [ "a", invoicing 1.0 0.001 0.5 [ 0.0; 0.0; 0.0; 1.0 ]
      "b", invoicing 5.0 0.001 0.5 [ 0.0; 1.0; 0.0; 0.0 ]
      "c", invoicing 0.0 1.714 0.8 [ 0.0; 0.0; 0.5; 0.5 ]
      "d", invoicing 0.0 1.0 0.05 [ 0.25; 0.0; 0.0; 0.75 ] ]

/// The thesis's time is continuous, and a ledger's is in days. No chance depends on the unit, so a month is stretched to 900 days.
let private daysPerYear = 10_800.0

/// Ten years of each buyer. Half the gaps are longer by the shift times their term (6.54).
let private ledger stream (own: InvoiceProcess) buyers shift =
    let date (years: float) =
        DateOnly.FromDayNumber(int (daysPerYear * years))

    [ for buyer in 1..buyers do
          let draws = RandomStream.child stream buyer
          let covers = InvoiceProcess.simulate (RandomStream.child draws 0) own 10.0

          let delays =
              Seq.indexed covers
              |> Seq.scan
                  (fun delay (k, cover) ->
                      delay + shift * (cover.Due - cover.Issued) * indicator (RandomStream.uniform draws k < 0.5))
                  (0.1 * RandomStream.uniform draws -1)

          for cover, delay in Seq.zip covers delays do
              if cover.Issued + delay <= 10.0 then
                  let issued = date (cover.Issued + delay)

                  { Buyer = buyer
                    Issued = issued
                    Due = issued.AddDays(int (round (daysPerYear * (cover.Due - cover.Issued))))
                    Until = date 10.0 } ]
    |> frozen
    |> Ledger.create

let private methods = [ LedgerMethod.Mlml; LedgerMethod.Mlmm; LedgerMethod.Mmmm ]
let private label (method: LedgerMethod) = (string method).ToUpperInvariant()

let smallLedgers =
    let published =
        [ "1.00, 0.001, 0.24, 0.999"
          "1.00, 0.001, 0.24, 0.999"
          "1.00, 0.001, 0.24, 0.999"
          "4.35, 0.65, 0.10, 0.200"
          "5.00, 0.001, 0.10, 0.200"
          "5.00, 0.001, 0.10, 0.200"
          "0.00, 1.58, 0.73, 0.413"
          "0.00, 1.58, 0.74, 0.412"
          "0.00, 1.58, 0.74, 0.412"
          "0.018, 0.978, 0.090, 0.779"
          "0.018, 0.978, 0.095, 0.772"
          "0.020, 0.975, 0.095, 0.770" ]

    { Name = "small-ledgers"
      Replicates = 500
      Run =
        fun stream ->
            [ for k, (case, truth) in List.indexed cases do
                  let sample = ledger (RandomStream.child stream k) truth 50 0.0

                  for method in methods do
                      let fit = LedgerFit.fit alone method sample
                      let own = fit.Process

                      for n, value in
                          List.indexed [ own.FixedGap; own.RandomGap; own.Scale * 365.0 / daysPerYear; fit.Chance.Lower ] do
                          $"{case} {method} {n}", value ]
      Table =
        fun values ->
            table
                [ "Case, true P_inf"; "Method"; "ξ1"; "ξ2"; "θ"; "P_inf"; "Published" ]
                [ for ((case, truth), method), theirs in List.zip (List.allPairs cases methods) published ->
                      [ $"{case}, %.3f{(Observation.chance truth).Lower}"
                        label method
                        for n in 0..3 do
                            mean 3 (values $"{case} {method} {n}")
                        theirs ] ] }

let bimodalGaps =
    let shifts =
        [ 0.0, "0.42, 0.41, 0.41, 0.41"
          0.1, "0.42, 0.41, 0.41, 0.41"
          0.2, "0.42, 0.41, 0.41, 0.41"
          0.5, "0.42, 0.40, 0.40, 0.40"
          1.0, "0.40, 0.38, 0.38, 0.38"
          2.0, "0.32, 0.33, 0.34, 0.34"
          5.0, "0.21, 0.23, 0.24, 0.24" ]

    { Name = "bimodal-gaps"
      Replicates = 200
      Run =
        fun stream ->
            [ for k, (shift, _) in List.indexed shifts do
                  let sample = ledger (RandomStream.child stream k) (snd cases[2]) 100 shift
                  $"{k} NP", sample.Covered.Lower

                  for method in methods do
                      $"{k} {label method}", (LedgerFit.fit alone method sample).Chance.Lower ]
      Table =
        fun values ->
            let columns = "NP" :: List.map label methods

            table
                ("δξ1" :: columns @ [ "Published" ])
                [ for k, (shift, theirs) in List.indexed shifts ->
                      string shift :: [ for name in columns -> mean 3 (values $"{k} {name}") ] @ [ theirs ] ] }
