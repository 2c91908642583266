/// Predicts unreported claims on a reporting calendar, in F#.
module NonLife.Examples.NowcastSteps

open System
open NonLife.Models.Mixtures
open NonLife.Numerics
open NonLife.Statistics

/// Each claim is its day of occurrence and its day of report.
let run (valuation: DateOnly) (dates: (DateOnly * DateOnly) list) : float * float * float =
    let claims = ReportedClaims.create dates (DesignMatrix.Of(dates.Length, []))

    let nowcast =
        Nowcast.run Execution.allCores (NowcastOptions.create valuation) claims

    let total = Nowcast.within Execution.allCores nowcast infinity

    let logLikelihood =
        ReportingClock.logLikelihood nowcast.Calendar nowcast.Clock claims nowcast.Fit.Mixture

    total.Expected, total.Distribution.Quantile 0.995, logLikelihood - nowcast.Fit.Score.LogLikelihood
