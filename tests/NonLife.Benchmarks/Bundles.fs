module NonLife.Benchmarks.Bundles

open System.IO
open NonLife.Models.Bundles
open NonLife.Numerics
open NonLife.Statistics

let private normals rows index : Covariate =
    { Name = $"x{index + 1}"
      Values = frozen (Seq.init rows (RandomStream.normal (RandomStream.child (RandomStream.create 1) index))) }

let private risk family (coefficients: float list list) trees : RiskModel =
    { Margin = { Family = family; Coefficients = frozen (List.map frozen coefficients) }
      Trees = frozen trees }

let private draw periods (predictors: Predictors) (risks: RiskModel list) =
    let model: Bundle =
        { Risks = frozen risks
          Correlation =
            frozen [ for i in 1 .. risks.Length -> frozen [ for j in 1 .. risks.Length -> if i = j then 1.0 else 0.2 ] ] }

    let keys =
        Seq.init predictors.Rows (fun row -> { Policy = row / periods; Period = row % periods })

    model,
    Simulation.ofDesign
        Execution.allCores
        (RandomStream.create 2)
        model
        keys
        [ for j in 1 .. risks.Length -> $"y{j}", predictors ]

let gumbel theta =
    PairCopula.create Copulas.Gumbel 180 [ theta ]

/// The cells of 100,000 pairs of negative binomial counts under a rotated Gumbel copula.
let pairs =
    lazy
        let model, panel =
            draw
                2
                (Predictors.create 200_000 [ normals 200_000 0 ])
                [ risk Margins.NegativeBinomial [ [ -0.5; 0.5 ]; [ log 1.5 ] ] [ gumbel 1.5 ] ]

        let rows = Bundle.rowLikelihoods alone (Bundle.independent model) panel

        let side first =
            frozen (Seq.init 100_000 (fun k -> rows[2 * k + first].Cells[0]))

        side 0, side 1

/// 100,000 counts on 10 covariates.
let private regression family extra =
    let covariates = List.init 10 (normals 100_000)

    let predictors =
        Predictors.create 100_000 covariates |> Predictors.withPart MarginPart.Zero [ covariates.Head ]

    (snd (draw 1 predictors [ risk family ([ -0.5 :: List.init 10 (fun k -> -0.3 + float k / 15.0); [ log 1.5 ] ] @ extra) [] ]))
        .Risks[0]

let private plain = lazy (regression Margins.NegativeBinomial [])

let private inflated =
    lazy (regression Margins.ZeroInflatedNegativeBinomial [ [ -1.0; 0.5 ] ])

let jobs =
    let choices =
        PairSelection.choices Copulas.Usual |> Seq.filter (fun choice -> choice.Rotation % 180 = 0) |> List.ofSeq

    let regress name family (data: Lazy<RiskData>) =
        job name (fun () () ->
            $"log-likelihood %.2f{(Regression.fit alone family data.Value.Predictors data.Value.Response).LogLikelihood}")

    [ job "B1" (fun () () ->
          let best =
              (PairSelection.select alone choices (fst pairs.Value) (snd pairs.Value)).Candidates[0]

          $"{best.Copula}, log-likelihood %.2f{best.Gain}")
      regress "B2" Margins.NegativeBinomial plain
      regress "B3" Margins.ZeroInflatedNegativeBinomial inflated ]

let private column name values : Covariate = { Name = name; Values = frozen values }

let private write (path: string) (columns: Covariate list) =
    let row k =
        columns |> List.map (fun column -> string column.Values[k]) |> String.concat ","

    File.WriteAllLines(
        path,
        Seq.append [ columns |> List.map _.Name |> String.concat "," ] (Seq.init columns.Head.Values.Length row)
    )

/// Writes the inputs of B1 to B3, for the peers.
let writeInputs (folder: string) =
    let sides = [ "u", fst pairs.Value; "v", snd pairs.Value ]

    write
        (Path.Combine(folder, "b1.csv"))
        [ for name, cells in sides do
              column name (cells |> Seq.map (fun cell -> 1.0 - cell.Above))
          for name, cells in sides do
              column $"{name}_below" (cells |> Seq.map _.Below) ]

    for name, data in [ "b2.csv", plain.Value; "b3.csv", inflated.Value ] do
        write (Path.Combine(folder, name)) (data.Response :: List.ofSeq (data.Predictors.Of MarginPart.Mean))

/// So many policies, with 5 years and 3 risks.
let writePanel policies (path: string) =
    let covariates = List.init 5 (normals (5 * policies))
    let mean intercept = [ intercept; 0.5; 0.3; -0.2; 0.1; 0.0 ]

    let _, panel =
        draw
            5
            (Predictors.create (5 * policies) covariates)
            [ risk
                  Margins.OneInflatedNegativeBinomial
                  [ mean -1.0; [ -0.5 ]; [ -3.0 ] ]
                  (List.map gumbel [ 1.6; 1.35; 1.25; 1.1 ])
              risk
                  Margins.NegativeBinomial
                  [ mean -1.5; [ 0.0 ] ]
                  [ for theta in [ 2.0; 1.5; 1.0 ] -> PairCopula.create Copulas.Frank 0 [ theta ] ]
              risk
                  Margins.ZeroInflatedPoisson
                  [ mean -0.5; [ 0.0 ] ]
                  [ for rho in [ 0.4; 0.2 ] -> PairCopula.create Copulas.Gaussian 0 [ rho ] ] ]

    write
        path
        [ column "policy" (panel.Keys |> Seq.map (_.Policy >> float))
          column "year" (panel.Keys |> Seq.map (fun key -> float (2020 + key.Period)))
          for data in panel.Risks do
              data.Response
          yield! covariates ]

/// Jobs that the release cannot run. "renewals" prices 100,000 policies after 5 years of 3 risks on two threads, with varying
/// claim sizes and a deductible. Each policy has its own mean cost, so that no two share any work.
let layers =
    [ job "renewals" (fun () ->
          let policies, gaussian = 100_000, PairCopula.create Copulas.Gaussian 0 [ 0.4 ]

          let covariates rows =
              Predictors.create rows [ normals rows 0 ]

          let model, history =
              draw
                  5
                  (covariates (5 * policies))
                  [ risk Margins.NegativeBinomial [ [ -1.0; 0.5 ]; [ -0.5 ] ] (List.map gumbel [ 1.6; 1.35; 1.25 ])
                    risk Margins.NegativeBinomial [ [ -1.5; 0.5 ]; [ 0.0 ] ] [ gaussian ]
                    risk Margins.ZeroInflatedPoisson [ [ -0.5; 0.5 ]; [ 0.0 ] ] [ gaussian ] ]

          let renewals =
              { Keys = frozen (Seq.init policies (fun policy -> { Policy = policy; Period = 5 }))
                Predictors = frozen (List.replicate 3 (covariates policies)) }

          let logScales = (normals policies 1).Values

          let sizes row =
              let scale = exp (0.3 * logScales[row])

              [| ClaimSize.lognormal (3000.0 * scale) 1.5
                 ClaimSize.gamma (12_000.0 * scale) 0.6
                 ClaimSize.lognormal (800.0 * scale) 0.5 |]

          fun () ->
              let quotes =
                  Forecast.next model (Some history) renewals
                  |> Quote.all { alone with Threads = 2 } { Deductible = 5000.0; Limit = infinity } policies sizes

              $"premium %.0f{quotes |> Seq.sumBy _.Rate.Premium}") ]
