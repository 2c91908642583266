namespace NonLife.Models.Credit

open System
open System.Collections.Generic
open NonLife.Numerics

/// The likelihood of gaps that are dated in whole days, the open ones included. With e(x) = E(G - x)⁺, a gap of d days has
/// the chance e(d - 1) - 2 e(d) + e(d + 1), and one that is still open after c days e(c) - e(c + 1). Each is given that
/// the gap is not 0, since one day's invoices are merged.
[<Sealed>]
type internal DayLikelihood(sample: GapSample) =
    /// For each term, the days at which e is needed, and each gap's place among them.
    let layouts =
        sample.Terms
        |> Array.map (fun own ->
            let days = SortedSet [ 0; 1 ]

            for day in own.Days do
                days.UnionWith [| max 0 (day - 1); day; day + 1 |]

            let sorted = Array.ofSeq days
            Array.map float sorted, own.Days |> Array.map (fun day -> Array.BinarySearch(sorted, day)))

    /// The log of a weighted sum of three neighbours, and its derivatives.
    static member private Combine(values: Partial[], place: int, before: float, at: float, after: float) : Partial =
        let first, second, third =
            values[(if before = 0.0 then place else place - 1)], values[place], values[place + 1]

        let top = Math.Max(first.Log, third.Log)

        let a, b, c =
            before * exp (first.Log - top), at * exp (second.Log - top), after * exp (third.Log - top)

        let sum = Math.Max(a + b + c, 1e-15)

        { Log = top + log sum
          ByShift = (a * first.ByShift + b * second.ByShift + c * third.ByShift) / sum
          ByShape = (a * first.ByShape + b * second.ByShape + c * third.ByShape) / sum
          ByScale = (a * first.ByScale + b * second.ByScale + c * third.ByScale) / sum }

    /// The log-likelihood, and its derivatives in ξ1, log ξ2 and log θ.
    member _.At(execution: Execution, shape: GapShape) : float[] =
        OrderedParallel.sum execution layouts.Length (fun n ->
            let own, (days, places) = sample.Terms[n], layouts[n]
            let gammaShape = shape.Random * own.Term / shape.ScaleDays
            let law = GapLaw(shape.Fixed * own.Term, gammaShape, shape.ScaleDays)
            let shortfalls, excesses = law.Partials days
            let given = DayLikelihood.Combine(excesses, 0, 0.0, 1.0, -1.0)
            let total = Array.zeroCreate<float> 4

            for k in 0 .. places.Length - 1 do
                // The shortfall and the excess differ by a line, so the smaller of them gives the second difference.
                let chance =
                    if own.IsOpen[k] then
                        DayLikelihood.Combine(excesses, places[k], 0.0, 1.0, -1.0)
                    else
                        DayLikelihood.Combine(
                            (if float own.Days[k] < law.Mean then shortfalls else excesses),
                            places[k],
                            1.0,
                            -2.0,
                            1.0
                        )

                let byShape = gammaShape * (chance.ByShape - given.ByShape)
                total[0] <- total[0] + own.Counts[k] * (chance.Log - given.Log)
                total[1] <- total[1] + own.Counts[k] * own.Term * (chance.ByShift - given.ByShift)
                total[2] <- total[2] + own.Counts[k] * byShape
                total[3] <- total[3] + own.Counts[k] * (shape.ScaleDays * (chance.ByScale - given.ByScale) - byShape)

            total)
