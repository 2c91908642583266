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
let mean (distribution: IDistribution) : float option =
    CountTable(distribution, 1e-25, LastCount).Mean

let private sums (distribution: IDistribution) (stream: RandomStream) : unit =
    agree ((table distribution).Agreements stream)

    for y, tails in [ -1.0, [ 0.0; 1.0 ]; infinity, [ 1.0; 0.0 ] ] do
        each (absolute 1e-12) $"F and S at {Input.show y}" tails [ exp (distribution.LogCdf y); exp (distribution.LogSurvival y) ]

let private quantiles (distribution: IDistribution) (stream: RandomStream) : unit =
    match distribution with
    | :? IClosedQuantiles as closed ->
        for count in (table distribution).Sample stream do
            let cell = Distribution.cell distribution (float count)

            // Every probability between the tails on each side of a count has that count as its quantile.
            if cell.Above > negligible () && cell.Mass > 1e-6 * cell.Above then
                for probability in [ cell.Above + 0.01 * cell.Mass; cell.Above + 0.99 * cell.Mass ] do
                    if probability < 1.0 - 1e-9 then
                        absolute
                            0.0
                            $"InverseSurvival({Input.show probability})"
                            (float count)
                            (closed.InverseSurvival probability)
    | _ -> ()

let private layers (distribution: IDistribution) (stream: RandomStream) : unit =
    match distribution, table distribution with
    // The library's wrappers sum their parts' tails, which a long one makes slow.
    | :? IClosedLayers as closed, counts when counts.IsComplete || not (distribution :? DerivedDistribution) ->
        let sample, last = counts.Sample stream, float (counts.Masses.Length - 1)
        let beyond = if counts.IsComplete then 0.0 else exp (distribution.LogSurvival last)

        let pick (index: int) =
            float sample[int (RandomStream.uniform stream index * float sample.Length)]

        for k in (if sample.Length = 0 then [] else [ 1..6 ]) do
            let lower = if k = 1 then 0.0 else pick k + (if k % 2 = 0 then 0.0 else 0.3)

            let upper =
                if k <= 2 && counts.IsComplete then infinity else lower + 0.5 * (1.0 + abs (pick -k - floor lower))

            if counts.IsComplete || upper <= last then
                let expected =
                    Array.sum (
                        counts.Masses |> Array.mapi (fun count mass -> mass * (min (float count) upper - min (float count) lower))
                    )
                    + (min last upper - lower) * beyond

                absolute
                    (1e-6 * expected + negligible () * last)
                    $"Layer({Input.show lower}, {Input.show upper}), beside the sum over the counts"
                    expected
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
          onEach
              (if example :? DerivedDistribution then 0.02 else 0.7)
              "the formula for layers is the sum of the survival function"
              layers ]
