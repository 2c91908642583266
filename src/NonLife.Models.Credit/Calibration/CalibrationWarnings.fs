/// Says in words what is doubtful about a calibration.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Credit.CalibrationWarnings

open NonLife
open NonLife.Numerics

/// The names of the first few clusters that pass the test, if any does.
let private named (series: DefaultSeries) (test: int -> bool) : string option =
    match
        [ for h, cluster in Array.indexed series.Histories do
              if test h then
                  $"'{cluster.Name}'" ]
    with
    | [] -> None
    | names when names.Length > 6 -> Some(String.concat ", " names[..5] + $" and {names.Length - 6} more")
    | names -> Some(String.concat ", " names)

let private about (kind: WarningKind) (message: string -> string) (names: string option) : ModelWarning list =
    [ for found in Option.toList names -> { Kind = kind; Message = message found } ]

/// A two-sided test at 5% over all the clusters, of each one's correlation from one period to the next.
let autocorrelation (options: EstimationOptions) (series: DefaultSeries) : ModelWarning list =
    let correlations, periods, m =
        Estimation.autocorrelations series, float series.Periods, options.PeriodsPerHorizon

    let critical =
        -StandardNormal.quantile(0.025 / float correlations.Length) / sqrt periods

    let correlated =
        named series (fun h -> abs (correlations[h] + 1.0 / periods) > critical)

    let strongest = Input.rough (Seq.maxBy abs correlations)

    let bias =
        2.0
        * List.sumBy (fun x -> (1.0 - float x / float m) * (periods - float x) / (periods * (periods - 1.0))) [ 1 .. m - 1 ]

    if not options.Autocorrelated || m = 1 then
        let consequence =
            if m > 1 then
                "but the estimator takes periods as independent, so the variances over a horizon are wrong: too low, for a positive one. Use the autocorrelated estimator."
            else
                "so the standard errors are too low, and the next horizon depends on the last."

        correlated
        |> about WarningKind.Autocorrelation (fun names ->
            $"The series of {names} are autocorrelated (up to {strongest}), {consequence}")
    else
        [ if bias > 0.1 then
              { Kind = WarningKind.Imprecise
                Message =
                  $"On {series.Periods} periods the autocorrelated estimator is biased down: by {Input.percent bias} if they are independent." } ]

let noise (options: EstimationOptions) (series: DefaultSeries) (dependence: Dependence) : ModelWarning list =
    [ if options.RemoveCountingNoise && not series.HasCounts then
          { Kind = WarningKind.DoubtfulInput
            Message =
              "The series has rates without counts of obligors, so counting noise stays in. For a small cluster the variance is too high." }

      yield!
          named series (fun h -> dependence.CountingNoise[h] > max 0.0 (dependence.Covariance[h][h]))
          |> about WarningKind.Imprecise (fun names ->
              $"Counting noise is most of the variance of {names}, so the data say little about their loadings. Merge small clusters.") ]

let fit
    (series: DefaultSeries)
    (dependence: Dependence)
    (repaired: float[][])
    (factorisation: Factorisation)
    : ModelWarning list =
    let estimate = Immutable.viewRows dependence.Covariance
    let change = SymmetricMatrix.relativeError estimate repaired

    let remedy =
        if factorisation.Variances.Length < estimate.Length then " More factors may help." else ""

    [ if change > 1e-9 then
          { Kind = WarningKind.Repaired
            Message =
              $"The estimate is no valid covariance matrix. The nearest valid one, {Input.percent change} away, was factorised." }

      if factorisation.Variances.IsEmpty then
          { Kind = WarningKind.BoundaryEstimate
            Message = "The series vary no more than chance would have it, so there is no factor and defaults are independent." }

      if factorisation.RelativeError > 0.1 then
          let cause =
              if repaired |> Array.exists (Array.exists (fun entry -> entry < 0.0)) then
                  " CreditRisk+ has no negative covariances."
              else
                  ""

          { Kind = WarningKind.PoorFit
            Message = $"The factors miss the matrix by {Input.percent factorisation.RelativeError}.{cause}{remedy}" }

      yield!
          named series (fun h -> repaired[h][h] > 1e-12 && factorisation.Fitted[h][h] < 0.5 * repaired[h][h])
          |> about WarningKind.PoorFit (fun names ->
              $"The factors give {names} under half of the estimated variance, so their risk is understated.{remedy}") ]
