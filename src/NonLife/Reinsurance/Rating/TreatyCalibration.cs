using System.Text.Json.Serialization;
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
)
{
    /// <summary>What the prior model gave in the first and the last past year. Format version 1 has none.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<StoredSignature>? Signatures { get; init; }

    /// <summary>The covariance of the mode over seeds. Format version 1 has none.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<IReadOnlyList<double>>? Noise { get; init; }
}

/// <summary>Figures that tell a prior model from any other, in a plain year with a threshold.</summary>
internal sealed record StoredSignature(int Year, double Threshold, IReadOnlyList<double> Figures);

/// <summary>What a cedent's claims say of a prior model, without the model or the claims. It is immutable and thread-safe.</summary>
[JsonConverter(typeof(ModelConverter))]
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

    /// <summary>The posterior as a search that has ended, with its noise where that was saved.</summary>
    internal Tuple<TreatyCore.Iterated, TreatyCore.NoisyPosterior> Estimate
    {
        get
        {
            var noise = stored.Noise?.Select(row => row.ToArray()) ?? Covariance.Select(row => new double[row.Count]);
            return new(new([], Core.Item2, Converged), new(Core.Item2, new(noise.ToArray), 0, null));
        }
    }

    /// <summary>Opens a file that <see cref="Save"/> wrote.</summary>
    /// <exception cref="InputException">The file cannot be read, is damaged, or is from a newer release.</exception>
    public static TreatyCalibration Load(string path) => Read(UserFile.ReadJson(path), path);

    /// <summary>Reads the rest of a stream that holds such a file. The stream is left open.</summary>
    /// <exception cref="InputException">The file is damaged, or is from a newer release.</exception>
    public static TreatyCalibration FromStream(Stream stream) => Read(UserFile.ReadJson(stream, "The stream"), "The stream");

    /// <summary>Reads what <see cref="ToJson"/> wrote.</summary>
    /// <exception cref="InputException">The text is damaged, or is from a newer release.</exception>
    public static TreatyCalibration FromJson(string json) =>
        Read(json ?? throw new ArgumentNullException(nameof(json)), "The calibration");

    /// <summary>The calibration as versioned JSON.</summary>
    public string ToJson() => ModelFile.Write(Kind, stored, stored.Signatures is null ? 1 : 2);

    /// <summary>Writes it as versioned JSON, whole or not at all.</summary>
    /// <exception cref="InputException">The file cannot be written.</exception>
    public void Save(string path) => UserFile.WriteText(path, ToJson());

    /// <summary>Writes the same bytes to a stream, which is left open.</summary>
    public void WriteTo(Stream stream) => UserFile.WriteText(stream, ToJson());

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

    /// <summary>A rating's calibration, with all that a renewal needs.</summary>
    internal static TreatyCalibration Of(
        Submission submission,
        TreatyCore.Calibration result,
        TreatyCore.NoisyPosterior estimate,
        ModelWarning[] doubts
    )
    {
        StoredSignature SignatureOf(CedentYear year) =>
            new(year.Year, year.Threshold, TreatyCore.ModelDescription.signature(submission.Model, year.Year, year.Threshold));
        var years = submission.PastYears;
        return new(
            Of(submission.Model, result).stored with
            {
                Warnings = doubts,
                Signatures = [SignatureOf(years[0]), SignatureOf(years[^1])],
                Noise = estimate.Noise.Value,
            }
        );
    }

    /// <summary>Refuses a submission that this calibration says nothing of.</summary>
    internal void CheckModel(Submission submission, List<ModelWarning> warnings)
    {
        var model = submission.Model;
        if (submission.Cover.Year <= Centre)
        {
            throw new InputException(
                $"A renewal needs the key 'cover.year', which must come after the calibration's years. Their middle is {Cells.Format(Centre)}."
            );
        }

        if (!model.Features.Select(own => (own.Name, own.Link)).SequenceEqual(Features.Select(own => (own.Name, own.Link))))
        {
            throw new InputException(
                $"The calibration was made against another model: it has the features {string.Join(", ", Features.Select(own => Wording.Quote(own.Name)))}, "
                    + $"and the submission's model has {string.Join(", ", model.Features.Select(own => Wording.Quote(own.Name)))}."
            );
        }

        // A year that has left the window may have had a profile of its own. A long-tail model's pairs hang on both ends.
        var listed = stored.Signatures?.Where(own => submission.Years.Any(year => year.Year == own.Year)).ToArray();
        var signatures = listed is [_, ..] && !TreatyCore.Monitoring.isLongTail(model) ? listed : stored.Signatures ?? [];
        if (
            signatures.FirstOrDefault(own =>
                TreatyCore.ModelDescription.differ(
                    own.Figures,
                    TreatyCore.ModelDescription.signature(model, own.Year, own.Threshold)
                )
            ) is
            { } changed
        )
        {
            throw new InputException(
                $"The calibration was made against another model: the submission's gives other claims for {changed.Year}. Keep 'model' as it was, and 'years' too if they have profiles or the model has pairs. "
                    + "A new exposure, index or profile belongs in 'cover'. To change the model, calibrate again."
            );
        }

        if (stored.Signatures is null)
        {
            warnings.Add(
                new(
                    WarningKind.DoubtfulInput,
                    "The calibration does not record its model, so only the names of the features could be checked. Against another model, the price is wrong. The standard errors also lack the calibration's own noise."
                )
            );
        }
    }

    private static TreatyCalibration Read(string json, string source) =>
        ModelFile.Read(json, source, Kind, (StoredCalibration stored) =>
        {
            var size = 2 * stored.Features.Count;
            bool IsSquare(IReadOnlyList<IReadOnlyList<double>> matrix) =>
                matrix.Count == size && matrix.All(row => row?.Count == size && row.All(entry => Math.Abs(entry) < 1e100));
            var isWhole =
                size > 0
                && !stored.Features.Contains(null)
                && stored.Warnings.All(warning => warning?.Message is not null)
                && IsSquare(stored.Covariance)
                && (stored.Noise is null || IsSquare(stored.Noise))
                && (stored.Signatures ?? []).All(own =>
                    own is { Threshold: >= 0 and < double.PositiveInfinity } && own.Figures.All(double.IsFinite)
                );
            TreatyCalibration calibration = new(stored);
            return isWhole && calibration.Core.Item2.Mode.All(double.IsFinite)
                ? calibration
                : throw new InputException("It is damaged: its covariance does not match its features, or a number is missing.");
        });
}
