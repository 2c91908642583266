namespace NonLife.Numerics

open System

/// Reads a stream from its start, for draws that take a varying count of its numbers. It belongs to one task.
[<Sealed>]
type internal Sampler(stream: RandomStream) =
    /// Under this mean a count is found by adding up its probabilities.
    [<Literal>]
    let SmallMean = 30.0

    let mutable position = -1

    member _.Uniform() : float =
        position <- position + 1
        RandomStream.uniform stream position

    /// A stream of its own, for a loop that reads by index.
    member _.Split() : RandomStream =
        position <- position + 1
        RandomStream.child stream position

    /// An index with a chance in proportion to its weight, for a short list of weights.
    member sampler.Pick(weights: float[]) : int =
        let mutable remaining = sampler.Uniform() * Array.sum weights
        let mutable picked = 0

        for index in 0 .. weights.Length - 1 do
            if remaining > 0.0 && weights[index] > 0.0 then
                picked <- index

            remaining <- remaining - weights[index]

        picked

    member sampler.Normal() : float =
        sqrt (-2.0 * log (sampler.Uniform())) * Double.CosPi(2.0 * sampler.Uniform())

    /// A unit gamma number for a shape from 1 up (Marsaglia and Tsang 2000).
    member private sampler.LargeGamma(shape: float) : float =
        let d = shape - 1.0 / 3.0
        let x = sampler.Normal()
        let v = pown (1.0 + x / sqrt (9.0 * d)) 3
        let u = sampler.Uniform()

        // Above a shape of 1e10 the test cancels, and would refuse about one proposal in 1e11.
        if v > 0.0 && (u < 1.0 - 0.0331 * pown x 4 || d > 1e10 || log u < 0.5 * x * x + d * (1.0 - v + log v)) then
            d * v
        else
            sampler.LargeGamma shape

    /// The log of a unit gamma number. At a small shape the number itself underflows.
    member sampler.LogGamma(shape: float) : float =
        if shape >= 1.0 then
            log (sampler.LargeGamma shape)
        else
            log (sampler.LargeGamma(shape + 1.0)) + log (sampler.Uniform()) / shape

    member sampler.Gamma(shape: float) : float =
        if shape >= 1.0 then sampler.LargeGamma shape else exp (sampler.LogGamma shape)

    member sampler.Beta(first: float, second: float) : float =
        1.0 / (1.0 + exp (sampler.LogGamma second - sampler.LogGamma first))

    /// A count whose probabilities go from one to the next by the ratio (start - fall × count) / (count + 1).
    member private sampler.Invert(atZero: float, start: float, fall: float) : float =
        let mutable mass = atZero
        let mutable remaining = sampler.Uniform() - mass
        let mutable count = 0.0

        while remaining > 0.0 && mass > 0.0 do
            mass <- mass * (start - fall * count) / (count + 1.0)
            count <- count + 1.0
            remaining <- remaining - mass

        count

    /// The trials are uniform numbers, and the one ranked near the mean splits them (Devroye 1986, section X.4).
    member sampler.Binomial(trials: float, chance: float) : float =
        if chance > 0.5 then
            trials - sampler.Binomial(trials, 1.0 - chance)
        elif trials * chance < SmallMean then
            let odds = chance / (1.0 - chance)
            min trials (sampler.Invert(exp (trials * LogSpace.log1p -chance), trials * odds, odds))
        else
            let rank = floor (trials * chance)
            let split = sampler.Beta(rank, trials - rank + 1.0)

            if split <= chance then
                rank + sampler.Binomial(trials - rank, (chance - split) / (1.0 - split))
            else
                sampler.Binomial(rank - 1.0, chance / split)

    /// The count is of arrivals before the mean, and the one ranked near the mean splits them likewise.
    member sampler.Poisson(mean: float) : float =
        if mean < SmallMean then
            sampler.Invert(exp -mean, mean, 0.0)
        elif mean < 1e15 then
            let rank = floor mean
            let arrival = sampler.LargeGamma rank

            if arrival < mean then
                rank + sampler.Poisson(mean - arrival)
            else
                sampler.Binomial(rank - 1.0, mean / arrival)
        else
            mean + sqrt mean * sampler.Normal()
