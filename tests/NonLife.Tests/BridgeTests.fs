/// What is made in F# can be saved, summarised and reported, and what is loaded goes back to F#.
module NonLife.Tests.BridgeTests

open System.IO
open Expecto
open NonLife.Bridge
open NonLife.Examples
open NonLife.Laws
open NonLife.Numerics
open NonLife.Reports
open NonLife.Statistics

let private example (name: string) =
    NonLife.Data.Table.Read $"docs/examples/{name}"

let private shows (text: string) (report: Report) =
    Expect.stringContains (report.Html) text "the report"

module private Mixtures =
    open NonLife.Models.Mixtures

    let private claims = example "claims.csv"
    let private vehicles = Array.ofSeq (claims.GetTexts "vehicle")
    let private levels = Array.distinct vehicles

    let private design =
        DesignMatrix
            .Of(claims.RowCount, [ covariate "age" (claims.GetNumbers "age") ])
            .WithFactor("vehicle", levels, vehicles |> Array.map (fun name -> Array.findIndex ((=) name) levels))

    let private sample =
        Sample.ofDesign
            [ for y in claims.GetNumbers "loss" -> { Value = Interval.exact y; Window = Interval.all; Weight = 1.0 } ]
            design

    let tests =
        [ test "a mixture is saved, opened, and applied to a table" {
              let fit =
                  Fit.run alone { Cases.options Families.Lognormal 2 PriorChoice.UnitFree with Starts = 2 } sample

              let shown = ToFacade.Mixture(fit, sample)
              let opened = NonLife.Mixtures.MixtureModel.FromJson(shown.Model.ToJson())

              let ofTable =
                  Seq.map2
                      (fun (distribution: IDistribution) y -> distribution.LogDensity y)
                      (opened.Distributions claims)
                      (claims.GetNumbers "loss")

              relative 1e-10 "on the table" fit.Score.LogLikelihood (Seq.sum ofTable)
              relative 1e-10 "back in the core" fit.Score.LogLikelihood (Likelihood.logLikelihood sample (ToCore.Mixture opened))
              Expect.stringContains (string shown) "vehicle" "the summary"
              shows "lognormal" (Report.Of shown)
          }

          test "a loaded severity goes to logLikelihood and step" {
              let model = NonLife.Mixtures.MixtureModel.Load "docs/examples/severity.model.json"
              let mixture, rows = ToCore.Mixture model, ToCore.Sample(model, claims)
              relative 1e-9 "log-likelihood" model.Score.LogLikelihood (Likelihood.logLikelihood rows mixture)

              Expect.isGreaterThan
                  (Likelihood.logLikelihood rows (Likelihood.step (Prior.flat rows) rows mixture))
                  model.Score.LogLikelihood
                  "without the prior"
          }

          test "a severity that was loaded, stepped and saved keeps its formula and its columns" {
              let path, recent = Path.GetTempFileName(), claims.Where(fun row -> row % 3 = 0)
              let before = BridgeSteps.run recent path
              let opened = NonLife.Mixtures.MixtureModel.Load path
              File.Delete path
              Expect.sequenceEqual (ToCore.Design(opened.Design, recent)).Names [ "vehicle=truck"; "vehicle=van" ] "the columns"
              Expect.isGreaterThan opened.Score.LogLikelihood before "the step"

              relative
                  1e-9
                  "on the table"
                  opened.Score.LogLikelihood
                  (Likelihood.logLikelihood (ToCore.Sample(opened, recent)) (ToCore.Mixture opened))
          }

          test "a loaded joint mixture goes to the core, and comes back the same" {
              let model = NonLife.Mixtures.JointModel.Load "docs/examples/joint.model.json"
              let mixture, rows = ToCore.Mixture model, ToCore.Sample(model, example "panel.csv")
              relative 1e-9 "log-likelihood" model.Score.LogLikelihood (JointLikelihood.logLikelihood rows mixture)

              let fit =
                  JointFit.at alone (JointFit.defaults (mixture.Experts[0] |> Seq.map _.Family)) mixture rows

              let shown, kept =
                  ToFacade.Mixture(fit, rows), ToFacade.Mixture(fit, model, example "panel.csv").Model

              let means (saved: NonLife.Mixtures.JointModel) =
                  [ for row in NonLife.Mixtures.JointMixture.Predict(saved, example "policies.csv").Rows -> row.Responses[0].Mean ]

              each (relative 1e-9) "under the model's own formulas" (means model) (means kept)
              let opened = NonLife.Mixtures.JointModel.FromJson(shown.Model.ToJson())
              relative 1e-9 "saved again" model.Score.LogLikelihood (JointLikelihood.logLikelihood rows (ToCore.Mixture opened))
              shows "water" (Report.Of shown)
          } ]

module private Bundles =
    open NonLife.Models.Bundles

    let tests =
        [ test "a loaded bundle goes to the core, and comes back the same" {
              let model = NonLife.Bundles.BundleModel.Load "docs/examples/bundle.model.json"
              let bundle, panel = ToCore.Bundle model, ToCore.Panel(model, example "panel.csv")
              let logLikelihood = BundleLikelihood.logLikelihood bundle panel
              let shown = ToFacade.Bundle(Estimation.at alone bundle panel, panel)
              let opened = NonLife.Bundles.BundleModel.FromJson(shown.Model.ToJson())
              relative 1e-8 "its score" logLikelihood opened.Score.LogLikelihood
              relative 1e-12 "saved again" logLikelihood (BundleLikelihood.logLikelihood (ToCore.Bundle opened) panel)
              shows "water" (Report.Of shown)
          }

          test "a bundle that was loaded and comes back with its table prices the same renewals" {
              let model, table =
                  NonLife.Bundles.BundleModel.Load "docs/examples/bundle.model.json", example "panel.csv"

              let fit = Estimation.at alone (ToCore.Bundle model) (ToCore.Panel(model, table))

              let opened =
                  NonLife.Bundles.BundleModel.FromJson(ToFacade.Bundle(fit, model, table).Model.ToJson())

              let premiums saved =
                  NonLife.Bundles.Bundle.Price(saved, table, example "renewals.csv").Policies |> Seq.map _.Premium

              each (relative 1e-12) "premiums" (premiums model) (premiums opened)
          }

          test "a bundle with a trend and a priori rates comes back with them" {
              let withRates (name: string) =
                  let lines = File.ReadAllLines $"docs/examples/{name}"

                  let text =
                      lines |> Array.mapi (fun k line -> if k = 0 then $"{line},rate\n" else $"{line},{1 + k % 3}\n")

                  NonLife.Data.Table.Read(new MemoryStream(System.Text.Encoding.UTF8.GetBytes(String.concat "" text)))

              let table = withRates "panel.csv"

              let risk =
                  NonLife.Bundles.RiskOptions("water", PriorRate = "rate", Margins = [| Margins.NegativeBinomial |])

              let options =
                  NonLife.Bundles.BundleOptions(
                      Policy = "policy",
                      Period = "year",
                      Risks = [| risk |],
                      Trend = true,
                      MostTrees = 1
                  )

              let model = NonLife.Bundles.Bundle.Fit(table, options).Model
              let fit = Estimation.at alone (ToCore.Bundle model) (ToCore.Panel(model, table))

              let premiums saved =
                  NonLife.Bundles.Bundle.Price(saved, table, withRates "renewals.csv").Policies |> Seq.map _.Premium

              each (relative 1e-12) "premiums" (premiums model) (premiums (ToFacade.Bundle(fit, model, table).Model))
          }

          test "the core's validation gives the facade's figures for a held-out year" {
              let options =
                  NonLife.Bundles.BundleOptions(
                      Policy = "policy",
                      Period = "year",
                      Risks = [| NonLife.Bundles.RiskOptions "water" |],
                      Holdout = "2025"
                  )

              let table = example "panel.csv"
              let fit, years = NonLife.Bundles.Bundle.Fit(table, options), table.GetNumbers "year"
              let whole = ToCore.Panel(fit.Model, table)

              let part (isLater: bool) =
                  let rows =
                      [ for row in 0 .. table.RowCount - 1 do
                            if (years[row] = 2025.0) = isLater then
                                row ]

                  Panel.create
                      [ for row in rows -> whole.Keys[row] ]
                      [ { Response = covariate "water" [ for row in rows -> whole.Risks[0].Response.Values[row] ]
                          Predictors = Predictors.create rows.Length [] } ]

              let later = part true
              let claims = Array.ofSeq later.Risks[0].Response.Values

              let held =
                  { Later = later
                    Sizes = System.Func<_, _>(fun _ -> [| ClaimSize.fixedAt 1.0 |])
                    Amounts = [| claims |]
                    InMoney = false
                    RowNumbers = [| 1 .. claims.Length |] }

              let validation =
                  Validation(alone, RandomStream.create 1, Rating.groundUp, ToCore.Bundle fit.Model, part false, held)

              Expect.equal validation.Claims (Array.sum claims) "claims"

              relative
                  1e-12
                  "expected claims"
                  (Seq.head (nonNull fit.Holdout).Models).ExpectedClaims
                  validation.Checks[0].ExpectedClaims
          }

          test "a forecast's loss has the premium as its mean" {
              let model = NonLife.Bundles.BundleModel.Load "docs/examples/bundle.model.json"
              let panel = ToCore.Panel(model, example "panel.csv")

              let rows: Renewals =
                  { Keys = panel.Keys; Predictors = frozen [ for risk in panel.Risks -> risk.Predictors ] }

              let forecast, costs =
                  Forecast.next (ToCore.Bundle model) None rows 0, [ 3000.0; 12_000.0; 1500.0 ]

              relative
                  1e-6
                  "layer"
                  (Rating.premium { Deductible = 5000.0; Limit = 20_000.0 } costs forecast)
                  ((Forecast.loss forecast costs 20_000.0).Layer(5000.0, infinity))
          } ]

module private Credit =
    open NonLife.Models.Credit

    let tests =
        [ test "a portfolio is reported and saved, and its files give the same loss" {
              let portfolio =
                  Portfolio.create
                      [ { Name = "economy"; Variance = 0.5 } ]
                      [ for loss in 100.0..100.0..20_000.0 -> { Loss = loss; Intensity = 0.02; Weights = frozen [ 0.7 ] } ]

              let shown, path = ToFacade.Portfolio portfolio, Path.GetTempFileName()
              ToFacade.SavePortfolio(portfolio, path)

              let factors =
                  NonLife.Credit.FactorModel.FromJson(ToFacade.Factors(portfolio).ToJson())

              let opened =
                  NonLife.Credit.CreditRiskPlus.Loss(NonLife.Data.Table.Read path, factors)

              File.Delete path
              let exact, _, _ = CreditSteps.run ()
              relative 1e-3 "value at risk" exact.ValueAtRisk (shown.Distribution().Risk 0.999).ValueAtRisk

              Expect.equal
                  (opened.Distribution().Risk 0.999).ExpectedShortfall
                  (shown.Distribution().Risk 0.999).ExpectedShortfall
                  "from the files"

              Expect.sequenceEqual (ToCore.Portfolio opened).Losses portfolio.Losses "back in the core"
              shows "economy" (Report.Of shown)
          }

          test "a loaded invoice process gives the core the probability that it was saved with" {
              let pattern =
                  (NonLife.Credit.InvoiceModel.Load "docs/examples/invoices.model.json").Segments[0].Pattern

              relative 1e-12 "observed" (pattern.Observation().Exact) (Observation.chance (ToCore.InvoiceProcess pattern)).Exact
          }

          test "a credit calibration is saved and reported" {
              let rates (phase: float) =
                  [ for t in 1..24 -> 0.02 * exp (0.5 * sin (float t) + 0.2 * cos (phase * float t)) ]

              let series =
                  DefaultSeries.create
                      [ for name, phase in [ "north", 2.0; "south", 3.0 ] -> CreditBuilders.history name (rates phase) None ]

              let calibration = Calibration.run alone (Calibration.defaults 1) series
              let shown = ToFacade.Calibration(calibration, Calibration.defaults 1, series)
              Expect.equal (NonLife.Credit.FactorModel.FromJson(shown.Model.ToJson()).ToJson()) (shown.Model.ToJson()) "the file"
              shows "north" (Report.Of shown)
          } ]

module private Reinsurance =
    open NonLife.Models.Reinsurance

    let tests =
        [ test "a treaty's calibration is saved and reported, and its posterior comes back to be priced" {
              let model = SimulateCedents.fireModel 0.6

              let calibration =
                  Calibration.run alone (Calibration.defaults model) model (SimulateCedents.fire ())

              let shown = ToFacade.Calibration(calibration, model)

              let posterior =
                  ToCore.Posterior(NonLife.Reinsurance.TreatyCalibration.FromJson(shown.ToJson()))

              each (absolute 1e-14) "mode" calibration.Posterior.Mode posterior.Mode
              each (absolute 1e-14) "deviations" (Posterior.deviations calibration.Posterior) (Posterior.deviations posterior)
              shows "frequency" (Report.Of shown)

              let arguments work =
                  work
                      alone
                      Pricing.defaults
                      (Programme.ofLayers [ ExcessLayer.create 1e6 4e6 ])
                      model
                      (PortfolioYear.Plain 2026)
                      (Calibration.adjustments 2026 calibration)

              relative
                  1e-9
                  "the distribution's mean"
                  (arguments Pricing.price).Parts[0].ExpectedLoss
                  (arguments Pricing.distributions).[0].Mean
          } ]

module private Tariffs =
    open NonLife.Tariffs

    let private policies = example "motor.csv"

    let tests =
        [ test "a tariff is saved, opened, and applied to a table" {
              let column name = frozen (policies.GetNumbers name)

              let experience =
                  Ratemaking.experience (column "exposure") (column "claims") (column "amount")

              let makes = [| for make in policies.GetTexts "make" -> int (make.Substring 1) - 1 |]

              let plain =
                  RatingFactors(DesignMatrix.Of(policies.RowCount, [ covariate "age" (column "age") ]))

              let shrunk = plain.WithRandom("make", 80, makes)

              let frequency, severity =
                  Glm.fit alone (Ratemaking.frequency experience shrunk), Glm.fit alone (Ratemaking.severity experience plain)

              let shown =
                  ToFacade.Tariff(experience, struct (frequency, shrunk), struct (severity, plain))

              let first =
                  NonLife.Data.Table.FromObjects [ {| age = (policies.GetNumbers "age")[0]; make = makes[0] |} ]

              let price = Tariff.Price(TariffModel.FromJson(shown.Model.ToJson()), first).Rows[0]

              relative
                  1e-12
                  "rate"
                  ((Glm.predict frequency.Effects shrunk)[0] * (Glm.predict severity.Effects plain)[0])
                  price.Rate

              shows "Relativities of make" (Report.Of shown)

              let swapped =
                  refusal (fun () -> ToFacade.Tariff(experience, struct (severity, plain), struct (frequency, shrunk)))

              Expect.stringContains swapped.Message "in that order" "swapped"
          }

          test "a loaded tariff is stepped and refitted on other policies, with its own knots" {
              let model = TariffModel.Load "docs/examples/tariff.model.json"
              let samples = ToCore.Samples(model, policies)

              for sample, effects in Seq.zip samples (ToCore.Effects model) do
                  let stepped = GlmLikelihood.step sample effects

                  Expect.isGreaterThan
                      (GlmLikelihood.logLikelihood sample stepped)
                      (GlmLikelihood.logLikelihood sample effects)
                      "a step"

              let refitted = ToFacade.Tariff(Seq.map (Glm.fit alone) samples, model, policies)

              Expect.equal
                  (refitted.Model.Frequency.Formula, refitted.Policies)
                  (model.Frequency.Formula, policies.RowCount)
                  "refitted"
          } ]

[<Tests>]
let tests =
    testList "bridge" (Mixtures.tests @ Tariffs.tests @ Bundles.tests @ Credit.tests @ Reinsurance.tests)
