namespace NonLife.Statistics

open System
open System.Collections.Generic
open System.Collections.Immutable
open System.Runtime.InteropServices
open NonLife
open NonLife.Numerics

/// The tail of a loss at one level. Amounts are in the unit of the loss.
[<Sealed>]
type RiskMeasures internal (level: float, valueAtRisk: float, shortfall: float, valueAtRiskError: float, shortfallError: float) =
    /// The level, strictly between 0 and 1, such as 0.995.
    member _.Level: float = level

    /// The value at risk: the smallest loss v with P(L ≤ v) ≥ level.
    member _.ValueAtRisk: float = valueAtRisk

    /// The expected shortfall (TVaR): the mean of the worst 1 - level of outcomes. It counts only part of a point mass
    /// at the value at risk, and so is coherent.
    member _.ExpectedShortfall: float = shortfall

    /// The Monte Carlo standard error of the value at risk. It is 0 for an exact distribution.
    member _.ValueAtRiskError: float = valueAtRiskError

    /// The Monte Carlo standard error of the expected shortfall. It is 0 for an exact distribution.
    member _.ExpectedShortfallError: float = shortfallError

/// The values of a loss in increasing order, each with its probability and that of passing it.
[<NoComparison; NoEquality>]
type internal Atoms =
    {
        Value: int -> float
        Probabilities: float[]
        Survival: int -> float
        /// E[L], where it is known better than the atoms give it. The far tail of a transform is rounding noise.
        KnownMean: float option
        /// The variance, likewise. That of an unlimited loss may be infinite, which no atoms can show.
        KnownVariance: float option
    }

/// The distribution of a total loss or count, exact or simulated. Every model gives its result in this form.
/// It is immutable, and serves wherever an IDistribution does.
[<Sealed>]
type AggregateLoss internal (atoms: Atoms, scenarios: int, squaredWeights: float[] option) =
    let probabilities, count = atoms.Probabilities, atoms.Probabilities.Length

    let expect (amount: float -> float) : float =
        let mutable sum = 0.0

        for k in 0 .. count - 1 do
            sum <- sum + probabilities[k] * amount (atoms.Value k)

        sum

    /// The first atom that passes a test which all later ones pass too, or count.
    let firstAtom (passes: int -> bool) : int =
        let rec bisect (failing: int) (passing: int) =
            let middle = failing + (passing - failing) / 2

            if middle = failing then passing
            elif passes middle then bisect failing middle
            else bisect middle passing

        bisect -1 count

    /// The Monte Carlo standard error of an expectation. Each scenario's term is its amount times its weight.
    let errorOf (amount: float -> float) : float =
        if scenarios < 2 then
            0.0
        else
            let mutable squares = 0.0

            for k in 0 .. count - 1 do
                squares <-
                    squares
                    + (match squaredWeights with
                       | Some all -> all[k]
                       | None -> probabilities[k])
                      * pown (amount (atoms.Value k)) 2

            sqrt (max 0.0 (squares - pown (expect amount) 2) / float (scenarios - 1))

    // Importance weights add up to 1 only on average. Dividing by their sum keeps that noise out of the body's figures.
    let total = lazy (if scenarios > 0 then Array.sum probabilities else 1.0)

    let mean =
        lazy (atoms.KnownMean |> Option.defaultWith (fun () -> expect id / total.Value))

    let variance =
        lazy
            (atoms.KnownVariance
             |> Option.defaultWith (fun () -> max 0.0 (expect (fun loss -> pown (loss - mean.Value) 2) / total.Value)))

    /// E[(L - amount)⁺].
    let excess (amount: float) : float =
        match atoms.KnownMean with
        | _ when amount >= atoms.Value(count - 1) -> 0.0
        | None -> max 0.0 (expect (fun loss -> max 0.0 (loss - amount)))
        | Some known ->
            // The mean less the integral of the survival function up to the amount. A sum over the far tail would gather its noise.
            let steps =
                Array.init (firstAtom (fun k -> atoms.Value k >= amount)) (fun k ->
                    atoms.Survival k * (min amount (atoms.Value(k + 1)) - atoms.Value k))

            max 0.0 (known - min amount (atoms.Value 0) - Array.last (Summation.running (Array.append [| 0.0 |] steps)))

    /// The first atom that is passed with at most this probability. 1 - level is seldom exact in binary, which must not decide a tie.
    member internal _.IndexAt(probability: float) : int =
        min (count - 1) (firstAtom (fun k -> atoms.Survival k <= probability * (1.0 + 1e-9) + 1e-14))

    member internal _.Atoms: Atoms = atoms
    member internal _.Excess(amount: float) : float = excess amount
    member internal _.Expect(amount: float -> float) : float = expect amount
    member internal _.ErrorOf(amount: float -> float) : float = errorOf amount
    member internal _.TotalProbability: float = total.Value

    /// The number of simulated scenarios, or 0 if the distribution is exact.
    member _.Scenarios: int = scenarios

    /// The values that the loss takes, in increasing order.
    member _.Values() : ImmutableArray<float> =
        Immutable.freeze (Array.init count atoms.Value)

    /// The probability of each of the values. After a transform each has an error of about 1e-16, which may be negative.
    member _.Probabilities() : ImmutableArray<float> = Immutable.freeze probabilities

    /// The expected loss.
    member _.Mean: float = mean.Value

    /// The Monte Carlo standard error of the mean. It is 0 for an exact distribution.
    member _.MeanError: float = errorOf (fun loss -> loss - mean.Value) / total.Value

    /// The standard deviation of the loss.
    member _.StandardDeviation: float = sqrt variance.Value

    /// The probability that the loss exceeds this amount.
    member _.Survival(amount: float) : float =
        if Double.IsNaN amount then
            Input.fail "The amount is not a number."

        // A value of a grid may miss the amount by rounding.
        match firstAtom (fun k -> atoms.Value k > amount + 1e-15 * abs amount) with
        | 0 -> 1.0
        | next when next = count -> 0.0
        | next -> Math.Clamp(atoms.Survival(next - 1), 0.0, 1.0)

    /// The expected loss in a layer, E[min(L, upper) - min(L, lower)], for 0 ≤ lower ≤ upper ≤ infinity.
    member _.Layer(lower: float, upper: float) : float =
        Layers.check lower upper

        if atoms.KnownMean.IsSome then
            max 0.0 (excess lower - excess upper)
        else
            expect (fun loss -> min loss upper - min loss lower)

    /// The value at risk and the expected shortfall, at a level strictly between 0 and 1.
    member loss.Risk(level: float) : RiskMeasures =
        Input.checkLevel level
        let tail, passedWith = 1.0 - level, loss.IndexAt >> atoms.Value
        let valueAtRisk = passedWith tail

        // The quantiles two standard errors of the tail's probability to either side lie four of their own apart.
        let spread = 2.0 * errorOf (fun other -> if other >= valueAtRisk then 1.0 else 0.0)

        RiskMeasures(
            level,
            valueAtRisk,
            valueAtRisk + excess valueAtRisk / tail,
            0.25 * (passedWith (tail - spread) - passedWith (tail + spread)),
            errorOf (fun other -> max 0.0 (other - valueAtRisk)) / tail
        )

    /// The distribution of what a cover pays of the loss. The payment must not fall as the loss rises.
    member _.Map(payment: Func<float, float>) : AggregateLoss =
        let values = Array.init count (atoms.Value >> payment.Invoke)

        if
            not (
                Array.forall Double.IsFinite values
                && values[0] >= 0.0
                && Array.forall (fun (low, high) -> low <= high) (Array.pairwise values)
            )
        then
            Input.fail "A payment must be finite and from 0 up, and must not fall as the loss rises."

        AggregateLoss({ atoms with Value = Array.get values; KnownMean = None; KnownVariance = None }, scenarios, squaredWeights)

    member private loss.Cell(y: float) : Cell =
        let above, first =
            loss.Survival y, firstAtom (fun k -> atoms.Value k >= y - 1e-15 * abs y)

        let reached =
            if first = 0 then 1.0 else Math.Clamp(atoms.Survival(first - 1), above, 1.0)

        { Below = 1.0 - reached; Mass = reached - above; Above = above }

    interface IDistribution with
        member loss.LogDensity y = log (loss.Cell y).Mass
        member loss.LogCdf y = LogSpace.log1p -(loss.Survival y)
        member loss.LogSurvival y = log (loss.Survival y)

    interface IPointMasses with
        member _.Support = Support.ZeroOrPositive
        member loss.Cell y = loss.Cell y

    interface IClosedQuantiles with
        member loss.InverseSurvival probability = atoms.Value(loss.IndexAt probability)

    interface IClosedLayers with
        member loss.Layer(lower, upper) = loss.Layer(lower, upper)

    /// The values rise. The tail is summed from the top, so that it keeps its digits.
    static member internal OfSorted
        (values: float[], probabilities: float[], scenarios: int, squaredWeights: float[] option)
        : AggregateLoss =
        let beyond = Array.scanBack (+) probabilities 0.0

        AggregateLoss(
            { Value = Array.get values
              Probabilities = probabilities
              Survival = (fun k -> beyond[k + 1])
              KnownMean = None
              KnownVariance = None },
            scenarios,
            squaredWeights
        )

    /// A loss of 0, 1, 2 and so on steps, as a transform gives it, with the running sums of its probabilities.
    static member internal OnLattice(step: float, mean: float, probabilities: float[], cumulative: float[]) : AggregateLoss =
        AggregateLoss(
            { Value = (fun k -> step * float k)
              Probabilities = probabilities
              Survival = (fun k -> 1.0 - cumulative[k])
              KnownMean = Some mean
              KnownVariance = None },
            0,
            None
        )

    /// Each weight is a likelihood ratio, whose expectation is 1.
    static member internal OfWeighted(losses: float[], weights: float[]) : AggregateLoss =
        let sorted, sortedWeights = Empirical.sortWeighted losses weights
        let scenarios = float losses.Length

        AggregateLoss.OfSorted(
            sorted,
            sortedWeights |> Array.map (fun weight -> weight / scenarios),
            losses.Length,
            Some(sortedWeights |> Array.map (fun weight -> weight * weight / scenarios))
        )

    static member private CheckLosses(losses: float[]) : unit =
        if losses.Length = 0 then
            Input.fail "A distribution needs at least one loss."

        Input.checkEach "Loss" (fun loss -> loss >= 0.0 && loss < infinity) "is not a finite loss from 0 up" losses

    /// The exact distribution with these losses from 0 up, in any order, and their probabilities, which add up to 1.
    static member OfProbabilities(losses: IReadOnlyList<float>, probabilities: IReadOnlyList<float>) : AggregateLoss =
        AggregateLoss.CheckLosses(Array.ofSeq losses)
        Input.shares "probabilities of the losses" (Array.ofSeq probabilities)

        if losses.Count <> probabilities.Count then
            Input.fail "Each loss needs a probability."

        let sorted, sortedProbabilities =
            Empirical.sortWeighted (Array.ofSeq losses) (Array.ofSeq probabilities)

        AggregateLoss.OfSorted(sorted, sortedProbabilities, 0, None)

    /// The simulated distribution of these losses from 0 up, one for each independent scenario.
    static member OfScenarios(losses: IReadOnlyList<float>) : AggregateLoss =
        AggregateLoss.CheckLosses(Array.ofSeq losses)
        AggregateLoss.OfWeighted(Array.ofSeq losses, Array.create losses.Count 1.0)

    /// The exact distribution of a count, without the 1e-17 at each end.
    static member OfCount(count: IDistribution) : AggregateLoss =
        if Distribution.support count <> Support.Counts then
            Input.fail "The distribution is not that of a count."

        let first =
            Distribution.leastCount (fun y -> let cell = Distribution.cell count y in cell.Below + cell.Mass > 1e-17)

        let values =
            [| first .. Distribution.leastCount (fun y -> (Distribution.cell count y).Above < 1e-17) |]

        AggregateLoss.OfSorted(values, Array.map (count.LogDensity >> exp) values, 0, None)

    static member private Sum(count: GeneratingFunction, severity: IDistribution, step: float, limit: float) : AggregateLoss =
        Input.positive "step" step
        Input.within "limit" Double.Epsilon infinity limit
        let largest = min limit (Distribution.inverseSurvival severity 1e-16)

        if not (largest / step <= 1e6) then
            Input.fail
                $"A loss may reach {Input.rough largest}, which is more than a million steps of {Input.show step}. Take a wider step, or a limit."

        let passing =
            Array.init (int (ceil (largest / step))) (fun k ->
                Layers.expected severity (min largest (float k * step)) (min largest (float (k + 1) * step)) / step)

        let masses =
            Array.concat [ [| 1.0 |]; passing; [| 0.0 |] ]
            |> Array.pairwise
            |> Array.map (fun (reached, passed) -> reached - passed)

        match Compound.total [| count, masses |] with
        | Some probabilities ->
            let mean = count.ExpectedCount * step * Array.sum passing
            AggregateLoss.OnLattice(step, mean, probabilities, Summation.running probabilities)
        | None -> Input.fail $"The sum may reach more than four million steps of {Input.show step}. Take a wider step."

    /// <summary>The exact distribution of the sum of a random count of independent losses, by the fast Fourier transform.</summary>
    /// <param name="count">How many losses there are: any distribution of a count, or an exact AggregateLoss of whole numbers.</param>
    /// <param name="severity">The size of one loss, which is independent of the count.</param>
    /// <param name="step">The positive spacing of the grid. Each loss is shared between its two neighbours there, which keeps the mean and
    /// adds up to step² / 4 to its variance. Values at risk are whole steps.</param>
    /// <param name="limit">The most that one loss counts for. A heavy tail needs one, since a loss may span at most a million steps.</param>
    static member Compound
        (
            count: IDistribution,
            severity: IDistribution,
            step: float,
            [<Optional; DefaultParameterValue(Double.PositiveInfinity)>] limit: float
        ) : AggregateLoss =
        let counts =
            match count with
            | :? AggregateLoss as given when given.Scenarios = 0 && Seq.forall Double.IsInteger (given.Values()) -> given
            | _ -> AggregateLoss.OfCount count

        let least, most = counts.Atoms.Value 0, Seq.last (counts.Values())
        Input.within "largest count" 0.0 Compound.MostClaims most
        let survival = Array.map counts.Survival [| least .. most - 1.0 |]
        AggregateLoss.Sum(Compound.generatingOfSurvival least survival, severity, step, limit)

    /// The same for a Poisson, negative binomial or binomial count, given by its mean and its variance over that mean.
    static member Compound
        (
            count: ClaimCount,
            severity: IDistribution,
            step: float,
            [<Optional; DefaultParameterValue(Double.PositiveInfinity)>] limit: float
        ) : AggregateLoss =
        AggregateLoss.Sum(Compound.generating (Compound.valid count), severity, step, limit)
