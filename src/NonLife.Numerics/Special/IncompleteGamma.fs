namespace NonLife.Numerics

open System
open System.Numerics
open System.Runtime.CompilerServices
open MathNet.Numerics

/// The log of one tail of the unit gamma distribution, and its derivatives in the shape m and in log x.
[<Struct; NoComparison; NoEquality>]
type internal GammaTail = { Log: Lanes; ByShape: Lanes; ByLogX: Lanes }

/// Both regularised incomplete gamma functions at one shape, for a vector of points at a time.
[<Sealed>]
type internal GammaTails(m: float) =
    let digamma1p = SpecialFunctions.DiGamma(m + 1.0)

    // Near m = 0 this is of order m, and the upper tail needs its relative accuracy.
    let logGamma1p =
        if m < 1e-3 then
            let zeta2, zeta3, zeta4, zeta5 =
                1.6449340668482264, 1.2020569031595942, 1.0823232337111381, 1.03692775514337

            m * (-Constants.EulerMascheroni + m * (zeta2 / 2.0 - m * (zeta3 / 3.0 - m * (zeta4 / 4.0 - m * zeta5 / 5.0))))
        else
            SpecialFunctions.GammaLn(m + 1.0)

    let logGamma = logGamma1p - log m

    /// P = x^m e^-x / Γ(m + 1) Σ t_n, with t_n = t_(n-1) x / (m + n).
    member private _.Series(x: Lanes, logX: Lanes) : GammaTail =
        let mutable term = Lanes.One
        let mutable sum = Lanes.One
        let mutable weighted = Lanes.Zero
        let mutable harmonic = 0.0
        let mutable n = 1.0

        while Vector.GreaterThanAny(term, sum * 1e-17) do
            let reciprocal = 1.0 / (m + n)
            harmonic <- harmonic + reciprocal
            term <- term * (x * reciprocal)
            sum <- sum + term
            weighted <- weighted + term * harmonic
            n <- n + 1.0

        { Log = logX * m - x - Simd.all logGamma1p + Simd.log sum
          ByShape = logX - Simd.all digamma1p - weighted / sum
          ByLogX = Simd.all m / sum }

    /// P = x^m / Γ(m + 1) (1 + m Σ (-x)^n / (n! (m + n))). Each part of log P is of order m, so 1 - P keeps its digits.
    member private _.SmallShapeSeries(x: Lanes, logX: Lanes) : GammaTail =
        let mutable term = Lanes.One
        let mutable sum = Lanes.Zero
        let mutable byShape = Lanes.Zero
        let mutable n = 1.0

        while Vector.GreaterThanAny(Vector.Abs term, Simd.all 1e-17) do
            let reciprocal = 1.0 / (m + n)
            term <- term * (x * (-1.0 / n))
            sum <- sum + term * (m * reciprocal)
            byShape <- byShape + term * (n * reciprocal * reciprocal)
            n <- n + 1.0

        { Log = logX * m - Simd.all logGamma1p + Simd.log1p sum
          ByShape = logX - Simd.all digamma1p + byShape / (Lanes.One + sum)
          ByLogX = Simd.exp -x * m / (Lanes.One + sum) }

    /// Q = x^m e^-x / (Γ(m) c), with Legendre's continued fraction c summed by Steed's method, and dc/dm beside it.
    member private _.Fraction(x: Lanes, logX: Lanes) : GammaTail =
        let mutable b = x + Simd.all (3.0 - m)
        let mutable d = Lanes.One / b
        let mutable dSlope = d * d
        let mutable step = d * (m - 1.0)
        let mutable stepSlope = d + dSlope * (m - 1.0)
        let mutable c = x + Simd.all (1.0 - m) + step
        let mutable cSlope = stepSlope - Lanes.One
        let mutable n = 2.0

        while Vector.GreaterThanAny(Vector.Abs step + Vector.Abs stepSlope, c * 1e-16) do
            let scaled = d * (n * (m - n))
            let scaledSlope = d * n + dSlope * (n * (m - n))
            b <- b + Simd.all 2.0
            d <- Lanes.One / (b + scaled)
            dSlope <- d * d * (Lanes.One - scaledSlope)
            stepSlope <- -((scaledSlope * d + scaled * dSlope) * step + scaled * d * stepSlope)
            step <- -(scaled * d) * step
            c <- c + step
            cSlope <- cSlope + stepSlope
            n <- n + 1.0

        { Log = logX * m - x - Simd.all logGamma - Simd.log c
          ByShape = logX - Simd.all (digamma1p - 1.0 / m) - cSlope / c
          ByLogX = -c }

    /// The tails P and Q at finite points x, given with their logs so that a point may underflow to 0.
    // Inlined into the callers' loops, which are optimised from their first call. On its own it would start several times slower.
    [<MethodImpl(Simd.Inline)>]
    member this.At(x: Lanes, logX: Lanes, lower: outref<GammaTail>, upper: outref<GammaTail>) : unit =
        let seam = Simd.all (m + 2.0)
        let below = Vector.LessThan(x, seam)
        let mutable direct = Unchecked.defaultof<GammaTail>

        // Lanes on the other side of the seam get a point at which the expansion ends quickly.
        if Vector.LessThanAny(x, seam) then
            let inside = Simd.choose below x Lanes.Zero
            direct <- if m < 0.25 then this.SmallShapeSeries(inside, logX) else this.Series(inside, logX)

        if not (Vector.LessThanAll(x, seam)) then
            let fraction = this.Fraction(Simd.choose below (seam * 1e6) x, logX)
            direct <- GammaTails.Choose(below, &direct, &fraction)

        let logOther = Simd.log1mexp direct.Log
        let ratio = -Simd.exp(direct.Log - logOther)

        let other =
            { Log = logOther; ByShape = ratio * direct.ByShape; ByLogX = ratio * direct.ByLogX }

        lower <- GammaTails.Choose(below, &direct, &other)
        upper <- GammaTails.Choose(below, &other, &direct)

    [<MethodImpl(Simd.Inline)>]
    static member private Choose(mask: Vector<int64>, whereSet: inref<GammaTail>, elsewhere: inref<GammaTail>) : GammaTail =
        { Log = Simd.choose mask whereSet.Log elsewhere.Log
          ByShape = Simd.choose mask whereSet.ByShape elsewhere.ByShape
          ByLogX = Simd.choose mask whereSet.ByLogX elsewhere.ByLogX }

    /// log P and log Q at one point, given with its log.
    member this.At(x: float, logX: float) : struct (float * float) =
        if Double.IsNegativeInfinity logX then
            struct (-infinity, 0.0)
        elif Double.IsPositiveInfinity x then
            struct (0.0, -infinity)
        else
            let mutable lower = Unchecked.defaultof<GammaTail>
            let mutable upper = Unchecked.defaultof<GammaTail>
            this.At(Simd.all x, Simd.all logX, &lower, &upper)
            struct (lower.Log[0], upper.Log[0])

/// The regularised incomplete gamma functions, in logs, for any positive shape. The cost grows as the root of the shape.
[<RequireQualifiedAccess>]
module IncompleteGamma =
    /// log P(shape, x).
    let logLower (shape: float) (x: float) : float =
        let struct (lower, _) = GammaTails(shape).At(x, log x)
        lower

    /// log Q(shape, x) = log(1 - P(shape, x)).
    let logUpper (shape: float) (x: float) : float =
        let struct (_, upper) = GammaTails(shape).At(x, log x)
        upper
