using System.Collections.Immutable;
using System.Text.Json.Serialization;
using NonLife.Data;
using NonLife.ModelFiles;
using NonLife.Numerics;
using NonLife.Statistics;
using NonLife.Summaries;

namespace NonLife.Bundles;

/// <summary>A fitted bundle, without its training rows. It is immutable and thread-safe.</summary>
[JsonConverter(typeof(ModelConverter))]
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

    internal RiskColumns[] Columns => [.. Risks.Select(risk => risk.Columns)];

    /// <summary>The warnings that bear on its prices, each with a lead that names the model.</summary>
    internal IEnumerable<ModelWarning> LastingWarnings =>
        Interop.Within(
            "Model: ",
            Warnings.Where(warning =>
                warning.Kind is not (WarningKind.RowsLeftOut or WarningKind.DoubtfulInput or WarningKind.Undefined)
            )
        );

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

    /// <summary>Reads the rest of a stream that holds such a file. The stream is left open.</summary>
    /// <param name="stream">The bytes.</param>
    /// <param name="margins">Families of your own that the model may use, each through <c>Margins.Of</c>.</param>
    /// <param name="copulas">Pair copulas of your own that it may use.</param>
    /// <exception cref="InputException">The file is damaged, or is from a newer release.</exception>
    public static BundleModel FromStream(
        Stream stream,
        IEnumerable<IMarginFamily>? margins = null,
        IEnumerable<BundleCore.IPairCopulaFamily>? copulas = null
    ) => Read(UserFile.ReadJson(stream, "The stream"), "The stream", margins, copulas);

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
    public string ToJson() => ModelFile.Write(StoredBundle.Kind, Stored, Stored.Version());

    /// <summary>Writes the model as versioned JSON, whole or not at all.</summary>
    /// <exception cref="InputException">The file cannot be written.</exception>
    public void Save(string path) => UserFile.WriteText(path, ToJson());

    /// <summary>Writes the same bytes to a stream, which is left open.</summary>
    public void WriteTo(Stream stream) => UserFile.WriteText(stream, ToJson());

    /// <summary>Draws each risk's value for each row of a table of policies, periods and covariates. Policies are independent.</summary>
    /// <returns>For each risk, its values in the table's order. A cover that a row does not hold has NaN.</returns>
    /// <exception cref="InputException">A row is invalid.</exception>
    public IReadOnlyList<IReadOnlyList<double>> Simulate(Table rows, int seed = 1, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(rows);
        var keys = PanelKeys.Read([rows], Stored.Policy, Stored.Period, Stored.PeriodLength);
        var covered = RowsOf(rows, keys, new RenewalCovers(rows, Columns).Held((_, _) => true));
        Execution execution = new(Environment.ProcessorCount, cancellationToken, (_, _, _) => { });
        BundleCore.RiskData Template(Predictors predictors, int risk) =>
            new(
                new(Risks[risk].Name, covered.Spread(risk, new double[covered.Of(risk).RowCount], double.NaN).Freeze()),
                predictors
            );
        var template = BundleCore.PanelModule.createPartial(keys.Of(rows), PredictorsOf(covered).Select(Template));
        return
        [
            .. BundleCore
                .Simulation.panel(execution, RandomStreamModule.create(seed), Core, template)
                .Risks.Select(IReadOnlyList<double> (risk) => risk.Response.Values),
        ];
    }

    /// <summary>A summary in tables.</summary>
    public override string ToString() =>
        new Summary(BundleSummary.Title(this), [.. BundleSummary.Sections(this)], Warnings).ToString();

    internal bool IsCount(int risk) => Core.Risks[risk].Margin.Family.Support == Support.Counts;

    /// <summary>A table's rows with the covers that they hold, and with the covariate of any trend.</summary>
    internal CoveredRows RowsOf(Table table, PanelKeys keys, IEnumerable<Func<int, bool>> held) =>
        new(PeriodTrend.Add(table, keys, Stored.TrendOrigin), held);

    /// <summary>The same for a history, whose values tell the covers.</summary>
    internal CoveredRows RowsOf(Table table, PanelKeys keys) => RowsOf(table, keys, Columns.Select(risk => risk.IsHeld(table)));

    internal ImmutableArray<Predictors> PredictorsOf(CoveredRows rows) =>
        [.. Risks.Select((risk, j) => rows.Predictors(j, DesignsOf(j), risk.Columns))];

    /// <summary>The design of each part whose covariates a risk's margin takes.</summary>
    internal IEnumerable<(MarginPart Part, Design Design)> DesignsOf(int risk) =>
        RegressionFamily
            .Of(Core.Risks[risk].Margin.Family)
            .Predictors.Zip(Risks[risk].Parts, (predictor, part) => (predictor.Source, StoredBundle.DesignOf(part)));

    internal BundleCore.Panel PanelOf(Table table, PanelKeys keys) => PanelOf(RowsOf(table, keys), keys);

    internal BundleCore.Panel PanelOf(CoveredRows rows, PanelKeys keys) =>
        keys.Panel(
            rows,
            Risks.Select(risk => risk.Name),
            PredictorsOf(rows),
            Core.Risks.Select(risk => risk.Margin.Family.Support)
        );

    /// <summary>For a row, the size of a risk's claims: about its regression's cost, or else 1.</summary>
    internal Func<int, BundleCore.ClaimSize> SizesOf(CoveredRows rows, int risk, bool areFixed = false)
    {
        if (Risks[risk].Cost is not { } cost)
        {
            var unit = BundleCore.ClaimSizeModule.fixedAt(1);
            return _ => unit;
        }

        var predictors = rows.Predictors(risk, [(MarginPart.Mean, StoredBundle.DesignOf(cost))]);
        var means = MarginModule.uninflatedMeans(costs[risk]!, predictors);
        var sizeAt = cost.SizeAtMean(areFixed);
        return row => sizeAt(means[row]);
    }

    private static BundleModel Read(
        string json,
        string source,
        IEnumerable<IMarginFamily>? margins,
        IEnumerable<BundleCore.IPairCopulaFamily>? copulas
    ) =>
        ModelFile.Read(json, source, StoredBundle.Kind, (StoredBundle stored) =>
            new BundleModel(stored, stored.ToCore(margins ?? [], [.. copulas ?? [], .. BundleCore.Copulas.All]))
        );
}
