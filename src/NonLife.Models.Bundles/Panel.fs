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
        /// The risk's name, and its count or amount in each row. In a panel of Panel.createPartial, NaN is a cover that is not held.
        Response: Covariate
        /// Its covariates and exposure.
        Predictors: Predictors
    }

    /// These rows alone.
    member internal risk.Select(rows: int[]) : RiskData =
        { Response =
            { risk.Response with
                Values = Immutable.freeze (Simd.gather rows (Immutable.view risk.Response.Values)) }
          Predictors = Predictors.select rows risk.Predictors }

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

    let heldRows =
        risks
        |> Array.map (fun risk ->
            let values = Immutable.view risk.Response.Values

            if Array.exists Double.IsNaN values then
                Some(Array.init values.Length id |> Array.filter (fun row -> not (Double.IsNaN values[row])))
            else
                None)

    let depthsOf (risk: int) : int[] =
        let values, ofRisk = risks[risk].Response.Values, Array.zeroCreate<int> keys.Length

        for k in 1 .. order.Length - 1 do
            let row, before = order[k], order[k - 1]

            if depths[row] > 0 && not (Double.IsNaN values[row] || Double.IsNaN values[before]) then
                ofRisk[row] <- ofRisk[before] + 1

        ofRisk

    let riskDepths =
        heldRows |> Array.mapi (fun risk rows -> if rows.IsSome then depthsOf risk else depths)

    let held =
        (risks, heldRows)
        ||> Array.map2 (fun risk rows -> lazy (rows |> Option.fold (fun _ some -> risk.Select some) risk))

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

    /// Whether the row's policy has the cover of the risk in that period. Both are counted from 0.
    member _.Holds(risk: int, row: int) : bool =
        not (Double.IsNaN risks[risk].Response.Values[row])

    /// The risk's value in a row, which is 0 without its cover.
    member internal panel.ValueOrZero(risk: int, row: int) : float =
        if panel.Holds(risk, row) then risks[risk].Response.Values[row] else 0.0

    member internal _.IsAlwaysHeld(risk: int) : bool = heldRows[risk].IsNone

    /// The rows that hold the risk's cover.
    member internal _.HeldRows(risk: int) : int[] =
        heldRows[risk] |> Option.defaultWith (fun () -> Array.init keys.Length id)

    /// The risk in those rows alone.
    member internal _.Held(risk: int) : RiskData = held[risk].Value

    /// For each of those rows, its policy's place among the policies.
    member internal _.HoldersOf(risk: int) : int[] =
        heldRows[risk] |> Option.fold (fun _ rows -> rows |> Array.map (Array.get policies)) policies

    /// For each row, how many periods with the risk's cover come right before it. A period without it is a gap for this risk alone.
    member internal _.DepthsOf(risk: int) : int[] = riskDepths[risk]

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

    /// The values, with 1 for a cover that is not held. Every margin allows that, so a check of them names the right rows.
    let internal filled (values: ImmutableArray<float>) : float[] =
        match Immutable.view values with
        | some when Array.exists Double.IsNaN some -> some |> Array.map (fun value -> if Double.IsNaN value then 1.0 else value)
        | all -> all

    let private build (toCheck: ImmutableArray<float> -> float[]) (keys: seq<PolicyPeriod>) (risks: seq<RiskData>) : Panel =
        let keys, risks = Array.ofSeq keys, Array.ofSeq risks

        if keys.Length = 0 then
            Input.fail "The panel has no rows."

        if risks.Length < 1 || risks.Length > MostRisks then
            Input.failSetting "Risks" $"A bundle has from 1 to {MostRisks} risks, and not {risks.Length}."

        for risk in risks do
            Predictors.checkColumns
                keys.Length
                [ { risk.Response with Values = Immutable.freeze (toCheck risk.Response.Values) } ]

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

    /// Rows may come in any order, and policies may enter, leave and skip periods. A policy has a period at most once.
    let create (keys: seq<PolicyPeriod>) (risks: seq<RiskData>) : Panel = build Immutable.view keys risks

    /// The same for policies that may lack a cover, whose value is then NaN. The risk's predictors in such a row are not used,
    /// and its history starts anew after it.
    let createPartial (keys: seq<PolicyPeriod>) (risks: seq<RiskData>) : Panel = build filled keys risks

    /// These rows alone.
    let internal select (rows: int[]) (panel: Panel) : Panel =
        Panel(rows |> Array.map (fun row -> panel.Keys[row]), [| for risk in panel.Risks -> risk.Select rows |])

    /// Works on the rows that hold a risk's cover. An error that names some of them gets their numbers in the whole panel.
    let internal onHeld (panel: Panel) (risk: int) (work: RiskData -> 'T) : 'T =
        let data = panel.Held risk

        if data.Predictors.Rows = 0 then
            raise (InputException($"No row has the cover '{data.Response.Name}'.", Column = data.Response.Name))

        try
            work data
        with :? InputException as error when error.Row.HasValue && data.Predictors.Rows < panel.Keys.Length ->
            let rows = panel.HeldRows risk
            let inPanel (number: int) = rows[number - 1] + 1
            let first = inPanel error.Row.Value

            let message =
                error.Message.Replace($"Row {error.Row.Value},", $"Row {first},", StringComparison.Ordinal)

            let restated =
                InputException(message, Row = Nullable first, Rest = error.Rest, HasMeaning = error.HasMeaning)

            restated.Rows <- Array.map inPanel (Array.ofSeq error.Rows)
            Option.ofObj error.Column |> Option.iter (fun column -> restated.Column <- column)
            Option.ofObj error.Value |> Option.iter (fun value -> restated.Value <- value)
            Option.ofObj error.Rule |> Option.iter (fun rule -> restated.Rule <- rule)
            raise restated
