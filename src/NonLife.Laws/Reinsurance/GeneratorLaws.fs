/// The laws of a generative model of claims.
module internal NonLife.Laws.GeneratorLaws

open System
open NonLife.Models.Reinsurance
open NonLife.Numerics
open NonLife.Statistics
open NonLife.Laws.GeneratorDraws

let private areValid (case: YearCase) (year: IYearModel) : unit =
    Require.isTrue (Double.IsFinite year.Count.Mean) "the expected count is finite"

    // How many claims a year may have is for a price to say.
    Compound.valid { year.Count with Mean = min 1.0 year.Count.Mean } |> ignore

    for claim in claimsFrom (Array.append (RareStreams.ordinary 100 case.Seed) RareStreams.all) year do
        Require.all (figures 1.0 claim) (fun own -> own >= 0.0 && Double.IsFinite own) "each time and amount is finite, from 0 up"
        Require.isAscending (claim.Valuations |> Seq.map _.Time) "the times"
        Require.all claim.Valuations (fun own -> own.Paid <= own.Incurred * (1.0 + 1e-12)) "paid is at most incurred"

let private dependOnStreams (subject: Subject) (case: YearCase) (year: IYearModel) : unit =
    let streams = RareStreams.ordinary 30 case.Seed

    for other in Option.toList (subject.TryYear(case, case.Year)) do
        Require.equal other.Count year.Count "the count, in the year made again"

        for claim, again in Array.zip (claimsFrom streams year) (Array.rev (claimsFrom (Array.rev streams) other)) do
            Require.equal (figures 1.0 again) (figures 1.0 claim) "the claim, drawn again"

let private agreeAcrossHorizons (case: YearCase) (year: IYearModel) : unit =
    for k, stream in Array.indexed (RareStreams.ordinary 30 case.Seed) do
        let age = 30.0 * pown (RandomStream.uniform (RandomStream.create case.Seed) k) 2

        let seen (horizon: float) =
            Reduction.ofClaim 0.0 age (year.Draw(stream, horizon))

        if seen age <> seen infinity then
            Require.equal (seen age) (seen infinity) $"its tally at the horizon {Describe.value age}"

/// Near the prior, since far from it a feature may rightly have run into a bound.
let private featuresMove (subject: Subject) (adjustments: (string * float) list, seed: int) : unit =
    let values = [| for _, value in adjustments -> value |]

    for k, feature in Seq.indexed subject.Model.Features do
        let after (shift: float) =
            let own =
                subject.Model.Year(subject.Typical, Array.updateAt k (values[k] + shift) values)

            [ own.Count.Mean ] :: [ for claim in claimsOf 100 seed own -> figures 1.0 claim ]

        let isNear (before: float list) (next: float list) =
            before.Length = next.Length && List.forall2 (fun a b -> abs (a - b) <= 1e-3 * abs a) before next

        Require.isTrue (after 0.5 <> after 0.0) $"'{feature.Name}' has an effect"

        Require.isLessThan
            (float (List.map2 isNear (after 0.0) (after 1e-7) |> List.filter not).Length)
            10.0
            $"the claims in 100 that jump with '{feature.Name}'"

let ofModel (model: IGenerativeModel) (year: PortfolioYear) : Law list =
    year.Check()
    let subject = Subject(model, year)

    [ lawAt 0.01 "its features have distinct names, and each a statistic to be calibrated on" (Draw.constant ()) (fun () ->
          Require.areDistinct (model.Features |> Seq.map _.Name) "the features' names"
          Require.all model.Features (fun own -> own.Targets.Count > 0) "it has a target")

      subject.Law(2.0, "a year has a valid count, and a claim a lag and finite amounts in order of time", areValid)
      subject.Law(1.0, "a claim is a function of its stream alone", dependOnStreams subject)
      subject.Law(1.0, "a claim is the same up to any horizon", agreeAcrossHorizons)

      lawAt
          0.1
          "each feature moves the claims, and a small adjustment moves most of them little"
          (Draw.zip (subject.Adjustments 0.3) Draw.seed)
          (featuresMove subject)

      yield! YearLaws.all subject
      yield! DeclaredLaws.all subject ]
