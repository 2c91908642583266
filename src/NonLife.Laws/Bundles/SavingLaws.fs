module internal NonLife.Laws.SavingLaws

open NonLife.Bundles
open NonLife.Data
open NonLife.Models.Bundles
open NonLife.Statistics
open NonLife.Laws.BundleBuilders

/// A bundle that is fitted to the risk's own simulation, with this margin and these copulas, opens as it was saved.
let ofRisk (risks: Draw<Margin * PairCopula list>) : Law =
    slowLaw "a fitted model is saved, and opens the same" (Draw.zip risks Draw.seed) (fun ((margin, trees), seed) ->
        let panel = simulated seed (bundle [ margin, trees ] [ [ 1.0 ] ]) (design 1 150 2)
        let margins, copulas = [| margin.Family |], [| for tree in trees -> tree.Family |]

        let rows =
            Table.FromObjects
                [ for key, y in Seq.zip panel.Keys panel.Risks[0].Response.Values ->
                      {| Policy = key.Policy; Period = key.Period; Y = y |} ]

        let options =
            BundleOptions(
                Policy = "Policy",
                Period = "Period",
                Risks = [| RiskOptions("Y", Margins = margins) |],
                Copulas = copulas,
                Threads = 1
            )

        let model = NonLife.Bundles.Bundle.Fit(rows, options).Model
        let opened = BundleModel.FromJson(model.ToJson(), margins, copulas)
        Require.equal (opened.ToJson()) (model.ToJson()) "the file, when saved again"
        each (absolute 0.0) "the draws of the opened model" (model.Simulate rows).[0] (opened.Simulate rows).[0])
