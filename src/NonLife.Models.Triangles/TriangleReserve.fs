namespace NonLife.Models.Triangles

open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// The errors of a reserve, by the range that was asked for.
[<NoComparison; NoEquality>]
type internal ReserveErrors =
    { Ultimate: ReserveDistribution
      Origins: float[]
      OneYear: float
      Bootstrap: OdpBootstrap option }

/// The reserve of one triangle, with its range, its cash flows and its checks. TriangleReserve.run makes one.
[<Sealed>]
type TriangleReserve
    internal
    (
        ladder: ChainLadder,
        lossRatio: float option,
        ultimates: float[],
        reserves: float[],
        cashFlows: CashFlow[],
        errors: ReserveErrors option,
        checks: CalendarTest option * DiagonalTest option,
        warnings: ModelWarning list
    ) =
    /// The factors under the selections, and the chain ladder's own ultimates.
    member _.ChainLadder: ChainLadder = ladder

    /// The loss ratio of Bornhuetter-Ferguson or Cape Cod, if that is the method.
    member _.LossRatio: float option = lossRatio

    /// Each origin's ultimate, by the method.
    member _.Ultimates: ImmutableArray<float> = Immutable.freeze ultimates

    /// The total ultimate.
    member _.Ultimate: float = Array.sum ultimates

    /// Each origin's ultimate less its latest amount, or less its payments if those are given.
    member _.Reserves: ImmutableArray<float> = Immutable.freeze reserves

    /// The total reserve.
    member _.Reserve: float = Array.sum reserves

    /// The reserve by calendar period, from the next.
    member _.CashFlows: ImmutableArray<CashFlow> = Immutable.freeze cashFlows

    /// The reserve's value on the valuation date.
    member _.DiscountedReserve: float = cashFlows |> Array.sumBy _.Discounted

    /// The distribution of the total ultimate. None if no step has two ratios, so that the triangle shows no variance.
    member _.Distribution: ReserveDistribution option = errors |> Option.map _.Ultimate

    /// The standard error of each origin's ultimate, by the same range.
    member _.OriginErrors: ImmutableArray<float> option =
        errors |> Option.map (_.Origins >> Immutable.freeze)

    /// Merz and Wüthrich's error over the next year. It rests on Mack's model whatever the range, and allows for no drift.
    member _.OneYearError: float option = errors |> Option.map _.OneYear

    /// The plain chain ladder's bootstrap, if that is the range.
    member _.Bootstrap: OdpBootstrap option = errors |> Option.bind _.Bootstrap

    /// The test for calendar effects, if the triangle is large enough for one.
    member _.CalendarTest: CalendarTest option = fst checks

    /// The last diagonal against what was expected, likewise.
    member _.DiagonalTest: DiagonalTest option = snd checks

    /// What casts doubt on the figures, failed checks included.
    member _.Warnings: ImmutableArray<ModelWarning> = ImmutableArray.CreateRange warnings

/// Takes a triangle to the reserve that is booked.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module TriangleReserve =
    /// The loss ratio if the method has one, and the amount that each origin develops from.
    let private basis (options: TriangleOptions) (ladder: ChainLadder) : float option * float[] =
        let atRatio (ratioOf: float[] -> float) =
            match options.Premiums with
            | None -> Input.failSetting "Premium" "Bornhuetter-Ferguson and Cape Cod need each origin's premium."
            | Some premiums ->
                let ratio = ratioOf premiums
                Some ratio, ExpectedLoss.expectedLatest ratio premiums ladder

        match options.Method with
        | Method.ChainLadder -> None, Immutable.view ladder.Triangle.Latest
        | Method.BornhuetterFerguson ratio -> atRatio (fun _ -> ratio)
        | Method.CapeCod -> atRatio (fun premiums -> ExpectedLoss.capeCodRatio premiums ladder)

    /// Each range is about some chain ladder, and is scaled from its ultimates to those of the method.
    let private errorsOf
        (execution: Execution)
        (options: TriangleOptions)
        (ladder: ChainLadder)
        (ultimates: float[])
        : ReserveErrors * ModelWarning list =
        let scaleFrom (own: ChainLadder) =
            ChainLadder.checkForRange own
            Array.sum ultimates / own.Ultimate

        let scaled (own: ChainLadder) (total: ReserveDistribution) (origins: ImmutableArray<float>) =
            let ofOrigin (error: float) (ultimate: float) (unscaled: float) =
                if unscaled > 0.0 then error * abs ultimate / unscaled else error

            { Ultimate = total.Times(scaleFrom own)
              Origins = Array.map3 ofOrigin (Immutable.view origins) ultimates (Immutable.view own.Ultimates)
              OneYear = Mack.oneYearError ladder * scaleFrom ladder
              Bootstrap = None }

        let plain = ChainLadder.fit (Selections.plain options.Selections) ladder.Triangle

        match options.Range with
        | Range.Mack ->
            let total =
                ReserveDistribution.OfMoments(ladder.Ultimate, pown (Mack.standardError ladder) 2)

            scaled ladder total (Mack.originErrors ladder), []
        | Range.Bootstrap _ when not options.Selections.Excluded.IsEmpty ->
            Input.failSetting
                "Range"
                "The bootstrap needs every cell, so none can be excluded. Take the calibrated range, or Mack's."
        | Range.Bootstrap(runs, seed) ->
            let bootstrap = OdpBootstrap.run execution seed runs ladder.Triangle
            { scaled plain bootstrap.Ultimate bootstrap.OriginErrors with Bootstrap = Some bootstrap }, []
        | Range.Calibrated ->
            let range = CalibratedRange.ofLadder execution plain

            scaled plain range.Ultimate range.OriginErrors,
            [ if range.DegreesOfFreedom < 4 && range.Ultimate.StandardError > 0.0 then
                  { Kind = WarningKind.Imprecise
                    Message =
                      "The triangle has too few ratios to show how much they vary, so the far quantiles are very wide, and say little." } ]

    let private checkPaid (triangle: Triangle) (paid: Triangle) : unit =
        let shape (own: Triangle) =
            own.Calendar.Starts, own.Rows |> Array.map _.Length, own.Calendar.Elapsed, own.PeriodsPerYear

        if shape paid <> shape triangle then
            Input.failSetting
                "Paid"
                "The paid triangle must have the same origins as the incurred one, each with the same latest age."

    /// Doubts about the figures themselves.
    let private doubts
        (ladder: ChainLadder)
        (ultimate: float, reserve: float)
        (errors: ReserveErrors option)
        (isPaidGiven: bool)
        : ModelWarning list =
        [ match errors with
          | None ->
              { Kind = WarningKind.Undefined
                Message =
                  "No step of development has two ratios, so the triangle does not show how much they vary, and there is no range." }
          | Some known when known.Ultimate.StandardError < 1e-12 * ultimate && ladder.Steps |> Array.exists (Array.isEmpty >> not) ->
              { Kind = WarningKind.Undefined
                Message =
                  "The ratios of the steps to come have never varied, so the range has no width. That does not make the reserve certain." }
          | Some known ->
              let lower, upper = known.Ultimate.Quantile 0.05, known.Ultimate.Quantile 0.95

              if ultimate < lower * (1.0 - 1e-9) || ultimate > upper * (1.0 + 1e-9) then
                  { Kind = WarningKind.PoorFit
                    Message =
                      $"The ultimate, {Input.rough ultimate}, lies outside its own 90%% range, {Input.rough lower} to {Input.rough upper}. "
                      + "The factors have drifted from their averages, or a few ratios are extreme: look at them, and try --latest." }

          if isPaidGiven && reserve < 0.0 then
              { Kind = WarningKind.DoubtfulInput
                Message =
                  "More has been paid than the total ultimate. Check that --amount is the incurred column, and --paid the paid one." } ]

    /// Develops the triangle, and gives the reserve with its range, cash flows and checks. The result is the same on any number of threads.
    /// It raises InputException if the total ultimate is not above 0.
    let run (execution: Execution) (options: TriangleOptions) (triangle: Triangle) : TriangleReserve =
        Option.iter (checkPaid triangle) options.Paid

        let ladder, latest =
            ChainLadder.fit options.Selections triangle, Immutable.view triangle.Latest

        let lossRatio, bases = basis options ladder
        let ultimates = ExpectedLoss.ultimatesFrom bases ladder
        let ultimate = Array.sum ultimates

        if not (ultimate > 0.0 && ultimate < 1e150) then
            Input.fail
                $"The total ultimate is {Input.rough ultimate}. A triangle is projected only if that is finite and above 0."

        let reserves =
            Array.map2 (-) ultimates (options.Paid |> Option.fold (fun _ paid -> Immutable.view paid.Latest) latest)

        let cashFlows =
            match options.Paid with
            | None -> CashFlows.ofDevelopment options.Discount ladder bases
            | Some paid -> CashFlows.ofPaidPattern options.Discount (ChainLadder.fit Selections.none paid) ladder.Tail reserves

        let ranged =
            if ladder.HasVariance then Some(errorsOf execution options ladder ultimates) else None

        let errors, calendar, diagonal =
            Option.map fst ranged, Checks.calendarEffects ladder, Checks.lastDiagonal ladder

        let warnings =
            [ yield! Doubts.ofShape triangle
              yield! Doubts.ofLateStart triangle
              yield!
                  lossRatio
                  |> Option.toList
                  |> List.collect (fun ratio -> Doubts.ofLossRatio ratio (Array.sum bases) (Array.sum latest))
              yield! Doubts.ofDevelopment options.Selections lossRatio.IsNone ladder
              yield! Doubts.ofOutliers lossRatio.IsNone ladder
              yield! Doubts.ofChecks (options.Range = Range.Calibrated) calendar diagonal
              yield! ranged |> Option.toList |> List.collect snd
              yield! doubts ladder (ultimate, Array.sum reserves) errors options.Paid.IsSome ]

        TriangleReserve(ladder, lossRatio, ultimates, reserves, cashFlows, errors, (calendar, diagonal), warnings)
