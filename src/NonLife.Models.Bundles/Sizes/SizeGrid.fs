/// Puts an amount X on an even grid, so that its mean is kept: each value is shared between its two neighbours there.
/// The probability of passing point i is then the mean of P(X > y) over the step that follows it.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Bundles.SizeGrid

/// A cubic stands for the limited mean over a run of steps if it is this close at the middle, as a share of the run's rise.
[<Literal>]
let private Tolerance = 1e-4

/// The limited mean at a point of the grid, and its slope for each step.
[<Struct>]
type private Knot = { Index: int; Value: float; Slope: float }

/// Hermite's cubic between two knots, at an index.
let private between (left: Knot) (right: Knot) (index: int) : Knot =
    let width = float (right.Index - left.Index)

    let t, chord =
        float (index - left.Index) / width, (right.Value - left.Value) / width

    let second, third =
        3.0 * chord - 2.0 * left.Slope - right.Slope, left.Slope + right.Slope - 2.0 * chord

    { Index = index
      Value = left.Value + width * t * (left.Slope + t * (second + t * third))
      Slope = left.Slope + t * (2.0 * second + 3.0 * t * third) }

/// For a claim's payment. Its limited mean is smooth in most places, so it is evaluated only where cubics do not follow it.
let ofClaim (size: ClaimSize) (step: float) (steps: int) : float[] =
    let tails = Array.zeroCreate<float> steps

    let knot (index: int) : Knot =
        { Index = index
          Value = size.LimitedMean(step * float index)
          Slope = step * size.Survival(step * float index) }

    let interpolate (left: Knot) (right: Knot) : unit =
        let mutable before = left.Value

        for index in left.Index + 1 .. right.Index do
            let value = (between left right index).Value
            tails[index - 1] <- (value - before) / step
            before <- value

    let last = knot steps

    let rec fill (left: Knot) (right: Knot) : unit =
        if right.Index - left.Index = 1 then
            interpolate left right
        else
            let middle = knot ((left.Index + right.Index) / 2)
            let cubic = between left right middle.Index

            // A point mass can leave the value or the slope right by chance, but not both.
            let gap =
                abs (cubic.Value - middle.Value) + 0.25 * float (right.Index - left.Index) * abs (cubic.Slope - middle.Slope)

            let proceed =
                if gap <= Tolerance * (right.Value - left.Value) + 1e-11 * last.Value then interpolate else fill

            proceed left middle
            proceed middle right

    // Steps this short are lost when they are added to the deductible.
    if step < 1e-9 * size.Deductible then
        Array.init steps (fun index -> size.Survival(step * (float index + 0.5)))
    else
        fill (knot 0) last
        tails

/// For an amount that passes from each value to the next with the given probability, as on a ladder.
let ofLadder (values: float[]) (climbed: float[]) (step: float) (steps: int) : float[] =
    let tails = Array.zeroCreate<float> steps

    for rung in 0 .. values.Length - 2 do
        let low, high = values[rung] / step, min (float steps) (values[rung + 1] / step)

        if low < high then
            for index in int low .. int (ceil high) - 1 do
                tails[index] <- tails[index] + climbed[rung] * (min high (float (index + 1)) - max low (float index))

    tails
