namespace NonLife.Models.Bundles

open System.Numerics
open System.Runtime.CompilerServices
open NonLife.Numerics

/// A vector of chances with their complements, and the family's transform of them.
[<Struct; NoComparison; NoEquality>]
type internal Edge = { Lower: Lanes; Upper: Lanes; Score: Lanes }

/// Orthants for a vector of points: L is low and H high, in u and then in v.
[<Struct; NoComparison; NoEquality>]
type internal Quadrants = { LL: Lanes; LH: Lanes; HL: Lanes; HH: Lanes }

/// A copula for a vector of points at a time.
type internal ICopulaKernel =
    /// The transform, which does not depend on the parameters, so that a fit takes it once.
    abstract Score: below: Lanes * above: Lanes -> Lanes
    abstract Quadrants: u: inref<Edge> * v: inref<Edge> * result: outref<Quadrants> -> unit

/// What the families' kernels share.
[<RequireQualifiedAccess>]
module internal Kernel =
    /// A chance under this is the edge of the square.
    [<Literal>]
    let Negligible = 1e-200

    /// Within this of a corner of the square, a difference would lose more than two digits.
    [<Literal>]
    let NearCorner = 0.01

    /// -log u, corrected from 1 - u where u has rounded.
    let minusLog (below: Lanes) (above: Lanes) : Lanes =
        let isHigh = Vector.GreaterThan(below, above)
        let rounded = Simd.choose isHigh (Lanes.One - above) below
        Simd.choose isHigh ((above - (Lanes.One - rounded)) / rounded) Lanes.Zero - Simd.log rounded

    [<MethodImpl(Simd.Inline)>]
    let isNearCorner (first: Lanes) (second: Lanes) : Vector<int64> =
        Vector.LessThan(Vector.MaxNative(first, second), Simd.all NearCorner)

    /// All four, from the two on the diagonal and the smaller of the others. The larger one exceeds it by |u - v|.
    [<MethodImpl(Simd.Inline)>]
    let assemble (u: inref<Edge>) (v: inref<Edge>) (low: Lanes) (high: Lanes) (gap: Lanes) (result: outref<Quadrants>) : unit =
        let lead =
            Simd.choose (Vector.LessThan(u.Lower, u.Upper)) (v.Lower - u.Lower) (u.Upper - v.Upper)

        result <-
            { LL = low
              LH = gap + Vector.MaxNative(-lead, Lanes.Zero)
              HL = gap + Vector.MaxNative(lead, Lanes.Zero)
              HH = high }

    [<MethodImpl(Simd.Inline)>]
    let product (u: inref<Edge>) (v: inref<Edge>) : Quadrants =
        { LL = u.Lower * v.Lower
          LH = u.Lower * v.Upper
          HL = u.Upper * v.Lower
          HH = u.Upper * v.Upper }

    /// A negative parameter of a radially symmetric family is the positive one with v reflected.
    let reflected (positive: ICopulaKernel) : ICopulaKernel =
        { new ICopulaKernel with
            member _.Score(below, above) = positive.Score(below, above)

            member _.Quadrants(u, v, result) =
                let mirror = { Lower = v.Upper; Upper = v.Lower; Score = -v.Score }
                positive.Quadrants(&u, &mirror, &result)
                result <- { LL = result.LH; LH = result.LL; HL = result.HH; HH = result.HL } }

    let lane (below: Lanes) (above: Lanes) (k: int) : Probability = { Below = below[k]; Above = above[k] }

    let withLane (k: int) (own: Orthants) (result: byref<Quadrants>) : unit =
        result <-
            { LL = result.LL.WithElement(k, own.LowLow)
              LH = result.LH.WithElement(k, own.LowHigh)
              HL = result.HL.WithElement(k, own.HighLow)
              HH = result.HH.WithElement(k, own.HighHigh) }

    /// The kernel of a copula that has none of its own.
    let laneByLane (copula: IPairCopula) : ICopulaKernel =
        { new ICopulaKernel with
            member _.Score(_, _) = Lanes.Zero

            member _.Quadrants(u, v, result) =
                for k in 0 .. Lanes.Count - 1 do
                    // Padding repeats a point.
                    let isRepeat =
                        k > 0
                        && lane u.Lower u.Upper k = lane u.Lower u.Upper (k - 1)
                        && lane v.Lower v.Upper k = lane v.Lower v.Upper (k - 1)

                    let own =
                        if isRepeat then
                            { LowLow = result.LL[k - 1]
                              LowHigh = result.LH[k - 1]
                              HighLow = result.HL[k - 1]
                              HighHigh = result.HH[k - 1] }
                        else
                            copula.Orthants(lane u.Lower u.Upper k, lane v.Lower v.Upper k)

                    withLane k own &result }

    [<MethodImpl(Simd.Inline)>]
    let private isOnEdge (below: Lanes) (above: Lanes) : Vector<int64> =
        Vector.LessThan(Vector.MinNative(below, above), Simd.all Negligible)

    /// The transform. On an edge of the square it is harmless, and not used.
    let score (kernel: ICopulaKernel) (below: Lanes) (above: Lanes) : Lanes =
        let outside = isOnEdge below above

        if Simd.any (Vector.OnesComplement outside) then
            kernel.Score(Simd.choose outside (Simd.all 0.5) below, Simd.choose outside (Simd.all 0.5) above)
        else
            Lanes.Zero

    let private inward (edge: inref<Edge>) : Edge =
        let outside = isOnEdge edge.Lower edge.Upper

        { Lower = Simd.choose outside (Simd.all 0.5) edge.Lower
          Upper = Simd.choose outside (Simd.all 0.5) edge.Upper
          Score = edge.Score }

    /// The quadrants anywhere in the square. On its edges every copula is the product, and costs nothing.
    [<SkipLocalsInit>]
    let corner (kernel: ICopulaKernel) (u: inref<Edge>) (v: inref<Edge>) (result: outref<Quadrants>) : unit =
        let outside = isOnEdge u.Lower u.Upper ||| isOnEdge v.Lower v.Upper

        if not (Simd.any outside) then
            kernel.Quadrants(&u, &v, &result)
        elif not (Simd.any (Vector.OnesComplement outside)) then
            result <- product &u &v
        else
            let first = inward &u
            let second = inward &v
            let plain = product &u &v
            kernel.Quadrants(&first, &second, &result)

            result <-
                { LL = Simd.choose outside plain.LL result.LL
                  LH = Simd.choose outside plain.LH result.LH
                  HL = Simd.choose outside plain.HL result.HL
                  HH = Simd.choose outside plain.HH result.HH }

    let edge (kernel: ICopulaKernel) (chance: Probability) : Edge =
        let below, above = Simd.all chance.Below, Simd.all chance.Above
        { Lower = below; Upper = above; Score = score kernel below above }

    /// The orthants at one point.
    let orthants (kernel: ICopulaKernel) (u: Probability) (v: Probability) : Orthants =
        let first = edge kernel u
        let second = edge kernel v
        let mutable result = Unchecked.defaultof<Quadrants>
        corner kernel &first &second &result

        { LowLow = result.LL[0]
          LowHigh = result.LH[0]
          HighLow = result.HL[0]
          HighHigh = result.HH[0] }

/// A built-in copula, whose orthants come from its kernel.
type internal IVectorCopula =
    abstract Kernel: ICopulaKernel
