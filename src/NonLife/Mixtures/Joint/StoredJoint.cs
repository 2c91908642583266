using NonLife.Data;
using NonLife.ModelFiles;
using NonLife.Statistics;

namespace NonLife.Mixtures;

/// <summary>A formula as a file holds it, with the range of each of its columns in the data.</summary>
internal sealed record StoredDesign(
    string Formula,
    IReadOnlyDictionary<string, IReadOnlyList<string>> Levels,
    IReadOnlyList<ValueRange> Covariates
)
{
    public static StoredDesign Of(Design design, DesignMatrix matrix) => new(design.Formula, design.Saved, matrix.ValueRanges());

    public Design Restore() =>
        Design.Restore(Formula, Levels) is var design
        && Covariates.Count == design.ColumnNames.Count
        && !Covariates.Contains(null)
            ? design
            : throw new InputException("It is damaged: a list has a missing entry.");
}

/// <summary>A joint mixture as its file holds it. The names of these properties, and of their types' properties, are the format.</summary>
internal sealed record StoredJoint(
    IReadOnlyList<ResponseColumns> Responses,
    string? Exposure,
    StoredDesign Gate,
    StoredDesign Experts,
    IReadOnlyList<double> Centre,
    IReadOnlyList<JointComponent> Components,
    int Observations,
    FitScore Score,
    IReadOnlyList<Candidate> Candidates,
    IReadOnlyList<ModelWarning> Warnings
)
{
    public const string Kind = "joint-mixture";

    /// <summary>
    /// The name of each of an expert's slopes. Those of a parameter with covariates of its own follow its name.
    /// A second scale moves with the first too, so its own slopes are those of their ratio.
    /// </summary>
    public static IEnumerable<string> SlopeNames(IFamily family, Design experts) =>
        from moved in Family.regressed(family)
        let scales = Family.scales(family)
        let name = family.Parameters[moved[0]].Name
        let lead = moved.SequenceEqual(scales) ? ""
        : scales.Contains(moved[0]) ? $"{name} / {family.Parameters[scales[0]].Name}: "
        : $"{name}: "
        from column in experts.ColumnNames
        select lead + column;

    public JointModel ToModel(IEnumerable<IFamily> families) => new(this, ToCore(Gate.Restore(), Experts.Restore(), families));

    /// <summary>The model itself. A file may have been edited, so every name is checked against its place.</summary>
    private MixtureCore.JointMixture ToCore(Design gate, Design experts, IEnumerable<IFamily> families)
    {
        IEnumerable<object?> entries =
        [
            .. Responses,
            .. Components,
            .. Candidates,
            .. Warnings.Select(warning => warning?.Message),
        ];
        if (entries.Contains(null) || Components.Any(own => own.Experts.Count != Responses.Count || own.Experts.Contains(null)))
        {
            throw new InputException("It is damaged: a list has a missing entry.");
        }

        MixtureCore.JointExpert Expert(ResponseExpert expert)
        {
            var family = ExpertFamily.Of(StoredMixture.FamilyOf(expert.Family, families));
            return new(
                family,
                Estimates.Values(expert.Parameters, family.Parameters.Select(parameter => parameter.Name)).Freeze(),
                expert.ZeroChance?.Value ?? (family.IsZeroInflated ? double.NaN : 0),
                Estimates.Values(expert.Slopes, SlopeNames(family.Family, experts)).Freeze()
            );
        }

        var mixture = new MixtureCore.JointMixture(
            [.. Components.Select(own => Estimates.Values(own.Gate, gate.CoefficientNames()).Freeze())],
            [.. Components.Select(own => own.Experts.Select(Expert).ToArray().Freeze())],
            [.. Centre]
        );
        MixtureCore.JointMixtureModule.checkSized(gate.ColumnNames.Count, experts.ColumnNames.Count, mixture);
        return mixture;
    }
}
