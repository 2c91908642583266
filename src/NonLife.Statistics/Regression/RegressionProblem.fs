namespace NonLife.Statistics

open System
open NonLife.Numerics

/// A part's covariates, each less its mean and over its range. A coefficient is then the most that it moves the predictor.
[<NoComparison; NoEquality>]
type internal ScaledColumns = { Centres: float[]; Ranges: float[]; Columns: float[][] }

/// The rows of a regression, ready for any family.
[<Sealed>]
type internal RegressionData(values: float[], weights: float[] option, offsets: float[], scaled: MarginPart -> ScaledColumns) =
    let parts = [| for part in Enum.GetValues<MarginPart>() -> lazy (scaled part) |]

    new(values: float[], weights: float[] option, predictors: Predictors) =
        let scale (part: MarginPart) =
            let columns = [| for column in predictors.Of part -> Immutable.view column.Values |]
            let centres = Array.map Simd.mean columns

            { Centres = centres; Ranges = Array.map Simd.range columns; Columns = columns }

        RegressionData(values, weights, predictors.Offsets, scale)

    member _.Values: float[] = values
    member _.Weights: float[] option = weights
    member _.Offsets: float[] = offsets
    member val Largest: float = Array.max values
    member _.Part(part: MarginPart) : ScaledColumns = parts[int part].Value

    /// Every so many rows, on the same scales.
    member data.Thinned(stride: int) : RegressionData =
        let pick (column: float[]) =
            Array.init (values.Length / stride) (fun k -> column[k * stride])

        RegressionData(
            pick values,
            Option.map pick weights,
            pick offsets,
            (fun part -> { data.Part part with Columns = Array.map pick (data.Part part).Columns })
        )

/// A family's log-likelihood on some rows, as a function of the coefficients of the scaled covariates.
[<Sealed>]
type internal RegressionProblem(family: IMarginFamily, data: RegressionData) =
    [<Literal>]
    let BlockSize = 1024

    let parts = Array.ofSeq family.Parts
    let designs = Array.map data.Part parts

    let firsts =
        designs |> Array.scan (fun first design -> first + 1 + design.Columns.Length) 0

    let size = Array.last firsts

    let owners =
        designs |> Array.mapi (fun p design -> Array.create (1 + design.Columns.Length) p) |> Array.concat

    let blocks = (data.Values.Length - 1) / BlockSize + 1

    /// The kernel of a family that gives only its density.
    let byDifferences (block: RowBlock) : unit =
        for row in 0 .. block.Count - 1 do
            let linear = block.Linear |> Array.map (fun column -> column[row])

            let value (point: float[]) =
                family.Create(point).LogDensity block.Values[row]

            block.Logs[row] <- value linear

            if block.First.Length > 0 then
                let step = 1e-4

                let at (i: int) (by: float) (j: int) (other: float) =
                    value (Newton.shifted i by (Newton.shifted j other linear))

                let above = Array.init parts.Length (fun i -> value (Newton.shifted i step linear))

                for i in 0 .. parts.Length - 1 do
                    let below = value (Newton.shifted i -step linear)
                    block.First[i][row] <- (above[i] - below) / (2.0 * step)

                    for j in 0..i do
                        let rise =
                            if i = j then
                                above[i] + below - 2.0 * block.Logs[row]
                            else
                                at i step j step - above[i] - above[j] + block.Logs[row]

                        block.Second[i * (i + 1) / 2 + j][row] <- rise / (step * step)

    let kernelAt (point: float[]) : RowBlock -> unit =
        match family, Array.tryFindIndex ((=) MarginPart.Dispersion) parts with
        | :? IVectorMargin as own, index -> own.Kernel(data.Largest, index |> Option.fold (fun _ p -> point[firsts[p]]) infinity)
        | _ -> byDifferences

    /// Runs the kernel on a block, and gives the work the weighted results and the design. The padding repeats the last row at no weight.
    let onBlock
        (kernel: RowBlock -> unit)
        (point: float[])
        (withSlopes: bool)
        (index: int)
        (work: Scratch -> RowBlock -> float[][] -> float[])
        : float[] =
        use scratch = new Scratch()
        let first = index * BlockSize
        let rows = min BlockSize (data.Values.Length - first)
        let count = Simd.padded rows

        let load (source: float[]) (centre: float) (range: float) =
            let buffer = scratch.Take count
            Simd.writeLine buffer (-centre / range) (1.0 / range) source first rows
            Span(buffer, rows, count - rows).Fill buffer[rows - 1]
            buffer

        let ones = scratch.Take count
        Span(ones, 0, count).Fill 1.0

        let columns =
            designs
            |> Array.collect (fun design -> Array.append [| ones |] (Array.map3 load design.Columns design.Centres design.Ranges))

        let linear =
            parts
            |> Array.map (fun part ->
                match Margin.exposureWeight family part with
                | 0.0 -> scratch.Zeros count
                | weight -> load data.Offsets 0.0 weight)

        for k in 0 .. size - 1 do
            Simd.addScaled linear[owners[k]] point[k] columns[k] 0 count

        let buffers (number: int) =
            Array.init (if withSlopes then number else 0) (fun _ -> scratch.Take count)

        let block =
            { Count = count
              Values = load data.Values 0.0 1.0
              Linear = linear
              Logs = scratch.Take count
              First = buffers parts.Length
              Second = buffers (parts.Length * (parts.Length + 1) / 2) }

        kernel block
        let weights = data.Weights |> Option.map (fun all -> load all 0.0 1.0)

        for result in Array.concat [ [| block.Logs |]; block.First; block.Second ] do
            weights |> Option.iter (fun factors -> Simd.multiply result result factors 0 count)
            Array.Clear(result, rows, count - rows)

        work scratch block columns

    let sumSlopes (scratch: Scratch) (block: RowBlock) (columns: float[][]) : float[] =
        let sums, product =
            Array.zeroCreate<float>(size + size * (size + 1) / 2), scratch.Take block.Count

        for i in 0 .. size - 1 do
            sums[i] <- Simd.dot columns[i] 0 block.First[owners[i]] 0 block.Count

            for j in 0..i do
                if j = firsts[owners[j]] then
                    Simd.multiply product columns[i] block.Second[owners[i] * (owners[i] + 1) / 2 + owners[j]] 0 block.Count

                sums[size + i * (i + 1) / 2 + j] <- -Simd.dot product 0 columns[j] 0 block.Count

        sums

    member _.Family: IMarginFamily = family
    member _.Data: RegressionData = data

    /// A point's coordinates, part by part.
    member _.Split(point: 'T[]) : 'T[][] =
        Array.init parts.Length (fun p -> point[firsts[p] .. firsts[p + 1] - 1])

    /// The coefficients of the covariates as they were given. The map is linear, so it also serves for errors.
    member problem.Unscale(point: float[]) : float[][] =
        (designs, problem.Split point)
        ||> Array.map2 (fun design own ->
            let slopes = Array.map2 (/) own[1..] design.Ranges
            Array.append [| own[0] - Simd.inner slopes design.Centres |] slopes)

    member _.Scale(margin: Margin) : float[] =
        (designs, Immutable.viewRows margin.Coefficients)
        ||> Array.map2 (fun design own ->
            Array.append [| own[0] + Simd.inner own[1..] design.Centres |] (Array.map2 (*) own[1..] design.Ranges))
        |> Array.concat

    member problem.Margin(point: float[]) : Margin =
        { Family = family; Coefficients = Immutable.freezeRows (problem.Unscale point) }

    member _.Value(execution: Execution, point: float[]) : float =
        let kernel = kernelAt point

        (OrderedParallel.sum execution blocks (fun index ->
            onBlock kernel point false index (fun _ block _ -> [| Simd.sum block.Logs block.Count |])))[0]

    member _.Slopes(execution: Execution, point: float[]) : Slopes =
        let kernel = kernelAt point

        let sums =
            OrderedParallel.sum execution blocks (fun index -> onBlock kernel point true index sumSlopes)

        { Gradient = sums[.. size - 1]; Information = Curvature.ofTriangle size sums[size..] }

    /// For each group of rows, the gradient of its log-likelihood. Groups are numbered from 0.
    member _.Scores(execution: Execution, point: float[], groups: int[]) : float[][] =
        let kernel = kernelAt point

        let scores =
            Array.init (Array.max groups + 1) (fun _ -> Array.zeroCreate<float> size)

        for index in 0 .. blocks - 1 do
            execution.Cancellation.ThrowIfCancellationRequested()

            onBlock kernel point true index (fun _ block columns ->
                for row in 0 .. min BlockSize (groups.Length - index * BlockSize) - 1 do
                    let own = scores[groups[index * BlockSize + row]]

                    for k in 0 .. size - 1 do
                        own[k] <- own[k] + columns[k][row] * block.First[owners[k]][row]

                [||])
            |> ignore

        scores
