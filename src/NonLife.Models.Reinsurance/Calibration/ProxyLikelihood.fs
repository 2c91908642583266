/// The likelihood of a feature's adjustment, and the step towards its posterior mode, written to be read.
/// DirectFit.estimate works on closed derivatives, and a law ties it to these.
[<RequireQualifiedAccess>]
module NonLife.Models.Reinsurance.ProxyLikelihood

open MathNet.Numerics
open NonLife
open NonLife.Numerics

let private logGamma (x: float) : float = SpecialFunctions.GammaLn x

let private normal (mean: float) (variance: float) (y: float) : float =
    StandardNormal.logDensity ((y - mean) / sqrt variance) - 0.5 * log variance

let private gamma (shape: float) (scale: float) (y: float) : float =
    (if shape = 1.0 then 0.0 else (shape - 1.0) * log (max 1e-300 y))
    - y / scale
    - shape * log scale
    - logGamma shape

let private negativeBinomial (size: float) (p: float) (y: float) : float =
    logGamma (y + size) - logGamma size - logGamma (y + 1.0) + size * log p + y * log (1.0 - p)

let private binomial (trials: float) (p: float) (y: float) : float =
    if trials <= y - 1.0 then
        -infinity
    else
        logGamma (trials + 1.0) - logGamma (trials - y + 1.0) - logGamma (y + 1.0)
        + y * log p
        + (trials - y) * log (1.0 - p)

/// The log-likelihood of a statistic's observations when the feature's adjustment is c = level + trend × time
/// (Bernegger, equations 5.5 to 5.9 and Table B.1). Without adjustment, the model gives an observation the mean E and the variance V.
/// The observations share one variance ratio f = ΣV / ΣE, except under the normal proxies and the gamma's scale.
let logLikelihood (proxy: Proxy) (observations: seq<Observation>) (level: float) (trend: float) : float =
    let f = (observations |> Seq.sumBy _.Variance) / (observations |> Seq.sumBy _.Mean)

    let term (row: Observation) : float =
        let c, y, e, v = level + trend * row.Time, row.Value, row.Mean, row.Variance

        let withLogitMoved (p: float) =
            SpecialFunctions.Logistic(SpecialFunctions.Logit p + 2.0 * c)

        Proxies.objection proxy y
        |> Option.orElse (Proxies.mismatch proxy f e y)
        |> Option.iter (fun reason -> Input.fail $"The value {Input.show y} cannot be taken: the proxy {reason}.")

        match Proxies.effective proxy f with
        | Proxy.Normal
        | Proxy.HeavyTailed -> normal (e + c) v y
        | Proxy.Lognormal ->
            let variance = LogSpace.log1p (v / (e * e))
            normal (log e + c - 0.5 * variance) variance (log y) - log y
        | Proxy.NegativeBinomial -> negativeBinomial (e * exp c / (f - 1.0)) (1.0 / f) y
        | Proxy.Binomial -> binomial (e * exp c / (1.0 - f)) (1.0 - f) y
        | Proxy.GammaShape -> gamma (e * exp c / f) f y
        | Proxy.GammaScale -> gamma (e * e / v) (v / e * exp c) y
        | Proxy.BinomialLogistic -> binomial (e / (1.0 - f)) (withLogitMoved (1.0 - f)) y
        | Proxy.NegativeBinomialLogistic -> negativeBinomial (e / (f - 1.0)) (withLogitMoved (1.0 / f)) y
        | _ -> y * (log e + c) - e * exp c - logGamma (y + 1.0)

    Seq.sumBy term observations

/// One Newton step of the level and the trend: the normal prior times the log-likelihood's quadratic at the current mode.
/// Start from Posterior.ofPriors [ prior ]. The fixed point is the posterior mode, with Laplace's covariance there.
let step (proxy: Proxy) (prior: FeaturePrior) (observations: seq<Observation>) (current: Posterior) : Posterior =
    if current.Mode.Length <> 2 then
        Input.fail "A step takes the posterior of one feature: its level and its trend."

    let point, rows = Immutable.view current.Mode, Array.ofSeq observations
    let value (at: float[]) = logLikelihood proxy rows at[0] at[1]

    if not (System.Double.IsFinite(value point)) then
        Input.fail "The observations are impossible at the current mode. Start from a higher level."

    Posterior.update (Posterior.ofPriors [ prior ]) point (Newton.differences 1e-5 value point (value point))
