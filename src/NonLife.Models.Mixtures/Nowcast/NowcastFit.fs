namespace NonLife.Models.Mixtures

open System
open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// Chooses between the paper's estimate and the joint one, and describes the mixture of either.
[<RequireQualifiedAccess>]
module internal NowcastFit =
    /// A drift counts as found when its log evidence exceeds that of none by this.
    [<Literal>]
    let private DriftEvidence = 5.0

    /// Under this probability of having been reported, scaling a claim up is too noisy.
    [<Literal>]
    let private LeastVisibility = 0.01

    /// Whether the valuation day's claims are too unlikely to be seen yet.
    let private isBlind (search: DelaySearch) : bool =
        let sample, firstDay =
            search.Sample, Mixture.distributions search.Mixture |> Seq.map (fun expert -> expert.LogCdf 1.0) |> Array.ofSeq

        let rows = [| 0 .. (sample.Rows.Length - 1) / 2000 + 1 .. sample.Rows.Length - 1 |]

        let seen (row: int) =
            sample.Rows[row].Weight
            * exp (LogSpace.sum (Array.map2 (+) firstDay (Mixture.logShares search.Mixture.Gate sample.Design row)))

        Array.sumBy seen rows < LeastVisibility * Array.sumBy (fun row -> sample.Rows[row].Weight) rows

    /// Names a claim that was very unlikely to be seen yet, if it stands for over a tenth of the paper's IBNR.
    let private dominantRow (execution: Execution) (search: DelaySearch) : ModelWarning option =
        let perClaim = Ibnr.perClaim execution search.Sample search.Mixture infinity

        let largest, total =
            Array.max (Immutable.view perClaim), (Ibnr.total search.Sample perClaim).Expected

        if largest > 1.0 / LeastVisibility && largest > 0.1 * total then
            Some
                { Kind = WarningKind.DominantRow
                  Message =
                    $"Scaled up alone, the claim in row {search.Sample.RowNumbers[perClaim.IndexOf largest]} would stand for {Input.rough largest} "
                    + $"unreported ones, {Input.percent (largest / total)} of the IBNR. It is held in check by smoothing the occurrences." }
        else
            None

    /// The joint estimate as a fit of the mixture, with the rows on its clock. Its errors allow for the clock's.
    let private describe (execution: Execution) (prepared: Preparation) (fitted: FittedClock) : Sample * MixtureFit =
        let search, model, size = prepared.Search, fitted.Model, fitted.Model.Problem.Size

        let sample =
            Preparation.sampleOn
                execution
                prepared.Timeline
                (model.Close.Shape, fitted.Point[size..])
                prepared.Extract.Cells
                prepared.Claims

        let problem =
            Problem(Dataset.OfSample(sample, Support.Positive), model.Problem.Families)

        let objective =
            { Problem = problem; Chunks = [||]; Penalty = Penalty(problem, [| search.Prior |]) }

        let pass =
            ClockObjective.ofData execution { model with Smoothing = None } fitted.Point

        let logLikelihood = pass.LogLikelihood

        let parameters =
            search.Score.ParameterCount + model.Close.Shape.FirstBlock - (if model.Close.Shape.HasWeekdays then 1 else 0)

        let score =
            { LogLikelihood = logLikelihood
              ParameterCount = parameters
              Aic = 2.0 * float parameters - 2.0 * logLikelihood
              Bic = log sample.TotalWeight * float parameters - 2.0 * logLikelihood
              Converged = fitted.Ascent.End.IsConverged }

        let chosen = { search.Chosen with Score = Some score }

        let covariance =
            ClockInformation.covariance 1e-4 model fitted.Point fitted.Linearisation.Information

        let fit =
            Estimation.describe
                execution
                (Fit.searchOf search.Options)
                ((if search.Candidates.Length = 1 then ImmutableArray.Create chosen else search.Candidates), chosen)
                (pass, covariance[.. size - 1] |> Array.map (fun row -> row[.. size - 1]))
                (objective, { fitted.Ascent with Best.Point = fitted.Point[.. size - 1] })
            |> Fit.ofEstimate None

        // Under smoothing no row stands for its own unseen ones.
        sample,
        { fit with
            Warnings = fit.Warnings.RemoveAll(fun warning -> warning.Kind = WarningKind.ImprobableWindow) }

    /// The book on a clock with blocks, at the search's point, with the likeliest drift and its log evidence.
    let private withDrift (execution: Execution) (prepared: Preparation) : ClockModel * float[] * float =
        let search, timeline = prepared.Search, prepared.Timeline

        let book =
            DelayBook.Of(execution, timeline, prepared.Extract.Cells, prepared.Claims, search.Sample.Scaling)

        let shape =
            { prepared.Shape with Bounds = SpeedPrior.pastBounds book.UsualDelay timeline.Length }

        let model, point =
            Preparation.modelOf execution book (shape, prepared.DayParameters) search

        let drift, evidence =
            ClockFit.likeliestDrift execution model (ClockInformation.at execution ClockInformation.Rough model point) point

        model.With drift, point, evidence

    /// The paper's fit if nothing speaks against it, and otherwise the joint one, each with its rows on its clock.
    let estimate
        (execution: Execution)
        (options: NowcastOptions)
        (prepared: Preparation)
        : FittedClock * (Sample * MixtureFit) * ModelWarning list =
        let search, cells = prepared.Search, prepared.Extract.Cells
        let dominant = if search.IsStart then None else dominantRow execution search

        // The paper gives no IBNR to a period without a reported claim.
        let emptyDays =
            float (prepared.Timeline.Origin + prepared.Timeline.Length - 1 - Array.max cells.Occurred)

        let paperFit =
            search.Describe
            |> Option.filter (fun _ -> dominant.IsNone && search.LeastSeen >= 0.05 && not (isBlind search))
            |> Option.filter (fun _ -> emptyDays < max 28.0 (cells.MedianDelay Int32.MinValue))
            |> Option.map (fun describe -> describe execution)

        let model, point, evidence = withDrift execution prepared

        match paperFit with
        | Some fit when evidence <= DriftEvidence ->
            let paper, at =
                Preparation.modelOf execution model.Close.Book (prepared.Shape, [||]) search

            let ascent =
                { Best = { Point = at; Value = 0.0; Gradient = [||] }
                  End = AscentEnd.Converged
                  Iterations = 0 }

            ClockFit.finish paper (ClockInformation.at execution ClockInformation.Fine paper at) ascent, (search.Sample, fit), []
        | _ ->
            let exposures =
                Exposure.onTimeline options.Exposure prepared.Timeline cells prepared.Claims

            let fitted =
                ClockFit.jointly execution options.Fit.MaxIterations exposures model point

            fitted, describe execution prepared fitted, Option.toList dominant
