/// A prepared scorer gives what the job on a table gives. Each law fits a small book under a drawn formula, and prices its rows both ways.
module internal NonLife.Laws.ScorerLaws

open System
open System.Collections.Generic
open NonLife.Bundles
open NonLife.Data
open NonLife.Mixtures
open NonLife.Numerics
open NonLife.Tariffs

type private Row = Dictionary<string, objnull>

/// Every kind of term, so that a case has many at once. Those of one list would be collinear.
let private formula: Draw<string> =
    [ [ "age"; "spline(age, 3)"; "poly(age, 2)"; "cut(age, 30, 50)"; "log(age)"; "I((age - 40)^2 / 100)" ]
      [ "region"
        "region * size"
        "region + region:spline(size, 2)"
        "region:log1p(size)"
        "relevel(region, \"south\")" ]
      [ "factor(zone)"; "factor(zone) * fleet"; "sqrt(zone)"; "season(start)" ]
      [ "random(make)"; "I(pmin(zone, 2) * age > 70)" ] ]
    |> Draw.collectToList Draw.elements
    |> Draw.map (String.concat " + ")

/// Policies in four periods, with covariates of every type, terms, an exposure, and claims that depend on a lasting trait.
let private book (seed: int) (policies: int) : Row[] =
    let stream = RandomStream.create seed

    [| for policy in 0 .. policies - 1 do
           let sampler = Sampler(RandomStream.child stream policy)

           let pick (choices: 'T list) =
               box choices[int (sampler.Uniform() * float choices.Length)]

           let proneness = sampler.Gamma 2.0 / 2.0

           for year in 2021..2024 do
               let claims, thefts = sampler.Poisson proneness, sampler.Poisson(0.5 * proneness)
               let holdsTheft = sampler.Uniform() > 0.2
               let ofTheftCover (value: float) = if holdsTheft then box value else null

               let total (count: float) =
                   if count > 0.0 then sampler.Gamma count else 0.0

               Row(
                   dict
                       [ "policy", box policy
                         "year", box year
                         "age", box (18.0 + 60.0 * sampler.Uniform())
                         "size", box (3.0 * sampler.Uniform())
                         "region", pick [ "north"; "south"; "west" ]
                         "zone", pick [ 1; 2; 3 ]
                         "fleet", pick [ true; false ]
                         "make", pick [ "A"; "B"; "C"; "D"; "E" ]
                         "start", box (DateOnly(year, 1, 1).AddDays(int (365.0 * sampler.Uniform())))
                         "exposure", pick [ 0.5; 1.0 ]
                         "deductible", pick [ 0.0; 0.5; 1.0 ]
                         "limit", pick [ 20.0; 50.0; infinity ]
                         "claims", box claims
                         "thefts", ofTheftCover (float thefts)
                         "stolen", ofTheftCover (total (float thefts))
                         "amount", box (total (float claims))
                         "loss", box (1.0 + exp (float (policy % 2) + sampler.Normal())) ]
               ) |]

let private case: Draw<string * Row[]> =
    Draw.map2 (fun terms seed -> terms, book seed 120) formula Draw.seed

let private severityOf (terms: string) (rows: Row[]) : MixtureModel =
    let options =
        SeverityOptions(
            Loss = "loss",
            Deductible = "deductible",
            Limit = "limit",
            Formula = terms,
            Components = Nullable(ComponentRange(2, 2)),
            Starts = 1,
            Threads = 1
        )

    Severity.Fit(Table.FromObjects rows, options).Model

let private severity: Law =
    slowLaw "a severity's quote is its row of a price list" case (fun (terms, rows) ->
        let model = severityOf terms rows
        let scorer = Severity.Prepare<Row> model

        for row, price in Seq.zip rows (Severity.Price(model, Table.FromObjects rows, PricingOptions(Threads = 1)).Rows) do
            let expected, quote = nonNull price.OwnTerms, scorer.Quote row
            relative 1e-9 "claim probability" expected.ClaimProbability quote.ClaimProbability
            relative 1e-9 "expected payment" expected.ExpectedPayment quote.ExpectedPayment
            relative 1e-9 "payment per claim" expected.PaymentPerClaim quote.PaymentPerClaim)

let private tariff: Law =
    slowLaw "a tariff's quote is its row of the premiums" case (fun (terms, rows) ->
        let table = Table.FromObjects rows
        let model = Tariff.Fit(table, TariffOptions(Formula = terms, Threads = 1)).Model

        for options in
            [ TariffPriceOptions(Threads = 1)
              TariffPriceOptions(Severity = severityOf "region" rows, CountedAbove = "0.5", Threads = 1) ] do
            let scorer = Tariff.Prepare<Row>(model, options)

            each
                (relative 1e-9)
                "pure premium"
                (Tariff.Price(model, table, options).Rows |> Seq.map _.PurePremium)
                (rows |> Seq.map (fun row -> scorer.Quote(row).PurePremium)))

let private renewal: Law =
    slowLaw
        "a renewal's quote is its row of the portfolio's prices"
        (Draw.zip case (Draw.elements [ true; false ]))
        (fun ((terms, rows), hasTrend) ->
            let options =
                BundleOptions(
                    Policy = "policy",
                    Period = "year",
                    Risks =
                        [| RiskOptions("claims", Amount = "amount", Exposure = "exposure")
                           RiskOptions("thefts", Amount = "stolen") |],
                    Formula = terms,
                    Trend = hasTrend,
                    Copulas = [| NonLife.Models.Bundles.Copulas.Gaussian |],
                    Threads = 1
                )

            let model = Bundle.Fit(Table.FromObjects rows, options).Model

            // Every seventh row is left out, so that some histories have a gap.
            let renewals, history =
                rows
                |> Array.indexed
                |> Array.filter (fun (place, _) -> place % 7 > 0)
                |> Array.map snd
                |> Array.rev
                |> Array.partition (fun row -> row["year"] = box 2024)

            let pricing = RenewalOptions(ClaimDeductible = "deductible", Threads = 1)
            let scorer = Bundle.Prepare<Row, Row>(model, pricing)

            for row, price in
                Seq.zip renewals (Bundle.Price(model, Table.FromObjects history, Table.FromObjects renewals, pricing).Policies) do
                let quote =
                    scorer.Quote(history |> Array.filter (fun past -> past["policy"] = row["policy"]), row)

                Require.equal quote.HistoryPeriods price.HistoryPeriods "periods of history"
                each (relative 1e-9) "means" price.Means quote.Means
                relative 1e-9 "premium" price.Premium quote.Premium
                relative 1e-9 "a priori premium" price.PriorPremium quote.PriorPremium
                relative 1e-9 "variance" price.Variance quote.Variance)

let all: Law list = [ severity; tariff; renewal ]
