/// A small error that is confined to a region of the parameters or of the support. Regions and sizes are drawn at random,
/// and know nothing of where the laws look.
[<AutoOpen>]
module NonLife.Studies.Faults.Fault

open System
open System.Collections.Generic
open NonLife.Laws
open NonLife.Numerics
open NonLife.Statistics

/// A family's name in the study, with its laws.
type Subject = string * (unit -> IReadOnlyList<Law>)

/// The part of the support that a fault bears on.
type Span =
    | Everywhere
    /// Between two levels of the distribution function.
    | Band of lower: float * upper: float
    | LowerTail of probability: float
    | UpperTail of probability: float

    /// Whether it holds an amount with these probabilities under it and above it.
    member span.Holds(below: float, above: float) =
        match span with
        | Everywhere -> true
        | Band(lower, upper) -> below > lower && below < upper
        | LowerTail probability -> below < probability
        | UpperTail probability -> above < probability

[<NoComparison; NoEquality>]
type Fault =
    {
        /// One plus the relative error, which is from 0.1% to 5% either way.
        Factor: float
        Span: Span
        /// Whether it bears on a member with these parameters.
        Affects: float[] -> bool
        Text: string
    }

/// A parameter as the study sees it: its name, and the range of its link's values.
[<NoComparison; NoEquality>]
type Axis = { Name: string; Link: float -> float; Lower: float; Upper: float }

/// A scale has no declared ends, so its faults lie where money or claim rates do.
let axesOf (isCount: bool) (family: IFamily) =
    let least, most = if isCount then log 1e-4, log 1e3 else log 1e-6, log 1e12

    [ for own in family.Parameters ->
          match own.Role with
          | ParameterRole.Shape -> { Name = own.Name; Link = log; Lower = log own.Minimum; Upper = log own.Maximum }
          | ParameterRole.Signed -> { Name = own.Name; Link = id; Lower = own.Minimum; Upper = own.Maximum }
          | ParameterRole.Scale -> { Name = own.Name; Link = log; Lower = least; Upper = most }
          | ParameterRole.LogScale -> { Name = own.Name; Link = id; Lower = least; Upper = most }
          | _ -> { Name = own.Name; Link = (fun p -> log (p / (1.0 - p))); Lower = -8.0; Upper = 8.0 } ]

let pick (random: Random) (items: 'T list) =
    items[int (random.NextDouble() * float items.Length)]

let private ofParameters (random: Random) (axes: Axis list) =
    let between (k: int) (lower: float) (upper: float) (values: float[]) =
        let share =
            (axes[k].Link values[k] - axes[k].Lower) / (axes[k].Upper - axes[k].Lower)

        lower <= share && share <= upper

    let atEnd (width: float) (k: int) =
        if random.NextDouble() < 0.5 then
            between k -infinity width, $"the lowest %.0f{100.0 * width}%% of {axes[k].Name}"
        else
            between k (1.0 - width) infinity, $"the highest %.0f{100.0 * width}%% of {axes[k].Name}"

    let k = pick random [ 0 .. axes.Length - 1 ]

    match pick random [ "end"; "end"; "band"; "corner" ] with
    | "corner" when axes.Length > 1 ->
        let (first, one), (second, other) = atEnd 0.15 k, atEnd 0.15 ((k + 1) % axes.Length)
        (fun values -> first values && second values), $"{one} and {other}"
    | "band" ->
        let from = 0.9 * random.NextDouble()
        between k from (from + 0.1), $"%.0f{100.0 * from}%% to %.0f{100.0 * from + 10.0}%% of the range of {axes[k].Name}"
    | _ -> atEnd (pick random [ 0.01; 0.05; 0.1 ]) k

/// The regions of the support that a fault may be confined to.
let spans (random: Random) =
    let width = 0.02 + 0.03 * random.NextDouble()
    let from = (1.0 - width) * random.NextDouble()
    let tail = pick random [ 1e-4; 1e-10; 1e-10; 1e-15; 1e-30 ]
    [ Band(from, from + width); LowerTail tail; UpperTail tail ]

/// The same without the lower tail, for a count that has none, as a geometric or an inflated one.
let spansWith (hasLowerTail: bool) (random: Random) =
    spans random |> List.filter (fun span -> hasLowerTail || not span.IsLowerTail)

/// A fault in one of the spans, or as often in a region of the parameters.
let faultIn (random: Random) (axes: Axis list) (allowed: Span list) =
    let error = pick random [ 1.0; -1.0 ] * 1e-3 * 50.0 ** random.NextDouble()

    let span, (affects, region) =
        if allowed.IsEmpty || random.NextDouble() < 0.5 then
            Everywhere, ofParameters random axes
        else
            let span = pick random allowed

            let text =
                match span with
                | Band(lower, upper) -> $"the levels %.3f{lower} to %.3f{upper}"
                | LowerTail probability -> $"the lower tail beyond {probability}"
                | UpperTail probability -> $"the upper tail beyond {probability}"
                | Everywhere -> "the whole support"

            span, ((fun _ -> true), text)

    { Factor = 1.0 + error
      Span = span
      Affects = affects
      Text = $"%+.2f{100.0 * error}%% in {region}" }

/// So many variants, each from the next of the makers in turn, on a stream of its own.
let variants (seed: int) (count: int) (makers: (Random -> Subject) list) : Subject list =
    List.init count (fun k -> makers[k % makers.Length](Random(int (2e9 * RandomStream.uniform (RandomStream.create seed) k))))

/// The fault's factor at an amount of a sound distribution, and 1 where it does not bear.
let factorAt (fault: Fault) (sound: IDistribution) (y: float) =
    if fault.Span = Everywhere then
        fault.Factor
    else
        let below = exp (sound.LogCdf y)
        if fault.Span.Holds(below, exp (sound.LogSurvival y)) then fault.Factor else 1.0

/// The same for counts. The span's ends are found once, since a count's tails are slow.
let factorOfCount (fault: Fault) (cell: float -> Cell) =
    let rec first (passes: Cell -> bool) (short: float) (enough: float) =
        if enough - short <= 1.0 then
            enough
        else
            let middle =
                if enough = infinity then 2.0 * short + 2.0 else floor (0.5 * (short + enough))

            if middle > 1e5 then infinity
            elif passes (cell middle) then first passes short middle
            else first passes middle enough

    let ends =
        lazy
            (let from passes = first passes -1.0 infinity

             match fault.Span with
             | Everywhere -> 0.0, infinity
             | Band(lower, upper) -> from (fun own -> own.Below + own.Mass > lower), from (fun own -> own.Below >= upper)
             | LowerTail probability -> 0.0, from (fun own -> own.Below + own.Mass >= probability)
             | UpperTail probability -> from (fun own -> own.Above < probability), infinity)

    fun (y: float) -> if fst ends.Value <= y && y < snd ends.Value then fault.Factor else 1.0

/// The values with the fault's error in one of them.
let shifted (fault: Fault) (family: IFamily) (k: int) (values: float[]) =
    let moved =
        match family.Parameters[k].Link with
        | ParameterLink.Log -> values[k] * fault.Factor
        | ParameterLink.Logit -> Math.Pow(values[k], fault.Factor) |> min (Math.BitDecrement 1.0)
        | _ -> values[k] + fault.Factor - 1.0

    Array.updateAt k moved values

/// The sound family, but for the members that the fault affects.
let altered (fault: Fault) (sound: IFamily) (change: float[] -> IDistribution) =
    Textbook.family
        "faulty"
        (List.ofSeq sound.Parameters)
        (fun mean deviation -> Array.ofSeq (sound.Start(mean, deviation)))
        (fun values -> if fault.Affects values then change values else sound.Create values)
