using System.Text.Json.Serialization;
using NonLife.Data;
using NonLife.ModelFiles;
using NonLife.Summaries;

namespace NonLife.Tariffs;

/// <summary>A fitted tariff, without its policies. It is immutable and thread-safe.</summary>
[JsonConverter(typeof(ModelConverter))]
public sealed class TariffModel : Printable
{
    private readonly StoredTariff stored;

    internal TariffModel(StoredTariff stored, PartRater[] raters) => (this.stored, Raters) = (stored, raters);

    /// <summary>Frequency and severity, or Tweedie.</summary>
    public TariffMethod Method => stored.Method;

    /// <summary>The column of exposures that it was fitted to.</summary>
    public string Exposure => stored.Exposure;

    /// <summary>The claims for each unit of exposure. Null under Tweedie.</summary>
    public TariffPart? Frequency => Method == TariffMethod.Tweedie ? null : stored.Parts[0].Fit;

    /// <summary>The amount of a claim. Null under Tweedie.</summary>
    public TariffPart? Severity => Method == TariffMethod.Tweedie ? null : stored.Parts[1].Fit;

    /// <summary>The amount for each unit of exposure. Null unless the method is Tweedie.</summary>
    public TariffPart? Tweedie => Method == TariffMethod.Tweedie ? stored.Parts[0].Fit : null;

    /// <summary>The doubts about the data and the fit.</summary>
    public IReadOnlyList<ModelWarning> Warnings => stored.Warnings;

    internal IReadOnlyList<PartRater> Raters { get; }

    /// <summary>The columns and the method with which a table of claims is read as it was for the fit.</summary>
    internal TariffOptions Reading =>
        new()
        {
            Exposure = stored.Exposure,
            Claims = stored.Claims,
            Amount = stored.Amount,
            Formula = stored.Parts[0].Fit.Formula,
            SeverityFormula = Severity?.Formula,
            Method = Method,
            Power = Tweedie?.Power,
        };

    internal IEnumerable<(string Name, TariffPart Part)> NamedParts =>
        PartNames(Method).Zip(stored.Parts, (name, part) => (name, part.Fit));

    /// <summary>Opens a file that <see cref="Save"/> wrote.</summary>
    /// <exception cref="InputException">The file cannot be read, is damaged, or is from a newer release.</exception>
    public static TariffModel Load(string path) => Read(UserFile.ReadJson(path), path);

    /// <summary>Reads the rest of a stream that holds such a file. The stream is left open.</summary>
    /// <exception cref="InputException">The file is damaged, or is from a newer release.</exception>
    public static TariffModel FromStream(Stream stream) => Read(UserFile.ReadJson(stream, "The stream"), "The stream");

    /// <summary>Reads what <see cref="ToJson"/> wrote.</summary>
    /// <exception cref="InputException">The text is damaged, or is from a newer release.</exception>
    public static TariffModel FromJson(string json) => Read(json ?? throw new ArgumentNullException(nameof(json)), "The model");

    /// <summary>The model as versioned JSON.</summary>
    public string ToJson() => ModelFile.Write(StoredTariff.Kind, stored, version: 2);

    /// <summary>Writes the model as versioned JSON, whole or not at all.</summary>
    /// <exception cref="InputException">The file cannot be written.</exception>
    public void Save(string path) => UserFile.WriteText(path, ToJson());

    /// <summary>Writes the same bytes to a stream, which is left open.</summary>
    public void WriteTo(Stream stream) => UserFile.WriteText(stream, ToJson());

    /// <summary>A summary in tables.</summary>
    public override string ToString() =>
        new Summary(TariffSummary.Title(this), [.. TariffSummary.Parts(this)], Warnings).ToString();

    internal static string[] PartNames(TariffMethod method) =>
        method == TariffMethod.Tweedie ? ["pure premium"] : ["frequency", "severity"];

    private static TariffModel Read(string json, string source) =>
        ModelFile.Read<StoredTariff, TariffModel>(json, source, StoredTariff.Kind, model => model.ToModel());
}
