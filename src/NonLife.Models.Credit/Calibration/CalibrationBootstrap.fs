/// Carries a calibration's own error into a figure of the loss, by a parametric bootstrap.
[<RequireQualifiedAccess>]
module NonLife.Models.Credit.CalibrationBootstrap

open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// The series that are drawn for one refit, until one has a default and a survivor in every cluster, as the real one has.
[<Literal>]
let private MostDraws = 2000

/// Calibrates again to so many series that are simulated from the calibration, with the real one's periods and obligors.
/// Each refit has one obligor of unit loss for each cluster, with the cluster's probability of default as its intensity.
let refits
    (execution: Execution)
    (options: CalibrationOptions)
    (count: int)
    (series: DefaultSeries)
    (calibration: Calibration)
    : ImmutableArray<Portfolio> =
    if count < 40 || count > 10_000 then
        Input.failSetting "Bootstrap" $"A bootstrap takes from 40 to 10,000 refits, and not {count}."

    let estimation, stream =
        options.Estimation, RandomStream.child (RandomStream.create options.Seed) 2

    let scale =
        { PeriodsPerHorizon = estimation.PeriodsPerHorizon
          Autocorrelation = Precision.impliedAutocorrelation estimation series }

    let refit (inner: Execution) (index: int) : Portfolio =
        let sampler = Sampler(RandomStream.child stream index)

        match
            Seq.init MostDraws ignore
            |> Seq.tryPick (fun () -> Precision.draw sampler scale calibration.Model.Book series)
        with
        | None ->
            Input.failSetting
                "Bootstrap"
                "Hardly any simulated series has defaults in every cluster. Merge the smallest clusters."
        | Some drawn ->
            let estimate = (Estimation.estimate estimation drawn).Covariance
            let canKeep = Seq.indexed estimate |> Seq.forall (fun (h, row) -> row[h] > 0.0)

            Factorisation.repair inner (if canKeep then options.Repair else Repair.Clip) estimate
            |> Factorisation.fit inner (sampler.Split()) options.Factors
            |> Calibration.modelOf (Estimation.probabilities estimation.PeriodsPerHorizon drawn)

    Immutable.freeze (OrderedParallel.tasks execution "Bootstrap" count refit)

/// A short history has mostly not met its bad years, and in a thin one they do not show. Its refits cannot know of them.
let internal warnings (options: CalibrationOptions) (series: DefaultSeries) : ModelWarning list =
    let horizons = float series.Periods / float options.Estimation.PeriodsPerHorizon

    let defaults =
        series.Histories
        |> Array.sumBy (fun cluster ->
            cluster.Obligors
            |> Option.fold (fun _ counts -> Simd.inner (Immutable.view counts) (Immutable.view cluster.Frequencies)) infinity)

    [ if horizons < 15.0 then
          { Kind = WarningKind.Imprecise
            Message =
              "The history has under 15 horizons, so a range from its bootstrap tends to be too low: with 6, the truth lay above a 90% range once in five times." }
      elif defaults < 10.0 * horizons then
          { Kind = WarningKind.Imprecise
            Message =
              "The history has under 10 defaults in a horizon, so a range from its bootstrap is rough: too low where it finds no factor, and too wide where a repair makes one." } ]

/// The range of a figure at this level of confidence, from its estimate and its value under each refit. It reaches the same
/// factor to either side: that within which this share of the refits lie. Estimates from short histories tend to be too low, and
/// their refits lower still, so the refits' own percentiles would point the wrong way. It ends no lower than the least of them all, since a
/// figure cannot fall far under that of independent defaults.
let range (confidence: float) (estimate: float) (refitted: seq<float>) : struct (float * float) =
    Input.checkLevel confidence
    let values = Array.ofSeq refitted

    if
        values.Length = 0
        || not (Array.forall (fun value -> value >= 0.0 && value < infinity) (Array.append [| estimate |] values))
    then
        Input.fail "A range needs refits, and figures that are finite and from 0 up."

    // A value at risk can be 0, which has no ratios.
    let shift =
        if min estimate (Array.min values) > 0.0 then 0.0 else max estimate (Array.average values)

    if estimate + shift = 0.0 then
        struct (0.0, 0.0)
    else
        let distances =
            values |> Array.map (fun value -> abs (log ((value + shift) / (estimate + shift)))) |> Array.sort

        let factor = exp (Empirical.interpolatedQuantile distances confidence)
        struct (max (min estimate (Array.min values)) ((estimate + shift) / factor - shift), (estimate + shift) * factor - shift)
