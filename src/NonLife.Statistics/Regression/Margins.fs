namespace NonLife.Statistics

open System.Collections.Generic
open System.Collections.Immutable
open MathNet.Numerics
open NonLife.Numerics

/// A Poisson or negative binomial regression, with or without extra zeros and ones.
[<Sealed>]
type internal CountFamily(parts: MarginPart[]) =
    let place (part: MarginPart) : int = System.Array.IndexOf(parts, part)

    let dispersed, zero, one =
        place MarginPart.Dispersion, place MarginPart.Zero, place MarginPart.One

    interface IMarginFamily with
        member _.Name =
            match (if zero > 0 then "z" else "") + (if one > 0 then "o" else ""), dispersed > 0 with
            | "", true -> "nb"
            | "", false -> "poisson"
            | inflation, true -> inflation + "inb"
            | inflation, false -> inflation + "ip"

        member _.Support = Support.Counts
        member _.Parts = parts.AsReadOnly()

        member _.Create(linear) =
            let inline at (index: int) (otherwise: float) =
                if index > 0 then linear[index] else otherwise

            CountDistribution(linear[0], at dispersed infinity, at zero -infinity, at one -infinity)

    interface IVectorMargin with
        member _.Nested =
            [ for k in 1 .. parts.Length - 1 -> CountFamily(Array.removeAt k parts) ]

        member _.Kernel(largest, logDispersion) =
            CountKernel(dispersed, zero, one, largest, logDispersion).Fill

/// A gamma amount, or with a finite logit one that may be 0.
[<Sealed>]
type internal GammaAmount(logMean: float, logShape: float, zeroLogit: float) =
    let shape = exp logShape
    let logPositive = -LogSpace.log1pexp zeroLogit

    interface IMarginDistribution with
        member _.LogDensity(y) =
            if y = 0.0 then
                zeroLogit + logPositive
            else
                let logRatio = log y - logMean
                logPositive + shape * (logShape + logRatio - exp logRatio) - log y - SpecialFunctions.GammaLn shape

        member _.Cell(y) =
            let zero = exp (zeroLogit + logPositive)

            if y = 0.0 then
                { Below = 0.0; Mass = zero; Above = exp logPositive }
            else
                let logX = log y - logMean + logShape
                let struct (lower, upper) = GammaTails(shape).At(exp logX, logX)

                { Below = zero + exp (logPositive + lower)
                  Mass = 0.0
                  Above = exp (logPositive + upper) }

/// The built-in families of regressions.
[<RequireQualifiedAccess>]
module Margins =
    let private counts (parts: MarginPart list) : IMarginFamily =
        CountFamily(Array.ofList (MarginPart.Mean :: parts))

    let private amounts
        (name: string)
        (support: Support)
        (parts: MarginPart list)
        (create: IReadOnlyList<float> -> GammaAmount)
        : IMarginFamily =
        let frozen = ImmutableArray.CreateRange parts :> IReadOnlyList<MarginPart>

        { new IMarginFamily with
            member _.Name = name
            member _.Support = support
            member _.Parts = frozen
            member _.Create(linear) = create linear }

    /// "poisson".
    let Poisson: IMarginFamily = counts []
    /// "zip".
    let ZeroInflatedPoisson: IMarginFamily = counts [ MarginPart.Zero ]
    /// "oip".
    let OneInflatedPoisson: IMarginFamily = counts [ MarginPart.One ]

    /// "zoip".
    let ZeroOneInflatedPoisson: IMarginFamily =
        counts [ MarginPart.Zero; MarginPart.One ]

    /// "nb", with variance μ + μ² / φ. The dispersion part is log φ.
    let NegativeBinomial: IMarginFamily = counts [ MarginPart.Dispersion ]

    /// "zinb".
    let ZeroInflatedNegativeBinomial: IMarginFamily =
        counts [ MarginPart.Dispersion; MarginPart.Zero ]

    /// "oinb".
    let OneInflatedNegativeBinomial: IMarginFamily =
        counts [ MarginPart.Dispersion; MarginPart.One ]

    /// "zoinb".
    let ZeroOneInflatedNegativeBinomial: IMarginFamily =
        counts [ MarginPart.Dispersion; MarginPart.Zero; MarginPart.One ]

    /// "gamma", for positive amounts. The dispersion part is the log of the shape.
    let Gamma: IMarginFamily =
        amounts "gamma" Support.Positive [ MarginPart.Mean; MarginPart.Dispersion ] (fun linear ->
            GammaAmount(linear[0], linear[1], -infinity))

    /// "zero-gamma", for amounts that may be 0.
    let ZeroGamma: IMarginFamily =
        amounts "zero-gamma" Support.ZeroOrPositive [ MarginPart.Mean; MarginPart.Dispersion; MarginPart.Zero ] (fun linear ->
            GammaAmount(linear[0], linear[1], linear[2]))

    /// The gamma's estimate of the mean does not depend on its shape. At shape 1 an amount of 0 has a density too.
    let internal gammaMean: IMarginFamily =
        { new IMarginFamily with
            member _.Name = "gamma-mean"
            member _.Support = Support.ZeroOrPositive
            member _.Parts = [| MarginPart.Mean |]

            member _.Create(linear) =
                let logMean = linear[0]

                { new IMarginDistribution with
                    member _.LogDensity(y) = -logMean - y * exp -logMean

                    member _.Cell(y) =
                        (GammaAmount(logMean, 0.0, -infinity) :> IMarginDistribution).Cell y } }

    /// The eight families of counts, each after those nested in it.
    let Counts: IReadOnlyList<IMarginFamily> =
        ImmutableArray.CreateRange
            [ Poisson
              ZeroInflatedPoisson
              OneInflatedPoisson
              ZeroOneInflatedPoisson
              NegativeBinomial
              ZeroInflatedNegativeBinomial
              OneInflatedNegativeBinomial
              ZeroOneInflatedNegativeBinomial ]

    /// Every built-in family.
    let BuiltIn: IReadOnlyList<IMarginFamily> =
        ImmutableArray.CreateRange [ yield! Counts; Gamma; ZeroGamma ]
