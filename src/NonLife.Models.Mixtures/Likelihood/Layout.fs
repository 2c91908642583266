namespace NonLife.Models.Mixtures

open NonLife.Numerics
open NonLife.Statistics

/// A chunk's values. Keeping the two kinds apart lets densities run on whole vectors.
[<RequireQualifiedAccess; NoComparison; NoEquality>]
type internal ChunkValues =
    | Exact of Points
    | Censored of RangeTable

/// A fixed share of the rows: the unit of parallel work. It is padded to whole vectors with copies of weight zero.
[<NoComparison; NoEquality>]
type internal Chunk =
    {
        /// Each row's index in the sample, without the padding.
        Rows: int[]
        Weights: float[]
        /// The standardised covariates.
        Columns: float[][]
        Values: ChunkValues
        Windows: RangeTable
    }

/// A sample as the kernels read it.
[<NoComparison; NoEquality>]
type internal Layout =
    {
        Sample: Sample
        BoxCox: float option
        Chunks: Chunk[]
        /// What standardises each covariate.
        Centres: float[]
        Spreads: float[]
        /// The Jacobian term of (7.2), which takes the likelihood back to the scale of the data.
        LogJacobian: float
    }

[<RequireQualifiedAccess>]
module internal Layout =
    /// Large enough that a chunk's rows share their ranges, and small enough to share out.
    [<Literal>]
    let ChunkSize = 32768

    /// The rows, and then the last again up to a whole number of vectors.
    let pad (rows: int[]) : int[] =
        Array.init (Simd.padded rows.Length) (fun i -> rows[min i (rows.Length - 1)])

    let standardiser (column: float[]) : float * float =
        let centre = Array.average column
        let spread = sqrt (column |> Array.averageBy (fun x -> (x - centre) * (x - centre)))
        centre, (if System.Double.IsNormal spread && spread > 1e-14 * abs centre then spread else 1.0)

    let standardised (padded: int[]) (column: float[]) (centre: float) (spread: float) : float[] =
        let values = Array.zeroCreate<float> padded.Length

        for i in 0 .. padded.Length - 1 do
            values[i] <- (column[padded[i]] - centre) / spread

        values

    let create (execution: Execution) (boxCox: float option) (sample: Sample) : Layout =
        let rows = sample.Rows

        let centres, spreads =
            OrderedParallel.map execution sample.Columns.Length (fun p -> standardiser sample.Columns[p]) |> Array.unzip

        let exact, censored =
            Array.init rows.Length id |> Array.partition (fun i -> rows[i].Value.IsExact)

        let groups =
            Array.append (Array.chunkBySize ChunkSize exact) (Array.chunkBySize ChunkSize censored)

        let chunk (indices: int[]) : Chunk =
            let padded = pad indices

            { Rows = indices
              Weights = padded |> Array.mapi (fun place i -> if place < indices.Length then rows[i].Weight else 0.0)
              Columns = Array.map3 (standardised padded) sample.Columns centres spreads
              Values =
                if rows[indices[0]].Value.IsExact then
                    ChunkValues.Exact(Points.create boxCox (indices |> Array.map (fun i -> rows[i].Value.Lower)))
                else
                    ChunkValues.Censored(RangeTable.create boxCox padded.Length (fun k -> rows[padded[k]].Value))
              Windows = RangeTable.create boxCox padded.Length (fun k -> rows[padded[k]].Window) }

        let logJacobian (power: float) =
            exact |> Array.sumBy (fun i -> rows[i].Weight * BoxCox.logJacobian power rows[i].Value.Lower)

        { Sample = sample
          BoxCox = boxCox
          Chunks = OrderedParallel.map execution groups.Length (fun k -> chunk groups[k])
          Centres = centres
          Spreads = spreads
          LogJacobian = boxCox |> Option.fold (fun _ -> logJacobian) 0.0 }

    /// The same rows under other weights, which may be zero. The likelihood is then known only up to a constant.
    let reweight (weights: float[]) (layout: Layout) : Layout =
        let weigh (chunk: Chunk) =
            let padded = Array.zeroCreate<float> chunk.Weights.Length
            chunk.Rows |> Array.iteri (fun place i -> padded[place] <- weights[i])
            { chunk with Weights = padded }

        { layout with Chunks = Array.map weigh layout.Chunks }
