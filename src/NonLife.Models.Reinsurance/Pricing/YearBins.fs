namespace NonLife.Models.Reinsurance

open System
open System.Collections.Generic

/// Simulated years in memory that does not grow with them. Amounts that share their first 12 bits, and so differ by under 0.025%,
/// are kept as their count and their mean, with the sums of so many other numbers of those years. The top amount keeps a bin of its own.
[<Sealed>]
type internal YearBins(top: float, others: int) =
    let bins = Dictionary<int64, float[]>()

    member _.Add(amount: float, numbers: float[]) : unit =
        let key =
            if amount >= top then Int64.MaxValue else BitConverter.DoubleToInt64Bits(amount + 0.0) >>> 40

        let sums =
            match bins.TryGetValue key with
            | true, known -> known
            | _ ->
                let fresh = Array.zeroCreate<float>(2 + others)
                bins.Add(key, fresh)
                fresh

        sums[0] <- sums[0] + 1.0
        sums[1] <- sums[1] + amount

        for k in 0 .. others - 1 do
            sums[2 + k] <- sums[2 + k] + numbers[k]

    member all.Add(amount: float) : unit = all.Add(amount, [||])

    member private _.Sorted: KeyValuePair<int64, float[]>[] =
        bins |> Seq.sortBy _.Key |> Array.ofSeq

    /// The rising amounts, and their probabilities.
    member all.Distribution() : float[] * float[] =
        let years = bins.Values |> Seq.sumBy Array.head

        all.Sorted
        |> Array.map (fun (KeyValue(key, sums)) -> (if key = Int64.MaxValue then top else sums[1] / sums[0]), sums[0] / years)
        |> Array.unzip

    /// For each of the other numbers, its mean at each of those amounts.
    member all.Means() : float[][] =
        let sorted = all.Sorted
        Array.init others (fun k -> sorted |> Array.map (fun bin -> bin.Value[2 + k] / bin.Value[0]))
