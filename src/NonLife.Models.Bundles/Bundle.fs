namespace NonLife.Models.Bundles

open System.Collections.Immutable
open NonLife
open NonLife.Numerics
open NonLife.Statistics

/// The model of Shi and Zhao: a D-vine over time for each risk, and a Gaussian copula across the risks of a period.
[<NoComparison>]
type Bundle =
    {
        /// The risks, in the order of a panel's.
        Risks: ImmutableArray<RiskModel>
        /// The Gaussian copula's correlation matrix.
        Correlation: ImmutableArray<ImmutableArray<float>>
    }

/// One row's part in the likelihood, given its policy's earlier periods.
[<NoComparison>]
type RowLikelihood =
    {
        /// Where each risk's value lies in its distribution, given its own past.
        Cells: ImmutableArray<Cell>
        /// The log of each risk's chance or density, given its own past.
        ByRisk: ImmutableArray<float>
        /// The log of the probability or density of all risks together, given their past (Shi and Zhao, equation 10).
        Joint: float
    }

/// The likelihood of a bundle, and the simpler models that it is compared with.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Bundle =
    /// The least eigenvalue that a correlation matrix may have.
    [<Literal>]
    let internal LeastEigenvalue = 1e-9

    let internal check (risks: int) (model: Bundle) : unit =
        let matrix = Immutable.viewRows model.Correlation

        if (Immutable.view model.Risks).Length <> risks then
            Input.fail $"The model has {(Immutable.view model.Risks).Length} risks, and the data have {risks}."

        let isCorrelation () =
            matrix |> Array.forall (Array.forall (fun entry -> abs entry <= 1.0))
            && matrix = SymmetricMatrix.init risks (fun i j -> if i = j then 1.0 else matrix[i][j])
            && SymmetricMatrix.leastEigenvalue matrix >= LeastEigenvalue

        if
            risks = 0
            || matrix.Length <> risks
            || matrix |> Array.exists (fun row -> row.Length <> risks)
            || not (isCorrelation ())
        then
            Input.fail $"The correlation must be a symmetric, positive definite matrix of {risks} rows, with 1 on its diagonal."

    let internal checkPanel (model: Bundle) (panel: Panel) : unit =
        check panel.Risks.Length model

        for risk, data in Seq.zip model.Risks panel.Risks do
            Margin.checkValues data.Response.Name risk.Margin.Family.Support (Panel.filled data.Response.Values)

    /// The same model with its risks independent of each other.
    let temporalOnly (model: Bundle) : Bundle =
        { model with Correlation = Immutable.freezeRows (CrossRisk.identity model.Risks.Length) }

    /// The same margins, with no dependence at all.
    let independent (model: Bundle) : Bundle =
        { temporalOnly model with
            Risks = ImmutableArray.CreateRange(model.Risks |> Seq.map (fun risk -> { risk with Trees = ImmutableArray.Empty })) }

    /// Each risk's chunks after all its trees.
    let internal states (execution: Execution) (model: Bundle) (panel: Panel) : VineState[][] =
        checkPanel model panel

        Immutable.view model.Risks
        |> Array.mapi (fun j risk -> Vine.run execution risk.Trees (Vine.start execution panel j risk.Margin))

    /// For each chunk, what the correlation adds to each row.
    let internal crossGains (execution: Execution) (correlation: float[][]) (states: VineState[][]) : float[][] =
        OrderedParallel.map execution states[0].Length (fun chunk ->
            CrossRisk.gains correlation (states |> Array.map (fun risk -> risk[chunk].Forward)))

    let internal total (execution: Execution) (correlation: float[][]) (states: VineState[][]) : float =
        Array.sumBy Vine.logLikelihood states + Array.sumBy Array.sum (crossGains execution correlation states)

    /// The panel's log-likelihood: the sum over policies and periods of log P(values given the history) (Shi and Zhao, equation 12).
    /// With more than three risks each row's term is good to about three decimals. BundleLikelihood has it written to be read.
    let logLikelihood (execution: Execution) (model: Bundle) (panel: Panel) : float =
        total execution (Immutable.viewRows model.Correlation) (states execution model panel)

    /// The same for each row, in the panel's order.
    let rowLikelihoods (execution: Execution) (model: Bundle) (panel: Panel) : ImmutableArray<RowLikelihood> =
        let all = states execution model panel
        let gains = crossGains execution (Immutable.viewRows model.Correlation) all
        let rows = Array.zeroCreate<RowLikelihood> panel.Keys.Length

        for chunk, members in Array.indexed panel.Chunks do
            for k, row in Array.indexed members do
                let logs = all |> Array.map (fun risk -> risk[chunk].Logs[k])

                rows[row] <-
                    { Cells = all |> Array.map (fun risk -> risk[chunk].Forward[k]) |> Immutable.freeze
                      ByRisk = Immutable.freeze logs
                      Joint = Array.sum logs + gains[chunk][k] }

        Immutable.freeze rows
