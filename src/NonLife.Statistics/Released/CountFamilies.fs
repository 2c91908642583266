namespace NonLife.Statistics

open System.Collections.Generic
open NonLife
open NonLife.Numerics

/// The distribution of one row's value, as release 0.1 wrote it. New code implements IDistribution.
type IMarginDistribution =
    /// The log of the probability of y, or of the density where there is no point mass.
    abstract LogDensity: y: float -> float
    /// The probabilities below, at and above y.
    abstract Cell: y: float -> Cell

/// A parametric family of counts under an exposure, as release 0.1 wrote it. New code implements IFamily.
type ICountFamily =
    /// Identifies the family in options and model files.
    abstract Name: string
    /// The parameters, in the order of every list of values. The first is a Scale, which covariates multiply.
    abstract Parameters: IReadOnlyList<Parameter>
    /// The member with these parameter values, at a positive exposure, which must act as in IExposureFamily.CreateAt.
    abstract Create: values: IReadOnlyList<float> * exposure: float -> IMarginDistribution
    /// Values to start a fit from, for counts with this positive mean for each unit of exposure, and this variance over their mean.
    abstract Start: rate: float * varianceRatio: float -> IReadOnlyList<float>

/// Moves between IMarginDistribution and IDistribution.
[<RequireQualifiedAccess>]
module internal MarginDistribution =
    let view (distribution: IDistribution) : IMarginDistribution =
        { new IMarginDistribution with
            member _.LogDensity y = distribution.LogDensity y
            member _.Cell y = Distribution.cell distribution y }

    let adapt (support: Support) (released: IMarginDistribution) : IDistribution =
        { new CellDistribution(support) with
            member _.LogDensityAt y = released.LogDensity y
            member _.CellAt y = released.Cell y }

/// A family of counts as an ICountFamily.
[<Sealed>]
type internal CountFamilyView(family: IFamily) =
    let create = Wrapped.atFree family
    member _.Family: IFamily = family

    interface ICountFamily with
        member _.Name = family.Name
        member _.Parameters = family.Parameters

        member _.Create(values, exposure) =
            MarginDistribution.view (create (Family.toFree family values) exposure)

        member _.Start(rate, varianceRatio) =
            family.Start(Family.ofCountMoments rate varianceRatio)

/// The built-in families of counts, as release 0.1 wrote them. New code takes them from Families.
[<AbstractClass; Sealed>]
type CountFamilies =
    /// Families.Poisson.
    static member val Poisson: ICountFamily = CountFamilyView Families.Poisson

    /// Families.NegativeBinomial.
    static member val NegativeBinomial: ICountFamily = CountFamilyView Families.NegativeBinomial

    /// Families.Binomial.
    static member val Binomial: ICountFamily = CountFamilyView Families.Binomial

    /// Families.GammaCount.
    static member val GammaCount: ICountFamily = CountFamilyView Families.GammaCount

    /// The Poisson, the negative binomial, the binomial and the gamma count.
    static member BuiltIn: IReadOnlyList<ICountFamily> =
        Immutable.freeze
            [| CountFamilies.Poisson; CountFamilies.NegativeBinomial; CountFamilies.Binomial; CountFamilies.GammaCount |]

    /// The same counts as an IFamily, which serves in every role.
    static member ToFamily(family: ICountFamily) : IFamily =
        if family.Parameters.Count = 0 || family.Parameters[0].Role <> ParameterRole.Scale then
            Input.fail $"The first parameter of the count family '{family.Name}' must be a scale, such as its rate."

        match family with
        | :? CountFamilyView as view -> view.Family
        | _ ->
            { new IExposureFamily with
                member _.Name = family.Name
                member _.Parameters = family.Parameters

                member _.Start(logMean, logDeviation) =
                    family.Start(Family.countMoments logMean logDeviation)

                member adapted.Create values = adapted.CreateAt(values, 1.0)

                member _.CreateAt(values, exposure) =
                    MarginDistribution.adapt Support.Counts (family.Create(values, exposure)) }
