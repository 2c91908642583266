/// Orthants of the Gaussian and Student copulas as integrals of positive terms, which keep their digits anywhere.
/// By Plackett's identity an orthant's derivative in ρ is a density-like kernel. With x² = (1 - ρ) / (1 + ρ), the
/// kernel's argument at the scores h and k is ((h - k)² / x² + (h + k)² x²) / 8 + (h² + k²) / 4.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Bundles.Elliptical

open System
open NonLife.Numerics

/// The smaller of the two orthants off the diagonal: the integral from ρ up to 1.
let private discordance (kernel: float -> float) (rho: float) (h: float) (k: float) : float =
    let apart, along, rest =
        pown (h - k) 2 / 8.0, pown (h + k) 2 / 8.0, (h * h + k * k) / 4.0

    let integrand (x: float) =
        if x = 0.0 then 0.0 else kernel (apart / (x * x) + along * x * x + rest) / (1.0 + x * x)

    let top = sqrt ((1.0 - rho) / (1.0 + rho))

    let peak =
        min top (max (sqrt (sqrt (apart / (along + 1e-300)))) (1.0 / sqrt (1.0 + along)))

    let rising =
        Quadrature.integrate 1e-305 (fun t -> 3.0 * peak * t * t * integrand (peak * t * t * t)) 0.0 1.0

    let falling =
        if peak < top then
            Quadrature.integrate (1e-13 * rising + 1e-305) (fun s -> exp s * integrand (exp s)) (log peak) (log top)
        else
            0.0

    (rising + falling) / Math.PI

/// The orthants at u and v, whose scores are h and k.
let orthants (kernel: float -> float) (rho: float) (u: Probability) (v: Probability) (h: float) (k: float) : Orthants =
    let gap = discordance kernel rho h k
    let lead = if u.Below < u.Above then v.Below - u.Below else u.Above - v.Above
    let low, high = min u.Below v.Below - gap, min u.Above v.Above - gap
    let surplus = if u.Below < u.Above then u.Below - v.Above else v.Below - u.Above

    let least =
        if min low high < 1e-2 * gap then discordance kernel -rho h -k else min low high

    { LowLow = least + max 0.0 surplus
      LowHigh = gap + max 0.0 -lead
      HighLow = gap + max 0.0 lead
      HighHigh = least + max 0.0 -surplus }
