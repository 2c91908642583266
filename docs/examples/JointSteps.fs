/// Fits a zero-inflated count under an exposure, and predicts each row's claims.
module NonLife.Examples.JointSteps

open NonLife.Models.Mixtures
open NonLife.Numerics
open NonLife.Statistics

let run (claims: float list) (years: float list) : float list =
    let profiles = Profiles.create years [] []
    let sample = JointSample.Of([ Response.Exact("claims", claims) ], profiles)

    let options =
        JointFit.defaults [ ExpertFamily.Of(Families.ZeroInflated Families.Poisson) ]

    let mixture = (JointFit.run Execution.allCores options sample).Mixture
    let shares = JointPrediction.priorShares mixture profiles
    let none = System.Collections.Immutable.ImmutableArray.Empty
    let terms = { Limits = none; Deductibles = none; Levels = none }
    [ for row in JointPrediction.predict Execution.allCores terms mixture profiles shares -> row[0].Mean ]
