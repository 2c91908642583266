using System.Collections.Immutable;
using NonLife.Data;
using NonLife.ModelFiles;
using NonLife.Numerics;
using NonLife.Statistics;
using NonLife.Summaries;

namespace NonLife.Bundles;

/// <summary>A fitted bundle, without its training rows. It is immutable and thread-safe.</summary>
public sealed class BundleModel : Printable
{
    private readonly Margin?[] costs;

    internal BundleModel(StoredBundle stored, BundleCore.Bundle core)
    {
        (Stored, Core) = (stored, core);
        costs =
        [
            .. stored.Risks.Select(risk => risk.Cost is null ? null : StoredBundle.MarginOf(Margins.gammaMean, [risk.Cost])),
        ];
    }

    /// <summary>Each risk's margin and vine.</summary>
    public IReadOnlyList<FittedRisk> Risks => Stored.Risks;

    /// <summary>The correlation of the Gaussian copula across the risks.</summary>
    public IReadOnlyList<IReadOnlyList<double>> Correlation => Stored.Correlation;

    /// <summary>Its standard errors. The diagonal has none.</summary>
    public IReadOnlyList<IReadOnlyList<double?>> CorrelationErrors => Stored.CorrelationErrors;

    /// <summary>The spatial copula, if coordinates were given. Prices do not use it.</summary>
    public SpatialDependence? Spatial => Stored.Spatial;

    /// <summary>The size of the panel, and the measures of the fit.</summary>
    public PanelScore Score => Stored.Score;

    /// <summary>The doubts about the data and the fit.</summary>
    public IReadOnlyList<ModelWarning> Warnings => Stored.Warnings;

    internal StoredBundle Stored { get; }

    internal BundleCore.Bundle Core { get; }

    /// <summary>Whether the model alone gives a total in money.</summary>
    internal bool HasCosts => Risks.Index().All(risk => risk.Item.Cost is not null || !IsCount(risk.Index));

    /// <summary>Opens a file that <see cref="Save"/> wrote.</summary>
    /// <param name="path">The file.</param>
    /// <param name="margins">Families of your own that the model may use, each through <c>Margins.Of</c>.</param>
    /// <param name="copulas">Pair copulas of your own that it may use.</param>
    /// <exception cref="InputException">The file cannot be read, is damaged, or is from a newer release.</exception>
    public static BundleModel Load(
        string path,
        IEnumerable<IMarginFamily>? margins = null,
        IEnumerable<BundleCore.IPairCopulaFamily>? copulas = null
    ) => Read(UserFile.ReadJson(path), path, margins, copulas);

    /// <summary>Reads what <see cref="ToJson"/> wrote.</summary>
    /// <param name="json">The text.</param>
    /// <param name="margins">Families of your own that the model may use, each through <c>Margins.Of</c>.</param>
    /// <param name="copulas">Pair copulas of your own that it may use.</param>
    /// <exception cref="InputException">The text is damaged, or is from a newer release.</exception>
    public static BundleModel FromJson(
        string json,
        IEnumerable<IMarginFamily>? margins = null,
        IEnumerable<BundleCore.IPairCopulaFamily>? copulas = null
    ) => Read(json ?? throw new ArgumentNullException(nameof(json)), "The model", margins, copulas);

    /// <summary>The model as versioned JSON.</summary>
    public string ToJson() =>
        ModelFile.Write(StoredBundle.Kind, Stored, Risks.All(risk => risk.Parts.All(part => part.Parameter is null)) ? 1 : 2);

    /// <summary>Writes the model as versioned JSON, whole or not at all.</summary>
    /// <exception cref="InputException">The file cannot be written.</exception>
    public void Save(string path) => UserFile.WriteText(path, ToJson());

    /// <summary>Draws each risk's value for each row of a table of policies, periods and covariates. Policies are independent.</summary>
    /// <returns>For each risk, its values in the table's order.</returns>
    /// <exception cref="InputException">A row is invalid.</exception>
    public IReadOnlyList<IReadOnlyList<double>> Simulate(Table rows, int seed = 1, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(rows);
        var keys = PanelKeys.Read([rows], Stored.Policy, Stored.Period, Stored.PeriodLength).Of(rows);
        Execution execution = new(Environment.ProcessorCount, cancellationToken, (_, _, _) => { });
        var risks = Risks.Zip(PredictorsOf(rows), (risk, predictors) => Tuple.Create(risk.Name, predictors));
        return
        [
            .. BundleCore
                .Simulation.ofDesign(execution, RandomStreamModule.create(seed), Core, keys, risks)
                .Risks.Select(IReadOnlyList<double> (risk) => risk.Response.Values),
        ];
    }

    /// <summary>A summary in tables.</summary>
    public override string ToString() =>
        new Summary(BundleSummary.Title(this), [.. BundleSummary.Sections(this)], Warnings).ToString();

    internal bool IsCount(int risk) => Core.Risks[risk].Margin.Family.Support == Support.Counts;

    internal ImmutableArray<Predictors> PredictorsOf(Table table)
    {
        var reader = new PredictorReader(table);
        return [.. Risks.Select((risk, j) => reader.Read(DesignsOf(j), risk.Exposure))];
    }

    /// <summary>The design of each part whose covariates a risk's margin takes.</summary>
    internal IEnumerable<(MarginPart Part, Design Design)> DesignsOf(int risk) =>
        RegressionFamily
            .Of(Core.Risks[risk].Margin.Family)
            .Predictors.Zip(Risks[risk].Parts, (predictor, part) => (predictor.Source, StoredBundle.DesignOf(part)));

    internal BundleCore.Panel PanelOf(Table table, PanelKeys keys) =>
        keys.Panel(
            table,
            Risks.Select(risk => risk.Name),
            PredictorsOf(table),
            Core.Risks.Select(risk => risk.Margin.Family.Support)
        );

    /// <summary>For each row, each risk's cost per claim: its regression's, or else 1.</summary>
    internal ImmutableArray<ImmutableArray<double>> CostsOf(Table table)
    {
        var reader = new PredictorReader(table);
        var columns = Risks
            .Zip(costs, (risk, cost) =>
                cost is null
                    ? (ImmutableArray<double>?)null
                    : MarginModule.uninflatedMeans(
                        cost,
                        reader.Read([(MarginPart.Mean, StoredBundle.DesignOf(risk.Cost!))], null)
                    )
            )
            .ToArray();
        return
        [
            .. Enumerable.Range(0, table.RowCount).Select(row => Array.ConvertAll(columns, column => column?[row] ?? 1).Freeze()),
        ];
    }

    private static BundleModel Read(
        string json,
        string source,
        IEnumerable<IMarginFamily>? margins,
        IEnumerable<BundleCore.IPairCopulaFamily>? copulas
    ) =>
        ModelFile.Read(json, source, StoredBundle.Kind, (StoredBundle stored) =>
            new BundleModel(stored, stored.ToCore(margins ?? [], [.. copulas ?? [], .. BundleCore.Copulas.BuiltIn]))
        );
}
