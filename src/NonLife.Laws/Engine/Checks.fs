namespace NonLife.Laws

open System
open NonLife.Statistics

/// What a law demands of its values. NaN meets no demand.
[<RequireQualifiedAccess>]
module internal Require =
    let isTrue (holds: bool) (label: string) : unit =
        if not holds then
            invalidOp $"{label}: does not hold."

    let inline private relation (holds: 'T -> 'T -> bool) (words: string) (actual: 'T) (bound: 'T) (label: string) : unit =
        if not (holds actual bound) then
            invalidOp $"{label}: expected {words}{Describe.value (box bound)}, but got {Describe.value (box actual)}."

    let equal (actual: 'T) (expected: 'T) (label: string) : unit = relation (=) "" actual expected label

    /// The bound, moved by a user's tolerance in the direction that lets more pass.
    let private eased (direction: float) (bound: float) : float =
        bound + direction * Tolerance.Current.Allowed(0.0, bound)

    let isLessThan (actual: float) (bound: float) (label: string) : unit =
        relation (<) "under " actual (eased 1.0 bound) label

    let isGreaterThan (actual: float) (bound: float) (label: string) : unit =
        relation (>) "over " actual (eased -1.0 bound) label

    let isLessThanOrEqual (actual: float) (bound: float) (label: string) : unit =
        relation (<=) "at most " actual (eased 1.0 bound) label

    let isGreaterThanOrEqual (actual: float) (bound: float) (label: string) : unit =
        relation (>=) "at least " actual (eased -1.0 bound) label

    let all (values: seq<'T>) (holds: 'T -> bool) (label: string) : unit =
        for value in Seq.filter (holds >> not) values do
            invalidOp $"{label}: does not hold for {Describe.value (box value)}."

    let isAscending (values: seq<float>) (label: string) : unit =
        for before, after in Seq.pairwise values do
            isGreaterThanOrEqual after before label

    let isDescending (values: seq<float>) (label: string) : unit = isAscending (Seq.rev values) label

    let areDistinct (names: seq<'T>) (label: string) : unit =
        all (Seq.countBy id names) (snd >> (=) 1) $"{label} are distinct"

/// Comparisons of numbers within a tolerance.
[<AutoOpen>]
module internal Tolerances =
    /// A user's tolerance changes what is allowed here, and so in every comparison.
    let private compare (allowed: float) (label: unit -> string) (expected: float) (actual: float) : unit =
        let allowed = Tolerance.Current.Allowed(allowed, expected)

        if not (Agreement.Of(expected, actual, allowed, label).HoldsWithin 1.0) then
            invalidOp
                $"{label ()}: expected {Describe.value expected} within {NonLife.Input.rough allowed}, but got {Describe.value actual}."

    let absolute (allowed: float) (label: string) (expected: float) (actual: float) : unit =
        compare allowed (fun () -> label) expected actual

    let agree (agreements: seq<Agreement>) : unit =
        for own in agreements do
            compare own.Allowed own.Label own.Expected own.Actual

    /// The probability under which a tail is not examined. Its square is still a double, which plain formulas may need.
    let negligible () : float =
        Math.Clamp(Tolerance.Current.Absolute, 1e-150, 0.01)

    let relative (tolerance: float) (label: string) (expected: float) (actual: float) : unit =
        absolute (tolerance * abs expected) label expected actual

    /// Absolute for an expected value under 1, and relative above.
    let near (tolerance: float) (label: string) (expected: float) (actual: float) : unit =
        absolute (tolerance * max 1.0 (abs expected)) label expected actual

    /// Applies a check to each pair, after checking that the lengths agree.
    let each (check: string -> float -> float -> unit) (label: string) (expected: seq<float>) (actual: seq<float>) : unit =
        Require.equal (Seq.length actual) (Seq.length expected) $"{label}: length"
        Seq.iteri2 (fun k -> check $"{label}[{k}]") expected actual

    /// The same, with a name for each pair.
    let eachNamed
        (check: string -> float -> float -> unit)
        (label: string)
        (names: seq<string>)
        (expected: seq<float>)
        (actual: seq<float>)
        : unit =
        Require.equal (Seq.length actual) (Seq.length expected) $"{label}: length"

        for name, first, second in Seq.zip3 names expected actual do
            check $"{label} {name}" first second

    /// The share of the draws that pass a test is its chance, within bounds that chance passes less than once in a million times.
    let shareIs (label: string) (chance: float) (passed: bool[]) : unit =
        let count = float passed.Length
        let share = float (Array.length (Array.filter id passed)) / count
        absolute (5.0 * sqrt (max 0.0 (chance * (1.0 - chance)) / count) + 8.0 / count) label chance share

    /// The gradient is that of central differences, in coordinates with these names.
    let gradientIn (names: seq<string>) (value: float[] -> float) (point: float[]) (gradient: float[]) : unit =
        let at (a: int) (shift: float) =
            value (Array.updateAt a (point[a] + shift) point)

        let differences = point |> Array.mapi (fun a _ -> (at a 1e-5 - at a -1e-5) / 2e-5)
        eachNamed (absolute (1e-6 * max 1.0 (abs (value point)))) "the gradient in" names differences gradient

    /// The same where the coordinates have only their places.
    let gradientIs (value: float[] -> float) (point: float[]) (gradient: float[]) : unit =
        gradientIn (Seq.initInfinite (fun a -> $"coordinate {a + 1}")) value point gradient
