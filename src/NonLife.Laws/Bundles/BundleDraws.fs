/// Copulas, margins and bundles, with small panels drawn from them.
module internal NonLife.Laws.BundleDraws

open NonLife.Models.Bundles
open NonLife.Numerics
open NonLife.Statistics
open NonLife.Laws.BundleBuilders

/// The member near a Kendall's tau. Any parameter after the first also moves over much of its range.
let copulaAt (choice: CopulaChoice) (taus: Draw<float>) : Draw<PairCopula> =
    draw {
        let parameters = choice.Family.Parameters

        let! tau, moves =
            Draw.zip taus (Draw.arrayOfLength parameters.Count (between -4.0 4.0))

        let value (k: int) (start: float) =
            if k = 0 then
                System.Math.Clamp(start, parameters[0].Minimum, parameters[0].Maximum)
            else
                parameters[k].OfFree(parameters[k].ToFree start + moves[k])

        return PairCopula.create choice.Family choice.Rotation (Seq.mapi value (choice.Family.Start tau))
    }

let copulaIn (choice: CopulaChoice) (strongest: float) : Draw<PairCopula> =
    copulaAt choice (between (if choice.Family.IsRotated then 0.0 else -strongest) strongest)

/// A chance anywhere from 1e-12 to 1 - 1e-12.
let chance: Draw<Probability> =
    Draw.zip (Draw.oneof [ between 0.01 0.5; logBetween 1e-12 0.5 ]) (Draw.elements [ true; false ])
    |> Draw.map (fun (small, isLow) -> if isLow then Probability.Of small else Probability.Of(small).Reflected)

let countMargin: Draw<Margin> =
    draw {
        let! family = Draw.elements Margins.Counts
        let! logMean, slope = Draw.zip (between -2.0 0.5) (between -0.3 0.3)

        let! others =
            Draw.collectToList
                (function
                | MarginPart.Dispersion -> between -0.5 3.0
                | _ -> between -3.0 0.0)
                (Seq.tail family.Parts)

        return margin family ([ logMean; slope ] :: List.map List.singleton others)
    }

let amountMargin: Draw<Margin> =
    Draw.zip3 (between -1.0 1.0) (between -0.5 1.5) (between -1.0 1.0)
    |> Draw.bind (fun (logMean, logShape, logit) ->
        Draw.elements
            [ margin Margins.Gamma [ [ logMean; 0.2 ]; [ logShape ] ]
              margin Margins.ZeroGamma [ [ logMean; 0.2 ]; [ logShape ]; [ logit ] ] ])

/// Student's copula is slow, so it is drawn rarely.
let private trees: Draw<PairCopula list> =
    Draw.choose (0, 3)
    |> Draw.bind (fun count ->
        Draw.frequency
            [ for choice in PairSelection.choices Copulas.BuiltIn ->
                  (if choice.Family = Copulas.Student then 1 else 4), copulaIn choice 0.5 ]
        |> Draw.listOfLength count)

let correlation (size: int) : Draw<float[][]> =
    Draw.arrayOfLength 2 (between -0.65 0.65)
    |> Draw.arrayOfLength size
    |> Draw.map (fun loadings -> SymmetricMatrix.init size (fun i j -> if i = j then 1.0 else Simd.inner loadings[i] loadings[j]))

let bundleOf (margins: Draw<Margin>) (size: int) : Draw<Bundle> =
    Draw.map2 bundle (Draw.listOfLength size (Draw.zip margins trees)) (correlation size)

/// A model of up to three risks, with a small panel drawn from it.
let private withPanel (margins: Draw<Margin>) : Draw<Bundle * Panel> =
    draw {
        let! model = Draw.choose (1, 3) |> Draw.bind (bundleOf margins)
        let! seed = Draw.seed
        return model, simulated seed model (design (seed + 1) 4 5)
    }

let counted: Draw<Bundle * Panel> = withPanel countMargin

let mixed: Draw<Bundle * Panel> =
    withPanel (Draw.oneof [ countMargin; amountMargin ])
