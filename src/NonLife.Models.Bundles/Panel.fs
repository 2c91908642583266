namespace NonLife.Models.Bundles

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// Whose row it is, and when.
[<Struct>]
type PolicyPeriod =
    {
        /// Any number that identifies the policy.
        Policy: int
        /// The period. Consecutive periods differ by 1.
        Period: int
    }

    member internal key.Rank: int64 = (int64 key.Policy <<< 32) + int64 key.Period

/// One risk of a bundle, in every row.
[<NoComparison; NoEquality>]
type RiskData =
    {
        /// The risk's name, and its count or amount in each row.
        Response: Covariate
        /// Its covariates and exposure.
        Predictors: Predictors
    }

/// Policies over periods, checked. Rows keep the order in which they were given. Panel.create makes one.
[<Sealed>]
type Panel internal (keys: PolicyPeriod[], risks: RiskData[]) =
    /// The rows of a chunk. Its buffers then stay in the cache, and off the large-object heap.
    [<Literal>]
    let ChunkSize = 1024

    let ranks, order = keys |> Array.map _.Rank, Array.init keys.Length id

    let depths, policies =
        Array.zeroCreate<int> keys.Length, Array.zeroCreate<int> keys.Length

    let starts = ResizeArray [ 0 ]

    do
        Array.Sort(ranks, order)

        for k in 1 .. order.Length - 1 do
            let row, before = order[k], order[k - 1]
            let isSame = keys[row].Policy = keys[before].Policy
            depths[row] <- if isSame && ranks[k] = ranks[k - 1] + 1L then depths[before] + 1 else 0
            policies[row] <- policies[before] + (if isSame then 0 else 1)

            if not isSame && k - starts[starts.Count - 1] >= ChunkSize then
                starts.Add k

        starts.Add order.Length

    /// Each row's policy and period.
    member _.Keys: ImmutableArray<PolicyPeriod> = Immutable.freeze keys
    /// The risks.
    member _.Risks: ImmutableArray<RiskData> = Immutable.freeze risks
    /// The number of policies.
    member _.Policies: int = policies[Array.last order] + 1

    /// The rows that follow a gap in their policy's periods. The history starts anew at each.
    member _.Gaps: int =
        (depths |> Array.sumBy (fun depth -> if depth = 0 then 1 else 0)) - policies[Array.last order] - 1

    /// For each row, how many periods of its policy come right before it.
    member internal _.Depths: int[] = depths
    /// For each row, its policy's place among the policies.
    member internal _.PolicyOf: int[] = policies
    /// The rows in order of policy and period, in chunks of whole policies.
    member val internal Chunks: int[][] = [| for first, next in Seq.pairwise starts -> order[first .. next - 1] |]

    /// Each run of one policy's consecutive periods, from the earliest.
    member internal _.Histories: int[][] =
        [| for k in 0 .. order.Length - 1 do
               if k = order.Length - 1 || depths[order[k + 1]] = 0 then
                   order[k - depths[order[k]] .. k] |]

    /// The first row, and an earlier one, that have the same policy and period.
    member internal _.Repeat: (int * int) option =
        [ for k in 1 .. order.Length - 1 do
              if ranks[k] = ranks[k - 1] then
                  max order[k] order[k - 1], min order[k] order[k - 1] ]
        |> List.sort
        |> List.tryHead

    /// The rows of up to so many periods that come right before the key's, from the earliest.
    member internal _.Before(key: PolicyPeriod, most: int) : int[] =
        match Array.BinarySearch(ranks, key.Rank - 1L) with
        | last when last >= 0 && keys[order[last]].Policy = key.Policy ->
            order[last + 1 - min most (depths[order[last]] + 1) .. last]
        | _ -> [||]

/// Builds panels.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Panel =
    /// The most risks in a bundle.
    [<Literal>]
    let MostRisks = 20

    /// Rows may come in any order, and policies may enter, leave and skip periods. A policy has a period at most once.
    let create (keys: seq<PolicyPeriod>) (risks: seq<RiskData>) : Panel =
        let keys, risks = Array.ofSeq keys, Array.ofSeq risks

        if keys.Length = 0 then
            Input.fail "The panel has no rows."

        if risks.Length < 1 || risks.Length > MostRisks then
            Input.failSetting "Risks" $"A bundle has from 1 to {MostRisks} risks, and not {risks.Length}."

        for risk in risks do
            Predictors.checkColumns keys.Length (ImmutableArray.Create risk.Response)

            if risk.Predictors.Rows <> keys.Length then
                Input.fail
                    $"The predictors of '{risk.Response.Name}' have {risk.Predictors.Rows} rows, and the panel {keys.Length}."

        let panel = Panel(keys, risks)

        match panel.Repeat with
        | Some(row, earlier) ->
            Input.failAt
                row
                "Period"
                (float keys[row].Period)
                $"comes twice for the policy {keys[row].Policy}: see row {earlier + 1}"
        | None -> panel

    /// These rows alone.
    let internal select (rows: int[]) (panel: Panel) : Panel =
        let pick (values: ImmutableArray<'T>) =
            rows |> Array.map (fun row -> values[row])

        Panel(
            pick panel.Keys,
            [| for risk in panel.Risks ->
                   { Response = { risk.Response with Values = Immutable.freeze (pick risk.Response.Values) }
                     Predictors = Predictors.select rows risk.Predictors } |]
        )
