namespace NonLife.Statistics

open System.Collections.Concurrent
open System.Threading

/// A continuous distribution that keeps the layers that it has been asked for. As an expert it serves every row of a table,
/// and those mostly ask for the same layers, each of which may take a quadrature.
[<Sealed>]
type internal RememberedLayers(inner: IDistribution) =
    [<Literal>]
    let MostKept = 100_000

    let remembering (layer: float -> float -> float) : float -> float -> float =
        let known, count = ConcurrentDictionary<struct (float * float), float>(), ref 0

        fun lower upper ->
            match known.TryGetValue(struct (lower, upper)) with
            | true, value -> value
            | _ ->
                let value = layer lower upper

                if count.Value < MostKept && known.TryAdd(struct (lower, upper), value) then
                    Interlocked.Increment &count.contents |> ignore

                value

    let layer, squaredLayer =
        remembering (Layers.expected inner), remembering (Layers.squaredLayer inner)

    interface IDistribution with
        member _.LogDensity y = inner.LogDensity y
        member _.LogCdf y = inner.LogCdf y
        member _.LogSurvival y = inner.LogSurvival y

    interface IClosedLayers with
        member _.Layer(lower, upper) = layer lower upper

    interface IClosedSquares with
        member _.SquaredLayer(lower, upper) = squaredLayer lower upper
