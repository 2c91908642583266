/// The laws of claim sizes with point masses and a Pareto tail.
module internal NonLife.Laws.ClaimSizeLaws

open System
open NonLife.Models.Mixtures
open NonLife.Numerics
open NonLife.Statistics
open NonLife.Laws.MixtureBuilders

/// Claims with their limits, and a model that was not fitted to them.
[<NoComparison; NoEquality>]
type private Case =
    { Claims: (Observation * float)[]
      Columns: Covariate list
      Model: ClaimSizeModel }

    member case.Sample: Sample = Sample.create (Array.map fst case.Claims) case.Columns

/// Masses, deductibles, limits and thresholds are all drawn from these, so that they often coincide.
let private roundAmounts: float list = [ 0.5; 1.0; 2.0; 5.0; 10.0; 25.0 ]

let private claim: Draw<Observation * float> =
    draw {
        let! loss = Draw.oneof [ logBetween 0.05 60.0; Draw.elements roundAmounts ]

        let! deductible =
            Draw.elements (0.0 :: List.filter (fun amount -> amount < loss) roundAmounts)

        let! limit =
            Draw.elements (infinity :: List.filter (fun amount -> amount > deductible) roundAmounts)

        let! weight = Draw.elements [ 1.0; 0.5; 3.0 ]
        let upper = if loss < limit then loss else infinity
        return { observation (deductible, min loss limit, upper, infinity) with Weight = weight }, limit
    }

let private tail: Draw<ParetoTail> =
    Draw.map3
        (fun threshold shape scale -> { ParetoTail.Threshold = threshold; ParetoTail.Shape = shape; ParetoTail.Scale = scale })
        (Draw.elements roundAmounts)
        (Draw.oneof [ between 0.05 0.9; Draw.constant 0.5 ])
        (logBetween 0.5 20.0)

/// A model with so many covariates.
let model (covariates: int) : Draw<ClaimSizeModel> =
    draw {
        let! body =
            MixtureDraws.mixture [ Families.Lognormal; Families.Gamma; Families.Lomax; Families.LogLogistic ] covariates

        let! power = Draw.elements [ None; None; Some 0.4 ]
        let! amounts = Draw.listOfLength 3 (Draw.elements roundAmounts)
        let! count = Draw.choose (0, 3)
        let! intercepts = Draw.listOfLength 3 (between -3.0 1.0)

        let places = amounts |> List.take count |> List.distinct |> List.sort
        let! setsOfSlopes = Draw.elements [ min 1 count; places.Length ]
        let! slopes = Draw.listOfLength (setsOfSlopes * covariates) (between -1.0 1.0)

        let! ending = Draw.frequency [ 1, Draw.constant None; 3, Draw.map Some tail ]

        let mass (amount: float) (intercept: float) : PointMass =
            { Amount = amount; Intercept = intercept }

        return
            { ClaimSize.ofMixture { body with BoxCox = power } with
                PointMasses = frozen (Seq.map2 mass places intercepts)
                MassSlopes = frozen slopes
                Tail = ending }
    }

let private case: Draw<Case> =
    draw {
        let! count = Draw.choose (4, 24)
        let! width = Draw.choose (0, 2)
        let! claims = Draw.arrayOfLength count claim
        let! columns = Draw.listOfLength width (Draw.listOfLength count (between -2.0 2.0))
        let! sizes = model width

        return
            { Claims = claims
              Columns = List.mapi (fun p -> covariate $"x{p}") columns
              Model = sizes }
    }

let private objectiveOf (case: Case) : ClaimObjective * float[] =
    let prior =
        { Prior.flat case.Sample with
            GateDeviations = frozen (Seq.replicate (case.Columns.Length + 1) 2.0) }

    ClaimObjective.Of(alone, prior, true, case.Sample, case.Model)

/// The log-likelihood by the kernels that fits use.
let private logLikelihood (case: Case) : float =
    let objective, point = objectiveOf case
    objective.Pass(alone, point).LogLikelihood

let private inUnit (c: float) (case: Case) : Case =
    let sizes = case.Model

    { case with
        Claims = case.Claims |> Array.map (fun (row, limit) -> scaleRow c row, c * limit)
        Model =
            { sizes with
                Body = scaleExperts c sizes.Body
                PointMasses = frozen [ for mass in sizes.PointMasses -> { mass with PointMass.Amount = c * mass.Amount } ]
                Tail =
                    sizes.Tail
                    |> Option.map (fun own ->
                        { own with ParetoTail.Threshold = c * own.Threshold; ParetoTail.Scale = c * own.Scale }) } }

/// The integral of a function that is smooth between the round amounts, up to the last of them.
let private integral (integrand: float -> float) (lower: float) (upper: float) : float =
    lower :: List.filter (fun amount -> amount > lower && amount < upper) roundAmounts @ [ upper ]
    |> List.pairwise
    |> List.sumBy (fun (from, upTo) -> Quadrature.integrate 1e-13 integrand from upTo)

let all: Law list =
    [ law "the kernels give the readable likelihood of claim sizes" case (fun case ->
          near 1e-8 "log-likelihood" (ClaimSize.logLikelihood case.Sample case.Model) (logLikelihood case))

      law "the gradient of claim sizes' penalised likelihood is that of its differences" case (fun case ->
          let objective, point = objectiveOf case
          let evaluate = objective.Ascent(alone, 0).Evaluate
          gradientIs (evaluate >> _.Value) point (evaluate point).Gradient)

      law "masses and density make up the whole probability" (model 0) (fun sizes ->
          let loss, masses =
              ClaimSize.distribution sizes [||], [| for mass in sizes.PointMasses -> mass.Amount |]

          let density (y: float) =
              if Array.contains y masses then 0.0 else exp (loss.LogDensity y)

          exp (loss.LogCdf 0.1)
          + integral density 0.1 60.0
          + Array.sumBy (loss.LogDensity >> exp) masses
          + exp (loss.LogSurvival 60.0)
          |> absolute 1e-8 "total" 1.0)

      law "an expert's survival is continuous at the tail's threshold" (Draw.zip (model 0) tail) (fun (sizes, own) ->
          for body, expert in Seq.zip (Mixture.distributions sizes.Body) (ClaimSize.experts { sizes with Tail = Some own }) do
              near 1e-9 "log survival" (body.LogSurvival own.Threshold) (expert.LogSurvival(own.Threshold * (1.0 + 1e-12))))

      law
          "a claim's limited mean has the slope S, and its limited square 2 y S"
          (Draw.zip3 (model 0) (logBetween 0.1 30.0) (logBetween 0.1 30.0))
          (fun (sizes, lower, width) ->
              let loss, upper = ClaimSize.distribution sizes [||], lower + width
              near 1e-8 "layer" (integral (loss.LogSurvival >> exp) lower upper) (Layers.expected loss lower upper)

              near
                  1e-8
                  "square"
                  (integral (fun y -> 2.0 * y * exp (loss.LogSurvival y)) lower upper)
                  (Layers.squaredLayer loss lower upper)

              Require.isLessThanOrEqual
                  (Layers.expected loss upper (upper + width))
                  (Layers.expected loss lower upper + 1e-12)
                  "the next layer")

      law
          "a claim's quantile is the least amount that reaches its level"
          (Draw.zip (model 0) (between 0.001 0.999))
          (fun (sizes, level) ->
              let loss = ClaimSize.distribution sizes [||]
              let quantile = Distribution.quantile loss level
              Require.isGreaterThanOrEqual (exp (loss.LogCdf quantile)) (level - 1e-9) "at the quantile"
              Require.isLessThanOrEqual (exp (loss.LogCdf(Math.BitDecrement quantile))) (level + 1e-9) "just under it")

      law "a change of unit moves masses, threshold and scale with it" (Draw.zip case (logBetween 0.01 1000.0)) (fun (drawn, c) ->
          let case = { drawn with Model.Body.BoxCox = None }

          let hasDensity (row: Observation) =
              row.Value.IsExact && case.Model.PointMasses |> Seq.forall (fun mass -> mass.Amount <> row.Value.Lower)

          let densities =
              case.Claims |> Array.sumBy (fun (row, _) -> if hasDensity row then row.Weight else 0.0)

          near 1e-8 "log-likelihood" (logLikelihood case - densities * log c) (logLikelihood (inUnit c case)))

      law
          "without masses or a deductible in the tail, the body and the excesses are fitted apart"
          (Draw.zip case tail)
          (fun (drawn, own) ->
              let claims =
                  drawn.Claims
                  |> Array.map (fun (row, limit) ->
                      { row with Window.Lower = min row.Window.Lower (0.9 * own.Threshold) }, limit)

              let excesses = Families.Lomax.Create [| 1.0 / own.Shape; own.Scale / own.Shape |]

              let capped, ofExcesses =
                  (0.0, Array.map fst claims)
                  ||> Array.mapFold (fun total row ->
                      let excess = row.Value.Lower - own.Threshold

                      if excess > 0.0 then
                          { row with Value = Interval.above own.Threshold },
                          total
                          + row.Weight * (if row.Value.IsExact then excesses.LogDensity excess else excesses.LogSurvival excess)
                      else
                          row, total)

              near
                  1e-8
                  "log-likelihood"
                  (Likelihood.logLikelihood (Sample.create capped drawn.Columns) drawn.Model.Body + ofExcesses)
                  (logLikelihood
                      { drawn with
                          Claims = claims
                          Model = { ClaimSize.ofMixture drawn.Model.Body with Tail = Some own } }))

      law "the limited means that a model keeps are its rows', each under its own terms" case (fun case ->
          let points =
              Experience.ofClaims alone case.Sample (Array.map snd case.Claims) case.Model

          for point in [ points[0]; points[points.Length / 2]; Array.last points ] do
              let average (figure: int -> Observation -> float -> float) =
                  (case.Claims
                   |> Array.mapi (fun i (row, limit) -> row.Weight * figure i row (min limit point.Amount))
                   |> Array.sum)
                  / case.Sample.TotalWeight

              let expected (i: int) (row: Observation) (cap: float) =
                  let start = min cap row.Window.Lower
                  start + Layers.expectedGivenReached (ClaimSize.distribution case.Model (profile case.Sample i)) start cap

              near 1e-10 "observed" (average (fun _ row cap -> min row.Value.Lower cap)) point.Observed
              near 1e-7 "fitted" (average expected) point.Fitted) ]
