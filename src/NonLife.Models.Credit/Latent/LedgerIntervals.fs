/// What the fits to a ledger's segments, and their bootstrap refits, say together.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Credit.LedgerIntervals

open System
open System.Collections.Immutable
open NonLife.Numerics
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

/// What stands for the resamples of a segment whose probability is counted.
let normalDraws (stream: RandomStream) (count: int) (probability: float) (error: float) : float[] =
    let draws = RandomStream.child stream -1
    Array.init count (fun k -> Math.Clamp(probability + error * RandomStream.normal draws k, 0.0, 1.0))

/// The percentile interval of that mean. The segments are resampled apart, so their probabilities can be paired in order.
let ofLedger (level: float) (buyers: int[]) (resampled: float[][]) : struct (float * float) =
    percentiles
        level
        (Seq.init resampled[0].Length (fun k -> overBuyers buyers (resampled |> Seq.map (fun segment -> segment[k]))))
