using NonLife.JsonForms;
using NonLife.Summaries;

namespace NonLife.Credit;

/// <summary>A chance of default.</summary>
/// <param name="Time">The time by which it holds. Null for one period of counts.</param>
/// <param name="Probability">The estimate. Null beyond the last time at which anyone was watched.</param>
/// <param name="StandardError">Its standard error, or with a prior the posterior's deviation.</param>
/// <param name="Lower">The lower end of its interval. On a curve it is null where the estimate is 0 or 1.</param>
/// <param name="Upper">The upper end.</param>
public sealed record DefaultChance(double? Time, double? Probability, double? StandardError, double? Lower, double? Upper)
{
    internal static DefaultChance Of(CreditCore.SurvivalStep step) =>
        new(step.Time, 1 - step.Survival, step.StandardError, 1 - step.Upper, 1 - step.Lower);
}

/// <summary>One group's estimates.</summary>
/// <param name="Name">The group, or "all".</param>
/// <param name="Obligors">Its obligors. Counts of several periods are summed.</param>
/// <param name="Defaults">Its defaults.</param>
/// <param name="Estimates">The chance of default in a period, or by each time.</param>
/// <param name="Median">The time by which half have defaulted, if the curve gets there.</param>
/// <param name="Steps">The whole curve, if there is one.</param>
public sealed record FrequencyGroup(
    string Name,
    double Obligors,
    double Defaults,
    IReadOnlyList<DefaultChance> Estimates,
    double? Median,
    IReadOnlyList<CreditCore.SurvivalStep> Steps
);

/// <summary>Estimated chances of default. It is immutable and thread-safe.</summary>
[CommandJson]
public sealed class FrequencyResult : JobResult
{
    private readonly FrequencyOptions options;

    internal FrequencyResult(
        FrequencyMethod method,
        FrequencyOptions options,
        IReadOnlyList<FrequencyGroup> groups,
        IReadOnlyList<ModelWarning> warnings
    ) => (Method, this.options, Groups, Warnings) = (method, options, groups, warnings);

    /// <summary>The method that was used.</summary>
    public FrequencyMethod Method { get; }

    /// <summary>Each group.</summary>
    public IReadOnlyList<FrequencyGroup> Groups { get; }

    /// <summary>The doubts.</summary>
    public IReadOnlyList<ModelWarning> Warnings { get; }

    internal string TimeName =>
        Method == FrequencyMethod.LifeTable ? "Periods"
        : options.Columns.Origin is null ? "Time"
        : "Days";

    /// <summary>A summary in tables.</summary>
    public override string ToString() => Summarise().ToString();

    internal Summary Summarise() =>
        new(
            Method switch
            {
                FrequencyMethod.KaplanMeier => "Chance of default by each time, by Kaplan and Meier",
                FrequencyMethod.LifeTable => "Chance of default by each time, by Cutler and Ederer",
                _ => $"Chance of default in a period, by the {(options.Prior is null ? "" : "beta-")}binomial estimator",
            },
            [
                Section.Of(
                    "Estimates",
                    Groups.SelectMany(group => group.Estimates, (group, chance) => (group.Name, Chance: chance)),
                    [
                        ("Group", own => options.By is null ? null : own.Name),
                        (TimeName, own => own.Chance.Time is { } time ? Show.Plain(time) : null),
                        ("Chance of default", own => Show.FinePercent(own.Chance.Probability) ?? Show.Nothing),
                        ("Standard error", own => Show.FinePercent(own.Chance.StandardError)),
                        ("Lower", own => Show.FinePercent(own.Chance.Lower)),
                        ("Upper", own => Show.FinePercent(own.Chance.Upper)),
                    ],
                    $"The intervals are at {Show.Level(options.Level)}, and take obligors to default independently."
                ),
                Section.Of(
                    "Data",
                    Groups,
                    [
                        ("Group", own => own.Name),
                        ("Obligors", own => Show.Plain(own.Obligors)),
                        ("Defaults", own => Show.Plain(own.Defaults)),
                        ("Median time", own => own.Median is { } median ? Show.Plain(median) : null),
                    ]
                ),
            ],
            Warnings
        );
}
