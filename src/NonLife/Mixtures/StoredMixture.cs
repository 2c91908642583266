using System.Text.Json.Serialization;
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

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<PointMass>? PointMasses { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<Estimate>? MassSlopes { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public ParetoTail? Tail { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public NilClaims? Nil { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public StoredExperience? Experience { get; init; }

    /// <summary>The model itself. A file may have been edited, so every name is checked against its place.</summary>
    private MixtureCore.ClaimSizeModel ToCore(Design design, IEnumerable<IFamily> families)
    {
        IEnumerable<object?> entries =
        [
            .. Components,
            .. Candidates,
            .. PointMasses ?? [],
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
        var model = new MixtureCore.ClaimSizeModel(
            mixture,
            [.. (PointMasses ?? []).Select(mass => new MixtureCore.PointMass(mass.Amount, mass.Intercept))],
            MassSlopes is null && PointMasses is [_, ..]
                ? [.. PointMasses.SelectMany(mass => Estimates.Values(mass.Slopes ?? [], design.ColumnNames))]
                : [.. Estimates.Values(MassSlopes ?? [], PointMasses is [_, ..] ? design.ColumnNames : [])],
            Tail is null ? null : new(new(Tail.Threshold, Tail.Shape, Tail.Scale)),
            Nil is { LogOdds: [_, ..] logOdds } ? [.. Estimates.Values(logOdds, design.CoefficientNames())] : []
        );
        MixtureCore.ClaimSize.check(design.ColumnNames.Count, model);
        return model;
    }

    /// <summary>The family of this name, among the user's and the built-in ones.</summary>
    public static IFamily FamilyOf(string name, IEnumerable<IFamily> families) =>
        FamilyName.tryFind(families, name)
        ?? throw new InputException($"The family {Wording.Quote(name)} is not built in, so it must be passed to Load.");

    public MixtureModel ToModel(IEnumerable<IFamily> families)
    {
        var design = Design.Restore(Formula, Levels);
        return new(this, design, ToCore(design, families));
    }

    private static MixtureCore.Expert Expert(Component component, IEnumerable<IFamily> families)
    {
        var family = FamilyOf(component.Family, families);
        return new(
            family,
            Estimates.Values(component.Parameters, family.Parameters.Select(parameter => parameter.Name)).Freeze()
        );
    }
}
