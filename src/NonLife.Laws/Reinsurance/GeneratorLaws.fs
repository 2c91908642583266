/// The laws of a generative model of claims.
module internal NonLife.Laws.GeneratorLaws

open System
open NonLife.Models.Reinsurance
open NonLife.Numerics
open NonLife.Statistics

[<Literal>]
let private Claims = 3000

let private ultimate (claim: Claim) : float =
    if claim.Valuations.IsDefaultOrEmpty then 0.0 else (Seq.last claim.Valuations).Incurred

let private claimsOf (count: int) (seed: int) (year: IYearModel) : Claim[] =
    Array.init count (fun k -> year.Draw(RandomStream.child (RandomStream.create seed) k, infinity))

/// The expected number of losses over an amount, and its Monte Carlo variance.
let private countAbove (amount: float) (seed: int) (year: IYearModel) : float * float =
    let share =
        claimsOf Claims seed year |> Array.averageBy (fun claim -> if ultimate claim > amount then 1.0 else 0.0)

    year.Count.Mean * share, pown year.Count.Mean 2 * (share * (1.0 - share) + 2.0 / float Claims) / float Claims

/// Just over a loss that this share of the year's claims stays under, nil ones apart, and so clear of any amount that many share.
let private lossAt (level: float) (year: IYearModel) (threshold: float) : float =
    let losses =
        claimsOf 200 0 year |> Array.map ultimate |> Array.filter (fun loss -> loss > 0.0) |> Array.sort

    1.0001
    * max threshold (Array.tryItem (int (level * float (losses.Length - 1))) losses |> Option.defaultValue 0.0)

let private figures (claim: Claim) : float list =
    claim.ReportLag
    :: [ for own in claim.Valuations do
             yield! [ own.Time; own.Paid; own.Incurred ] ]

let ofModel (model: IGenerativeModel) (year: PortfolioYear) : Law list =
    year.Check()
    let none = Array.zeroCreate<float> model.Features.Count

    let cases =
        Draw.map2
            (fun seed own -> {| Seed = seed; Adjustments = own |})
            Draw.seed
            (Draw.arrayOfLength none.Length (between -0.3 0.3))

    let claimAt (seed: int) (adjustments: float[]) (horizon: float) =
        model.Year(year, adjustments).Draw(RandomStream.create seed, horizon)

    let terms =
        draw {
            let! exposure = logBetween 0.3 3.0

            let! deductible, level, seed =
                Draw.zip3 (between 0.0 0.5) (between 0.1 0.8) Draw.seed

            return {| ExposureFactor = exposure; DeductibleShare = deductible; Level = level; Seed = seed |}
        }

    [ lawAt 0.01 "its features have distinct names, and each a statistic to be calibrated on" (Draw.constant ()) (fun () ->
          Require.areDistinct (model.Features |> Seq.map _.Name) "the features' names"
          Require.all model.Features (fun own -> own.Targets.Count > 0) "it has a target")

      law "a year has a valid count, and a claim a lag and finite amounts in order of time" cases (fun case ->
          Compound.valid (model.Year(year, case.Adjustments)).Count |> ignore
          let claim = claimAt case.Seed case.Adjustments infinity
          Require.all (figures claim) (fun own -> own >= 0.0 && Double.IsFinite own) "each time and amount is finite, from 0 up"
          Require.isAscending (claim.Valuations |> Seq.map _.Time) "the times"
          Require.all claim.Valuations (fun own -> own.Paid <= own.Incurred * (1.0 + 1e-12)) "paid is at most incurred")

      law "a claim is a function of its stream alone" cases (fun case ->
          let shared = model.Year(year, case.Adjustments)
          claimsOf 3 case.Seed shared |> ignore

          Require.equal
              (figures (shared.Draw(RandomStream.create case.Seed, infinity)))
              (figures (claimAt case.Seed case.Adjustments infinity))
              "the claim, drawn again")

      law
          "a claim is the same up to any horizon"
          (cases |> Draw.extend (between 0.0 30.0) (fun case age -> {| case with Horizon = age |}))
          (fun case ->
              let seen (horizon: float) =
                  Reduction.ofClaim 0.0 case.Horizon (claimAt case.Seed case.Adjustments horizon)

              Require.equal (seen case.Horizon) (seen infinity) "its tally")

      lawAt 0.1 "each feature moves the claims, and a small adjustment moves most of them little" cases (fun case ->
          for k, feature in Seq.indexed model.Features do
              let after (shift: float) =
                  let own =
                      model.Year(year, Array.updateAt k (case.Adjustments[k] + shift) case.Adjustments)

                  [ own.Count.Mean ] :: [ for claim in claimsOf 100 case.Seed own -> figures claim ]

              let isNear (before: float list) (next: float list) =
                  before.Length = next.Length && List.forall2 (fun a b -> abs (a - b) <= 1e-3 * abs a) before next

              Require.isTrue (after 0.5 <> after 0.0) $"'{feature.Name}' has an effect"

              Require.isLessThan
                  (float (List.map2 isNear (after 0.0) (after 1e-7) |> List.filter not).Length)
                  10.0
                  $"the claims in 100 that jump with '{feature.Name}'")

      lawAt 0.1 "the year's exposure, deductible and limit bear on its losses" terms (fun case ->
          let gross = { year with Deductible = 0.0; Limit = infinity }
          let amount = lossAt case.Level (model.Year(gross, none)) gross.Threshold
          let kept = amount * (1.0 - case.DeductibleShare)

          let net =
              { gross with
                  Exposure = case.ExposureFactor * gross.Exposure
                  Deductible = amount - kept
                  Limit = 1.5 * kept
                  Threshold = min gross.Threshold kept }

          let (before, noise), (after, more) =
              countAbove amount case.Seed (model.Year(gross, none)), countAbove kept case.Seed (model.Year(net, none))

          absolute
              (5.0 * sqrt (pown case.ExposureFactor 2 * noise + more))
              "the count of losses over an amount"
              (case.ExposureFactor * before)
              after

          Require.isLessThanOrEqual
              (claimsOf 200 case.Seed (model.Year(net, none)) |> Array.map ultimate |> Array.max)
              (net.Limit * (1.0 + 1e-12))
              "the largest loss, beside the limit")

      // Not in proportion: a model may have policy limits of its own, which stay.
      lawAt 0.1 "a higher index makes large losses likelier" Draw.seed (fun seed ->
          let gross = { year with Deductible = 0.0; Limit = infinity }

          let above (own: PortfolioYear) =
              fst (countAbove (lossAt 0.5 (model.Year(gross, none)) gross.Threshold) seed (model.Year(own, none)))

          Require.isGreaterThan
              (above { gross with Index = 4.0 * gross.Index })
              (above gross)
              "the count of large losses, at four times the index")

      if model.Year(year, none) :? IExactYear then
          lawAt
              0.1
              "the exact counts and layers are those of the drawn claims"
              (cases |> Draw.extend (between 0.1 0.9) (fun case level -> {| case with Level = level |}))
              (fun case ->
                  let own = model.Year(year, case.Adjustments)
                  let exact, lower = own :?> IExactYear, lossAt case.Level own year.Threshold
                  let count, variance = countAbove lower case.Seed own
                  absolute (5.0 * sqrt variance) "count" count (exact.CountAbove lower)

                  let parts =
                      claimsOf Claims case.Seed own
                      |> Array.map (fun claim -> own.Count.Mean * Math.Clamp(ultimate claim - lower, 0.0, lower))

                  let error =
                      Empirical.deviation parts / sqrt (float Claims) + 2.0 * own.Count.Mean * lower / float Claims

                  absolute (5.0 * error) "layer" (Array.average parts) (exact.LayerLoss(lower, 2.0 * lower))) ]
