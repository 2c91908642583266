/// Laws of a credit risk factor with one small fault each, and sound ones, to measure what the laws catch.
module NonLife.Studies.Faults.FactorFaults

open System
open System.Collections.Generic
open System.Numerics
open NonLife.Laws
open NonLife.Models.Credit
open NonLife.Numerics

/// A law's methods, so that one can be replaced.
[<NoComparison; NoEquality>]
type private Methods = { Name: string; Variance: float; Log: Complex -> Complex; Sample: Sampler -> float }

let private gamma (variance: float) =
    { Name = $"gamma of variance {variance}"
      Variance = variance
      Log = fun q -> -Complex.Log(1.0 - variance * q) / variance
      Sample = fun sampler -> variance * sampler.Gamma(1.0 / variance) }

let private inverseGaussian (variance: float) =
    { Name = $"inverse Gaussian of variance {variance}"
      Variance = variance
      Log = fun q -> 2.0 * q / (1.0 + Complex.Sqrt(1.0 - 2.0 * variance * q))
      Sample =
        fun sampler ->
            let half = 0.5 * variance * pown (sampler.Normal()) 2
            let root = 1.0 + half + sqrt (half * (2.0 + half))
            if sampler.Uniform() < 1.0 / (1.0 + root) then root else 1.0 / root }

/// A gamma above a floor of 0.4.
let private shifted (variance: float) =
    let rest = gamma (variance / 0.36)

    { Name = $"shifted gamma of variance {variance}"
      Variance = variance
      Log = fun q -> 0.4 * q + rest.Log(0.6 * q)
      Sample = fun sampler -> 0.4 + 0.6 * rest.Sample sampler }

/// A Poisson number of exponential shocks, which is often 0.
let private shocks (variance: float) =
    { Name = $"shocks of variance {variance}"
      Variance = variance
      Log = fun q -> q / (1.0 - 0.5 * variance * q)
      Sample =
        fun sampler ->
            match sampler.Poisson(2.0 / variance) with
            | 0.0 -> 0.0
            | count -> 0.5 * variance * sampler.Gamma count }

let private crisis =
    { Name = "a crisis in one year of ten"
      Variance = 1.0
      Log = fun q -> Complex.Log(0.9 * Complex.Exp(q * 2.0 / 3.0) + 0.1 * Complex.Exp(4.0 * q))
      Sample = fun sampler -> if sampler.Uniform() < 0.1 then 4.0 else 2.0 / 3.0 }

let private variant (name: string) (methods: unit -> Methods) =
    let laws () =
        let own = methods ()

        Invariants.Of
            { new IFactorLaw with
                member _.Variance = own.Variance
                member _.LogGenerating q = own.Log q
                member _.Sample stream = own.Sample(Sampler stream) }

    name, laws

let private originals =
    [| gamma, 0.1
       gamma, 0.5
       gamma, 2.0
       inverseGaussian, 0.3
       inverseGaussian, 1.5
       shifted, 0.4
       shocks, 0.5 |]

/// Parts of the plane, for a law of this variance.
let private ofPlane: (string * (float -> Complex -> bool)) list =
    [ "beyond |q| = 5", fun _ q -> q.Magnitude > 5.0
      "beyond |q| = 50", fun _ q -> q.Magnitude > 50.0
      "for |q| from 2 to 2.2", fun _ q -> q.Magnitude > 2.0 && q.Magnitude < 2.2
      "near the imaginary axis", fun _ q -> abs q.Imaginary > 1.0 && abs q.Real < 0.05 * abs q.Imaginary
      "near the negative axis", fun _ q -> q.Real < -1.0 && abs q.Imaginary < -0.05 * q.Real
      "under the real axis", fun _ q -> q.Imaginary < -0.5
      "in the upper tail, at a positive q", fun variance q -> q.Real * variance > 0.3 ]

let private inGenerating: (string * (Complex -> Complex)) list =
    [ "1% large", fun value -> 1.01 * value
      "0.01% large", fun value -> 1.0001 * value
      "0.001 low", fun value -> value - 0.001
      "0.1% small in its imaginary part", fun value -> Complex(value.Real, 0.999 * value.Imaginary) ]

let private quantiles =
    [ "all", 0.0, 1.0
      "from 5% to 8%", 0.05, 0.08
      "from 50% to 53%", 0.5, 0.53
      "from 90% to 92%", 0.9, 0.92
      "the top 1%", 0.99, 1.0 ]

/// A change to the values between two quantiles, given the lower of those.
let private inSampler: (string * (float -> float -> float)) list =
    [ "5% high", fun _ value -> 1.05 * value
      "2% low", fun _ value -> 0.98 * value
      "drawn a tenth of the way to their lowest", fun least value -> value + 0.1 * (least - value) ]

let private between (least: float, most: float) (change: float -> float -> float) (own: Methods) =
    let sampler = Sampler(RandomStream.create 7)
    let sorted = Array.init 20_000 (fun _ -> own.Sample sampler) |> Array.sort

    let lower, upper =
        sorted[int (least * 20_000.0)], (if most = 1.0 then infinity else sorted[int (most * 20_000.0)])

    let sample (source: Sampler) =
        let value = own.Sample source
        if value >= lower && value < upper then change lower value else value

    { own with Sample = sample }

/// Each has a name, and the laws that should find it.
let faulty: (string * (unit -> IReadOnlyList<Law>)) list =
    let random = Random 1

    let ofAny (fault: string) (change: (float -> Methods) -> Methods -> Methods) =
        let family, variance = originals[random.Next originals.Length]
        variant $"{(family variance).Name}: {fault}" (fun () -> change family (family variance))

    [ for _ in 1..2 do
          for region, holds in ofPlane do
              for name, change in inGenerating do
                  ofAny $"the log generating function {name} {region}" (fun _ own ->
                      { own with Log = fun q -> if holds own.Variance q then change (own.Log q) else own.Log q })

      for _ in 1..3 do
          for range, least, most in quantiles do
              for name, change in inSampler do
                  ofAny $"draws {name}, for {range}" (fun _ -> between (least, most) change)

      for factor in [ 1.1; 0.95; 1.04 ] do
          ofAny $"a sampler with {factor} times the variance" (fun family own ->
              { own with Sample = (family (factor * own.Variance)).Sample })

      for factor in [ 1.01; 0.999 ] do
          ofAny $"{factor} times the variance stated" (fun _ own -> { own with Variance = factor * own.Variance })
          ofAny $"a mean of {factor}" (fun _ own -> { own with Log = fun q -> own.Log(factor * q) })

      for level in [ 0.99; 0.999 ] do
          ofAny $"draws capped at their {level} quantile" (fun _ -> between (level, 1.0) (fun least _ -> least))

      ofAny "draws rounded to 0.01" (fun _ own -> { own with Sample = fun sampler -> Math.Round(own.Sample sampler, 2) }) ]
    |> List.mapi (fun k (name, laws) -> $"{k + 1}. {name}", laws)

/// Laws that a user might write. The built-in factor is the gamma.
let sound: (string * (unit -> IReadOnlyList<Law>)) list =
    [ for own in
          [ crisis
            gamma 0.005
            gamma 6.0
            shocks 3.0
            yield! originals |> Array.map (fun (family, variance) -> family variance) ] -> variant own.Name (fun () -> own) ]
