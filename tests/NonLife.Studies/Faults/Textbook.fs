/// Sound families as a user would write them from a textbook, with the public surface alone.
module NonLife.Studies.Faults.Textbook

open System
open System.Collections.Generic
open MathNet.Numerics
open NonLife.Numerics
open NonLife.Statistics

let family (name: string) (parameters: Parameter list) (start: float -> float -> float[]) (create: float[] -> IDistribution) =
    let all = Array.ofList parameters

    { new IFamily with
        member _.Name = name
        member _.Parameters = all
        member _.Start(logMean, logDeviation) = start logMean logDeviation
        member _.Create values = create (Array.ofSeq values) }

let private withShape name (least, most) start (create: float -> float -> IDistribution) =
    family name [ Parameter.Shape("shape", least, most); Parameter.Scale "scale" ] start (fun values ->
        create values[0] values[1])

let exponential =
    family "exponential" [ Parameter.Scale "mean" ] (fun mean _ -> [| exp mean |]) (fun values ->
        Distribution.ofSurvival (fun y -> -y / values[0] - log values[0]) (fun y -> -y / values[0]))

let logLogistic =
    withShape "fisk" (0.05, 100.0) (fun mean deviation -> [| 1.8 / deviation; exp mean |]) (fun shape scale ->
        let logOdds y = shape * log (y / scale)
        let logSurvival y = -LogSpace.add 0.0 (logOdds y)
        Distribution.ofSurvival (fun y -> log (shape / y) + logOdds y + 2.0 * logSurvival y) logSurvival)

let weibull =
    withShape "plain-weibull" (0.1, 20.0) (fun mean deviation -> [| 1.28 / deviation; exp mean |]) (fun shape scale ->
        Distribution.ofSurvival (fun y -> log (shape / scale) + (shape - 1.0) * log (y / scale) - (y / scale) ** shape) (fun y ->
            -((y / scale) ** shape)))

let frechet =
    withShape "frechet" (0.1, 50.0) (fun mean deviation -> [| 1.28 / deviation; exp mean |]) (fun shape scale ->
        Distribution.ofSurvival (fun y -> log (shape / scale) - (shape + 1.0) * log (y / scale) - (scale / y) ** shape) (fun y ->
            LogSpace.log1mexp -((scale / y) ** shape)))

let gompertz =
    withShape "gompertz" (1e-3, 100.0) (fun mean _ -> [| 1.0; 2.0 * exp mean |]) (fun shape scale ->
        let logSurvival y = -shape * LogSpace.expm1 (y / scale)
        Distribution.ofSurvival (fun y -> log (shape / scale) + y / scale + logSurvival y) logSurvival)

let inverseGamma =
    withShape
        "inverse-gamma"
        (0.1, 200.0)
        (fun mean deviation -> let shape = 0.5 + deviation ** -2.0 in [| shape; shape * exp mean |])
        (fun shape scale ->
            Distribution.ofSurvival
                (fun y -> shape * log (scale / y) - scale / y - log y - SpecialFunctions.GammaLn shape)
                (fun y -> IncompleteGamma.logLower shape (scale / y)))

/// A negative shape gives the losses a greatest value.
let generalisedPareto =
    family
        "generalised-pareto"
        [ Parameter.Signed("shape", -0.9, 2.0); Parameter.Scale "scale" ]
        (fun mean _ -> [| 0.1; exp mean |])
        (fun values ->
            let shape, scale = values[0], values[1]

            let logSurvival y =
                if shape = 0.0 then -y / scale
                elif shape * y / scale <= -1.0 then -infinity
                else -LogSpace.log1p(shape * y / scale) / shape

            Distribution.ofSurvival (fun y -> (1.0 + shape) * logSurvival y - log scale) logSurvival)

/// It has no scale, and no losses under 1.
let pareto =
    family "pareto" [ Parameter.Shape("alpha", 0.2, 20.0) ] (fun _ _ -> [| 1.5 |]) (fun values ->
        NonLife.Statistics.Distributions.Pareto(1.0, values[0]))

let twoExponentials =
    family
        "two-exponentials"
        [ Parameter.Scale "small"; Parameter.Scale "large"; Parameter.Probability "weight" ]
        (fun mean _ -> [| 0.5 * exp mean; 3.0 * exp mean; 0.6 |])
        (fun values ->
            NonLife.Statistics.Distributions.Mixed(
                [| values[2]; 1.0 - values[2] |],
                [| for mean in values[..1] -> exponential.Create [| mean |] |]
            ))

/// The Lomax with every optional interface of a distribution.
type Lomax(shape: float, scale: float) =
    let logSurvival (y: float) = -shape * LogSpace.log1p (y / scale)

    interface IDistribution with
        member _.LogDensity y =
            log (shape / (scale + y)) + logSurvival y

        member _.LogCdf y = LogSpace.log1mexp (logSurvival y)
        member _.LogSurvival y = logSurvival y

    interface IClosedQuantiles with
        member _.InverseSurvival probability =
            scale * (probability ** (-1.0 / shape) - 1.0)

    interface IClosedLayers with
        member _.Layer(lower, upper) =
            let power (y: float) = (1.0 + y / scale) ** (1.0 - shape)

            if shape = 1.0 then
                scale * log ((scale + upper) / (scale + lower))
            else
                scale * (power lower - power upper) / (shape - 1.0)

    interface IAdjustableTail with
        member _.Heavier adjustment = Lomax(shape * exp -adjustment, scale)

let lomax =
    withShape "pareto-ii" (0.2, 50.0) (fun mean _ -> [| 2.5; 3.0 * exp mean |]) (fun shape scale -> Lomax(shape, scale))

let amounts =
    [ exponential
      logLogistic
      weibull
      frechet
      gompertz
      inverseGamma
      generalisedPareto
      pareto
      twoExponentials
      lomax ]

let private meanOf (logMean: float) (logDeviation: float) =
    exp (logMean + 0.5 * logDeviation ** 2.0)

let private logPoisson (mean: float) (y: float) =
    y * log mean - mean - SpecialFunctions.GammaLn(y + 1.0)

let private logNegativeBinomial (mean: float) (size: float) (y: float) =
    SpecialFunctions.GammaLn(size + y)
    - SpecialFunctions.GammaLn size
    - SpecialFunctions.GammaLn(y + 1.0)
    - size * LogSpace.log1p (mean / size)
    - y * LogSpace.log1p (size / mean)

let poisson =
    family "plain-poisson" [ Parameter.Scale "rate" ] (fun mean deviation -> [| meanOf mean deviation |]) (fun values ->
        Distribution.ofCounts (logPoisson values[0]))

/// The geometric by its mean, with closed tails, quantiles and layers.
type Geometric(mean: float) =
    let logRatio = -LogSpace.log1p(1.0 / mean)

    let logAbove (y: float) =
        if y < 0.0 then 0.0 else (floor y + 1.0) * logRatio

    /// E[max(Y - y, 0)].
    let excess (y: float) =
        if y = infinity then 0.0 else exp (logAbove y) * (floor y + 1.0 - y + mean)

    interface IDistribution with
        member _.LogDensity y = y * logRatio - LogSpace.log1p mean
        member _.LogCdf y = LogSpace.log1mexp (logAbove y)
        member _.LogSurvival y = logAbove y

    interface IPointMasses with
        member _.Support = Support.Counts

        member _.Cell y =
            { Below = -LogSpace.expm1(y * logRatio)
              Mass = exp (y * logRatio) / (1.0 + mean)
              Above = exp (logAbove y) }

    interface IClosedQuantiles with
        member _.InverseSurvival probability =
            max 0.0 (ceil (log probability / logRatio) - 1.0)

    interface IClosedLayers with
        member _.Layer(lower, upper) = excess lower - excess upper

let geometric =
    family "geometric" [ Parameter.Scale "mean" ] (fun mean deviation -> [| meanOf mean deviation |]) (fun values ->
        Geometric values[0])

/// The exposure multiplies the size too, so that two years are the sum of two independent ones.
let additiveNegativeBinomial: IFamily =
    let parameters = [| Parameter.Scale "rate"; Parameter.Shape("size", 0.05, 500.0) |]

    { new IExposureFamily with
        member _.Name = "additive-nb"
        member _.Parameters = parameters
        member _.Start(mean, deviation) = [| meanOf mean deviation; 2.0 |]
        member own.Create values = own.CreateAt(values, 1.0)

        member _.CreateAt(values, exposure) =
            Distribution.ofCounts (logNegativeBinomial (exposure * values[0]) (exposure * values[1])) }

/// It has no rate.
let logarithmic =
    family "logarithmic" [ Parameter.Probability "p" ] (fun _ _ -> [| 0.5 |]) (fun values ->
        Distribution.ofCounts (fun y ->
            if y = 0.0 then -infinity else y * log values[0] - log y - log -(LogSpace.log1p -values[0])))

let counts = [ poisson; geometric; additiveNegativeBinomial; logarithmic ]

/// A distribution in the terms of release 0.1.
let cells (distribution: IDistribution) =
    { new IMarginDistribution with
        member _.LogDensity y = distribution.LogDensity y
        member _.Cell y = Distribution.cell distribution y }

let countFamily (name: string) (like: IFamily) (create: float[] -> float -> IDistribution) =
    { new ICountFamily with
        member _.Name = name
        member _.Parameters = like.Parameters

        member _.Create(values, exposure) =
            cells (create (Array.ofSeq values) exposure)

        member _.Start(rate, varianceRatio) =
            let variance = log (1.0 + varianceRatio / rate)
            like.Start(log rate - 0.5 * variance, sqrt variance) }

let releasedGeometric =
    countFamily "released-geometric" geometric (fun values exposure -> Geometric(exposure * values[0]))

let margin (name: string) (support: Support) (parts: seq<MarginPart>) (create: float[] -> IMarginDistribution) =
    let all = Array.ofSeq parts

    { new IMarginFamily with
        member _.Name = name
        member _.Support = support
        member _.Parts = all :> IReadOnlyList<_>
        member _.Create linear = create (Array.ofSeq linear) }

let margins =
    [ margin "geometric" Support.Counts [ MarginPart.Mean ] (fun linear -> cells (Geometric(exp linear[0])))

      margin "lognormal-by-mean" Support.Positive [ MarginPart.Mean; MarginPart.Dispersion ] (fun linear ->
          let deviation = exp (Math.Clamp(-0.5 * linear[1], -20.0, 20.0))
          cells (Families.Lognormal.Create [| linear[0] - 0.5 * deviation ** 2.0; deviation |]))

      margin "zero-exponential" Support.ZeroOrPositive [ MarginPart.Mean; MarginPart.Zero ] (fun linear ->
          let mean, zero, positive =
              exp linear[0], 1.0 / (1.0 + exp -linear[1]), 1.0 / (1.0 + exp linear[1])

          { new IMarginDistribution with
              member _.LogDensity y =
                  if y = 0.0 then log zero else log positive - linear[0] - y / mean

              member _.Cell y =
                  if y = 0.0 then
                      { Below = 0.0; Mass = zero; Above = positive }
                  else
                      { Below = zero - positive * LogSpace.expm1 (-y / mean)
                        Mass = 0.0
                        Above = positive * exp (-y / mean) } }) ]
