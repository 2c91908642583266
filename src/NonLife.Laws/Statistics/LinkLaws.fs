/// What parameters and exposures must do to a family's members, since covariates act through them.
module internal NonLife.Laws.LinkLaws

open System
open NonLife
open NonLife.Numerics
open NonLife.Statistics

let private moved (k: int) (by: float) (case: Member) : Member =
    let parameter = case.Family.Parameters[k]

    { case with
        Values = Array.updateAt k (parameter.OfFree(parameter.ToFree case.Values[k] + by)) case.Values }

let scaling (members: Draw<Member>) : Law =
    lawAt 2.0 "the scales, and they alone, carry the unit" members (fun case ->
        // Every other case is taken to a unit near 1, which ties the extreme units to the usual ones.
        let first = (Family.scales case.Family)[0]

        let toUsual =
            if case.Seed % 2 = 0 then 0.0 else -case.Family.Parameters[first].ToFree case.Values[first]

        let factor = exp (toUsual + 14.0 * (RandomStream.uniform case.Stream -1 - 0.5))
        let grid = AmountGrid.points (negligible ()) case.Stream case.Distribution
        agree (FamilyAgreements.scaling (negligible ()) factor case.Family case.Values grid))

/// A place at which a function jumps by more than the least size, with about the size. A fourth difference soon vanishes as a
/// smooth piece is halved, and keeps one to three times the size of a jump.
let private findJump (least: float) (value: float -> float) (lower: float, upper: float) : (float * float) option =
    let budget = ref 400

    let rec search (halvings: int) (earlier: float) (from: float, width: float) (at: float[]) =
        let size = abs (at[0] - 4.0 * at[1] + 6.0 * at[2] - 4.0 * at[3] + at[4])

        let half (side: int) =
            let start, first = from + 0.5 * width * float side, 2 * side
            budget.Value <- budget.Value - 1

            [| at[first]; value (start + 0.125 * width); at[first + 1]; value (start + 0.375 * width); at[first + 2] |]
            |> search (halvings + 1) (if halvings = 16 then size else earlier) (start, 0.5 * width)

        if halvings >= 1 && not (size > least && budget.Value > 0) then None
        elif halvings < 36 then half 0 |> Option.orElseWith (fun () -> half 1)
        // A function that is merely steep, as at the end of a support, has shrunk since.
        elif size > 0.3 * earlier then Some(from, size)
        else None

    search 0 0.0 (lower, upper - lower) (Array.init 5 (fun k -> value (lower + 0.25 * float k * (upper - lower))))

/// A probability over the sum of itself and a reference, from their logs. It is bounded, and shows a small one's relative jump.
let private beside (logReference: float) (logProbability: float) : float =
    1.0 / (1.0 + exp (logReference - logProbability))

/// The probability of the likeliest count from 2 up, as the member moves along a path. Smaller counts may be inflated.
let private ofCounts (path: float -> IDistribution) (lower: float, upper: float) : float -> float =
    let middle = path (0.5 * (lower + upper))

    let y =
        2.0
        + Distribution.leastCount (fun k -> k > 1e5 || not (middle.LogDensity(k + 3.0) > middle.LogDensity(k + 2.0)))

    let reference = middle.LogDensity y
    if reference > log 1e-100 then fun by -> beside reference ((path by).LogDensity y) else fun _ -> 0.0

/// The upper tail likewise. A narrow member would soon leave a fixed amount behind, so the amount follows a quantile.
let private ofAmounts (path: float -> IDistribution) (lower: float, upper: float) : float -> float =
    let logQuantile (own: IDistribution) =
        let probability = 0.3 * exp (own.LogSurvival 1e-100)

        if probability > 1e-100 then
            Math.Clamp(log (Distribution.inverseSurvival own probability), -230.0, 230.0)
        else
            0.0

    let first, last = logQuantile (path lower), logQuantile (path upper)

    let logTail (by: float) =
        (path by).LogSurvival(exp (first + (last - first) * (by - lower) / (upper - lower)))

    logTail >> beside (logTail lower)

/// Two formulas that are each sound, one on each side of a threshold, pass every other law and still mislead a search.
let continuity (members: Draw<Member>) : Law =
    lawAt 1.5 "the distribution moves with each parameter without a jump" members (fun case ->
        let isCount = Family.support case.Family = Support.Counts

        for k, parameter in Seq.indexed case.Family.Parameters do
            let free, path =
                parameter.ToFree case.Values[k], fun (by: float) -> (moved k by case).Distribution

            // The law of units covers an amount's scales. A count cannot follow its member, so its path is taken in pieces.
            let ends =
                if isCount then [ -4.0; -3.0; -2.0; -1.0; -0.5; -0.25; 0.0; 0.25; 0.5; 1.0; 2.0; 3.0; 4.0 ]
                elif parameter.IsScale then []
                // A margin's log mean only moves the amounts, and the amount follows it however far.
                elif parameter.Name = string MarginPart.Mean && parameter.Maximum = infinity then [ -25.0; 25.0 ]
                else [ -3.0; -1.0; 1.0; 3.0 ]

            // A probability within 1e-7 of 1 moves in the steps of a double, and a rate stays where counts are examined.
            let most =
                if parameter.Link = ParameterLink.Logit then 16.0
                elif parameter.IsScale then log 1e4
                else infinity

            for piece in
                ends |> List.map (fun by -> min most (parameter.Clamp(free + by)) - free) |> List.distinct |> List.pairwise do
                for place, jump in Option.toList (findJump 1e-5 ((if isCount then ofCounts else ofAmounts) path piece) piece) do
                    let at = Input.show (moved k place case).Values[k]
                    absolute 1e-5 $"the relative jump of a probability at {parameter.Name} = {at}" 0.0 jump)

let private meanOf (case: Member) : float option = CountLaws.mean case.Distribution

/// The same member with its rate multiplied by a factor.
let private atRate (factor: float) (case: Member) : Member =
    moved (Family.scales case.Family).[0] (log factor) case

let exposure (members: Draw<Member>) : Law =
    lawAt 1.5 "the exposure multiplies the mean, or else the rate, and just once" members (fun case ->
        let unit = { case with Exposure = 1.0 }

        let plain, atOne =
            unit.Distribution, (case.Family :?> IExposureFamily).CreateAt(case.Values, 1.0)

        for y in [ 0.0; 1.0; 2.0; 10.0 ] do
            near
                1e-9
                $"log P(Y = {y}) from CreateAt at an exposure of 1, beside Create"
                (plain.LogDensity y)
                (atOne.LogDensity y)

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
    let place (part: MarginPart) =
        Seq.tryFindIndex ((=) part) margin.Parts

    let inflations =
        [ for y, part in [ 0.0, MarginPart.Zero; 1.0, MarginPart.One ] do
              for k in Option.toList (place part) -> y, k ]

    let uninflated (case: Member) =
        { case with
            Values = inflations |> List.fold (fun values (_, k) -> Array.updateAt k -200.0 values) case.Values }
            .Distribution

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
                  let extra =
                      inflations |> List.sumBy (fun (at, k) -> if at = y then exp case.Values[k] else 0.0)

                  let expected = (exp (plain.LogDensity y) + extra) / total
                  absolute (1e-9 * expected + 1e-14) $"the probability or density of {y}" expected (exp (whole.LogDensity y))) ]
