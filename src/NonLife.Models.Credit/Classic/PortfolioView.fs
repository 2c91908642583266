namespace NonLife.Models.Credit

open System.Collections.Immutable
open MathNet.Numerics
open NonLife
open NonLife.Numerics

/// A macroeconomic variable: X(t) = γ0 + γ1 X(t - 1) + γ2 X(t - 2) + a normal shock.
[<Struct>]
type MacroVariable =
    {
        /// γ0.
        Constant: float
        /// γ1.
        FirstLag: float
        /// γ2.
        SecondLag: float
        /// X(0).
        Latest: float
        /// X(-1).
        Previous: float
    }

/// A sector, whose log-odds of default are β0 + Σ β X + a normal shock.
[<NoComparison>]
type MacroSector =
    {
        /// β0.
        Intercept: float
        /// β, for each variable.
        Loadings: ImmutableArray<float>
    }

/// Wilson's CreditPortfolioView. The two kinds of shock are independent of each other, and from year to year.
[<NoComparison>]
type MacroModel =
    {
        /// The variables.
        Variables: ImmutableArray<MacroVariable>
        /// The covariance of their shocks.
        VariableCovariance: ImmutableArray<ImmutableArray<float>>
        /// The sectors.
        Sectors: ImmutableArray<MacroSector>
        /// The covariance of their shocks.
        SectorCovariance: ImmutableArray<ImmutableArray<float>>
    }

/// The law of a sector's chance of default in one future year. Its log-odds are normal.
[<Struct>]
type SectorForecast =
    {
        /// The mean of the log-odds.
        IndexMean: float
        /// Their standard deviation.
        IndexDeviation: float
        /// The mean chance of default.
        Mean: float
    }

    /// The chance of default that is not passed with this chance.
    member forecast.Quantile(level: float) : float =
        Input.checkLevel level
        SpecialFunctions.Logistic(forecast.IndexMean + forecast.IndexDeviation * StandardNormal.quantile level)

/// Chances of default that follow the economy (Giacomelli, section 2.2.3).
[<RequireQualifiedAccess>]
module PortfolioView =
    /// The roots of both covariance matrices.
    let private check (model: MacroModel) (years: int) : float[][] * float[][] =
        Input.within "number of years" 1.0 1000.0 (float years)

        for own in model.Variables do
            Input.finite
                "sum of a variable's coefficients and values"
                (own.Constant + own.FirstLag + own.SecondLag + own.Latest + own.Previous)

        for sector in model.Sectors do
            Input.finite "sum of a sector's coefficients" (sector.Intercept + Seq.sum sector.Loadings)

            if sector.Loadings.Length <> model.Variables.Length then
                Input.fail
                    $"A sector needs a loading for each of the {model.Variables.Length} variables, but has {sector.Loadings.Length}."

        SymmetricMatrix.covarianceRoot
            "covariance of the variables"
            model.Variables.Length
            (Immutable.viewRows model.VariableCovariance),
        SymmetricMatrix.covarianceRoot
            "covariance of the sectors"
            model.Sectors.Length
            (Immutable.viewRows model.SectorCovariance)

    /// The variables in each year from 1, under these shocks.
    let private path (variables: MacroVariable[]) (shocks: float[][]) : float[][] =
        let advance (own: MacroVariable) (shock: float) =
            { own with
                Latest = own.Constant + own.FirstLag * own.Latest + own.SecondLag * own.Previous + shock
                Previous = own.Latest }

        Array.scan (Array.map2 advance) variables shocks |> Array.tail |> Array.map (Array.map _.Latest)

    let private index (sector: MacroSector) (values: float[]) : float =
        sector.Intercept + Simd.inner (Immutable.view sector.Loadings) values

    /// Each sector's law in this year, counted from 1.
    let forecast (model: MacroModel) (year: int) : ImmutableArray<SectorForecast> =
        let root, _ = check model year
        let variables = Immutable.view model.Variables
        let calm = Array.create year (Array.zeroCreate<float> variables.Length)
        let expected = Array.last (path variables calm)

        let atRest =
            variables |> Array.map (fun own -> { own with Constant = 0.0; Latest = 0.0; Previous = 0.0 })

        // What each independent shock does to the variables, in its own year and in each after it.
        let responses =
            root |> Array.collect (fun shock -> path atRest (Array.updateAt 0 shock calm))

        Immutable.view model.Sectors
        |> Array.mapi (fun k sector ->
            let mean = index sector expected

            let variance =
                responses |> Array.sumBy (fun response -> pown (Simd.inner (Immutable.view sector.Loadings) response) 2)

            let deviation = sqrt (variance + model.SectorCovariance[k][k])
            Input.finite "forecast of an explosive variable" (mean + deviation)

            let weighted (z: float) =
                SpecialFunctions.Logistic(mean + deviation * z) * exp (StandardNormal.logDensity z)

            { IndexMean = mean
              IndexDeviation = deviation
              Mean = [ -12 .. 11 ] |> List.sumBy (fun z -> Quadrature.integrate 1e-300 weighted (float z) (float z + 1.0)) })
        |> Immutable.freeze

    /// One scenario: for each year from 1, each sector's chance of default.
    let simulate (stream: RandomStream) (model: MacroModel) (years: int) : ImmutableArray<ImmutableArray<float>> =
        let variableRoot, sectorRoot = check model years
        let sampler = Sampler stream

        let shock (root: float[][]) =
            Curvature.apply root (Array.init root.Length (fun _ -> sampler.Normal()))

        path (Immutable.view model.Variables) (Array.init years (fun _ -> shock variableRoot))
        |> Array.map (fun values ->
            Array.map2
                (fun sector own -> SpecialFunctions.Logistic(index sector values + own))
                (Immutable.view model.Sectors)
                (shock sectorRoot))
        |> Immutable.freezeRows
