/// Finds the few rows whose delay lies far beyond all others', as a mistyped year makes it. Such a row can get a component of its own
/// that lies almost wholly where nothing can be seen, and that component then carries the IBNR.
[<RequireQualifiedAccess>]
module internal NonLife.Models.Mixtures.Outliers

open NonLife

/// More than this share of the claims with long delays are a kind of their own, and no slips.
[<Literal>]
let private Few = 0.005

/// The cells that lead an order, up to the last break that leaves at most this share of the claims before it, or three.
let private beforeBreak (share: float) (cells: DelayCells) (key: int -> int) (isBreak: int[] -> int -> bool) : int[] =
    let total, keys, order =
        Array.sum cells.Counts, Array.init cells.Length key, Array.init cells.Length id

    System.Array.Sort(keys, order)

    let few = min (0.1 * total) (max 3.0 (share * total))

    let covered = order |> Array.scan (fun sum cell -> sum + cells.Counts[cell]) 0.0

    [| 1 .. order.Length - 1 |]
    |> Array.takeWhile (fun count -> covered[count] <= few)
    |> Array.tryFindBack (isBreak order)
    |> Option.fold (fun _ count -> order[.. count - 1]) [||]

let private delayOf (cells: DelayCells) (cell: int) : int =
    cells.Reported[cell] - cells.Occurred[cell]

let private rowsIn (cells: DelayCells) (some: int[]) : int[] =
    let isWanted = Array.create cells.Length false
    some |> Array.iter (fun cell -> isWanted[cell] <- true)

    if some.Length = 0 then
        [||]
    else
        [| 0 .. cells.OfRow.Length - 1 |] |> Array.filter (fun row -> isWanted[cells.OfRow[row]])

/// The rows whose accident lies far before the book begins, and that waited for longer than any of the book's claims. Far is
/// 20 times the gap between the book's first accidents, and at least the given number of periods. They make up at most this share.
let beforeTheBook (share: float) (least: int) (cells: DelayCells) : int[] =
    let early =
        beforeBreak share cells (Array.get cells.Occurred) (fun order count ->
            let dayOf (place: int) =
                cells.Occurred[order[min place (order.Length - 1)]]

            dayOf count - dayOf (count - 1) > max least (dayOf (count + 20) - dayOf count))

    let isEarly = Set.ofArray early

    let longest =
        if early.Length = 0 then
            0
        else
            Seq.init cells.Length id |> Seq.filter (isEarly.Contains >> not) |> Seq.map (delayOf cells) |> Seq.max

    rowsIn cells (early |> Array.filter (fun cell -> delayOf cells cell > longest))

/// The rows whose delay is over one and a half times that of all the rest and three periods more, and those a little before the book.
let farBeyond (cells: DelayCells) : int[] =
    beforeBreak Few cells (delayOf cells >> (~-)) (fun order count ->
        float (delayOf cells order[count - 1]) >= 1.5 * float (delayOf cells order[count]) + 3.0)
    |> rowsIn cells
    |> Array.append (beforeTheBook Few 7 cells)
    |> Array.distinct
    |> Array.sort

/// Whether rows carry the IBNR: they move it by over 15%, and by more than its Poisson error.
let carry (withThem: float) (without: float) : bool =
    abs (withThem - without) > max (0.15 * without) (sqrt without)

/// Names the rows that were set aside.
let warning (claims: ReportedClaims) (rows: int[]) (reason: string) : ModelWarning =
    let name (row: int) =
        $"row {claims.RowNumbers[row]} (occurred {claims.Occurred[row]:O}, reported {claims.Reported[row]:O})"

    let more = if rows.Length > 10 then $" and {rows.Length - 10} more" else ""

    { Kind = WarningKind.DominantRow
      Message =
        $"""Set aside {rows |> Seq.truncate 10 |> Seq.map name |> String.concat ", "}{more}: {reason}. """
        + "Check the dates for a mistyped year or a placeholder. If they are right, the tail is heavier than shown, and --calendar none keeps every row." }
