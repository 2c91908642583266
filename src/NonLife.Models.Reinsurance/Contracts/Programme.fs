namespace NonLife.Models.Reinsurance

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// How much of the inflation an index clause takes.
type IndexKind =
    /// All of it.
    | Full = 0
    /// All of it once it passes the margin, and none before.
    | Franchise = 1
    /// Only what passes the margin.
    | Severe = 2

/// Raises a layer's retention and limit with the inflation that a claim's payments have met.
[<Struct>]
type Indexation =
    {
        /// How much of it counts.
        Kind: IndexKind
        /// The margin, such as 0.1.
        Margin: float
        /// The index's yearly growth from the start of the cover year.
        Inflation: float
    }

/// A per-risk excess-of-loss layer. ExcessLayer.create makes one without aggregate terms.
[<NoComparison>]
type ExcessLayer =
    {
        /// D: what the cedent keeps of each loss.
        Retention: float
        /// L: the most that is ceded of each loss, or infinity.
        Limit: float
        /// What the cedent keeps of the year's sum.
        AggregateDeductible: float
        /// U: the most that the reinsurer pays in the year, or infinity.
        AggregateLimit: float
        /// The price of each reinstatement of a whole limit, as a share of the initial premium. It is pro rata to amount.
        Reinstatements: ImmutableArray<float>
        /// The index clause. Aggregate terms are not indexed.
        Indexation: Indexation option
    }

/// Settles a layer.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module ExcessLayer =
    /// This limit above this retention, with endless free reinstatements.
    let create (retention: float) (limit: float) : ExcessLayer =
        { Retention = retention
          Limit = limit
          AggregateDeductible = 0.0
          AggregateLimit = infinity
          Reinstatements = ImmutableArray.Empty
          Indexation = None }

    /// The layer with just these reinstatements, so that the year's cover is one more limit than there are rates.
    let withReinstatements (rates: seq<float>) (layer: ExcessLayer) : ExcessLayer =
        let rates = ImmutableArray.CreateRange rates

        { layer with
            Reinstatements = rates
            AggregateLimit = float (rates.Length + 1) * layer.Limit }

    let internal check (layer: ExcessLayer) : unit =
        let need (setting: string) (name: string) (rule: string) (isValid: float -> bool) (value: float) =
            if not (isValid value) then
                Input.failSetting setting $"The {name} must be {rule}, but is {Input.show value}."

        let isAmount (value: float) = value >= 0.0 && value < infinity
        need "Retention" "retention" "an amount from 0" isAmount layer.Retention
        need "Limit" "limit" "positive" ((<) 0.0) layer.Limit
        need "AggregateDeductible" "aggregate deductible" "an amount from 0" isAmount layer.AggregateDeductible
        need "AggregateLimit" "aggregate limit" "positive" ((<) 0.0) layer.AggregateLimit

        for rate in layer.Reinstatements do
            need
                "Reinstatements"
                "rate of a reinstatement"
                "a share of the premium from 0 to 10, such as 1 for 100%"
                (fun rate -> rate >= 0.0 && rate <= 10.0)
                rate

            need "Limit" "limit of a layer with reinstatements" "finite" Double.IsFinite layer.Limit

        for clause in Option.toList layer.Indexation do
            need "Margin" "margin" "a share from 0" isAmount clause.Margin

            need
                "Inflation"
                "inflation"
                "a yearly share between -1 and 1, such as 0.03"
                (fun rate -> abs rate < 1.0)
                clause.Inflation

    /// A loss matters only up to the layer's limit, and up to what exhausts the year's cover.
    let internal width (layer: ExcessLayer) : float =
        min layer.Limit (layer.AggregateDeductible + layer.AggregateLimit)

    /// The layer's part of one loss, with its retention and limit multiplied by the factor.
    let part (layer: ExcessLayer) (factor: float) (loss: float) : float =
        Math.Clamp(loss - factor * layer.Retention, 0.0, factor * layer.Limit)

    /// R: what the reinsurer pays when the year's parts add up to this.
    let recovery (layer: ExcessLayer) (sum: float) : float =
        Math.Clamp(sum - layer.AggregateDeductible, 0.0, layer.AggregateLimit)

    /// The reinstatement premium that a year's recovery costs, as a share of the initial premium.
    let reinstatement (layer: ExcessLayer) (recovery: float) : float =
        let mutable share = 0.0

        for k in 0 .. layer.Reinstatements.Length - 1 do
            share <- share + layer.Reinstatements[k] * Math.Clamp(recovery / layer.Limit - float k, 0.0, 1.0)

        share

    /// What a payment is divided by, when the index has grown by this ratio.
    let internal deflator (kind: IndexKind) (margin: float) (ratio: float) : float =
        match kind with
        | IndexKind.Franchise -> if ratio > 1.0 + margin then ratio else 1.0
        | IndexKind.Severe -> max 1.0 (ratio / (1.0 + margin))
        | _ -> ratio

    /// The factor on the retention and the limit, from a claim's payments, each with the growth of the index by its date.
    let indexFactor (kind: IndexKind) (margin: float) (payments: seq<float * float>) : float =
        match payments |> Seq.sumBy (fun (amount, ratio) -> amount / deflator kind margin ratio) with
        | deflated when deflated > 0.0 -> Seq.sumBy fst payments / deflated
        | _ -> 1.0

    /// Each loss's recovery and reinstatement premium, in the order of a year's losses.
    let settle (layer: ExcessLayer) (losses: seq<float>) : ImmutableArray<struct (float * float)> =
        check layer

        losses
        |> Seq.scan (fun sum loss -> sum + part layer 1.0 loss) 0.0
        |> Seq.map (recovery layer)
        |> Seq.pairwise
        |> Seq.map (fun (before, after) -> struct (after - before, reinstatement layer after - reinstatement layer before))
        |> ImmutableArray.CreateRange

/// A cover of a year's total.
[<Struct>]
type StopLossCover =
    {
        /// What the cedent keeps of the total.
        Priority: float
        /// The most that the reinsurer pays, or infinity.
        Cover: float
    }

/// A cedent's treaties. Their parts are the layers in order, then any quota share, then any stop loss.
[<NoComparison>]
type Programme =
    {
        /// A tower. Each layer sees the gross loss, and has its own aggregate terms.
        Layers: ImmutableArray<ExcessLayer>
        /// The share that is ceded of what the layers leave, or 0.
        QuotaShare: float
        /// The stop loss on what the cedent keeps after both.
        StopLoss: StopLossCover option
    }

/// Settles a programme.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Programme =
    /// These layers alone.
    let ofLayers (layers: seq<ExcessLayer>) : Programme =
        { Layers = ImmutableArray.CreateRange layers; QuotaShare = 0.0; StopLoss = None }

    /// Each part as a layer on its own subject. The last two have no terms for one loss.
    let internal parts (programme: Programme) : ExcessLayer[] =
        [| yield! programme.Layers
           if programme.QuotaShare > 0.0 then
               ExcessLayer.create 0.0 infinity
           for cover in Option.toList programme.StopLoss do
               { ExcessLayer.create 0.0 infinity with
                   AggregateDeductible = cover.Priority
                   AggregateLimit = cover.Cover } |]

    /// Whether a part depends on every loss, however small.
    let internal isGroundUp (programme: Programme) : bool =
        programme.QuotaShare > 0.0 || programme.StopLoss.IsSome

    /// Whether the layers, at these placed shares, take more than all of some loss.
    let internal overlaps (programme: Programme) (placed: int -> float) : bool =
        let covering (amount: float) =
            programme.Layers
            |> Seq.mapi (fun k layer ->
                if layer.Retention <= amount && layer.Retention + layer.Limit > amount * (1.0 + 1e-12) then
                    placed k
                else
                    0.0)
            |> Seq.sum

        programme.Layers |> Seq.exists (fun layer -> covering layer.Retention > 1.0 + 1e-9)

    let internal checkPlaced (programme: Programme) (placed: int -> float) : unit =
        if not (programme.QuotaShare >= 0.0 && programme.QuotaShare <= 1.0) then
            Input.failSetting "QuotaShare" $"The quota share must be from 0 to 1, but is {Input.show programme.QuotaShare}."

        if (parts programme).Length = 0 then
            Input.fail "The treaty needs a layer, a quota share or a stop loss."

        Array.iter ExcessLayer.check (parts programme)

        if isGroundUp programme && overlaps programme placed then
            Input.fail "Layers that overlap leave no net loss for a quota share or a stop loss. Price such alternatives apart."

    /// Writes each part's subject: for a layer the sum of its parts of the losses, which is given, and for the others their share of
    /// the net. The function gives what is recovered from a part, by its place and its subject.
    let internal fillSubjects
        (programme: Programme)
        (recovered: int -> float -> float)
        (gross: float)
        (subjects: float[])
        : unit =
        let layers = programme.Layers.Length
        let mutable net = gross

        for k in 0 .. layers - 1 do
            net <- net - recovered k subjects[k]

        if programme.QuotaShare > 0.0 then
            subjects[layers] <- programme.QuotaShare * max 0.0 net
            net <- net - recovered layers subjects[layers]

        if programme.StopLoss.IsSome then
            subjects[subjects.Length - 1] <- max 0.0 net

    /// What each part pays for a year's losses, without indexation.
    let recoveries (programme: Programme) (losses: seq<float>) : ImmutableArray<float> =
        checkPlaced programme (fun _ -> 1.0)
        let layers = parts programme

        let subjects =
            layers |> Array.map (fun layer -> Seq.sumBy (ExcessLayer.part layer 1.0) losses)

        fillSubjects programme (Array.get layers >> ExcessLayer.recovery) (Seq.sum losses) subjects
        Immutable.freeze (Array.map2 ExcessLayer.recovery layers subjects)
