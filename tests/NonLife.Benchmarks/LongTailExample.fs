/// The long-tail example of Bernegger's Appendix C.3: twelve years, seen in the middle of the next.
module NonLife.Benchmarks.LongTailExample

open System
open System.Collections.Immutable
open NonLife.Models.Reinsurance
open NonLife.Statistics

let years =
    ImmutableArray.CreateRange [ for year in 2012..2023 -> ExperienceYear.Of(PortfolioYear.Plain year, 2024.5 - float year) ]

let severity = Severities.Of(Families.Lognormal.Create [| 0.0; 0.5 |])

/// Each parameter in the first year and in the last, in the order of the features. The incurred lag runs linearly.
let private trueEnds =
    [ 10.0, 30.0; 1e8, 1.5e8; 4.5, 3.5; 2.5, -1.5; 15.0, 10.0; 5.0, 8.0; 10.0, 5.0 ]

let private priorEnds =
    [ 20.0, 40.0; 2e8, 2.5e8; 3.0, 3.0; 0.01, 0.01; 18.0, 18.0; 10.0, 10.0; 12.0, 12.0 ]

let private modelOf (ends: (float * float) list) =
    let parameters year =
        let share = float (year - 2012) / 11.0

        let at k =
            LongTailParameters.Between(fst ends[k], snd ends[k], share, (k = 3))

        { Frequency = at 0
          Size = at 1
          ReportLag = at 2
          IncurredLag = at 3
          PaidLag = at 4
          Estimates = at 5
          Payments = at 6 }

    GenerativeModels.LongTail(Func<_, _> parameters, severity)

let truth = modelOf trueEnds
let prior = modelOf priorEnds

/// The a and b of each feature that turn the prior model into the true one.
let trueParameters =
    [| for k, (own, other) in List.indexed (List.zip trueEnds priorEnds) do
           let gap side =
               if k = 3 then side own - side other else log (side own / side other)

           yield! [ 0.5 * (gap fst + gap snd); (gap snd - gap fst) / 11.0 ] |]

/// The paper's priors: a trend in every feature, with variances of 1 and 0.1.
let options =
    let usual = Calibration.defaults prior

    { usual with
        Features =
            ImmutableArray.CreateRange
                [ for tuning in usual.Features -> { tuning with Prior = FeaturePrior.Trend(1.0, sqrt 0.1) } ] }
