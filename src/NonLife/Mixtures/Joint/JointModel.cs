using System.Collections.Immutable;
using System.Text.Json.Serialization;
using NonLife.Data;
using NonLife.ModelFiles;
using NonLife.Numerics;
using NonLife.Statistics;
using NonLife.Summaries;

namespace NonLife.Mixtures;

/// <summary>A fitted mixture of one or more responses, without its training rows. It is immutable and thread-safe.</summary>
[JsonConverter(typeof(ModelConverter))]
public sealed class JointModel : Printable
{
    private readonly StoredJoint stored;

    internal JointModel(StoredJoint stored, MixtureCore.JointMixture mixture)
    {
        this.stored = stored;
        (GateDesign, ExpertDesign) = (stored.Gate.Restore(), stored.Experts.Restore());
        Mixture = mixture;
    }

    /// <summary>The responses, in the order of each component's experts.</summary>
    public IReadOnlyList<ResponseColumns> Responses => stored.Responses;

    /// <summary>The exposure's column or amount, if there is one.</summary>
    public string? Exposure => stored.Exposure;

    /// <summary>The gate's formula and its levels.</summary>
    public Design GateDesign { get; }

    /// <summary>The experts' formula and its levels.</summary>
    public Design ExpertDesign { get; }

    /// <summary>The experts' covariates at which their parameters hold: the point of each one's range that is nearest 0.</summary>
    public IReadOnlyList<double> Centre => stored.Centre;

    /// <summary>The components, in order of the first response's size.</summary>
    public IReadOnlyList<JointComponent> Components => stored.Components;

    /// <summary>The rows that it was fitted to.</summary>
    public int Observations => stored.Observations;

    /// <summary>The measures of the fit.</summary>
    public FitScore Score => stored.Score;

    /// <summary>Every count of components that was tried.</summary>
    public IReadOnlyList<Candidate> Candidates => stored.Candidates;

    /// <summary>The doubts about the data and the fit.</summary>
    public IReadOnlyList<ModelWarning> Warnings => stored.Warnings;

    internal MixtureCore.JointMixture Mixture { get; }

    /// <summary>The model of claim sizes that this one is a view of, if that has masses, a tail or nil claims. Only its own form can hold them.</summary>
    internal MixtureModel? ClaimSizes { get; init; }

    internal IReadOnlyList<ValueRange> GateRanges => stored.Gate.Covariates;

    internal IReadOnlyList<ValueRange> ExpertRanges => stored.Experts.Covariates;

    /// <summary>Opens a file that <see cref="Save"/> wrote, or one of a <see cref="MixtureModel"/>.</summary>
    /// <param name="path">The file.</param>
    /// <param name="families">Families of your own that the model may use.</param>
    /// <exception cref="InputException">The file cannot be read, is damaged, or is from a newer release.</exception>
    public static JointModel Load(string path, IEnumerable<ExpertFamily>? families = null) =>
        Read(UserFile.ReadJson(path), path, families);

    /// <summary>Reads the rest of a stream that holds such a file. The stream is left open.</summary>
    /// <param name="stream">The bytes.</param>
    /// <param name="families">Families of your own that the model may use.</param>
    /// <exception cref="InputException">The file is damaged, or is from a newer release.</exception>
    public static JointModel FromStream(Stream stream, IEnumerable<ExpertFamily>? families = null) =>
        Read(UserFile.ReadJson(stream, "The stream"), "The stream", families);

    /// <summary>Reads what <see cref="ToJson"/> wrote.</summary>
    /// <param name="json">The text.</param>
    /// <param name="families">Families of your own that the model may use.</param>
    /// <exception cref="InputException">The text is damaged, or is from a newer release.</exception>
    public static JointModel FromJson(string json, IEnumerable<ExpertFamily>? families = null) =>
        Read(json ?? throw new ArgumentNullException(nameof(json)), "The model", families);

    /// <summary>The model as versioned JSON.</summary>
    public string ToJson() =>
        ClaimSizes?.ToJson()
        ?? ModelFile.Write(
            StoredJoint.Kind,
            stored,
            Mixture.Experts.All(experts => experts.All(expert => FamilyName.isOfFirstRelease(expert.Family.Plain))) ? 1 : 2
        );

    /// <summary>The same model in the simplest form, which prices deductibles and limits.</summary>
    /// <exception cref="InputException">It is not of one positive amount, or has covariates in its experts.</exception>
    public MixtureModel ToSingle() => ClaimSizes ?? ModelConversion.ToSingle(this);

    /// <summary>Writes the model as versioned JSON, whole or not at all.</summary>
    /// <exception cref="InputException">The file cannot be written.</exception>
    public void Save(string path) => UserFile.WriteText(path, ToJson());

    /// <summary>Writes the same bytes to a stream, which is left open.</summary>
    public void WriteTo(Stream stream) => UserFile.WriteText(stream, ToJson());

    /// <summary>A summary in tables.</summary>
    public override string ToString() =>
        ClaimSizes?.ToString() ?? new Summary(JointSummary.Title, [.. JointSummary.Sections(this)], Warnings).ToString();

    /// <summary>The table's profiles and their chances of each component.</summary>
    internal JointRows Bind(Table table, ShareOptions options, Execution execution)
    {
        if (table.RowCount == 0)
        {
            throw table.Source.Error("there are no rows.");
        }

        if (options.Given.Count > 0 && ClaimSizes is { Sizes.IsBodyAlone: false })
        {
            throw new InputException("The model has point masses or a tail, and gives no posterior chances of its components.")
            {
                Setting = nameof(ShareOptions.Given),
            };
        }

        var reader = new JointTable(table, Responses, Exposure);
        var profiles = reader.Profiles(GateDesign, ExpertDesign);
        ResponseColumns[] given = [.. options.Given.Select(Find)];
        return new(
            reader,
            profiles,
            MixtureCore.JointPrediction.priorShares(Mixture, profiles),
            given.Length == 0
                ? null
                : reader.Run(() =>
                    MixtureCore.JointPrediction.posteriorShares(execution, reader.Sample(profiles, given), Mixture)
                ),
            [
                .. Interop.Within("The model: ", Warnings.Where(MixtureModel.IsLasting)),
                .. GateDesign
                    .CheckRange(table, stored.Gate.Covariates)
                    .Union(ExpertDesign.CheckRange(table, stored.Experts.Covariates)),
            ]
        );
    }

    private static JointModel Read(string json, string source, IEnumerable<ExpertFamily>? experts)
    {
        IFamily[] families = [.. (experts ?? []).Select(expert => expert.Plain)];
        return ModelFile.Read(json, source, [StoredJoint.Kind, StoredMixture.Kind], (kind, model) =>
            kind == StoredJoint.Kind
                ? ModelFile.Stored<StoredJoint>(model).ToModel(families)
                : ModelFile.Stored<StoredMixture>(model).ToModel(families).ToJoint()
        );
    }

    private ResponseColumns Find(string name) =>
        Responses.FirstOrDefault(own => own.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
        ?? throw new InputException(
            $"{Wording.Quote(name)} is none of the model's responses: {string.Join(", ", Responses.Select(own => Wording.Quote(own.Name)))}."
        )
        {
            Setting = nameof(ShareOptions.Given),
        };
}

/// <summary>A table's rows, ready to be predicted or drawn.</summary>
internal sealed record JointRows(
    JointTable Reader,
    MixtureCore.Profiles Profiles,
    ImmutableArray<ImmutableArray<double>> Prior,
    ImmutableArray<ImmutableArray<double>>? Posterior,
    IReadOnlyList<ModelWarning> Warnings
)
{
    public ImmutableArray<ImmutableArray<double>> Shares => Posterior ?? Prior;
}
