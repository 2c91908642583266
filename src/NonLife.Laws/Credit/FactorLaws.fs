/// The laws of a risk factor's distribution, alone and in CreditRisk+.
module internal NonLife.Laws.FactorLaws

open System
open System.Numerics
open NonLife.Models.Credit
open NonLife.Numerics
open NonLife.Laws.CreditBuilders

let private generating (factor: IFactorLaw) (q: Complex) : Complex =
    match factor.LogGenerating q with
    | value when value.Real = -infinity -> Complex.Zero
    | value -> Complex.Exp value

/// Where a portfolio asks for the generating function: the left half of the plane, its edge included, from near 0 to far out.
let private points: Draw<Complex> =
    Draw.map2
        (fun (size: float) (angle: float) -> size * Complex(-abs(Double.SinPi angle), Double.CosPi angle))
        (logBetween 0.01 300.0)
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

let ofLaw (factor: IFactorLaw) : Law list =
    [ law "the generating function is that of a real number from 0 up" points (fun q ->
          let value = generating factor q

          absolute
              1e-9
              "at the conjugate point"
              0.0
              (Complex.Abs(generating factor (Complex.Conjugate q) - Complex.Conjugate value))

          Require.isAscending [ Complex.Abs value - 1e-9; (generating factor (Complex(q.Real, 0.0))).Real; 1.0 + 1e-9 ] "moduli")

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

      lawAt
          0.1
          "the sampler draws from the generating function"
          (Draw.zip Draw.seed (Draw.listOfLength 8 points))
          (fun (seed, asked) ->
              let streams = Array.init 40_000 (RandomStream.child (RandomStream.create seed))
              let values = Array.map factor.Sample streams
              Require.all values (fun value -> value >= 0.0 && value < infinity) "a value is finite and from 0 up"
              each (absolute 0.0) "from the same stream" values[..19] (Array.map factor.Sample streams[..19])
              absolute (6.0 * sqrt (factor.Variance / float values.Length) + 1e-12) "mean" 1.0 (Simd.mean values)

              // Points near 1 over the standard deviation see the body of the law, and the others its ends.
              for q in Complex(0.0, 1.0 / sqrt (1e-4 + factor.Variance)) :: Complex(-1.0, 0.0) :: asked do
                  let terms, expected =
                      values |> Array.map (fun value -> Complex.Exp(q * value)), generating factor q

                  let label =
                      $"mean of exp(q Γ) at {Describe.value q.Real} + {Describe.value q.Imaginary} i"

                  meanIs $"{label}, real part" expected.Real (terms |> Array.map _.Real)
                  meanIs $"{label}, imaginary part" expected.Imaginary (terms |> Array.map _.Imaginary)) ]
