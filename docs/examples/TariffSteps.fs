/// Fits a tariff's frequency and severity in F#.
module NonLife.Examples.TariffSteps

open System.Collections.Immutable
open NonLife.Numerics
open NonLife.Statistics

/// Each policy has its region's place in the list, its exposure, its claims and their amount.
let rates (regions: string list) (policies: (int * float * float * float) list) : float list =
    let column (pick: int * float * float * float -> float) =
        ImmutableArray.CreateRange(List.map pick policies)

    let experience =
        Ratemaking.experience (column (fun (_, e, _, _) -> e)) (column (fun (_, _, n, _) -> n)) (column (fun (_, _, _, a) -> a))

    let codes = [ for region, _, _, _ in policies -> region ]

    let factors =
        RatingFactors(DesignMatrix.Of(policies.Length, []).WithFactor("region", regions, codes))

    let frequency = Glm.fit Execution.allCores (Ratemaking.frequency experience factors)
    let severity = Glm.fit Execution.allCores (Ratemaking.severity experience factors)
    Seq.map2 (*) (Glm.predict frequency.Effects factors) (Glm.predict severity.Effects factors) |> List.ofSeq
