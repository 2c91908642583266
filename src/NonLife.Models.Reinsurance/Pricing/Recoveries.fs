/// Each part's recovery: by the transform where the model and the terms allow, and otherwise by simulation.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Reinsurance.Recoveries

open NonLife
open NonLife.Numerics

/// The stream of the seed that prices are simulated on.
[<Literal>]
let private Stream = -1

let private simulate (execution: Execution) (cover: CoverModel) : PartRecovery[] =
    let parts, shares = cover.Parts, cover.FarShares

    let plan = cover.Plan(Stream, 1e6, cover.Year, cover.HasUnlimitedPart)

    let bins = parts |> Array.map (fun part -> YearBins(part.Layer.AggregateLimit, 0))

    let subjects, shifts =
        Array.zeroCreate<float> parts.Length, Array.zeroCreate<float> cover.Model.Features.Count

    let products, weight =
        parts |> Array.map (fun _ -> Array.copy shifts), 1.0 / float plan.Years

    let record (year: CoverYear) =
        Simd.addScaled subjects weight year.Subjects 0 parts.Length
        Simd.addScaled shifts weight year.Shift 0 shifts.Length

        for k in 0 .. parts.Length - 1 do
            let used = ExcessLayer.recovery parts[k].Layer year.Subjects[k]
            bins[k].Add used
            Simd.addScaled products[k] (weight * parts[k].Recovery used) year.Shift 0 shifts.Length

    TreatySimulation.run execution plan cover.Contract cover.Model cover.Adjustments record |> ignore

    parts
    |> Array.mapi (fun k part ->
        let used, probabilities = bins[k].Distribution()

        let capped =
            Statistics.AggregateLoss.OfSorted(Array.map part.Recovery used, probabilities, plan.Years, None)

        let whole =
            Measures.ofUsed
                part
                cover.Levels
                { cover.Simulated(plan.Years, shares[k], used) with
                    Covariances = Array.map2 (fun product shift -> product - capped.Mean * shift) products[k] shifts }
                (subjects[k] + (if shares[k] > 0.0 then shares[k] * cover.MeanBeyondCap else 0.0))
                (cover.Extend(shares[k], (used, probabilities)))

        { whole with Price = { whole.Price with StandardError = capped.MeanError } })

let private exact (execution: Execution) (cover: CoverModel) (part: Part) : PartRecovery option =
    match
        part.OfGross
        |> Option.filter (fun _ -> not cover.Options.SimulateAll)
        |> Option.map (fun share -> cover.NodesOf part, share)
    with
    | Some(Some groups, share) ->
        (if part.Width < infinity then
             ExactLayer.price execution cover.Options.Cells cover.Levels part share groups
         else
             None)
        |> Option.orElseWith (fun () ->
            if part.Layer.AggregateLimit = infinity then
                UnlimitedLayer.price execution cover.Levels part share groups
            else
                None)
    | _ -> None

let ofParts (execution: Execution) (cover: CoverModel) : PartRecovery[] =
    let simulated = lazy (simulate execution cover)

    cover.Parts
    |> Array.mapi (fun k part -> exact execution cover part |> Option.defaultWith (fun () -> simulated.Value[k]))

/// Rare large losses that no scenario met leave no trace in the standard error.
let private missedShare (cover: CoverModel) (part: Part) (price: PartPrice) : float =
    match cover.Law, part.OfGross with
    | Some law, Some share when part.Layer.AggregateLimit > 100.0 * price.SubjectLoss ->
        1.0
        - price.SubjectLoss / (share * law.LayerLoss(part.Layer.Retention, part.Layer.Retention + part.Layer.Limit))
    | _ -> 0.0

let private doubtOf (cover: CoverModel) (part: Part) (own: PartRecovery) : ModelWarning option =
    let warn (kind: WarningKind) (message: string) = Some { Kind = kind; Message = message }
    let price, years = own.Price, own.Provenance.Years

    let tail =
        $"""The claims' tail {if cover.IsTailInDoubt then "may have an index as low as" else "has the index"} {Input.rough own.Provenance.TailIndex}"""

    if price.ExpectedLoss = infinity then
        warn
            WarningKind.InfiniteMean
            $"{tail}, so {part.Title} has no mean, and no finite price. If the treaty or the policies have a limit, state it."
    elif years > 0 && (price.StandardError > 0.02 * price.ExpectedLoss || price.ExpectedLoss = 0.0) then
        let error =
            if price.ExpectedLoss > 0.0 then
                $"has a standard error of {Input.percent (price.StandardError / price.ExpectedLoss)}"
            else
                "met no loss"

        warn WarningKind.Imprecise $"In {Input.rough (float years)} simulated years, {part.Title} {error}. Take more scenarios."
    elif years > 0 && missedShare cover part price > 0.05 then
        warn
            WarningKind.Imprecise
            $"The simulation misses {Input.percent (missedShare cover part price)} of the mean loss of {part.Title}, which lies in rare large claims. Its price is too low by as much, and more scenarios narrow the gap."
    elif price.StandardDeviation = infinity then
        warn
            WarningKind.Undefined
            $"{tail}, so {part.Title} has no standard deviation, and no quote that is loaded by it. If the treaty or the policies have a limit, state it."
    else
        None

let doubts (cover: CoverModel) (recoveries: PartRecovery[]) : ModelWarning[] =
    Array.map2 (doubtOf cover) cover.Parts recoveries |> Array.choose id

/// For each part, the share of its expected loss that the model pays in the cover year and in each year after, or none if no
/// simulated year reached it. The gross loss comes last.
let modelPatterns (execution: Execution) (cover: CoverModel) : float[][] =
    if YearModel.isShortTail cover.AtMode && not (YearModel.hasLag cover.AtMode) then
        Array.init (cover.Parts.Length + 1) (fun _ -> [| 1.0 |])
    else
        let plan = cover.Plan(Stream, 2e5, cover.Year, cover.HasUnlimitedPart)

        TreatySimulation.run execution plan cover.Contract cover.Model cover.Adjustments ignore
        |> Array.map (fun flows ->
            let total = Array.sum flows

            if total > 0.0 then
                flows[.. Array.findIndexBack ((<>) 0.0) flows] |> Array.map (fun flow -> flow / total)
            else
                [||])
