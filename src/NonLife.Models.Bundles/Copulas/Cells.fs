/// Cells under a pair copula, where one or both are points. Two atoms go through PairBlock.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Bundles.Cells

open NonLife.Statistics

/// No atom has less mass than this, and no point lies nearer to an end, so that products of three stay doubles.
[<Literal>]
let Floor = 1e-100

/// Whether the cell counts as a point. Differences across one this thin would cancel, while its middle is good to 9 digits.
let isThin (cell: Cell) : bool =
    cell.Mass < 1e-4 * min cell.Below cell.Above

/// The cell of a cover that is not held. It is the whole range, and so tells nothing of any other value.
let absent: Cell = { Below = 0.0; Mass = 1.0; Above = 0.0 }

let isAbsent (cell: Cell) : bool = cell.Below = 0.0 && cell.Above = 0.0

let atom (below: float) (mass: float) (above: float) : Cell =
    { Below = max 0.0 below; Mass = max Floor mass; Above = max 0.0 above }

let private point (middle: Probability) (mass: float) : Cell =
    let below, above = max Floor middle.Below, max Floor middle.Above
    let width = min mass (min below above)
    { Below = below - 0.5 * width; Mass = width; Above = above - 0.5 * width }

/// The cell of an observed value, raised to the floor.
let observed (support: Support) (value: float) (cell: Cell) : Cell =
    if support = Support.Counts || value = 0.0 then
        atom cell.Below cell.Mass cell.Above
    else
        point { Below = cell.Below; Above = cell.Above } 0.0

let lowEdge (cell: Cell) : Probability =
    { Below = cell.Below; Above = cell.Mass + cell.Above }

let highEdge (cell: Cell) : Probability =
    { Below = cell.Below + cell.Mass; Above = cell.Above }

let middle (cell: Cell) : Probability =
    { Below = cell.Below + 0.5 * cell.Mass; Above = cell.Above + 0.5 * cell.Mass }

/// The atom of everything up to an edge.
let upTo (edge: Probability) : Cell = atom 0.0 edge.Below edge.Above

/// The atom between two edges, with its mass taken from the nearer tail.
let between (low: Probability) (high: Probability) : Cell =
    atom low.Below (if high.Below < low.Above then high.Below - low.Below else low.Above - high.Above) high.Above

/// The log of the joint chance over the product of the two, and each cell given the other. The first cell is thin.
let private fromThin
    (givenThin: Probability -> Probability)
    (orthants: Probability -> Orthants)
    (thin: Cell)
    (wide: Cell)
    : struct (float * Cell * Cell) =
    let conditional = between (givenThin (lowEdge wide)) (givenThin (highEdge wide))
    let low, high = orthants (lowEdge wide), orthants (highEdge wide)

    let strip (lowUnder: float) (highUnder: float) (lowOver: float) (highOver: float) =
        (if highUnder < lowOver then highUnder - lowUnder else lowOver - highOver) / wide.Mass

    let position =
        { Below = strip low.LowLow high.LowLow low.LowHigh high.LowHigh
          Above = strip low.HighLow high.HighLow low.HighHigh high.HighHigh }

    let ratio = conditional.Mass / wide.Mass
    struct (log ratio, point position (thin.Mass * ratio), conditional)

/// The log of the joint chance over the product of the two, and each cell given the other. At least one is thin.
let condition (copula: PairCopula) (first: Cell) (second: Cell) : struct (float * Cell * Cell) =
    let u, v = middle first, middle second

    if isThin first && isThin second then
        let gain = PairCopula.logDensity copula u v
        let ratio = exp (min 600.0 gain)

        struct (gain,
                point (PairCopula.givenSecond copula u v) (first.Mass * ratio),
                point (PairCopula.givenFirst copula u v) (second.Mass * ratio))
    elif isThin first then
        fromThin (PairCopula.givenFirst copula u) (PairCopula.orthants copula u) first second
    else
        let transposed (edge: Probability) =
            let own = PairCopula.orthants copula edge v
            { own with LowHigh = own.HighLow; HighLow = own.LowHigh }

        let struct (gain, later, earlier) =
            fromThin (fun edge -> PairCopula.givenSecond copula edge v) transposed second first

        struct (gain, earlier, later)
