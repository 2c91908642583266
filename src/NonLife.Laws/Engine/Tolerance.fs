namespace NonLife.Laws

open System.Runtime.InteropServices
open System.Threading
open NonLife

/// <summary>How far two numbers may differ in a law. A difference passes if any one of the three rules allows it.</summary>
/// <param name="factor">Multiplies each law's own tolerance. Under 1 it makes the laws stricter.</param>
/// <param name="absolute">A difference up to this always passes, and far tails under this probability are not examined.</param>
/// <param name="relative">A difference up to this share of the expected value always passes.</param>
[<Sealed>]
type Tolerance
    (
        [<Optional; DefaultParameterValue(1.0)>] factor: float,
        [<Optional; DefaultParameterValue(0.0)>] absolute: float,
        [<Optional; DefaultParameterValue(0.0)>] relative: float
    ) =
    static let usual = Tolerance(1.0, 0.0, 0.0)
    static let current = AsyncLocal<Tolerance option>()

    do
        Input.nonNegative "factor of a tolerance" factor
        Input.nonNegative "absolute tolerance" absolute
        Input.nonNegative "relative tolerance" relative

    /// Multiplies each law's own tolerance.
    member _.Factor: float = factor

    /// A difference up to this always passes.
    member _.Absolute: float = absolute

    /// A difference up to this share of the expected value always passes.
    member _.Relative: float = relative

    /// The difference allowed, where a law would allow its own.
    member internal _.Allowed(own: float, expected: float) : float =
        let share = if System.Double.IsFinite expected then relative * abs expected else 0.0
        max (factor * own) (max absolute share)

    /// That of the law which is being checked. It flows with the call, so that no comparison needs it as an argument.
    static member internal Current: Tolerance = defaultArg current.Value usual

    static member internal Usual: Tolerance = usual

    member internal tolerance.During(work: unit -> unit) : unit =
        let outer = current.Value
        current.Value <- Some tolerance

        try
            work ()
        finally
            current.Value <- outer
