namespace NonLife.Statistics

open System
open NonLife
open NonLife.Numerics

/// An amount y, with what a distribution says of it.
[<Struct>]
type internal GridPoint =
    { Y: float
      LogY: float
      LogCdf: float
      LogSurvival: float
      LogDensity: float }

    /// The smaller of the two tail probabilities.
    member point.Tail: float = exp (min point.LogCdf point.LogSurvival)

    /// The density of log Y, which is y f(y).
    member point.DensityOfLog: float = exp (point.LogY + point.LogDensity)

    /// The probability that moves when log y is off in its twelfth digit. No formula does better in a very narrow distribution,
    /// or at the end of a bounded one.
    member point.Rounding: float = 1e-12 * (1.0 + abs point.LogY) * point.DensityOfLog

    /// Whether the tail is large enough to matter, and far enough above its rounding to be compared.
    member point.HasDigits(negligible: float) : bool =
        point.Tail > negligible && point.Rounding < 1e-3 * point.Tail

/// Covers the support of an amount with points, and compares its density with its tails between them.
/// Throughout, negligible is the probability under which nothing is demanded.
[<RequireQualifiedAccess>]
module internal AmountGrid =
    /// The grid runs from 1e-100 to 1e100, where the cube of an amount is still a double.
    [<Literal>]
    let private LogReach = 230.0

    [<Literal>]
    let private MostPoints = 1000

    /// A jump or a kink takes about 45 halvings to isolate, so this allows several in one interval.
    [<Literal>]
    let private MostHalvings = 400

    let private nodes, weights = Quadrature.gaussLegendre 5

    let private pointAt (distribution: IDistribution) (logY: float) : GridPoint =
        let y = exp logY

        { Y = y
          LogY = logY
          LogCdf = distribution.LogCdf y
          LogSurvival = distribution.LogSurvival y
          LogDensity = distribution.LogDensity y }

    let private areApart (precision: float) (lower: GridPoint) (upper: GridPoint) : bool =
        upper.LogY - lower.LogY > precision * (1.0 + abs lower.LogY)

    /// Increasing points, at most 2.5% of probability apart, and in each tail about evenly spaced in log(-log probability).
    /// They come from splitting intervals at random places, so another stream gives other points.
    let points (negligible: float) (stream: RandomStream) (distribution: IDistribution) : GridPoint[] =
        let ofTail (logTail: float) =
            50.0 * exp logTail - 4.0 * log (Math.Clamp(-logTail, 0.1, -log negligible))

        let rank (point: GridPoint) =
            if point.LogCdf < point.LogSurvival then
                ofTail point.LogCdf
            else
                2.0 * ofTail (log 0.5) - ofTail point.LogSurvival

        let found = ResizeArray [ pointAt distribution -LogReach ]
        let splits = ref 0

        let rec cover (lower: GridPoint) (upper: GridPoint) : unit =
            let width = upper.LogY - lower.LogY

            if
                (width > 60.0 || abs (rank upper - rank lower) > 1.5)
                && areApart 1e-11 lower upper
                && splits.Value < MostPoints
            then
                splits.Value <- splits.Value + 1

                let middle =
                    pointAt distribution (lower.LogY + width * (0.35 + 0.3 * RandomStream.uniform stream splits.Value))

                cover lower middle
                cover middle upper
            else
                found.Add upper

        cover found[0] (pointAt distribution LogReach)
        found.ToArray()

    /// P(lower &lt; Y ≤ upper) from the smaller tail. It is negative where a faulty tail runs the wrong way.
    let private byTails (lower: GridPoint) (upper: GridPoint) : float =
        if lower.LogSurvival < upper.LogCdf then
            exp lower.LogSurvival - exp upper.LogSurvival
        else
            exp upper.LogCdf - exp lower.LogCdf

    /// The same from the density, by Gauss's rule. An interval is halved while it disagrees with the tails, which show where the
    /// probability is. So a sound density converges on them, and a faulty one on its own integral.
    let private byDensity (distribution: IDistribution) (allowed: float) (first: GridPoint) (last: GridPoint) : float =
        let heaps, halvings = Distribution.heaps distribution, ref 0

        let rec integral (tolerance: float) (lower: GridPoint) (upper: GridPoint) : float =
            let width, expected = upper.LogY - lower.LogY, byTails lower upper
            let mutable sum = 0.0

            for k in 0 .. nodes.Length - 1 do
                let logY = lower.LogY + width * nodes[k]
                sum <- sum + width * weights[k] * exp (logY + distribution.LogDensity(exp logY))

            for heap in heaps do
                if lower.Y < heap && heap <= upper.Y then
                    sum <- sum + exp (distribution.LogDensity heap)

            if not (abs (sum - expected) > tolerance) || halvings.Value >= MostHalvings then
                sum
            elif areApart 1e-12 lower upper then
                halvings.Value <- halvings.Value + 1
                let middle = pointAt distribution (lower.LogY + 0.5 * width)
                integral (0.01 * allowed) lower middle + integral (0.01 * allowed) middle upper
            else
                // At the end of the support a density may be infinite, or a power may overflow and take the last 1e-14 with it.
                let isEnd =
                    min lower.Tail upper.Tail = 0.0 && min lower.DensityOfLog upper.DensityOfLog = 0.0

                let most = 1e4 * width * max lower.DensityOfLog upper.DensityOfLog + 1e-14
                if isEnd && expected <= most then expected else sum

        integral (0.5 * allowed) first last

    /// The two tails add up to 1 at each point, and any cell holds the same two.
    let tails (negligible: float) (distribution: IDistribution) (grid: GridPoint[]) : seq<Agreement> =
        seq {
            for point in grid do
                let named (figure: string) () = $"{figure} at y = {Input.show point.Y}"
                Agreement.Of(1.0, exp point.LogCdf + exp point.LogSurvival, 1e-12 + negligible, named "P(Y ≤ y) + P(Y > y)")

                if distribution :? IPointMasses then
                    let cell = Distribution.cell distribution point.Y

                    for figure, logTail, actual in
                        [ "Cell.Below", point.LogCdf, cell.Below; "Cell.Above", point.LogSurvival, cell.Above ] do
                        Agreement.Of(exp logTail, actual, 1e-9 * exp logTail + negligible, named figure)

                    Agreement.Of(0.0, cell.Mass, negligible, named "Cell.Mass")
        }

    /// The density's integral over each interval is the fall of the tails, and no probability is left over at either end.
    let density (negligible: float) (distribution: IDistribution) (grid: GridPoint[]) : seq<Agreement> =
        let first, last = grid[0], Array.last grid
        let atZero = exp (Distribution.logLikelihood distribution 0.0 0.0)

        // A power tail with the index α holds y f(y) / α, so only one without any density is surely a loss of probability.
        // An extreme member may also lie wholly outside the grid.
        let beyond (point: GridPoint) (logTail: float) =
            if logTail > log 0.999 then 1.0 else 1e12 * point.DensityOfLog + negligible

        seq {
            for lower, upper in Array.pairwise grid do
                let expected = byTails lower upper

                let allowed =
                    1e-6 * abs expected + 1e-9 * max lower.Tail upper.Tail + lower.Rounding + upper.Rounding + negligible

                Agreement.Of(
                    expected,
                    byDensity distribution allowed lower upper,
                    allowed,
                    fun () -> $"the density's integral from {Input.show lower.Y} to {Input.show upper.Y}, beside the tails"
                )

            Agreement.Of(
                atZero,
                exp first.LogCdf,
                beyond first first.LogCdf + 1e-9 * atZero,
                fun () -> "P(Y ≤ y) as y falls to 0"
            )

            Agreement.Of(0.0, exp last.LogSurvival, beyond last last.LogSurvival, fun () -> "P(Y > y) as y grows without end")

            if Distribution.support distribution = Support.ZeroOrPositive then
                let cell = Distribution.cell distribution 0.0

                for figure, expected, actual in
                    [ "Cell.Below", 0.0, cell.Below
                      "Cell.Mass", atZero, cell.Mass
                      "P(Y ≤ y)", atZero, exp (distribution.LogCdf 0.0)
                      "P(Y > y)", exp (distribution.LogSurvival 0.0), cell.Above ] do
                    Agreement.Of(expected, actual, 1e-9 * expected + negligible, fun () -> $"{figure} at y = 0")

                Agreement.Of(1.0, cell.Mass + cell.Above, 1e-12 + negligible, fun () -> "P(Y = 0) + P(Y > 0)")
        }
