namespace NonLife.Statistics

open System
open MathNet.Numerics
open NonLife.Numerics

/// The negative binomial count with this mean and size, whose variance is mean + mean² / size. An infinite size is the Poisson.
[<Sealed>]
type internal NegativeBinomial(logMean: float, logSize: float) =
    inherit CellDistribution(Support.Counts)
    let logMean = Math.Clamp(logMean, -300.0, 300.0)
    let mean = exp logMean
    let dispersion = if logSize > 60.0 then 0.0 else exp (min 300.0 -logSize)
    let logSpread = LogSpace.log1p (mean * dispersion)
    let logAtZero = if dispersion = 0.0 then -mean else -logSpread / dispersion


    /// P(y + 1) / P(y).
    let ratio (y: float) : float =
        mean * (1.0 + y * dispersion) / ((y + 1.0) * (1.0 + mean * dispersion))

    /// log Π (1 + k / size) over k under y. At a large size the gamma functions cancel, and Stirling's series does not.
    let logRise (y: float) : float =
        let size = 1.0 / dispersion

        let stirling (x: float) =
            (1.0 / 12.0 - (1.0 / 360.0 - 1.0 / (1260.0 * x * x)) / (x * x)) / x

        if dispersion = 0.0 then
            0.0
        elif size > 50.0 then
            (size + y - 0.5) * LogSpace.log1p (y * dispersion) - y + stirling (size + y) - stirling size
        else
            SpecialFunctions.GammaLn(size + y) - SpecialFunctions.GammaLn size - y * log size

    let logMass (y: float) : float =
        let shared = logAtZero + y * (logMean - logSpread)

        if y > 8.0 then
            shared + logRise y - SpecialFunctions.GammaLn(y + 1.0)
        elif y > 1.0 then
            let mutable product = 1.0

            for k in 1 .. int y - 1 do
                product <- product * (1.0 + float k * dispersion) / float (k + 1)

            shared + log product
        else
            shared

    let sumBelow (y: float) (mass: float) : float =
        let mutable k = y - 1.0
        let mutable term = mass
        let mutable sum = 0.0

        while k >= 0.0 && term > 1e-17 * sum do
            term <- term / ratio k
            sum <- sum + term
            k <- k - 1.0

        sum

    let sumAbove (y: float) (mass: float) : float =
        if mean * dispersion > 20.0 && mass > 0.0 then
            // The terms fall too slowly to add up.
            SpecialFunctions.BetaRegularized(y + 1.0, 1.0 / dispersion, 1.0 / (1.0 + 1.0 / (mean * dispersion)))
        else
            let mutable k = y
            let mutable term = mass
            let mutable sum = 0.0

            while term > 1e-17 * sum && term > 1e-305 do
                term <- term * ratio k
                sum <- sum + term
                k <- k + 1.0

            sum

    interface ISuccessiveMasses with
        member _.WriteMasses(first, masses) =
            let mutable mass = 0.0

            for k in 0 .. masses.Length - 1 do
                // A probability that has all but underflowed has no digits to pass on.
                mass <- if mass > 1e-290 then mass * ratio (float (first + k - 1)) else exp (logMass (float (first + k)))
                masses[k] <- mass

    override _.LogDensityAt(y: float) : float = logMass y

    override _.CellAt(y: float) : Cell =
        let mass = exp (logMass y)

        if y = 0.0 then
            { Below = 0.0; Mass = mass; Above = -LogSpace.expm1 logAtZero }
        elif y < mean || (y <= 32.0 && mass > 1e-100) then
            let below = sumBelow y mass
            let rest = 1.0 - below - mass
            { Below = below; Mass = mass; Above = if rest > 0.01 then rest else sumAbove y mass }
        else
            let above = sumAbove y mass
            { Below = 1.0 - mass - above; Mass = mass; Above = above }
