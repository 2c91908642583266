namespace NonLife.Models.Bundles

open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// Standard errors from refits to simulated panels.
[<NoComparison>]
type BootstrapErrors =
    {
        /// The standard deviation of each parameter over the refits.
        Errors: BundleErrors
        /// The refits that converged.
        Replicates: int
        /// Says so if some did not.
        Warnings: ImmutableArray<ModelWarning>
    }

/// The parametric bootstrap of Shi and Zhao, section 4.1. The families stay fixed, so the error of choosing them is left out.
[<RequireQualifiedAccess>]
module Bootstrap =
    /// The refit of this index. None if it does not converge, or its panel has a risk without claims.
    let replicate (execution: Execution) (stream: RandomStream) (model: Bundle) (panel: Panel) (index: int) : Bundle option =
        let drawn = Simulation.panel execution (RandomStream.child stream index) model panel

        if drawn.Risks |> Seq.forall (fun risk -> Seq.exists (fun value -> value > 0.0) risk.Response.Values) then
            Estimation.refit execution model drawn
        else
            None

    /// The errors from so many refits. A parameter that the fit left open has none here either.
    let errors (execution: Execution) (stream: RandomStream) (count: int) (fit: BundleFit) (panel: Panel) : BootstrapErrors =
        if count < 2 || count > 100_000 then
            Input.failSetting "Bootstrap" $"The bootstrap takes from 2 to 100,000 refits, and not {count}."

        let models =
            OrderedParallel.tasks execution "Bootstrap" count (fun inner -> replicate inner stream fit.Model panel)
            |> Array.choose id

        let spread (known: ImmutableArray<ImmutableArray<float option>>) (value: Bundle -> int -> int -> float) =
            Immutable.viewRows known
            |> Array.mapi (fun i ->
                Array.mapi (fun k error ->
                    if Option.isSome error && models.Length >= 2 then
                        Some(Empirical.deviation (models |> Array.map (fun model -> value model i k)))
                    else
                        None))
            |> Immutable.freezeRows

        let ofRisk (j: int) (known: RiskErrors) : RiskErrors =
            { Coefficients = spread known.Coefficients (fun model part k -> model.Risks[j].Margin.Coefficients[part][k])
              Parameters = spread known.Parameters (fun model tree k -> model.Risks[j].Trees[tree].Parameters[k]) }

        { Errors =
            { OfRisks = Immutable.view fit.Errors.OfRisks |> Array.mapi ofRisk |> Immutable.freeze
              OfCorrelation = spread fit.Errors.OfCorrelation (fun model i j -> model.Correlation[i][j]) }
          Replicates = models.Length
          Warnings =
            ImmutableArray.CreateRange
                [ if models.Length < count then
                      { Kind = WarningKind.RowsLeftOut
                        Message =
                          $"{count - models.Length} of {count} bootstrap refits failed, and were left out of the standard errors." } ] }
