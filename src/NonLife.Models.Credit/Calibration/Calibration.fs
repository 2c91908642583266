namespace NonLife.Models.Credit

open System.Collections.Immutable
open NonLife
open NonLife.Numerics

/// Each choice on the way from a series to factors. Calibration.defaults gives a good start.
type CalibrationOptions =
    {
        /// How A is estimated.
        Estimation: EstimationOptions
        /// How it is made a valid matrix.
        Repair: Repair
        /// How many factors are fitted to that.
        Factors: FactorCount
        /// The series to simulate for standard errors, or 0 for none.
        Simulations: int
        /// Seeds the starts of the factorisation, and the simulation.
        Seed: int
    }

/// The parameters of CreditRisk+ from default histories, with what is needed to judge them.
[<NoComparison>]
type Calibration =
    {
        /// The estimate, before repair.
        Dependence: Dependence
        /// Its standard errors in the Gaussian regime.
        StandardErrors: ImmutableArray<ImmutableArray<float>>
        /// Its errors on series simulated from the factors, if asked.
        Simulated: SimulatedPrecision option
        /// The valid matrix that was factorised.
        Repaired: ImmutableArray<ImmutableArray<float>>
        /// The loadings and variances.
        Factorisation: Factorisation
        /// The model, with one obligor of unit loss for each cluster, and factors named F1, F2 and so on.
        /// Its intensities are the estimator's. A portfolio's pd come from Estimation.probabilities.
        Model: Portfolio
        /// The doubts.
        Warnings: ImmutableArray<ModelWarning>
    }

    /// How far the factors' matrix is from the estimate, through both the repair and the factorisation: the Frobenius
    /// norm of their difference, over that of the estimate.
    member calibration.TotalError: float =
        SymmetricMatrix.relativeError
            (Immutable.viewRows calibration.Dependence.Covariance)
            (Immutable.viewRows calibration.Factorisation.Fitted)

    /// How far the repair alone moves the estimate, measured likewise.
    member calibration.RepairError: float =
        SymmetricMatrix.relativeError
            (Immutable.viewRows calibration.Dependence.Covariance)
            (Immutable.viewRows calibration.Repaired)

    /// The most that an entry of the factors' matrix differs from the estimate, in that entry's Gaussian standard errors.
    member calibration.StandardizedError: float =
        Seq.map3
            (Seq.map3 (fun estimate fitted error -> if error > 0.0 then abs (fitted - estimate) / error else 0.0))
            calibration.Dependence.Covariance
            calibration.Factorisation.Fitted
            calibration.StandardErrors
        |> Seq.concat
        |> Seq.max

/// Estimates, repairs and factorises: Giacomelli, chapter 4.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Calibration =
    /// Estimation.defaults, clipped, with the factors that explain 95% of the variance.
    let defaults (periodsPerHorizon: int) : CalibrationOptions =
        { Estimation = Estimation.defaults periodsPerHorizon
          Repair = Repair.Clip
          Factors = FactorCount.Explaining 0.95
          Simulations = 0
          Seed = 1 }

    let internal modelOf (intensities: ImmutableArray<float>) (factorisation: Factorisation) : Portfolio =
        let factors =
            factorisation.Variances |> Seq.mapi (fun k variance -> { Name = $"F{k + 1}"; Variance = variance })

        let cluster (intensity: float) (weights: ImmutableArray<float>) =
            { Loss = 1.0; Intensity = intensity; Weights = weights }

        Portfolio.create factors (Seq.map2 cluster intensities factorisation.Loadings)

    /// The whole calibration.
    let run (execution: Execution) (options: CalibrationOptions) (series: DefaultSeries) : Calibration =
        let estimation, stream =
            options.Estimation, RandomStream.child (RandomStream.create options.Seed)

        let dependence = Estimation.estimate estimation series

        for h, cluster in Array.indexed series.Histories do
            if options.Repair.IsKeepVariances && dependence.Covariance[h][h] <= 0.0 then
                Input.failSetting
                    "KeepVariances"
                    ($"The variance of the cluster '{cluster.Name}' is estimated at {Input.rough (dependence.Covariance[h][h])}, and only "
                     + "positive ones can be kept. Merge it with another, or let the repair change the variances.")

        let repaired = Factorisation.repair execution options.Repair dependence.Covariance
        let factorisation = Factorisation.fit execution (stream 0) options.Factors repaired
        let model = modelOf dependence.Intensities factorisation

        let simulate (count: int) =
            Precision.simulated
                execution
                (stream 1)
                estimation
                (Precision.impliedAutocorrelation estimation series)
                count
                model
                series

        let simulated =
            if options.Simulations = 0 then None else Some(simulate options.Simulations)

        { Dependence = dependence
          StandardErrors = Precision.gaussian estimation series.Periods dependence
          Simulated = simulated
          Repaired = repaired
          Factorisation = factorisation
          Model = model
          Warnings =
            ImmutableArray.CreateRange
                [ yield! CalibrationWarnings.autocorrelation estimation series
                  yield! CalibrationWarnings.noise estimation series dependence
                  yield! CalibrationWarnings.fit series dependence (Immutable.viewRows repaired) factorisation

                  for precision in Option.toList simulated do
                      if precision.Series < options.Simulations then
                          { Kind = WarningKind.RowsLeftOut
                            Message =
                              $"{options.Simulations - precision.Series} of {options.Simulations} simulated series had a cluster "
                              + "without defaults or survivors, and were left out of the standard errors." } ] }
