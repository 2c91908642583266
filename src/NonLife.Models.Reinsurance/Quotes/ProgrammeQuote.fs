namespace NonLife.Models.Reinsurance

open System
open System.Collections.Generic
open System.Text.Json.Serialization
open NonLife.Numerics

/// One side of the cedent's year: its loss before the programme, what it cedes, or what it keeps.
[<Sealed; JsonNumberHandling(JsonNumberHandling.AllowNamedFloatingPointLiterals)>]
type YearLoss [<JsonConstructor>] internal (expectedLoss: float, standardDeviation: float, tails: IReadOnlyList<RecoveryTail>) =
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
[<Sealed; JsonNumberHandling(JsonNumberHandling.AllowNamedFloatingPointLiterals)>]
type ProgrammeQuote
    [<JsonConstructor>]
    internal
    (
        expectedLoss: Nullable<float>,
        premium: Nullable<float>,
        expectedPremium: Nullable<float>,
        margin: Nullable<float>,
        standAloneLoad: Nullable<float>,
        rate: Nullable<float>,
        standardDeviation: Nullable<float>,
        tails: IReadOnlyList<RecoveryTail> | null,
        riskLoad: Nullable<float>,
        riskLoadError: Nullable<float>,
        allocation: IReadOnlyList<float> | null,
        gross: YearLoss | null,
        ceded: YearLoss | null,
        net: YearLoss | null,
        scenarios: int
    ) =
    /// The expected recovery.
    member _.ExpectedLoss: Nullable<float> = expectedLoss
    /// The initial premium.
    member _.Premium: Nullable<float> = premium
    /// The mean of all premium, with reinstatements and swings.
    member _.ExpectedPremium: Nullable<float> = expectedPremium
    /// The margin.
    member _.Margin: Nullable<float> = margin
    /// The sum of the loads that the parts have on their own.
    member _.StandAloneLoad: Nullable<float> = standAloneLoad
    /// The initial premium over the cedent's subject premium, if that is given.
    member _.Rate: Nullable<float> = rate
    /// The standard deviation of the total recovery.
    member _.StandardDeviation: Nullable<float> = standardDeviation
    /// Its value at risk and tail mean at each level.
    member _.Tails: IReadOnlyList<RecoveryTail> | null = tails
    /// The load on the total discounted recovery.
    member _.RiskLoad: Nullable<float> = riskLoad
    /// Its Monte Carlo standard error.
    member _.RiskLoadError: Nullable<float> = riskLoadError
    /// Each part's Euler share of that load.
    member _.Allocation: IReadOnlyList<float> | null = allocation
    /// The cedent's loss before the programme: all the claims that the model has, under the cedent's own terms.
    member _.Gross: YearLoss | null = gross
    /// The total recovery.
    member _.Ceded: YearLoss | null = ceded
    /// The loss that the cedent keeps. It is null if layers overlap, and so are alternatives.
    member _.Net: YearLoss | null = net
    /// The simulated years behind the joint figures.
    member _.Scenarios: int = scenarios

    /// Adds up the parts' quotes.
    static member internal Of
        (
            parts: Part[],
            quotes: PartQuote option[],
            standAloneLoads: float[],
            subjectPremium: float option,
            joint: JointFigures option
        ) : ProgrammeQuote =
        let placed (value: int -> PartQuote -> float) : float option =
            if Array.forall Option.isSome quotes then
                Some(Array.sum (quotes |> Array.mapi (fun k quote -> parts[k].Terms.Placed * value k quote.Value)))
            else
                None

        let sum (value: PartQuote -> float) = placed (fun _ -> value)
        let allocation = joint |> Option.bind _.Allocation
        let limited = joint |> Option.filter _.Allocation.IsSome |> Option.map _.Ceded

        ProgrammeQuote(
            expectedLoss = Option.toNullable (sum _.ExpectedLoss),
            premium = Option.toNullable (sum _.Premium),
            expectedPremium = Option.toNullable (sum _.ExpectedPremium),
            margin = Option.toNullable (sum _.Margin),
            standAloneLoad = Option.toNullable (placed (fun k _ -> standAloneLoads[k])),
            rate = Option.toNullable (Option.map2 (/) (sum _.Premium) subjectPremium),
            standardDeviation = (limited |> Option.map _.StandardDeviation |> Option.toNullable),
            tails = (limited |> Option.map _.Tails |> Option.toObj),
            riskLoad = (allocation |> Option.map _.Load |> Option.toNullable),
            riskLoadError = (allocation |> Option.map _.StandardError |> Option.toNullable),
            allocation =
                (allocation |> Option.map (fun own -> Immutable.freeze own.Parts :> IReadOnlyList<float>) |> Option.toObj),
            gross = (joint |> Option.bind _.Gross |> Option.toObj),
            ceded = (joint |> Option.map _.Ceded |> Option.toObj),
            net = (joint |> Option.bind _.Net |> Option.toObj),
            scenarios = (joint |> Option.fold (fun _ -> _.Years) 0)
        )
