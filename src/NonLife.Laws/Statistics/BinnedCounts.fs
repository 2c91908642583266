/// A test of draws against their distribution at every scale, so that a fault in a narrow range of quantiles shows as well as a broad one.
[<RequireQualifiedAccess>]
module internal NonLife.Laws.BinnedCounts

open NonLife

/// n times the Kullback-Leibler divergence of a share from its probability. By Chernoff's bound it passes x less often than 2 e^-x.
let private divergence (total: float) (count: float) (probability: float) : float =
    let term (observed: float) (expected: float) =
        if observed = 0.0 then 0.0 else observed * log (observed / max 1e-9 expected)

    term count (total * probability) + term (total - count) (total * (1.0 - probability))

/// Each run of 1, 2, 4 and so on bins holds its share of the draws, within bounds that chance passes once in a billion times in all.
/// The place names a run by its first bin and the one after its last.
let agree (place: int -> int -> string) (probabilities: float[]) (bins: int[]) : unit =
    let counts = Array.zeroCreate<float> probabilities.Length

    for bin in bins do
        counts[bin] <- counts[bin] + 1.0

    let drawn, expected = Array.scan (+) 0.0 counts, Array.scan (+) 0.0 probabilities

    let runs =
        [| for power in 0 .. System.Int32.Log2 counts.Length - 1 do
               let width = 1 <<< power

               for first in 0 .. max 1 (width / 2) .. counts.Length - width -> struct (first, first + width) |]

    let surprise (struct (first: int, last: int)) =
        divergence (float bins.Length) (drawn[last] - drawn[first]) (expected[last] - expected[first])

    let struct (first, last) as worst = Array.maxBy surprise runs

    Require.isLessThanOrEqual
        (surprise worst)
        (log (2e9 * float runs.Length))
        ($"{drawn[last] - drawn[first]} of {bins.Length} draws lie {place first last}, "
         + $"where {Input.rough (float bins.Length * (expected[last] - expected[first]))} belong. The log-likelihood ratio")
