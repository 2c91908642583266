namespace NonLife.Models.Mixtures

open NonLife.Numerics
open NonLife.Statistics

/// The rows that the engine works on. Their ranges are written as for Distribution.logLikelihood.
[<NoComparison; NoEquality>]
type internal Dataset =
    {
        /// Each response alone, with the weights and the gate's covariates.
        Responses: Sample[]
        /// The responses' names, unless there is one that needs none.
        Names: string[] option
        /// The values that each response's families can take.
        Supports: Support[]
        /// The experts' covariates.
        Experts: Scaling
        /// None if each is 1.
        Exposures: float[] option
    }

    member data.Gate: Scaling = data.Responses[0].Scaling
    member data.Rows: int = data.Responses[0].Rows.Length
    member data.TotalWeight: float = data.Responses[0].TotalWeight

    /// Whether it is the paper's case, one positive amount without covariates in the experts, for which the fast paths are.
    member data.IsSimplest: bool =
        data.Supports = [| Support.Positive |] && data.Experts.Width = 1

    static member OfSample(sample: Sample, support: Support) : Dataset =
        { Responses =
            [| (if support = Support.Positive then
                    sample
                else
                    Sample(Sample.rowsFor support sample, sample.Design, sample.RowNumbers)) |]
          Names = None
          Supports = [| support |]
          Experts = Scaling.Constant
          Exposures = None }

    /// The sample is checked, and the families are each response's.
    static member OfJoint(sample: JointSample, families: ExpertFamily[][]) : Dataset =
        let profiles = sample.Profiles

        let alone (response: Response) =
            let rows =
                Array.init profiles.Rows (fun row ->
                    { Value = response.Values[row]
                      Window = response.Windows[row]
                      Weight = sample.Weights[row] })

            Sample(rows, profiles.GateDesign, profiles.RowNumbers)

        { Responses = Array.map alone (Immutable.view sample.Responses)
          Names = Some [| for response in sample.Responses -> response.Name |]
          Supports = families |> Array.map (Array.map (_.Family >> Family.support) >> Array.max)
          Experts = Scaling(profiles.ExpertDesign, CovariateUnit.StandardDeviation)
          Exposures = Some(Immutable.view profiles.Exposures) |> Option.filter (Array.exists ((<>) 1.0)) }

/// One range for each row of a chunk.
[<RequireQualifiedAccess; NoComparison; NoEquality>]
type internal Ranges =
    /// Every value, whose probability is 1.
    | Everything
    /// The distinct ranges, and each row's place among them. A pass calls each special function once.
    | Shared of RangeTable * places: int[]
    /// A table for each block of rows: for exact amounts, whose densities run on whole vectors, and under covariates in the experts.
    | ByRow of RangeTable[]

/// A fixed share of the rows: the unit of parallel work. It is padded to whole vectors with copies of weight zero.
[<NoComparison; NoEquality>]
type internal Chunk =
    {
        /// Each row's index in the data, without the padding.
        Rows: int[]
        Weights: float[]
        Gate: ScaledRows
        Experts: ScaledRows
        /// For each response, where its values lie.
        Values: Ranges[]
        /// For each response, its truncation intervals.
        Windows: Ranges[]
    }

/// Lays data out as the kernels read them.
[<RequireQualifiedAccess>]
module internal Layout =
    /// Large enough that a chunk's rows share their ranges, and small enough to share out.
    [<Literal>]
    let ChunkSize = 32768

    /// Rows are worked in blocks that stay in the first-level cache.
    [<Literal>]
    let BlockSize = 256

    /// Visits each block of so many rows, with its first row and its count.
    let inBlocks (rows: int) (visit: int -> int -> unit) : unit =
        for first in 0..BlockSize .. rows - 1 do
            visit first (min BlockSize (rows - first))

    /// The distinct ranges and exposures, and each row's place among them.
    let distinct (ranges: Interval[]) (exposures: float[] option) : RangeTable * int[] =
        let inline exposure (row: int) =
            match exposures with
            | Some all -> all[row]
            | None -> 1.0

        let places, firsts =
            Distinct.number
                ranges.Length
                (fun row -> Distinct.mix (Distinct.mix (Distinct.mix 0UL (exposure row)) ranges[row].Lower) ranges[row].Upper)
                (fun first second -> Interval.areSame ranges[first] ranges[second] && exposure first = exposure second)

        let padded = Simd.pad firsts

        RangeTable(
            padded |> Array.map (fun row -> ranges[row].Lower),
            padded |> Array.map (fun row -> ranges[row].Upper),
            Option.map (Simd.gather padded) exposures,
            true
        ),
        places

    /// The ranges of one response in these padded rows.
    let ranges (data: Dataset) (response: int) (rows: int[]) (rangeOf: int -> Interval) : Ranges =
        let all, isCount = Array.map rangeOf rows, data.Supports[response] = Support.Counts

        let exposures =
            data.Exposures |> Option.filter (fun _ -> isCount) |> Option.map (Simd.gather rows)

        let ofBlock (first: int) =
            let block = all[first .. min all.Length (first + BlockSize) - 1]
            let lower = block |> Array.map _.Lower

            let upper =
                if block |> Array.forall _.IsExact then lower else block |> Array.map _.Upper

            RangeTable(lower, upper, exposures |> Option.map (fun all -> all[first .. first + block.Length - 1]), false)

        if all |> Array.forall (fun range -> Interval.areSame range Interval.all) then
            Ranges.Everything
        elif
            data.Experts.Width > 1
            || (not isCount && all |> Array.forall (fun range -> range.IsExact && range.Lower > 0.0))
        then
            Ranges.ByRow(Array.map ofBlock [| 0..BlockSize .. all.Length - 1 |])
        else
            Ranges.Shared(distinct all exposures)

    let private weightsOf (rows: int[]) (weight: int -> float) : float[] =
        Array.init (Simd.padded rows.Length) (fun place -> if place < rows.Length then weight rows[place] else 0.0)

    /// Rows that are exact in every response come first, in chunks of their own.
    let chunks (execution: Execution) (data: Dataset) : Chunk[] =
        let responses = data.Responses |> Array.map _.Rows

        let rec isExact (row: int) (response: int) =
            response = responses.Length || (responses.[response].[row].Value.IsExact && isExact row (response + 1))

        let exact, censored =
            Array.init data.Rows id |> Array.partition (fun row -> isExact row 0)

        let groups, gate =
            Array.append (Array.chunkBySize ChunkSize exact) (Array.chunkBySize ChunkSize censored), data.Gate

        OrderedParallel.map execution groups.Length (fun k ->
            let padded = Simd.pad groups[k]

            { Rows = groups[k]
              Weights = weightsOf groups[k] (fun row -> responses.[0].[row].Weight)
              Gate = gate.Rows padded
              Experts = data.Experts.Rows padded
              Values = responses |> Array.mapi (fun r rows -> ranges data r padded (fun row -> rows[row].Value))
              Windows = responses |> Array.mapi (fun r rows -> ranges data r padded (fun row -> rows[row].Window)) })

    /// The same rows under other weights, which may be zero.
    let reweight (weights: float[]) (chunks: Chunk[]) : Chunk[] =
        chunks |> Array.map (fun chunk -> { chunk with Weights = weightsOf chunk.Rows (Array.get weights) })
