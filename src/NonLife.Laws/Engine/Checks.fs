namespace NonLife.Laws

open System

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

    let isLessThan (actual: float) (bound: float) (label: string) : unit =
        relation (<) "under " actual bound label

    let isGreaterThan (actual: float) (bound: float) (label: string) : unit = relation (>) "over " actual bound label

    let isLessThanOrEqual (actual: float) (bound: float) (label: string) : unit =
        relation (<=) "at most " actual bound label

    let isGreaterThanOrEqual (actual: float) (bound: float) (label: string) : unit =
        relation (>=) "at least " actual bound label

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
    let absolute (allowed: float) (label: string) (expected: float) (actual: float) : unit =
        if not (actual = expected || (abs (actual - expected) <= allowed && Double.IsFinite expected)) then
            invalidOp
                $"{label}: expected {Describe.value expected} within {NonLife.Input.rough allowed}, but got {Describe.value actual}."

    let relative (tolerance: float) (label: string) (expected: float) (actual: float) : unit =
        absolute (tolerance * abs expected) label expected actual

    /// Absolute for an expected value under 1, and relative above.
    let near (tolerance: float) (label: string) (expected: float) (actual: float) : unit =
        absolute (tolerance * max 1.0 (abs expected)) label expected actual

    /// Applies a check to each pair, after checking that the lengths agree.
    let each (check: string -> float -> float -> unit) (label: string) (expected: seq<float>) (actual: seq<float>) : unit =
        Require.equal (Seq.length actual) (Seq.length expected) $"{label}: length"
        Seq.iteri2 (fun k -> check $"{label}[{k}]") expected actual

    /// The share of the draws that pass a test is its chance, within bounds that chance passes less than once in a million times.
    let shareIs (label: string) (chance: float) (passed: bool[]) : unit =
        let count = float passed.Length
        let share = float (Array.length (Array.filter id passed)) / count
        absolute (5.0 * sqrt (max 0.0 (chance * (1.0 - chance)) / count) + 8.0 / count) label chance share

    /// The gradient is that of central differences.
    let gradientIs (value: float[] -> float) (point: float[]) (gradient: float[]) : unit =
        let at (a: int) (shift: float) =
            value (Array.updateAt a (point[a] + shift) point)

        let differences = point |> Array.mapi (fun a _ -> (at a 1e-5 - at a -1e-5) / 2e-5)
        each (absolute (1e-6 * max 1.0 (abs (value point)))) "gradient" differences gradient
