namespace NonLife.Models.Bundles

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// A place on a plane. Both coordinates are in one unit of distance.
[<Struct>]
type Location =
    {
        /// The first coordinate.
        X: float
        /// The second.
        Y: float
    }

/// Finds the pairs of policies that lie near each other.
[<RequireQualifiedAccess>]
module internal SpatialPairs =
    [<Literal>]
    let private MostPairs = 20_000_000

    /// Unless a cutoff is given, a row has about this many neighbours.
    [<Literal>]
    let private Neighbours = 30

    let distance (a: Location) (b: Location) : float = Double.Hypot(a.X - b.X, a.Y - b.Y)

    /// Each period's rows, by their first coordinate.
    let periodsOf (panel: Panel) (locations: ImmutableArray<Location>) : int[][] =
        let coordinate (name: string) (value: Location -> float) =
            { Name = name; Values = Immutable.freeze (Array.map value (Immutable.view locations)) }

        Predictors.checkColumns panel.Keys.Length (ImmutableArray.Create(coordinate "X" _.X, coordinate "Y" _.Y))

        Array.concat panel.Chunks
        |> Array.groupBy (fun row -> panel.Keys[row].Period)
        |> Array.map (snd >> Array.sortBy (fun row -> locations[row].X))

    /// The distance within which some rows of the largest period have the usual number of neighbours, on average.
    let usualCutoff (locations: ImmutableArray<Location>) (periods: int[][]) : float =
        let rows = Array.maxBy Array.length periods

        let probes =
            rows |> Array.indexed |> Array.filter (fun (k, _) -> k % (1 + rows.Length / 100) = 0) |> Array.map snd

        let distances =
            probes
            |> Array.collect (fun probe -> rows |> Array.map (fun row -> distance locations[probe] locations[row]))
            |> Array.filter (fun gap -> gap > 0.0)

        Array.Sort distances

        if distances.Length = 0 then
            Input.failSetting "Coordinates" "All policies lie in one place, so there is no distance to fit to."

        distances[min (distances.Length - 1) (Neighbours * probes.Length)]

    /// The pairs of rows in one period within the cutoff, from the nearest, in bands that share their mean distance.
    let bands
        (execution: Execution)
        (locations: ImmutableArray<Location>)
        (periods: int[][])
        (cutoff: float)
        : (float * struct (int * int)[])[] =
        let gaps, pairs = ResizeArray<float>(), ResizeArray<struct (int * int)>()

        for rows in periods do
            for i in 0 .. rows.Length - 1 do
                execution.Cancellation.ThrowIfCancellationRequested()
                let mutable j = i + 1

                while j < rows.Length && locations[rows[j]].X - locations[rows[i]].X <= cutoff do
                    let gap =
                        if abs (locations[rows[j]].Y - locations[rows[i]].Y) > cutoff then
                            infinity
                        else
                            distance locations[rows[i]] locations[rows[j]]

                    if gap <= cutoff then
                        gaps.Add gap
                        pairs.Add(struct (rows[i], rows[j]))

                    j <- j + 1

                if pairs.Count > MostPairs then
                    Input.failSetting
                        "Cutoff"
                        $"More than {Input.rough (float MostPairs)} pairs lie within {Input.rough cutoff}. Take a shorter cutoff."

        if pairs.Count = 0 then
            Input.failSetting "Cutoff" $"No two policies of a period lie within {Input.rough cutoff}. Take a longer cutoff."

        let sorted, members = gaps.ToArray(), pairs.ToArray()
        Array.Sort(sorted, members)
        let size = Math.Clamp(members.Length / 256, 1, 1024)
        Array.zip (Array.chunkBySize size sorted |> Array.map Array.average) (Array.chunkBySize size members)

    /// A risk's cells in the order of the panel's rows.
    let inRowOrder (panel: Panel) (states: VineState[]) : Cell[] =
        let cells = states |> Array.collect _.Forward
        Array.Sort(Array.concat panel.Chunks, cells)
        cells

    /// Those of the pairs in which both rows hold the risk, and their cells.
    let held (cells: Cell[]) (pairs: struct (int * int)[]) : struct (int * int)[] * PairBlock =
        let kept =
            pairs |> Array.filter (fun struct (i, j) -> not (Cells.isAbsent cells[i] || Cells.isAbsent cells[j]))

        kept, PairBlock(kept |> Array.map (fun struct (i, _) -> cells[i]), kept |> Array.map (fun struct (_, j) -> cells[j]))
