/// Generative models with one small fault each, and sound ones, to measure what the laws catch.
module NonLife.Studies.Faults.GeneratorFaults

open System
open System.Collections.Generic
open MathNet.Numerics
open NonLife.Laws
open NonLife.Models.Reinsurance
open NonLife.Numerics

/// A ground-up loss at the scale 1.
[<NoComparison; NoEquality>]
type private Size =
    {
        Name: string
        Survival: float -> float
        /// The mean of the part above an amount.
        Excess: float -> float
        Draw: RandomStream -> float
    }

let private uniform (stream: RandomStream) = RandomStream.uniform stream 0

let private normalTail (z: float) =
    0.5 * SpecialFunctions.Erfc(z / sqrt 2.0)

let private lognormal name (normal: RandomStream -> float) =
    { Name = name
      Survival = fun x -> if x <= 0.0 then 1.0 else normalTail (log x)
      Excess = fun x -> if x <= 0.0 then exp 0.5 else exp 0.5 * normalTail (log x - 1.0) - x * normalTail (log x)
      Draw = normal >> exp }

let private sizes =
    [| { Name = "Weibull"
         Survival = fun x -> exp -(sqrt x)
         Excess = fun x -> 2.0 * (1.0 + sqrt x) * exp -(sqrt x)
         Draw = fun stream -> pown (log (uniform stream)) 2 }
       { Name = "Lomax"
         Survival = fun x -> (1.0 + x) ** -1.8
         Excess = fun x -> (1.0 + x) ** -0.8 / 0.8
         Draw = fun stream -> (1.0 - uniform stream) ** (-1.0 / 1.8) - 1.0 }
       lognormal "lognormal" (fun stream -> RandomStream.normal stream 0)
       lognormal "Box-Muller lognormal" (fun stream ->
           sqrt (-2.0 * log (uniform stream)) * Double.CosPi(2.0 * RandomStream.uniform stream 2))
       { Name = "Erlang"
         Survival = fun x -> (1.0 + x) * exp -x
         Excess = fun x -> (2.0 + x) * exp -x
         Draw = fun stream -> -log(uniform stream * RandomStream.uniform stream 2) } |]

/// A year's methods, so that one can be replaced.
[<NoComparison; NoEquality>]
type private Methods =
    { Mean: float
      Draw: RandomStream -> float -> Claim
      Survival: float -> float
      LagSurvival: float -> float
      Layer: float -> float -> float }

let private methodsOf (size: Size) (year: PortfolioYear) (adjustments: IReadOnlyList<float>) =
    let mean, scale =
        12.0 * year.Exposure * exp adjustments[0], 5e4 * year.Index * exp adjustments[1]

    let groundUp (amount: float) =
        (min amount year.Limit + year.Deductible) / scale

    let excess (amount: float) =
        if groundUp amount = infinity then 0.0 else size.Excess(groundUp amount)

    { Mean = mean
      Draw =
        fun stream _ ->
            Claim.Settled(
                -0.5 * log (RandomStream.uniform stream 1),
                Math.Clamp(scale * size.Draw stream - year.Deductible, 0.0, year.Limit)
            )
      Survival = fun amount -> if amount >= year.Limit then 0.0 else size.Survival(groundUp amount)
      LagSurvival = fun years -> exp (-2.0 * years)
      Layer = fun lower upper -> mean * scale * (excess lower - excess upper) }

let private features =
    [| Feature(
           "frequency",
           Link.Exponential,
           { Statistic = Statistic.Reported; Proxy = Proxy.NegativeBinomial; Level = Level.Annual }
       )
       Feature("size", Link.Exponential, { Statistic = Statistic.Size; Proxy = Proxy.Lognormal; Level = Level.Claim }) |]

let private yearOf (isDeclared: bool) (own: Methods) : IYearModel =
    if isDeclared then
        { new IYearModel with
            member _.Count = { Mean = own.Mean; VarianceRatio = 1.0 }
            member _.Draw(stream, horizon) = own.Draw stream horizon
          interface IClaimLaw with
              member _.LossSurvival amount = own.Survival amount
              member _.ReportLagSurvival years = own.LagSurvival years
          interface IExactYear with
              member _.CountAbove amount = own.Mean * own.Survival amount
              member _.LayerLoss(lower, upper) = own.Layer lower upper }
    else
        { new IYearModel with
            member _.Count = { Mean = own.Mean; VarianceRatio = 1.0 }
            member _.Draw(stream, horizon) = own.Draw stream horizon }

let private variant (name: string) (isDeclared: bool) (methods: PortfolioYear -> IReadOnlyList<float> -> Methods) =
    let model =
        { new IGenerativeModel with
            member _.Features = features

            member _.Year(year, adjustments) =
                yearOf isDeclared (methods year adjustments) }

    name + (if isDeclared then "" else ", with no law declared"), (fun () -> Invariants.Of(model, PortfolioYear.Plain 2025))

let private regions: (string * (PortfolioYear -> IReadOnlyList<float> -> bool)) list =
    [ "always", fun _ _ -> true
      "for a size adjustment over 1.2", fun _ adjustments -> adjustments[1] > 1.2
      "for a frequency adjustment under -1.2", fun _ adjustments -> adjustments[0] < -1.2
      "for an index over 3", fun year _ -> year.Index > 3.0
      "for an exposure under 0.2", fun year _ -> year.Exposure < 0.2 ]

/// The year as a faulty model reads it.
let private misreadings: (string * (PortfolioYear -> PortfolioYear)) list =
    [ "the index applied twice", fun year -> { year with Index = year.Index * year.Index }
      "the index to the power 1.01", fun year -> { year with Index = year.Index ** 1.01 }
      "the index on the count too", fun year -> { year with Exposure = year.Exposure * year.Index ** 0.02 }
      "the exposure to the power 0.99", fun year -> { year with Exposure = year.Exposure ** 0.99 }
      "the exposure on the sizes too", fun year -> { year with Index = year.Index * year.Exposure ** 0.01 }
      "an indexed deductible", fun year -> { year with Deductible = year.Deductible * year.Index }
      "an indexed limit", fun year -> { year with Limit = year.Limit * year.Index }
      "99% of the deductible", fun year -> { year with Deductible = 0.99 * year.Deductible }
      "the limit before the deductible", fun year -> { year with Limit = max (year.Limit - year.Deductible) (0.01 * year.Limit) }
      "the threshold as a deductible", fun year -> { year with Deductible = max year.Deductible year.Threshold } ]

let private lossOf (claim: Claim) = claim.Valuations[0].Incurred

let private inDraws (change: Methods -> float -> Claim -> Claim) (own: Methods) =
    { own with Draw = fun stream horizon -> change own horizon (own.Draw stream horizon) }

/// Slips in a range of the survival probability, by a relative error.
let private slips: (string * ((float -> float) -> Methods -> Methods)) list =
    [ "drawn losses",
      fun error ->
          inDraws (fun own _ claim -> Claim.Settled(claim.ReportLag, lossOf claim * (1.0 - error (own.Survival(lossOf claim)))))
      "drawn lags",
      fun error ->
          inDraws (fun own _ claim ->
              Claim.Settled(claim.ReportLag * (1.0 + error (own.LagSurvival claim.ReportLag)), lossOf claim))
      "the declared survival",
      fun error own ->
          { own with
              Survival = fun amount -> own.Survival amount * (1.0 - error (own.Survival amount)) }
      "layers",
      fun error own ->
          { own with
              Layer = fun lower upper -> own.Layer lower upper * (1.0 + error (own.Survival lower)) } ]

let private quantiles =
    [ "all", 0.0, 1.0
      "3% in the middle", 0.47, 0.5
      "3% in the upper body", 0.1, 0.13
      "the top 2%", 0.0, 0.02
      "beyond 1e-10", 0.0, 1e-10 ]

let private others: (string * (Methods -> Methods)) list =
    let isRare (claim: Claim) = claim.ReportLag > 1.8

    let revalued (change: Valuation -> Valuation) (claim: Claim) =
        if isRare claim then
            { claim with Valuations = claim.Valuations.SetItem(0, change claim.Valuations[0]) }
        else
            claim

    [ "3% of claims paid beyond their incurred", inDraws (fun _ _ -> revalued (fun own -> { own with Paid = 1.01 * own.Paid }))
      "3% of claims with a negative lag",
      inDraws (fun _ _ claim -> if isRare claim then Claim.Settled(-0.01, lossOf claim) else claim)
      "3% of claims changed by a horizon",
      inDraws (fun _ horizon ->
          revalued (fun own -> if horizon < infinity then { own with Incurred = 1.01 * own.Incurred } else own))
      "3% of claims with a state",
      fun methods ->
          let calls = ref 0.0

          let next () =
              calls.Value <- calls.Value + 1.0
              calls.Value

          inDraws (fun _ _ -> revalued (fun own -> { own with Time = own.Time + 1e-6 * next () })) methods ]

let private builtIn =
    let year = PortfolioYear.Plain 2025

    let lognormal =
        Severities.Of(NonLife.Statistics.Families.Lognormal.Create [| 10.0; 1.5 |])

    let pareto =
        GenerativeModels.FrequencySeverity(5.0, Severities.Pareto(1e4, 1.5), 2.0, 0.5)

    let risks =
        [| for amount, c in [ 1e5, 2.0; 3e6, 4.0 ] -> { SumInsured = amount; Premium = 1e5; Curve = ExposureCurve.SwissRe c } |]

    let policies =
        [| { PolicyLimit = 5e6; Attachment = 0.0; Premium = 1e6 }
           { PolicyLimit = 2e6; Attachment = 1e6; Premium = 1e6 } |]

    let profile = GenerativeModels.RiskProfile((fun _ -> risks), 0.6, 0.2)

    let development =
        { Frequency = 20.0
          Size = 1.0
          ReportLag = 2.0
          IncurredLag = 2.5
          PaidLag = 6.0
          Estimates = 3.0
          Payments = 3.0 }

    [ "Pareto", pareto, year
      "lognormal", GenerativeModels.FrequencySeverity(5.0, lognormal), { year with Threshold = 2e4 }
      "counted above an amount", GenerativeModels.FrequencyAbove(5e4, 3.0, lognormal, 1.5), year
      "risk profile", profile, year
      "casualty profile",
      GenerativeModels.CasualtyProfile((fun _ -> policies), 0.6, Severities.Riebesell 0.3),
      { year with Threshold = 1e5 }
      "classes", GenerativeModels.Classes(dict [ "motor", pareto; "fire", profile ]), year
      "long tail", GenerativeModels.LongTail((fun _ -> development), lognormal), year
      "long tail with closures", GenerativeModels.LongTailWithClosures((fun _ -> development), lognormal, 0.2, 0.1), year ]

/// A built-in model behind a wrapper that misreads the year.
type private Misreading(model: IGenerativeModel, misread: PortfolioYear -> PortfolioYear) =
    interface IGenerativeModel with
        member _.Features = model.Features
        member _.Year(year, adjustments) = model.Year(misread year, adjustments)

    interface IPolicyTerms with
        member own.WithTermsScaled(factor) =
            match model with
            | :? IPolicyTerms as policies -> Misreading(policies.WithTermsScaled factor, misread)
            | _ -> own

/// Each has a name, and the laws that should find it. A fault in a sampler alone is one only beside a declared law.
let faulty: (string * (unit -> IReadOnlyList<Law>)) list =
    let random = Random 1

    let inRegion
        (name: string)
        (isDeclared: bool)
        (region: string, holds)
        (fault: Size -> PortfolioYear -> IReadOnlyList<float> -> Methods)
        =
        let size = sizes[random.Next sizes.Length]

        variant $"{size.Name}: {name}, {region}" isDeclared (fun year adjustments ->
            (if holds year adjustments then fault else methodsOf) size year adjustments)

    let changing (change: Methods -> Methods) size year adjustments =
        change (methodsOf size year adjustments)

    [ for name, misread in misreadings do
          for region in regions do
              inRegion name (random.Next 2 = 0) region (fun size year -> methodsOf size (misread year))

      for name, slip in slips do
          for range, least, most in quantiles do
              for size, region in [ 0.05, regions[0]; 0.01, regions[0]; 0.05, regions[1 + random.Next 4] ] do
                  let error (level: float) =
                      if level > least && level <= most then size else 0.0

                  inRegion $"{name} off by {size} for {range}" true region (changing (slip error))

      for name, change in others do
          for region in regions do
              inRegion name (random.Next 2 = 0) region (changing change)

      for subject, model, year in builtIn do
          for name, misread in misreadings do
              $"built-in {subject}: {name}", (fun () -> Invariants.Of(Misreading(model, misread), year)) ]

/// Leaves out the claims up to the threshold, by drawing again.
let private rejecting (size: Size) (year: PortfolioYear) (adjustments: IReadOnlyList<float>) =
    let own = methodsOf size year adjustments
    let kept = own.Survival year.Threshold

    let rec draw (stream: RandomStream) (horizon: float) =
        let claim = own.Draw stream horizon
        if lossOf claim > year.Threshold then claim else draw (RandomStream.child stream 0) horizon

    { own with
        Mean = own.Mean * kept
        Draw = draw
        Survival = fun amount -> own.Survival amount / kept }

/// The built-in models, and models that a user might write.
let sound: (string * (unit -> IReadOnlyList<Law>)) list =
    [ for name, model, year in builtIn do
          $"built-in {name}", (fun () -> Invariants.Of(model, year))

      for isDeclared in [ true; false ] do
          for size in sizes do
              variant size.Name isDeclared (methodsOf size)

          variant "Lomax above the threshold" isDeclared (rejecting sizes[1])

      // A limit of the model's own comes before the cedent's terms.
      variant "Lomax under a policy limit" true (fun year ->
          methodsOf sizes[1] { year with Limit = min year.Limit (max 0.0 (1e6 - year.Deductible)) }) ]
