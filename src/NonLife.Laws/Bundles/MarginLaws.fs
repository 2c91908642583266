/// The laws of a family of regressions.
module internal NonLife.Laws.MarginLaws

open NonLife.Statistics
open NonLife.Laws.BundleBuilders

/// The same family without its vector kernel, as a user would write it.
let private plain (family: IMarginFamily) : IMarginFamily =
    { new IMarginFamily with
        member _.Name = "plain " + family.Name
        member _.Support = family.Support
        member _.Parts = family.Parts
        member _.Create(linear) = family.Create linear }

let private linearOf (family: IMarginFamily) (dispersion: Draw<float>) (other: Draw<float>) : Draw<float[]> =
    family.Parts
    |> Draw.collectToList (fun part -> if part = MarginPart.Dispersion then dispersion else other)
    |> Draw.map Array.ofList

let ofFamily (family: IMarginFamily) : Law list =
    let at (dispersion: Draw<float>) (values: Draw<'T>) =
        Draw.map2 (fun linear y -> {| Linear = linear; Y = y |}) (linearOf family dispersion (between -6.0 5.0)) values

    let moderate = linearOf family (between -0.5 2.0) (between -1.0 1.0)

    let marginOf (linear: float[]) =
        margin family [ for part, own in Seq.zip family.Parts linear -> own :: (if part = MarginPart.Mean then [ 0.0 ] else []) ]

    [ Naming.lawOf
          (fun (own: IMarginFamily) -> own.Name)
          (fun own ->
              (RegressionFamily.Of own).Predictors
              |> Seq.map (fun predictor -> defaultArg predictor.Label (string predictor.Part)))
          Margins.BuiltIn
          family

      if family.Support = Support.Counts then
          law
              "a count's cell holds its mass, and the sums of the masses on each side"
              (at (between -3.0 20.0) CellLaws.counts)
              (fun case -> CellLaws.holdsCount (family.Create case.Linear) case.Y)
      else
          law "the density is the slope of the distribution function" (at (between -3.0 3.0) (logBetween 1e-3 1e3)) (fun case ->
              CellLaws.holdsAmount family.Support (family.Create case.Linear) case.Y)

      law "a higher mean makes high values likelier" moderate (fun linear ->
          let index = Seq.findIndex ((=) MarginPart.Mean) family.Parts

          let above (shift: float) (y: float) =
              (family.Create(Array.updateAt index (linear[index] + shift) linear).Cell y).Above

          // One trial never gives more than 2.
          let y = if family.Support = Support.Counts && above 0.0 2.0 = 0.0 then 0.0 else 2.0
          Require.isGreaterThan (above 0.5 y) (above 0.0 y) $"P(Y > {y})")

      if (RegressionFamily.Of family).Nested.IsSome then
          lawAt
              0.2
              "the vector kernel's slopes are those of the density"
              (Draw.arrayOfLength (family.Parts.Count + 1) (between -2.0 2.0))
              (fun point ->
                  let least = if family.Support = Support.Positive then 0.5 else 0.0

                  let data =
                      RegressionData([| for k in 0..20 -> least + float (k % 3 * k / 4) |], None, snd (design 1 21 1))

                  let own, slow =
                      MarginKernels.problem (RegressionFamily.Of family) data,
                      MarginKernels.problem (RegressionFamily.Of(plain family)) data

                  relative 1e-12 "value" (slow.Value(alone, point)) (own.Value(alone, point))
                  each (near 1e-6) "gradient" (slow.Derivatives(alone, point)).Gradient (own.Derivatives(alone, point)).Gradient

                  each
                      (near 1e-3)
                      "information"
                      (Array.concat (slow.Derivatives(alone, point)).Information)
                      (Array.concat (own.Derivatives(alone, point)).Information))

      slowLaw "simulated values follow the distribution" (Draw.zip moderate Draw.seed) (fun (linear, seed) ->
          let values = (snd (drawn seed 1500 (marginOf linear))).Values
          shareIs "the share above 1" (family.Create(linear).Cell 1.0).Above [| for y in values -> y > 1.0 |])

      SavingLaws.ofRisk (moderate |> Draw.map (fun linear -> marginOf linear, [])) ]
