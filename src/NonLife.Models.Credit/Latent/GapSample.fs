namespace NonLife.Models.Credit

open NonLife.Numerics

/// The gaps after one credit term, in days, each with how often it occurs.
[<NoComparison; NoEquality>]
type internal TermGaps = { Term: float; Days: int[]; IsOpen: bool[]; Counts: float[] }

/// ξ1, ξ2, and θ in days.
[<Struct>]
type internal GapShape = { Fixed: float; Random: float; ScaleDays: float }

/// A ledger's gaps, perhaps with its buyers resampled, and their moments.
[<Sealed>]
type internal GapSample(gaps: Gap[], tally: float[]) =
    let terms =
        Array.init gaps.Length id
        |> Array.filter (fun k -> tally[k] > 0.0)
        |> Array.groupBy (fun k -> gaps[k].Term)
        |> Array.map (fun (term, own) ->
            { Term = float term
              Days = own |> Array.map (fun k -> gaps[k].Days)
              IsOpen = own |> Array.map (fun k -> gaps[k].IsOpen)
              Counts = own |> Array.map (fun k -> tally[k]) })

    let complete =
        Array.init gaps.Length id |> Array.filter (fun k -> tally[k] > 0.0 && not gaps[k].IsOpen)

    let count = complete |> Array.sumBy (fun k -> tally[k])

    let mean (figure: float -> float -> float) =
        (complete |> Array.sumBy (fun k -> tally[k] * figure (float gaps[k].Days) (float gaps[k].Term))) / count

    let meanTerm = mean (fun _ term -> term)
    let ratio = mean (fun days _ -> days) / meanTerm
    let spread = mean (fun days term -> pown (days - ratio * term) 2) / meanTerm

    member _.Terms: TermGaps[] = terms

    /// The number of complete gaps.
    member _.Count: float = count

    /// ⟨u⟩.
    member _.MeanTerm: float = meanTerm

    /// m = ⟨G⟩ / ⟨u⟩.
    member _.Ratio: float = ratio

    /// Whether every complete gap is the same multiple of its term.
    member _.IsRegular: bool = spread < 1e-20

    /// The least (G + slack) / u of a complete gap.
    member _.Least(slack: float) : float =
        complete |> Array.fold (fun least k -> min least ((float gaps[k].Days + slack) / float gaps[k].Term)) infinity

    /// Giacomelli (6.45), and (6.46) without the spread of the terms, which is no noise.
    member _.ByMoments(fixedGap: float) : GapShape =
        { Fixed = fixedGap; Random = ratio - fixedGap; ScaleDays = spread / (ratio - fixedGap) }

    /// The process with this shape, and the weights (6.49).
    member _.ToProcess(shape: GapShape) : InvoiceProcess =
        let invoices = Array.sum tally

        { FixedGap = shape.Fixed
          RandomGap = shape.Random
          Scale = shape.ScaleDays / InvoiceProcess.DaysPerYear
          Terms =
            terms
            |> Array.map (fun own -> { Years = own.Term / InvoiceProcess.DaysPerYear; Share = Array.sum own.Counts / invoices })
            |> Immutable.freeze }
