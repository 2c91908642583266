/// Adaptive Clenshaw-Curtis quadrature. Its nodes include the end points, so it cannot miss a step of a monotone integrand.
module internal NonLife.Numerics.Quadrature

open System

[<Literal>]
let private Order = 16

let private nodes: float[] =
    Array.init (Order + 1) (fun k -> cos (Math.PI * float k / float Order))

let private weightsOf (order: int) : float[] =
    Array.init (order + 1) (fun k ->
        let term (j: int) =
            (if 2 * j = order then 1.0 else 2.0) / float (4 * j * j - 1)
            * cos (2.0 * Math.PI * float (j * k) / float order)

        (if k = 0 || k = order then 1.0 else 2.0) / float order * (1.0 - List.sumBy term [ 1 .. order / 2 ]))

let private fineWeights: float[] = weightsOf Order
let private coarseWeights: float[] = weightsOf (Order / 2)

/// The integral over a finite range, to about 12 digits or to the negligible amount, whichever is coarser.
let integrate (negligible: float) (f: float -> float) (lower: float) (upper: float) : float =
    let rec piece (a: float) (b: float) (allowed: float) (depth: int) : float =
        let centre, radius = 0.5 * (a + b), 0.5 * (b - a)
        let mutable fine = 0.0
        let mutable coarse = 0.0

        for k in 0..Order do
            let value = radius * f (centre + radius * nodes[k])
            fine <- fine + fineWeights[k] * value

            if k % 2 = 0 then
                coarse <- coarse + coarseWeights[k / 2] * value

        // The difference is the coarse rule's error; the fine rule is several digits better.
        let allowed = max allowed (1e-13 * abs fine)

        if abs (fine - coarse) > max allowed (1e-10 * abs fine) && depth < 40 then
            piece a centre allowed (depth + 1) + piece centre b allowed (depth + 1)
        else
            fine

    piece lower upper negligible 0

/// The Gauss-Legendre nodes and weights on 0 to 1. The order is from 2 to 20, or 32 or 64.
let gaussLegendre (order: int) : float[] * float[] =
    let rule = MathNet.Numerics.Integration.GaussLegendreRule(0.0, 1.0, order)
    rule.Abscissas, rule.Weights

/// The Gauss-Hermite nodes and weights of a standard normal number, by Golub and Welsch's eigenvectors.
let gaussHermite (order: int) : float[] * float[] =
    let nodes, vectors =
        SymmetricMatrix.eigen (SymmetricMatrix.init order (fun i j -> if i = j + 1 then sqrt (float i) else 0.0))

    nodes, vectors[0] |> Array.map (fun entry -> entry * entry)
