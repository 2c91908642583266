/// The likelihood of censored and truncated data under a mixture.
[<RequireQualifiedAccess>]
module NonLife.Models.Mixtures.Likelihood

open NonLife.Numerics

/// Fung, Badescu and Lin (4.1), as Σ weight log(Σ π A / Σ π W), on the scale of the data (7.2).
/// It is minus infinity if the mixture rules a row out.
let logLikelihood (sample: Sample) (mixture: Mixture) : float =
    let problem, point = Coordinates.prepare (Prior.flat sample) mixture sample
    (Objective.pass Execution.sequential problem point).LogLikelihood

/// The log-likelihood plus the log prior without its constants. The gate's prior applies relative to the last expert.
let penalised (prior: Prior) (sample: Sample) (mixture: Mixture) : float =
    let problem, point = Coordinates.prepare prior mixture sample
    (Objective.penalised Execution.sequential problem point).Value
