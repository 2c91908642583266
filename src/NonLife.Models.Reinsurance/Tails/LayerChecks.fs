namespace NonLife.Models.Reinsurance

open System
open System.Collections.Generic
open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// The claims that passed a layer's retention, against those that the model would have sent there.
[<Sealed>]
type LayerCheck internal (claims: int, observed: int, modelled: float) =
    /// The listed claims whose threshold, indexed to the cover year, is under the retention.
    member _.Claims: int = claims
    /// Those of them that passed it.
    member _.ObservedClaims: int = observed
    /// The sum of their probabilities of doing so.
    member _.ModelledClaims: float = modelled

    /// Twice the smaller tail of the binomial with that mean, and at most 1.
    member val PValue: float =
        let atMost (chance: float) (count: int) =
            if count = claims || chance <= 0.0 then 1.0
            elif chance >= 1.0 then 0.0
            else MathNet.Numerics.Distributions.Binomial.CDF(chance, claims, float count)

        let chance = modelled / float claims
        min 1.0 (2.0 * min (atMost chance observed) (atMost (1.0 - chance) (claims - observed)))

/// A model's sizes against the cedent's, where the layers lie.
[<Sealed>]
type TailCheck
    internal
    (layers: LayerCheck option[], statistic: float option, exceedances: (float * float * float)[], warnings: ModelWarning list) =
    /// Each layer's check, or None if no claim's threshold is under its retention.
    member _.Layers: ImmutableArray<LayerCheck option> = Immutable.freeze layers
    /// Anderson and Darling's A² of the claims above the lowest retention, if they are five or more and no table gives the model's sizes.
    member _.AndersonDarling: float option = statistic
    /// Where the two part, each with its kind and a message. Empty if they do not.
    member _.Warnings: ImmutableArray<ModelWarning> = ImmutableArray.CreateRange warnings
    /// For some indexed amounts, the listed claims that passed each, and the model's.
    member internal _.Exceedances: (float * float * float)[] = exceedances

/// Checks a model's tail against the claims.
[<RequireQualifiedAccess>]
module LayerChecks =
    /// A² passes this in 5% of samples from a model that is given, and less often from one that was fitted.
    [<Literal>]
    let private CriticalStatistic = 2.492

    /// One year's listed claims, and the model's count above any amount up to a factor. Amounts are in the money of the cover year.
    [<NoComparison; NoEquality>]
    type private IndexedYear = { Threshold: float; Losses: float[]; Above: float -> float; Listed: float }

    /// Claims that are still developing are set against simulated ones of the same age.
    let private simulatedCounts
        (execution: Execution)
        (stream: RandomStream)
        (model: IYearModel)
        (year: ExperienceYear)
        : (float -> float) * float =
        let runs, sizes =
            int (Math.Clamp(20_000.0 / model.Count.Mean, 5.0, 50_000.0)), ResizeArray<float>()

        Generation.reduceYear
            execution
            stream
            (Generation.countLevels stream runs)
            model
            year
            (Action<_, _>(fun _ tally -> sizes.Add tally.Incurred))
        |> ignore

        if sizes.Count = 0 then
            (fun _ -> 0.0), 0.0
        else
            // Half a claim beyond the largest keeps a size that no run met rare, and not impossible.
            let law = AggregateLoss.OfScenarios sizes
            (fun amount -> law.Survival amount + 0.5 / float sizes.Count), 1.0 + 0.5 / float sizes.Count

    let private indexedYears
        (execution: Execution)
        (stream: RandomStream)
        (model: IGenerativeModel)
        (adjustments: int -> IReadOnlyList<float>)
        (experience: Experience)
        (coverIndex: float)
        : IndexedYear[] =
        let claims = Generation.observed experience

        OrderedParallel.map execution claims.Length (fun k ->
            let year = experience.Years[k]

            let own, factor =
                model.Year(year.Portfolio, adjustments year.Portfolio.Year), coverIndex / year.Portfolio.Index

            let above, listed =
                match own with
                | :? IExactYear as law when YearModel.isShortTail own -> law.CountAbove, law.CountAbove year.Portfolio.Threshold
                | _ -> simulatedCounts execution (RandomStream.child stream year.Portfolio.Year) own year

            { Threshold = factor * year.Portfolio.Threshold
              Losses = claims[k] |> Array.map (fun (_, tally) -> factor * tally.Incurred)
              Above = fun amount -> above (amount / factor)
              Listed = listed })

    let private countsAbove (amount: float) (years: IndexedYear[]) : int * float =
        years |> Array.sumBy (fun year -> year.Losses |> Array.sumBy (fun loss -> Convert.ToInt32(loss > amount))),
        years
        |> Array.sumBy (fun year ->
            float year.Losses.Length
            * (if amount < year.Threshold then 1.0
               elif year.Listed > 0.0 then year.Above amount / year.Listed
               else 0.0))

    /// Each claim's probability of being passed by another above the same amount. One at a limit takes a random place among its equals.
    let private positions (stream: RandomStream) (lowest: float) (years: IndexedYear[]) : float[] =
        [| for k, year in Array.indexed years do
               let from = max year.Threshold lowest
               let reaching = year.Above from

               for place, loss in Array.indexed year.Losses do
                   if loss > from then
                       let passed, reached =
                           year.Above(1.000001 * loss), year.Above(max from (0.999999 * loss))

                       let within = RandomStream.uniform (RandomStream.child stream k) place

                       if reaching > 0.0 then
                           Math.Clamp((passed + within * (reached - passed)) / reaching, 0.0, 1.0)
                       else
                           0.0 |]

    let internal atMode
        (execution: Execution)
        (seed: int)
        (contract: Contract)
        (model: IGenerativeModel)
        (centre: float)
        (posterior: Posterior)
        (experience: Experience)
        (cover: PortfolioYear)
        : TailCheck =
        let stream, layers =
            RandomStream.child (RandomStream.create seed) -5, Immutable.view contract.Programme.Layers

        let years =
            indexedYears execution stream model (Calibration.modeIn centre posterior) experience cover.Index

        let checks =
            layers
            |> Array.map (fun layer ->
                let seen = years |> Array.filter (fun year -> year.Threshold < layer.Retention)
                let observed, modelled = countsAbove layer.Retention seen

                match seen |> Array.sumBy _.Losses.Length with
                | 0 -> None
                | claims -> Some(LayerCheck(claims, observed, modelled)))

        let lowest =
            if layers.Length > 0 then layers |> Array.map _.Retention |> Array.min else 0.0

        let places = positions (RandomStream.child stream -1) lowest years

        let statistic =
            if
                places.Length < 5
                || YearModel.hasTable (model.Year(experience.Years[0].Portfolio, posterior |> Posterior.project 0.0 |> _.Mode))
            then
                None
            else
                Some(GoodnessOfFit.andersonDarlingOf places)

        let exceedances =
            match years |> Array.collect _.Losses |> Array.filter (fun loss -> loss > 0.0) with
            | [||] -> [||]
            | losses ->
                let least, most =
                    Array.min losses,
                    Array.fold (fun top (layer: ExcessLayer) -> max top layer.Retention) (1.5 * Array.max losses) layers

                [| for k in 0..80 ->
                       let amount = least * (most / least) ** (float k / 80.0)
                       let observed, modelled = countsAbove amount years
                       amount, float observed, modelled |]

        let remedy =
            "Try a severity that can bend, such as a piecewise Pareto, or a higher threshold. 'treaty tail' shows where the tail begins."

        let warnings =
            [ for part, check in Seq.zip (Contract.parts contract) checks do
                  match check with
                  | Some own when own.PValue < 0.05 ->
                      let side = if float own.ObservedClaims > own.ModelledClaims then "low" else "high"

                      { Kind = WarningKind.PoorFit
                        Message =
                          $"{own.ObservedClaims} claims passed the retention of {part.Title}, where the model expects {Input.rough own.ModelledClaims}. Its price is probably too {side}. {remedy}" }
                  | _ -> ()

              match statistic with
              | Some value when value > CriticalStatistic ->
                  let largest = years |> Array.collect _.Losses |> Array.sortDescending
                  let amount = largest[max 2 (places.Length / 10)]
                  let observed, modelled = countsAbove amount years

                  { Kind = WarningKind.PoorFit
                    Message =
                      $"The {places.Length} claims in the treaty's range do not follow the model's sizes: Anderson and Darling's statistic is {Input.rough value}, and should be under 2.49. Above {Input.rough amount} there were {observed}, where the model expects {Input.rough modelled}. Every price is in doubt. {remedy}" }
              | _ -> () ]

        TailCheck(checks, statistic, exceedances, warnings)

    /// Sets the claims against the calibrated model at its mode. Both are indexed to the cover year.
    let run
        (execution: Execution)
        (contract: Contract)
        (model: IGenerativeModel)
        (calibration: Calibration)
        (experience: Experience)
        (cover: PortfolioYear)
        : TailCheck =
        atMode execution 1 contract model calibration.Centre calibration.Posterior experience cover
