namespace NonLife.Statistics

open System
open NonLife.Numerics

/// A count's probabilities from 0 up, as far as they matter or to the last count allowed, to compare with its tails.
/// Nothing is demanded of a probability under the negligible one.
[<Sealed>]
type internal CountTable(distribution: IDistribution, negligible: float, lastAllowed: int) =
    /// How far a slow tail is followed, beyond one and a half times the median.
    [<Literal>]
    let TailLength = 2000

    let logs = ResizeArray<float>()

    /// Whether the table holds all the probability.
    let isComplete =
        let nil = log negligible - 25.0

        // After a valley, the tail is asked once whether another mode lies ahead.
        let rec extend (total: float) (median: int) (isValley: bool) : bool =
            let count = logs.Count
            logs.Add(distribution.LogDensity(float count))

            let sum, isFalling =
                total + exp logs[count], count >= 3 && logs[count] <= logs[count - 1]

            let isNil = isFalling && sum > 0.0 && logs[count] < nil

            if Double.IsNaN sum || count >= lastAllowed then
                isNil || Double.IsNaN sum
            elif isNil then
                (not isValley && exp (distribution.LogSurvival(float count)) <= negligible) || extend sum median true
            elif isFalling && sum > 0.5 && count > TailLength + median + median / 2 && not isValley then
                false
            else
                extend sum (if sum < 0.5 then count else median) isValley

        extend 0.0 0 false

    let masses = Array.init logs.Count (fun count -> exp logs[count])
    let below, from = Array.scan (+) 0.0 masses, Array.scanBack (+) masses 0.0

    /// A far tail that falls more slowly than this takes millions of terms to sum.
    let isLight = isComplete || logs[logs.Count - 2] - logs[logs.Count - 1] > 0.005

    member _.Masses: float[] = masses
    member _.IsComplete: bool = isComplete

    /// The mean, if the table is complete.
    member _.Mean: float option =
        if isComplete then
            Some(masses |> Array.mapi (fun count mass -> float count * mass) |> Array.sum)
        else
            None

    /// The counts to examine: about 60, spread over the body and both tails. A user's tails are often sums from 0, so a long
    /// table gets fewer.
    member _.Sample(stream: RandomStream) : int[] =
        let candidates =
            Array.init masses.Length id |> Array.filter (fun count -> isLight || 1.0 - below[count + 1] > 1e-5)

        let rank (count: int) =
            let ofTail (tail: float) =
                log (Math.Clamp(-log tail, 0.1, -log negligible))

            40.0 * below[count] + 3.0 * (ofTail from[count + 1] - ofTail below[count])

        let stride, offset =
            max 1.0 (float masses.Length / 400.0), RandomStream.uniform stream 0

        candidates
        |> Array.distinctBy (fun count -> if count < 4 then -1000.0 - float count else floor (rank count / stride + offset))

    /// Each cell holds its count's probability and the sums of those on each side, and the log tails say the same.
    member table.Agreements(stream: RandomStream) : seq<Agreement> =
        let compare (figure: string) (y: float) (expected: float) (actual: float) =
            Agreement.Of(expected, actual, 1e-6 * abs expected + negligible, fun () -> $"{figure} at y = {NonLife.Input.show y}")

        seq {
            let total, counts = Array.last below, table.Sample stream
            Agreement.Of((if isComplete then 1.0 else min 1.0 total), total, 1e-6, fun () -> "the sum of the probabilities")

            // What an incomplete table lacks is taken from the tail of the last count examined.
            let rest =
                match Array.tryLast counts with
                | Some last when not isComplete -> (Distribution.cell distribution (float last)).Above - from[last + 1]
                | _ -> 0.0

            for count in counts do
                let y = float count

                let cell, between =
                    Distribution.cell distribution y, y + (if count % 2 = 0 then 0.0 else 0.6)

                compare "Cell.Mass, beside the log density," y masses[count] cell.Mass
                compare "Cell.Below, beside the sum of the probabilities," y below[count] cell.Below
                compare "Cell.Above, beside the sum of the probabilities," y (from[count + 1] + rest) cell.Above
                compare "the sum of the cell" y 1.0 (cell.Below + cell.Mass + cell.Above)
                compare "P(Y ≤ y), beside the cell," between (cell.Below + cell.Mass) (exp (distribution.LogCdf between))
                compare "P(Y > y), beside the cell," between cell.Above (exp (distribution.LogSurvival between))
        }
