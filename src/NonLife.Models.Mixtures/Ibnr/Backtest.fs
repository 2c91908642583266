namespace NonLife.Models.Mixtures

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// A prediction made at an earlier date, against what was reported since: a line of Fung, Badescu and Lin's Table 3.
[<NoComparison>]
type BacktestResult =
    {
        /// The earlier valuation date.
        Valuation: DateOnly
        /// The claims known then.
        Known: float
        /// The whole IBNR predicted then.
        Total: float
        /// The part of it predicted to be reported by the present valuation date.
        Predicted: float
        /// The central 95% predictive interval of that part.
        Lower: float
        /// Its upper end.
        Upper: float
        /// The part as it turned out.
        Realised: float
        /// The two-sided p-value of that outcome.
        PValue: float
        /// The chain ladder's prediction of the part.
        ChainLadder: float option
        /// Says so if the refit did not converge, or the outcome lies far from the prediction.
        Warnings: ImmutableArray<ModelWarning>
    }

/// How a back-test refits and predicts.
[<NoComparison>]
type BacktestOptions =
    {
        /// The refit. Its seed also seeds the bootstrap.
        Fit: FitOptions
        /// The bootstrap's refits.
        Replicates: int
        /// The months in a period of the chain ladder.
        Months: int
    }

/// Tests the IBNR method on the claims' own history.
[<RequireQualifiedAccess>]
module Backtest =
    /// The claims as they were known so many days earlier.
    let private rewind (days: float) (sample: Sample) : Sample option =
        let earlier (row: Observation) =
            { row with Window.Upper = row.Window.Upper - days }

        let known =
            Array.init sample.Rows.Length id
            |> Array.filter (fun i -> sample.Rows[i].Value.Upper <= sample.Rows[i].Window.Upper - days)

        // A category that had not appeared by then has no coefficient, and no claim that needs one.
        if known.Length = 0 then
            None
        else
            Some(Sample.identifiable (Sample.select known (known |> Array.map (fun i -> earlier sample.Rows[i])) sample))

    let internal rejection (earlier: DateOnly) (predicted: float) (realised: float) (pValue: float) : ModelWarning list =
        [ if pValue < 0.01 then
              { Kind = WarningKind.PoorFit
                Message =
                  $"The back-test at {earlier:O} predicted {Input.rough predicted} claims, and {Input.rough realised} came "
                  + $"(p = {Input.rough pValue}). Reporting may have changed over time." } ]

    /// Refits on what was known at the earlier date. The rows are from Ibnr.observation at the present valuation date.
    let run
        (execution: Execution)
        (options: BacktestOptions)
        (valuation: DateOnly)
        (sample: Sample)
        (earlier: DateOnly)
        : BacktestResult =
        let days = float (valuation.DayNumber - earlier.DayNumber)

        if days <= 0.0 then
            Input.failSetting "Backtest" $"The back-test date {earlier:O} must be before the valuation date, {valuation:O}."

        let known =
            rewind days sample
            |> Option.defaultWith (fun () ->
                Input.failSetting "Backtest" $"No claim had been reported by the back-test date {earlier:O}.")

        let fit = Fit.run execution options.Fit known

        let expected (horizon: float) =
            (Ibnr.total known (Ibnr.perClaim execution known fit.Mixture horizon)).Expected

        let stream =
            RandomStream.child (RandomStream.create options.Fit.Seed) earlier.DayNumber

        let means =
            (Bootstrap.run execution stream options.Replicates known fit [ days ]).Horizons[0].Means

        let isLate (row: Observation) =
            row.Window.Upper > days && row.Value.Upper > row.Window.Upper - days

        let realised =
            sample.Rows |> Array.sumBy (fun row -> if isLate row then row.Weight else 0.0)

        let pValue = PoissonMixture.pValue means realised

        { Valuation = earlier
          Known = known.TotalWeight
          Total = expected infinity
          Predicted = expected days
          Lower = PoissonMixture.quantile means 0.025
          Upper = PoissonMixture.quantile means 0.975
          Realised = realised
          PValue = pValue
          ChainLadder = ChainLadder.within options.Months (ChainLadder.project earlier options.Months known) days
          Warnings =
            ImmutableArray.CreateRange
                [ for warning in fit.Warnings do
                      if warning.Kind = WarningKind.NotConverged || warning.Kind = WarningKind.BoundaryEstimate then
                          { warning with Message = $"In the back-test at {earlier:O}: {warning.Message}" }

                  yield! rejection earlier (expected days) realised pValue ] }
