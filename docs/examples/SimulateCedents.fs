/// Simulates fire-losses.csv, large-losses.csv and liability-claims.csv: cedents that differ from the prior models of their submissions.
module NonLife.Examples.SimulateCedents

open System
open System.Collections.Immutable
open NonLife.Models.Reinsurance
open NonLife.Numerics
open NonLife.Statistics

let private submission: DateOnly = DateOnly(2025, 7, 1)

let private experienceOf (model: IGenerativeModel) (years: PortfolioYear list) : Experience =
    Generation.experience
        (RandomStream.create 1)
        model
        (ImmutableArray.CreateRange [ for year in years -> ExperienceYear.Of(year, 2025.5 - float year.Year) ])

/// The date so many years after the claim's occurrence.
let private dateOf (claim: ObservedClaim) (time: float) : string =
    let date = submission.AddDays(-int((claim.Age - time) * 365.25))
    (max date (DateOnly(claim.Year, 1, 1))).ToString "O"

/// The profile of fire-profile.csv at this loss ratio.
let fireModel (lossRatio: float) : IGenerativeModel =
    let bands =
        [| for amount, premium, c in [ 3e5, 8e6, 1.5; 8e5, 6e6, 2.0; 2e6, 5e6, 3.0; 5e6, 3.5e6, 3.0; 12e6, 2.5e6, 4.0 ] ->
               { SumInsured = amount; Premium = premium; Curve = ExposureCurve.SwissRe c } |]

    GenerativeModels.RiskProfile((fun _ -> bands), lossRatio, 0.2)

/// A cedent whose true loss ratio is 90%.
let fire () : Experience =
    experienceOf
        (fireModel 0.9)
        [ for year in 2017..2020 -> { PortfolioYear.Plain year with Exposure = 0.8; Index = 0.85; Threshold = 4e5 }
          for year in 2021..2024 -> { PortfolioYear.Plain year with Exposure = 0.95; Threshold = 5e5 } ]

let fireFile () : string =
    let line (own: ObservedClaim) =
        $"F{own.Name},{dateOf own 0.0},{dateOf own own.Claim.ReportLag},{int own.Claim.Valuations[0].Paid}\n"

    "claim_id,occurrence_date,report_date,loss\n" + String.Concat(Seq.map line (fire ()).Claims)

/// Twelve years of motor losses above 500,000, whose tail thins from 1.5 million on.
let largeLossFile () : string =
    let model =
        GenerativeModels.FrequencySeverity(30.0, Severities.PiecewisePareto([| 5e5; 1.5e6 |], [| 1.2; 2.6 |]))

    let years =
        [ for year in 2013..2024 -> { PortfolioYear.Plain year with Threshold = 5e5 } ]

    "year,loss\n"
    + String.Concat [ for own in (experienceOf model years).Claims -> $"{own.Year},{int64 own.Claim.Valuations[0].Paid}\n" ]

/// The true process of Bernegger's Appendix C.3, with a hundredth of its sizes.
let liabilityFile () : string =
    let parameters (year: int) : LongTailParameters =
        let between (first: float) (last: float) =
            LongTailParameters.Between(first, last, float (year - 2013) / 11.0, (last < 0.0))

        { Frequency = between 10.0 30.0
          Size = between 1e6 1.5e6
          ReportLag = between 4.5 3.5
          IncurredLag = between 2.5 -1.5
          PaidLag = between 15.0 10.0
          Estimates = between 5.0 8.0
          Payments = between 10.0 5.0 }

    let model =
        GenerativeModels.LongTail(Func<_, _> parameters, Severities.Of(Families.Lognormal.Create [| 0.0; 0.5 |]))

    let lines (own: ObservedClaim) =
        let lead = $"L{own.Name},{dateOf own 0.0},{dateOf own own.Claim.ReportLag}"

        let line (at: Valuation) =
            $"""{lead},{if at.ClosureLag < infinity then dateOf own at.ClosureLag else ""},{dateOf own at.Time},{int64 at.Paid},{int64 at.Incurred}"""
            + "\n"

        Seq.map
            line
            (Seq.append [ { Time = own.Claim.ReportLag; Paid = 0.0; Incurred = 0.0; ClosureLag = infinity } ] own.Claim.Valuations)
        |> Seq.skip (if own.Claim.Valuations.IsEmpty then 0 else 1)

    "claim_id,occurrence_date,report_date,close_date,as_of_date,paid,incurred\n"
    + String.Concat(Seq.collect lines (experienceOf model (List.map PortfolioYear.Plain [ 2013..2024 ])).Claims)
