namespace NonLife.Models.Reinsurance

open System
open NonLife.Numerics

/// A posterior, with the noise that our own simulation leaves in its mode.
[<NoComparison; NoEquality>]
type internal NoisyPosterior =
    {
        Posterior: Posterior
        /// The covariance of the mode over seeds.
        Noise: Lazy<float[][]>
        /// The simulated claims that the mode has cost, roughly.
        Claims: float
        /// The same with about this many times the simulation, and so with that much less noise in its square. The paper's schemes have none.
        Refined: (float -> NoisyPosterior) option
    }

/// The last step of a long-tail calibration. The anchored scheme takes the bend of a response as each year's own noise, which averages
/// away, although it is one error in all years. So whole pasts are simulated from the posterior, and sums over their years are
/// regressed on the parameters. What the regression leaves holds both noise and bend, and one anchored step is taken on that.
[<Sealed>]
type internal PastRegression(stream: RandomStream, search: ModeSearch, found: Posterior) =
    /// The pasts fall into groups, and the noise is measured by leaving out each in turn.
    [<Literal>]
    let Groups = 20

    /// A task's parameter vectors. They come in mirrored pairs on the same random numbers, so that a pair's difference is mostly response.
    [<Literal>]
    let DrawsInTask = 12

    /// The pasts at each. They share the cost of setting up its years.
    [<Literal>]
    let PastsOfDraw = 8

    let execution, summaries =
        search.Execution, PastSummaries(search.Model, search.Experience, search.Variables, search.Centre)

    let columns, origin = summaries.Columns, Immutable.view found.Mode
    let scales = Immutable.view (Posterior.deviations found)
    let free = Array.init origin.Length id |> Array.filter (fun k -> scales[k] > 0.0)

    /// A row's regressors are 1 and the free parameters, in deviations from the mode that was found. Its columns follow them.
    let width = 1 + free.Length

    /// A task's rows.
    let simulate (proposal: Posterior) (task: int) : float[][] =
        let own, root = RandomStream.child stream task, Posterior.root proposal

        [| for draw in 0 .. DrawsInTask - 1 do
               let scores =
                   Array.init origin.Length (RandomStream.normal (RandomStream.child own (-1 - draw / 2)))

               let sign = if draw % 2 = 0 then 1.0 else -1.0

               let parameters =
                   Array.map2 (fun mode shift -> mode + sign * shift) (Immutable.view proposal.Mode) (Curvature.apply root scores)

               for past in summaries.Simulate(execution, RandomStream.child own (draw / 2), parameters, PastsOfDraw) ->
                   Array.concat [ [| 1.0 |]; free |> Array.map (fun k -> (parameters[k] - origin[k]) / scales[k]); past ] |]

    /// The first round only finds where to draw from, and each column's usual value.
    let pilot = OrderedParallel.map execution Groups (simulate found)

    let usual =
        Array.concat pilot
        |> Array.transpose
        |> Array.skip width
        |> Array.map (Array.filter Double.IsFinite >> fun values -> if values.Length > 0 then Array.average values else nan)

    /// A column's distance from its usual value. A year without claims to measure it on says nothing, and counts as 0.
    let centred (column: int) (value: float) : float =
        let distance = value - usual[column]
        if Double.IsFinite distance then distance else 0.0

    let observed = Array.mapi centred summaries.Observed

    /// The sums of products of the rows' numbers, which are all that the regression needs of them.
    let products (rows: float[][]) : float[][] =
        let lines =
            Array.transpose rows
            |> Array.mapi (fun k line -> if k < width then line else Array.map (centred (k - width)) line)

        let ofDraws =
            lines |> Array.map (Array.chunkBySize PastsOfDraw >> Array.map Array.sum)

        // Given the parameters the years are independent, so each past's year may be paired with any past's other years.
        // The mean over all such pairs has a fraction of the noise.
        SymmetricMatrix.init lines.Length (fun i j ->
            if min i j >= width && columns[i - width].Time = columns[j - width].Time then
                Simd.inner lines[i] lines[j]
            else
                Simd.inner ofDraws[i] ofDraws[j] / float PastsOfDraw)

    let step (sums: float[][]) : Posterior =
        let count, inverse =
            sums[0][0], Newton.pseudoInverse [| for row in sums[.. width - 1] -> row[.. width - 1] |]

        let crossed = sums[width..] |> Array.map (fun row -> row[.. width - 1])
        let coefficients = Array.map (Curvature.apply inverse) crossed

        let residuals =
            SymmetricMatrix.init columns.Length (fun i j -> sums[width + i][width + j] - Simd.inner coefficients[i] crossed[j])

        // A year in which a claim is all but never closed, say, has next to no variance and says next to nothing. It must not
        // outweigh the others, so no variance counts as less than its variable's median.
        let floors =
            columns
            |> Array.mapi (fun k column -> column.Variable, residuals[k][k])
            |> Array.filter (fun (_, variance) -> variance > 1e-12 * count)
            |> Array.groupBy fst
            |> Array.map (fun (variable, own) -> variable, (Array.sort (Array.map snd own)).[own.Length / 2])
            |> dict

        let weights =
            columns
            |> Array.mapi (fun k column ->
                if not (residuals[k][k] > 1e-12 * count && Double.IsFinite summaries.Observed[k]) then 0.0
                elif column.IsCount then usual[k] * count / residuals[k][k]
                else count / Math.Max(floors[column.Variable], residuals[k][k]))

        // Each variable's weighted sum over the years, once plain and once times the year.
        let combinations =
            [| for variable in columns |> Array.map _.Variable |> Array.distinct do
                   for power in 0..1 ->
                       columns
                       |> Array.mapi (fun k column ->
                           if column.Variable = variable then weights[k] * pown column.Time power else 0.0) |]

        let lines =
            combinations |> Array.map (fun own -> Array.map (Simd.inner own) (Array.transpose coefficients))

        let images = Array.map (Curvature.apply residuals) combinations

        // This divisor makes the inverse unbiased.
        let divisor = count - float (width + combinations.Length + 1)

        let responses (line: float[]) =
            Array.init origin.Length (fun k -> if scales[k] > 0.0 then line[1 + Array.IndexOf(free, k)] / scales[k] else 0.0)

        Posterior.normalSlopes
            (Array.map2 (fun own (line: float[]) -> Simd.inner own observed - line[0]) combinations lines)
            (Posterior.precisionOf (
                SymmetricMatrix.init combinations.Length (fun i j -> Simd.inner combinations[i] images[j] / divisor)
            ))
            (Array.map responses lines)
        |> fun slopes -> search.Update(origin, slopes)

    let total (groups: float[][][]) : float[][] =
        Array.reduce (SymmetricMatrix.combine (+)) groups

    /// The jackknife's covariance of the mode.
    let noiseOf (groups: float[][][]) : float[][] =
        let whole = total groups

        OrderedParallel.map execution Groups (fun g -> Immutable.view (step (SymmetricMatrix.combine (-) whole groups[g])).Mode)
        |> Posterior.scatter (float (Groups - 1) / float Groups)

    /// Each round draws from the posterior so far, so that the noise of the first search fades as the rounds add up.
    let rec extend (groups: float[][][]) (proposal: Posterior) (round: int) (last: int) : NoisyPosterior =
        execution.Progress.Invoke("Calibration on whole pasts", round - 1, last)

        let fresh =
            OrderedParallel.map execution Groups (fun g -> products (simulate proposal (round * Groups + g)))

        let sums =
            if round = 1 then fresh else Array.map2 (SymmetricMatrix.combine (+)) groups fresh

        let posterior = step (total sums)

        if round < last then
            extend sums posterior (round + 1) last
        else
            { Posterior = posterior
              Noise = lazy (noiseOf sums)
              Claims = float (round * Groups * DrawsInTask * PastsOfDraw) * search.ClaimsOfPast
              Refined = Some(fun factor -> extend sums posterior (round + 1) (int (ceil (factor * float round)))) }

    member _.Run() : NoisyPosterior =
        extend [||] (step (total (Array.map products pilot))) 1 1
