namespace NonLife.Models.Bundles

open System
open System.Collections.Immutable
open MathNet.Numerics
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// The family of a claim's cost over its mean.
type SizeFamily =
    /// The parameter is the standard deviation of the log.
    | Lognormal = 0
    /// The parameter is the shape.
    | Gamma = 1

/// How the claims of a risk vary about their mean cost.
type SizeSpread =
    {
        /// The family of the claims that are not nil.
        Family: SizeFamily
        /// Its parameter.
        Parameter: float
        /// The probability that a counted claim costs nothing.
        NilProbability: float
    }

/// A family that was fitted to the totals.
type SizeCandidate =
    {
        /// Its best member.
        Spread: SizeSpread
        /// The standard error of the parameter, with the mean costs taken as known. There is none at the end of its range.
        StandardError: float option
        /// The log-likelihood of the positive totals, each over its row's mean cost per claim.
        LogLikelihood: float
    }

/// Fits how claim sizes vary, from each period's count and total alone.
[<RequireQualifiedAccess>]
module SizeFit =
    /// Rows that share a count, by their totals over the mean cost.
    [<NoComparison; NoEquality>]
    type private Totals = { Count: int; Values: float[]; Logs: float[] }

    /// log f(t) = Constant + OnLog × log t + OnSquaredLog × log² t + OnValue × t, which both families can be written as.
    [<Struct>]
    type private LogDensity = { Constant: float; OnLog: float; OnSquaredLog: float; OnValue: float }

    /// The variance of the log of the lognormal that stands for a sum of lognormals.
    let private logVarianceOfSum (sdlog: float) (claims: float) : float =
        LogSpace.log1p (LogSpace.expm1 (sdlog * sdlog) / claims)

    /// The sum of so many claims of one mean. That of gammas is a gamma. That of lognormals is taken as the lognormal
    /// of the same mean and variance (Fenton and Wilkinson).
    let private ofSum (family: SizeFamily) (parameter: float) (mean: float) (claims: float) : LogDensity =
        if family = SizeFamily.Gamma then
            let shape, rate = claims * parameter, parameter / mean

            { Constant = shape * log rate - SpecialFunctions.GammaLn shape
              OnLog = shape - 1.0
              OnSquaredLog = 0.0
              OnValue = -rate }
        else
            let variance = logVarianceOfSum parameter claims
            let meanlog = log (claims * mean) - 0.5 * variance

            { Constant = -0.5 * (log (2.0 * Math.PI * variance) + meanlog * meanlog / variance)
              OnLog = meanlog / variance - 1.0
              OnSquaredLog = -0.5 / variance
              OnValue = 0.0 }

    /// The same sum as a distribution, for claims that are not nil.
    let internal totalOf (spread: SizeSpread) (mean: float) (claims: float) : IDistribution =
        if spread.Family = SizeFamily.Gamma then
            GammaFamily.Member(claims * spread.Parameter, mean / spread.Parameter)
        else
            let variance = max 1e-6 (logVarianceOfSum spread.Parameter claims)
            Families.Lognormal.Create [| log (claims * mean) - 0.5 * variance; sqrt variance |]

    /// The likely numbers of claims that are not nil among so many, with their log probabilities given that there is one.
    let internal paying (nil: float) (count: int) : (float * float)[] =
        if nil = 0.0 then
            [| float count, 0.0 |]
        else
            let centre, reach =
                float count * (1.0 - nil), 5.0 + 6.0 * sqrt (float count * nil * (1.0 - nil))

            [| for k in max 1 (int (centre - reach)) .. min count (int (centre + reach)) ->
                   float k,
                   SpecialFunctions.BinomialLn(count, k) + float k * LogSpace.log1p -nil + float (count - k) * log nil
                   - LogSpace.log1mexp (float count * log nil) |]

    /// The log of the probability that a positive total of so many claims, over their mean cost, lies on one side of an amount.
    let private logShare (side: IDistribution -> float) (spread: SizeSpread) (count: int) : float =
        paying spread.NilProbability count
        |> Array.map (fun (claims, logProbability) ->
            logProbability + side (totalOf spread (1.0 / (1.0 - spread.NilProbability)) claims))
        |> Array.reduce LogSpace.add

    /// The groups hold only the totals above a floor, which may be 0.
    let private logLikelihood (floor: float) (groups: Totals[]) (spread: SizeSpread) : float =
        let ofGroup (group: Totals) : float =
            let terms =
                paying spread.NilProbability group.Count
                |> Array.map (fun (claims, logProbability) ->
                    let density =
                        ofSum spread.Family spread.Parameter (1.0 / (1.0 - spread.NilProbability)) claims

                    { density with Constant = density.Constant + logProbability })

            let mutable sum = 0.0

            for row in 0 .. group.Values.Length - 1 do
                let value, logValue = group.Values[row], group.Logs[row]
                let mutable ofRow = -infinity

                for term in terms do
                    let logTerm =
                        term.Constant + logValue * (term.OnLog + term.OnSquaredLog * logValue) + term.OnValue * value

                    ofRow <- if terms.Length = 1 then logTerm else LogSpace.add ofRow logTerm

                sum <- sum + ofRow

            if floor > 0.0 then
                sum - float group.Values.Length * logShare (fun total -> total.LogSurvival floor) spread group.Count
            else
                sum

        Array.sumBy ofGroup groups

    /// A total is 0 if all its claims are nil, which has the probability nil^count. This maximises the likelihood of which totals are.
    let private nilProbability (claimsInZeros: float) (groups: Totals[]) : float =
        let excess (logit: float) =
            let logNil = -LogSpace.add 0.0 -logit

            (groups
             |> Array.sumBy (fun group ->
                 float group.Values.Length * float group.Count / LogSpace.expm1 (min 700.0 (-float group.Count * logNil))))
            - claimsInZeros

        if claimsInZeros = 0.0 then 0.0 else 1.0 / (1.0 + exp -(Roots.ofIncreasing excess -30.0 15.0 -3.0))

    let private rangeOf (family: SizeFamily) : float * float =
        if family = SizeFamily.Gamma then 1e-3, 1e5 else 1e-3, 10.0

    let private candidate (floor: float) (groups: Totals[]) (nil: float) (family: SizeFamily) : SizeCandidate =
        let least, most = rangeOf family
        let step = 1e-4

        let at (logParameter: float) : SizeSpread =
            { Family = family; Parameter = exp logParameter; NilProbability = nil }

        let value = at >> logLikelihood floor groups

        let best =
            Roots.ofIncreasing (fun point -> value (point - step) - value (point + step)) (log least) (log most) 0.0

        let height = value best

        let information =
            (Newton.differences 0.01 (fun point -> value point[0]) [| best |] height).Information[0][0]

        { Spread = { at best with Parameter = Math.Clamp(exp best, least, most) }
          StandardError =
            if best > log least && best < log most && information > 0.0 then
                Some(exp best / sqrt information)
            else
                None
          LogLikelihood = height }

    /// The rows are each a count and a total over the mean cost. Those at or under the floor are left out.
    let private grouped (floor: float) (rows: (float * float)[]) : Totals[] =
        [| for count, alike in rows |> Array.filter (fun (_, value) -> value > floor) |> Array.groupBy fst |> Array.sortBy fst do
               let values = Array.map snd alike
               { Count = int count; Values = values; Logs = Array.map log values } |]

    /// Both families, the likelier first, as the totals above the floor have it.
    let private ranked (floor: float) (rows: (float * float)[]) : SizeCandidate[] =
        let claimsInZeros =
            rows |> Array.sumBy (fun (count, value) -> if value = 0.0 then count else 0.0)

        [| SizeFamily.Lognormal; SizeFamily.Gamma |]
        |> Array.map (candidate floor (grouped floor rows) (nilProbability claimsInZeros (grouped 0.0 rows)))
        |> Array.sortByDescending _.LogLikelihood

    /// The greatest total that is a token, such as the 1.00 that keeps a claim open, or else 0. A few would decide the family, and so the high layers.
    /// The totals above a twentieth of the median are fitted alone, and the tokens are where ten times as many lie below as that fit expects.
    let private greatestToken (rows: (float * float)[]) : float =
        let positive =
            rows |> Array.map snd |> Array.filter (fun value -> value > 0.0) |> Array.sort

        let floor = positive[positive.Length / 2] / 20.0

        if positive[0] > floor then
            0.0
        else
            let spread, groups = (ranked floor rows).[0].Spread, grouped 0.0 rows

            let areTooMany (bound: float) =
                let seen =
                    positive |> Array.sumBy (fun value -> if value <= bound then 1.0 else 0.0)

                let expected =
                    groups
                    |> Array.sumBy (fun group ->
                        float group.Values.Length * exp (logShare (fun total -> total.LogCdf bound) spread group.Count))

                seen > 10.0 * expected && SpecialFunctions.GammaLowerRegularized(seen, expected) < 1e-4

            Seq.init 60 (fun halvings -> floor / pown 2.0 halvings)
            |> Seq.takeWhile (fun bound -> bound >= positive[0])
            |> Seq.tryFind areTooMany
            |> Option.defaultValue 0.0

    /// The same as fit, with the rows whose totals were taken as tokens.
    let internal withTokens
        (counts: Covariate)
        (totals: Covariate)
        (meanCosts: ImmutableArray<float>)
        : ImmutableArray<SizeCandidate> * int[] =
        let numbers, amounts, means =
            Immutable.view counts.Values, Immutable.view totals.Values, Immutable.view meanCosts

        Predictors.checkColumns means.Length [ counts; totals ]
        Regression.checkTotals counts totals
        Input.checkEach "Mean" (fun mean -> mean > 0.0 && mean < infinity) "is not a positive cost per claim" means

        let claimed =
            Array.init numbers.Length id |> Array.filter (fun row -> numbers[row] > 0.0)

        let rows = claimed |> Array.map (fun row -> numbers[row], amounts[row] / means[row])

        if rows |> Array.forall (fun (_, value) -> value <= 0.0) then
            Input.fail $"'{totals.Name}' has no positive amount, so no claim sizes can be fitted to it."

        if rows |> Array.forall (fun (count, value) -> abs (value / count - 1.0) < 1e-5) then
            ImmutableArray.Empty, [||]
        else
            let token = greatestToken rows

            let cleaned =
                rows |> Array.map (fun (count, value) -> count, (if value <= token then 0.0 else value))

            Immutable.freeze (ranked 0.0 cleaned),
            claimed |> Array.filter (fun row -> amounts[row] > 0.0 && amounts[row] / means[row] <= token)

    /// Both families by maximum likelihood, the likelier first. Each row has its count, the total of its claims, and their mean cost.
    /// There are none if every total is its count times the mean, so that sizes do not vary. Token totals, far under all others, count as nil.
    let fit (counts: Covariate) (totals: Covariate) (meanCosts: ImmutableArray<float>) : ImmutableArray<SizeCandidate> =
        fst (withTokens counts totals meanCosts)

    /// The claims of a row with this mean cost, which counts the nil ones too.
    let sizeAt (spread: SizeSpread) (meanCost: float) : ClaimSize =
        Input.within "probability of a nil claim" 0.0 (Math.BitDecrement 1.0) spread.NilProbability
        let mean = meanCost / (1.0 - spread.NilProbability)

        match spread.Family with
        | SizeFamily.Lognormal -> ClaimSize.lognormal mean spread.Parameter
        | SizeFamily.Gamma -> ClaimSize.gamma mean spread.Parameter
        | other -> Input.fail $"There is no family of claim sizes with the number {int other}."
        |> ClaimSize.withNil spread.NilProbability
