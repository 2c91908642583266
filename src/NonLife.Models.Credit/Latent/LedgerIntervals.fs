/// What the fits to a ledger's segments, and their bootstrap refits, say together.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Credit.LedgerIntervals

open System
open System.Collections.Immutable
open NonLife.Statistics

/// The central interval that holds this share of the refits' figures.
let private percentiles (level: float) (figures: seq<float>) : struct (float * float) =
    let sorted = Array.sort (Array.ofSeq figures)

    struct (Empirical.interpolatedQuantile sorted (0.5 * (1.0 - level)),
            Empirical.interpolatedQuantile sorted (0.5 * (1.0 + level)))

/// The percentile interval of one segment's figure.
let ofSegment (level: float) (figure: Func<LedgerFit, float>) (refits: ImmutableArray<LedgerFit>) : struct (float * float) =
    percentiles level (Seq.map figure.Invoke refits)

/// The mean of the segments' probabilities that a default becomes a claim, over their buyers.
let overBuyers (buyers: int[]) (probabilities: seq<float>) : float =
    let segments =
        Seq.map2
            (fun count probability -> ({ Buyers = float count; Claims = 0.0; Observation = probability }: ClaimsSeen))
            buyers
            probabilities

    (LatentDefaults.infer (ImmutableArray.CreateRange segments)).Observation

/// The percentile interval of that mean. The segments are resampled apart, so their refits can be paired in order.
let ofLedger
    (level: float)
    (probability: Func<LedgerFit, float>)
    (buyers: int[])
    (refits: ImmutableArray<LedgerFit>[])
    : struct (float * float) =
    percentiles
        level
        (Seq.init refits[0].Length (fun k -> overBuyers buyers (refits |> Seq.map (fun segment -> probability.Invoke segment[k]))))
