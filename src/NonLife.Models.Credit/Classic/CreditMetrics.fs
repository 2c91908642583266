namespace NonLife.Models.Credit

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// All that is held of one obligor.
[<NoComparison>]
type Holding =
    {
        /// The index of its rating today.
        Rating: int
        /// Its value at the horizon in each state. The last is the mean recovery.
        Values: ImmutableArray<float>
        /// The amount that a recovery is a share of.
        Face: float
        /// The standard deviation of that share, which is beta distributed. At 0 the recovery is certain.
        RecoveryDeviation: float
        /// The weights of its asset return on independent standard normal factors. Their squares sum to 1 at most.
        Loadings: ImmutableArray<float>
    }

/// A portfolio's value at the horizon.
[<NoComparison>]
type ValueDistribution =
    {
        /// Its mean, exactly.
        Mean: float
        /// Its value if no rating changes.
        Unchanged: float
        /// In each scenario, how far it falls short of the mean.
        Losses: Scenarios
    }

/// Correlated rating migration (Giacomelli, section 2.2.4).
[<RequireQualifiedAccess>]
module CreditMetrics =
    /// The asset return under which a rating with this row of chances ends below each state but default. They fall, and may be infinite.
    let thresholds (row: ImmutableArray<float>) : ImmutableArray<float> =
        let chances = Immutable.view row
        Input.shares "chances of a rating's moves" chances

        Array.init (chances.Length - 1) (fun k ->
            match Array.sum chances[..k], Array.sum chances[k + 1 ..] with
            | 0.0, _ -> infinity
            | _, 0.0 -> -infinity
            | above, below -> if below < above then StandardNormal.quantile below else -(StandardNormal.quantile above))
        |> Immutable.freeze

    /// The chance of each pair of states, for two obligors with these rows of chances.
    let jointMigration
        (correlation: float)
        (first: ImmutableArray<float>)
        (second: ImmutableArray<float>)
        : ImmutableArray<ImmutableArray<float>> =
        Input.within "asset correlation" -1.0 1.0 correlation

        let ranges (row: ImmutableArray<float>) =
            Array.pairwise [| 38.0; yield! thresholds row |> Seq.map (fun own -> Math.Clamp(own, -38.0, 38.0)); -38.0 |]

        let between (lower: float) (upper: float) =
            max 0.0 (NormalLanes.between (Simd.all lower) (Simd.all upper)).[0]

        let spread = max 1e-12 (sqrt (1.0 - correlation * correlation))

        // The integrand turns where the second return's mean meets one of its thresholds.
        let cell (top: float, bottom: float) (upper: float, lower: float) =
            let given (x: float) =
                exp (StandardNormal.logDensity x)
                * between ((lower - correlation * x) / spread) ((upper - correlation * x) / spread)

            [ -6.0; -3.0; 0.0; 3.0; 6.0; upper / correlation; lower / correlation ]
            |> List.filter (fun x -> x > bottom && x < top)
            |> List.append [ bottom; top ]
            |> List.sort
            |> List.pairwise
            |> List.sumBy (fun (left, right) -> Quadrature.integrate 1e-16 given left right)

        ranges first |> Array.map (fun own -> Array.map (cell own) (ranges second)) |> Immutable.freezeRows

    /// The correlation of the two obligors' defaults.
    let defaultCorrelation (correlation: float) (first: ImmutableArray<float>) (second: ImmutableArray<float>) : float =
        let both = Seq.last (Seq.last (jointMigration correlation first second))
        let p, q = Seq.last first, Seq.last second
        Input.positive "variance of each default" (p * (1.0 - p) * q * (1.0 - q))
        (both - p * q) / sqrt (p * (1.0 - p) * q * (1.0 - q))

    /// A bond's value at the horizon: that day's coupon, and each later year's payments at one rating's forward zero rates.
    let bondValue (face: float) (coupon: float) (forwardRates: ImmutableArray<float>) : float =
        Input.nonNegative "face value" face
        Input.nonNegative "coupon" coupon
        Seq.iter (Input.within "forward rate" -0.5 1.0) forwardRates

        let discounts =
            Array.append [| 1.0 |] (Immutable.view forwardRates |> Array.mapi (fun k rate -> pown (1.0 + rate) -(k + 1)))

        coupon * Array.sum discounts + face * Array.last discounts

    let private check (transitions: Transitions) (factors: int) (row: int) (holding: Holding) : unit =
        let states = transitions.States.Length

        if holding.Rating < 0 || holding.Rating >= states then
            Input.failAt row "Rating" (float holding.Rating) "is the index of no state"
        elif holding.Values.Length <> states || not (Seq.forall Double.IsFinite holding.Values) then
            Input.failRow row "Values" $"must be a finite number for each of the {states} states"
        elif holding.Loadings.Length <> factors || not (Seq.sumBy (fun own -> own * own) holding.Loadings <= 1.0 + 1e-12) then
            Input.failRow row "Loadings" $"must be {factors} numbers, as in the first row, whose squares sum to 1 at most"
        elif holding.RecoveryDeviation <> 0.0 then
            let mean = Seq.last holding.Values / holding.Face

            if not (holding.RecoveryDeviation > 0.0 && pown holding.RecoveryDeviation 2 < mean * (1.0 - mean)) then
                Input.failAt
                    row
                    "RecoveryDeviation"
                    holding.RecoveryDeviation
                    $"does not fit a share of the face value with the mean {Input.rough mean}"

    /// The portfolio's value one period on, over so many scenarios.
    let simulate
        (execution: Execution)
        (stream: RandomStream)
        (scenarios: int)
        (transitions: Transitions)
        (portfolio: ImmutableArray<Holding>)
        : ValueDistribution =
        let holdings = Immutable.view portfolio
        Input.positive "number of holdings" (float holdings.Length)
        Input.within "number of scenarios" 2.0 2e7 (float scenarios)
        Array.iteri (check transitions holdings[0].Loadings.Length) holdings

        let limits =
            Immutable.view transitions.Rows |> Array.map (thresholds >> Immutable.view)

        let loadings = holdings |> Array.map (fun own -> Immutable.view own.Loadings)

        let spreads =
            loadings |> Array.map (fun own -> sqrt (max 0.0 (1.0 - Simd.inner own own)))

        let mean =
            holdings
            |> Array.sumBy (fun own -> Simd.inner (Immutable.view own.Values) (Immutable.view transitions.Rows[own.Rating]))

        let loss (scenario: int) =
            let sampler = Sampler(RandomStream.child stream scenario)
            let factors = Array.init loadings[0].Length (fun _ -> sampler.Normal())
            let mutable value = 0.0

            for k in 0 .. holdings.Length - 1 do
                let holding, own = holdings[k], limits[holdings[k].Rating]
                let assetReturn = Simd.inner loadings[k] factors + spreads[k] * sampler.Normal()
                let mutable state = 0

                while state < own.Length && assetReturn <= own[state] do
                    state <- state + 1

                if state = own.Length && holding.RecoveryDeviation > 0.0 then
                    let share = holding.Values[state] / holding.Face
                    let size = share * (1.0 - share) / pown holding.RecoveryDeviation 2 - 1.0
                    value <- value + holding.Face * sampler.Beta(share * size, (1.0 - share) * size)
                else
                    value <- value + holding.Values[state]

            mean - value

        let losses =
            OrderedParallel.tasks execution "Scenarios" ((scenarios + 255) / 256) (fun _ chunk ->
                Array.init (min 256 (scenarios - 256 * chunk)) (fun k -> loss (256 * chunk + k)))

        { Mean = mean
          Unchanged = holdings |> Array.sumBy (fun own -> own.Values[own.Rating])
          Losses = Scenarios(Array.concat losses, Array.create scenarios 1.0) }
