/// The laws of a fitted or loaded tariff, over the covariates that it has seen.
module internal NonLife.Laws.TariffModelLaws

open NonLife.Numerics
open NonLife.Statistics
open NonLife.Tariffs
open NonLife.Laws.FittedLaws

let private ofPart (method: TariffMethod) (part: TariffPart) (rater: PartRater) : Law list =
    let cases = rows rater.Design.ColumnNames rater.Covariates

    [ law "each mean is positive, finite, and the product of the relativities that it shows" cases (fun row ->
          let levels =
              rater.Effects.LevelEffects
              |> Seq.mapi (fun k effects ->
                  effects, int (RandomStream.uniform (RandomStream.create row.Seed) k * float effects.Length))
              |> List.ofSeq

          let factors =
              (RatingFactors(DesignMatrix.Of(1, Seq.map2 (fun name value -> covariate name [ value ]) row.Names row.Values)),
               List.indexed levels)
              ||> List.fold (fun factors (k, (effects, level)) ->
                  factors.WithRandom($"factor {k + 1}", effects.Length, [| level |]))

          let shown =
              dict [ for coefficient in part.Coefficients -> coefficient.Name, coefficient.Value ]

          let relativities =
              [ exp part.Coefficients[0].Value
                for name, value in Seq.zip row.Names row.Values do
                    exp (shown[name] * value)
                for effects, level in levels do
                    exp effects[level] ]

          let mean = (Glm.predict rater.Effects factors)[0]
          Require.isTrue (mean > 0.0 && mean < infinity) "the mean is positive and finite"
          relative 1e-10 "the mean" (List.reduce (*) relativities) mean)

      fact "its variance, deviance and standard errors are possible" (fun () ->
          Require.isTrue
              (if method = TariffMethod.Tweedie then
                   part.Power > 1.0 && part.Power < 2.0
               else
                   part.Power = 1.0 || part.Power = 2.0)
              "the power suits the method"

          Require.isGreaterThanOrEqual part.Dispersion 0.0 "the dispersion"
          Require.isGreaterThanOrEqual part.Deviance 0.0 "the deviance"

          for coefficient in part.Coefficients do
              Require.isGreaterThanOrEqual
                  (coefficient.StandardError.GetValueOrDefault())
                  0.0
                  $"the standard error of {coefficient.Name}")

      if part.RandomFactors.Count > 0 then
          fact "a shrunk factor's effects spread no more than its true ones" (fun () ->
              for factor, effects in Seq.zip part.RandomFactors rater.Effects.LevelEffects do
                  // The variance may be estimated by moments, and so be somewhat under that of the effects.
                  let spread = sqrt (effects |> Seq.averageBy (fun effect -> effect * effect))

                  Require.isLessThanOrEqual
                      spread
                      (2.0 * factor.Deviation + 1e-9)
                      $"the spread of the effects of '{factor.Column}'") ]

let ofModel (model: TariffModel) : Law list =
    [ for struct (name, part), rater in Seq.zip model.NamedParts model.Raters do
          yield! about name (ofPart model.Method part rater)
      reopens model _.ToJson() TariffModel.FromJson ]
