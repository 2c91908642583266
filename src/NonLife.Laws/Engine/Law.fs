namespace NonLife.Laws

open System
open System.Collections.Generic
open System.Runtime.InteropServices
open FsCheck
open FsCheck.FSharp
open NonLife
open NonLife.Numerics

/// How a law was broken.
type Violation =
    {
        /// The law's name.
        Law: string
        /// What was expected, and what was found.
        Reason: string
        /// The simplest case found that breaks it.
        CounterExample: string
    }

/// One or more laws do not hold. The message names each, with its reason and its counter-example.
[<Sealed>]
type LawException internal (violations: Violation[]) =
    inherit
        Exception(
            violations
            |> Array.map (fun own -> $"Broken: {own.Law}.\n  {own.Reason}\n  Case: {own.CounterExample}")
            |> String.concat "\n"
        )

    /// The laws that were broken, in the order in which they were checked.
    member _.Violations: IReadOnlyList<Violation> = Immutable.freeze violations

/// A named invariant. It can check itself, or be run as a property by FsCheck's runners for Expecto and xUnit.
[<Sealed>]
type Law internal (name: string, effort: float, propertyWithin: Tolerance -> Property, tolerance: Tolerance) =
    let property = propertyWithin tolerance

    /// A law of cases from any generator. isDegenerate tells the cases that may be refused as bad input.
    static member internal OfCases<'T>
        (name: string, effort: float, cases: Arbitrary<'T>, isDegenerate: 'T -> bool, check: 'T -> unit)
        : Law =
        let run (tolerance: Tolerance) (case: 'T) =
            try
                tolerance.During(fun () -> check case)
            with
            | :? InputException when isDegenerate case -> ()
            | error ->
                raise (LawException [| { Law = name; Reason = error.Message; CounterExample = Describe.value (box case) } |])

        Law(name, effort, (fun tolerance -> Prop.forAll cases (run tolerance)), Tolerance.Usual)

    /// A law of your own. It is broken by a case for which the check raises, as a test framework's assertions do.
    /// The cases may be those of Generators, or of any FsCheck generator, which also shrinks them.
    static member Create<'T>(name: string, cases: Arbitrary<'T>, check: Action<'T>) : Law =
        Law.OfCases(name, 1.0, cases, (fun _ -> false), check.Invoke)

    /// The same, broken by a case for which the test is false.
    static member Create<'T>(name: string, cases: Arbitrary<'T>, holds: Func<'T, bool>) : Law =
        Law.OfCases(name, 1.0, cases, (fun _ -> false), (fun case -> Require.isTrue (holds.Invoke case) "The test"))

    /// A law of your own, whose cases you draw from a random stream, without FsCheck. They are not shrunk.
    static member Create<'T>(name: string, draw: Func<RandomStream, 'T>, check: Action<'T>) : Law =
        Law.Create(name, Law.Drawing draw, check)

    /// The same, broken by a case for which the test is false.
    static member Create<'T>(name: string, draw: Func<RandomStream, 'T>, holds: Func<'T, bool>) : Law =
        Law.Create(name, Law.Drawing draw, holds)

    static member private Drawing<'T>(draw: Func<RandomStream, 'T>) : Arbitrary<'T> =
        Arb.fromGen (Gen.choose (0, 2_000_000_000) |> Gen.map (RandomStream.create >> draw.Invoke))

    /// For a law of your own: raises unless the two numbers are near. The tolerance is absolute for an expected value under 1 and
    /// relative above, and a Tolerance changes it as it does in any other law. NaN is near nothing.
    static member Near
        (label: string, expected: float, actual: float, [<Optional; DefaultParameterValue(1e-9)>] tolerance: float)
        : unit =
        near tolerance label expected actual

    /// The same law under this tolerance, in place of any before.
    member _.Within(tolerance: Tolerance) : Law =
        Law(name, effort, propertyWithin, tolerance)

    member internal _.Renamed(other: string) : Law =
        Law(other, effort, propertyWithin, tolerance)

    /// The same law on this share of its cases.
    member internal _.Thinned(share: float) : Law =
        Law(name, share * effort, propertyWithin, tolerance)

    /// What holds, in words.
    member _.Name: string = name

    /// The law as an FsCheck property. It fails by raising a LawException.
    member _.Property: Property = property

    /// The share of the cases that it takes.
    member internal _.Effort: float = effort

    member internal _.Search(cases: int, seed: int) : Violation option =
        if cases < 1 then
            Input.fail $"A law needs 1 case or more, and not {cases}."

        let found = ref None

        let runner =
            { new IRunner with
                member _.OnStartFixture _ = ()
                member _.OnArguments(_, _, _) = ()
                member _.OnShrink(_, _) = ()

                member _.OnFinished(_, result) =
                    match result with
                    | TestResult.Passed _ -> ()
                    | TestResult.Failed(_, _, _, Outcome.Failed(:? LawException as broken), _, _, _) ->
                        found.Value <- Some broken.Violations[0]
                    | other -> invalidOp (Runner.onFinishedToString name other) }

        try
            Check.One(
                Config.Quick
                    .WithMaxTest(int (ceil (effort * float cases)))
                    .WithReplay(uint64 (uint32 seed), 0x9E3779B97F4A7C15UL)
                    .WithRunner
                    runner,
                property
            )

            found.Value |> Option.map (fun own -> { own with Law = name })
        with error ->
            Some
                { Law = name
                  Reason = $"No case could be made: {error.Message}"
                  CounterExample = "none" }

    /// <summary>Tries so many cases, the same ones for the same seed. A law that fits or simulates a model takes fewer.</summary>
    /// <exception cref="LawException">A case breaks the law.</exception>
    member law.Check
        ([<Optional; DefaultParameterValue(100)>] cases: int, [<Optional; DefaultParameterValue(1)>] seed: int)
        : unit =
        law.Search(cases, seed) |> Option.iter (fun violation -> raise (LawException [| violation |]))

    /// The name.
    override _.ToString() : string = name

[<AutoOpen>]
module internal Legislation =
    let lawAt (effort: float) (name: string) (cases: Draw<'T>) (check: 'T -> unit) : Law =
        // Round numbers can make a case degenerate, and refusing that is no fault.
        Law.OfCases(name, effort, Drawn.arbitrary cases, _.IsShrunk, (fun (case: Drawn<'T>) -> check case.Value))

    let law (name: string) (cases: Draw<'T>) (check: 'T -> unit) : Law = lawAt 1.0 name cases check

    /// A law that fits or simulates a model.
    let slowLaw (name: string) (cases: Draw<'T>) (check: 'T -> unit) : Law = lawAt 0.05 name cases check

    /// The laws, with their subject before each name.
    let about (subject: string) (laws: Law list) : Law list =
        [ for own in laws -> own.Renamed $"{subject}: {own.Name}" ]
