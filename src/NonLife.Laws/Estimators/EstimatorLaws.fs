/// The laws of a user's own estimator of a family's parameters, and of an update step towards them.
module internal NonLife.Laws.EstimatorLaws

open System
open NonLife.Numerics
open NonLife.Statistics

/// Members near the family's starts, with a spread that any sound method can follow.
let private truths (family: IFamily) : Draw<Member> =
    if Family.support family = Support.Counts then
        Draw.map2 Family.ofCountMoments (logBetween 0.3 20.0) (between 1.5 4.0)
    else
        Draw.zip (between -2.0 10.0) (between 0.3 0.8)
    |> Draw.bind (family.Start >> Members.around family.Parameters)
    |> Members.withExposures (Draw.constant 1.0) family

let private sampleOf (count: int) (truth: Member) : float[] =
    Array.init count (RandomStream.uniform truth.Stream >> Distribution.quantile truth.Distribution)

/// A sample without noise: one value at the middle of each slice of equal probability, in random order.
let private evenSampleOf (count: int) (truth: Member) : float[] =
    let distribution = truth.Distribution

    Array.init count (fun k -> Distribution.quantile distribution ((float k + 0.5) / float count))
    |> Array.randomShuffleWith (Random truth.Seed)

let private checkedBy (family: IFamily) (values: float[]) : float[] =
    Family.check family values
    values

let private areSame (family: IFamily) (label: string) (expected: float[]) (actual: float[]) : unit =
    for parameter, first, second in Seq.zip3 family.Parameters expected actual do
        (if parameter.Link = ParameterLink.Identity then near else relative) 1e-5 $"{parameter.Name} {label}" first second

/// Parameters that the data hardly tell apart may be far off and still sound, so the distributions are compared.
let private recovers (truth: Member) (estimate: float[]) : unit =
    let found, distribution = truth.Family.Create estimate, truth.Distribution
    let values = Describe.named (Describe.parameters truth.Family.Parameters estimate)

    for k in 1..19 do
        let y = Distribution.quantile distribution (0.05 * float k)
        absolute 0.005 $"P(Y ≤ {Describe.value y}) at the estimate {values}" (exp (distribution.LogCdf y)) (exp (found.LogCdf y))

/// What is asked of any function from the data, and values to begin with, to parameters.
let private invariance (family: IFamily) (update: float[] -> float[] -> float[]) : Law list =
    [ lawAt 0.2 "the order of the data does not matter" (truths family) (fun truth ->
          let data = sampleOf 200 truth
          areSame family "from the sorted data" (update data truth.Values) (update (Array.sort data) truth.Values))

      if FamilyAgreements.mustScale family then
          lawAt
              0.2
              "another unit changes the scales, and nothing else"
              (Draw.zip (truths family) (logBetween 1e-3 1e3))
              (fun (truth, c) ->
                  let data, scaled = sampleOf 200 truth, FamilyAgreements.scaled c family

                  areSame
                      family
                      $"from the data times {Describe.value c}"
                      (scaled (update data truth.Values))
                      (update (Array.map ((*) c) data) (scaled truth.Values))) ]

let ofEstimator (family: IFamily) (estimator: float[] -> float[]) : Law list =
    let estimate (data: float[]) =
        checkedBy family (estimator (Array.copy data))

    [ yield! invariance family (fun data _ -> estimate data)
      lawAt 0.1 "it recovers the distribution from a large sample" (truths family) (fun truth ->
          recovers truth (estimate (evenSampleOf 5000 truth))) ]

let ofStep (family: IFamily) (step: float[] -> float[] -> float[]) : Law list =
    let update (data: float[]) (values: float[]) =
        checkedBy family (step (Array.copy data) (Array.copy values))

    let logLikelihood (data: float[]) (values: float[]) =
        Array.sumBy (family.Create values).LogDensity data

    /// The truth, with each free coordinate moved by up to a half.
    let startOf (truth: Member) =
        Family.toFree family truth.Values
        |> Array.mapi (fun k free -> family.Parameters[k].Clamp(free + RandomStream.uniform truth.Stream (-1 - k) - 0.5))
        |> Family.ofFree family

    [ law "a step never lowers the log-likelihood" (truths family) (fun truth ->
          let data = sampleOf 50 truth

          // A step that is a little off still gains while it is far from the maximum, so the path goes on.
          for before, after in [ 1..10 ] |> List.scan (fun values _ -> update data values) (startOf truth) |> List.pairwise do
              let earlier = logLikelihood data before

              Require.isGreaterThanOrEqual
                  (logLikelihood data after)
                  (earlier - 1e-9 * (1.0 + abs earlier))
                  $"the log-likelihood after a step from {Describe.named (Describe.parameters family.Parameters before)}")

      yield! invariance family update

      slowLaw "repeated steps recover the distribution from a large sample" (truths family) (fun truth ->
          let data = evenSampleOf 2000 truth

          let rec settle (steps: int) (values: float[]) (reached: float) =
              let next = update data values
              let after = logLikelihood data next
              if steps > 1 && abs (after - reached) > 1e-6 then settle (steps - 1) next after else next

          recovers truth (settle 2000 (startOf truth) -Double.MaxValue)) ]
