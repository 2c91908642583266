module internal NonLife.Laws.MixtureBuilders

open NonLife.Models.Mixtures
open NonLife.Statistics

let observation (tl: float, yl: float, yu: float, tu: float) : Observation =
    { Value = { Lower = yl; Upper = yu }; Window = { Lower = tl; Upper = tu }; Weight = 1.0 }

let profile (sample: Sample) (row: int) : float[] =
    [| for covariate in sample.Covariates -> covariate.Values[row] |]

let scaleRow (c: float) (row: Observation) : Observation =
    { observation (c * row.Window.Lower, c * row.Value.Lower, c * row.Value.Upper, c * row.Window.Upper) with
        Weight = row.Weight }

let scaleExperts (c: float) (mixture: Mixture) : Mixture =
    { mixture with
        Experts =
            frozen
                [ for own in mixture.Experts -> Mixture.expert own.Family (FamilyAgreements.scaled c own.Family own.Parameters) ] }

/// Whether an amount's logs keep their digits at the ends of some ranges. A tail that is taken from the other, as
/// Distribution.ofSurvival does, underflows near 1e-308, and a sound family is not to blame for a row that lies out there.
let keepsDigits (distribution: IDistribution) (ranges: seq<Interval>) : bool =
    let isKept (logTail: float) =
        logTail > -690.0 || (logTail < -746.0 && logTail > -infinity)

    Distribution.support distribution = Support.Counts
    || ranges
       |> Seq.collect (fun range -> [ range.Lower; range.Upper ])
       |> Seq.forall (fun y -> y = 0.0 || y = infinity || (isKept (distribution.LogCdf y) && isKept (distribution.LogSurvival y)))

/// What each coordinate of a problem's point stands for.
let coordinateNames (problem: Problem) : string list =
    [ for j in 1 .. problem.Components - 1 do
          $"the gate's intercept of component {j}"

          for name in problem.Data.Gate.Design.Names do
              $"the gate's slope of '{name}' of component {j}"
      for slot in problem.Slots do
          let parameters = slot.Family.Family.Parameters
          let owner = $"of component {slot.Component + 1} ({slot.Family.Name})"

          for parameter in parameters do
              $"{parameter.FreeName} {owner}"

          for group in slot.Groups do
              for name in problem.Data.Experts.Design.Names do
                  $"the slope of '{name}' in {parameters[group[0]].FreeName} {owner}" ]

let priceOf (terms: PricingTerms) (mixture: Mixture) : ProfilePrice =
    (Pricing.price alone terms mixture [ [||] ])[0]
