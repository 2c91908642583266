namespace NonLife.Statistics

open System
open System.Collections.Generic
open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// A factor whose levels' effects are shrunk towards 0 by credibility.
[<NoComparison; NoEquality>]
type internal RandomFactor =
    {
        Name: string
        Levels: int
        /// Each row's level, counted from 0, or -1 for a level that the fit has not seen.
        Codes: int[]
    }

/// The rating factors of some rows: the covariates, and any factors of many levels, which are shrunk by credibility.
[<Sealed>]
type RatingFactors private (covariates: DesignMatrix, random: RandomFactor[]) =
    /// The covariates alone.
    new(covariates: DesignMatrix) = RatingFactors(covariates, [||])

    /// The covariates, whose effects are not shrunk.
    member _.Covariates: DesignMatrix = covariates

    member internal _.Random: RandomFactor[] = random

    /// The same with a random factor added. Each row's code is its place among so many levels, counted from 0.
    /// In prediction, -1 stands for a new level, whose effect is 0.
    member _.WithRandom(name: string, levels: int, codes: IReadOnlyList<int>) : RatingFactors =
        let codes = Linq.Enumerable.ToArray codes

        if codes.Length <> covariates.Rows || Array.exists (fun code -> code < -1 || code >= levels) codes then
            Input.fail $"The factor '{name}' needs a code from -1 to {levels - 1} for each of {covariates.Rows} rows."

        RatingFactors(covariates, Array.append random [| { Name = name; Levels = levels; Codes = codes } |])

    member internal _.Select(rows: int[]) : RatingFactors =
        RatingFactors(
            covariates.Select rows,
            random |> Array.map (fun factor -> { factor with Codes = rows |> Array.map (Array.get factor.Codes) })
        )

/// The rows of a generalised linear model with a log link. A row's response is its total over its weight, such as claims over
/// exposure, and has the variance φ μ^power / weight. Glm.sample makes one.
[<Sealed>]
type GlmSample internal (power: float, factors: RatingFactors, totals: float[], weights: float[]) =
    /// The variance's power, from 1 (Poisson) to 2 (gamma). Between them lies Tweedie's compound Poisson.
    member _.Power: float = power

    /// The rows' rating factors.
    member _.Factors: RatingFactors = factors

    /// Each row's total, from 0 up.
    member _.Totals: ImmutableArray<float> = Immutable.freeze totals

    /// Each row's weight, above 0.
    member _.Weights: ImmutableArray<float> = Immutable.freeze weights

    /// Whether the dispersion of a random factor's ridge is Pearson's at any power. Counts of claims are otherwise taken as Poisson.
    member val internal IsQuasi: bool = false with get, set

/// The effects of a generalised linear model on the log of the mean.
[<NoComparison>]
type GlmEffects =
    {
        /// The intercept, and then a coefficient for each column of the covariates.
        Coefficients: ImmutableArray<float>
        /// For each random factor, the effect of each level.
        LevelEffects: ImmutableArray<ImmutableArray<float>>
    }
