namespace NonLife.Statistics

open System
open System.Collections.Concurrent
open System.Numerics
open FftFlat
open NonLife.Numerics

/// A power series at the points of a DampedTransform. Both parts are padded with zeros to whole vectors.
[<NoComparison; NoEquality>]
type internal Spectrum = { Real: float[]; Imaginary: float[] }

/// Takes the tail probabilities P(X > i) of a loss on so many even steps to 1 - E[z^X], and back. The points z lie inside the unit
/// circle, which damps the sums that would wrap round, so that nothing beyond the steps need be known (exponential tilting).
/// Working with 1 - E[z^X] keeps the digits of a loss that is rare.
[<Sealed>]
type internal DampedTransform private (steps: int) =
    /// What wraps round shrinks by e^-16, and rounding grows by e^8.
    [<Literal>]
    let Damping = 8.0

    static let known = ConcurrentDictionary<int, DampedTransform>()

    // A transform writes to its own tables, so each call borrows one.
    let idle = ConcurrentBag<RealFourierTransform>()
    let weights = Array.init steps (fun i -> exp (-Damping * float i / float steps))

    let oneLessZ =
        Array.init (steps + 1) (fun k ->
            Complex.One - Complex.FromPolarCoordinates(exp (-Damping / float steps), -Math.PI * float k / float steps))

    let reciprocals = Array.map Complex.Reciprocal oneLessZ

    let borrow () : RealFourierTransform =
        match idle.TryTake() with
        | true, transform -> transform
        | _ -> RealFourierTransform(2 * steps)

    /// The steps are a power of 2.
    static member Of(steps: int) : DampedTransform =
        known.GetOrAdd(steps, Func<int, DampedTransform> DampedTransform)

    member _.Steps: int = steps

    /// The length of a spectrum's parts.
    member _.Width: int = Simd.padded (steps + 1)

    member transform.Zero() : Spectrum =
        { Real = Array.zeroCreate transform.Width; Imaginary = Array.zeroCreate transform.Width }

    /// 1 - E[z^X] for X capped at the last step, from P(X > i) for each i under it.
    member transform.Forward(tails: float[]) : Spectrum =
        let fourier, buffer, result =
            borrow (), Array.zeroCreate<float>(2 * steps + 2), transform.Zero()

        Simd.multiply buffer tails weights 0 steps
        let values = fourier.Forward(Span buffer)

        for k in 0..steps do
            let value = values[k] * oneLessZ[k]
            result.Real[k] <- value.Real
            result.Imaginary[k] <- value.Imaginary

        idle.Add fourier
        result

    /// P(X > i) for each i under the last step, from 1 - E[z^X].
    member _.Inverse(spectrum: Spectrum) : float[] =
        let fourier, values = borrow (), Array.zeroCreate<Complex>(steps + 1)

        for k in 0..steps do
            values[k] <- Complex(spectrum.Real[k], spectrum.Imaginary[k]) * reciprocals[k]

        let damped = fourier.Inverse(Span values)
        let tails = Array.zeroCreate<float> steps

        for i in 0 .. steps - 1 do
            tails[i] <- damped[i] / weights[i]

        idle.Add fourier
        tails
