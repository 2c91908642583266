module internal NonLife.Laws.TariffLaws

open System
open System.IO
open NonLife.Data
open NonLife.Numerics
open NonLife.Statistics
open NonLife.Tariffs

/// A policy, as a row of a table.
type Policy =
    { Exposure: float
      Age: float
      Value: float
      Region: string
      Fuel: string
      Make: string
      Claims: float
      Amount: float }

/// What a book is simulated from.
type Book = { Seed: int; Frequency: float; Unit: float; Spread: float }

let private books: Draw<Book> =
    Draw.zip Draw.seed (Draw.zip3 (between 0.6 3.0) (logBetween 1e-3 1e6) (between 0.1 0.5))
    |> Draw.map (fun (seed, (frequency, unit, spread)) -> { Seed = seed; Frequency = frequency; Unit = unit; Spread = spread })

let private powers: Draw<float> =
    Draw.oneof [ Draw.constant 1.0; Draw.constant 2.0; between 1.1 1.9 ]

/// Enough claims that every level has some.
let private simulate (book: Book) : Policy[] =
    let stream = RandomStream.create book.Seed

    Array.init 600 (fun row ->
        let sampler = Sampler(RandomStream.child stream row)

        let exposure, age, value =
            0.3 + sampler.Uniform(), floor (18.0 + 60.0 * sampler.Uniform()), exp (0.4 * sampler.Normal())

        let region, fuel, make = row % 3, row / 3 % 2, row / 6 % 8

        let level =
            book.Spread * (RandomStream.normal stream make + float region - float fuel)

        let claims =
            sampler.Poisson(exposure * book.Frequency * exp (level + 10.0 / age - 0.3))

        { Exposure = exposure
          Age = age
          Value = value
          Region = $"r{region}"
          Fuel = $"f{fuel}"
          Make = $"m{make}"
          Claims = claims
          Amount =
            if claims > 0.0 then
                book.Unit * sqrt value * exp (0.5 * level) * sampler.Gamma(2.0 * claims)
            else
                0.0 })

let private tableOf (policies: Policy[]) : Table =
    let line (own: Policy) =
        FormattableString.Invariant
            $"{own.Exposure},{own.Age},{own.Value},{own.Region},{own.Fuel},{own.Make},{own.Claims},{own.Amount}\n"

    let text =
        "Exposure,Age,Value,Region,Fuel,Make,Claims,Amount\n" + String.Concat(Array.map line policies)

    use stream = new MemoryStream(Text.Encoding.UTF8.GetBytes text)
    Table.Read(stream, ReadOptions(Threads = 1))

let private fitted (formula: string) (policies: Policy[]) : TariffFit =
    Tariff.Fit(tableOf policies, TariffOptions(Formula = formula, Threads = 1))

let private prices (model: TariffModel) (policies: Policy[]) : seq<PolicyPremium> =
    Tariff.Price(model, tableOf policies, TariffPriceOptions(Threads = 1)).Rows

let private premiums (formula: string) (policies: Policy[]) : seq<float> =
    prices (fitted formula policies).Model policies |> Seq.map _.PurePremium

let private codesOf (level: Policy -> string) (policies: Policy[]) : int[] =
    policies |> Array.map (fun policy -> int ((level policy).Substring 1))

let private withFactor (name: string) (codes: int[]) (design: DesignMatrix) : DesignMatrix =
    design.WithFactor(name, Array.init (Array.max codes + 1) string, codes)

let private covariates (policies: Policy[]) : DesignMatrix =
    DesignMatrix.Of(policies.Length, [ covariate "age" (Seq.map _.Age policies); covariate "value" (Seq.map _.Value policies) ])
    |> withFactor "region" (codesOf _.Region policies)
    |> withFactor "fuel" (codesOf _.Fuel policies)

let private sampleOf (power: float) (factors: RatingFactors) (policies: Policy[]) : GlmSample =
    let column (pick: Policy -> float) = frozen (Seq.map pick policies)

    let experience =
        Ratemaking.experience (column _.Exposure) (column _.Claims) (column _.Amount)

    match power with
    | 1.0 -> Ratemaking.frequency experience factors
    | 2.0 -> Ratemaking.severity experience factors
    | _ -> Ratemaking.tweedie power experience factors

/// A policy's relativity from one table, as a rating engine would look it up.
let private lookUp (policy: Policy) (factor: string, rows: RatingLevel[]) : float =
    let ofLevel (level: string) =
        (rows |> Array.find (fun row -> row.Level = level)).Relativity

    match factor with
    | "Region:Fuel" -> ofLevel $"{policy.Region}:{policy.Fuel}"
    | "Make" -> ofLevel policy.Make
    | "Age" -> (rows |> Array.find (fun row -> policy.Age <= row.UpTo.GetValueOrDefault infinity)).Relativity
    | _ ->
        let low, high =
            rows |> Array.pairwise |> Array.find (fun (_, high) -> policy.Value <= high.Value.Value)

        let share = (policy.Value - low.Value.Value) / (high.Value.Value - low.Value.Value)
        low.Relativity + share * (high.Relativity - low.Relativity)

let private ofRegressions: Law list =
    [ lawAt
          0.3
          "the fit is where the readable step stands still, and no nearby point is likelier"
          (Draw.zip books powers)
          (fun (book, power) ->
              let policies = simulate book
              let sample = sampleOf power (RatingFactors(covariates policies)) policies
              let effects = (Glm.fit alone sample).Effects
              each (absolute 1e-7) "coefficients" effects.Coefficients (GlmLikelihood.step sample effects).Coefficients

              for k in 0 .. effects.Coefficients.Length - 1 do
                  for change in [ -1e-3; 1e-3 ] do
                      let moved =
                          { effects with
                              Coefficients = effects.Coefficients.SetItem(k, effects.Coefficients[k] + change) }

                      Require.isLessThan
                          (GlmLikelihood.logLikelihood sample moved)
                          (GlmLikelihood.logLikelihood sample effects)
                          "nearby")

      lawAt 0.3 "the deviance is the sum of the rows' unit deviances" (Draw.zip books powers) (fun (book, power) ->
          let policies = simulate book

          let sample =
              sampleOf power (RatingFactors(covariates policies).WithRandom("make", 8, codesOf _.Make policies)) policies

          let fit = Glm.fit alone sample

          Glm.predict fit.Effects sample.Factors
          |> Seq.mapi (fun row mean ->
              sample.Weights[row] * GlmLikelihood.unitDeviance power (sample.Totals[row] / sample.Weights[row]) mean)
          |> Seq.sum
          |> fun deviance -> relative 1e-9 "deviance" deviance fit.Deviance)

      lawAt 0.3 "as its ridge falls to 0, a random factor becomes the plain one" (Draw.zip books powers) (fun (book, power) ->
          let policies = simulate book
          let makes = codesOf _.Make policies

          let plain =
              sampleOf power (RatingFactors(withFactor "make" makes (covariates policies))) policies

          let shrunk =
              sampleOf power (RatingFactors(covariates policies).WithRandom("make", 8, makes)) policies

          let rows = GlmRows(alone, shrunk)

          let point =
              (GlmSearch.solve alone rows [| 1e-5 * GlmSearch.informationPerClaim rows |] (GlmSearch.start rows)).Point

          let effects =
              { Coefficients = frozen (rows.Coded.Uncentre point.Dense)
                LevelEffects = frozenRows [ point.Eliminated ] }

          each
              (relative 1e-4)
              "means"
              (Glm.predict (Glm.fit alone plain).Effects plain.Factors)
              (Glm.predict effects shrunk.Factors))

      lawAt 0.3 "of two random factors, it makes no difference which is eliminated" (Draw.zip books powers) (fun (book, power) ->
          let policies = simulate book

          // Levels without a row change nothing, but the factor with the most levels is the one that is eliminated.
          let fitWith (regions: int) =
              RatingFactors(DesignMatrix.Of(policies.Length, [ covariate "age" (Seq.map _.Age policies) ]))
                  .WithRandom("make", 8, codesOf _.Make policies)
                  .WithRandom("region", regions, codesOf _.Region policies)
              |> fun factors -> Glm.fit alone (sampleOf power factors policies)

          let one, other = fitWith 3, fitWith 9

          let figures (fit: GlmFit) =
              Seq.concat
                  [ fit.Effects.Coefficients
                    fit.StandardErrors
                    fit.RandomDeviations
                    fit.Effects.LevelEffects[0]
                    fit.LevelErrors[0] ]

          each (absolute 1e-6) "figures" (figures one) (figures other)) ]

let private ofTariffs: Law list =
    [ lawAt 0.2 "each level of a plain factor expects the claims that it had" books (fun book ->
          for row in (fitted "Region * Fuel + cut(Age, 30, 55) + log(Value)" (simulate book)).Relativities do
              if not row.Value.HasValue then
                  relative 1e-7 row.Level row.Claims row.ExpectedClaims.Value)

      lawAt 0.2 "the base level changes no price" books (fun book ->
          let policies = simulate book

          each
              (relative 1e-7)
              "premiums"
              (premiums "Region * Value + cut(Age, 40)" policies)
              (premiums "relevel(Region, r2) * Value + relevel(cut(Age, 40), '(40,inf)')" policies))

      lawAt 0.2 "splitting a policy's exposure changes no frequency" (Draw.zip books (between 0.01 0.99)) (fun (book, share) ->
          let policies = simulate book

          let split =
              policies
              |> Array.collect (fun own ->
                  [| { own with Exposure = share * own.Exposure }
                     { own with Exposure = (1.0 - share) * own.Exposure; Claims = 0.0; Amount = 0.0 } |])

          let frequencies (rows: Policy[]) =
              prices (fitted "Region + poly(Age, 2)" rows).Model policies |> Seq.map _.Frequency.Value

          each (relative 1e-7) "frequencies" (frequencies policies) (frequencies split))

      lawAt 0.2 "a spline of one degree is the column, and a polynomial its powers" books (fun book ->
          let policies = simulate book

          each
              (relative 1e-6)
              "premiums"
              (premiums "Value + Age + I(Age^2) + I(Age^3)" policies)
              (premiums "spline(Value, 1) + poly(Age, 3)" policies))

      lawAt
          0.2
          "the unit of money scales the premiums, under either method"
          (Draw.zip books (logBetween 1e-4 1e4))
          (fun (book, scale) ->
              for method in [ TariffMethod.FrequencySeverity; TariffMethod.Tweedie ] do
                  let premiumsAt (unit: float) =
                      let policies = simulate { book with Unit = unit }

                      let options =
                          TariffOptions(Formula = "Region + Age + random(Make)", Method = method, Threads = 1)

                      prices (Tariff.Fit(tableOf policies, options)).Model policies
                      |> Seq.map (fun row -> row.PurePremium / unit)

                  each (relative 1e-5) "premiums" (premiumsAt book.Unit) (premiumsAt (scale * book.Unit)))

      lawAt 0.2 "the rating tables and the saved model give the premium" books (fun book ->
          let policies = simulate book

          let fit =
              fitted "Region * Fuel + cut(Age, 30, 55) + spline(Value, 3) + random(Make)" policies

          let tables = fit.Relativities |> Array.ofSeq |> Array.groupBy _.Factor
          let own = prices fit.Model policies |> Seq.map _.PurePremium
          each (relative 0.0) "saved" own (prices (TariffModel.FromJson(fit.Model.ToJson())) policies |> Seq.map _.PurePremium)

          policies
          |> Seq.map (fun policy ->
              tables |> Array.fold (fun premium table -> premium * lookUp policy table) (policy.Exposure * fit.BaseRate))
          |> each (relative 1.001e-3) "tables" own) ]

let all: Law list = ofRegressions @ ofTariffs
