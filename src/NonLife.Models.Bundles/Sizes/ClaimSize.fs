namespace NonLife.Models.Bundles

open NonLife
open NonLife.Statistics

/// A ground-up loss Y that is not nil, as far as a price needs it.
type internal IGroundUp =
    /// P(Y > y).
    abstract Survival: y: float -> float
    /// E[min(Y, upper) - min(Y, lower)].
    abstract Layer: lower: float * upper: float -> float
    /// The same for Y² between the squares of the ends.
    abstract LayerOfSquare: lower: float * upper: float -> float

/// What one claim pays: P = min(Y, limit) - min(Y, deductible) of its ground-up loss Y, or 0 if the claim is nil.
/// The module ClaimSize makes one. It is immutable and thread-safe.
[<Sealed>]
type ClaimSize internal (loss: IGroundUp, isFixed: bool, notNil: float, deductible: float, limit: float) =
    let mean = notNil * loss.Layer(deductible, limit)

    let variance =
        lazy
            if isFixed && notNil = 1.0 then
                0.0
            else
                max 0.0 (notNil * loss.LayerOfSquare(deductible, limit) - 2.0 * deductible * mean - mean * mean)

    /// E[P]. It is infinite for a heavy tail without a limit.
    member _.Mean: float = mean

    /// The variance of P, which may be infinite.
    member _.Variance: float = if mean = infinity then infinity else variance.Value

    /// Whether every claim pays the mean exactly.
    member internal _.IsFixed: bool = isFixed && notNil = 1.0

    /// The most that a claim pays.
    member internal _.Cap: float = limit - deductible

    member internal _.Deductible: float = deductible

    /// P(Y > amount), for a loss that is not nil.
    member internal _.GroundUpSurvival(amount: float) : float = loss.Survival amount

    /// P(P > payment).
    member internal _.Survival(payment: float) : float =
        if payment >= limit - deductible then 0.0 else notNil * loss.Survival(deductible + payment)

    /// E[min(P, payment)].
    member internal _.LimitedMean(payment: float) : float =
        if payment >= limit - deductible then
            mean
        else
            notNil * loss.Layer(deductible, deductible + payment)

    member internal _.Thinned(share: float) : ClaimSize =
        ClaimSize(loss, isFixed, notNil * share, deductible, limit)

    member internal _.Within(lower: float, upper: float) : ClaimSize =
        ClaimSize(loss, isFixed, notNil, min limit (deductible + lower), min limit (deductible + upper))

/// The sizes of a risk's claims, which are independent of each other and of the counts.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module ClaimSize =
    /// Every claim costs this much exactly, as in Shi and Zhao (2). A risk that is itself an amount takes the cost 1.
    let fixedAt (cost: float) : ClaimSize =
        if not (cost >= 0.0 && cost < 1e100) then
            Input.failSetting "Costs" $"Each risk needs a finite cost from 0, and not {Input.show cost}."

        let loss =
            { new IGroundUp with
                member _.Survival y = if y < cost then 1.0 else 0.0
                member _.Layer(lower, upper) = min cost upper - min cost lower

                member _.LayerOfSquare(lower, upper) =
                    pown (min cost upper) 2 - pown (min cost lower) 2 }

        ClaimSize(loss, true, 1.0, 0.0, infinity)

    /// Losses of any distribution of amounts, such as a severity model's.
    let ofDistribution (distribution: IDistribution) : ClaimSize =
        if Distribution.support distribution = Support.Counts then
            Input.fail "The size of a claim must be an amount, and not a count."

        let loss =
            { new IGroundUp with
                member _.Survival y = exp (distribution.LogSurvival y)

                member _.Layer(lower, upper) =
                    Layers.expected distribution lower upper

                member _.LayerOfSquare(lower, upper) =
                    Layers.squaredLayer distribution lower upper }

        ClaimSize(loss, false, 1.0, 0.0, infinity)

    /// Lognormal losses with this positive mean, and this standard deviation of their log, from 0.001 to 20.
    let lognormal (mean: float) (sdlog: float) : ClaimSize =
        Input.positive "mean" mean
        Input.within "standard deviation of the log" 1e-3 20.0 sdlog
        ofDistribution (Families.Lognormal.Create [| log mean - 0.5 * sdlog * sdlog; sdlog |])

    /// Gamma losses with this positive mean, and this shape, from 1e-8 to 1e5. The coefficient of variation is 1 / √shape.
    let gamma (mean: float) (shape: float) : ClaimSize =
        Input.positive "mean" mean
        Input.within "shape" 1e-8 1e5 shape
        ofDistribution (GammaFamily.Member(shape, mean / shape))

    /// The same losses, if a counted claim is nil with this probability. The mean falls by as much.
    let withNil (probability: float) (size: ClaimSize) : ClaimSize =
        Input.probability "probability of a nil claim" probability
        if probability = 0.0 then size else size.Thinned(1.0 - probability)

    let private checkTerms (deductible: float) (limit: float) : unit =
        if not (deductible >= 0.0 && deductible < infinity) then
            Input.failSetting
                "ClaimDeductible"
                $"The deductible of a claim must be an amount from 0, but is {Input.show deductible}."

        if not (limit > deductible) then
            Input.failSetting
                "ClaimLimit"
                $"The limit caps a claim before its deductible, so it must be above {Input.show deductible}, but is {Input.show limit}."

    /// What is paid of each claim: the part of min(claim, limit) above the deductible. The limit may be infinite.
    let under (deductible: float) (limit: float) (size: ClaimSize) : ClaimSize =
        checkTerms deductible limit
        if deductible = 0.0 && limit = infinity then size else size.Within(deductible, limit)

    /// The payment on a counted claim, if only the losses above an amount were counted. The size's deductible must be at least that,
    /// since nothing tells when the smaller losses come.
    let countedAbove (amount: float) (size: ClaimSize) : ClaimSize =
        Input.within "amount above which losses were counted" 0.0 size.Deductible amount

        match if amount = 0.0 then 1.0 else size.GroundUpSurvival amount with
        | 1.0 -> size
        | share when share > 1e-100 -> size.Thinned(1.0 / share)
        | _ -> Input.fail $"The claims were counted above {Input.show amount}, which their sizes never pass."
