using System.Text.Json.Serialization;
using NonLife.Data;
using NonLife.ModelFiles;
using NonLife.Summaries;

namespace NonLife.Credit;

/// <summary>A risk factor with mean 1, independent of the others. It is gamma, unless <see cref="Of"/> made it.</summary>
/// <param name="Name">The name that weights and stress scenarios refer to.</param>
/// <param name="Variance">Its variance over the horizon, from 0 up.</param>
public sealed record RiskFactor(string Name, double Variance)
{
    internal CreditCore.IFactorLaw? Law { get; private init; }

    /// <summary>A factor with a law of your own, and that law's variance. A model that has one cannot be saved.</summary>
    public static RiskFactor Of(string name, CreditCore.IFactorLaw law) =>
        new(name, (law ?? throw new ArgumentNullException(nameof(law))).Variance) { Law = law };
}

/// <summary>A set of obligors that depend on the factors alike.</summary>
/// <param name="Name">The cluster.</param>
/// <param name="Intensity">The estimator's mean intensity of default over the horizon.</param>
/// <param name="Loadings">Its weight on each factor. What they leave of 1 is idiosyncratic.</param>
public sealed record Cluster(string Name, double Intensity, IReadOnlyList<double> Loadings)
{
    /// <summary>The probability that one obligor defaults within the horizon, as the history had it. Null in a file of format version 1.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? Probability { get; init; }
}

/// <summary>The factors of CreditRisk+, and if they were calibrated each cluster's loadings. It is immutable and thread-safe.</summary>
[JsonConverter(typeof(ModelConverter))]
public sealed class FactorModel : Printable
{
    private const string Kind = "credit-factors";

    /// <summary>Factors on which each obligor brings its own weights.</summary>
    /// <exception cref="InputException">A variance is negative, or a name is used twice.</exception>
    public FactorModel(IEnumerable<RiskFactor> factors)
        : this(factors ?? throw new ArgumentNullException(nameof(factors)), [], []) { }

    internal FactorModel(
        IEnumerable<RiskFactor> factors,
        IEnumerable<Cluster> clusters,
        IEnumerable<ModelWarning> warnings,
        IEnumerable<FactorModel>? refits = null
    )
    {
        (Factors, Clusters, Warnings, Refits) = ([.. factors], [.. clusters], [.. warnings], [.. refits ?? []]);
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
        if (Factors.FirstOrDefault(factor => factor.Law is { } law && law.Variance != factor.Variance) is { } changed)
        {
            throw new InputException($"The factor {Wording.Quote(changed.Name)} has a law of its own, which sets its variance.");
        }

        if (Clusters.Count > 0)
        {
            // Only for its checks of the loadings.
            OfClusters();
        }

        foreach (var probability in Clusters.Select(cluster => cluster.Probability).OfType<double>())
        {
            Input.probability("probability of default of a cluster", probability);
        }
    }

    /// <summary>The factors.</summary>
    public IReadOnlyList<RiskFactor> Factors { get; }

    /// <summary>The clusters of a calibration. Empty if obligors bring their own weights.</summary>
    public IReadOnlyList<Cluster> Clusters { get; }

    /// <summary>The calibration's doubts.</summary>
    public IReadOnlyList<ModelWarning> Warnings { get; }

    /// <summary>The models of a bootstrap, if there was one, with the same clusters.</summary>
    internal IReadOnlyList<FactorModel> Refits { get; }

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

    /// <summary>Reads the rest of a stream that holds such a file. The stream is left open.</summary>
    /// <exception cref="InputException">The file is damaged, or is from a newer release.</exception>
    public static FactorModel FromStream(Stream stream) => Read(UserFile.ReadJson(stream, "The stream"), "The stream");

    /// <summary>Reads what <see cref="ToJson"/> wrote.</summary>
    /// <exception cref="InputException">The text is damaged, or is from a newer release.</exception>
    public static FactorModel FromJson(string json) => Read(json ?? throw new ArgumentNullException(nameof(json)), "The model");

    /// <summary>The model as versioned JSON.</summary>
    /// <exception cref="InputException">A factor has a law of its own.</exception>
    public string ToJson() =>
        Factors.FirstOrDefault(factor => factor.Law is not null) is { } own
            ? throw new InputException(
                $"The factor {Wording.Quote(own.Name)} has a law of its own, which is code, and cannot be saved."
            )
            : ModelFile.Write(
                Kind,
                new StoredFactors(Factors, Clusters, Warnings)
                {
                    Refits = Refits.Count > 0 ? [.. Refits.Select(StoredRefit.Of)] : null,
                },
                Clusters.Any(cluster => cluster.Probability is not null) ? 2 : 1
            );

    /// <summary>Writes the model as versioned JSON, whole or not at all.</summary>
    /// <exception cref="InputException">The file cannot be written.</exception>
    public void Save(string path) => UserFile.WriteText(path, ToJson());

    /// <summary>Writes the same bytes to a stream, which is left open.</summary>
    public void WriteTo(Stream stream) => UserFile.WriteText(stream, ToJson());

    /// <summary>A summary in tables.</summary>
    public override string ToString() =>
        new Summary("CreditRisk+ factors", CalibrationSummary.Sections(this), Warnings).ToString();

    /// <summary>Each cluster's probability of default. A file of format version 1 has none, so its intensity gives it (Giacomelli, equation 4.16).</summary>
    internal double[] Probabilities() =>
        Clusters.All(cluster => cluster.Probability is not null)
            ? [.. Clusters.Select(cluster => cluster.Probability!.Value)]
            : [.. CreditCore.Moments.defaultProbabilities(OfClusters())];

    /// <summary>The portfolio with those factors' laws that are not gamma.</summary>
    internal CreditCore.Portfolio WithLaws(CreditCore.Portfolio portfolio) =>
        Factors
            .Where(factor => factor.Law is not null)
            .Aggregate(portfolio, (changed, factor) => CreditCore.PortfolioModule.withLaw(factor.Name, factor.Law!, changed));

    /// <summary>A refit from the core, whose intensities are the clusters' probabilities.</summary>
    internal static FactorModel OfRefit(IEnumerable<string> clusters, CreditCore.Portfolio refit) =>
        new StoredRefit(
            [.. refit.Factors.Select(factor => factor.Variance)],
            refit.Intensities,
            [.. refit.Intensities.Select(IReadOnlyList<double> (_, h) => [.. refit.Weights.Select(weights => weights[h])])]
        ).ToModel([.. clusters]);

    private CreditCore.Portfolio OfClusters() =>
        CreditCore.PortfolioModule.create(
            CoreFactors,
            Clusters.Select(cluster => new CreditCore.Obligor(1, cluster.Intensity, [.. cluster.Loadings]))
        );

    private static FactorModel Read(string json, string source) =>
        ModelFile.Read(json, source, Kind, (StoredFactors stored) =>
            new FactorModel(
                stored.Factors,
                stored.Clusters,
                stored.Warnings,
                stored.Refits?.Select(refit =>
                    (refit ?? throw new InputException("A refit is missing.")).ToModel([
                        .. stored.Clusters.Select(cluster => cluster?.Name!),
                    ])
                )
            )
        );

    /// <summary>The names of these properties, and of their types' properties, are the file's format.</summary>
    internal sealed record StoredFactors(
        IReadOnlyList<RiskFactor> Factors,
        IReadOnlyList<Cluster> Clusters,
        IReadOnlyList<ModelWarning> Warnings
    )
    {
        [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
        public IReadOnlyList<StoredRefit>? Refits { get; init; }
    }

    internal sealed record StoredRefit(
        IReadOnlyList<double> Variances,
        IReadOnlyList<double> Probabilities,
        IReadOnlyList<IReadOnlyList<double>> Loadings
    )
    {
        public static StoredRefit Of(FactorModel refit) =>
            new(
                [.. refit.Factors.Select(factor => factor.Variance)],
                refit.Probabilities(),
                [.. refit.Clusters.Select(cluster => cluster.Loadings)]
            );

        public FactorModel ToModel(string[] clusters) =>
            clusters.Length == 0
            || Probabilities.Count != clusters.Length
            || Loadings.Count != clusters.Length
            || Loadings.Contains(null)
                ? throw new InputException("A refit does not have the model's clusters.")
                : new(
                    Variances.Select((variance, k) => new RiskFactor(FormattableString.Invariant($"F{k + 1}"), variance)),
                    clusters.Select(
                        (name, h) => new Cluster(name, Probabilities[h], Loadings[h]) { Probability = Probabilities[h] }
                    ),
                    []
                );
    }
}
