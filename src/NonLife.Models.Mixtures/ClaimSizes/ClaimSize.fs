namespace NonLife.Models.Mixtures

open System
open System.Collections.Generic
open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// An amount with a probability of its own, such as a settlement that a convention fixes. It is one more class of the gate.
[<RequireQualifiedAccess>]
type PointMass =
    {
        /// The amount, above 0 and in the unit of the loss.
        Amount: float
        /// The intercept of its log odds, on the scale of the body's gate.
        Intercept: float
    }

/// A generalised Pareto tail. Above the threshold u every expert has S(y) = S(u) (1 + shape (y - u) / scale)^(-1 / shape).
[<RequireQualifiedAccess>]
type ParetoTail =
    {
        /// The loss u above which the tail holds. Positive.
        Threshold: float
        /// Positive. From 0.5 up the variance is infinite, and from 1 up the mean.
        Shape: float
        /// Positive, and in the unit of the loss.
        Scale: float
    }

/// The size of a claim: nil, or else one of some point masses, or else from a mixture of experts that may end in a Pareto tail.
[<RequireQualifiedAccess; NoComparison>]
type ClaimSizeModel =
    {
        /// The experts and their gate. Alone it is not the distribution of a loss, unless there are no masses and no tail.
        Body: Mixture
        /// In order of increasing amount.
        PointMasses: ImmutableArray<PointMass>
        /// The coefficient of each covariate in the log odds of a mass: one set that all share, or else a set for each mass in turn.
        /// Empty if there are no masses.
        MassSlopes: ImmutableArray<float>
        /// The tail of every expert, on the scale of the data. It leaves the masses alone.
        Tail: ParetoTail option
        /// The intercept and then each covariate's coefficient in the log odds of a nil claim. Empty if no claim is nil.
        NilLogOdds: ImmutableArray<float>
    }

    /// Whether a loss that is not nil follows the body alone.
    member model.IsBodyAlone: bool = model.PointMasses.IsEmpty && model.Tail.IsNone

    /// Whether each mass has slopes of its own.
    member internal model.HasOwnSlopes: bool =
        model.MassSlopes.Length >= model.Body.Gate[0].Length

    /// The intercept and the slopes of a mass, counted from 0.
    member internal model.GateOfMass(mass: int) : ImmutableArray<float> =
        let covariates = model.Body.Gate[0].Length - 1

        model.MassSlopes
            .Slice((if model.HasOwnSlopes then mass * covariates else 0), covariates)
            .Insert(0, model.PointMasses[mass].Intercept)

/// The distribution and the likelihood of claim sizes, written to be read. Fits use vector kernels, which a law ties to these.
[<RequireQualifiedAccess>]
module ClaimSize =
    /// The model without masses, tail or nil claims.
    let ofMixture (body: Mixture) : ClaimSizeModel =
        { Body = body
          PointMasses = ImmutableArray.Empty
          MassSlopes = ImmutableArray.Empty
          Tail = None
          NilLogOdds = ImmutableArray.Empty }

    /// Records can be made by hand, so each public function checks the one that it is given.
    let internal check (covariateCount: int) (model: ClaimSizeModel) : unit =
        Mixture.check covariateCount model.Body

        let areSized (count: int) (values: ImmutableArray<float>) =
            values.Length = count && Seq.forall Double.IsFinite values

        for mass in model.PointMasses do
            Input.positive "amount of a point mass" mass.Amount
            Input.finite "intercept of a point mass" mass.Intercept

        if model.PointMasses |> Seq.pairwise |> Seq.exists (fun (lower, higher) -> lower.Amount >= higher.Amount) then
            Input.fail "The point masses must be in order of increasing amount."

        if
            not (
                [ min 1 model.PointMasses.Length; model.PointMasses.Length ]
                |> List.exists (fun sets -> areSized (sets * covariateCount) model.MassSlopes)
            )
        then
            Input.fail $"Point masses need {covariateCount} finite slopes, shared or for each, and a model without them has none."

        if not (model.NilLogOdds.IsEmpty || areSized (covariateCount + 1) model.NilLogOdds) then
            Input.fail $"The log odds of a nil claim need {covariateCount + 1} finite coefficients, or none."

        for tail in Option.toArray model.Tail do
            Input.positive "tail's threshold" tail.Threshold
            Input.positive "tail's shape" tail.Shape
            Input.positive "tail's scale" tail.Scale

        if not model.IsBodyAlone && Mixture.support model.Body <> Support.Positive then
            Input.fail "Point masses and a tail need experts of positive amounts."

    /// Each expert's distribution, with the tail.
    let experts (model: ClaimSizeModel) : ImmutableArray<IDistribution> =
        Immutable.view (Mixture.distributions model.Body)
        |> Array.map (fun body ->
            match model.Tail with
            | Some tail -> ParetoTailed(body, tail.Threshold, tail.Shape, tail.Scale) :> IDistribution
            | None -> body)
        |> Immutable.freeze

    /// A loss that is not nil, as a mixture of parts without parameters: the experts with their tail, and then the masses.
    /// It serves whatever reads a mixture's distribution, but no likelihood, in which a mass and a density do not add.
    let internal flattened (model: ClaimSizeModel) : Mixture =
        let part (name: string) (distribution: IDistribution) : Expert =
            { Family =
                { new IFamily with
                    member _.Name = name
                    member _.Parameters = [||]
                    member _.Create _ = distribution
                    member _.Start(_, _) = [||] }
              Parameters = ImmutableArray.Empty }

        if model.IsBodyAlone then
            model.Body
        else
            { Gate = model.Body.Gate.AddRange(Array.init model.PointMasses.Length model.GateOfMass)
              Experts =
                Immutable.freeze
                    [| for expert, tailed in Seq.zip model.Body.Experts (experts model) -> part expert.Family.Name tailed
                       for mass in model.PointMasses -> part "point-mass" (CertainAmount mass.Amount) |]
              BoxCox = None }

    /// The distribution of a loss that is not nil, before any deductible or limit, for a profile of covariates without the intercept.
    let distribution (model: ClaimSizeModel) (profile: IReadOnlyList<float>) : IDistribution =
        check profile.Count model
        Mixture.distribution (flattened model) profile

    /// Each row's probability that a claim is nil.
    let nilProbabilities (model: ClaimSizeModel) (design: DesignMatrix) : ImmutableArray<float> =
        check design.Columns model

        (if model.NilLogOdds.IsEmpty then
             Array.zeroCreate design.Rows
         else
             design.Predict(Immutable.view model.NilLogOdds) |> Array.map MathNet.Numerics.SpecialFunctions.Logistic)
        |> Immutable.freeze

    /// The distributions of the flattened mixture's parts. The experts keep their layers, for all the rows that share them.
    let internal rememberingParts (model: ClaimSizeModel) : IDistribution[] =
        Immutable.view (Mixture.distributions (flattened model))
        |> Array.mapi (fun j part ->
            if j < model.Body.Experts.Length && Distribution.support part = Support.Positive then
                RememberedLayers part :> IDistribution
            else
                part)

    /// Each row's distribution of a loss that is not nil. Rows of equal covariates get one object, and all share the experts' layers.
    let internal ofRows (model: ClaimSizeModel) (design: DesignMatrix) : IDistribution[] =
        check design.Columns model

        let mixture, columns, parts =
            flattened model, design.Signature(), rememberingParts model

        let codes, firsts =
            Distinct.number
                design.Rows
                (fun row -> columns |> Array.fold (fun hash column -> Distinct.mix hash column[row]) 0UL)
                (fun first second -> columns |> Array.forall (fun column -> column[first] = column[second]))

        let distinct =
            firsts |> Array.map (fun row -> Wrap.mixed (Mixture.logShares mixture.Gate design row) parts)

        codes |> Array.map (Array.get distinct)

    /// A claim is exact or capped at its limit, and was seen because it passed its deductible.
    let internal checkClaims (claims: Sample) : unit =
        Input.checkRows claims.Rows.Length (fun i ->
            let row = claims.Rows[i]

            if row.Window.Upper < infinity then
                Input.fault "Window.Upper" row.Window.Upper "is an upper truncation point" ", which claim sizes cannot have"
            elif not row.Value.IsExact && row.Value.Upper < infinity then
                Input.fault "Value.Upper" row.Value.Upper "ends an interval" ", where a claim size is exact or capped at a limit"
            else
                None)

    /// Where the loss of a capped row lies, as an interval that is open below. A mass at the limit itself is in it.
    let internal cappedRange (row: Observation) : Interval =
        Interval.above (max row.Window.Lower (Math.BitDecrement row.Value.Lower))

    /// The log-likelihood of claims that are not nil. With H a row's distribution, it adds weight × log(H(loss) / H(Y > deductible)).
    /// H(loss) is the probability of an amount that has a mass, the density at any other, and H(Y ≥ limit) for a capped loss.
    /// Models can be compared by it only if they have the same masses.
    let logLikelihood (claims: Sample) (model: ClaimSizeModel) : float =
        check claims.Design.Columns model
        checkClaims claims

        let term (row: Observation) (loss: IDistribution) =
            let ofLoss =
                if row.Value.IsExact then
                    loss.LogDensity row.Value.Lower
                else
                    loss.LogSurvival (cappedRange row).Lower

            if row.Weight = 0.0 then 0.0
            elif ofLoss = -infinity then -infinity
            else row.Weight * (ofLoss - loss.LogSurvival row.Window.Lower)

        Array.sum (Array.map2 term claims.Rows (ofRows model claims.Design))
