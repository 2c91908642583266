namespace NonLife.Models.Credit

open System
open System.Numerics
open NonLife
open NonLife.Numerics

/// The distribution of a risk factor Γ, in place of the gamma. It is never negative, and has the mean 1.
/// Its methods are called from several threads at once.
type IFactorLaw =
    /// The variance of Γ over one horizon.
    abstract Variance: float

    /// The log of the moment generating function, log E[exp(q Γ)], on any branch. It must hold for every q with a real part
    /// of 0 or less, and for small positive real parts too. Where the expectation does not exist, any value will do.
    abstract LogGenerating: q: Complex -> Complex

    /// One value of Γ, which depends on the stream alone.
    abstract Sample: stream: RandomStream -> float

/// A user's law with what the kernels derive from it: how far its generating function reaches, and its slope.
[<Sealed>]
type internal CheckedLaw(factor: string, law: IFactorLaw) =
    let refuse (problem: string) : 'T =
        Input.fail $"The law of the factor '{factor}' {problem}"

    do Input.within $"variance of the factor '{factor}'" 0.0 1e6 law.Variance

    // A true cumulant K is real, and K(q) / q rises from 1. Past its pole a formula gives other values, so the walk stops
    // at the first of those, and drops the point before, which may lie very near the pole.
    let sound =
        let ratios = ResizeArray<float * float>()

        let rec walk (q: float) (highest: float) : unit =
            let value = law.LogGenerating(Complex(q, 0.0))
            let ratio = value.Real / q

            if q < 1e8 && Double.IsFinite ratio && abs value.Imaginary <= 1e-9 * q && ratio >= 0.999 * highest then
                ratios.Add((q, ratio))
                walk (1.05 * q) (max highest ratio)

        walk (1e-4 / max 1.0 law.Variance) 0.0
        Array.truncate (max 0 (ratios.Count - 1)) (ratios.ToArray())

    // Within this distance of 0 the cumulant is smooth enough for differences.
    let radius =
        match sound |> Array.tryFindBack (fun (q, ratio) -> q <= 1.0 && ratio <= 2.0 && ratio > 0.0) with
        | Some(q, _) -> q
        | None ->
            refuse (
                "has no generating function just above 0 that is real and near q itself. "
                + "It needs the mean 1, and a tail that falls at least exponentially."
            )

    let limit = fst (Array.last sound)

    let logAt (q: Complex) : Complex =
        match law.LogGenerating q with
        | value when value.Real = -infinity -> Complex(-infinity, 0.0)
        | value when Complex.IsFinite value -> value
        | _ -> refuse $"has no finite generating function at {Input.rough q.Real} + {Input.rough q.Imaginary} i."

    /// The derivative of this order of E[exp(q Γ)], over that expectation, from four points on a circle (Cauchy's formula).
    /// Ratios are the same on every branch of the logarithm.
    let derivative (order: int) (step: float) (q: Complex) : Complex =
        let centre = logAt q

        let ratio (x: float) (y: float) =
            Complex.Exp(logAt (q + Complex(x, y)) - centre)

        let right, left, above, below =
            ratio step 0.0, ratio -step 0.0, ratio 0.0 step, ratio 0.0 -step

        if order = 1 then
            (right - left - Complex.ImaginaryOne * (above - below)) / (4.0 * step)
        else
            (right + left - above - below) / (2.0 * step * step)

    do
        let mean = (derivative 1 (1e-3 * radius) Complex.Zero).Real
        let variance = (derivative 2 (0.02 * radius) Complex.Zero).Real - 1.0

        if not (Complex.Abs(Complex.Exp(logAt Complex.Zero) - 1.0) <= 1e-12) then
            refuse "has a total probability other than 1: its log generating function must be 0 at 0."
        elif not (abs (mean - 1.0) <= 1e-7) then
            refuse $"must have the mean 1, but its generating function gives {Input.show (Math.Round(mean, 8))}."
        elif not (abs (variance - law.Variance) <= 1e-4 * law.Variance + 1e-8) then
            refuse
                $"states the variance {Input.show law.Variance}, but its generating function gives {Input.show (Math.Round(variance, 6))}."

    /// The factor's name.
    member _.Factor: string = factor

    member _.Law: IFactorLaw = law

    /// The greatest real q at which the generating function is known to exist.
    member _.Limit: float = limit

    /// K(q) = log E[exp(q Γ)].
    member _.Log(q: Complex) : Complex = logAt q

    /// K'(q). Times the generating function, it gives that of the size-biased factor.
    member _.Slope(q: Complex) : Complex = derivative 1 (1e-3 * radius) q

    /// K on the real line, and infinite where it does not exist. Near 0 a series keeps the digits that a formula loses.
    member _.Cumulant(q: float) : float =
        if q > limit then infinity
        elif abs q < 1e-6 * radius then q + 0.5 * law.Variance * q * q
        else (logAt (Complex(q, 0.0))).Real

    /// K' on the real line: the factor's mean when each value is made exp(q Γ) times as likely.
    member checkedLaw.TiltedMean(q: float) : float =
        if q > limit then infinity else checkedLaw.Slope(Complex(q, 0.0)).Real

    member _.Draw(sampler: Sampler) : float =
        match law.Sample(sampler.Split()) with
        | value when value >= 0.0 && value < infinity -> value
        | value -> refuse $"drew {Input.show value}. A factor is finite, and never negative."

    /// The law of the mean of so many independent values.
    member _.Averaged(count: int) : CheckedLaw =
        let n = float count

        CheckedLaw(
            factor,
            { new IFactorLaw with
                member _.Variance = law.Variance / n

                member _.LogGenerating q =
                    let value = law.LogGenerating(q / n)
                    Complex(n * value.Real, n * value.Imaginary)

                member _.Sample stream =
                    Seq.init count (RandomStream.child stream >> law.Sample) |> Seq.average }
        )
