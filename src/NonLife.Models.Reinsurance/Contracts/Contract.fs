namespace NonLife.Models.Reinsurance

open System
open NonLife
open NonLife.Numerics

/// A programme with all that a quote needs: each part's terms, the payment pattern, the subject premium and the reinsurer's costs.
[<NoComparison>]
type Contract =
    internal
        { Programme: Programme
          PartTerms: PartTerms[]
          ClaimsPaid: DevelopmentPattern option
          SubjectPremium: float option
          QuoteTerms: QuoteTerms }

/// A layer, a quota share or a stop loss, ready to be settled.
[<NoComparison; NoEquality>]
type internal Part =
    {
        /// How a sentence names it.
        Title: string
        /// Its terms as they are written. Reinstatements refer to this limit.
        Written: ExcessLayer
        /// The same as they meet a claim. Under a payment pattern, an index clause is in its retention and limit.
        Layer: ExcessLayer
        Terms: PartTerms
        /// Its subject as a multiple of that layer's part of the gross claims, unless it depends on the parts before it.
        OfGross: float option
    }

    /// R: the recovery when this much of the cover is used.
    member part.Recovery(used: float) : float =
        match part.Terms.Corridor with
        | Some corridor -> used - corridor.Kept * Math.Clamp(used - corridor.From, 0.0, corridor.To - corridor.From)
        | None -> used

    /// The recovery of a year with this subject loss.
    member part.Settle(subject: float) : float =
        part.Recovery(ExcessLayer.recovery part.Layer subject)

    member part.Width: float = ExcessLayer.width part.Layer

    /// The subject loss from which an unlimited part pays all of any further loss.
    member part.LinearFrom: float =
        part.Layer.AggregateDeductible + (part.Terms.Corridor |> Option.fold (fun _ corridor -> corridor.To) 0.0)

/// Makes contracts.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Contract =
    /// The programme, wholly placed and without costs.
    let ofProgramme (programme: Programme) : Contract =
        { Programme = programme
          PartTerms = Programme.parts programme |> Array.map (fun _ -> PartTerms.plain)
          ClaimsPaid = None
          SubjectPremium = None
          QuoteTerms = QuoteTerms.none }

    let internal checkTerms (layer: ExcessLayer) (terms: PartTerms) : unit =
        if terms.Swing.IsSome && Seq.exists (fun rate -> rate > 0.0) layer.Reinstatements then
            Input.fail "A swing sets the whole premium, so 'swing' and paid 'reinstatements' exclude each other."

        for corridor in Option.toList terms.Corridor do
            if corridor.From >= layer.AggregateLimit then
                Input.fail
                    $"The 'corridor' begins at {Input.show corridor.From}, but the year's cover ends at {Input.show layer.AggregateLimit}. It is measured on the cover used."

    /// With these terms for a part, counted from 0: the layers in order, then any quota share, then any stop loss.
    let withTerms (part: int) (terms: PartTerms) (contract: Contract) : Contract =
        if part < 0 || part >= contract.PartTerms.Length then
            Input.fail $"The programme has the parts 0 to {contract.PartTerms.Length - 1}, and not {part}."

        checkTerms (Programme.parts contract.Programme).[part] terms
        { contract with PartTerms = Array.updateAt part terms contract.PartTerms }

    /// With every claim paid in this pattern, in the middle of each year from the start of the cover.
    let withPaid (pattern: DevelopmentPattern) (contract: Contract) : Contract =
        pattern.CheckRising "paid"
        { contract with ClaimsPaid = Some pattern }

    /// With the cedent's premium of the cover year, which rates refer to. A quota share's premium is its share of that.
    let withSubjectPremium (premium: float) (contract: Contract) : Contract =
        Input.positive "subject premium" premium
        { contract with SubjectPremium = Some premium }

    /// With the reinsurer's discount, costs and loading.
    let withQuoteTerms (terms: QuoteTerms) (contract: Contract) : Contract = { contract with QuoteTerms = terms }

    /// The layer with its index clause in its retention and limit, for claims that are paid in these yearly shares.
    let private indexed (shares: seq<float>) (layer: ExcessLayer) : ExcessLayer =
        match layer.Indexation with
        | Some clause ->
            let factor =
                shares
                |> Seq.mapi (fun k share -> share, (1.0 + clause.Inflation) ** (float k + 0.5))
                |> ExcessLayer.indexFactor clause.Kind clause.Margin

            { layer with
                Retention = factor * layer.Retention
                Limit = factor * layer.Limit
                Indexation = None }
        | None -> layer

    /// The parts, when claims are paid in these yearly shares. Without them, index clauses are left to each claim's own payments.
    let internal partsPaid (shares: seq<float> option) (contract: Contract) : Part[] =
        let layers, ceded = contract.Programme.Layers.Length, contract.Programme.QuotaShare
        let isQuotaShare (k: int) = k = layers && ceded > 0.0

        Programme.parts contract.Programme
        |> Array.mapi (fun k written ->
            let layer = Option.foldBack indexed shares written

            { Title =
                match contract.PartTerms[k].Title with
                | Some name -> $"'{name}'"
                | None when k < layers -> $"layer {k + 1}"
                | None -> if isQuotaShare k then "the quota share" else "the stop loss"
              Written = written
              Layer = layer
              Terms = contract.PartTerms[k]
              OfGross =
                if k < layers then (if layer.Indexation.IsNone then Some 1.0 else None)
                elif layers > 0 then None
                elif isQuotaShare k then Some ceded
                elif ceded = 0.0 then Some 1.0
                elif contract.PartTerms[0].Corridor.IsSome || ceded = 1.0 then None
                else Some(1.0 - ceded * contract.PartTerms[0].Placed) })

    let internal parts (contract: Contract) : Part[] =
        partsPaid (contract.ClaimsPaid |> Option.map (fun pattern -> pattern.Increments)) contract

    /// Whether more than all of some loss is ceded, so that the layers are alternatives and leave no net.
    let internal hasAlternatives (contract: Contract) : bool =
        Programme.overlaps contract.Programme (fun k -> contract.PartTerms[k].Placed)

    let internal check (contract: Contract) : unit =
        Programme.checkPlaced contract.Programme (fun k -> contract.PartTerms[k].Placed)
        let costs = contract.QuoteTerms

        for part in parts contract do
            let commission =
                part.Terms.Commission |> Option.fold (fun _ own -> own.Rate 0.0) 0.0

            if max costs.Brokerage costs.ReinstatementBrokerage + costs.ExpenseRatio + commission >= 1.0 then
                Input.fail $"The 'brokerage', the 'expenseRatio' and any 'commission' take the whole premium of {part.Title}."

    /// Completes a year's subject losses from the layers' own: a quota share or stop loss sees the gross loss less the placed recoveries.
    let internal fillSubjects (contract: Contract) (parts: Part[]) : float -> float[] -> unit =
        Programme.fillSubjects contract.Programme (fun k subject -> parts[k].Terms.Placed * parts[k].Settle subject)
