using NonLife.Summaries;

namespace NonLife.Mixtures;

/// <summary>The point masses, the tail and the checks of a model of claim sizes, in tables.</summary>
internal static class ClaimSizeSummary
{
    public static Section Masses(MixtureModel model) =>
        Section.Of<PointMass>(
            "Point masses",
            model.PointMasses,
            [
                ("Amount", mass => Show.Plain(mass.Amount)),
                ("Probability", mass => Show.Percent(mass.Probability)),
                ("Intercept of the log odds (standard error)", mass =>
                    Show.WithError(new Estimate("", mass.Intercept, mass.InterceptError))
                ),
            ],
            "A mass gives a probability where a component gives a density, so AIC and BIC compare only fits with the same masses."
        );

    public static Section Slopes(MixtureModel model) =>
        Section.Of<(string Mass, Estimate Slope)>(
            "Slopes in the log odds of the masses",
            model
                .MassSlopes.Select(slope => ("all", slope))
                .Concat(
                    model.PointMasses.SelectMany(mass => mass.Slopes ?? [], (mass, slope) => (Show.Plain(mass.Amount), slope))
                ),
            [
                ("Mass", row => row.Mass),
                ("Term", row => row.Slope.Name),
                ("Slope (standard error)", row => Show.WithError(row.Slope)),
            ]
        );

    public static Section Tail(MixtureModel model) =>
        Section.Of<ParetoTail>(
            "Generalised Pareto tail (standard error)",
            model.Tail is null ? [] : [model.Tail],
            [
                ("Threshold", tail => Show.Plain(tail.Threshold)),
                ("Shape", tail => Show.WithError(new Estimate("", tail.Shape, tail.ShapeError))),
                ("Scale", tail => Show.WithError(new Estimate("", tail.Scale, tail.ScaleError))),
                ("AIC", _ => Show.Fixed(model.Score.Aic, 1)),
                ("BIC", _ => Show.Fixed(model.Score.Bic, 1)),
            ],
            "Above the threshold it takes the place of every component's own tail."
        );

    public static Section Nil(MixtureModel model) =>
        Section.Of<Estimate>(
            "Log odds of a nil claim",
            model.Nil is { LogOdds: { Count: > 1 } terms } ? terms : [],
            [("Term", term => term.Name), ("Coefficient", term => Show.Figure(term.Value))]
        );

    public static Section Checks(IReadOnlyList<FigureCheck> checks, DeclinedTail? declined) =>
        Section.Of<FigureCheck>(
            "The model beside its data",
            checks,
            [
                ("Figure", check => check.Name),
                ("Data", check => Show.Figure(check.Observed)),
                ("Standard error", check => Show.Figure(check.StandardError)),
                ("Model", check => Show.Figure(check.Fitted)),
                ("Check", check => check.Passed ? "holds" : "FAILS"),
            ],
            "Both sides are for all the fitted rows, each under its own deductible and limit."
                + (
                    declined is null
                        ? ""
                        : $" The best tail that was tried and declined, above {Show.Plain(declined.Threshold)} with a shape of "
                            + $"{Show.Figure(declined.Shape)}, has a BIC of {Show.Fixed(declined.Bic, 1)} and gives a mean of {Show.Figure(declined.Mean)}."
                )
        );
}
