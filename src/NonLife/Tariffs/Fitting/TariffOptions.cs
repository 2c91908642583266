using NonLife.Summaries;

namespace NonLife.Tariffs;

/// <summary>How a tariff arrives at the pure premium.</summary>
public enum TariffMethod
{
    /// <summary>A Poisson regression of the claims, times a gamma regression of their amounts.</summary>
    FrequencySeverity,

    /// <summary>One regression of the amounts, with the variance of a compound Poisson sum.</summary>
    Tweedie,
}

/// <summary>Which columns a tariff is fitted to, and how.</summary>
public sealed record TariffOptions : JobOptions
{
    /// <summary>The column of exposures, such as years in force.</summary>
    public string Exposure { get; init; } = "exposure";

    /// <summary>The column of the numbers of claims.</summary>
    public string Claims { get; init; } = "claims";

    /// <summary>The column of each policy's total amount. It may be blank where there is no claim.</summary>
    public string Amount { get; init; } = "amount";

    /// <summary>The rating factors, such as <c>spline(age, 4) + region + random(make)</c>. Empty gives one rate for all.</summary>
    public string Formula { get; init; } = "";

    /// <summary>The severity's rating factors. Null takes <see cref="Formula"/>.</summary>
    public string? SeverityFormula { get; init; }

    /// <summary>Frequency and severity, or Tweedie.</summary>
    public TariffMethod Method { get; init; }

    /// <summary>The power of Tweedie's variance, between 1 and 2. Null takes 1.5.</summary>
    public double? Power { get; init; }

    /// <summary>The policies to leave out of the fit and score it on: a column that is not 0 for them, or a random share such as <c>0.25</c>.</summary>
    public string? Holdout { get; init; }

    /// <summary>Whether the base rate is scaled, through the intercept of the amounts, so that the fitted policies' premiums add up to their amounts.</summary>
    public bool Rebalance { get; init; }

    /// <summary>Whether rows that miss their exposure or a rating factor are left out, and counted in a warning. Otherwise they are refused.</summary>
    public bool DropIncomplete { get; init; }

    /// <summary>The formula of each part.</summary>
    internal string[] Formulas => Method == TariffMethod.Tweedie ? [Formula] : [Formula, SeverityFormula ?? Formula];

    internal void Check()
    {
        var (setting, problem) = this switch
        {
            _ when !Enum.IsDefined(Method) => (nameof(Method), "There is no such method."),
            { Method: TariffMethod.Tweedie, SeverityFormula: not null } => (
                nameof(SeverityFormula),
                "A Tweedie tariff has one formula, and no severity."
            ),
            { Method: not TariffMethod.Tweedie, Power: not null } => (nameof(Method), "Only a Tweedie tariff has a power."),
            { Power: { } power and not (> 1 and < 2) } => (
                nameof(Power),
                $"Tweedie's power must lie strictly between 1 and 2, but is {Show.Plain(power)}."
            ),
            _ => (null, null),
        };
        if (problem is not null)
        {
            throw new InputException(problem) { Setting = setting };
        }
    }
}
