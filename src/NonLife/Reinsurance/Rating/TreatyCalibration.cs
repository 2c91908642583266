using NonLife.Data;
using NonLife.ModelFiles;
using NonLife.Summaries;

namespace NonLife.Reinsurance;

/// <summary>A normal distribution of one parameter.</summary>
/// <param name="Mean">Its mean, or a posterior's mode.</param>
/// <param name="Deviation">Its standard deviation. A fixed parameter has 0.</param>
public sealed record Belief(double Mean, double Deviation);

/// <summary>One feature of a calibrated model. Its adjustment in a year is a + b × (year - centre).</summary>
/// <param name="Name">The feature.</param>
/// <param name="Link">How the adjustment moves the model's parameter.</param>
/// <param name="Prior">The prior of a.</param>
/// <param name="TrendPrior">The prior of b.</param>
/// <param name="Posterior">The posterior of a.</param>
/// <param name="Trend">The posterior of b.</param>
public sealed record CalibratedFeature(
    string Name,
    TreatyCore.Link Link,
    Belief Prior,
    Belief TrendPrior,
    Belief Posterior,
    Belief Trend
);

/// <summary>A calibration as its file holds it. The names of these properties, and of their types' properties, are the format.</summary>
internal sealed record StoredCalibration(
    double Centre,
    IReadOnlyList<CalibratedFeature> Features,
    IReadOnlyList<IReadOnlyList<double>> Covariance,
    bool Converged,
    IReadOnlyList<ModelWarning> Warnings
);

/// <summary>What a cedent's claims say of a prior model, without the model or the claims. It is immutable and thread-safe.</summary>
public sealed class TreatyCalibration : Printable
{
    private const string Kind = "treaty-calibration";

    private readonly StoredCalibration stored;

    internal TreatyCalibration(StoredCalibration stored) => this.stored = stored;

    /// <summary>The year from which trends are measured.</summary>
    public double Centre => stored.Centre;

    /// <summary>Each feature.</summary>
    public IReadOnlyList<CalibratedFeature> Features => stored.Features;

    /// <summary>The posterior covariance of each feature's a and b in turn.</summary>
    public IReadOnlyList<IReadOnlyList<double>> Covariance => stored.Covariance;

    /// <summary>Whether the iteration met its test.</summary>
    public bool Converged => stored.Converged;

    /// <summary>The doubts.</summary>
    public IReadOnlyList<ModelWarning> Warnings => stored.Warnings;

    /// <summary>The prior and the posterior, as the core takes them.</summary>
    internal Tuple<TreatyCore.Posterior, TreatyCore.Posterior> Core =>
        new(
            TreatyCore.PosteriorModule.ofPriors(
                Features.Select(own => new TreatyCore.FeaturePrior(
                    own.Prior.Mean,
                    own.Prior.Deviation,
                    own.TrendPrior.Mean,
                    own.TrendPrior.Deviation
                ))
            ),
            new(
                [.. Features.SelectMany(own => new[] { own.Posterior.Mean, own.Trend.Mean })],
                [.. Covariance.Select(row => row.ToArray().Freeze())]
            )
        );

    /// <summary>Opens a file that <see cref="Save"/> wrote.</summary>
    /// <exception cref="InputException">The file cannot be read, is damaged, or is from a newer release.</exception>
    public static TreatyCalibration Load(string path) => Read(UserFile.ReadJson(path), path);

    /// <summary>Reads what <see cref="ToJson"/> wrote.</summary>
    /// <exception cref="InputException">The text is damaged, or is from a newer release.</exception>
    public static TreatyCalibration FromJson(string json) =>
        Read(json ?? throw new ArgumentNullException(nameof(json)), "The calibration");

    /// <summary>The calibration as versioned JSON.</summary>
    public string ToJson() => ModelFile.Write(Kind, stored);

    /// <summary>Writes it as versioned JSON, whole or not at all.</summary>
    /// <exception cref="InputException">The file cannot be written.</exception>
    public void Save(string path) => UserFile.WriteText(path, ToJson());

    /// <summary>A summary in tables.</summary>
    public override string ToString() => Summarise().ToString();

    internal Summary Summarise() => new("Calibration", [RatingSummary.Features(this, null)], Warnings);

    internal static TreatyCalibration Of(TreatyCore.IGenerativeModel model, TreatyCore.Calibration result)
    {
        static Belief At(TreatyCore.Posterior own, int k) => new(own.Mode[k], TreatyCore.PosteriorModule.deviations(own)[k]);
        var features = model.Features.Select(
            (feature, f) =>
                new CalibratedFeature(
                    feature.Name,
                    feature.Link,
                    At(result.Prior, 2 * f),
                    At(result.Prior, 2 * f + 1),
                    At(result.Posterior, 2 * f),
                    At(result.Posterior, 2 * f + 1)
                )
        );
        return new(new(result.Centre, [.. features], result.Posterior.Covariance.ToRows(), result.Converged, result.Warnings));
    }

    private static TreatyCalibration Read(string json, string source) =>
        ModelFile.Read(json, source, Kind, (StoredCalibration stored) =>
        {
            var size = 2 * stored.Features.Count;
            var isWhole =
                size > 0
                && !stored.Features.Contains(null)
                && stored.Warnings.All(warning => warning?.Message is not null)
                && stored.Covariance.Count == size
                && stored.Covariance.All(row => row?.Count == size && row.All(entry => Math.Abs(entry) < 1e100));
            TreatyCalibration calibration = new(stored);
            return isWhole && calibration.Core.Item2.Mode.All(double.IsFinite)
                ? calibration
                : throw new InputException("It is damaged: its covariance does not match its features, or a number is missing.");
        });
}
