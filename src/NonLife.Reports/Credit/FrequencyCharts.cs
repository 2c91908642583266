using NonLife.Credit;

namespace NonLife.Reports.Credit;

/// <summary>The charts of default frequencies.</summary>
internal static class FrequencyCharts
{
    private const int MostCurves = 7;
    private const int MostSteps = 1000;

    public static IEnumerable<Chart> Of(FrequencyResult result) =>
        result.Method == FrequencyMethod.Binomial ? [Counts(result)] : Curves(result);

    private static Chart Counts(FrequencyResult result)
    {
        Series Points(string name, Mark mark, Func<DefaultChance, double?> value) =>
            Series.Of(name, mark, result.Groups.Take(60), own => own.Name, own => value(own.Estimates[0]));

        return new(
            "Chance of default",
            new("Group", Scale.Category),
            new("In a period", Scale.Percent),
            [
                Points("Estimate", Mark.Bars, own => own.Probability),
                Points("Lower end", Mark.Points, own => own.Lower),
                Points("Upper end", Mark.Points, own => own.Upper),
            ]
        );
    }

    private static Chart[] Curves(FrequencyResult result)
    {
        var groups = result
            .Groups.Take(MostCurves)
            .Select(group =>
                (group.Name, Steps: group.Steps.Chunk(group.Steps.Count / MostSteps + 1).Select(run => run[^1]).ToArray())
            )
            .ToArray();

        // A life table says nothing of the time within a period, so its points are joined straight.
        Series Curve(string name, Mark mark, IEnumerable<DefaultChance> steps, Func<DefaultChance, double?> value)
        {
            (object X, double Y)[] points =
            [
                (0.0, 0),
                .. steps.Select(step => ((object)step.Time!.Value, value(step) ?? double.NaN)),
            ];
            return new(
                name,
                mark,
                result.Method == FrequencyMethod.LifeTable
                    ? points
                    :
                    [
                        points[0],
                        .. points.Zip(points[1..]).SelectMany(pair => new[] { (pair.Second.X, pair.First.Y), pair.Second }),
                    ]
            );
        }

        var only = groups is [var single] ? single.Steps.Select(DefaultChance.Of).ToArray() : [];
        return
        [
            new(
                "Chance of default",
                new(result.TimeName),
                new("By then", Scale.Percent),
                [
                    .. groups.Select(group =>
                        Curve(group.Name, Mark.Line, group.Steps.Select(DefaultChance.Of), own => own.Probability)
                    ),
                    Curve("Lower end", Mark.Guide, only, own => own.Lower),
                    Curve("Upper end", Mark.Guide, only, own => own.Upper),
                ],
                only.Length > 0 ? "The dashed lines are the ends of each time's interval."
                    : result.Groups.Count > MostCurves ? $"The first {MostCurves} groups are drawn."
                    : null
            ),
            new(
                "Obligors at risk",
                new(result.TimeName),
                new("Obligors"),
                [.. groups.Select(group => Series.Of(group.Name, Mark.Line, group.Steps, step => step.Time, step => step.AtRisk))]
            ),
        ];
    }
}
