/// The laws of one distribution of counts. Each case sums all its probabilities.
module internal NonLife.Laws.CountLaws

open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// A table ends here, which holds a Poisson count with the largest mean that is drawn.
[<Literal>]
let private LastCount = 20_000

let table (distribution: IDistribution) : CountTable =
    CountTable(distribution, negligible (), LastCount)

/// The mean by summation, unless the tail is too long for that.
let mean (distribution: IDistribution) : float option = CountTable(distribution, 1e-25, LastCount).Mean

let private sums (distribution: IDistribution) (stream: RandomStream) : unit =
    agree ((table distribution).Agreements stream)

    for y, tails in [ -1.0, [ 0.0; 1.0 ]; infinity, [ 1.0; 0.0 ] ] do
        each (absolute 1e-12) $"F and S at {Input.show y}" tails [ exp (distribution.LogCdf y); exp (distribution.LogSurvival y) ]

let private quantiles (distribution: IDistribution) (stream: RandomStream) : unit =
    match distribution, table distribution with
    | :? IClosedQuantiles as closed, counts when counts.IsComplete ->
        for count in counts.Sample stream do
            let above, mass = counts.Above count, counts.Masses[count]

            // Every probability between the tails on each side of a count has that count as its quantile.
            if above > negligible () && mass > 1e-6 * above then
                for share in [ 0.01; 0.99 ] do
                    let probability = above + share * mass

                    if probability < 1.0 - 1e-9 then
                        absolute 0.0 $"InverseSurvival({Input.show probability})" (float count) (closed.InverseSurvival probability)
    | _ -> ()

let private layers (distribution: IDistribution) (stream: RandomStream) : unit =
    match distribution, table distribution with
    | :? IClosedLayers as closed, counts when counts.IsComplete ->
        let sample = counts.Sample stream

        let expected (lower: float) (upper: float) =
            counts.Masses |> Array.mapi (fun count mass -> mass * (min (float count) upper - min (float count) lower)) |> Array.sum

        for k in 1..6 do
            let pick (index: int) =
                float sample[int (RandomStream.uniform stream index * float sample.Length)]

            let lower = if k = 1 then 0.0 else pick k + (if k % 2 = 0 then 0.0 else 0.3)
            let upper = if k <= 2 then infinity else lower + 0.5 * (1.0 + abs (pick -k - floor lower))

            absolute
                (1e-6 * expected lower upper + negligible () * float counts.Masses.Length)
                $"Layer({Input.show lower}, {Input.show upper}), beside the sum over the counts"
                (expected lower upper)
                (closed.Layer(lower, upper))
    | _ -> ()

/// The example tells which optional interfaces the cases have. Each law takes the effort times its usual number of cases.
let ofCases (effort: float) (example: IDistribution) (cases: Draw<'T>) (examine: 'T -> IDistribution * RandomStream) : Law list =
    let onEach (share: float) (name: string) (check: IDistribution -> RandomStream -> unit) =
        lawAt (share * effort) name cases (fun case -> examine case ||> check)

    [ onEach 0.7 "the probabilities add up to 1, and to each tail" sums

      if example :? IClosedQuantiles then
          onEach 0.7 "the formula for quantiles inverts the survival function" quantiles

      if example :? IClosedLayers then
          onEach (if example :? DerivedDistribution then 0.02 else 0.7) "the formula for layers is the sum of the survival function" layers ]
