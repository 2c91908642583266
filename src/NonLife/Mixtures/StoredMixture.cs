using NonLife.Data;
using NonLife.ModelFiles;
using NonLife.Statistics;

namespace NonLife.Mixtures;

/// <summary>A mixture as its file holds it. The names of these properties, and of their types' properties, are the format.</summary>
internal sealed record StoredMixture(
    MixtureSubject Subject,
    string Formula,
    IReadOnlyDictionary<string, IReadOnlyList<string>> Levels,
    double? BoxCox,
    IReadOnlyList<Component> Components,
    FitScore Score,
    IReadOnlyList<Candidate> Candidates,
    TrainingData Training,
    IReadOnlyList<ModelWarning> Warnings
)
{
    public const string Kind = "mixture";

    /// <summary>The model itself. A file may have been edited, so every name is checked against its place.</summary>
    public MixtureCore.Mixture ToCore(Design design, IEnumerable<IFamily> families)
    {
        IEnumerable<object?> entries =
        [
            .. Components,
            .. Candidates,
            .. Training.Covariates,
            .. Warnings,
            .. Warnings.Select(warning => warning?.Message),
        ];
        if (entries.Contains(null) || Training.Covariates.Count != design.ColumnNames.Count)
        {
            throw new InputException("It is damaged: a list has a missing entry.");
        }

        var mixture = new MixtureCore.Mixture(
            [.. Components.Select(component => Estimates.Values(component.Gate, design.CoefficientNames()).Freeze())],
            [.. Components.Select(component => Expert(component, families))],
            BoxCox.ToOption()
        );
        MixtureCore.MixtureModule.check(design.ColumnNames.Count, mixture);
        return mixture;
    }

    public static InputException Unknown(string family) =>
        new($"The family {Wording.Quote(family)} is not built in, so it must be passed to Load.");

    private static MixtureCore.Expert Expert(Component component, IEnumerable<IFamily> families)
    {
        var family = families.FirstOrDefault(known => known.Name == component.Family) ?? throw Unknown(component.Family);
        return new(
            family,
            Estimates.Values(component.Parameters, family.Parameters.Select(parameter => parameter.Name)).Freeze()
        );
    }
}
