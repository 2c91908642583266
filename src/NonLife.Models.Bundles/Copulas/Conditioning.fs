/// PairBlock's conditioning for one policy's history. It lays nothing out, and so allocates nothing.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Bundles.Conditioning

open System.Numerics
open System.Runtime.CompilerServices
open NonLife.Numerics
open NonLife.Statistics

let private flipped (isFlipped: bool) (cell: Cell) : Cell =
    if isFlipped then { cell with Below = cell.Above; Above = cell.Below } else cell

/// The cell in the first lane, from the three parts of a strip of the square.
let private cellOf (isFlipped: bool) (under: Lanes) (joint: Lanes) (over: Lanes) : Cell =
    let scale = 1.0 / (under[0] + joint[0] + over[0])
    flipped isFlipped (Cells.atom (under[0] * scale) (joint[0] * scale) (over[0] * scale))

/// Each of two cells given the other.
[<SkipLocalsInit>]
let pair (copula: PairCopula) (first: Cell) (second: Cell) : struct (Cell * Cell) =
    if Cells.isThin first || Cells.isThin second then
        let struct (_, one, other) = Cells.condition copula first second
        struct (one, other)
    else
        let u, v = flipped copula.FlipsFirst first, flipped copula.FlipsSecond second
        let u0 = Kernel.edge copula.Kernel (Cells.lowEdge u)
        let u1 = Kernel.edge copula.Kernel (Cells.highEdge u)
        let v0 = Kernel.edge copula.Kernel (Cells.lowEdge v)
        let v1 = Kernel.edge copula.Kernel (Cells.highEdge v)
        let mutable box = Unchecked.defaultof<Rectangle>
        box.Load(copula.Kernel, &u0, &u1, &v0, &v1)

        struct (cellOf copula.FlipsFirst box.UnderFirst box.Joint box.OverFirst,
                cellOf copula.FlipsSecond box.UnderSecond box.Joint box.OverSecond)

/// Turns points of a later period's distribution function into those given an earlier period's cell, in place.
/// The two arrays hold each point's probability and its complement, from the first index on, and are padded to whole vectors.
[<SkipLocalsInit>]
let edges (copula: PairCopula) (earlier: Cell) (below: float[]) (above: float[]) (first: int) (count: int) : unit =
    if Cells.isThin earlier then
        for k in first .. first + count - 1 do
            let given =
                PairCopula.givenFirst copula (Cells.middle earlier) { Below = below[k]; Above = above[k] }

            below[k] <- max Cells.Floor given.Below
            above[k] <- max 0.0 given.Above
    else
        let u = flipped copula.FlipsFirst earlier
        let u0 = Kernel.edge copula.Kernel (Cells.lowEdge u)
        let u1 = Kernel.edge copula.Kernel (Cells.highEdge u)
        let mutable low = Unchecked.defaultof<Quadrants>
        let mutable high = Unchecked.defaultof<Quadrants>
        let mutable at = first

        while at < first + count do
            let lower = Lanes((if copula.FlipsSecond then above else below), at)
            let upper = Lanes((if copula.FlipsSecond then below else above), at)

            let v =
                { Lower = lower; Upper = upper; Score = Kernel.score copula.Kernel lower upper }

            Kernel.corner copula.Kernel &u0 &v &low
            Kernel.corner copula.Kernel &u1 &v &high
            let under = Rectangle.Strip(high.LL, low.LL, low.HL, high.HL)
            let over = Rectangle.Strip(high.LH, low.LH, low.HH, high.HH)

            let givenAtMost =
                Vector.Max((if copula.FlipsSecond then over else under), Simd.all 1e-300)

            let givenBeyond = if copula.FlipsSecond then under else over
            let scale = Lanes.One / (givenAtMost + givenBeyond)
            Vector.Max(givenAtMost * scale, Simd.all Cells.Floor).CopyTo(below, at)
            Vector.Max(givenBeyond * scale, Lanes.Zero).CopyTo(above, at)
            at <- at + Lanes.Count
