/// What parameters and exposures must do to a family's members, since covariates act through them.
module internal NonLife.Laws.LinkLaws

open System
open NonLife
open NonLife.Numerics
open NonLife.Statistics

let private moved (k: int) (by: float) (case: Member) : Member =
    let parameter = case.Family.Parameters[k]
    { case with Values = Array.updateAt k (parameter.OfFree(parameter.ToFree case.Values[k] + by)) case.Values }

let scaling (members: Draw<Member>) : Law =
    lawAt 2.0 "the scales, and they alone, carry the unit" members (fun case ->
        // Every other case is taken to a unit near 1, which ties the extreme units to the usual ones.
        let first = (Family.scales case.Family)[0]
        let toUsual = if case.Seed % 2 = 0 then 0.0 else -case.Family.Parameters[first].ToFree case.Values[first]
        let factor = exp (toUsual + 14.0 * (RandomStream.uniform case.Stream -1 - 0.5))
        let grid = AmountGrid.points (negligible ()) case.Stream case.Distribution
        agree (FamilyAgreements.scaling (negligible ()) factor case.Family case.Values grid))

/// The greatest jump of a function on an interval, and where it is. A fourth difference all but vanishes on a smooth piece, and
/// keeps its size around a jump however often the piece is halved.
let private greatestJump (value: float -> float) (lower: float) (upper: float) : float * float =
    let roughness (from: float, upTo: float) =
        abs (List.sum (List.mapi (fun k weight -> weight * value (from + 0.25 * float k * (upTo - from))) [ 1.0; -4.0; 6.0; -4.0; 1.0 ]))

    let roughest (count: int) (from: float, upTo: float) =
        let at (k: int) = from + (upTo - from) * float k / float count
        List.init count (fun k -> (at k, at (k + 1)), roughness (at k, at (k + 1))) |> List.maxBy snd

    let rec narrow (halvings: int) (piece: float * float, size: float) =
        if halvings = 0 || not (size > 1e-7) then piece, size else narrow (halvings - 1) (roughest 2 piece)

    let early = narrow 16 (roughest 8 (lower, upper))
    let (place, _), size = narrow 20 early
    // A function that is merely steep, as at the end of a support, has shrunk meanwhile. A jump shows at one or three times its size.
    (if size < 0.3 * snd early then 0.0 else size), place

/// Two formulas that are each sound, one on each side of a threshold, pass every other law and still mislead a search.
let continuity (members: Draw<Member>) : Law =
    lawAt 1.0 "the distribution moves with each parameter without a jump" members (fun case ->
        let distribution = case.Distribution
        let isCount = Distribution.support distribution = Support.Counts

        let figure: IDistribution -> float =
            if isCount then
                let masses = (CountTable(distribution, 1e-3, 20_000)).Masses
                let mode = float (Array.IndexOf(masses, Array.max masses))
                fun own -> exp (own.LogDensity mode)
            else
                let middle = (AmountGrid.points 1e-3 case.Stream distribution |> Array.maxBy _.Tail).Y
                fun own -> exp (own.LogCdf middle)

        for k, parameter in Seq.indexed case.Family.Parameters do
            // The law of units covers an amount's scales.
            if isCount || not parameter.IsScale then
                let free = parameter.ToFree case.Values[k]
                let lower, upper = parameter.Clamp(free - 1.0) - free, parameter.Clamp(free + 1.0) - free
                let jump, place = greatestJump (fun by -> figure (moved k by case).Distribution) lower upper

                if not (jump <= 1e-7) then
                    let at = Input.show (moved k place case).Values[k]
                    absolute 1e-5 $"the jump of a probability at {parameter.Name} = {at}" 0.0 jump)

let private meanOf (case: Member) : float option = CountLaws.mean case.Distribution

/// The same member with its rate multiplied by a factor.
let private atRate (factor: float) (case: Member) : Member =
    moved (Family.scales case.Family).[0] (log factor) case

let exposure (members: Draw<Member>) : Law =
    lawAt 1.5 "the exposure multiplies the mean, or else the rate, and just once" members (fun case ->
        let unit = { case with Exposure = 1.0 }
        let plain, atOne = unit.Distribution, (case.Family :?> IExposureFamily).CreateAt(case.Values, 1.0)

        for y in [ 0.0; 1.0; 2.0; 10.0 ] do
            near 1e-9 $"log P(Y = {y}) from CreateAt at an exposure of 1, beside Create" (plain.LogDensity y) (atOne.LogDensity y)

        match meanOf case, meanOf unit with
        | Some mean, Some ofUnit when mean > 1e-15 || ofUnit > 1e-15 ->
            let byRate =
                if (Family.scales case.Family).Length = 0 then None else meanOf (atRate case.Exposure unit)

            let expected =
                case.Exposure * ofUnit :: Option.toList byRate |> List.minBy (fun own -> abs (own - mean))

            absolute (1e-6 * expected + 1e-20) "the mean" expected mean
        | _ -> ())

/// A rate at which a member's mean is between 40 and 80, unless its counts are bounded or too long-tailed to sum.
let rec private withLargeMean (tries: int) (case: Member) : Member option =
    match meanOf case with
    | Some mean when mean >= 40.0 && mean < 80.0 -> Some case
    | Some mean when tries > 0 -> withLargeMean (tries - 1) (atRate (Math.Clamp(56.0 / mean, 0.1, 3.0) ** 0.7) case)
    | _ -> None

let rate (typical: Draw<Member>) (members: Draw<Member>) : Law list =
    [ lawAt 0.1 "the mean of a large count is in proportion to its rate" typical (fun case ->
          for large in Option.toList (withLargeMean 30 case) do
              match List.choose (fun factor -> meanOf (atRate factor large)) [ 1.0; 1.5; 2.0 ] with
              | [ low; middle; high ] -> relative 2e-3 "the second of two equal rises of the mean" (middle - low) (high - middle)
              | _ -> ())

      lawAt 1.0 "a mean that is in proportion to ordinary rates is so to all" members (fun case ->
          let first = (Family.scales case.Family)[0]
          let own = exp (case.Family.Parameters[first].ToFree case.Values[first])

          let perUnit (at: float) =
              meanOf (atRate (at / own) case) |> Option.map (fun mean -> mean / at)

          match perUnit 0.25, lazy (perUnit 0.5) with
          | Some slope, Lazy(Some other) when slope > 1e-6 && abs (other / slope - 1.0) < 1e-12 ->
              perUnit own |> Option.iter (relative 1e-6 "the mean for each unit of the rate" slope)
          | _ -> ()) ]

/// The parts of a margin that was written for release 0.1. The members' values are its linear predictors.
let parts (margin: IMarginFamily) (members: Draw<Member>) : Law list =
    let place (part: MarginPart) = Seq.tryFindIndex ((=) part) margin.Parts

    let inflations =
        [ for y, part in [ 0.0, MarginPart.Zero; 1.0, MarginPart.One ] do
              for k in Option.toList (place part) -> y, k ]

    let uninflated (case: Member) =
        { case with Values = inflations |> List.fold (fun values (_, k) -> Array.updateAt k -200.0 values) case.Values }.Distribution

    [ for mean in Option.toList (place MarginPart.Mean) do
          lawAt 1.0 "the part Mean is the log of the mean without extra zeros and ones" members (fun case ->
              let plain, expected = uninflated case, exp case.Values[mean]

              if margin.Support = Support.Counts then
                  CountLaws.mean plain |> Option.iter (relative 1e-6 "the mean" expected)
              else
                  // A cell's tail underflows, so a mean is judged only if its last digits lie well before that.
                  let far = Distribution.inverseSurvival plain 1e-100

                  if far * 1e-100 < 1e-9 * expected then
                      relative 1e-6 "the mean" expected (Layers.limitedMean plain far))

      if not inflations.IsEmpty then
          lawAt 1.0 "the parts Zero and One are the log odds of an extra zero and an extra one" members (fun case ->
              let plain, whole = uninflated case, case.Distribution
              let total = 1.0 + List.sumBy (fun (_, k) -> exp case.Values[k]) inflations

              for y in [ 0.0; 1.0; 2.0 ] do
                  let extra = inflations |> List.sumBy (fun (at, k) -> if at = y then exp case.Values[k] else 0.0)
                  let expected = (exp (plain.LogDensity y) + extra) / total
                  absolute (1e-9 * expected + 1e-14) $"the probability or density of {y}" expected (exp (whole.LogDensity y))) ]
