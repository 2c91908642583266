namespace NonLife.Models.Triangles

open NonLife
open NonLife.Numerics

/// The development beyond a triangle's last age. It is taken as certain.
[<RequireQualifiedAccess>]
type Tail =
    /// One positive factor. 1 is no tail.
    | Factor of factor: float
    /// The next 100 factors of a line through log(f - 1) against the age.
    | Exponential
    /// The same against the log of the age (Sherman 1984), which falls far more slowly.
    | InversePower

/// The actuary's own choices in a chain ladder. Selections.none has none, and the other functions of that module add them.
[<NoComparison>]
type Selections =
    internal
        {
            /// One for each step from an age to the next, or empty.
            Factors: float option[]
            LatestPeriods: int option
            /// Origins and ages.
            Excluded: Set<int * int>
            Tail: Tail
        }

/// Makes selections.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Selections =
    /// Volume-weighted factors from every cell, and no tail.
    let none: Selections =
        { Factors = [||]; LatestPeriods = None; Excluded = Set.empty; Tail = Tail.Factor 1.0 }

    let private checkFactor (setting: string) (factor: float) : unit =
        if not (factor > 0.0 && factor < 1e9) then
            Input.failSetting setting $"A development factor must be positive and under a billion, but is {Input.show factor}."

    /// With a factor for each step from one age to the next, where None keeps the estimate. Mack's σ stay those of the data.
    let withFactors (factors: seq<float option>) (selections: Selections) : Selections =
        Seq.iter (Option.iter (checkFactor "Factors")) factors
        { selections with Factors = Array.ofSeq factors }

    /// With each factor estimated from only so many of the latest origins that show it, from 1 up.
    let withLatestPeriods (periods: int) (selections: Selections) : Selections =
        if periods < 1 then
            Input.failSetting "Latest" $"The factors need at least 1 period, but are given {periods}."

        { selections with LatestPeriods = Some periods }

    /// With these cells, each an origin and an age from 0, left out of every estimate: the ratios into and out of each.
    /// A latest cell is still the amount that is projected.
    let excluding (cells: seq<int * int>) (selections: Selections) : Selections =
        { selections with Excluded = Set.union selections.Excluded (Set.ofSeq cells) }

    /// With development beyond the last age.
    let withTail (tail: Tail) (selections: Selections) : Selections =
        match tail with
        | Tail.Factor factor -> checkFactor "Tail" factor
        | Tail.Exponential
        | Tail.InversePower -> ()

        { selections with Tail = tail }

    /// Only the exclusions, which say what the data are, and not how to develop them.
    let internal plain (selections: Selections) : Selections =
        { none with Excluded = selections.Excluded }

    /// The curve is fitted to the factors above 1.00001, numbered from 1.
    let internal tailFactor (selections: Selections) (factors: float[]) : float =
        let extrapolate (scale: float -> float) =
            let xs, ys =
                Array.indexed factors
                |> Array.filter (fun (_, factor) -> factor > 1.00001)
                |> Array.map (fun (step, factor) -> scale (float (step + 1)), log (factor - 1.0))
                |> Array.unzip

            if xs.Length < 2 then
                Input.failSetting "Tail" "A tail curve needs two factors above 1. Give the tail as a factor."

            let x, y = Simd.mean xs, Simd.mean ys

            let slope =
                Array.sum (Array.map2 (fun a b -> (a - x) * (b - y)) xs ys) / Simd.squaresAbout x xs

            if not (slope < -1e-9) then
                Input.failSetting
                    "Tail"
                    "The factors do not fall with the age, so a curve through them has no end. Give the tail as a factor."

            [| factors.Length + 1 .. factors.Length + 100 |]
            |> Array.fold (fun product step -> product * (1.0 + exp (y + slope * (scale (float step) - x)))) 1.0

        match selections.Tail with
        | Tail.Factor factor -> factor
        | Tail.Exponential -> extrapolate id
        | Tail.InversePower -> extrapolate log
