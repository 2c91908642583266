/// Kendall's tau of any pair copula, by quadrature.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Bundles.Concordance

open NonLife.Numerics

/// 1 - 4 ∫∫ ∂C/∂u ∂C/∂v, by Gauss-Legendre rules of this order.
let kendallTau (order: int) (copula: IPairCopula) : float =
    let nodes = Quadrature.gaussLegendre order ||> Array.zip

    let median (u: float) =
        Roots.ofIncreasing (fun v -> copula.Conditional(Probability.Of u, Probability.Of v).Below - 0.5) 1e-9 (1.0 - 1e-9) 0.5

    // The integrand has a ridge, so the inner range is cut there: at both diagonals, and if the copula is asymmetric at the median.
    let across (u: float) =
        [| 0.0
           u
           1.0 - u
           1.0
           if copula :? IAsymmetricPairCopula then
               median u |]
        |> Array.sort
        |> Array.pairwise
        |> Array.sumBy (fun (lower, upper) ->
            nodes
            |> Array.sumBy (fun (node, weight) ->
                let first, second = Probability.Of u, Probability.Of(lower + (upper - lower) * node)

                weight
                * (upper - lower)
                * copula.Conditional(first, second).Below
                * (Transposed.conditional copula second first).Below))

    1.0 - 4.0 * (nodes |> Array.sumBy (fun (u, weight) -> weight * across u))
