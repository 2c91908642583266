/// The laws of a family on its own, from those of each member.
module internal NonLife.Laws.FamilyLaws

open NonLife.Models.Reinsurance
open NonLife.Numerics
open NonLife.Statistics

/// A law of a whole range tries this many members for each case asked for, so that each corner of three parameters gets about a dozen.
[<Literal>]
let WholeRange = 3.0

/// The laws of any one distribution. The example tells its support, and which optional interfaces it has.
let ofDistributions
    (effort: float)
    (example: IDistribution)
    (cases: Draw<'T>)
    (examine: 'T -> IDistribution * RandomStream)
    : Law list =
    if Distribution.support example = Support.Counts then
        CountLaws.ofCases effort example cases examine
    else
        AmountLaws.ofCases effort example cases examine

let private exampleOf (family: IFamily) : float[] = Array.ofSeq (family.Start(0.0, 1.0))

/// The laws that a function gives for the family, and then for each family within it, at the values that it passes on.
/// One with a fixed parameter has the very members of the family within, which alone is examined.
let rec private throughWrappers (laws: IFamily -> Draw<Member> -> Law list) (family: IFamily) (members: Draw<Member>) : Law list =
    let parts = Wrapped.parts family (exampleOf family)

    [ if not (family :? AdjustedFamily) then
          yield! laws family members

      for k, (inner, _) in List.indexed parts do
          let ofInner =
              members
              |> Draw.map (fun case -> { case with Family = inner; Values = snd (Wrapped.parts family case.Values).[k] })
              |> throughWrappers laws inner

          yield!
              if family :? AdjustedFamily then ofInner
              elif parts.Length = 1 then about $"{inner.Name} within it" ofInner
              else about $"{inner.Name} as its part {k + 1}" ofInner ]

let private isPure (members: Draw<Member>) : Law =
    lawAt 0.2 "a member depends on its own parameters alone" (Draw.zip members members) (fun (case, other) ->
        let figures (distribution: IDistribution) =
            [ for y in [ 1.0; 3.0; 1e3 ] do
                  distribution.LogDensity y
                  distribution.LogCdf y ]

        let first = case.Distribution
        let before = figures first
        figures other.Distribution |> ignore
        each (absolute 0.0) "the logs of a member, once another is made" before (figures first)
        each (absolute 0.0) "the logs of a member that is made again" before (figures case.Distribution))

let private ofEachMember (effort: float) (family: IFamily) (members: Draw<Member>) : Law list =
    let example = family.Create(exampleOf family)

    let isCount, isOwnCode =
        Distribution.support example = Support.Counts, (Wrapped.parts family (exampleOf family)).IsEmpty

    [ yield! ofDistributions effort example members (fun case -> case.Distribution, case.Stream)

      if isOwnCode && FamilyAgreements.mustScale family then
          LinkLaws.scaling members

      if isOwnCode && isCount && family :? IExposureFamily then
          LinkLaws.exposure members

      if family :? IScoredFamily then
          KernelLaws.scored members ]

/// The laws that hold at each of these members, with no word on any other.
let ofMembers (effort: float) (family: IFamily) (members: Draw<Member>) : Law list =
    throughWrappers (ofEachMember effort) family members

let private start (family: IFamily) : Law =
    let cases =
        Draw.map2 (fun mean deviation -> {| LogMean = mean; LogDeviation = deviation |}) (between -5.0 15.0) (logBetween 0.05 3.0)

    law "a start is a valid member, on the scale that was asked for" cases (fun case ->
        let values = family.Start(case.LogMean, case.LogDeviation)
        Family.check family values

        if FamilyAgreements.mustScale family && Family.support family = Support.Positive then
            absolute
                (3.0 + 3.0 * case.LogDeviation)
                "the log of its median"
                case.LogMean
                (log (Distribution.quantile (family.Create values) 0.5)))

let private searchedQuantiles (family: IFamily) : Law =
    let levels =
        Draw.oneof [ logBetween 1e-12 0.5; logBetween 1e-9 0.5 |> Draw.map ((-) 1.0) ]

    law "a quantile has its level in both tails" (Draw.zip (Members.typical family) levels) (fun (case, level) ->
        let own = case.Distribution
        let y = Distribution.quantile own level

        // At the end of a bounded support, the last digits of y move a tail by more than that.
        let allowed (logTail: float) =
            1e-10 * max 1.0 (abs logTail) + 1e-14 * (1.0 + abs (log y)) * exp (log y + own.LogDensity y - logTail)

        absolute (allowed (log level)) "log F" (log level) (own.LogCdf y)
        absolute (allowed (log (1.0 - level))) "log S" (log (1.0 - level)) (own.LogSurvival y))

let private asSeverity (family: IFamily) : Law =
    lawAt 0.02 "a treaty's losses are drawn from the distribution" (Members.typical family) (fun case ->
        let severity = Severities.OfFamily(family, case.Values)

        for probability in [ 0.9; 0.5; 0.1; 1e-3; 1e-6 ] do
            relative
                0.01
                "P(Y > y) at the loss drawn for it"
                probability
                (exp (case.Distribution.LogSurvival(severity.Exceeded probability))))

/// The laws of a family's own code that compare one member with others.
let private acrossMembers (family: IFamily) (members: Draw<Member>) : Law list =
    [ if (Wrapped.parts family (exampleOf family)).IsEmpty then
          start family
          isPure members
          LinkLaws.continuity members

          match Family.support family with
          | Support.Counts ->
              yield! CellLaws.ofTypical family

              if (Family.scales family).Length > 0 then
                  yield! LinkLaws.rate (Members.typical family) (members |> Draw.map (fun case -> { case with Exposure = 1.0 }))
          | Support.Positive ->
              searchedQuantiles family
              asSeverity family
          | _ -> ()

          if family :? IExponentialFamily then
              KernelLaws.closedStep family members ]

/// Every law of the family alone, over the whole range of each parameter.
let ofFamily (family: IFamily) : Law list =
    Members.ofValues family (Members.anyValues family)
    |> throughWrappers (fun inner members -> ofEachMember WholeRange inner members @ acrossMembers inner members) family
