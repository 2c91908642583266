namespace NonLife.Models.Reinsurance

open MathNet.Numerics
open NonLife.Numerics

/// The distribution that stands in for a statistic's simulated one, and what a calibration parameter c moves in it.
/// Its mean is E, and f is its variance over its mean.
type Proxy =
    /// The mean moves by c.
    | Normal = 0
    /// The mean is E e^c. It takes positive values only.
    | Lognormal = 1
    /// The normal proxy of asinh of the value, for lags with outliers on either side.
    | HeavyTailed = 2
    /// The mean is E e^c.
    | Poisson = 3
    /// The size moves by e^c. Without overdispersion it is the Poisson.
    | NegativeBinomial = 4
    /// The trials move by e^c. Without underdispersion it is the Poisson.
    | Binomial = 5
    /// The paper's gamma: the shape moves by e^c. It takes positive values only.
    | GammaShape = 6
    /// The scale moves by e^c.
    | GammaScale = 7
    /// The logit of the chance 1 - f moves by 2c.
    | BinomialLogistic = 8
    /// The logit of the chance 1 / f moves by 2c, so the mean is E e^-2c.
    | NegativeBinomialLogistic = 9
    /// No proxy, but each claim's own density under the model. It serves for the sizes of claims whose law is known.
    | Exact = 10

/// One observation's log-likelihood in c, up to a constant, with its slope and minus its curvature.
[<Struct>]
type internal ProxyTerm = { Value: float; Score: float; Weight: float }

/// The proxies' likelihoods: Table B.1 of Bernegger, with exact digamma functions.
[<RequireQualifiedAccess>]
module internal Proxies =
    let isNormal (proxy: Proxy) : bool = proxy <= Proxy.HeavyTailed

    let rec private trigamma (x: float) : float =
        if x < 12.0 then
            1.0 / (x * x) + trigamma (x + 1.0)
        else
            let s = 1.0 / (x * x)

            (1.0 + 0.5 / x + s * (1.0 / 6.0 - s * (1.0 / 30.0 - s * (1.0 / 42.0 - s * (1.0 / 30.0 - s * 5.0 / 66.0)))))
            / x

    /// The proxy that is used at this variance ratio. Near 1 the size and the trials explode.
    let effective (proxy: Proxy) (ratio: float) : Proxy =
        match proxy with
        | Proxy.NegativeBinomial when ratio < 1.0 + 1e-5 -> Proxy.Poisson
        | Proxy.Binomial when ratio > 1.0 - 1e-5 -> Proxy.Poisson
        | _ -> proxy

    /// Why the proxy cannot take the value, if it cannot, and what to do.
    let objection (proxy: Proxy) (value: float) : string option =
        match proxy with
        | Proxy.Exact -> Some "is the model's own law, which moments do not give. Take the proxy lognormal"
        | Proxy.Normal
        | Proxy.HeavyTailed -> None
        | Proxy.Lognormal
        | Proxy.GammaShape when value <= 0.0 ->
            Some
                "takes positive values only. For a count take the proxy poisson, for amounts the statistic size, and for a lag the proxy heavy-tailed"
        | _ when value < 0.0 -> Some "takes no negative value. Take the proxy normal or heavy-tailed"
        | _ -> None

    /// The same for the variance ratio and the mean.
    let mismatch (proxy: Proxy) (ratio: float) (mean: float) (value: float) : string option =
        match proxy with
        | Proxy.BinomialLogistic when not (ratio < 1.0) ->
            Some "needs a variance under the mean. Take the proxy negative-binomial"
        | Proxy.BinomialLogistic when value > mean / (1.0 - ratio) * (1.0 + 1e-9) ->
            Some "has fewer trials than that. Take the proxy binomial"
        | Proxy.NegativeBinomialLogistic when not (ratio > 1.0) -> Some "needs a variance over the mean. Take the proxy binomial"
        | _ when not (isNormal proxy || (mean > 0.0 && ratio > 0.0)) ->
            Some "needs a model whose mean and variance are positive there"
        | _ -> None

    /// The term of y for any proxy but the normal ones.
    let term (proxy: Proxy) (ratio: float) (mean: float) (y: float) (c: float) : ProxyTerm =
        let moved = mean * exp c

        // A shape that moves with the mean, from its log-likelihood's first two derivatives in the shape.
        let ofShape (shape: float) (value: float) (slope: float) (bend: float) =
            { Value = value; Score = shape * slope; Weight = -shape * (slope + shape * bend) }

        let ofLogit (successes: float) (trials: float) (logit: float) =
            let chance = 1.0 / (1.0 + exp -logit)

            { Value = successes * logit - trials * LogSpace.log1pexp logit
              Score = 2.0 * (successes - trials * chance)
              Weight = 4.0 * trials * chance * (1.0 - chance) }

        match effective proxy ratio with
        | Proxy.NegativeBinomial ->
            let r = moved / (ratio - 1.0)

            ofShape
                r
                (SpecialFunctions.GammaLn(y + r) - SpecialFunctions.GammaLn r - r * log ratio)
                (SpecialFunctions.DiGamma(y + r) - SpecialFunctions.DiGamma r - log ratio)
                (trigamma (y + r) - trigamma r)
        | Proxy.Binomial when moved / (1.0 - ratio) <= y - 1.0 -> { Value = -infinity; Score = y - moved; Weight = y }
        | Proxy.Binomial ->
            let n = moved / (1.0 - ratio)

            ofShape
                n
                (SpecialFunctions.GammaLn(n + 1.0) - SpecialFunctions.GammaLn(n - y + 1.0) + n * log ratio)
                (SpecialFunctions.DiGamma(n + 1.0) - SpecialFunctions.DiGamma(n - y + 1.0) + log ratio)
                (trigamma (n + 1.0) - trigamma (n - y + 1.0))
        | Proxy.GammaShape ->
            let shape = moved / ratio

            ofShape
                shape
                (shape * log (y / ratio) - SpecialFunctions.GammaLn shape)
                (log (y / ratio) - SpecialFunctions.DiGamma shape)
                (-trigamma shape)
        | Proxy.GammaScale ->
            { Value = -mean / ratio * (c + y / moved)
              Score = mean / ratio * (y / moved - 1.0)
              Weight = mean / ratio * y / moved }
        | Proxy.BinomialLogistic -> ofLogit y (mean / (1.0 - ratio)) (log ((1.0 - ratio) / ratio) + 2.0 * c)
        | Proxy.NegativeBinomialLogistic ->
            ofLogit (mean / (ratio - 1.0)) (mean / (ratio - 1.0) + y) (2.0 * c - log (ratio - 1.0))
        | _ -> { Value = y * c - moved; Score = y - moved; Weight = moved }

    /// How fast c moves the mean at 0, and the variance that the proxy has there.
    let pace (proxy: Proxy) (ratio: float) (mean: float) : float * float =
        match effective proxy ratio with
        | Proxy.Poisson -> mean, mean
        | Proxy.BinomialLogistic -> 2.0 * mean * ratio, mean * ratio
        | Proxy.NegativeBinomialLogistic -> -2.0 * mean, mean * ratio
        | _ -> mean, mean * ratio
