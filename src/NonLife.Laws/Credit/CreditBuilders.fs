module internal NonLife.Laws.CreditBuilders

open System.Collections.Immutable
open NonLife.Models.Credit
open NonLife.Statistics

let obligor (loss: float) (intensity: float) (weights: float list) : Obligor =
    { Loss = loss; Intensity = intensity; Weights = ImmutableArray.CreateRange weights }

let portfolio (variances: seq<float>) (obligors: seq<Obligor>) : Portfolio =
    Portfolio.create (variances |> Seq.mapi (fun k variance -> { Name = $"F{k}"; Variance = variance })) obligors

let exactOn (unit: float) (portfolio: Portfolio) : LossDistribution =
    LossDistribution.compute alone (Banding.create alone Rounding.Nearest unit portfolio)

/// The moment of the loss about a centre, in units.
let momentOf (order: int) (centre: float) (distribution: LossDistribution) : float =
    distribution.Lattice.Probabilities
    |> Seq.mapi (fun units chance -> pown (float units - centre) order * chance)
    |> Seq.sum

let history (name: string) (frequencies: seq<float>) (obligors: seq<float> option) : ClusterHistory =
    { Name = name
      Frequencies = ImmutableArray.CreateRange frequencies
      Obligors = Option.map ImmutableArray.CreateRange<float> obligors }

let invoicingOf (fixedGap: float) (randomGap: float) (scale: float) (terms: seq<float * float>) : InvoiceProcess =
    { FixedGap = fixedGap
      RandomGap = randomGap
      Scale = scale
      Terms = frozen [ for years, share in terms -> { Years = years; Share = share } ] }

let spells (entries: seq<float>) (exits: seq<float>) (events: seq<float>) : ImmutableArray<Empirical.Spell> =
    frozen
        [ for entry, exit, event in Seq.zip3 entries exits events ->
              ({ Entry = entry; Exit = exit; IsEvent = event = 1.0; Weight = 1.0 }: Empirical.Spell) ]
