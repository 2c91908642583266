namespace NonLife.Models.Reinsurance

open System
open System.Numerics
open System.Runtime.CompilerServices
open NonLife.Numerics

/// A property profile, arranged once for vector kernels. The bands with MBBEFD curves lie in columns, from the largest sum insured
/// down, so that a high layer stops early. Those with tabulated curves are taken one by one.
[<Sealed>]
type internal RiskBands(bands: RiskBand[], lossRatio: float) =
    let sources = Exposure.riskSources lossRatio bands
    let rates = sources |> Array.map _.Rate

    let smooth, tabulated =
        Array.init bands.Length id |> Array.partition (fun k -> bands[k].Curve.Law :? Mbbefd)

    let order = smooth |> Array.sortBy (fun k -> -bands[k].SumInsured)
    let others = ListedSources(tabulated |> Array.map (Array.get sources))

    let column (value: int -> float) : float[] = Array.map value (Simd.pad order)

    // The padding repeats the last band without its rate.
    let counts =
        column (Array.get rates) |> Array.mapi (fun place rate -> if place < order.Length then rate else 0.0)

    let amounts, totalLosses =
        column (fun k -> bands[k].SumInsured), column (fun k -> bands[k].Curve.TotalLossProbability)

    // At b = 1 the formulas are 0 / 0, and this near it they are right to every digit that matters.
    let logBs =
        column (fun k ->
            let logB = (bands[k].Curve.Law :?> Mbbefd).LogB
            if abs logB < 1e-14 then 1e-14 else logB)

    let bs, spans = Array.map exp logBs, Array.map LogSpace.expm1 logBs

    /// gb of a vector of bands, when the odds of a partial loss are multiplied by the factor.
    [<MethodImpl(Simd.Inline)>]
    let gbAt (odds: float) (place: int) : Lanes =
        let total = Lanes(totalLosses, place)
        Lanes(bs, place) * Vector.MinNative(Lanes.One + (Lanes.One - total) / total * odds, Simd.all 1e15)

    /// With q(x) = (b^x - 1) / (b - 1), the survival at the share x is b^x / (b^x q(1 - x) + gb q(x)). This is that over b - 1.
    [<MethodImpl(Simd.Inline)>]
    let survivalOverSpan (gb: Lanes) (logB: Lanes) (x: Lanes) : Lanes =
        Lanes.One / (Simd.expm1 (logB - x * logB) - gb * Simd.expm1 (-x * logB))

    let countsAt (odds: float) (amount: float) (place: int) : Lanes =
        let x = Simd.all amount / Lanes(amounts, place)

        Simd.choose
            (Vector.LessThan(x, Lanes.One))
            (Lanes(counts, place)
             * Lanes(spans, place)
             * survivalOverSpan (gbAt odds place) (Lanes(logBs, place)) (Vector.MinNative(x, Lanes.One)))
            Lanes.Zero

    /// The integral of the survival between two shares is (b - 1) log(1 + (gb - 1) step) / ((gb - 1) log b).
    let layersAt (odds: float) (lower: float) (upper: float) (place: int) : Lanes =
        let sumInsured, logB, gb =
            Lanes(amounts, place), Lanes(logBs, place), gbAt odds place

        let from = Vector.MinNative(Simd.all lower, sumInsured)
        let width = (Vector.MinNative(Simd.all upper, sumInsured) - from) / sumInsured
        let step = Simd.expm1 (width * logB) * survivalOverSpan gb logB (from / sumInsured)

        let gap =
            Simd.choose (Vector.Equals(gb, Lanes.One)) (Simd.all 1e-30) (gb - Lanes.One)

        Lanes(counts, place) * sumInsured * Lanes(spans, place) * Simd.log1p (gap * step) / (gap * logB)

    /// The sum of the terms of the bands whose sum insured passes the amount.
    let sumAbove (amount: float) (terms: int -> Lanes) : float =
        let mutable sum = Lanes.Zero
        let mutable place = 0

        while place < amounts.Length && amounts[place] > amount do
            sum <- sum + terms place
            place <- place + Lanes.Count

        Vector.Sum sum

    member val Premium: float = bands |> Array.sumBy _.Premium

    /// The profile's losses after an adjustment of the feature totalLoss.
    member _.Adjusted(adjustment: float) : ILossSources =
        let odds = exp (-2.0 * adjustment)

        // Only the bands that are drawn from need their curves. Two threads may both make one, and make the same.
        let laws = lazy (Array.zeroCreate<ISeverity option> bands.Length)

        let lawOf (band: int) : ISeverity =
            match laws.Value[band], bands[band].Curve.Law with
            | Some known, _ -> known
            | None, (:? Mbbefd as curve) ->
                let moved =
                    curve.WithTotalLoss(Features.totalLoss.Apply(bands[band].Curve.TotalLossProbability, adjustment))

                laws.Value[band] <- Some moved
                moved
            | None, table -> table

        { new ILossSources with
            member _.Rates = rates
            member _.HasTable = tabulated.Length > 0

            member _.CountsAbove(amount) =
                let sorted, each =
                    Array.zeroCreate<float> amounts.Length, Array.zeroCreate<float> bands.Length

                for place in 0 .. Lanes.Count .. amounts.Length - 1 do
                    (countsAt odds amount place).CopyTo(sorted, place)

                for place in 0 .. order.Length - 1 do
                    each[order[place]] <- sorted[place]

                for band in tabulated do
                    each[band] <- rates[band] * sources[band].Severity.Exceedance amount

                each

            member _.CountAbove(amount) =
                sumAbove amount (countsAt odds amount) + others.CountAbove amount

            member _.LayerLoss(lower, upper) =
                sumAbove lower (layersAt odds lower upper) + others.LayerLoss(lower, upper)

            member _.Exceeded(source, chance) =
                bands[source].SumInsured * Math.Clamp((lawOf source).Exceeded chance, 0.0, 1.0) }
