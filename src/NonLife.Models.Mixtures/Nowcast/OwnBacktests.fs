namespace NonLife.Models.Mixtures

open System
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// What the model, refitted at an earlier close, expected to be reported up to the valuation date.
[<NoComparison; NoEquality>]
type internal OwnBacktest =
    { Valuation: DateOnly
      Known: float
      Predicted: Figure
      Realised: float }

    /// The count's distribution by the model's own errors.
    member test.Distribution: PoissonLognormal =
        PoissonLognormal(test.Predicted.Expected, [| 1.0, sqrt test.Predicted.LogVariance |])

/// What the back-tests say of the error δ that the model does not know of. It is a standard deviation of the log of a prediction.
[<NoComparison; NoEquality>]
type internal ModelError =
    {
        /// The probability of each δ, with that δ.
        Probabilities: (float * float)[]
        /// The log of how much likelier the back-tests are with some such error than with none.
        Evidence: float
    }

    /// The root of the mean of δ².
    member error.Typical: float =
        sqrt (error.Probabilities |> Array.sumBy (fun (probability, delta) -> probability * delta * delta))

    /// Whether the back-tests are at least 20 times as likely with it.
    member error.IsEvident: bool = error.Evidence > 3.0

/// Tests a fit on its own last months, and measures what its errors leave out.
[<RequireQualifiedAccess>]
module internal OwnBacktests =
    [<Literal>]
    let private Most = 8

    [<Literal>]
    let private FewestClaims = 50.0

    /// A refit stops this many standard errors from its top, in all its parameters together.
    [<Literal>]
    let private Accuracy = 0.5

    /// The fit's clock laid out for an earlier close, with its parameters. Its blocks count back from that close, and their speeds are
    /// against the one that held then.
    let private earlierClock (fitted: FittedClock) (days: int) : ClockShape * float[] =
        let close = fitted.Model.Close
        let shape, parameters = close.Shape, fitted.Point[fitted.Model.Problem.Size ..]

        if shape.Blocks = 0 then
            shape, parameters
        else
            let logSpeeds =
                shape.BlockOf days |> Array.map (fun block -> parameters[shape.FirstBlock + block])

            let bounds = SpeedPrior.pastBounds close.Book.UsualDelay days
            let level = Array.average logSpeeds[max 0 (days - int close.Book.UsualDelay) ..]

            let speeds =
                Array.pairwise bounds |> Array.map (fun (first, next) -> Array.average logSpeeds[first .. next - 1] - level)

            { shape with Bounds = bounds; Level = level }, Array.append parameters[.. shape.FirstBlock - 1] speeds

    /// The refit starts from the fit, and keeps its drift, its offsets and its walk's smoothness.
    let private refit (execution: Execution) (fitted: FittedClock) (days: int) : FittedClock =
        let shape, clock = earlierClock fitted days

        let start, close =
            Array.append fitted.Point[.. fitted.Model.Problem.Size - 1] clock,
            Close.Of(execution, fitted.Model.Close.Book, days, shape)

        let conditional =
            { fitted.Model with Close = close; Smoothing = None }.With fitted.Model.Drift

        let smoothing (walk: OccurrenceWalk) =
            use scratch = new Scratch()
            let last = days - walk.First - 1

            ClockFit.smoothingAt
                execution
                conditional
                (ClockState(scratch, conditional, start))
                { walk with Offsets = walk.Offsets[..last]; Levels = walk.Levels[..last] }

        let model =
            { conditional with
                Smoothing = fitted.Model.Smoothing |> Option.map (_.Walk >> smoothing) }

        let near = ClockInformation.at execution ClockInformation.Rough model start
        ClockFit.finish model near (ClockFit.climb execution (Accuracy, 100) model near start)

    /// The tests at each usual delay back from the valuation, the latest first, while there are 50 claims and a usual delay of reports.
    let run (execution: Execution) (fitted: FittedClock) : OwnBacktest[] =
        let close, book = fitted.Model.Close, fitted.Model.Close.Book

        let firstOfWalk =
            fitted.Model.Smoothing |> Option.fold (fun _ smoothing -> smoothing.Walk.First) 0

        let closes =
            [| for back in 1..Most -> close.Days - back * int (ceil book.UsualDelay) |]
            |> Array.takeWhile (fun days ->
                float (days - book.Reported[0]) >= book.UsualDelay
                && days > firstOfWalk + 1
                && Simd.sum book.Weights (book.KnownBy days) >= FewestClaims)

        OrderedParallel.tasks execution "Back-tests" closes.Length (fun inner k ->
            let days = closes[k]
            let earlier = refit inner fitted days
            let mutable realised = 0.0

            for entry in earlier.Model.Close.Entries .. close.Entries - 1 do
                if book.Occurred[entry] < days then
                    realised <- realised + book.Weights[entry]

            { Valuation = (book.Timeline.Date days).AddDays -1
              Known = Array.sum earlier.Model.Close.Counts
              Predicted = Outlook(inner, earlier, (fun _ -> 1.0), Some(close.Days - days)).Total
              Realised = realised })
        |> Array.filter (fun test -> Double.IsFinite test.Predicted.Expected && Double.IsFinite test.Predicted.LogVariance)

    /// Each test's log ratio is taken as normal, with the model's own variance and δ². δ is 0 or one of 0.02, 0.028, ..., 0.64, all
    /// equally likely beforehand, so a book too young for tests gets a wide interval.
    let modelError (tests: OwnBacktest[]) : ModelError =
        let deltas = [| yield 0.0; for k in 0..10 -> 0.02 * 2.0 ** (0.5 * float k) |]

        let logLikelihood (delta: float) =
            tests
            |> Array.sumBy (fun test ->
                let expected = test.Predicted.Expected + 0.5
                let variance = test.Predicted.LogVariance + 1.0 / expected + delta * delta
                -0.5 * (log variance + pown (log ((test.Realised + 0.5) / expected)) 2 / variance))

        let logs = Array.map logLikelihood deltas
        let total = LogSpace.sum logs

        { Probabilities =
            Array.map2 (fun logWeight delta -> exp (logWeight - total), delta) logs deltas
            |> Array.filter (fun (probability, _) -> probability > 1e-12)
          Evidence = total - log (float deltas.Length) - logs[0] }
