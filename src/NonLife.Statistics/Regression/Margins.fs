/// Families in the role of a regression, or of a bundle's margin. Margins.Of takes any family there.
[<RequireQualifiedAccess>]
module NonLife.Statistics.Margins

open System.Collections.Generic
open System.Collections.Immutable
open NonLife.Numerics

/// Each after those nested in it. The bits of its place say whether it has extra zeros, extra ones and a size.
let private counts: RegressionFamily[] =
    let create (smaller: RegressionFamily list) (bits: int) =
        let has (bit: int) = bits &&& bit <> 0
        let plain = if has 4 then Families.NegativeBinomial else Families.Poisson
        let prefix = (if has 1 then "z" else "") + (if has 2 then "o" else "")

        let extras =
            [ 4, MarginPart.Dispersion; 1, MarginPart.Zero; 2, MarginPart.One ] |> List.filter (fst >> has)

        smaller
        @ [ RegressionFamily(
                (if prefix = "" then
                     (if has 4 then "nb" else "poisson")
                 else
                     prefix + (if has 4 then "inb" else "ip")),
                Support.Counts,
                (if prefix = "" then plain else InflatedFamily(plain, has 1, has 2)),
                RegressionFamily.Plain [| MarginPart.Mean; yield! List.map snd extras |],
                Some(lazy [ for bit, _ in extras -> smaller[bits - bit] ])
            ) ]

    Array.ofList (List.fold create [] [ 0..7 ])

/// The gamma by the logs of its mean and its shape, whose estimates are uncorrelated. Its own parameters are shape and scale.
let private gammaByMean (name: string) (family: IFamily) (extra: MarginPart list) : IMarginFamily =
    let predictors =
        RegressionFamily.Plain [| MarginPart.Mean; MarginPart.Dispersion; yield! extra |]

    let zeros = Array.zeroCreate<float> extra.Length
    predictors[0] <- { predictors[0] with Loadings = Array.append [| 0.0; 1.0 |] zeros }
    predictors[1] <- { predictors[1] with Loadings = Array.append [| 1.0; -1.0 |] zeros }
    RegressionFamily(name, Family.support family, family, predictors, None)

/// "poisson": Poisson counts. The mean part is the log of the mean.
let Poisson: IMarginFamily = counts[0]

/// "zip": Poisson counts with extra zeros.
let ZeroInflatedPoisson: IMarginFamily = counts[1]

/// "oip": Poisson counts with extra ones.
let OneInflatedPoisson: IMarginFamily = counts[2]

/// "zoip": Poisson counts with extra zeros and ones.
let ZeroOneInflatedPoisson: IMarginFamily = counts[3]

/// "nb": negative binomial counts, with the variance mean + mean² / size. The dispersion part is the log of the size.
let NegativeBinomial: IMarginFamily = counts[4]

/// "zinb": negative binomial counts with extra zeros.
let ZeroInflatedNegativeBinomial: IMarginFamily = counts[5]

/// "oinb": negative binomial counts with extra ones.
let OneInflatedNegativeBinomial: IMarginFamily = counts[6]

/// "zoinb": negative binomial counts with extra zeros and ones.
let ZeroOneInflatedNegativeBinomial: IMarginFamily = counts[7]

/// "gamma": positive amounts. The mean part is the log of the mean, and the dispersion part the log of the shape.
let Gamma: IMarginFamily = gammaByMean "gamma" Families.Gamma []

/// "zero-gamma": the same for amounts that may be 0.
let ZeroGamma: IMarginFamily =
    gammaByMean "zero-gamma" (Families.ZeroInflated Families.Gamma) [ MarginPart.Zero ]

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
                    { Below = -LogSpace.expm1(-y * exp -logMean)
                      Mass = 0.0
                      Above = exp (-y * exp -logMean) } } }

/// The eight families of counts that a fit chooses among by default, each after those nested in it.
let Counts: IReadOnlyList<IMarginFamily> =
    ImmutableArray.CreateRange(Seq.cast<IMarginFamily> counts)

/// Those, and the two of the gamma.
let BuiltIn: IReadOnlyList<IMarginFamily> =
    ImmutableArray.CreateRange [ yield! Counts; Gamma; ZeroGamma ]

/// Any family as a regression, with a linear predictor for each parameter through its link. The covariates of the mean and the
/// exposure multiply the family's scale. The Poisson, the negative binomial and the gamma give the margins above.
let Of (family: IFamily) : IMarginFamily =
    let rec areSame (first: IFamily) (second: IFamily) =
        match first, second with
        | (:? InflatedFamily as one), (:? InflatedFamily as other) -> first.Name = second.Name && areSame one.Inner other.Inner
        | _ -> obj.ReferenceEquals(first, second)

    BuiltIn
    |> Seq.tryFind (fun margin -> areSame (RegressionFamily.Of margin).Family family)
    |> Option.defaultWith (fun () -> RegressionFamily.OfFamily family)

/// The margin of this name among one's own and the built-in ones, or null.
let internal tryFind (others: seq<IMarginFamily>) (name: string) : IMarginFamily | null =
    match Seq.append others BuiltIn |> Seq.tryFind (fun margin -> margin.Name = name) with
    | Some margin -> margin
    | None ->
        match
            FamilyName.tryFind
                [ for other in Seq.map RegressionFamily.Of others do
                      if not other.IsReleased then
                          other.Family ]
                name
        with
        | null -> null
        | family -> Of family
