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
            frozen [ for own in mixture.Experts -> Mixture.expert own.Family (FamilyLaws.scaled c own.Family own.Parameters) ] }

let priceOf (terms: PricingTerms) (mixture: Mixture) : ProfilePrice =
    (Pricing.price alone terms mixture [ [||] ])[0]
