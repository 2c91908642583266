using NonLife.Numerics;

namespace NonLife.Mixtures;

/// <summary>What a fit of claim sizes has beside its components: masses, tail and nil claims, and its checks against the data.</summary>
internal sealed class ClaimSizeFindings
{
    private readonly MixtureCore.ClaimSizeFit fit;
    private readonly BoundData data;
    private readonly NilClaims? nil;
    private readonly MixtureCore.ExperiencePoint[]? experience;
    private readonly List<ModelWarning> warnings = [];

    public ClaimSizeFindings(BoundData data, MixtureCore.ClaimSizeFit fit, Execution execution)
    {
        (this.data, this.fit, Model) = (data, fit, fit.Model);
        if (data.Nil is not null)
        {
            (Model, nil) = data.Nil.AddTo(Model, data, warnings);
        }

        if (data.Limits is { } limits)
        {
            experience = MixtureCore.Experience.ofClaims(execution, data.Sample, limits, Model);
            Checks = [.. MixtureCore.FigureChecks.ofFit(data.Sample.TotalWeight, experience).Select(FigureCheck.From)];
            warnings.AddRange(
                FigureCheck.Warnings(Checks).Concat(MixtureCore.ClassChecks.warnings(execution, data.Sample, limits, Model))
            );
            DeclinedTail = fit.DeclinedTail?.Value is { } declined ? Describe(declined, limits, execution) : null;
        }
    }

    /// <summary>The fitted model, with its nil claims.</summary>
    public MixtureCore.ClaimSizeModel Model { get; }

    /// <summary>Empty unless the rows are claims whose limits are known.</summary>
    public IReadOnlyList<FigureCheck> Checks { get; } = [];

    public DeclinedTail? DeclinedTail { get; }

    public StoredMixture AddTo(StoredMixture stored) =>
        stored with
        {
            PointMasses = Model.PointMasses.IsEmpty ? null : [.. Model.PointMasses.Select(Describe)],
            MassSlopes = Model.MassSlopes.IsEmpty || Model.HasOwnSlopes ? null : SlopesOf(0),
            Tail = Model.Tail?.Value is { } tail ? Describe(tail) : null,
            Nil = nil,
            Experience = experience is null ? null : StoredExperience.Of(experience),
            Warnings = [.. stored.Warnings, .. warnings],
        };

    private PointMass Describe(MixtureCore.PointMass mass, int k) =>
        new()
        {
            Amount = mass.Amount,
            Probability = fit.MassProbabilities[k],
            Intercept = mass.Intercept,
            InterceptError = fit.MassErrors[k].ToNullable(),
            Slopes = Model.HasOwnSlopes ? SlopesOf(k) : null,
        };

    private Estimate[] SlopesOf(int mass) =>
        [
            .. from column in data.Design.ColumnNames.Index()
            let place = (mass * data.Design.ColumnNames.Count) + column.Index
            select new Estimate(
                column.Item,
                Model.MassSlopes[place],
                fit.MassErrors[Model.PointMasses.Length + place].ToNullable()
            ),
        ];

    private ParetoTail Describe(MixtureCore.ParetoTail tail) =>
        new()
        {
            Threshold = tail.Threshold,
            Shape = tail.Shape,
            Scale = tail.Scale,
            ShapeError = fit.TailErrors[0].ToNullable(),
            ScaleError = fit.TailErrors[1].ToNullable(),
        };

    private DeclinedTail Describe(MixtureCore.TailCandidate declined, double[] limits, Execution execution) =>
        new()
        {
            Threshold = declined.Model.Tail!.Value.Threshold,
            Shape = declined.Model.Tail.Value.Shape,
            Scale = declined.Model.Tail.Value.Scale,
            Components = declined.Model.Body.Experts.Length,
            Aic = declined.Score.Aic,
            Bic = declined.Score.Bic,
            Mean = MixtureCore.Experience.fittedMean(execution, data.Sample, limits, declined.Model),
        };
}
