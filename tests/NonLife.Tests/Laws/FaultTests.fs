/// Faulty families and estimators, the papers' misprints among them. Each must break the law that is meant to catch it.
module NonLife.Tests.FaultTests

open System
open System.Collections.Generic
open Expecto
open NonLife.Laws
open NonLife.Models.Bundles
open NonLife.Models.Credit
open NonLife.Models.Reinsurance
open NonLife.Numerics
open NonLife.Statistics

let private caught fault (lawName: string) (laws: seq<Law>) =
    test $"{fault} breaks '{lawName}'" {
        let own = laws |> Seq.filter _.Name.Contains(lawName) |> Seq.exactlyOne
        let error = Expect.throwsC (fun () -> Invariants.Check [ own ]) id :?> LawException
        Expect.stringContains error.Message lawName "the law"
        Expect.isFalse (error.Violations[0].Reason.StartsWith "No case") error.Message
        Expect.isLessThan error.Violations[0].CounterExample.Length 2000 error.Message
    }

let private exponential name (parameter: Parameter) (create: float -> IDistribution) =
    { new IFamily with
        member _.Name = name ()
        member _.Parameters = [| parameter |]
        member _.Create(values) = create values[0]
        member _.Start(logMean, _) = [| exp logMean |] }

let private ofMean mean =
    Distribution.ofSurvival (fun y -> -y / mean - log mean) (fun y -> -y / mean)

let private faulty create =
    Invariants.Of(exponential (fun () -> "faulty") (Parameter.Scale "mean") create)

/// The gamma, with another CM-step or with a factor on its kernel's derivatives.
type private AlteredGamma(maximise: float -> float -> float -> GammaPrior -> float, factor: float) =
    let gamma, closed =
        Families.Gamma :?> IScoredFamily, Families.Gamma :?> IExponentialFamily

    interface IFamily with
        member _.Name = "altered"
        member _.Parameters = gamma.Parameters
        member _.Create(values) = gamma.Create values
        member _.Start(mean, deviation) = gamma.Start(mean, deviation)

    interface IScoredFamily with
        member _.LogTails(values, y, logY, lower, upper) =
            gamma.LogTails(values, y, logY, lower, upper)

        member _.LogDensities(values, y, logY, result) =
            gamma.LogDensities(values, y, logY, result)

            for k in y.Length .. 2 * y.Length - 1 do
                result[k] <- factor * result[k]

    interface IExponentialFamily with
        member _.Statistics(values, weight, score) =
            closed.Statistics(values, weight, score)

        member _.Maximise(values, weight, sums, _, prior) =
            [| values[0]; maximise values[0] weight sums[0] prior |]

let private rightScale m weight sum (prior: GammaPrior) =
    let b = m * weight - (prior.Shape - 1.0)
    2.0 * sum / (b + sqrt (b * b + 4.0 * sum / prior.Scale))

/// (4.18) as printed adds Σ y / θ, so its maximum is at the least scale that is searched.
let private printedScale m weight sum (prior: GammaPrior) =
    [ for k in -12 .. 12 -> exp (0.5 * float k) ]
    |> List.maxBy (fun theta -> sum / theta - (m * weight - prior.Shape + 1.0) * log theta - theta / prior.Scale)

let private experts =
    let altered maximise factor =
        Invariants.Of(AlteredGamma(maximise, factor) :> IFamily)

    let calls = ref 0

    [ faulty (fun mean -> Distribution.ofSurvival (fun y -> -y / mean) (fun y -> -y / mean))
      |> caught "a density without its constant" "the density is the slope"

      faulty (fun mean -> Distribution.ofSurvival (ofMean mean).LogDensity (fun y -> log (exp (-y / mean))))
      |> caught "a tail that loses its digits" "a quantile has its level"

      faulty (fun mean ->
          { new IDistribution with
              member _.LogDensity y = (ofMean mean).LogDensity y
              member _.LogCdf y = (ofMean mean).LogSurvival y
              member _.LogSurvival y = (ofMean mean).LogCdf y })
      |> caught "swapped tails" "the tails add up to 1"

      faulty (fun rate -> ofMean (1.0 / rate)) |> caught "a rate that is called a scale" "carry the unit"
      faulty (fun rate -> ofMean (1.0 / rate)) |> caught "a start on the wrong scale" "a start is a valid member"

      faulty (fun mean -> ofMean (mean * (1.0 + 1e-3 * float (Threading.Interlocked.Increment calls % 7))))
      |> caught "a family with a state" "is saved, and opens the same"

      Invariants.Of(exponential (fun () -> "gamma") (Parameter.Scale "mean") ofMean)
      |> caught "a built-in family's name" "its names"
      Invariants.Of(exponential (Guid.NewGuid >> string) (Parameter.Scale "mean") ofMean)
      |> caught "a name that changes" "its names"
      altered rightScale 1.01 |> caught "a derivative that is 1% off" "the vector kernels"
      altered rightScale 1.01 |> caught "a derivative that is 1% off" "the gradient"
      altered printedScale 1.0 |> caught "the sign of Fung, Badescu and Lin's (4.18)" "an ECM step never lowers"

      test "the altered gamma keeps every law when nothing is wrong with it" { Invariants.Check(altered rightScale 1.0, 30) } ]

let private counts =
    let poisson mean =
        CountFamilies.Poisson.Create([| mean |], 1.0)

    let ofCounts create =
        Invariants.Of
            { new ICountFamily with
                member _.Name = "faulty"
                member _.Parameters = CountFamilies.Poisson.Parameters
                member _.Create(values, exposure) = create values[0] exposure
                member _.Start(rate, _) = [| rate |] }

    let ofMargin (like: IMarginFamily) (change: IMarginDistribution -> float -> Cell) =
        Invariants.Of
            { new IMarginFamily with
                member _.Name = "faulty"
                member _.Support = like.Support
                member _.Parts = like.Parts

                member _.Create(linear) =
                    { new IMarginDistribution with
                        member _.LogDensity y = like.Create(linear).LogDensity y
                        member _.Cell y = change (like.Create linear) y } }

    [ ofCounts (fun rate _ -> poisson rate) |> caught "a count that ignores its exposure" "more exposure"

      ofMargin Margins.Poisson (fun own y -> { own.Cell y with Above = 1.0 - (own.Cell y).Below - (own.Cell y).Mass })
      |> caught "an upper tail by subtraction" "a count's cell"

      ofMargin Margins.Gamma (fun own y -> own.Cell(1.01 * y))
      |> caught "a distribution function on another scale" "the density is the slope" ]

/// The Farlie-Gumbel-Morgenstern copula, which is one for θ within ±1, with a change to it.
let private fgm most (change: IPairCopula -> IPairCopula) =
    let create theta =
        { new IPairCopula with
            member _.Tau = 2.0 * theta / 9.0

            member _.LogDensity(u, v) =
                log (1.0 + theta * (u.Above - u.Below) * (v.Above - v.Below))

            member _.Conditional(u, v) =
                let tilt = theta * (u.Above - u.Below)
                { Below = v.Below * (1.0 + tilt * v.Above); Above = v.Above * (1.0 - tilt * v.Below) }

            member _.Orthants(u, v) =
                { LowLow = u.Below * v.Below * (1.0 + theta * u.Above * v.Above)
                  LowHigh = u.Below * v.Above * (1.0 - theta * u.Above * v.Below)
                  HighLow = u.Above * v.Below * (1.0 - theta * u.Below * v.Above)
                  HighHigh = u.Above * v.Above * (1.0 + theta * u.Below * v.Below) } }

    Invariants.Of
        { new IPairCopulaFamily with
            member _.Name = "fgm"
            member _.Parameters = [| CopulaParameter("theta", -most, most) |]
            member _.IsRotated = false
            member _.Create(values) = change (create values[0])
            member _.Start(tau) = [| 4.5 * tau |] }

let private copulas =
    let changed tau density conditional orthants =
        fgm 0.99 (fun own ->
            { new IPairCopula with
                member _.Tau = tau * own.Tau
                member _.LogDensity(u, v) = density * own.LogDensity(u, v)
                member _.Conditional(u, v) = own.Conditional(conditional u, v)
                member _.Orthants(u, v) = orthants u v (own.Orthants(u, v)) })

    let kept _ _ own = own

    let subtracted (u: Probability) (v: Probability) (own: Orthants) =
        { own with
            LowHigh = u.Below - own.LowLow
            HighLow = v.Below - own.LowLow
            HighHigh = 1.0 - u.Below - v.Below + own.LowLow }

    [ fgm 3.0 id |> caught "a parameter beyond its range" "the bounds of Fréchet"
      changed 1.0 1.0 id subtracted |> caught "Shi and Zhao's differences as printed" "even a tiny one"
      changed 1.5 1.0 id kept |> caught "Spearman's rho for Kendall's tau" "Kendall's tau"
      changed 1.0 1.1 id kept |> caught "a wrong density" "the density is the slope"
      changed 1.0 1.0 _.Reflected kept |> caught "a conditional on the wrong side" "the conditional is the slope"
      test "the copula keeps every law when nothing is wrong with it" { Invariants.Check(changed 1.0 1.0 id kept, 30) } ]

let private generators =
    let sound =
        GenerativeModels.FrequencySeverity(5.0, Severities.Pareto(1.0, 1.5), 1.0, 0.5)

    let ofYears (year: PortfolioYear -> IReadOnlyList<float> -> IYearModel) =
        Invariants.Of(
            { new IGenerativeModel with
                member _.Features = sound.Features
                member _.Year(own, adjustments) = year own adjustments },
            PortfolioYear.Plain 2020
        )

    let ofDraws (change: IYearModel -> RandomStream -> float -> Claim) =
        ofYears (fun year adjustments ->
            let own = sound.Year(year, adjustments)

            { new IYearModel with
                member _.Count = own.Count
                member _.Draw(stream, horizon) = change own stream horizon
              interface IExactYear with
                  member _.CountAbove amount = (own :?> IExactYear).CountAbove amount

                  member _.LayerLoss(lower, upper) =
                      (own :?> IExactYear).LayerLoss(lower, upper) })

    let calls = ref 0

    [ ofYears (fun year own -> sound.Year({ year with Deductible = 0.0 }, own))
      |> caught "an ignored deductible" "bear on its losses"
      ofYears (fun year own -> sound.Year({ year with Exposure = 1.0 }, own))
      |> caught "an ignored exposure" "bear on its losses"
      ofYears (fun year own -> sound.Year({ year with Index = 1.0 }, own))
      |> caught "an ignored index" "a higher index"
      ofYears (fun year own -> sound.Year(year, [| own[0]; 0.0; own[2] |]))
      |> caught "an ignored adjustment" "each feature moves"

      ofDraws (fun own stream horizon -> own.Draw(RandomStream.child stream (Threading.Interlocked.Increment calls), horizon))
      |> caught "a generator with a state" "its stream alone"

      ofDraws (fun own stream horizon -> own.Draw(RandomStream.child stream (if horizon < infinity then 1 else 2), horizon))
      |> caught "a claim that depends on the horizon" "up to any horizon"

      ofDraws (fun _ stream _ -> Claim.Settled(0.0, RandomStream.uniform stream 0 ** -1.0))
      |> caught "a sampler of another tail" "the exact counts" ]

let private estimators =
    let printed (options: EstimationOptions) (series: DefaultSeries) =
        flat (Estimation.withDivisor (float series.Periods) options series).Covariance
        |> Seq.map ((*) (pown (float options.PeriodsPerHorizon) 2))

    // The variance of the gaps, over the mean term and the gaps' random part.
    let printedScale (invoices: Invoice list) =
        let years (first: DateOnly) (last: DateOnly) =
            float (last.DayNumber - first.DayNumber) / 365.0

        let gaps, terms =
            List.unzip [ for own, next in List.pairwise invoices -> years own.Issued next.Issued, years own.Issued own.Due ]

        let fit = LedgerFit.fit alone LedgerMethod.Mmmm (Ledger.create (frozen invoices))
        MathNet.Numerics.Statistics.Statistics.PopulationVariance gaps / List.average terms / fit.Process.RandomGap

    [ caught "Giacomelli's (4.42) as printed" "all compounded m-tuples" [ ScaleLaws.ofEstimator printed ]
      caught "his (6.46) as printed" "the spread of the terms" [ LatentLaws.ofScaleEstimator printedScale ] ]

[<Tests>]
let tests =
    testList "faults" (List.concat [ experts; counts; copulas; generators; estimators ])
