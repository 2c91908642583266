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
    let regression = RegressionFamily.Of family

    let names =
        [ for predictor in regression.Predictors -> defaultArg predictor.Label (string predictor.Part) ]

    let at (dispersion: Draw<float>) (values: Draw<'T>) =
        Draw.map2 (fun linear y -> {| Linear = linear; Y = y |}) (linearOf family dispersion (between -6.0 5.0)) values

    let moderate = linearOf family (between -0.5 2.0) (between -1.0 1.0)

    let marginOf (linear: float[]) =
        margin family [ for part, own in Seq.zip family.Parts linear -> own :: (if part = MarginPart.Mean then [ 0.0 ] else []) ]

    [ Naming.lawOf (fun (own: IMarginFamily) -> own.Name) (fun _ -> names) Margins.BuiltIn family

      if regression.IsReleased then
          let adapted = ReleasedMargin.adapt family
          let members = Members.ofValues adapted (Members.anyLinear family)
          yield! FamilyLaws.ofMembers FamilyLaws.WholeRange adapted members
          yield! LinkLaws.parts family members
          LinkLaws.continuity members
      else
          yield! about "its family" (FamilyLaws.ofFamily regression.Family)

      if regression.IsReleased && family.Support = Support.Counts then
          law
              "a count's cell holds its mass, and the sums of the masses on each side"
              (at (between -3.0 20.0) CellLaws.counts)
              (fun case -> CellLaws.holdsCount (family.Create case.Linear) case.Y)

      for index in Option.toList (Seq.tryFindIndex ((=) MarginPart.Mean) family.Parts) do
          law "a higher mean makes high values likelier" moderate (fun linear ->
              let at (shift: float) =
                  regression.At(Array.updateAt index (linear[index] + shift) linear, 1.0)

              // The median of the values above 0, or the count before it.
              let median =
                  Distribution.inverseSurvival (at 0.0) (0.5 * exp ((at 0.0).LogSurvival 0.0))

              let y = if family.Support = Support.Counts then median - 1.0 else median

              if (at 0.0).LogSurvival y < -1e-9 then
                  Require.isGreaterThan ((at 0.5).LogSurvival y) ((at 0.0).LogSurvival y) $"log P(Y > {Describe.value y})")

      if regression.Nested.IsSome then
          lawAt
              0.2
              "the vector kernel's slopes are those of the density"
              (Draw.arrayOfLength (family.Parts.Count + 1) (between -2.0 2.0))
              (fun point ->
                  let least = if family.Support = Support.Positive then 0.5 else 0.0

                  let data =
                      RegressionData([| for k in 0..20 -> least + float (k % 3 * k / 4) |], None, snd (design 1 21 1))

                  let own, slow =
                      MarginKernels.problem regression data, MarginKernels.problem (RegressionFamily.Of(plain family)) data

                  relative 1e-12 "value" (slow.Value(alone, point)) (own.Value(alone, point))

                  eachNamed
                      (near 1e-6)
                      "the gradient in"
                      (names.Head :: "the slope of x" :: names.Tail)
                      (slow.Derivatives(alone, point)).Gradient
                      (own.Derivatives(alone, point)).Gradient

                  each
                      (near 1e-3)
                      "information"
                      (Array.concat (slow.Derivatives(alone, point)).Information)
                      (Array.concat (own.Derivatives(alone, point)).Information))

      slowLaw "simulated values follow the distribution" (Draw.zip moderate Draw.seed) (fun (linear, seed) ->
          let values = (snd (drawn seed 1500 (marginOf linear))).Values
          shareIs "the share above 1" (family.Create(linear).Cell 1.0).Above [| for y in values -> y > 1.0 |])

      SavingLaws.ofRisk (moderate |> Draw.map (fun linear -> marginOf linear, [])) ]
