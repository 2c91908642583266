namespace NonLife.Models.Bundles

open NonLife.Numerics

/// Tawn's asymmetric logistic copula: C = exp(-ℓ), where ℓ = (1 - ψ₁) a + (1 - ψ₂) b + ((ψ₁ a)^θ + (ψ₂ b)^θ)^(1/θ),
/// a = -log u and b = -log v. The weights ψ₁ and ψ₂ are above 0 and at most 1, and θ is above 1. With both weights 1 it is Gumbel's.
[<Sealed>]
type internal Tawn(psi1: float, psi2: float, theta: float) =
    let minusLog (chance: Probability) : float =
        Excess.minusLog chance.Below chance.Above

    /// log(N / x), where N = (x^θ + y^θ)^(1/θ).
    let logNorm (x: float) (y: float) : float =
        LogSpace.log1pexp (theta * (log y - log x)) / theta

    /// ℓ - a. With the arguments and their weights swapped, it is ℓ - b.
    let beyond (weight: float, a: float) (otherWeight: float, b: float) : float =
        let x, y = weight * a, otherWeight * b
        let larger = max x y
        (1.0 - otherWeight) * b + (larger - x) + larger * LogSpace.expm1 (logNorm larger (min x y))

    /// The log of ∂ℓ/∂a = 1 - ψ₁ + ψ₁ (ψ₁ a / N)^(θ - 1), and likewise for b.
    let logSlope (weight: float, a: float) (otherWeight: float, b: float) : float =
        let logPower = -(theta - 1.0) * logNorm (weight * a) (otherWeight * b)
        let drop = -weight * LogSpace.expm1 logPower

        if drop < 0.5 then
            LogSpace.log1p -drop
        else
            LogSpace.add (log (1.0 - weight)) (log weight + logPower)

    /// log(C / (u v)) = x + y - N, written so that it keeps its digits near θ = 1.
    let lift (x: float) (y: float) : float =
        let ratio = min x y / max x y
        let shortfall = ratio * LogSpace.expm1 ((theta - 1.0) * log ratio) / (1.0 + ratio)
        -(x + y) * LogSpace.expm1 ((LogSpace.log1p shortfall - (theta - 1.0) * LogSpace.log1p ratio) / theta)

    let conditional (known: float * float) (other: float * float) : Probability =
        Excess.ofLog (logSlope known other - beyond known other)

    interface IAsymmetricPairCopula with
        // 1 - ∫ ∂ℓ/∂a ∂ℓ/∂b / ℓ² along a + b = 1, cut where the two weighted terms meet.
        member _.Tau =
            let integrand (b: float) =
                let first, second = (psi1, max 1e-300 (1.0 - b)), (psi2, max 1e-300 b)
                exp (logSlope first second + logSlope second first) / pown (1.0 - b + beyond first second) 2

            let ridge = psi1 / (psi1 + psi2)
            1.0 - Quadrature.integrate 1e-13 integrand 0.0 ridge - Quadrature.integrate 1e-13 integrand ridge 1.0

        member _.Orthants(u, v) =
            let a, b = minusLog u, minusLog v
            let beyondFirst = beyond (psi1, a) (psi2, b)
            let copula = u.Below * exp -beyondFirst

            { LowLow = copula
              LowHigh = -u.Below * LogSpace.expm1 -beyondFirst
              HighLow = -v.Below * LogSpace.expm1 (-beyond (psi2, b) (psi1, a))
              HighHigh = u.Above * v.Above - copula * LogSpace.expm1 (-lift (psi1 * a) (psi2 * b)) }

        member _.Conditional(u, v) =
            conditional (psi1, minusLog u) (psi2, minusLog v)

        member _.ConditionalOnSecond(u, v) =
            conditional (psi2, minusLog v) (psi1, minusLog u)

        // C / (u v) × (∂ℓ/∂a ∂ℓ/∂b - ∂²ℓ/∂a∂b).
        member _.LogDensity(u, v) =
            let a, b = minusLog u, minusLog v
            let x, y = psi1 * a, psi2 * b

            let logCross =
                log ((theta - 1.0) * psi1 * psi2 / x) - theta * logNorm x y - (theta - 1.0) * logNorm y x

            lift x y + LogSpace.add (logSlope (psi1, a) (psi2, b) + logSlope (psi2, b) (psi1, a)) logCross
