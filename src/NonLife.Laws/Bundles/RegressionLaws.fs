module internal NonLife.Laws.RegressionLaws

open NonLife.Statistics
open NonLife.Laws.BundleBuilders

let private books: Draw<float list * float list * float list> =
    Draw.zip3 (between 0.0 5.0) (logBetween 0.1 10.0) (logBetween 0.1 10.0)
    |> Draw.listOfLength 30
    |> Draw.map List.unzip3

let private gini (losses: float list) (basis: float list) (challenger: float list) : float =
    (Lorenz.compare (frozen losses) (frozen basis) (frozen challenger)).Gini

let all: Law list =
    [ law "a margin fits no worse than one nested in it" (Draw.zip Draw.seed (between -1.0 2.0)) (fun (seed, logSize) ->
          let predictors, response =
              drawn seed 80 (margin Margins.NegativeBinomial [ [ 0.0; 0.5 ]; [ logSize ] ])

          let fits =
              (Regression.select alone MarginCriterion.Bic Margins.Counts predictors response).Candidates |> Seq.map _.Fit

          for larger, smaller in Seq.allPairs fits fits do
              if Set.isSubset (Set smaller.Margin.Family.Parts) (Set larger.Margin.Family.Parts) then
                  Require.isGreaterThan larger.LogLikelihood (smaller.LogLikelihood - 1e-5) larger.Margin.Family.Name)

      law
          "Gini ignores the scale of each input, and is 0 against a multiple of the base"
          (Draw.zip books (logBetween 1e-6 1e6))
          (fun ((losses, basis, challenger), scale) ->
              let scaled = List.map ((*) scale)

              each
                  (absolute 1e-12)
                  "scaled"
                  (List.replicate 3 (gini losses basis challenger))
                  [ gini (scaled losses) basis challenger
                    gini losses (scaled basis) challenger
                    gini losses basis (scaled challenger) ]

              absolute 1e-12 "itself" 0.0 (gini losses basis (scaled basis))) ]
