/// Reads the reference cases of reinsurance.
module NonLife.Tests.TreatyCases

open System.Text.Json.Nodes
open NonLife.Laws
open NonLife.Laws.BundleBuilders
open NonLife.Laws.TreatyBuilders
open NonLife.Models.Reinsurance
open NonLife.Tests.BundleCases

/// A case's input, and its expected values.
let case name =
    referenceJson $"reinsurance/{name}/input.json", referenceJson($"reinsurance/{name}/expected.json")["values"]

let optional (node: JsonNode) =
    if isNull node then None else Some(number node)

let layerOf (node: JsonNode) =
    let layer =
        { ExcessLayer.create (number node["retention"]) (number node["limit"]) with
            AggregateDeductible = defaultArg (optional node["aggregate_deductible"]) 0.0
            AggregateLimit = defaultArg (optional node["aggregate_limit"]) infinity }

    if isNull node["reinstatements"] then
        layer
    else
        ExcessLayer.withReinstatements (numbers node["reinstatements"]) layer

let onCells cells = { Pricing.defaults with Cells = cells }

let checkPrice tolerance label (expected: JsonNode) (price: PartPrice) =
    each
        (relative tolerance)
        label
        [ for key in [ "loss_before_aggregate_terms"; "expected_loss"; "reinstatement_factor"; "initial_premium" ] ->
              number expected[key] ]
        [ price.SubjectLoss; price.ExpectedLoss; price.ReinstatementFactor; price.InitialPremium ]

/// The run's layer on its stated grid, and on the one that is chosen for a user.
let checkGrids label (cells: float) (expected: JsonNode) model layer =
    checkPrice
        1e-8
        $"{label} on the grid"
        expected["on_grid"]
        (priceWith (onCells (Some(int cells))) model (unadjusted model) layer)

    checkPrice 1e-4 $"{label} converged" expected["fine"] (priceWith Pricing.defaults model (unadjusted model) layer)

/// Checks as many leading parameters as are expected.
let checkPosterior tolerance label (expected: JsonNode) (posterior: Posterior) =
    let size = (numbers expected["mode"]).Length
    each (absolute tolerance) $"{label}: mode" (numbers expected["mode"]) (Seq.take size posterior.Mode)

    each
        (absolute tolerance)
        $"{label}: covariance"
        (Seq.collect numbers (items expected["covariance"]))
        (posterior.Covariance |> Seq.take size |> Seq.collect (Seq.take size))
