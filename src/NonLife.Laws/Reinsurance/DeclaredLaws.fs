/// The laws of a year that declares the law of its claims, as an IClaimLaw or an IExactYear.
module internal NonLife.Laws.DeclaredLaws

open System
open NonLife
open NonLife.Models.Reinsurance
open NonLife.Numerics
open NonLife.Laws.GeneratorDraws

/// The expected number of ultimate losses above an amount, if the year declares it.
let countAbove (year: IYearModel) : (float -> float) option =
    match year with
    | :? IExactYear as exact -> Some exact.CountAbove
    | :? IClaimLaw as law -> Some(fun amount -> year.Count.Mean * law.LossSurvival amount)
    | _ -> None

/// A figure of a claim, with the survival function that is declared for it from some least value up.
[<NoComparison; NoEquality>]
type private Declared = { Name: string; Figure: Claim -> float; Least: float; Survival: float -> float }

let private declared (terms: PortfolioYear) (year: IYearModel) : Declared list =
    [ for count in Option.toList (countAbove year) do
          let mean = year.Count.Mean

          { Name = "ultimate loss"
            Figure = ultimate
            Least = terms.Threshold
            Survival = fun amount -> count amount / mean }

      match year with
      | :? IClaimLaw as law ->
          { Name = "reporting lag"
            Figure = _.ReportLag
            Least = 0.0
            Survival = law.ReportLagSurvival }
      | _ -> () ]

/// The probabilities above a drawn value and from it up. They differ at a point mass, which rounding may have moved a little.
let private levels (law: Declared) (value: float) : struct (float * float) =
    let under = value * (1.0 - 1e-10)
    let above = law.Survival(max law.Least (value * (1.0 + 1e-10)))
    let from = if under <= law.Least then 1.0 else law.Survival under

    if not (above >= 0.0 && from <= 1.0 + 1e-9 && above <= from + 1e-9) then
        Require.isAscending
            [ 0.0; above; from; 1.0 ]
            $"the declared survival of the {law.Name}, going down past {Input.show value}"

    struct (above, from)

/// The declared survival at each draw is uniform, once it is spread over any point mass.
let private hasUniformLevels (law: Declared) (seed: int) (values: float[]) : unit =
    let bins, spread =
        (if values.Length > 10_000 then 16_384 else 512), RandomStream.create seed

    let binOf (k: int) (value: float) =
        let struct (above, from) = levels law value
        min (bins - 1) (int (float bins * (above + RandomStream.uniform spread k * (from - above))))

    let level (bin: int) =
        Input.show (Math.Round(float bin / float bins, 5))

    BinnedCounts.agree
        (fun first last -> $"where the declared survival of the {law.Name} is from {level first} to {level last}")
        (Array.create bins (1.0 / float bins))
        (Array.mapi binOf values)

/// A uniform number of the stream, or its complement. Most samplers invert one, and the survival at each draw must then be that number.
type private Driver = { Index: int; IsReversed: bool }

let private drivers: Driver list =
    [ for index in 0..2 do
          for isReversed in [ false; true ] -> { Index = index; IsReversed = isReversed } ]

let private levelOf (driver: Driver) (stream: RandomStream) : float =
    let uniform = RandomStream.uniform stream driver.Index
    if driver.IsReversed then 1.0 - uniform else uniform

/// Whether the values fall as the level rises, and are not all one.
let private fallsWith (driver: Driver) (streams: RandomStream[]) (values: float[]) : bool =
    let falls (count: int) =
        let sorted = Array.truncate count values
        Array.Sort(Array.map (levelOf driver) (Array.truncate count streams), sorted)

        sorted[0] > Array.last sorted
        && Array.pairwise sorted |> Array.forall (fun (before, after) -> after <= before * (1.0 + 1e-9))

    // The first thousand rule out the wrong drivers cheaply.
    falls 1000 && falls values.Length

/// The first draw whose survival is further from its level than is allowed at that distance from an end, with the gap.
let private tryMismatch
    (allowed: float -> float)
    (law: Declared)
    (driver: Driver)
    (streams: RandomStream[])
    (values: float[])
    : (unit -> unit) option =
    Seq.zip streams values
    |> Seq.tryPick (fun (stream, value) ->
        let level, struct (above, from) = levelOf driver stream, levels law value

        let nearest, tolerance =
            max above (min from level), allowed (min level (1.0 - level))

        if abs (nearest - level) <= tolerance then
            None
        else
            Some(fun () ->
                absolute
                    tolerance
                    $"the sampler inverts the uniform number {driver.Index} of its stream, so the declared survival at the {law.Name} {Input.show value}"
                    level
                    nearest))

let private valuesOf (law: Declared) (year: IYearModel) (streams: RandomStream[]) : float[] =
    claimsFrom streams year |> Array.map law.Figure

/// The driver whose exact inverse the sampler is, if there is one.
let private exactDriver (year: IYearModel) (law: Declared) : Driver option =
    let streams = RareStreams.ordinary 1000 0
    let values = valuesOf law year streams

    drivers
    |> List.tryFind (fun driver ->
        fallsWith driver streams values
        && (tryMismatch (fun tail -> 1e-7 * tail + 1e-13) law driver streams values).IsNone)

/// A sampler that is an exact inverse in the typical year is held to that, draw by draw and beyond 1e-10, for as long as it follows
/// the same uniform number. One that leaves it, as by rejecting small claims, and any other, is held to its frequencies.
let private drawsItsLaw (driver: Driver option) (seed: int) (year: IYearModel) (law: Declared) : unit =
    let frequencies (count: int) =
        hasUniformLevels law seed (valuesOf law year (RareStreams.ordinary count seed))

    match driver with
    | None -> frequencies 1500
    | Some driver ->
        let streams = Array.append (RareStreams.ordinary 200 seed) RareStreams.all
        let values = valuesOf law year streams

        for fail in Option.toList (tryMismatch (fun tail -> 1e-4 * tail + 1e-13) law driver streams values) do
            let body, ofBody =
                Array.zip streams values |> Array.filter (fun (stream, _) -> levelOf driver stream > 1e-7) |> Array.unzip

            if fallsWith driver body ofBody then fail () else frequencies 30_000

/// A large sample of the typical year. If it follows one uniform number, only a branch too rare to be seen could part the two.
let private drawsItsLawFinely (seed: int) (terms: PortfolioYear) (year: IYearModel) : unit =
    let streams = RareStreams.ordinary 100_000 seed
    let claims = claimsFrom streams year

    for law in declared terms year do
        let values = Array.map law.Figure claims
        hasUniformLevels law seed values

        for driver in drivers |> List.filter (fun driver -> fallsWith driver streams values) do
            tryMismatch (fun _ -> 25.0 / float streams.Length) law driver streams values
            |> Option.iter (fun fail -> fail ())

/// At amounts from the threshold out to a survival of 1e-15, the counts fall, both declarations agree, and a layer is the counts' integral.
let private isConsistent (case: YearCase) (year: IYearModel) (count: float -> float) : unit =
    let sampler, least, mean =
        Sampler(RandomStream.create case.Seed), case.Year.Threshold, year.Count.Mean

    let start = log (max 1e-300 (lossAt 0.5 year least))

    for k in 1..6 do
        let level = if k % 2 = 0 then sampler.Uniform() else 1e-15 ** sampler.Uniform()

        let excess (logAmount: float) =
            level - count (max least (exp logAmount)) / mean

        let lower =
            max least (0.999 * exp (Roots.ofIncreasing excess (start - 20.0) (start + 200.0) start))

        let upper = lower * (1.0 + 0.02 * 100.0 ** sampler.Uniform())
        let layer = $"from {Input.show lower} to {Input.show upper}"

        Require.isAscending
            [ 0.0; count upper; count lower * (1.0 + 1e-9) + 1e-15 * mean; mean * (1.0 + 1e-8) ]
            $"the counts above the layer {layer}"

        match year with
        | :? IExactYear as exact ->
            // A layer is often a difference of limited means, and has their rounding.
            let tolerance = (1e-6 * count lower + 1e-14 * mean) * (upper + case.Year.Deductible)
            let expected = Integral.within (0.01 * tolerance) "CountAbove" count lower upper
            absolute tolerance $"the layer {layer}, as the integral of the counts" expected (exact.LayerLoss(lower, upper))
            let whole, rest = exact.LayerLoss(lower, infinity), exact.LayerLoss(upper, infinity)
            absolute (tolerance + 1e-9 * whole) $"all the loss above the layer {layer}, and the layer" (expected + rest) whole
        | _ -> ()

        match year with
        | :? IExactYear & (:? IClaimLaw as law) ->
            absolute
                (1e-7 * count lower + 1e-15 * mean)
                $"the count above {Input.show lower}"
                (mean * law.LossSurvival lower)
                (count lower)
        | _ -> ()

/// None, if the model declares nothing.
let all (subject: Subject) : Law list =
    let typical = subject.Unadjusted subject.Typical

    let exactDrivers =
        lazy (dict [ for law in declared subject.Typical typical -> law.Name, exactDriver typical law ])

    [ if (countAbove typical).IsSome then
          subject.Law(
              1.0,
              "the exact counts, or the declared law, are those of the drawn claims",
              fun case year ->
                  for law in declared case.Year year do
                      drawsItsLaw (snd (exactDrivers.Value.TryGetValue law.Name)) case.Seed year law
          )

          lawAt
              0.01
              "in the typical year the claims have their declared law in every range of its quantiles"
              Draw.seed
              (fun seed -> drawsItsLawFinely seed subject.Typical typical)

          subject.Law(
              2.0,
              "the declared counts fall, and layers are their integrals, far into the tail",
              fun case year -> countAbove year |> Option.iter (isConsistent case year)
          ) ]
