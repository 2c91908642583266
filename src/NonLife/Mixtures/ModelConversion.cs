using NonLife.Statistics;
using NonLife.Summaries;

namespace NonLife.Mixtures;

/// <summary>Moves a fitted mixture between its simplest form and the general one.</summary>
internal static class ModelConversion
{
    public static JointModel ToJoint(MixtureModel model)
    {
        var body = MixtureCore.JointMixtureModule.ofMixture(model.Sizes.Body);
        var response = model.Subject switch
        {
            MixtureSubject.Severity => model.Training.Severity?.Loss ?? "loss",
            MixtureSubject.ReportingDelay => "delay",
            _ => "value",
        };
        Estimate[] tail = model.Tail is { } own
            ?
            [
                new("tail-threshold", own.Threshold, null),
                new("tail-shape", own.Shape, own.ShapeError),
                new("tail-scale", own.Scale, own.ScaleError),
            ]
            : [];
        JointComponent DescribeMass(PointMass mass) =>
            new(
                mass.Probability,
                [
                    new(model.Design.CoefficientNames().First(), mass.Intercept, mass.InterceptError),
                    .. mass.Slopes ?? model.MassSlopes,
                ],
                [new("point-mass", [new("amount", mass.Amount, null)], null, [])]
            );
        JointComponent Describe(Component component, int j)
        {
            var expert = body.Experts[j][0];
            var zeros = expert.Family.IsZeroInflated ? new Estimate(JointFit.ExtraZeros, expert.ZeroChance, null) : null;
            return new(
                component.Share,
                component.Gate,
                [new(expert.Family.Name, [.. component.Parameters.Take(expert.Parameters.Length), .. tail], zeros, [])]
            );
        }

        StoredJoint stored = new(
            [new(response)],
            null,
            new(model.Design.Formula, model.Design.Saved, model.Training.Covariates),
            new("", new Dictionary<string, IReadOnlyList<string>>(), []),
            [],
            [.. model.Components.Select(Describe), .. model.PointMasses.Select(DescribeMass)],
            model.Training.Observations,
            model.Score,
            model.Candidates,
            [.. model.Warnings, .. NotNil(model)]
        );
        return new(stored, MixtureCore.JointMixtureModule.ofMixture(model.Mixture))
        {
            ClaimSizes = model is { Sizes.IsBodyAlone: true, Nil: null } ? null : model,
        };
    }

    public static MixtureModel ToSingle(JointModel model)
    {
        var experts = model.Mixture.Experts.SelectMany(ofComponent => ofComponent);
        var obstacle =
            model.Responses.Count > 1 ? "several responses"
            : model.ExpertDesign.ColumnNames.Count > 0 ? "covariates in its experts"
            : experts.Any(expert => expert.Family.IsCount) ? "counts"
            : experts.Any(expert => Family.support(expert.Family.Family) != Support.Positive) ? "amounts that may be 0"
            : null;
        if (obstacle is not null)
        {
            throw new InputException(
                $"The model has {obstacle}, where one positive amount with covariates in the gate alone is needed. "
                    + "'mixture predict' gives its limited and excess means."
            );
        }

        var mixture = MixtureCore.JointMixtureModule.toMixture(model.Mixture);
        Component Describe(JointComponent component, IDistribution distribution) =>
            new(
                component.Experts[0].Family,
                component.Share,
                Distribution.quantile(distribution, 0.5),
                Layers.mean(distribution),
                component.Experts[0].Parameters,
                component.Gate
            );
        StoredMixture stored = new(
            MixtureSubject.General,
            model.GateDesign.Formula,
            model.GateDesign.Saved,
            null,
            [.. model.Components.Zip(MixtureCore.MixtureModule.distributions(mixture), Describe)],
            model.Score,
            model.Candidates,
            new(model.Observations, model.Observations, new(0, double.PositiveInfinity), model.GateRanges, 1, null),
            [
                .. model.Warnings,
                new(
                    WarningKind.Extrapolation,
                    "A model of 'mixture fit' does not keep the range of its values, so nothing says where a figure reaches beyond them. One of 'severity fit' does."
                ),
            ]
        );
        return new(stored, model.GateDesign, MixtureCore.ClaimSize.ofMixture(mixture));
    }

    /// <summary>Says so if the figures leave nil claims out.</summary>
    public static IEnumerable<ModelWarning> NotNil(MixtureModel model) =>
        model.Nil is { } nil
            ?
            [
                new(
                    WarningKind.DoubtfulInput,
                    $"{Show.Percent(nil.Probability)} of the claims were nil. Every figure here is for a loss that is not."
                ),
            ]
            : [];
}
