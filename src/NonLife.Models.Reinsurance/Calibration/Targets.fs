/// What a calibration compares with the claims, and how many runs that takes.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Reinsurance.Targets

open System
open NonLife

/// A simulation has at most this many claims.
[<Literal>]
let private MostClaims = 2e7

let isFree (prior: FeaturePrior) : bool =
    prior.Deviation > 0.0 || prior.TrendDeviation > 0.0

let variablesOf (options: CalibrationOptions) (model: IGenerativeModel) (experience: Experience) : Variable[] =
    let lags =
        Generation.observed experience
        |> Array.collect (Array.map (fun (claim, _) -> claim.Claim.ReportLag))
        |> Array.sort

    let cuts =
        if lags.Length < 10 then
            []
        else
            List.distinct [ for level in [ 0.25; 0.5; 0.75; 0.9 ] -> lags[int (level * float lags.Length)] ]

    let isAnchored = options.Scheme = Scheme.Anchored

    let ofFeature (feature: Feature, tuning: FeatureTuning) =
        let refuse (problem: string) =
            Input.failSetting "Features" $"The feature '{feature.Name}' {problem}."

        Smoothing.Blend(tuning.Smoothing.OfVariances, [||], [||]) |> ignore

        [ for target in
              tuning.Targets
              |> Seq.filter (fun target -> isFree tuning.Prior && Monitoring.isKnown experience.Detail target.Statistic)
              |> Seq.truncate (if isAnchored then Int32.MaxValue else 1) do
              if target.Level = Level.Period && tuning.Prior.TrendDeviation > 0.0 then
                  refuse "has a trend, which the period's one value cannot show. Take the level annual"

              if
                  target.Level = Level.Claim
                  && (target.Statistic = Statistic.Reported || target.Statistic = Statistic.ClaimFreeYears)
              then
                  refuse "counts claims or years, which one claim cannot show. Take the level annual"

              if
                  target.Statistic = Statistic.ReportPattern
                  && not (isAnchored && target.Level = Level.Claim && target.Proxy = Proxy.Normal)
              then
                  refuse "takes the report pattern, which needs the anchored scheme, the level claim and the proxy normal"

              if
                  target.Proxy = Proxy.Exact
                  && not (isAnchored && target.Level = Level.Claim && target.Statistic = Statistic.Size)
              then
                  refuse "takes the proxy exact, which needs the anchored scheme, the level claim and the statistic size"

              for cut in (if target.Statistic = Statistic.ReportPattern then cuts else [ 0.0 ]) ->
                  { Feature = feature.Name
                    Target = target
                    Smoothing = tuning.Smoothing
                    Cut = cut
                    IsLogged = isAnchored && target.Proxy = Proxy.Lognormal } ]

    // Two features may name one statistic, whose evidence must count once.
    Seq.zip model.Features options.Features
    |> Seq.collect ofFeature
    |> Seq.distinctBy (fun own -> own.Target.Statistic, own.Target.Level, own.Cut, (if isAnchored then "" else own.Feature))
    |> Array.ofSeq

/// The claims that the prior model draws for an average past year.
let claimsOfYear (model: IGenerativeModel) (experience: Experience) : float =
    let plain = Array.zeroCreate<float> model.Features.Count

    experience.Years
    |> Seq.averageBy (fun year -> (Statistics.Compound.valid (model.Year(year.Portfolio, plain)).Count).Mean)

let runsOf (options: CalibrationOptions) (model: IGenerativeModel) (experience: Experience) : int =
    let expected = claimsOfYear model experience

    let runs =
        options.Runs |> Option.defaultValue (int (Math.Clamp(6000.0 / expected, 50.0, 20_000.0)))

    if runs < 20 || runs > 100_000 then
        Input.failSetting "Runs" $"The runs must number from 20 to 100,000, and not {runs}."

    if float runs * expected * float experience.Years.Length > MostClaims then
        Input.failSetting
            "Runs"
            $"{runs} runs of about {Input.rough expected} claims a year are too many to simulate. Take fewer runs, or a higher threshold."

    runs
