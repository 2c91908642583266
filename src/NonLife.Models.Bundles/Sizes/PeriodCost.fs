namespace NonLife.Models.Bundles

open System
open System.Collections.Generic
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// One policy's claim sizes on the grids that its prices ask for. Its forecast and its a priori one share them, on one thread.
[<Sealed>]
type internal SizedTotal(sizes: ClaimSize[]) =
    /// The steps of the first grid. Each next one has twice as many.
    [<Literal>]
    let LeastSteps = 64

    [<Literal>]
    let MostSteps = 65_536

    /// A premium is taken once a grid of twice the steps moves it by less than this share.
    [<Literal>]
    let Tolerance = 5e-4

    let claims = Dictionary<struct (int * float * int), Spectrum>()

    /// Claims that reach their limit are a point mass, which stays sharp only if the limit lies on the grid.
    let stepFor (top: float) (steps: int) : float =
        let cap =
            sizes |> Array.fold (fun least size -> if size.Cap > 0.0 then min least size.Cap else least) infinity

        let even = top / float steps
        if cap < top && cap >= even then cap / Math.Pow(2.0, floor (Math.Log2(cap / even))) else even

    /// P(S > each point) on a grid of so many steps that reaches the top, and its step.
    member _.Tails(forecast: Forecast, top: float, steps: int) : float[] * float =
        let transform, step = DampedTransform.Of steps, stepFor top steps

        let partOf (risk: int) : CompoundTotal.Part =
            let key = struct (risk, step, steps)

            if forecast.Model.Risks[risk].Margin.Family.Support <> Support.Counts then
                CompoundTotal.Amount sizes[risk].Mean
            else
                if not (claims.ContainsKey key) then
                    claims[key] <- transform.Forward(SizeGrid.ofClaim sizes[risk] step steps)

                CompoundTotal.Claims claims[key]

        let parts =
            [| for risk, ladder in Array.indexed forecast.Ladders do
                   if ladder.Mean > 0.0 && sizes[risk].Mean > 0.0 then
                       risk, ladder, partOf risk |]

        CompoundTotal.tails forecast.CoarseNodes transform step parts, step

    /// E[min(S, amount)] on a grid of so many steps.
    member private total.LimitedMean(forecast: Forecast, amount: float, steps: int) : float =
        let tails, step = total.Tails(forecast, amount, steps)
        let whole = min (steps - 1) (int (amount / step))
        step * Simd.sum tails whole + (amount - step * float whole) * tails[whole]

    /// E[min(S, limit) - min(S, deductible)] for a total of this mean, and whether the grids settled on it.
    /// Many claims that are small beside the step need a fine grid, since each one's rounding adds to the variance.
    /// That error falls with the square of the step, so two grids are extrapolated to a step of 0 (Richardson).
    member total.Layer(forecast: Forecast, mean: float, deductible: float, limit: float) : float * bool =
        let onGrid (steps: int) : float =
            let upTo (amount: float) =
                if amount = 0.0 then 0.0
                elif amount = infinity then mean
                else total.LimitedMean(forecast, amount, steps)

            upTo limit - upTo deductible

        let rec refine (steps: int) (coarser: float) (estimate: float) : float * bool =
            let value = onGrid steps
            let next = value + (value - coarser) / 3.0

            let isSettled =
                min (abs (value - coarser)) (4.0 * abs (next - estimate)) <= Tolerance * value + 1e-8 * mean

            if isSettled || steps = MostSteps then
                Math.Clamp(next, 0.0, mean), isSettled
            else
                refine (2 * steps) value next

        refine (2 * LeastSteps) (onGrid LeastSteps) infinity

/// A policy's total cost S in a period, where each claim has a size of its own. Sizes come one for each risk. With fixed ones
/// every figure is that of the module Forecast.
[<RequireQualifiedAccess>]
module PeriodCost =
    /// The steps of the grid behind a distribution or a probability.
    [<Literal>]
    let private FineSteps = 16_384

    let internal checkSize (model: Bundle) (risk: int) (size: ClaimSize) : unit =
        if model.Risks[risk].Margin.Family.Support <> Support.Counts && not size.IsFixed then
            Input.fail $"Risk {risk + 1} is an amount, which has no claims whose size could vary."

        if size.Mean = infinity then
            Input.failSetting
                "ClaimLimit"
                $"The claims of risk {risk + 1} have so heavy a tail that their mean is infinite. Give each claim a limit."

    let internal check (forecast: Forecast) (sizes: seq<ClaimSize>) : ClaimSize[] =
        let each, risks = Array.ofSeq sizes, forecast.Model.Risks

        if each.Length <> risks.Length then
            Input.failSetting "Costs" $"Each of the {risks.Length} risks needs the size of its claims."

        Array.iteri (checkSize forecast.Model) each
        each

    let private costsOf (sizes: ClaimSize[]) : float[] = sizes |> Array.map _.Mean
    let private areFixed (sizes: ClaimSize[]) : bool = sizes |> Array.forall _.IsFixed

    /// What the sizes add to the variance: Σ E[N] Var(P) over the risks.
    let internal varianceOfSizes (forecast: Forecast) (sizes: ClaimSize[]) : float =
        (forecast.Ladders, sizes)
        ||> Array.fold2 (fun sum ladder size -> if ladder.Mean > 0.0 then sum + ladder.Mean * size.Variance else sum) 0.0

    /// The mean of S.
    let mean (forecast: Forecast) (sizes: seq<ClaimSize>) : float =
        Forecast.mean forecast (costsOf (check forecast sizes))

    /// The variance of S: that with each claim at its mean, plus Σ E[N] Var(P) over the risks. It may be infinite.
    let variance (forecast: Forecast) (sizes: seq<ClaimSize>) : float =
        let each = check forecast sizes
        Forecast.variance forecast (costsOf each) + varianceOfSizes forecast each

    /// For sizes that were checked: any forecast's premium, and whether it is as precise as it should be.
    let internal pricer (cover: Cover) (sizes: ClaimSize[]) : Forecast -> float * bool =
        let costs = costsOf sizes

        if cover = Cover.groundUp || areFixed sizes then
            fun forecast -> Cover.premium cover costs forecast, true
        else
            let total = SizedTotal sizes
            fun forecast -> total.Layer(forecast, Forecast.mean forecast costs, cover.Deductible, cover.Limit)

    /// The expected payment under the period's terms. It is good to about 2e-4 of itself, or 1e-8 of the mean of S.
    let premium (cover: Cover) (sizes: seq<ClaimSize>) (forecast: Forecast) : float =
        Cover.check cover
        fst (pricer cover (check forecast sizes) forecast)

    /// The probability that S exceeds this amount. Where sizes vary, it is the mean of that over a step of 1 / 16,000 of the amount.
    let exceedance (forecast: Forecast) (sizes: seq<ClaimSize>) (amount: float) : float =
        let each = check forecast sizes

        if areFixed each || not (amount >= 0.0 && amount < infinity) then
            Forecast.exceedance forecast (costsOf each) amount
        else
            let tails, step =
                SizedTotal(each).Tails(forecast, max 1e-200 (amount * 1.001), FineSteps)

            Math.Clamp(tails[int (amount / step + 1e-6)], 0.0, 1.0)

    /// The distribution of min(S, limit), in the form that every model shares. The limit is positive, and may be infinite.
    /// Where sizes vary, each claim is shared between the neighbours among 16,384 even points, which keeps the mean.
    let loss (forecast: Forecast) (sizes: seq<ClaimSize>) (limit: float) : AggregateLoss =
        Input.within "limit" Double.Epsilon infinity limit
        let each = check forecast sizes
        let total, expected = SizedTotal each, Forecast.mean forecast (costsOf each)

        // The grid ends where under a millionth of the mean lies beyond.
        let rec reach (top: float) : float =
            if
                top >= limit
                || top > 1e12 * expected
                || fst (total.Layer(forecast, expected, top, infinity)) < 1e-6 * expected
            then
                min top limit
            else
                reach (2.0 * top)

        if areFixed each || expected = 0.0 then
            Forecast.loss forecast (costsOf each) limit
        else
            let top = reach expected
            let tails, step = total.Tails(forecast, top, FineSteps)
            let points = min FineSteps (int (ceil (top / step - 1e-6)))

            // Rounding must not make a tail rise.
            let falling =
                tails[.. points - 1] |> Array.scan (fun above tail -> Math.Clamp(tail, 0.0, above)) 1.0

            AggregateLoss.OfProbabilities(
                Array.init (points + 1) (fun i -> min top (step * float i)),
                Array.init (points + 1) (fun i -> falling[i] - (if i < points then falling[i + 1] else 0.0))
            )
            |> Forecast.checkGrid step
