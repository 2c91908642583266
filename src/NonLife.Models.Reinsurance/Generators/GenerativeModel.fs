namespace NonLife.Models.Reinsurance

open System.Collections.Generic
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// How a calibration parameter c moves a parameter θ of a model: (5.4) of Bernegger.
type Link =
    /// θ e^c.
    | Exponential = 0
    /// θ + c.
    | Linear = 1
    /// The logit of θ moves by 2c.
    | Logistic = 2

/// The observations that a statistic gives.
type Level =
    /// One for each reported claim.
    | Claim = 0
    /// One for each year.
    | Annual = 1
    /// One for all years together.
    | Period = 2

/// A statistic that is compared with its simulated distribution.
[<Struct>]
type Target =
    {
        /// What is measured.
        Statistic: Statistic
        /// The distribution that is fitted to its simulated values.
        Proxy: Proxy
        /// What it is measured on.
        Level: Level
    }

/// A parameter of a generative model that calibration may move.
[<Sealed>]
type Feature(name: string, link: Link, [<System.ParamArray>] targets: Target[]) =
    /// The name in submissions and results.
    member _.Name: string = name
    /// How it is moved.
    member _.Link: Link = link
    /// The statistics that tell most about it. The paper's iteration uses only the first.
    member val Targets: IReadOnlyList<Target> = Immutable.freeze (Array.copy targets)

    /// A parameter's value after this adjustment.
    member _.Apply(value: float, adjustment: float) : float =
        match link with
        | Link.Linear -> value + adjustment
        | Link.Logistic -> value / (value + (1.0 - value) * exp (-2.0 * adjustment))
        | _ -> value * exp adjustment

/// One year of a cedent's portfolio.
[<Struct>]
type PortfolioYear =
    {
        /// The calendar year.
        Year: int
        /// The volume. The expected count is in proportion to it, and a claim drawn from the same stream does not depend on it.
        Exposure: float
        /// The level of prices. It multiplies every ground-up amount once, before the deductible, the limit and the threshold, which
        /// it leaves as they are. It moves no time, and no count but through those three.
        Index: float
        /// The cedent's own deductible on each loss: of a ground-up loss x it pays min(max(x - deductible, 0), limit).
        Deductible: float
        /// The most that it pays for a loss, or infinity.
        Limit: float
        /// Only claims whose incurred amount passes this matter, so a model may leave the others out.
        Threshold: float
    }

    /// A year of exposure and index 1, without terms or a threshold.
    static member Plain(year: int) : PortfolioYear =
        { Year = year
          Exposure = 1.0
          Index = 1.0
          Deductible = 0.0
          Limit = infinity
          Threshold = 0.0 }

    member internal year.Check() : unit =
        for name, value, isValid in
            [ "exposure", year.Exposure, year.Exposure > 0.0 && year.Exposure < infinity
              "index", year.Index, year.Index > 0.0 && year.Index < infinity
              "deductible", year.Deductible, year.Deductible >= 0.0 && year.Deductible < infinity
              "limit", year.Limit, year.Limit > 0.0
              "threshold", year.Threshold, year.Threshold >= 0.0 && year.Threshold < infinity ] do
            if not isValid then
                Input.fail $"The {name} of {year.Year} cannot be {Input.show value}."

/// The claims of one year. They are independent of each other, and occur evenly over it.
type IYearModel =
    /// How many occur.
    abstract Count: ClaimCount
    /// One claim, as a function of the stream alone. Valuations after the horizon, in years since its occurrence, may be left out.
    /// Give each use its own index of the stream: a small adjustment then moves each claim only a little.
    abstract Draw: stream: RandomStream * horizon: float -> Claim

/// A year whose ultimate losses have a known law, so that layers are priced without simulation.
type IExactYear =
    /// The expected number of claims whose ultimate loss passes the amount, from the threshold up.
    abstract CountAbove: amount: float -> float
    /// The expected sum of the parts of the losses between two such amounts.
    abstract LayerLoss: lower: float * upper: float -> float

/// A year that declares the law of the claims that it draws, so that Invariants.Of tests its sampler against it. No price depends on it.
type IClaimLaw =
    /// The probability that a drawn claim's ultimate loss, after the year's terms, is above an amount from the threshold up.
    abstract LossSurvival: amount: float -> float
    /// The probability that its reporting lag is above so many years, from 0 up.
    abstract ReportLagSurvival: years: float -> float

/// A model that generates a cedent's claims in any year. This alone is enough to calibrate it and to price with it.
/// Twice the exposure gives twice the expected count of the same claims. Twice the index, deductible, limit and threshold give
/// the same count of the same claims, with every amount doubled; only policy terms of the model's own may stay (IPolicyTerms).
type IGenerativeModel =
    /// What calibration may move, in the order of every list of adjustments.
    abstract Features: IReadOnlyList<Feature>
    /// The year's claims, with each feature moved by its adjustment c.
    abstract Year: year: PortfolioYear * adjustments: IReadOnlyList<float> -> IYearModel

/// A model with policy limits or attachments of its own, which stay where they are when the index moves. Invariants.Of then
/// scales them with the index, to check that the index is applied once. It finds limits by itself, but attachments must be declared.
type IPolicyTerms =
    /// The model of the same ground-up losses, with each of its own limits and attachments multiplied by a positive factor.
    abstract WithTermsScaled: factor: float -> IGenerativeModel

/// The features of the built-in models.
[<RequireQualifiedAccess>]
module internal Features =
    let private ofClaims (statistic: Statistic) (proxy: Proxy) : Target =
        { Statistic = statistic; Proxy = proxy; Level = Level.Claim }

    let private bySize (name: string) (link: Link) : Feature =
        Feature(name, link, ofClaims Statistic.Size Proxy.Lognormal)

    let frequency: Feature =
        Feature(
            "frequency",
            Link.Exponential,
            { Statistic = Statistic.Reported; Proxy = Proxy.NegativeBinomial; Level = Level.Annual }
        )

    let size: Feature = bySize "size" Link.Exponential
    let tail: Feature = bySize "tail" Link.Exponential

    /// A feature of a severity that has several. One mean log size could not tell them apart.
    let byLikelihood (name: string) : Feature =
        Feature(name, Link.Exponential, ofClaims Statistic.Size Proxy.Exact)

    let totalLoss: Feature = bySize "totalLoss" Link.Logistic

    let reportLag: Feature =
        Feature(
            "reportLag",
            Link.Exponential,
            ofClaims Statistic.ReportLagByCount Proxy.HeavyTailed,
            ofClaims Statistic.ReportPattern Proxy.Normal
        )

    let incurredLag: Feature =
        Feature("incurredLag", Link.Linear, ofClaims Statistic.IncurredDelay Proxy.HeavyTailed)

    let paidLag: Feature =
        Feature(
            "paidLag",
            Link.Exponential,
            ofClaims Statistic.PaidDelay Proxy.HeavyTailed,
            ofClaims Statistic.Closed Proxy.Normal
        )

    let estimates: Feature =
        Feature("estimates", Link.Exponential, ofClaims Statistic.IncurredChanges Proxy.HeavyTailed)

    let payments: Feature =
        Feature("payments", Link.Exponential, ofClaims Statistic.Payments Proxy.HeavyTailed)

    let nil: Feature =
        Feature("nil", Link.Logistic, ofClaims Statistic.Nil Proxy.Normal)

    let reopened: Feature =
        Feature("reopened", Link.Logistic, ofClaims Statistic.Reopened Proxy.Normal)

/// A model that can state itself in its own parameters, as a submission would give them.
type internal IDescribedModel =
    /// The parameters in a calendar year, after the adjustments.
    abstract Parameters: year: PortfolioYear * adjustments: float[] -> NamedValue list
