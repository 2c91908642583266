namespace NonLife.Models.Credit

open System
open System.Collections.Immutable
open MathNet.Numerics
open NonLife
open NonLife.Numerics

/// A beta distribution of a chance of default, with the density x^(α - 1) (1 - x)^(β - 1) / B(α, β).
[<Struct>]
type BetaBelief =
    {
        /// α: as a prior, the defaults that it stands for.
        Alpha: float
        /// β: the survivors.
        Beta: float
    }

/// A chance of default, and how well it is known.
[<Struct>]
type FrequencyEstimate =
    {
        /// The estimate.
        Probability: float
        /// Its standard error, or a posterior's standard deviation.
        StandardError: float
        /// The lower end of its interval.
        Lower: float
        /// The upper end.
        Upper: float
    }

/// Chances of default from complete counts (Giacomelli, sections 3.2 and 3.3).
[<RequireQualifiedAccess>]
module DefaultFrequency =
    let private check (defaults: float) (obligors: float) : unit =
        Input.within "number of obligors" 0.0 1e10 obligors
        Input.within "number of defaults" 0.0 obligors defaults

    /// Math.NET's quantile is good only to an absolute 1e-12, so the search is on the log of the odds.
    let private betaQuantile (alpha: float) (beta: float) (level: float) : float =
        let excess (logOdds: float) =
            SpecialFunctions.BetaRegularized(alpha, beta, SpecialFunctions.Logistic logOdds) - level

        SpecialFunctions.Logistic(Roots.ofIncreasing excess -700.0 40.0 (log (alpha / beta)))

    /// D / L, with Clopper and Pearson's interval, which holds at no defaults too.
    let binomial (level: float) (defaults: float) (obligors: float) : FrequencyEstimate =
        Input.checkLevel level
        check defaults obligors
        Input.positive "number of obligors" obligors
        let share, survivors = defaults / obligors, obligors - defaults

        { Probability = share
          StandardError = sqrt (share * (1.0 - share) / obligors)
          Lower = if defaults = 0.0 then 0.0 else betaQuantile defaults (survivors + 1.0) (0.5 - 0.5 * level)
          Upper = if survivors = 0.0 then 1.0 else betaQuantile (defaults + 1.0) survivors (0.5 + 0.5 * level) }

    /// Proposition 3.4: the belief after these counts.
    let posterior (prior: BetaBelief) (defaults: float) (obligors: float) : BetaBelief =
        Input.within "prior's alpha" 1e-6 1e10 prior.Alpha
        Input.within "prior's beta" 1e-6 1e10 prior.Beta
        check defaults obligors
        { Alpha = prior.Alpha + defaults; Beta = prior.Beta + obligors - defaults }

    /// The posterior's mean, deviation and central interval.
    let betaBinomial (level: float) (prior: BetaBelief) (defaults: float) (obligors: float) : FrequencyEstimate =
        Input.checkLevel level
        let belief = posterior prior defaults obligors
        let mean = belief.Alpha / (belief.Alpha + belief.Beta)

        { Probability = mean
          StandardError = sqrt (mean * (1.0 - mean) / (belief.Alpha + belief.Beta + 1.0))
          Lower = betaQuantile belief.Alpha belief.Beta (0.5 - 0.5 * level)
          Upper = betaQuantile belief.Alpha belief.Beta (0.5 + 0.5 * level) }

    /// Pearson's p-value that several periods' counts share one chance. A small one makes the pooled interval too narrow.
    let homogeneity (defaults: ImmutableArray<float>) (obligors: ImmutableArray<float>) : float =
        let rows =
            Seq.zip defaults obligors |> Seq.filter (fun (_, count) -> count > 0.0) |> Array.ofSeq

        let share = Array.sumBy fst rows / Array.sumBy snd rows

        if rows.Length < 2 || share = 0.0 || share = 1.0 then
            1.0
        else
            let statistic =
                rows |> Array.sumBy (fun (own, count) -> pown (own - share * count) 2 / (count * share * (1.0 - share)))

            exp (IncompleteGamma.logUpper (0.5 * float (rows.Length - 1)) (0.5 * statistic))

    /// The knots of (6.53): the hazard per year over each run of four quarterly default rates.
    let annualHazards (quarterlyRates: ImmutableArray<float>) : ImmutableArray<float> =
        let rates = Immutable.view quarterlyRates
        Input.checkEach "rate" (fun rate -> rate >= 0.0 && rate < 1.0) "is not from 0 up to, but not, 1" rates
        let hazard (rate: float) = -(LogSpace.log1p -rate)
        Array.windowed 4 rates |> Array.map (Array.sumBy hazard) |> Immutable.freeze
