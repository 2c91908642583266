namespace NonLife.Statistics

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// A regression with its coefficients: a model of counts as in Shi and Zhao (8), or one of amounts.
[<NoComparison>]
type Margin =
    {
        /// The family, as Margins.Of gives it.
        Family: IMarginFamily
        /// For each of the family's linear predictors, the intercept and then a coefficient for each covariate.
        Coefficients: ImmutableArray<ImmutableArray<float>>
    }

/// What a regression says of rows, and its likelihood.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Margin =
    /// Whether checkValues would pass the value.
    let internal isValue (support: Support) (y: float) : bool =
        match support with
        | Support.Counts -> y >= 0.0 && y <= Distribution.MostCount && Double.IsInteger y
        | Support.Positive -> y > 0.0 && y < infinity
        | _ -> y >= 0.0 && y < infinity

    let internal checkValues (name: string) (support: Support) (values: float[]) : unit =
        Input.checkEach name Double.IsFinite "is not a finite number" values
        Input.checkEach name (fun y -> y >= 0.0) "is negative" values

        match support with
        | Support.Counts ->
            Input.checkEach
                name
                Double.IsInteger
                "is not a whole number of claims. For amounts, take the margin zero-gamma"
                values

            Input.checkEach
                name
                (fun y -> y <= Distribution.MostCount)
                "is more than a million claims. For amounts, take the margin zero-gamma"
                values
        | Support.Positive ->
            Input.checkSupport
                name
                (fun y -> y > 0.0)
                "is not positive. For amounts that may be 0, take the margin zero-gamma, or put zi- before the family"
                values
        | _ -> ()

    /// Checks the coefficients against the number of covariates of each linear predictor.
    let internal check (predictors: Predictors) (margin: Margin) : unit =
        let expected =
            [ for predictor in (RegressionFamily.Of margin.Family).Predictors -> 1 + predictors.Design(predictor.Source).Columns ]

        let coefficients = Immutable.viewRows margin.Coefficients

        if
            List.ofArray (Array.map Array.length coefficients) <> expected
            || not (Array.forall (Array.forall Double.IsFinite) coefficients)
        then
            let counts = String.Join(", ", expected)
            Input.fail $"The parts of the margin '{margin.Family.Name}' need {counts} finite coefficients."

    /// For each linear predictor, its value in each row, with the exposure's offset.
    let internal linearPredictors (margin: Margin) (predictors: Predictors) : float[][] =
        check predictors margin
        let family = RegressionFamily.Of margin.Family
        family.Check predictors

        family.Predictors
        |> Array.mapi (fun p predictor ->
            let linear =
                predictors.Design(predictor.Source).Predict(Immutable.view margin.Coefficients[p])

            predictors.Offsets
            |> Option.iter (fun offsets -> Simd.addScaled linear family.OffsetWeights[p] offsets 0 linear.Length)

            linear)

    /// The distribution of each row at these linear predictors.
    let internal atLinear (margin: Margin) (predictors: Predictors) (linear: float[][]) : int -> IDistribution =
        let family = RegressionFamily.Of margin.Family

        fun row ->
            let ofRow = Array.zeroCreate<float> linear.Length

            for p in 0 .. linear.Length - 1 do
                ofRow[p] <- linear[p][row]

            family.At(
                ofRow,
                (match predictors.Exposures with
                 | Some exposures -> exposures[row]
                 | None -> 1.0)
            )

    /// A function from a row, counted from 0, to its distribution.
    let ofRows (margin: Margin) (predictors: Predictors) : (int -> IDistribution) =
        atLinear margin predictors (linearPredictors margin predictors)

    /// The same as ofRows, in the terms of release 0.1.
    let distributions (margin: Margin) (predictors: Predictors) : int -> IMarginDistribution =
        ofRows margin predictors >> MarginDistribution.view

    /// Each row's mean without its extra zeros and ones, in the unit of the response. It is infinite where the family has no mean.
    let uninflatedMeans (margin: Margin) (predictors: Predictors) : ImmutableArray<float> =
        let family, linear =
            RegressionFamily.Of margin.Family, linearPredictors margin predictors

        if family.IsReleased then
            Immutable.freeze (Array.map exp linear[Seq.findIndex ((=) MarginPart.Mean) margin.Family.Parts])
        else
            for p, predictor in Array.indexed family.Predictors do
                if predictor.Part = MarginPart.Zero || predictor.Part = MarginPart.One then
                    Array.Fill(linear[p], -infinity)

            Immutable.freeze (Array.init predictors.Rows (atLinear margin predictors linear >> Layers.mean))

    /// Each row's mean, with its extra zeros and ones.
    let internal means (execution: Execution) (margin: Margin) (predictors: Predictors) : float[] =
        let family, linear =
            RegressionFamily.Of margin.Family, linearPredictors margin predictors

        if family.Nested.IsSome then
            let exponentials (part: MarginPart) =
                match family.Predictors |> Array.tryFindIndex (fun predictor -> predictor.Part = part) with
                | Some p -> linear[p] |> Array.map (fun value -> exp (min 300.0 value))
                | None -> Array.zeroCreate<float> predictors.Rows

            Array.map3
                (fun mean zeroOdds oneOdds -> (mean + oneOdds) / (1.0 + zeroOdds + oneOdds))
                (exponentials MarginPart.Mean)
                (exponentials MarginPart.Zero)
                (exponentials MarginPart.One)
        else
            OrderedParallel.mapRows execution predictors.Rows (atLinear margin predictors linear >> Layers.mean)

    /// Under this tail index, a thousandth of the mean or more lies in losses too rare for a forecast to add up.
    [<Literal>]
    let internal LeastTailIndex = 1.3

    /// Whether an amount's far tail falls more slowly than y^-index, so that its moments of that order are infinite. Where covariates
    /// move a shape, each row has a tail of its own: those with the least and greatest shape are judged, and without rows none is.
    let internal hasTailIndexUnder (index: float) (rows: Predictors option) (margin: Margin) : bool =
        let family = RegressionFamily.Of margin.Family

        let isHeavy (linear: float[]) : bool =
            let withoutZeros =
                Array.map2
                    (fun predictor value -> if predictor.Part = MarginPart.Zero then -infinity else value)
                    family.Predictors
                    linear

            let passedWith = Distribution.inverseSurvival (family.At(withoutZeros, 1.0))
            not (log (passedWith 1e-13 / passedWith (1000.0 * 1e-13)) <= log 1000.0 / index)

        let movedShapes =
            [ 0 .. family.Predictors.Length - 1 ]
            |> List.filter (fun p -> family.Predictors[p].Part = MarginPart.Dispersion && margin.Coefficients[p].Length > 1)

        let hasHeavyRow (linear: float[][]) : bool =
            [ for p in movedShapes do
                  for extreme in [ Array.min linear[p]; Array.max linear[p] ] -> Array.IndexOf(linear[p], extreme) ]
            |> List.exists (fun row -> isHeavy (linear |> Array.map (fun values -> values[row])))

        if family.IsReleased || family.Support = Support.Counts then
            false
        elif movedShapes.IsEmpty then
            isHeavy [| for coefficients in margin.Coefficients -> coefficients[0] |]
        else
            rows |> Option.exists (linearPredictors margin >> hasHeavyRow)

    /// The log-likelihood of independent rows: the sum over them of log f(value), or of the log of its probability for a count or
    /// a zero, where each row's parameters are its linear predictors through their links. A fit maximises this by vector kernels.
    let logLikelihood (margin: Margin) (predictors: Predictors) (values: ImmutableArray<float>) : float =
        Predictors.checkColumns predictors.Rows [ { Name = "Value"; Values = values } ]
        checkValues "Value" margin.Family.Support (Immutable.view values)
        let distribution = ofRows margin predictors
        Immutable.view values |> Array.mapi (fun row y -> (distribution row).LogDensity y) |> Array.sum
