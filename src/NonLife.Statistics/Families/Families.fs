namespace NonLife.Statistics

open System
open System.Collections.Generic
open NonLife
open NonLife.Numerics

/// The built-in families, and the wrappers that make one family from another. Each serves in every role.
[<AbstractClass; Sealed>]
type Families =
    /// Amounts with the density y^(shape - 1) e^(-y / scale) / (Γ(shape) scale^shape), and the mean shape × scale.
    static member val Gamma: IFamily = GammaFamily()

    /// Amounts whose log is normal, with the mean meanlog and the standard deviation sdlog.
    static member val Lognormal: IFamily = LognormalFamily()

    /// Amounts with P(Y > y) = exp(-(y / scale)^shape).
    static member val Weibull: IFamily = WeibullFamily()

    /// Amounts with the parameters mean and shape, both in the unit of the data. The variance is mean³ / shape.
    static member val InverseGaussian: IFamily = InverseGaussianFamily()

    /// Amounts with P(Y > y) = (1 + (y / scale)^shape2)^-shape1. The mean is finite only if shape1 × shape2 > 1.
    static member val Burr: IFamily = BurrFamily()

    /// The Burr with one of its two shapes at 1, so that the other is simply the shape.
    static member private BurrWithout(name: string, place: int) : IFamily =
        let burr = BurrFamily() :> IFamily

        AdjustedFamily(
            name,
            burr,
            [| burr.Parameters[1 - place].Renamed "shape"; burr.Parameters[2] |],
            Array.init 3 (fun k -> if k = place then Some 1.0 else None),
            None
        )

    /// Amounts with P(Y > y) = (1 + y / scale)^-shape: the Pareto of the second kind. The mean is finite only if shape > 1.
    static member val Lomax: IFamily = Families.BurrWithout("lomax", 1)

    /// Amounts with P(Y > y) = 1 / (1 + (y / scale)^shape). The median is the scale, and the mean is finite only if shape > 1.
    static member val LogLogistic: IFamily = Families.BurrWithout("log-logistic", 0)

    /// Counts whose mean and variance are rate × exposure.
    static member val Poisson: IFamily = NegativeBinomialFamily false

    /// Counts with the mean rate × exposure, and the variance mean + mean² / size. It is also called "nb".
    static member val NegativeBinomial: IFamily = NegativeBinomialFamily true

    /// Counts of claims in a whole number of trials, which is the exposure. The parameter is the odds of a claim in one trial.
    static member val Binomial: IFamily = BinomialFamily()

    /// Counts of claims whose waits are gamma, with the mean 1 / rate and a shape. A shape of 1 is the Poisson, and a larger one varies less.
    static member val GammaCount: IFamily = GammaCountFamily()

    /// The gamma, lognormal, Weibull, inverse Gaussian and Burr.
    static member BuiltIn: IReadOnlyList<IFamily> =
        Immutable.freeze [| Families.Gamma; Families.Lognormal; Families.Weibull; Families.InverseGaussian; Families.Burr |]

    /// Those five, the four families of counts, the Lomax and the log-logistic.
    static member All: IReadOnlyList<IFamily> =
        Immutable.freeze
            [| yield! Families.BuiltIn
               Families.Poisson
               Families.NegativeBinomial
               Families.Binomial
               Families.GammaCount
               Families.Lomax
               Families.LogLogistic |]

    static member internal Inflated(family: IFamily, hasZeros: bool, hasOnes: bool) : IFamily =
        let inflated: IFamily = InflatedFamily(family, hasZeros, hasOnes)

        if hasOnes && Family.support family <> Support.Counts then
            Input.fail $"Only a count can have extra ones, and '{family.Name}' is a family of amounts."

        if Seq.length (inflated.Parameters |> Seq.distinctBy _.Name) < inflated.Parameters.Count then
            Input.fail $"The family '{family.Name}' is inflated already."

        inflated

    /// Changes the family under any inflation if it can be done there, so that one name means one order of wrappers.
    static member private Under(family: IFamily, appliesTo: IFamily -> bool, change: IFamily -> IFamily) : IFamily =
        match family with
        | :? InflatedFamily as wrapper when appliesTo wrapper.Inner ->
            InflatedFamily(Families.Under(wrapper.Inner, appliesTo, change), wrapper.HasZeros, wrapper.HasOnes)
        | _ -> change family

    static member private Adjusted(family: IFamily, parameter: string, change: IFamily -> int -> IFamily) : IFamily =
        let place (candidate: IFamily) =
            candidate.Parameters |> Seq.tryFindIndex _.Name.Equals(parameter, StringComparison.OrdinalIgnoreCase)

        if (place family).IsNone then
            let names = String.Join(", ", family.Parameters |> Seq.map _.Name)
            Input.fail $"The family '{family.Name}' has no parameter '{parameter}'. It has {names}."

        Families.Under(family, place >> Option.isSome, (fun inner -> change inner (place inner).Value))

    static member private CheckAmounts(family: IFamily, action: string) : unit =
        if Family.support family <> Support.Positive then
            Input.fail $"Only a family of positive amounts can be {action}, and '{family.Name}' is none."

    /// The family with extra zeros, named "zi-" and the family's name. It gains the parameter zero-logit, the log of their odds.
    static member ZeroInflated(family: IFamily) : IFamily = Families.Inflated(family, true, false)

    /// The family of Y when the given one describes ((1 + Y)^power - 1) / power, for a power from 0 to 2. At 0 that is log(1 + Y).
    /// It lets a light-tailed family fit a heavy tail (Fung, Badescu and Lin, equation 7.1).
    static member BoxCox(family: IFamily, power: float) : IFamily =
        BoxCox.check power

        if Family.support family = Support.Counts then
            Input.failSetting "BoxCox" $"The Box-Cox transformation is for amounts, and '{family.Name}' is a family of counts."

        Families.Under(family, (fun _ -> true), (fun inner -> BoxCoxFamily(inner, power)))

    /// The family with one parameter held at a value. It is neither fitted nor counted: Burr with shape1 at 1 is the log-logistic.
    static member Fixed(family: IFamily, parameter: string, value: float) : IFamily =
        Families.Adjusted(
            family,
            parameter,
            fun inner place ->
                let all = Array.ofSeq inner.Parameters
                Family.checkValues inner.Name [| all[place] |] [| value |]
                let values = all |> Array.mapi (fun k _ -> if k = place then Some value else None)

                AdjustedFamily(
                    $"{inner.Name}:{all[place].Name}={Input.show value}",
                    inner,
                    Array.removeAt place all,
                    values,
                    None
                )
        )

    /// The family in which this parameter too depends on the covariates, through its link and with coefficients of its own.
    /// They are those of the mean in a regression, and those of the experts in a mixture.
    static member WithCovariates(family: IFamily, parameter: string) : IFamily =
        Families.Adjusted(
            family,
            parameter,
            fun inner place ->
                let all = Array.ofSeq inner.Parameters
                let marked = Array.updateAt place (all[place].WithCovariates()) all
                AdjustedFamily($"{inner.Name}:{all[place].Name}=covariates", inner, marked, Array.create all.Length None, None)
        )

    /// The same family under the same name, whose every fit starts from these parameter values, whatever the data.
    static member StartingAt(family: IFamily, values: IReadOnlyList<float>) : IFamily =
        Family.check family values

        AdjustedFamily(
            family.Name,
            family,
            Array.ofSeq family.Parameters,
            Array.create values.Count None,
            Some(Array.ofSeq values)
        )

    /// The family's members given lower &lt; Y ≤ upper, for 0 ≤ lower &lt; upper ≤ infinity. A count truncated at 0 has no zeros.
    /// A member loses digits as the log of that range's probability grows, and the laws hold down to a probability of 1e-80.
    static member Truncated(family: IFamily, lower: float, upper: float) : IFamily =
        if not (lower >= 0.0 && upper > lower) then
            Input.fail $"A truncation needs 0 <= lower < upper, but runs from {Input.show lower} to {Input.show upper}."

        let atExposure = Wrapped.atFree family

        { new IExposureFamily with
            member _.Name = $"truncated({family.Name}, {Input.show lower}, {Input.show upper})"
            member _.Parameters = family.Parameters
            member _.Start(logMean, logDeviation) = family.Start(logMean, logDeviation)

            member _.Create values =
                Wrap.truncated lower upper (family.Create values)

            member _.CreateAt(values, exposure) =
                Wrap.truncated lower upper (atExposure (Family.toFree family values) exposure)
          interface IAnchoredFamily with
              member _.Parts = [ family ]

              member _.LogKept values =
                  Distribution.logProbability (family.Create values) lower upper }

    /// Two families of amounts, joined at a positive threshold: the body cut off there, and the tail's values above it.
    /// The parameters are the body's after "body-", the tail's after "tail-", and tail-probability.
    static member Spliced(body: IFamily, tail: IFamily, threshold: float) : IFamily =
        Families.CheckAmounts(body, "spliced")
        Families.CheckAmounts(tail, "spliced")
        Input.positive "threshold" threshold

        let parameters =
            [| for parameter in body.Parameters -> parameter.Renamed("body-" + parameter.Name)
               for parameter in tail.Parameters -> parameter.Renamed("tail-" + parameter.Name)
               yield Parameter.Probability "tail-probability" |]

        { new IFamily with
            member _.Name = $"spliced({body.Name}, {tail.Name}, {Input.show threshold})"
            member _.Parameters = Immutable.freeze parameters

            member _.Start(logMean, logDeviation) =
                [| yield! body.Start(logMean, logDeviation); yield! tail.Start(log threshold, logDeviation); 0.1 |]

            member family.Create values =
                Family.check family values
                let ofBody, rest = Array.splitAt body.Parameters.Count (Array.ofSeq values)
                Wrap.spliced threshold (Array.last rest) (body.Create ofBody) (tail.Create rest[.. rest.Length - 2])
          interface IAnchoredFamily with
              member _.Parts = [ body; tail ]

              member _.LogKept values =
                  let ofBody, rest = Array.splitAt body.Parameters.Count values
                  min (body.Create(ofBody).LogCdf threshold) (tail.Create(rest[.. rest.Length - 2]).LogSurvival threshold) }
