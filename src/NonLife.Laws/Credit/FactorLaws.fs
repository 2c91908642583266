/// The laws of a risk factor's distribution, alone and in CreditRisk+.
module internal NonLife.Laws.FactorLaws

open System
open System.Numerics
open MathNet.Numerics.IntegralTransforms
open NonLife
open NonLife.Models.Credit
open NonLife.Numerics
open NonLife.Laws.CreditBuilders

/// Where a portfolio asks for the generating function: the left half of the plane, its edge included, from near 0 to far out.
let private points: Draw<Complex> =
    Draw.map2
        (fun (size: float) (angle: float) -> size * Complex(-abs(Double.SinPi angle), Double.CosPi angle))
        (logBetween 0.001 10_000.0)
        (Draw.frequency [ 6, between 0.0 1.0; 1, Draw.constant 0.0; 1, Draw.constant 0.5 ])

/// A few obligors or pools that lean on the factor.
let private books: Draw<Obligor list> =
    Draw.map3
        (fun loss intensity weight -> obligor (float loss) intensity [ weight ])
        (Draw.choose (1, 6))
        (logBetween 0.02 30.0)
        (between 0.3 1.0)
    |> fun row -> Draw.choose (1, 4) |> Draw.bind (fun count -> Draw.listOfLength count row)

let private under (factor: IFactorLaw) (obligors: Obligor list) : Portfolio =
    portfolio [ 0.0 ] obligors |> Portfolio.withLaw "F0" factor

/// The mean of bounded values is its expectation, within bounds that chance passes less than once in a million times.
let private meanIs (label: string) (expected: float) (values: float[]) : unit =
    let count = float values.Length
    absolute (5.5 * sqrt (Simd.squaresAbout (Simd.mean values) values) / count + 30.0 / count) label expected (Simd.mean values)

let private show (q: Complex) : string =
    $"{Describe.value q.Real} + {Describe.value q.Imaginary} i"

/// A generating function is analytic as far as it exists, so at the centre of a circle it is its own mean over the circle (Gauss).
/// A formula that is wrong in a part of the plane breaks that on any circle that crosses the part's border.
/// The circle's radius is this share of half the way to the last real q at which the function exists.
let private isAnalytic (factor: IFactorLaw) (limit: float) (centre: Complex) (share: float) : unit =
    let radius, count = 0.5 * share * (limit - centre.Real), 64

    // Within twice the radius no value passes this one, so the rule's error is under 2^-64 of it. It is also the unit, against overflow.
    let logBound = (factor.LogGenerating(Complex(centre.Real + 2.0 * radius, 0.0))).Real

    let scaled (q: Complex) =
        match factor.LogGenerating q with
        | value when value.Real = -infinity -> Complex.Zero
        | value -> Complex.Exp(value - logBound)

    // A function that has underflowed is right to be 0.
    if not (logBound < -600.0) then
        let values =
            Array.init count (fun k ->
                scaled (centre + Complex.FromPolarCoordinates(radius, 2.0 * Math.PI * (float k + 0.5) / float count)))

        absolute
            (1e-7 * Array.max (Array.map Complex.Abs values) + 1e-17)
            $"exp(LogGenerating) at {show centre}, less its mean at the distance {Describe.value radius}"
            0.0
            (Complex.Abs(Array.reduce (+) values / float count - scaled centre))

/// The draws against the whole distribution that the generating function gives. With a little normal noise added, and taken modulo
/// a period, the factor has a density whose Fourier series is that function on the imaginary axis, even if it has point masses.
/// A short period resolves finer detail.
let private followsDistribution (factor: IFactorLaw) (values: float[]) (noises: float[]) (period: float) : unit =
    let bins = 16_384
    let width = period / float bins

    // At two and a half bins of noise, the terms that the transform leaves out are under 1e-13.
    let deviation = 2.5 * width

    let terms =
        Array.init bins (fun k ->
            if k = 0 then
                Complex.One
            elif k < bins / 2 then
                let t = 2.0 * Math.PI * float k / period

                let overBin =
                    (1.0 - Complex.FromPolarCoordinates(1.0, -t * width)) / Complex(0.0, t * width)

                2.0 * exp (-0.5 * pown (deviation * t) 2) * overBin * FactorCheck.generating factor (Complex(0.0, t))
            else
                Complex.Zero)

    Fourier.Forward(terms, FourierOptions.NoScaling)
    let probabilities = terms |> Array.map (fun term -> term.Real / float bins)
    Require.all probabilities (fun chance -> chance > -1e-9) "each probability that the generating function gives is from 0 up"

    let binOf (value: float) (noise: float) =
        int (floor ((value % period + deviation * noise) / width)) &&& (bins - 1)

    BinnedCounts.agree
        (fun first last ->
            $"from {Input.rough (float first * width)} to {Input.rough (float last * width)}, modulo {Input.rough period}")
        probabilities
        (Array.map2 binOf values noises)

let ofLaw (factor: IFactorLaw) : Law list =
    let limit = lazy (min 1000.0 (CheckedLaw("F0", factor).Limit))

    // To the right of the imaginary axis lies the upper tail, which importance sampling and the grid's length rest on.
    let circles =
        Draw.map3
            (fun q right share -> {| Centre = q; ShareOfLimit = right; ShareOfRadius = share |})
            points
            (Draw.frequency [ 3, Draw.constant None; 1, between 0.0 0.95 |> Draw.map Some ])
            (Draw.oneof [ Draw.constant 1.0; logBetween 0.02 1.0 ])

    [ lawAt 20.0 "the generating function is analytic, as far as it exists" circles (fun case ->
          let centre =
              match case.ShareOfLimit with
              | Some share -> Complex(share * limit.Value, case.Centre.Imaginary)
              | None -> case.Centre

          isAnalytic factor limit.Value centre case.ShareOfRadius)

      lawAt 10.0 "the generating function is that of a real number from 0 up" points (fun q ->
          let value = FactorCheck.generating factor q

          absolute
              1e-9
              "at the conjugate point"
              0.0
              (Complex.Abs(FactorCheck.generating factor (Complex.Conjugate q) - Complex.Conjugate value))

          Require.isAscending
              [ Complex.Abs value - 1e-9; (FactorCheck.generating factor (Complex(q.Real, 0.0))).Real; 1.0 + 1e-9 ]
              "moduli")

      law
          "the loss has probabilities from 0 up that add up to 1, with the mean and the variance that the law states"
          books
          (fun obligors ->
              let model = under factor obligors
              let distribution, mean = exactOn 1.0 model, Moments.expectedLoss model
              Require.isGreaterThan (Seq.min distribution.Lattice.Probabilities) -1e-11 "least probability"
              absolute 1e-10 "total" 1.0 (momentOf 0 0.0 distribution)
              relative 1e-6 "mean" mean (momentOf 1 0.0 distribution)
              relative 1e-4 "deviation" (Moments.standardDeviation model) (sqrt (momentOf 2 mean distribution)))

      LossLaws.contributionsAddUpWithin 1e-6 "contributions add up" (Draw.map (under factor) books)

      lawAt 0.01 "the sampler has the generating function's distribution, in every range of its quantiles" Draw.seed (fun seed ->
          let values = RareStreams.ordinary 2_000_000 seed |> Array.map factor.Sample

          let noises =
              Array.init values.Length (RandomStream.normal (RandomStream.create seed))

          Require.all
              (Seq.append values (Array.map factor.Sample RareStreams.all))
              (fun value -> value >= 0.0 && value < infinity)
              "a value is finite and from 0 up"

          for period in [ 32.0; 2.0; 0.125 ] do
              followsDistribution factor values noises (period * sqrt (1e-4 + factor.Variance)))

      lawAt
          0.03
          "the sampler draws from the generating function"
          (Draw.zip Draw.seed (Draw.listOfLength 8 points))
          (fun (seed, asked) ->
              let streams = RareStreams.ordinary 40_000 seed
              let values = Array.map factor.Sample streams
              Require.all values (fun value -> value >= 0.0 && value < infinity) "a value is finite and from 0 up"
              each (absolute 0.0) "from the same stream" values[..19] (Array.map factor.Sample streams[..19])
              absolute (6.0 * sqrt (factor.Variance / float values.Length) + 1e-12) "mean" 1.0 (Simd.mean values)

              // Points near 1 over the standard deviation see the body of the law, and the others its ends.
              for q in Complex(0.0, 1.0 / sqrt (1e-4 + factor.Variance)) :: Complex(-1.0, 0.0) :: asked do
                  let terms, expected =
                      values |> Array.map (fun value -> Complex.Exp(q * value)), FactorCheck.generating factor q

                  let label = $"mean of exp(q Γ) at {show q}"

                  meanIs $"{label}, real part" expected.Real (terms |> Array.map _.Real)
                  meanIs $"{label}, imaginary part" expected.Imaginary (terms |> Array.map _.Imaginary)) ]
