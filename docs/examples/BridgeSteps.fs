/// Takes a saved severity to the F# core, steps it on other claims, and brings it back to be saved.
module NonLife.Examples.BridgeSteps

open NonLife.Bridge
open NonLife.Data
open NonLife.Mixtures
open NonLife.Models.Mixtures
open NonLife.Numerics
open NonLife.Statistics

/// Gives the log-likelihood of the claims under the saved model.
let run (claims: Table) (path: string) : float =
    let model = MixtureModel.Load "docs/examples/severity.model.json"
    let mixture, sample = ToCore.Mixture model, ToCore.Sample(model, claims)
    let stepped = Likelihood.step (Prior.flat sample) sample mixture
    let fit = Fit.at Execution.allCores (Fit.defaults Families.Lognormal) stepped sample
    ToFacade.Mixture(fit, model, claims).Model.Save path
    Likelihood.logLikelihood sample mixture
