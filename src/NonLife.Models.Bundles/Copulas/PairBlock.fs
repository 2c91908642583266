namespace NonLife.Models.Bundles

open System.Numerics
open System.Runtime.CompilerServices
open NonLife.Numerics
open NonLife.Statistics

/// One side's atoms, part by part, as a copula's kernel sees them.
[<NoComparison; NoEquality>]
type internal Side = { Under: float[]; Within: float[]; Over: float[] }

/// A side in a rotation, with the family's scores of each atom's two edges.
[<NoComparison; NoEquality>]
type internal ScoredSide = { Atoms: Side; LowScores: float[]; HighScores: float[] }

/// Pairs of cells, and for each the log of its joint chance over the product of the two, and each cell given the other.
[<NoComparison; NoEquality>]
type internal Conditioned = { Gains: float[]; First: Cell[]; Second: Cell[] }

/// The quadrants at a rectangle's corners, named by its edge in u and then in v.
[<Struct; NoComparison; NoEquality>]
type internal Rectangle =
    val mutable Q00: Quadrants
    val mutable Q01: Quadrants
    val mutable Q10: Quadrants
    val mutable Q11: Quadrants

    [<MethodImpl(Simd.Inline)>]
    member box.Load(kernel: ICopulaKernel, u0: inref<Edge>, u1: inref<Edge>, v0: inref<Edge>, v1: inref<Edge>) : unit =
        Kernel.corner kernel &u0 &v0 &box.Q00
        Kernel.corner kernel &u0 &v1 &box.Q01
        Kernel.corner kernel &u1 &v0 &box.Q10
        Kernel.corner kernel &u1 &v1 &box.Q11

    [<SkipLocalsInit>]
    member box.Load(kernel: ICopulaKernel, first: ScoredSide, second: ScoredSide, at: int) : unit =
        let inline low (side: ScoredSide) =
            { Lower = Lanes(side.Atoms.Under, at)
              Upper = Lanes(side.Atoms.Within, at) + Lanes(side.Atoms.Over, at)
              Score = Lanes(side.LowScores, at) }

        let inline high (side: ScoredSide) =
            { Lower = Lanes(side.Atoms.Under, at) + Lanes(side.Atoms.Within, at)
              Upper = Lanes(side.Atoms.Over, at)
              Score = Lanes(side.HighScores, at) }

        let u0 = low first
        let u1 = high first
        let v0 = low second
        let v1 = high second
        box.Load(kernel, &u0, &u1, &v0, &v1)

    /// Of two ways to write a difference, the one with the smaller terms.
    [<MethodImpl(Simd.Inline)>]
    static member Strip(whole: Lanes, part: Lanes, otherWhole: Lanes, otherPart: Lanes) : Lanes =
        Simd.choose (Vector.LessThan(whole, otherWhole)) (whole - part) (otherWhole - otherPart)

    /// The probabilities beside the rectangle: with u under it, u over it, v under it and v over it.
    member box.UnderFirst: Lanes =
        Rectangle.Strip(box.Q01.LL, box.Q00.LL, box.Q00.LH, box.Q01.LH)

    member box.OverFirst: Lanes =
        Rectangle.Strip(box.Q11.HL, box.Q10.HL, box.Q10.HH, box.Q11.HH)

    member box.UnderSecond: Lanes =
        Rectangle.Strip(box.Q10.LL, box.Q00.LL, box.Q00.HL, box.Q10.HL)

    member box.OverSecond: Lanes =
        Rectangle.Strip(box.Q11.LH, box.Q01.LH, box.Q01.HH, box.Q11.HH)

    /// (9) of Shi and Zhao, taken within the smallest quadrant that holds the rectangle.
    member box.Joint: Lanes =
        let low =
            Simd.choose
                (Vector.LessThan(box.Q11.LL, box.Q10.LH))
                (box.Q11.LL - box.Q01.LL - (box.Q10.LL - box.Q00.LL))
                (box.Q10.LH - box.Q00.LH - (box.Q11.LH - box.Q01.LH))

        let high =
            Simd.choose
                (Vector.LessThan(box.Q01.HL, box.Q00.HH))
                (box.Q01.HL - box.Q11.HL - (box.Q00.HL - box.Q10.HL))
                (box.Q00.HH - box.Q10.HH - (box.Q01.HH - box.Q11.HH))

        let isLow =
            Vector.LessThan(Vector.MinNative(box.Q11.LL, box.Q10.LH), Vector.MinNative(box.Q01.HL, box.Q00.HH))

        Vector.Max(Simd.choose isLow low high, Simd.all 1e-300)

/// Pairs of cells, laid out for any copula. A zero count has no lower edge, so pairs are sorted by their zeros: a whole
/// vector of them then skips the same corners.
[<Sealed>]
type internal PairBlock(first: Cell[], second: Cell[]) =
    let kinds =
        Array.init first.Length (fun k ->
            if Cells.isThin first[k] || Cells.isThin second[k] then
                4
            else
                (if first[k].Below > 0.0 then 2 else 0) + (if second[k].Below > 0.0 then 1 else 0))

    let starts = Array.zeroCreate<int> 6
    let order = Array.zeroCreate<int> first.Length

    do
        for kind in kinds do
            for later in kind + 1 .. 5 do
                starts[later] <- starts[later] + 1

        for k in 0 .. kinds.Length - 1 do
            order[starts[kinds[k]]] <- k
            starts[kinds[k]] <- starts[kinds[k]] + 1

    let atoms = starts[3]
    let padded = (atoms + Lanes.Count - 1) / Lanes.Count * Lanes.Count

    let sideOf (cells: Cell[]) : Side =
        let side =
            { Under = Array.zeroCreate padded
              Within = Array.zeroCreate padded
              Over = Array.zeroCreate padded }

        for k in 0 .. padded - 1 do
            let cell = cells[order[min k (atoms - 1)]]
            side.Under[k] <- cell.Below
            side.Within[k] <- cell.Mass
            side.Over[k] <- cell.Above

        side

    let earlier, later = sideOf first, sideOf second

    let scored (kernel: ICopulaKernel) (isFlipped: bool) (plain: Side) : ScoredSide =
        let side =
            if isFlipped then { plain with Under = plain.Over; Over = plain.Under } else plain

        let lows, highs = Array.zeroCreate<float> padded, Array.zeroCreate<float> padded

        for at in 0 .. Lanes.Count .. padded - 1 do
            let under = Lanes(side.Under, at)
            let within = Lanes(side.Within, at)
            let over = Lanes(side.Over, at)
            (Kernel.score kernel under (within + over)).CopyTo(lows, at)
            (Kernel.score kernel (under + within) over).CopyTo(highs, at)

        { Atoms = side; LowScores = lows; HighScores = highs }

    let gainsAt (joint: Lanes) (at: int) : Lanes =
        Simd.log (joint / (Lanes(earlier.Within, at) * Lanes(later.Within, at)))

    member _.Count: int = first.Length

    /// What every member of the copula's family and rotation needs.
    member _.Scores(copula: PairCopula) : ScoredSide * ScoredSide =
        scored copula.Kernel copula.FlipsFirst earlier, scored copula.Kernel copula.FlipsSecond later

    /// The sum of the gains.
    member _.Gain(copula: PairCopula, scores: ScoredSide * ScoredSide) : float =
        let mutable box = Unchecked.defaultof<Rectangle>
        let mutable sums = Lanes.Zero

        for at in 0 .. Lanes.Count .. padded - 1 do
            box.Load(copula.Kernel, fst scores, snd scores, at)

            sums <-
                sums
                + Simd.choose (Vector.LessThan(Lanes.Indices, Simd.all (float (atoms - at)))) (gainsAt box.Joint at) Lanes.Zero

        let mutable total = Vector.Sum sums

        for k in atoms .. order.Length - 1 do
            let struct (gain, _, _) = Cells.condition copula first[order[k]] second[order[k]]
            total <- total + gain

        total

    member block.Condition(copula: PairCopula) : Conditioned =
        let result =
            { Gains = Array.zeroCreate order.Length
              First = Array.zeroCreate order.Length
              Second = Array.zeroCreate order.Length }

        let u, v = block.Scores copula
        let mutable box = Unchecked.defaultof<Rectangle>

        let store (cells: Cell[]) (isFlipped: bool) (at: int) (under: Lanes) (joint: Lanes) (over: Lanes) =
            let scale = Lanes.One / (under + joint + over)
            let below = (if isFlipped then over else under) * scale
            let mass = joint * scale
            let above = (if isFlipped then under else over) * scale

            for k in 0 .. min Lanes.Count (atoms - at) - 1 do
                cells[order[at + k]] <- Cells.atom below[k] mass[k] above[k]

        for at in 0 .. Lanes.Count .. padded - 1 do
            box.Load(copula.Kernel, u, v, at)
            let joint = box.Joint
            let gains = gainsAt joint at

            store result.First copula.FlipsFirst at box.UnderFirst joint box.OverFirst

            store result.Second copula.FlipsSecond at box.UnderSecond joint box.OverSecond

            for k in 0 .. min Lanes.Count (atoms - at) - 1 do
                result.Gains[order[at + k]] <- gains[k]

        for pair in order[atoms..] do
            let struct (gain, one, other) = Cells.condition copula first[pair] second[pair]
            result.Gains[pair] <- gain
            result.First[pair] <- one
            result.Second[pair] <- other

        result
