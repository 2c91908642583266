[<RequireQualifiedAccess>]
module internal NonLife.Numerics.Summation

/// The running sums, with Kahan's correction: a tail is 1 less these, and needs their last digits.
let running (terms: float[]) : float[] =
    let sums = Array.zeroCreate<float> terms.Length
    let mutable sum = 0.0
    let mutable lost = 0.0

    for index in 0 .. terms.Length - 1 do
        let term = terms[index] - lost
        sums[index] <- sum + term
        lost <- (sums[index] - sum) - term
        sum <- sums[index]

    sums
