namespace NonLife.Models.Credit

open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// How often an obligor can default.
[<RequireQualifiedAccess>]
type DefaultModel =
    /// Any number of times: Giacomelli's Assumption 4.1, the model of the exact distribution.
    | Poisson
    /// Once, with its intensity as its chance over a horizon: Assumption 4.2 with (4.18). A pool stays Poisson.
    | Bernoulli

/// Simulates a portfolio's loss. A scenario depends on the stream and its index alone.
[<RequireQualifiedAccess>]
module Simulation =
    /// The most scenarios times periods.
    [<Literal>]
    let MostOutcomes = 20_000_000

    /// The book with each obligor's intensity in the model, and which obligors default once.
    let private inModel (model: DefaultModel) (portfolio: Portfolio) : Book * bool[] =
        let book = portfolio.Book

        if model.IsPoisson then
            book, [||]
        else
            let matching = Moments.matchingIntensities portfolio
            let once = book.Intensities |> Array.map (fun chance -> chance <= 1.0)

            { book with
                Intensities = book.Intensities |> Array.mapi (fun i chance -> if once[i] then matching[i] else chance) },
            once

    /// Runs the scenarios in groups, or one by one if they share the marks of who has defaulted. The work writes its own results.
    let private forEach (execution: Execution) (stream: RandomStream) (count: int) (once: bool[]) (work: Tally[] -> unit) : unit =
        let size = max 512 (count / 64 + 1)

        OrderedParallel.tasks execution "Simulating" ((count - 1) / size + 1) (fun _ chunk ->
            let marks = Array.zeroCreate<int> once.Length

            for group in
                Array.chunkBySize (if once.Length > 0 then 1 else 512) [| chunk * size .. min count ((chunk + 1) * size) - 1 |] do
                work (group |> Array.map (fun scenario -> Tally(scenario, Sampler(RandomStream.child stream scenario), marks))))
        |> ignore

    /// One value of each factor. A gamma has the given variance, and is then scaled to the given mean.
    let private drawFactors (sampler: Sampler) (book: Book) (variances: float[]) (means: float[]) : float[] =
        book.Laws
        |> Array.mapi (fun k law ->
            match law with
            | Some own -> own.Draw sampler
            | None -> FactorPath.first sampler variances[k] * means[k])

    let private checkCount (count: int) (periods: int) : unit =
        if periods < 1 || periods > 10_000 then
            Input.failSetting "Periods" $"A path must have from 1 to 10,000 periods, but has {periods}."

        if count < 2 || count > MostOutcomes / periods then
            Input.failSetting
                "Scenarios"
                $"The scenarios must number from 2 to {Input.rough (float (MostOutcomes / periods))}, but number {count}."

    /// For each period, the loss from the start to its end. The portfolio's intensities and variances are those of a horizon.
    let paths
        (execution: Execution)
        (stream: RandomStream)
        (model: DefaultModel)
        (scale: TimeScale)
        (periods: int)
        (count: int)
        (portfolio: Portfolio)
        : ImmutableArray<Scenarios> =
        checkCount count periods
        let book, once = inModel model portfolio
        let variances = book.Variances |> Array.map (FactorPath.periodVariance scale)

        if scale.PeriodsPerHorizon > 1 || scale.Autocorrelation > 0.0 then
            Book.requireGamma "Periods" "A path in parts of a horizon, or with autocorrelation," book

        let intensities =
            book.Intensities |> Array.map (fun intensity -> intensity / float scale.PeriodsPerHorizon)

        let defaults =
            DefaultSampler(execution, { book with Intensities = intensities }, book.Sizes, once)

        let losses = Array.init periods (fun _ -> Array.zeroCreate<float> count)
        let untilted = Array.create variances.Length 1.0

        forEach execution stream count once (fun tallies ->
            for period in 0 .. periods - 1 do
                for tally in tallies do
                    tally.Factors <-
                        if period = 0 || scale.Autocorrelation = 0.0 then
                            drawFactors tally.Sampler book variances untilted
                        else
                            Array.map2
                                (fun variance -> FactorPath.next tally.Sampler variance scale.Autocorrelation)
                                variances
                                tally.Factors

                defaults.Draw tallies

                for tally in tallies do
                    losses[period][tally.Scenario] <- tally.Loss + if period > 0 then losses[period - 1][tally.Scenario] else 0.0)

        let weights = Array.create count 1.0
        losses |> Array.map (fun cumulative -> Scenarios(cumulative, weights)) |> Immutable.freeze

    /// The loss over one horizon, in so many scenarios.
    let run (execution: Execution) (stream: RandomStream) (model: DefaultModel) (count: int) (portfolio: Portfolio) : Scenarios =
        (paths execution stream model { PeriodsPerHorizon = 1; Autocorrelation = 0.0 } 1 count portfolio)[0]

    /// The θ at which the mean loss is the target, or 0 if it is there already.
    let private tiltFor (target: float) (book: Book) : float =
        let largest = Book.largestSize book

        if largest = 0.0 || Book.mean book >= target then
            0.0
        else
            exp (Roots.ofIncreasing (fun logT -> 1.0 - target / Book.tiltedMean book (exp logT / largest)) -60.0 (log 500.0) 0.0)
            / largest

    /// Like run, by the importance sampling of Glasserman and Li (2005), aimed at losses near the target.
    /// Only every other scenario is tilted, so no weight is much over 2, and the mean and the lower levels stay sound.
    /// The tilt acts on the defaults and the gamma factors. Random losses and factors with laws of their own are drawn as they are.
    let tilted
        (execution: Execution)
        (stream: RandomStream)
        (model: DefaultModel)
        (target: float)
        (count: int)
        (portfolio: Portfolio)
        : Scenarios =
        checkCount count 1

        if not (System.Double.IsFinite target) then
            Input.fail $"The target loss must be finite, but is {Input.show target}."

        let book, once = inModel model portfolio

        // An obligor that defaults once, and nearly always, would bring a Poisson loss that has nothing to do with its own.
        let isLeftOut (i: int) =
            once.Length > 0 && once[i] && book.Intensities[i] > 1.0

        let unless (values: float[]) =
            values |> Array.mapi (fun i value -> if isLeftOut i then 0.0 else value)

        let aimed =
            { book with Sizes = unless book.Sizes; Intensities = unless book.Intensities }

        let theta =
            tiltFor (target - (Book.mean portfolio.Book - Simd.inner aimed.Sizes portfolio.Book.Intensities)) aimed

        let exponents = Book.exponents aimed theta

        let means =
            [| Array.create exponents.Length 1.0; Book.tiltedMeans aimed exponents |]

        let cumulants = Array.mapi (Book.factorCumulant aimed) exponents

        // A factor that is not tilted leaves the cumulant given its value.
        let cumulant (factors: float[]) =
            Array.sum (cumulants |> Array.mapi (fun k whole -> if book.Laws[k].IsSome then factors[k] * exponents[k] else whole))

        let raised =
            { book with Intensities = Array.map2 (+) book.Intensities (Book.growth aimed theta) }

        let samplers =
            [| for source in [ book; raised ] -> DefaultSampler(execution, source, aimed.Sizes, once) |]

        let losses, weights = Array.zeroCreate<float> count, Array.zeroCreate<float> count
        let share = float (count / 2) / float count

        forEach execution stream count once (fun tallies ->
            for side, own in tallies |> Array.groupBy (fun tally -> tally.Scenario % 2) do
                for tally in own do
                    tally.Factors <- drawFactors tally.Sampler book book.Variances means[side]

                samplers[side].Draw own

                for tally in own do
                    losses[tally.Scenario] <- tally.Loss
                    weights[tally.Scenario] <- 1.0 / (1.0 - share + share * exp (theta * tally.Tilted - cumulant tally.Factors)))

        Scenarios(losses, weights)

    /// Says so if the scenarios, which cover so many horizons, are too few for the figures at the levels to be trusted.
    let warnings
        (model: DefaultModel)
        (horizons: float)
        (portfolio: Portfolio)
        (risks: seq<SimulatedRisk>)
        (scenarios: Scenarios)
        : ImmutableArray<ModelWarning> =
        let mean = Scenarios.mean scenarios

        // An obligor that defaults once at most adds less in each later horizon.
        let least =
            Moments.expectedLoss portfolio * (if model.IsPoisson then horizons else min 1.0 horizons)

        ImmutableArray.CreateRange
            [ yield! Book.lawWarnings true portfolio.Book

              for risk in risks |> Seq.filter (fun risk -> risk.TailScenarios < 30) |> Seq.truncate 1 do
                  { Kind = WarningKind.Imprecise
                    Message =
                      $"Fewer than 30 scenarios reach the level {Input.show risk.Level}, so its simulated "
                      + "figures are rough and their errors too low. Take more." }

              if mean.Value + 5.0 * mean.StandardError < 0.99 * least then
                  { Kind = WarningKind.Imprecise
                    Message =
                      "The simulated mean is far under the expected loss: the scenarios miss rare, large losses. The simulated "
                      + "shortfall and the errors are too low. Take more scenarios, or use the exact figures." } ]
