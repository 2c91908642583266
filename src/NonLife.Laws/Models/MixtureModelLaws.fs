/// The laws of a fitted or loaded mixture, at its own parameters and over the covariates that it has seen.
module internal NonLife.Laws.MixtureModelLaws

open NonLife.Mixtures
open NonLife.Models
open NonLife.Numerics
open NonLife.Statistics
open NonLife.Laws.FittedLaws

let private scoreAddsUp (score: FitScore) : Law =
    fact "its AIC is that of its log-likelihood" (fun () ->
        near 1e-9 "AIC" (2.0 * float score.ParameterCount - 2.0 * score.LogLikelihood) score.Aic)

let ofModel (model: MixtureModel) : Law list =
    let sizes, cases =
        model.Sizes, rows model.Design.ColumnNames model.Training.Covariates

    let families = [ for expert in sizes.Body.Experts -> Wrapped.core expert.Family ]

    let distributionOf (row: Row) =
        Mixtures.ClaimSize.distribution sizes row.Values

    let example =
        Mixtures.ClaimSize.distribution sizes [| for range in model.Training.Covariates -> range.Lower |]

    [ for j, expert in Seq.indexed sizes.Body.Experts do
          yield! about $"component {j + 1}" (ofValues expert.Family expert.Parameters)

      yield! FamilyLaws.ofDistributions 0.3 example cases (fun row -> distributionOf row, RandomStream.create row.Seed)

      lawAt 0.1 "a limited and an excess mean make up the mean" (Draw.zip cases (between 0.01 0.999)) (fun (row, level) ->
          let distribution = distributionOf row
          let limit = Distribution.quantile distribution level
          let limited = Layers.limitedMean distribution limit
          relative 1e-7 "the mean" (Layers.mean distribution) (limited + Layers.expected distribution limit infinity)
          Require.isAscending [ (1.0 - 1e-7) * limit * (1.0 - level); limited; (1.0 + 1e-7) * limit ] "the limited mean")

      scoreAddsUp model.Score
      reopens model _.ToJson() (fun json -> MixtureModel.FromJson(json, families)) ]

let ofFit (fit: MixtureFit) : Law list =
    let model = fit.Model

    [ yield! ofModel model

      // With a reporting calendar, a delay's likelihood is that of the clock.
      if model.Subject <> MixtureSubject.ReportingDelay then
          fact "its log-likelihood is that of the readable formula on its rows" (fun () ->
              let readable =
                  if model.Sizes.IsBodyAlone then
                      Mixtures.Likelihood.logLikelihood fit.Data.Sample model.Sizes.Body
                  else
                      Mixtures.ClaimSize.logLikelihood fit.Data.Sample model.Sizes

              near 1e-8 "the log-likelihood" readable model.Score.LogLikelihood) ]

let private ofJointAlone (model: JointModel) : Law list =
    let mixture = model.Mixture

    let families =
        [ for expert in flat mixture.Experts -> ExpertFamily.Of(Wrapped.core expert.Family.Plain) ]

    let profiles (count: int) : Draw<Mixtures.Profiles> =
        Draw.map3
            Mixtures.Profiles.create
            (Draw.listOfLength count (Draw.elements (if isNull model.Exposure then [ 1.0 ] else [ 1.0; 2.0 ])))
            (columns count model.GateDesign.ColumnNames model.GateRanges)
            (columns count model.ExpertDesign.ColumnNames model.ExpertRanges)

    /// Rows that the model itself gave.
    let simulated (rows: Mixtures.Profiles) (seed: int) : JointLaws.JointCase =
        let values =
            Mixtures.JointPrediction.simulate
                alone
                (RandomStream.create seed)
                mixture
                rows
                (Mixtures.JointPrediction.priorShares mixture rows)

        { Mixture = mixture
          Sample =
            Mixtures.JointSample.Of(
                [ for response, own in Seq.zip model.Responses values -> Mixtures.Response.Exact(response.Name, own) ],
                rows
            ) }

    [ for j, experts in Seq.indexed mixture.Experts do
          for response, expert in Seq.zip model.Responses experts do
              yield! about $"component {j + 1} of '{response.Name}'" (ofValues expert.Family.Plain expert.Parameters)

      for r, response in Seq.indexed model.Responses do
          let distributionOf (row: Mixtures.Profiles) =
              (Mixtures.JointMixture.distributions mixture row r)[0]

          let example =
              distributionOf (Drawn(profiles 1, RandomStream.create 1, Map.empty, 0)).Value

          yield!
              FamilyLaws.ofDistributions 0.2 example (Draw.zip (profiles 1) Draw.seed) (fun (row, seed) ->
                  distributionOf row, RandomStream.create seed)
              |> about $"'{response.Name}'"

      yield! JointLaws.ofModels (Draw.map2 simulated (profiles 8) Draw.seed)
      scoreAddsUp model.Score
      reopens model _.ToJson() (fun json -> JointModel.FromJson(json, families)) ]

let ofJoint (model: JointModel) : Law list =
    match model.ClaimSizes with
    | null -> ofJointAlone model
    | sizes -> ofModel sizes
