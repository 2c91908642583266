namespace NonLife.Models.Mixtures

open System
open System.Collections.Generic
open NonLife.Numerics
open NonLife.Statistics

/// The mean and the standard deviation of min(loss, amount) over the fitted rows, in the data and by the model. Each row is under
/// its own deductible and limit. The model's deviation stops at the first amount that no loss exceeds.
[<Struct>]
type internal ExperiencePoint =
    { Amount: float
      Observed: float
      ObservedDeviation: float
      Fitted: float
      FittedDeviation: float }

/// The limited means of the claims that a model was fitted to, beside the model's for the same rows, at round amounts and at last
/// without a limit. They are enough to check any limit, layer or ratio of layers, so a saved model needs none of its rows.
[<RequireQualifiedAccess>]
module internal Experience =
    /// With more distinct deductibles and limits than this, the model's side rounds them to three digits.
    [<Literal>]
    let private MostTerms = 1000

    /// Ten round amounts in each decade that the losses span, three in each of the next two, and infinity.
    let private amountsFor (least: float) (largest: float) (highestLimit: float) : float[] =
        let rounds (steps: float list) (lower: float) (upper: float) =
            [ for decade in int (floor (log10 lower)) .. int (ceil (log10 upper)) do
                  for step in steps ->
                      Double.Parse($"{int (100.0 * step)}e{decade - 2}", Globalization.CultureInfo.InvariantCulture) ]

        let fine =
            rounds [ 1.0; 1.25; 1.5; 2.0; 2.5; 3.0; 4.0; 5.0; 6.0; 7.5 ] (max least (1e-8 * largest)) largest

        let top = fine |> List.find (fun amount -> amount >= largest)

        [| yield! fine |> List.filter (fun amount -> amount >= min top (max least (1e-8 * largest)) && amount <= top)
           if top < highestLimit then
               yield!
                   rounds [ 1.0; 2.5; 5.0 ] top (100.0 * top)
                   |> List.filter (fun amount -> amount > top && amount <= 100.0 * top)
           infinity |]

    /// The first two limited moments of the losses at each amount.
    let private observed (claims: Sample) (amounts: float[]) : (float * float)[] =
        let weights, sums, squares =
            Array.zeroCreate<float> amounts.Length, Array.zeroCreate<float> amounts.Length, Array.zeroCreate<float> amounts.Length

        for row in claims.Rows do
            let loss, share = row.Value.Lower, row.Weight / claims.TotalWeight
            let place = Array.BinarySearch(amounts, loss)
            let k = if place >= 0 then place else ~~~place
            weights[k] <- weights[k] + share
            sums[k] <- sums[k] + share * loss
            squares[k] <- squares[k] + share * loss * loss

        amounts
        |> Array.mapi (fun k amount ->
            let above = Array.sum weights[k + 1 ..]
            let cap = if above > 0.0 then amount else 0.0
            Array.sum sums[..k] + above * cap, Array.sum squares[..k] + above * cap * cap)

    /// The same by the model. A sweep up the amounts, deductibles and limits carries the share of the rows that each part is
    /// expected to have left, so that the work does not grow with rows times amounts. Second moments stop at the top.
    let private fitted
        (execution: Execution)
        (claims: Sample, limits: float[])
        (model: ClaimSizeModel)
        (amounts: float[], top: float)
        : (float * float)[] =
        let mixture, rows = ClaimSize.flattened model, claims.Rows

        let parts, terms =
            Immutable.view (Mixture.distributions mixture), HashSet<float>(limits)

        terms.UnionWith(rows |> Seq.map _.Window.Lower)

        let isRounded = terms.Count > MostTerms

        let rounded (term: float) =
            if isRounded && term > 0.0 && term < infinity then
                let unit = 10.0 ** floor (log10 term - 2.0) in round (term / unit) * unit
            else
                term

        let points =
            Seq.concat [ seq { 0.0 }; amounts; Seq.map rounded terms ] |> Seq.distinct |> Seq.sort |> Array.ofSeq

        let logSurvivals =
            points |> Array.map (fun point -> parts |> Array.map _.LogSurvival(point))

        // At each point: each part's share that comes or goes there, then that of the rows which pass their deductible, and the
        // change in the number of rows between deductible and limit.
        let width = parts.Length + 2

        let changes =
            OrderedParallel.sum execution ((rows.Length - 1) / Layout.ChunkSize + 1) (fun chunk ->
                let totals = Array.zeroCreate<float>(points.Length * width)

                let add (point: int) (column: int) (change: float) =
                    totals[point * width + column] <- totals[point * width + column] + change

                for i in chunk * Layout.ChunkSize .. min rows.Length ((chunk + 1) * Layout.ChunkSize) - 1 do
                    let first, last =
                        Array.BinarySearch(points, rounded rows[i].Window.Lower), Array.BinarySearch(points, rounded limits[i])

                    let share, logShares =
                        rows[i].Weight / claims.TotalWeight, Mixture.logShares mixture.Gate claims.Design i

                    let logSeen =
                        if first = 0 then 0.0 else LogSpace.sum (Array.map2 (+) logShares logSurvivals[first])

                    for j in 0 .. parts.Length - 1 do
                        add first j (share * exp (logShares[j] + logSurvivals[first][j] - logSeen))
                        add last j (-share * exp (logShares[j] + logSurvivals[last][j] - logSeen))

                    add first parts.Length share
                    add first (width - 1) 1.0
                    add last (width - 1) -1.0

                totals)

        let runningTotal (column: int) =
            Array.init points.Length (fun p -> changes[p * width + column]) |> Array.scan (+) 0.0 |> Array.tail

        let passed, covered = runningTotal parts.Length, runningTotal (width - 1)

        /// What a part adds to the two moments in each gap between points.
        let ofPart (j: int) : (float * float)[] =
            let squared = Layers.squared parts[j]

            (0.0, [| 0 .. points.Length - 2 |])
            ||> Array.mapFold (fun arriving p ->
                let left, lower, upper = arriving + changes[p * width + j], points[p], points[p + 1]

                if covered[p] > 0.0 && left > 0.0 && logSurvivals[p][j] > -infinity then
                    (left * Layers.expectedGivenReached parts[j] lower upper,
                     if upper <= top then
                         left * Layers.expectedGivenReached squared (lower * lower) (upper * upper)
                     else
                         0.0),
                    left * exp (logSurvivals[p + 1][j] - logSurvivals[p][j])
                else
                    (0.0, 0.0), 0.0)
            |> fst

        let ofParts = OrderedParallel.map execution parts.Length ofPart

        let moments =
            ((0.0, 0.0), [| 0 .. points.Length - 2 |])
            ||> Array.scan (fun (mean, square) p ->
                // A loss that is seen is sure to pass all that lies under its deductible.
                let waiting = Array.last passed - passed[p]
                let lower, upper = points[p], (if waiting > 0.0 then points[p + 1] else points[p])

                mean + waiting * (upper - lower) + (ofParts |> Array.sumBy (fun gaps -> fst gaps[p])),
                square + waiting * (upper * upper - lower * lower) + (ofParts |> Array.sumBy (fun gaps -> snd gaps[p])))

        amounts |> Array.map (fun amount -> moments[Array.BinarySearch(points, amount)])

    /// The claims' experience under a model. Each row has its limit, or infinity.
    let ofClaims (execution: Execution) (claims: Sample) (limits: float[]) (model: ClaimSizeModel) : ExperiencePoint[] =
        let losses = claims.Rows |> Array.map _.Value.Lower
        let stride = 1 + losses.Length / 10_000

        let some =
            Array.sort (Array.init ((losses.Length - 1) / stride + 1) (fun k -> losses[k * stride]))

        let largest = Array.max losses
        let amounts = amountsFor some[some.Length / 100] largest (Array.max limits)
        let top = amounts |> Array.findIndex (fun amount -> amount >= largest)

        let ofData, ofModel =
            observed claims amounts, fitted execution (claims, limits) model (amounts, amounts[top])

        let deviation (mean: float, square: float) = sqrt (max 0.0 (square - mean * mean))

        amounts
        |> Array.mapi (fun k amount ->
            { Amount = amount
              Observed = fst ofData[k]
              ObservedDeviation = deviation ofData[k]
              Fitted = fst ofModel[k]
              FittedDeviation = deviation ofModel[min k top] })

    /// The model's mean for the claims, each under its own deductible and limit.
    let fittedMean (execution: Execution) (claims: Sample) (limits: float[]) (model: ClaimSizeModel) : float =
        fst (fitted execution (claims, limits) model ([| infinity |], 0.0)).[0]
