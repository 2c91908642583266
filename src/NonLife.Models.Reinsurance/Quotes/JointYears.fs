namespace NonLife.Models.Reinsurance

open NonLife.Numerics
open NonLife.Statistics

/// The load on a whole programme, and its Euler parts.
[<NoComparison; NoEquality>]
type internal Allocation = { Load: float; StandardError: float; Parts: float[] }

/// The distributions of a programme's year, at the placed shares.
[<NoComparison; NoEquality>]
type internal JointYears =
    {
        Years: int
        /// The cedent's loss before and after the programme, if the model gives its small claims.
        Gross: AggregateLoss option
        Net: AggregateLoss option
        Ceded: AggregateLoss
        Allocation: Allocation
    }

/// Simulates all the parts of a programme together.
[<RequireQualifiedAccess>]
module internal JointSimulation =
    /// The stream of the seed that these years have.
    [<Literal>]
    let private Stream = -4

    /// A short-tail year draws about so many of its largest claims one by one, and those that reach a layer. The rest are one sum.
    [<Literal>]
    let private DrawnClaims = 30.0

    /// Any other year is drawn from the ground up, unless it has more claims than this.
    [<Literal>]
    let private MostClaims = 1e4

    /// The expected sum of the squares of the claims under the threshold, over their sum.
    let private smallSize (threshold: float) (year: ShortTailYear) : float =
        let above = year.Losses.CountAbove threshold

        let small =
            { new IExactYear with
                member _.CountAbove(amount) = year.Losses.CountAbove amount - above

                member _.LayerLoss(lower, upper) =
                    year.Losses.LayerLoss(lower, upper) - (upper - lower) * above }

        match small.LayerLoss(0.0, threshold) with
        | sum when sum > 0.0 -> LossLaw.cappedSquares small threshold / sum
        | _ -> 0.0

    /// The plan, and whether its years hold the whole gross loss.
    let private planOf (cover: CoverModel) (claims: float) : SimulationPlan * bool =
        let planAt (threshold: float) =
            let plan =
                cover.Plan(Stream, claims, { cover.Year with Threshold = threshold }, true)

            { plan with
                Years = cover.Options.Scenarios |> Option.defaultValue (min 1_000_000 plan.Years)
                MostDraws = min 4096 plan.MostDraws }

        match YearModel.shortTailClasses cover.AtMode, cover.AtMode with
        | [||], _ ->
            let whole =
                cover.Model.Year({ cover.Year with Threshold = 0.0 }, cover.Adjustments.Mode).Count.Mean

            let isWhole = whole <= max MostClaims cover.AtMode.Count.Mean
            planAt (if isWhole then 0.0 else cover.Year.Threshold), isWhole
        | classes, (:? IExactYear as law) when law.CountAbove 0.0 > DrawnClaims ->
            let threshold = min cover.LowestRetention (LossLaw.amountPassedBy DrawnClaims law)

            { planAt threshold with SmallSizes = [| for own in classes -> smallSize threshold own |] }, true
        | _ -> planAt 0.0, true

    /// The load on T, the sum of the parts, from the mean of each part at each value of T. The means are the sample's own,
    /// so that the parts add up to the load.
    let private allocate (loading: Loading) (years: int) (bins: YearBins) : Allocation =
        let (totals, probabilities), means = bins.Distribution(), bins.Means()
        let total = AggregateLoss.OfSorted(totals, probabilities, years, None)

        // What each value of T adds to the load for each unit of a part, and its influence on the load's estimate.
        let weights, influences =
            match loading.Rule with
            | LoadingRule.Deviation factor ->
                let scale =
                    if total.StandardDeviation > 0.0 then factor / total.StandardDeviation else 0.0

                totals |> Array.map (fun value -> scale * (value - total.Mean)),
                totals |> Array.map (fun value -> 0.5 * scale * pown (value - total.Mean) 2)
            | _ ->
                let reached = Array.scanBack (+) probabilities 0.0
                let loads = Array.map2 (-) (loading.Distort reached) reached

                let weights =
                    probabilities |> Array.mapi (fun k own -> (loads[k] - loads[k + 1]) / own)

                weights,
                Array.pairwise (Array.zip totals weights)
                |> Array.scan (fun sum ((lower, before), (upper, after)) -> sum + 0.5 * (before + after) * (upper - lower)) 0.0

        let parts = means |> Array.map (Simd.inner (Array.map2 (*) weights probabilities))
        let centre = Simd.inner influences probabilities

        { Load = Array.sum parts
          StandardError =
            sqrt (Simd.inner (influences |> Array.map (fun own -> pown (own - centre) 2)) probabilities / float years)
          Parts = parts }

    /// The load is on the recoveries at their placed shares and these discount factors.
    let run (execution: Execution) (cover: CoverModel) (discountFactors: float[]) : JointYears =
        let parts, terms = cover.Parts, cover.Contract.QuoteTerms
        let isPricing = terms.Basis = LoadBasis.Programme && terms.Loading <> Loading.None

        let plan, hasGross =
            planOf cover ((if cover.AtMode :? IBatchYear then 5e5 else 2e6) * (if isPricing then 5.0 else 1.0))

        let gross, ceded, net =
            YearBins(infinity, 0), YearBins(infinity, 0), YearBins(infinity, 0)

        let discounted, values =
            YearBins(infinity, parts.Length), Array.zeroCreate<float> parts.Length

        let record (year: CoverYear) =
            let mutable sum = 0.0

            for k in 0 .. parts.Length - 1 do
                let placed = parts[k].Terms.Placed * parts[k].Settle year.Subjects[k]
                values[k] <- discountFactors[k] * placed
                sum <- sum + placed

            gross.Add year.Gross
            ceded.Add sum
            net.Add(max 0.0 (year.Gross - sum))
            discounted.Add(Array.sum values, values)

        TreatySimulation.run execution plan cover.Contract cover.Model cover.Adjustments record |> ignore

        let lossOf (share: float) (bins: YearBins) =
            let capped = bins.Distribution()
            cover.Extend(share, capped) ||> Measures.distribution (cover.Simulated(plan.Years, share, fst capped))

        let cededShare =
            Array.map2 (fun (part: Part) share -> part.Terms.Placed * share) parts cover.FarShares |> Array.sum

        { Years = plan.Years
          Gross = if hasGross then Some(lossOf 1.0 gross) else None
          Net =
            if hasGross && not (Contract.hasAlternatives cover.Contract) then
                Some(lossOf (if cededShare < 1.0 - 1e-12 then 1.0 - cededShare else 0.0) net)
            else
                None
          Ceded = lossOf cededShare ceded
          Allocation = allocate terms.Loading plan.Years discounted }
