/// The laws of a fitted or loaded bundle, at its own parameters and over the covariates that it has seen.
module internal NonLife.Laws.BundleModelLaws

open NonLife.Bundles
open NonLife.Models.Bundles
open NonLife.Numerics
open NonLife.Statistics
open NonLife.Laws.FittedLaws

/// So many rows of a risk's covariates, for each part that has any.
let private predictorsOf (count: int) (risk: FittedRisk) (margin: Margin) : Draw<Predictors> =
    Seq.zip (RegressionFamily.Of margin.Family).Predictors risk.Parts
    |> Seq.filter (fun (_, part) -> part.Coefficients.Count > 1)
    |> Seq.distinctBy (fst >> _.Source)
    |> Draw.collectToList (fun (predictor, part) ->
        columns count (Seq.tail part.Coefficients |> Seq.map _.Name) part.Ranges
        |> Draw.map (Predictors.withPart predictor.Source))
    |> Draw.map (List.fold (fun predictors add -> add predictors) (Predictors.create count []))

let private ofMargin (risk: FittedRisk) (margin: Margin) : Law list =
    let regression = RegressionFamily.Of margin.Family

    let valuesOf (row: Predictors) =
        Family.ofFree
            regression.Family
            (regression.Free(Margin.linearPredictors margin row |> Array.map Array.head, fun _ -> false))

    FamilyLaws.ofMembers
        0.3
        regression.Family
        (Members.ofValues regression.Family (Draw.map valuesOf (predictorsOf 1 risk margin)))

let private ofTree (saved: Tree) (copula: PairCopula) : Law list =
    CopulaLaws.ofFamilyAt copula.Family copula.Parameters
    @ [ fact "its saved tau is that of its parameters" (fun () -> absolute 1e-6 "tau" copula.Tau saved.Tau) ]

let ofModel (model: BundleModel) : Law list =
    let bundle = model.Core
    let risks = List.ofSeq (Seq.zip model.Risks bundle.Risks)

    let keys =
        [ for policy in 1..3 do
              for period in 1..4 -> { Policy = policy; Period = period } ]

    let panels =
        risks
        |> Draw.collectToList (fun (saved, risk) ->
            predictorsOf keys.Length saved risk.Margin |> Draw.map (fun rows -> saved.Name, rows))
        |> Draw.extend Draw.seed (fun design seed -> Simulation.ofDesign alone (RandomStream.create seed) bundle keys design)

    [ for saved, risk in risks do
          yield! about $"the margin of '{saved.Name}'" (ofMargin saved risk.Margin)

          for k, (tree, copula) in Seq.indexed (Seq.zip saved.Trees risk.Trees) do
              yield! about $"tree {k + 1} of '{saved.Name}'" (ofTree tree copula)

      lawAt 0.2 "each conditional cell of its own simulation adds up to 1" panels (fun panel ->
          for cell in Bundle.rowLikelihoods alone bundle panel |> Seq.collect _.Cells do
              absolute 1e-9 "the sum" 1.0 (cell.Below + cell.Mass + cell.Above))

      lawAt 0.2 "the kernels give its own simulation the readable likelihood" panels (fun panel ->
          // Beyond three risks, each row's term is good to about three decimals.
          let tolerance = if risks.Length > 3 then 1e-3 else 1e-7

          near
              tolerance
              "the log-likelihood"
              (BundleLikelihood.logLikelihood bundle panel)
              (Bundle.logLikelihood alone bundle panel))

      reopens model _.ToJson() (fun json ->
          BundleModel.FromJson(
              json,
              [ for _, risk in risks -> risk.Margin.Family ],
              [ for _, risk in risks do
                    for tree in risk.Trees -> tree.Family ]
          )) ]
