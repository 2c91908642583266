using System.Text.Json.Serialization;
using NonLife.Data;
using NonLife.ModelFiles;
using NonLife.Statistics;
using NonLife.Summaries;

namespace NonLife.Mixtures;

/// <summary>A fitted mixture of experts, without its training rows. It is immutable and thread-safe.</summary>
[JsonConverter(typeof(ModelConverter))]
public sealed class MixtureModel : Printable
{
    private readonly StoredMixture stored;

    internal MixtureModel(StoredMixture stored, Design design, MixtureCore.ClaimSizeModel sizes)
    {
        this.stored = stored;
        Design = design.ForNewRows;
        (Sizes, Mixture) = (sizes, MixtureCore.ClaimSize.flattened(sizes));
    }

    /// <summary>What the mixture describes.</summary>
    public MixtureSubject Subject => stored.Subject;

    /// <summary>The formula and its levels.</summary>
    public Design Design { get; }

    /// <summary>The Box-Cox power, if the experts describe a transform of the value.</summary>
    public double? BoxCox => stored.BoxCox;

    /// <summary>The experts, in order of increasing mean.</summary>
    public IReadOnlyList<Component> Components => stored.Components;

    /// <summary>For claim sizes, the amounts that have a probability of their own, in increasing order.</summary>
    public IReadOnlyList<PointMass> PointMasses => stored.PointMasses ?? [];

    /// <summary>Each covariate's coefficient in the log odds of every point mass. Empty if there are none, or each has its own.</summary>
    public IReadOnlyList<Estimate> MassSlopes => stored.MassSlopes ?? [];

    /// <summary>For claim sizes, the tail of every component, if there is one.</summary>
    public ParetoTail? Tail => stored.Tail;

    /// <summary>For claim sizes, the nil claims, if there were any. All else describes a loss that is not nil.</summary>
    public NilClaims? Nil => stored.Nil;

    /// <summary>The measures of the fit.</summary>
    public FitScore Score => stored.Score;

    /// <summary>Every count of components that was tried.</summary>
    public IReadOnlyList<Candidate> Candidates => stored.Candidates;

    /// <summary>The size and range of the data.</summary>
    public TrainingData Training => stored.Training;

    /// <summary>The doubts about the data and the fit.</summary>
    public IReadOnlyList<ModelWarning> Warnings => stored.Warnings;

    /// <summary>The whole distribution of a value that is not nil. With masses or a tail its parts have no parameters, and it has no likelihood.</summary>
    internal MixtureCore.Mixture Mixture { get; }

    internal MixtureCore.ClaimSizeModel Sizes { get; }

    /// <summary>The limited means of the fitted claims. Null in a model of anything else, or of release 0.1.</summary>
    internal MixtureCore.ExperiencePoint[]? Experience => stored.Experience?.Points;

    /// <summary>The warnings that bear on whatever is computed from the model.</summary>
    internal IEnumerable<ModelWarning> LastingWarnings => Warnings.Where(IsLasting);

    /// <summary>Opens a file that <see cref="Save"/> wrote, or one of a <see cref="JointModel"/> that <see cref="JointModel.ToSingle"/> takes.</summary>
    /// <param name="path">The file.</param>
    /// <param name="families">Families of your own that the model may use.</param>
    /// <exception cref="InputException">The file cannot be read, is damaged, or is from a newer release.</exception>
    public static MixtureModel Load(string path, IEnumerable<IFamily>? families = null) =>
        Read(UserFile.ReadJson(path), path, families);

    /// <summary>Reads the rest of a stream that holds such a file. The stream is left open.</summary>
    /// <param name="stream">The bytes.</param>
    /// <param name="families">Families of your own that the model may use.</param>
    /// <exception cref="InputException">The file is damaged, or is from a newer release.</exception>
    public static MixtureModel FromStream(Stream stream, IEnumerable<IFamily>? families = null) =>
        Read(UserFile.ReadJson(stream, "The stream"), "The stream", families);

    /// <summary>Reads what <see cref="ToJson"/> wrote.</summary>
    /// <param name="json">The text.</param>
    /// <param name="families">Families of your own that the model may use.</param>
    /// <exception cref="InputException">The text is damaged, or is from a newer release.</exception>
    public static MixtureModel FromJson(string json, IEnumerable<IFamily>? families = null) =>
        Read(json ?? throw new ArgumentNullException(nameof(json)), "The model", families);

    /// <summary>The model as versioned JSON.</summary>
    public string ToJson() =>
        ModelFile.Write(
            StoredMixture.Kind,
            stored,
            Sizes.IsBodyAlone
            && Nil is null
            && Mixture.Experts.All(expert =>
                FamilyName.isOfFirstRelease(expert.Family) && Family.support(expert.Family) == Support.Positive
            )
                ? 1
                : 2
        );

    /// <summary>The same model in the general form, which predicts and simulates. Its one response has the name of the loss's column, or else is <c>loss</c>, <c>delay</c> or <c>value</c>.
    /// Any point masses follow the experts as components of their own.</summary>
    public JointModel ToJoint() => ModelConversion.ToJoint(this);

    /// <summary>Writes the model as versioned JSON, whole or not at all.</summary>
    /// <exception cref="InputException">The file cannot be written.</exception>
    public void Save(string path) => UserFile.WriteText(path, ToJson());

    /// <summary>Writes the same bytes to a stream, which is left open.</summary>
    public void WriteTo(Stream stream) => UserFile.WriteText(stream, ToJson());

    /// <summary>The distribution of the value, before truncation, for each row of the table. A claim size has its masses and tail, and is not nil.</summary>
    /// <exception cref="InputException">A covariate is absent or missing, or has an unseen level.</exception>
    public IReadOnlyList<IDistribution> Distributions(Table profiles)
    {
        ArgumentNullException.ThrowIfNull(profiles);
        return [.. Profiles(profiles).Select(profile => MixtureCore.MixtureModule.distribution(Mixture, profile))];
    }

    /// <summary>A summary in tables.</summary>
    public override string ToString() =>
        new Summary(MixtureSummary.Title(this), [.. MixtureSummary.Sections(this)], Warnings).ToString();

    internal static bool IsLasting(ModelWarning warning) =>
        warning.Kind is not (WarningKind.RowsLeftOut or WarningKind.Spike or WarningKind.EndOfSearch);

    /// <summary>The data's limited mean, and its factor against the base limit, at each amount that the model has kept.</summary>
    internal FigureCheck[] ChecksAtEveryLimit(double baseLimit) =>
        Experience is { } points
            ? [.. MixtureCore.FigureChecks.atEveryLimit(Training.TotalWeight, points, baseLimit).Select(FigureCheck.From)]
            : [];

    /// <summary>The design matrix, a row at a time.</summary>
    internal double[][] Profiles(Table table)
    {
        var columns = Design.Matrix(table);
        return [.. Enumerable.Range(0, table.RowCount).Select(row => Array.ConvertAll(columns, column => column[row]))];
    }

    /// <summary>Says so if rows of the table lie outside the covariates that the model has seen.</summary>
    internal IEnumerable<ModelWarning> CheckRange(Table table) => Design.CheckRange(table, Training.Covariates);

    private static MixtureModel Read(string json, string source, IEnumerable<IFamily>? families) =>
        ModelFile.Read(json, source, [StoredMixture.Kind, StoredJoint.Kind], (kind, model) =>
            kind == StoredMixture.Kind
                ? ModelFile.Stored<StoredMixture>(model).ToModel(families ?? [])
                : ModelFile.Stored<StoredJoint>(model).ToModel(families ?? []).ToSingle()
        );
}
