namespace NonLife.Models.Reinsurance

open System
open System.Collections.Generic
open NonLife.Numerics

/// One side of the cedent's year: its loss before the programme, what it cedes, or what it keeps.
[<Sealed>]
type YearLoss internal (expectedLoss: float, standardDeviation: float, tails: IReadOnlyList<RecoveryTail>) =
    /// The mean. Like the other moments, it is infinite where it does not exist.
    member _.ExpectedLoss: float = expectedLoss
    /// The standard deviation.
    member _.StandardDeviation: float = standardDeviation
    /// The value at risk and the tail mean at each level.
    member _.Tails: IReadOnlyList<RecoveryTail> = tails

/// What a programme's parts do together.
[<NoComparison; NoEquality>]
type internal JointFigures =
    {
        Years: int
        Gross: YearLoss option
        Ceded: YearLoss
        Net: YearLoss option
        /// None with an unlimited part, where a simulated load would be too low by any amount.
        Allocation: Allocation option
    }

/// All the parts together, at their placed shares. A sum is null if a part has no quote. The joint figures are null with an
/// unlimited part, and where the parts were quoted alone.
[<Sealed>]
type ProgrammeQuote
    internal
    (parts: Part[], quotes: PartQuote option[], standAloneLoads: float[], subjectPremium: float option, joint: JointFigures option)
    =
    let placed (value: int -> PartQuote -> float) : float option =
        if Array.forall Option.isSome quotes then
            Some(Array.sum (quotes |> Array.mapi (fun k quote -> parts[k].Terms.Placed * value k quote.Value)))
        else
            None

    let sum (value: PartQuote -> float) = placed (fun _ -> value)
    let allocation = joint |> Option.bind _.Allocation
    let limited = joint |> Option.filter _.Allocation.IsSome |> Option.map _.Ceded

    /// The expected recovery.
    member _.ExpectedLoss: Nullable<float> = Option.toNullable (sum _.ExpectedLoss)
    /// The initial premium.
    member _.Premium: Nullable<float> = Option.toNullable (sum _.Premium)
    /// The mean of all premium, with reinstatements and swings.
    member _.ExpectedPremium: Nullable<float> = Option.toNullable (sum _.ExpectedPremium)
    /// The margin.
    member _.Margin: Nullable<float> = Option.toNullable (sum _.Margin)

    /// The sum of the loads that the parts have on their own.
    member _.StandAloneLoad: Nullable<float> =
        Option.toNullable (placed (fun k _ -> standAloneLoads[k]))

    /// The initial premium over the cedent's subject premium, if that is given.
    member _.Rate: Nullable<float> =
        Option.toNullable (Option.map2 (/) (sum _.Premium) subjectPremium)

    /// The standard deviation of the total recovery.
    member _.StandardDeviation: Nullable<float> =
        limited |> Option.map _.StandardDeviation |> Option.toNullable

    /// Its value at risk and tail mean at each level.
    member _.Tails: IReadOnlyList<RecoveryTail> | null =
        limited |> Option.map _.Tails |> Option.toObj

    /// The load on the total discounted recovery.
    member _.RiskLoad: Nullable<float> =
        allocation |> Option.map _.Load |> Option.toNullable

    /// Its Monte Carlo standard error.
    member _.RiskLoadError: Nullable<float> =
        allocation |> Option.map _.StandardError |> Option.toNullable

    /// Each part's Euler share of that load.
    member _.Allocation: IReadOnlyList<float> | null =
        allocation |> Option.map (fun own -> Immutable.freeze own.Parts :> IReadOnlyList<float>) |> Option.toObj

    /// The cedent's loss before the programme: all the claims that the model has, under the cedent's own terms.
    member _.Gross: YearLoss | null = joint |> Option.bind _.Gross |> Option.toObj
    /// The total recovery.
    member _.Ceded: YearLoss | null = joint |> Option.map _.Ceded |> Option.toObj
    /// The loss that the cedent keeps. It is null if layers overlap, and so are alternatives.
    member _.Net: YearLoss | null = joint |> Option.bind _.Net |> Option.toObj
    /// The simulated years behind the joint figures.
    member _.Scenarios: int = joint |> Option.fold (fun _ -> _.Years) 0
