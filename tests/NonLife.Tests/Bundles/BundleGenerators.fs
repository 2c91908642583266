module NonLife.Tests.BundleGenerators

open FsCheck.FSharp
open NonLife.Models.Bundles
open NonLife.Numerics
open NonLife.Statistics
open NonLife.Tests.BundleCases

/// Every family in every rotation that it takes.
let choices = List.ofSeq (PairSelection.choices Copulas.BuiltIn)

let copulaIn (choice: CopulaChoice) strongest =
    gen {
        let! tau = between (if choice.Family.IsRotated then 0.0 else -strongest) strongest
        let! freedom = logBetween 2.0 100.0
        let start = choice.Family.Start tau

        return
            PairCopula.create choice.Family choice.Rotation (if start.Count = 2 then [ start[0]; freedom ] else List.ofSeq start)
    }

/// A chance anywhere from 1e-12 to 1 - 1e-12.
let chance =
    Gen.zip (Gen.oneof [ between 0.01 0.5; logBetween 1e-12 0.5 ]) (Gen.elements [ true; false ])
    |> Gen.map (fun (small, isLow) -> if isLow then Probability.Of small else Probability.Of(small).Reflected)

let countMargin =
    gen {
        let! family = Gen.elements Margins.Counts
        let! logMean, slope = Gen.zip (between -2.0 0.5) (between -0.3 0.3)

        let! others =
            Gen.collectToList
                (function
                | MarginPart.Dispersion -> between -0.5 3.0
                | _ -> between -3.0 0.0)
                (Seq.tail family.Parts)

        return margin family ([ logMean; slope ] :: List.map List.singleton others)
    }

let amountMargin =
    Gen.zip3 (between -1.0 1.0) (between -0.5 1.5) (between -1.0 1.0)
    |> Gen.bind (fun (logMean, logShape, logit) ->
        Gen.elements
            [ margin Margins.Gamma [ [ logMean; 0.2 ]; [ logShape ] ]
              margin Margins.ZeroGamma [ [ logMean; 0.2 ]; [ logShape ]; [ logit ] ] ])

/// Student's copula is slow, so it is drawn rarely.
let trees =
    Gen.choose (0, 3)
    |> Gen.bind (fun count ->
        Gen.frequency [ for choice in choices -> (if choice.Family.Name = "student" then 1 else 4), copulaIn choice 0.5 ]
        |> Gen.listOfLength count)

let correlation size =
    Gen.arrayOfLength 2 (between -0.65 0.65)
    |> Gen.arrayOfLength size
    |> Gen.map (fun loadings -> SymmetricMatrix.init size (fun i j -> if i = j then 1.0 else Simd.inner loadings[i] loadings[j]))

let bundleOf margins size =
    Gen.map2 bundle (Gen.listOfLength size (Gen.zip margins trees)) (correlation size)

/// A model of up to three risks, with a small panel drawn from it.
let withPanel margins =
    gen {
        let! model = Gen.choose (1, 3) |> Gen.bind (bundleOf margins)
        let! seed = Gen.choose (1, 1_000_000)
        return model, simulated seed model (design (seed + 1) 4 5)
    }

let counted = withPanel countMargin
let mixed = withPanel (Gen.oneof [ countMargin; amountMargin ])

/// The first policy's forecast for the period after a panel of five, with the covariate at 0.
let forecastAfter (model: Bundle) history =
    let predictors = Predictors.create 1 [ covariate "x" [ 0.0 ] ]

    Forecast.next
        model
        history
        { Keys = frozen [ { Policy = 1; Period = 6 } ]
          Predictors = frozen (List.replicate model.Risks.Length predictors) }
        0
