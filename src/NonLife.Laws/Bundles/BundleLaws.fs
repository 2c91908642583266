module internal NonLife.Laws.BundleLaws

open NonLife.Models.Bundles
open NonLife.Statistics
open NonLife.Laws.BundleBuilders
open NonLife.Laws.BundleDraws

let private likelihood: Bundle -> Panel -> float = Bundle.logLikelihood alone

let private rekeyed (change: PolicyPeriod -> PolicyPeriod) (panel: Panel) : Panel =
    Panel.create (Seq.map change panel.Keys) panel.Risks

/// One policy with these values in the periods up to 5, and the covariate at 0.
let private past (values: float list) : Panel =
    Panel.create
        [ for k in 6 - values.Length .. 5 -> { Policy = 1; Period = k } ]
        [ { Response = covariate "y" values
            Predictors = Predictors.create values.Length [ covariate "x" (List.replicate values.Length 0.0) ] } ]

/// A risk with a short tail, so that all its histories can be listed.
let private short: Draw<Bundle> =
    bundleOf (between -2.5 -1.0 |> Draw.map (fun logMean -> margin Margins.Poisson [ [ logMean; 0.0 ] ])) 1

let private counts: float list = [ 0.0 .. 9.0 ]

let all: Law list =
    [ law "each conditional cell adds up to 1" mixed (fun (model, panel) ->
          for cell in Bundle.rowLikelihoods alone model panel |> Seq.collect _.Cells do
              absolute 1e-9 "sum" 1.0 (cell.Below + cell.Mass + cell.Above))

      law "the kernels give the readable likelihood" mixed (fun (model, panel) ->
          near 1e-7 "log-likelihood" (BundleLikelihood.logLikelihood model panel) (likelihood model panel))

      law "without dependence the likelihood is the margins'" mixed (fun (model, panel) ->
          let own =
              Seq.map2
                  (fun (risk: RiskModel) data -> Margin.logLikelihood risk.Margin data.Predictors data.Response.Values)
                  model.Risks
                  panel.Risks

          let product = PairCopula.create Copulas.Independence 0 []

          let explicit =
              bundle [ for risk in model.Risks -> risk.Margin, [ product; product ] ] (Bundle.temporalOnly model).Correlation

          each
              (near 1e-9)
              "likelihood"
              [ Seq.sum own; Seq.sum own ]
              [ likelihood (Bundle.independent model) panel; likelihood explicit panel ])

      law "reversing time, with 90 and 270 swapped, keeps each risk's likelihood" mixed (fun (model, panel) ->
          let swap (tree: PairCopula) =
              PairCopula.create tree.Family ((360 - tree.Rotation) % 360) tree.Parameters

          let forward = Bundle.temporalOnly model

          let backward =
              bundle [ for risk in model.Risks -> risk.Margin, List.map swap (List.ofSeq risk.Trees) ] forward.Correlation

          near
              1e-8
              "likelihood"
              (likelihood forward panel)
              (likelihood backward (rekeyed (fun key -> { key with Period = -key.Period }) panel)))

      law
          "the order of policies, rows and risks changes nothing"
          (Draw.zip mixed (Draw.shuffle [ 0..19 ]))
          (fun ((model, panel), order) ->
              let shuffled =
                  rekeyed (fun key -> { key with Policy = -key.Policy }) (Panel.select order panel)

              let reversed =
                  bundle
                      [ for risk in Seq.rev model.Risks -> risk.Margin, List.ofSeq risk.Trees ]
                      (Seq.map Seq.rev (Seq.rev model.Correlation))

              near
                  1e-8
                  "likelihood"
                  (likelihood model panel)
                  (likelihood reversed (Panel.create shuffled.Keys (Seq.rev shuffled.Risks))))

      law "a gap starts the history anew" mixed (fun (model, panel) ->
          let apart change =
              likelihood model (rekeyed (fun key -> if key.Period > 2 then change key else key) panel)

          near
              1e-9
              "likelihood"
              (apart (fun key -> { key with Policy = key.Policy + 100 }))
              (apart (fun key -> { key with Period = key.Period + 1 })))

      law "averaged over all histories, the forecast is the margin" short (fun model ->
          let weighted history =
              exp (likelihood model (past history)) * Forecast.cdf (forecastAfter model (Some(past history))) 0 1.0

          let average =
              List.allPairs counts counts |> List.sumBy (fun (first, second) -> weighted [ first; second ])

          absolute 1e-8 "chance" (Forecast.cdf (forecastAfter model None) 0 1.0) average)

      law
          "the later periods have the law of the earlier ones"
          (Draw.zip short (Draw.listOfLength 3 (Draw.elements [ 0.0; 1.0; 2.0 ])))
          (fun (model, values) ->
              let chance history = exp (likelihood model (past history))
              absolute 1e-9 "chance" (chance values) (counts |> List.sumBy (fun first -> chance (first :: values))))

      law
          "a vine of k trees ignores what is older than k periods"
          (Draw.zip short (Draw.listOfLength 5 (Draw.elements [ 0.0; 1.0; 3.0 ])))
          (fun (model, values) ->
              let recent = values[5 - max 1 model.Risks[0].Trees.Length ..]

              let last history =
                  (Seq.last (Bundle.rowLikelihoods alone model (past (history @ [ 1.0 ])))).Joint

              near 1e-10 "likelihood" (last recent) (last values))

      law "the forecast gives the next value the likelihood's chance" counted (fun (model, panel) ->
          let forecast = Forecast.next model (Some panel) (Rating.renewalsOf panel)

          for row, own in Seq.indexed (Bundle.rowLikelihoods alone model panel) |> Seq.truncate 5 do
              near
                  1e-8
                  "joint"
                  own.Joint
                  (log (Forecast.jointProbability (forecast row) [ for risk in panel.Risks -> int risk.Response.Values[row] ])))

      law "each stage does at least as well as the one before" (Draw.zip (bundleOf countMargin 2) Draw.seed) (fun (truth, seed) ->
          let panel = simulated seed truth (design 1 60 3)

          let fit =
              Estimation.fit
                  alone
                  { Estimation.defaults 2 with
                      Margins = frozen [ [| Margins.NegativeBinomial |]; [| Margins.Poisson |] ] }
                  panel

          for risk in fit.Risks do
              let selected =
                  risk.Margins.Candidates[0].Fit.LogLikelihood + (risk.Trees |> Seq.sumBy (fun tree -> tree.Candidates[0].Gain))

              Require.isGreaterThan risk.LogLikelihood (selected - 1e-8) "stage two"

          Require.isGreaterThan fit.LogLikelihood ((fit.Risks |> Seq.sumBy _.LogLikelihood) - 1e-6) "stage three") ]
