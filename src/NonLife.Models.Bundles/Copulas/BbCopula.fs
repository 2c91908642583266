namespace NonLife.Models.Bundles

open System
open NonLife.Numerics

/// Functions that take the log of a positive z and give the log of their value, so that z may lie beyond the range of a double.
[<RequireQualifiedAccess>]
module internal InLogs =
    /// Under this log, each of these functions is z itself to the last digit.
    [<Literal>]
    let private Tiny = -37.0

    /// 1 - e^-z.
    let oneLessExp (logZ: float) : float =
        if logZ < Tiny then logZ else LogSpace.log1mexp (-exp logZ)

    /// e^z - 1.
    let expm1 (logZ: float) : float = exp logZ + oneLessExp logZ

    /// log(1 + z).
    let log1p (logZ: float) : float =
        if logZ < Tiny then logZ else log (LogSpace.log1pexp logZ)

    /// -log(1 - z), for z under 1.
    let minusLogOneLess (logZ: float) : float =
        if logZ < Tiny then logZ else log (-LogSpace.log1mexp logZ)

/// A point on the way from a BB copula's generator s to the probability ψ(s). BbCopula names the stages.
[<Struct>]
type internal BbPoint =
    {
        LogX: float
        Y: float
        LogW: float
        /// log(1 - w).
        LogRest: float
    }

/// The Archimedean copulas BB1, BB6, BB7 and BB8: C = ψ(φ(u) + φ(v)), where φ inverts ψ. All four build ψ(s) in the same stages:
///     x = s^(1/gumbel),  y = log(1 + clayton x) / clayton,  w = 1 - η e^-y,  ψ = (1 - w^(1/joe)) / reach,
/// with η = 1 - (1 - reach)^joe. Each parameter is named after the family that it gives alone, and reach is BB8's δ. A stage drops out at
/// gumbel = 1, at clayton = 0, and at joe = reach = 1. An increase of s is carried through the stages, so no small probability is a difference.
[<Sealed>]
type internal BbCopula(gumbel: float, clayton: float, joe: float, reach: float) =
    static let nodes, weights = Quadrature.gaussLegendre 32
    let logLeastW = joe * LogSpace.log1p -reach
    let logEta, logClayton = LogSpace.log1mexp logLeastW, log clayton

    let pointOf (u: Probability) : BbPoint =
        let logW =
            joe
            * (if reach * u.Below < 0.5 then
                   LogSpace.log1p (-reach * u.Below)
               else
                   log (1.0 - reach + reach * u.Above))

        let logRest = LogSpace.log1mexp logW

        // Near u = 1, y is small, and comes from how far w lies above its least value.
        let logY =
            if logEta - logRest > 0.5 then
                log (logEta - logRest)
            else
                let aboveLeast = joe * LogSpace.log1p (reach * u.Above / (1.0 - reach))
                InLogs.minusLogOneLess (logW + LogSpace.log1mexp -aboveLeast - logEta)

        { LogX = if clayton = 0.0 then logY else InLogs.expm1 (logClayton + logY) - logClayton
          Y = exp logY
          LogW = logW
          LogRest = logRest }

    /// The point of the sum of two generators, log(w at the sum / w at the first), and -log ∂C/∂u, where u is the first.
    let add (first: BbPoint) (second: BbPoint) : struct (BbPoint * float * float) =
        let logGrowth = InLogs.log1p (gumbel * (second.LogX - first.LogX))

        let growth, logMoreX =
            exp logGrowth, first.LogX + InLogs.expm1 (logGrowth - log gumbel)

        let logMoreY =
            if clayton = 0.0 then
                logMoreX
            else
                InLogs.log1p (logClayton + logMoreX - clayton * first.Y) - logClayton

        let moreY = exp logMoreY

        let rise =
            LogSpace.log1pexp (first.LogRest + InLogs.oneLessExp logMoreY - first.LogW)

        let logRest = first.LogRest - moreY

        struct ({ LogX = first.LogX + growth / gumbel
                  Y = first.Y + moreY
                  LogW = if logRest < -1.0 then LogSpace.log1mexp logRest else first.LogW + rise
                  LogRest = logRest },
                rise,
                (1.0 - 1.0 / gumbel) * growth + (1.0 + clayton) * moreY + (1.0 - 1.0 / joe) * rise)

    /// log |s ψ'(s)|.
    let logSlope (point: BbPoint) : float =
        (1.0 / joe - 1.0) * point.LogW + point.LogRest - clayton * point.Y + point.LogX - log (joe * reach * gumbel)

    /// log |s ψ''(s) / ψ'(s)|.
    let logCurvature (point: BbPoint) : float =
        let inY =
            LogSpace.add (LogSpace.log1p clayton) (log (1.0 - 1.0 / joe) + point.LogRest - point.LogW)

        LogSpace.add (inY - clayton * point.Y + point.LogX - log gumbel) (log (1.0 - 1.0 / gumbel))

    let conditional (known: BbPoint) (other: BbPoint) : Probability =
        let struct (_, _, minusLog) = add known other
        Excess.ofLog -minusLog

    /// P(both are high), as the integral of a conditional over the thinner upper tail. The fourth power smooths the end at 1.
    let upperCorner (thinner: float) (other: BbPoint) : float =
        let term (node: float) (weight: float) =
            4.0
            * pown node 3
            * weight
            * (conditional (pointOf (Probability.Of(thinner * pown node 4).Reflected)) other).Above

        thinner * Array.sum (Array.map2 term nodes weights)

    let isLower (u: Probability) (v: Probability) : bool =
        if u.Below < 0.5 then u.Below <= v.Below else u.Above >= v.Above

    interface IPairCopula with
        // 1 + 4 ∫ φ / φ' (Genest and MacKay).
        member _.Tau =
            let integrand (u: float) =
                if u <= 0.0 || u >= 1.0 then 0.0 else exp (logSlope (pointOf (Probability.Of u)))

            1.0 - 4.0 * Quadrature.integrate 1e-13 integrand 0.0 1.0

        member _.Orthants(u, v) =
            let isFirstLower = isLower u v
            let low, high = if isFirstLower then u, v else v, u
            let start = pointOf low
            let struct (sum, rise, _) = add start (pointOf high)

            // The smaller of the two orthants off the diagonal. The larger exceeds it by |u - v|.
            let gap = exp (start.LogW / joe) * LogSpace.expm1 (rise / joe) / reach

            let larger =
                gap + Math.Max(0.0, (if low.Below < 0.5 then high.Below - low.Below else low.Above - high.Above))

            { LowLow = -LogSpace.expm1(sum.LogW / joe) / reach
              LowHigh = if isFirstLower then gap else larger
              HighLow = if isFirstLower then larger else gap
              HighHigh = if gap < 0.999 * high.Above then high.Above - gap else upperCorner high.Above start }

        member _.Conditional(u, v) = conditional (pointOf u) (pointOf v)

        // ψ''(s + t) / (ψ'(s) ψ'(t)).
        member _.LogDensity(u, v) =
            let low, high = if isLower u v then pointOf u, pointOf v else pointOf v, pointOf u
            let struct (sum, _, minusLog) = add low high
            logCurvature sum - logSlope high - minusLog + gumbel * (high.LogX - sum.LogX)
