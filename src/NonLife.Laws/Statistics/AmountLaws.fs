/// The laws of one distribution of amounts. Each case examines its whole support.
module internal NonLife.Laws.AmountLaws

open System
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// The same tails without any formula for quantiles or layers, so that the library's own search and quadrature serve.
let private plain (distribution: IDistribution) : IDistribution =
    { new IDistribution with
        member _.LogDensity y = distribution.LogDensity y
        member _.LogCdf y = distribution.LogCdf y
        member _.LogSurvival y = distribution.LogSurvival y }

let private tails (distribution: IDistribution) (stream: RandomStream) : unit =
    agree (AmountGrid.tails (negligible ()) distribution (AmountGrid.points (negligible ()) stream distribution))

    // Beyond the grid, out to 1e250 and its inverse, no digits are demanded.
    for k in 1..8 do
        let y = exp (575.0 * (2.0 * RandomStream.uniform stream -k - 1.0))
        let logSurvival, at = distribution.LogSurvival y, "at y = " + Input.show y

        let rounding =
            if Double.IsFinite logSurvival then 1e-12 * (1.0 - logSurvival) else 0.0

        Require.isLessThan (distribution.LogDensity y) infinity ("log f " + at)

        Require.isLessThanOrEqual
            (distribution.LogSurvival(2.0 * y))
            (logSurvival + rounding)
            ("log S of 2 y, beside log S " + at)

        absolute 1e-12 ("log (F + S) " + at) 0.0 (LogSpace.add (distribution.LogCdf y) logSurvival)

    let ends (y: float) =
        [ distribution.LogCdf y; distribution.LogSurvival y ]

    each (absolute 1e-12) "log F and log S at infinity" [ 0.0; -infinity ] (ends infinity)

    if Distribution.support distribution = Support.Positive then
        each (absolute 1e-12) "log F and log S at 0" [ -infinity; 0.0 ] (ends 0.0)
    else
        Require.equal (ends -1.0) [ -infinity; 0.0 ] "log F and log S under 0"

/// The points whose tail counts, and is not lost in the rounding of y.
let private examined (distribution: IDistribution) (stream: RandomStream) : GridPoint[] =
    AmountGrid.points (negligible ()) stream distribution
    |> Array.filter (fun point -> point.HasDigits(negligible ()))

let private quantiles (distribution: IDistribution) (stream: RandomStream) : unit =
    match distribution with
    | :? IClosedQuantiles as closed ->
        agree
            [ for point in examined distribution stream do
                  let probability = exp point.LogSurvival

                  // Near 1 the probability itself has few digits left.
                  if probability < 1.0 - 1e-12 && point.DensityOfLog > 0.0 then
                      let found = exp (distribution.LogSurvival(closed.InverseSurvival probability))

                      // Where a formula overflows is a matter of rounding.
                      if found > 0.0 || probability > 1e-14 || Double.IsFinite(closed.InverseSurvival probability) then
                          Agreement.Of(
                              probability,
                              found,
                              1e-8 * point.Tail + 1e-10 * probability + point.Rounding,
                              fun () -> $"P(Y > y) at y = InverseSurvival({Input.show probability})"
                          ) ]
    | _ -> ()

let private layers (distribution: IDistribution) (stream: RandomStream) : unit =
    match distribution, examined distribution stream with
    | :? IClosedLayers as closed, points when points.Length > 1 ->
        let middle = (points |> Array.maxBy _.Tail).Y

        let integrals =
            [| for lower, upper in Array.pairwise points ->
                   let least = (upper.Y - lower.Y) * exp upper.LogSurvival
                   Quadrature.integrate (1e-10 * least) (fun t -> exp (t + distribution.LogSurvival(exp t))) lower.LogY upper.LogY |]

        let compare (lower: float) (upper: float) (expected: float) =
            // A formula may take a thin layer as the difference of two wide ones, at the size of the median.
            let rounding =
                1e-10 * exp (distribution.LogSurvival lower) * max middle (if upper < infinity then upper else lower)

            Agreement.Of(
                expected,
                closed.Layer(lower, upper),
                1e-6 * expected + rounding + negligible () * middle,
                fun () -> $"Layer({Input.show lower}, {Input.show upper}), beside the integral of P(Y > y)"
            )

        let pick (k: int) =
            int (RandomStream.uniform stream -k * float points.Length)

        let first, last = points[0].Y, (Array.last points).Y
        let under = lazy (Layers.expected (plain distribution) 0.0 first)
        let over = lazy (Layers.expected (plain distribution) last infinity)

        agree (
            seq {
                for k in 0 .. integrals.Length - 1 do
                    compare points[k].Y points[k + 1].Y integrals[k]

                for k in 1..4 do
                    let lower, upper = min (pick k) (pick (k + 4)), max (pick k) (pick (k + 4))
                    compare 0.0 points[upper].Y (under.Value + Array.sum integrals[.. upper - 1])

                    if lower < upper then
                        compare points[lower].Y points[upper].Y (Array.sum integrals[lower .. upper - 1])

                    // Quadrature ends with the doubles, so it cannot judge a mean that lies mostly near their end.
                    let above = Array.sum integrals[lower..] + over.Value
                    let atEnd = exp (600.0 + distribution.LogSurvival(exp 600.0))

                    if atEnd < 1e-9 * above && over.Value < 1e-9 * above then
                        compare points[lower].Y infinity above
                        compare 0.0 infinity (under.Value + Array.sum integrals + over.Value)
                    elif last < 1e250 then
                        Require.isGreaterThanOrEqual
                            (closed.Layer(points[lower].Y, infinity))
                            ((1.0 - 1e-6) * Array.sum integrals[lower..])
                            "an unlimited layer, beside a part of it"
            }
        )
    | _ -> ()

let private heavierTail (distribution: IDistribution) (stream: RandomStream) : unit =
    match distribution with
    | :? IAdjustableTail as tail ->
        let adjustment = 4.0 * RandomStream.uniform stream -1 - 2.0

        let same, moved, points =
            tail.Heavier 0.0, tail.Heavier adjustment, examined distribution stream

        for point in points do
            near 1e-9 "log P(Y > y) after Heavier(0)" point.LogSurvival (same.LogSurvival point.Y)

        let grid = AmountGrid.points (negligible ()) stream moved
        agree (Seq.append (AmountGrid.tails (negligible ()) moved grid) (AmountGrid.density (negligible ()) moved grid))

        /// The tail index, where the slope of log S in log y has settled far above the median.
        let index (own: IDistribution) : float option =
            let slope (y: float) =
                (own.LogSurvival y - own.LogSurvival(10.0 * y)) / log 10.0

            let median = Distribution.quantile own 0.5
            Some(slope (1e30 * median)) |> Option.filter (fun far -> abs (slope (1e15 * median) / far - 1.0) < 1e-6)

        match index distribution, index moved with
        | Some before, Some after ->
            relative 1e-5 $"the tail index after Heavier({Input.show adjustment})" (before * exp -adjustment) after
        | _ ->
            for far in points |> Array.tryFindBack (fun point -> point.LogSurvival < -20.0) |> Option.toList do
                Require.isGreaterThan
                    (float (sign adjustment) * (moved.LogSurvival far.Y - far.LogSurvival))
                    0.0
                    "what a positive adjustment adds to log P(Y > y) in the far tail"
    | _ -> ()

/// The example tells which optional interfaces the cases have. Each law takes the effort times its usual number of cases.
let ofCases (effort: float) (example: IDistribution) (cases: Draw<'T>) (examine: 'T -> IDistribution * RandomStream) : Law list =
    let onEach (share: float) (name: string) (check: IDistribution -> RandomStream -> unit) =
        lawAt (share * effort) name cases (fun case -> examine case ||> check)

    [ onEach 1.0 "the tails add up to 1, are ordered and are never NaN, however far out" tails

      onEach 1.0 "the density is the slope of the distribution function" (fun distribution stream ->
          agree (AmountGrid.density (negligible ()) distribution (AmountGrid.points (negligible ()) stream distribution)))

      if example :? IClosedQuantiles then
          onEach 1.0 "the formula for quantiles inverts the survival function" quantiles

      if example :? IClosedLayers then
          // The library's wrappers only add up their parts' layers, each of which may be a slow integral.
          onEach
              (if example :? DerivedDistribution then 0.02 else 0.7)
              "the formula for layers is the integral of the survival function"
              layers

      if example :? IAdjustableTail then
          onEach 0.7 "an adjustment divides the tail index by its exponential" heavierTail ]
