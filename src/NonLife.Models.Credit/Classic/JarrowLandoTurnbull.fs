namespace NonLife.Models.Credit

open System
open System.Collections.Immutable
open MathNet.Numerics.LinearAlgebra
open NonLife
open NonLife.Numerics

/// How a generator is taken from a transition matrix.
type GeneratorMethod =
    /// The matrix logarithm, with its negative rates set to 0 and the diagonal rebalanced.
    | Diagonal = 0
    /// Jarrow, Lando and Turnbull's, which allows one move in a period, and fits far worse.
    | SingleJump = 1
    /// The matrix logarithm as it is. It fits exactly, but is no generator if a rate is negative.
    | Logarithm = 2

/// The rates of moving between ratings in continuous time.
[<Sealed>]
type MigrationRates internal (source: Transitions, generator: Matrix<float>) =
    let rows = Immutable.freezeRows (generator.ToRowArrays())

    /// Λ, for each period of the matrix that it came from. Each row sums to 0.
    member _.Rows: ImmutableArray<ImmutableArray<float>> = rows

    /// The sum of the absolute differences between exp Λ and that matrix.
    member _.Error: float =
        ((MatrixFunctions.exp generator) - source.Matrix).RowAbsoluteSums().Sum()

    member internal _.Source: Transitions = source
    member internal _.Generator: Matrix<float> = generator

/// Rating migration under risk premia, in discrete and continuous time (Giacomelli, section 2.2.4).
/// A list of premia or of chances of default has an entry for each rating but default.
[<RequireQualifiedAccess>]
module JarrowLandoTurnbull =
    let private checkLength (source: Transitions) (name: string) (values: ImmutableArray<float>) : unit =
        if values.Length <> source.States.Length - 1 then
            Input.fail
                $"The {name} need an entry for each of the {source.States.Length - 1} ratings before default, but have {values.Length}."

    let private scaleRows (source: Transitions) (premia: ImmutableArray<float>) (rates: Matrix<float>) : Matrix<float> =
        checkLength source "premia" premia
        Seq.iter (Input.within "risk premium" 0.0 1e6) premia
        Matrix<float>.Build.DiagonalOfDiagonalArray(Array.append (Immutable.view premia) [| 1.0 |]) * rates

    /// The generator of a matrix.
    let rates (method: GeneratorMethod) (transitions: Transitions) : MigrationRates =
        let size, matrix = transitions.States.Length, transitions.Matrix

        let logarithm () =
            transitions.Generator
            |> Option.orElseWith (fun () -> MatrixFunctions.log matrix)
            |> Option.defaultWith (fun () ->
                Input.fail "The matrix has no real logarithm. Take a shorter period, or the single-jump method.")

        let balanced (rate: int -> int -> float) =
            let moves =
                Matrix<float>.Build.Dense(size, size, Func<_, _, _>(fun i j -> if i = j || i = size - 1 then 0.0 else rate i j))

            moves - Matrix<float>.Build.DiagonalOfDiagonalVector(moves.RowSums())

        let singleJump (i: int) (j: int) =
            match matrix[i, i] with
            | 0.0 -> Input.fail $"Nothing stays in '{transitions.States[i]}' for a period, so its rate of leaving is infinite."
            | 1.0 -> 0.0
            | staying -> matrix[i, j] * log staying / (staying - 1.0)

        let generator =
            match method with
            | GeneratorMethod.Diagonal -> let own = logarithm () in balanced (fun i j -> max 0.0 own[i, j])
            | GeneratorMethod.SingleJump -> balanced singleJump
            | GeneratorMethod.Logarithm -> logarithm ()
            | _ -> Input.fail $"There is no method {int method}."

        MigrationRates(transitions, generator)

    /// exp(t U Λ): the matrix over any number of periods, with each row of rates times its constant premium.
    let continuous (generator: MigrationRates) (premia: ImmutableArray<float>) (periods: float) : Transitions =
        Input.within "number of periods" 0.0 1e6 periods

        let matrix =
            MatrixFunctions.exp (scaleRows generator.Source premia generator.Generator * periods)

        if matrix.Exists(fun chance -> chance < -1e-12) then
            Input.fail "The logarithm has negative rates, which give negative chances over this time. Take the diagonal method."

        generator.Source.With matrix

    /// I + Π (Q - I): one period's risk-neutral matrix.
    let discrete (transitions: Transitions) (premia: ImmutableArray<float>) : Transitions =
        let identity = Matrix<float>.Build.DenseIdentity transitions.States.Length
        let matrix = identity + scaleRows transitions premia (transitions.Matrix - identity)

        for i in 0 .. premia.Length - 1 do
            if matrix[i, i] < -1e-12 then
                Input.fail
                    $"The premium of '{transitions.States[i]}' is {Input.rough premia[i]}, and leaves a negative chance of staying. It may be {Input.rough (1.0 / (1.0 - transitions.Matrix[i, i]))} at most."

        transitions.With matrix

    /// The price of a zero-coupon bond that pays 1, or at maturity the recovery if it has defaulted.
    let price (discountFactor: float) (recovery: float) (defaultProbability: float) : float =
        Input.positive "discount factor" discountFactor
        Input.probability "recovery" recovery
        Input.within "chance of default" 0.0 (1.0 + 1e-12) defaultProbability
        discountFactor * (1.0 - defaultProbability * (1.0 - recovery))

    /// The risk-neutral chance of default behind such a price.
    let impliedProbability (discountFactor: float) (recovery: float) (price: float) : float =
        Input.positive "discount factor" discountFactor
        Input.within "recovery" 0.0 (1.0 - 1e-12) recovery
        Input.within "price" (discountFactor * recovery) discountFactor price
        (1.0 - price / discountFactor) / (1.0 - recovery)

    /// Each period's premia, from the risk-neutral chances of default by the end of each period.
    let discretePremia
        (transitions: Transitions)
        (cumulative: ImmutableArray<ImmutableArray<float>>)
        : ImmutableArray<ImmutableArray<float>> =
        let ratings, real = transitions.States.Length - 1, transitions.DefaultProbabilities

        if real.Contains 0.0 then
            Input.fail
                $"'{transitions.States[real.IndexOf 0.0]}' never defaults within a period, so no premium can give it a spread. Use continuous time, or give it a small chance."

        let next (sofar: Transitions) (period: int, targets: ImmutableArray<float>) =
            checkLength transitions "chances of default" targets

            let added =
                Vector<float>.Build.DenseOfEnumerable(Seq.map2 (-) targets sofar.DefaultProbabilities)

            let premia =
                Seq.map2 (/) (sofar.Matrix.SubMatrix(0, ratings, 0, ratings).Solve added) real |> ImmutableArray.CreateRange

            for i in 0 .. ratings - 1 do
                if not (premia[i] >= 0.0) then
                    Input.fail
                        $"The chances of default by period {period + 1} need a negative premium for '{transitions.States[i]}'."

            premia, Transitions.compose sofar (discrete transitions premia)

        Immutable.freeze (fst (Array.mapFold next (Transitions.power 0 transitions) (Array.indexed (Immutable.view cumulative))))

    /// The constant premia that give these risk-neutral chances of default over so many periods, by Newton's method on their logs.
    let continuousPremia (generator: MigrationRates) (periods: float) (targets: ImmutableArray<float>) : ImmutableArray<float> =
        checkLength generator.Source "chances of default" targets
        Seq.iter (Input.within "chance of default" 1e-15 (1.0 - 1e-15)) targets

        let premiaAt (logs: Vector<float>) =
            Immutable.freeze (logs.PointwiseExp().ToArray())

        let misses (logs: Vector<float>) =
            (continuous generator (premiaAt logs) periods).DefaultProbabilities
            |> Seq.map2 (fun target own -> log (max 1e-300 own / target)) targets
            |> Vector<float>.Build.DenseOfEnumerable

        let rec solve (logs: Vector<float>) (left: int) : ImmutableArray<float> =
            let miss = misses logs

            if miss.InfinityNorm() < 1e-10 then
                premiaAt logs
            elif left = 0 || not (logs.InfinityNorm() < 12.0) then
                Input.fail
                    $"No premia were found for these chances of default. The furthest off is '{generator.Source.States[miss.AbsoluteMaximumIndex()]}'."
            else
                let slope (k: int) =
                    (misses (Vector<float>.Build.DenseOfArray(Newton.shifted k 1e-6 (logs.ToArray()))) - miss) / 1e-6

                let step =
                    Matrix<float>.Build.DenseOfColumnVectors(Array.init logs.Count slope).Solve miss

                if Double.IsFinite(step.Sum()) then
                    solve (logs - step / max 1.0 (step.InfinityNorm())) (left - 1)
                else
                    solve logs 0

        solve (Vector<float>.Build.Dense targets.Length) 100
