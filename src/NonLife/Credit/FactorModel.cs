using NonLife.Data;
using NonLife.ModelFiles;
using NonLife.Summaries;

namespace NonLife.Credit;

/// <summary>A gamma risk factor with mean 1, independent of the others.</summary>
/// <param name="Name">The name that weights and stress scenarios refer to.</param>
/// <param name="Variance">Its variance over the horizon, from 0 up.</param>
public sealed record RiskFactor(string Name, double Variance);

/// <summary>A set of obligors that depend on the factors alike.</summary>
/// <param name="Name">The cluster.</param>
/// <param name="Intensity">The expected defaults of one obligor over the horizon, as the history had them.</param>
/// <param name="Loadings">Its weight on each factor. What they leave of 1 is idiosyncratic.</param>
public sealed record Cluster(string Name, double Intensity, IReadOnlyList<double> Loadings);

/// <summary>The factors of CreditRisk+, and if they were calibrated each cluster's loadings. It is immutable and thread-safe.</summary>
public sealed class FactorModel : Printable
{
    private const string Kind = "credit-factors";

    /// <summary>Factors on which each obligor brings its own weights.</summary>
    /// <exception cref="InputException">A variance is negative, or a name is used twice.</exception>
    public FactorModel(IEnumerable<RiskFactor> factors)
        : this(factors ?? throw new ArgumentNullException(nameof(factors)), [], []) { }

    internal FactorModel(IEnumerable<RiskFactor> factors, IEnumerable<Cluster> clusters, IEnumerable<ModelWarning> warnings)
    {
        (Factors, Clusters, Warnings) = ([.. factors], [.. clusters], [.. warnings]);
        IEnumerable<object?> entries =
        [
            .. Factors.Select(factor => factor?.Name),
            .. Clusters.Select(cluster => cluster?.Name),
            .. Warnings.Select(warning => warning?.Message),
        ];
        if (entries.Contains(null) || Clusters.DistinctBy(cluster => cluster.Name).Count() < Clusters.Count)
        {
            throw new InputException("A factor, cluster or warning is missing, or a cluster is listed twice.");
        }

        CreditCore.PortfolioModule.checkFactors(CoreFactors);
        if (Clusters.Count > 0)
        {
            // Only for its checks of the loadings.
            CreditCore.PortfolioModule.create(
                CoreFactors,
                Clusters.Select(cluster => new CreditCore.Obligor(1, cluster.Intensity, [.. cluster.Loadings]))
            );
        }
    }

    /// <summary>The factors.</summary>
    public IReadOnlyList<RiskFactor> Factors { get; }

    /// <summary>The clusters of a calibration. Empty if obligors bring their own weights.</summary>
    public IReadOnlyList<Cluster> Clusters { get; }

    /// <summary>The calibration's doubts.</summary>
    public IReadOnlyList<ModelWarning> Warnings { get; }

    internal CreditCore.Factor[] CoreFactors =>
        [.. Factors.Select(factor => new CreditCore.Factor(factor.Name, factor.Variance))];

    /// <summary>Reads a table with a row for each factor.</summary>
    /// <param name="table">The table.</param>
    /// <param name="factor">The column of names.</param>
    /// <param name="variance">The column of variances.</param>
    /// <exception cref="InputException">A variance is negative, or a name is missing or used twice.</exception>
    public static FactorModel FromTable(Table table, string factor = "factor", string variance = "variance")
    {
        ArgumentNullException.ThrowIfNull(table);
        var names = Categories.Read(table, factor);
        var repeats = table.Repeats(row => names.Levels[names.Codes[row]].ToUpperInvariant());
        table.RefuseRepeats(repeats, factor, (_, _) => new("is listed twice", ". Give each factor one row."));

        var factors = table.GetTexts(factor).Zip(table.Numbers(variance), (name, value) => new RiskFactor(name, value));
        return Interop.OnTable(table, _ => variance, () => new FactorModel(factors));
    }

    /// <summary>Opens a file that <see cref="Save"/> wrote.</summary>
    /// <exception cref="InputException">The file cannot be read, is damaged, or is from a newer release.</exception>
    public static FactorModel Load(string path) => Read(UserFile.ReadJson(path), path);

    /// <summary>Reads what <see cref="ToJson"/> wrote.</summary>
    /// <exception cref="InputException">The text is damaged, or is from a newer release.</exception>
    public static FactorModel FromJson(string json) => Read(json ?? throw new ArgumentNullException(nameof(json)), "The model");

    /// <summary>The model as versioned JSON.</summary>
    public string ToJson() => ModelFile.Write(Kind, new Stored(Factors, Clusters, Warnings));

    /// <summary>Writes the model as versioned JSON, whole or not at all.</summary>
    /// <exception cref="InputException">The file cannot be written.</exception>
    public void Save(string path) => UserFile.WriteText(path, ToJson());

    /// <summary>A summary in tables.</summary>
    public override string ToString() =>
        new Summary("CreditRisk+ factors", CalibrationSummary.Sections(this), Warnings).ToString();

    private static FactorModel Read(string json, string source) =>
        ModelFile.Read(json, source, Kind, (Stored stored) => new FactorModel(stored.Factors, stored.Clusters, stored.Warnings));

    /// <summary>The names of these properties, and of their types' properties, are the file's format.</summary>
    private sealed record Stored(
        IReadOnlyList<RiskFactor> Factors,
        IReadOnlyList<Cluster> Clusters,
        IReadOnlyList<ModelWarning> Warnings
    );
}
