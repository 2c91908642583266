/// What a year's exposure, index, deductible, limit and threshold must do to a generative model's claims.
/// Two years are set side by side on the same streams, so that a small fault shows in a single claim.
module internal NonLife.Laws.YearLaws

open System
open NonLife
open NonLife.Models.Reinsurance
open NonLife.Laws.GeneratorDraws

/// The expected number of losses over each amount, and its Monte Carlo variance.
let private drawnAbove (seed: int) (year: IYearModel) : float -> float * float =
    let losses = claimsOf 3000 seed year |> Array.map ultimate

    fun amount ->
        let share =
            losses |> Array.averageBy (fun loss -> if loss > amount then 1.0 else 0.0)

        let draws = float losses.Length
        year.Count.Mean * share, pown year.Count.Mean 2 * (share * (1.0 - share) + 4.0 / draws) / draws

let private pairs (seed: int) (first: IYearModel) (second: IYearModel) : (Claim * Claim)[] =
    let streams = Array.append (RareStreams.ordinary 100 seed) RareStreams.all
    Array.zip (claimsFrom streams first) (claimsFrom streams second)

/// Every time is the same, and every amount is so many times as large.
let private isScaled (label: string) (factor: float) (before: Claim, after: Claim) : unit =
    let expected, actual = figures factor before, figures 1.0 after

    if expected <> actual then
        let tolerance (value: float) =
            1e-6 * abs value + 1e-9 * factor * ultimate before

        Require.equal actual.Length expected.Length $"{label}: the number of its figures"
        List.iter2 (fun value -> absolute (tolerance value) label value) expected actual

/// Above its threshold, the net year's losses are the wider year's, less a deductible and up to a limit.
let private areNetOf (seed: int) (wider: IYearModel) (terms: PortfolioYear) (net: IYearModel) : unit =
    let deductible, least = terms.Deductible, terms.Threshold

    let amounts =
        [ 1.0001 * least; lossAt 0.5 net least; lossAt 0.95 net least ]
        |> List.filter (fun amount -> amount < terms.Limit)

    let label (amount: float) =
        $"the count of losses over {Input.show amount}, after the terms"

    // A model that leaves out other claims in the two years draws other claims from the same streams.
    // The counts must be the very same: leaving out 1e-13 of the claims already moves a draw at the level 3e-11.
    let isPaired = net.Count.Mean = wider.Count.Mean

    for before, after in pairs seed wider net do
        Require.isLessThanOrEqual (ultimate after) (terms.Limit * (1.0 + 1e-12)) "a loss, beside the limit"

        if isPaired then
            let expected =
                max least (Math.Clamp(ultimate before - deductible, 0.0, terms.Limit))

            absolute (1e-6 * (expected + deductible)) "a loss, after the terms" expected (max least (ultimate after))

    match DeclaredLaws.countAbove wider, DeclaredLaws.countAbove net with
    | Some before, Some after ->
        for amount in amounts do
            absolute (1e-6 * after amount + 1e-12 * wider.Count.Mean) (label amount) (before (amount + deductible)) (after amount)
    | _ when isPaired -> ()
    | _ ->
        let before, after = drawnAbove seed wider, drawnAbove (seed + 1) net

        for amount in amounts do
            let (expected, noise), (actual, more) = before (amount + deductible), after amount
            absolute (6.0 * sqrt (noise + more)) (label amount) expected actual

let private termsBear (subject: Subject) (case: YearCase) (year: IYearModel) : unit =
    let terms, typical = case.Year, subject.Typical

    for usual in Option.toList (subject.TryYear(case, { terms with Exposure = typical.Exposure })) do
        relative
            1e-9
            "the expected count, in proportion to the exposure"
            (usual.Count.Mean * terms.Exposure / typical.Exposure)
            year.Count.Mean

        pairs case.Seed usual year |> Array.iter (isScaled "a claim, beside the same at the typical exposure" 1.0)

    let groundUp = { gross terms with Threshold = terms.Threshold + terms.Deductible }

    let whole =
        { groundUp with
            Threshold = min terms.Threshold (typical.Threshold * terms.Index / typical.Index) }

    for wider in Option.toList (subject.TryYear(case, groundUp)) do
        areNetOf case.Seed wider terms year

        for widest in Option.toList (subject.TryYear(case, whole)) do
            areNetOf case.Seed widest groundUp wider

/// The least policy limit of the model's own: an amount that several claims reach, and that stays when prices are absurdly high.
let private ownLimit (subject: Subject) : float =
    let repeated (factor: float) =
        subject.Unadjusted { gross subject.Typical with Index = factor * subject.Typical.Index }
        |> claimsOf 2000 0
        |> Array.countBy ultimate
        |> Array.choose (fun (amount, count) -> if amount > 0.0 && count > 1 then Some amount else None)
        |> Set.ofArray

    try
        Set.intersect (repeated 1.1e6) (repeated 2.3e7) |> Set.fold min infinity
    with :? InputException ->
        infinity

let private indexScales (subject: Subject) (limit: float) (case: YearCase) : unit =
    let moved, factor = gross case.Year, case.Year.Index / subject.Typical.Index

    let usual =
        { moved with Index = subject.Typical.Index; Threshold = moved.Threshold / factor }

    let cap, label =
        limit * min 1.0 factor, $"at {Input.show factor} times the typical index and the threshold alike"

    let scaled =
        match subject.Model with
        | :? IPolicyTerms as policies -> policies.WithTermsScaled factor
        | model -> model

    match subject.TryYear(case, usual), subject.TryYearOf(scaled, case, moved) with
    | Some before, Some after when moved.Threshold < cap ->
        relative 1e-7 $"the expected count, {label}" before.Count.Mean after.Count.Mean

        for claim, other in pairs case.Seed before after do
            if limit = infinity then
                isScaled $"a claim, {label}" factor (claim, other)
            else
                relative
                    1e-6
                    $"a loss under the model's own limit, {label}"
                    (min cap (factor * ultimate claim))
                    (min cap (ultimate other))
    | _ -> ()

let all (subject: Subject) : Law list =
    let limit =
        lazy (if subject.Model :? IPolicyTerms then infinity else ownLimit subject)

    [ subject.Law(2.0, "the year's exposure, deductible, limit and threshold bear on its losses", termsBear subject)

      lawAt 2.0 "an index multiplies each ground-up amount once" subject.Cases (fun case -> indexScales subject limit.Value case)

      // An index that is ignored could pass for a limit under every loss.
      lawAt 0.03 "a higher index makes large losses likelier" Draw.seed (fun seed ->
          let plain = gross subject.Typical
          let amount = lossAt 0.5 (subject.Unadjusted plain) plain.Threshold

          let above (year: PortfolioYear) =
              fst (drawnAbove seed (subject.Unadjusted year) amount)

          Require.isGreaterThan
              (above { plain with Index = 4.0 * plain.Index })
              (above plain)
              "the count of large losses, at four times the index") ]
