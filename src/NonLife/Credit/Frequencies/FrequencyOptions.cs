namespace NonLife.Credit;

/// <summary>An obligor that is at risk after its entry and up to its exit. Times count from its own origin.</summary>
/// <param name="Entry">When it came under observation. At 0 it is watched from its origin, and an exit at 0 counts.</param>
/// <param name="Exit">When it defaulted, or was last seen.</param>
/// <param name="Default">Whether it defaulted then.</param>
public sealed record ObligorSpell(double Entry, double Exit, bool Default)
{
    /// <summary>How many like obligors it stands for.</summary>
    public double Weight { get; init; } = 1;
}

/// <summary>An interval in the life of a cohort.</summary>
/// <param name="Age">The whole intervals since the cohort began: 0 for its first.</param>
/// <param name="Obligors">The obligors at the interval's start.</param>
/// <param name="Defaults">Those who defaulted in it.</param>
/// <param name="Withdrawn">Those who left in it for any other reason.</param>
public sealed record CohortCount(int Age, double Obligors, double Defaults, double Withdrawn);

/// <summary>A beta prior of a chance of default.</summary>
/// <param name="Alpha">The defaults that it stands for.</param>
/// <param name="Beta">The survivors.</param>
public sealed record BetaPrior(double Alpha, double Beta);

/// <summary>How a chance of default is estimated.</summary>
public enum FrequencyMethod
{
    /// <summary>From complete counts. With a prior it is the beta-binomial estimator.</summary>
    Binomial,

    /// <summary>From a row for each obligor.</summary>
    KaplanMeier,

    /// <summary>From cohorts' counts with withdrawals, by Cutler and Ederer.</summary>
    LifeTable,
}

/// <summary>Where a table holds defaults.</summary>
public sealed record FrequencyColumns
{
    /// <summary>When an obligor came under observation. Null takes "entry", and without that column the origin.</summary>
    public string? Entry { get; init; }

    /// <summary>When it defaulted or was last seen. A blank date is a loan that is still open.</summary>
    public string Exit { get; init; } = "exit";

    /// <summary>1 if it defaulted, and 0 if not.</summary>
    public string Default { get; init; } = "default";

    /// <summary>If entry and exit are dates, the date from which each obligor's days count.</summary>
    public string? Origin { get; init; }

    /// <summary>How many like obligors each row stands for, if not one.</summary>
    public string? Weight { get; init; }

    /// <summary>The obligors at the start of a period.</summary>
    public string Obligors { get; init; } = "obligors";

    /// <summary>Those who defaulted in it.</summary>
    public string Defaults { get; init; } = "defaults";

    /// <summary>Those who left in it for any other reason.</summary>
    public string Withdrawn { get; init; } = "withdrawn";

    /// <summary>The whole periods since a cohort began, from 0.</summary>
    public string Age { get; init; } = "age";
}

/// <summary>How chances of default are estimated.</summary>
public sealed record FrequencyOptions
{
    /// <summary>Null takes Kaplan and Meier's with a column of exits, the life table with one of ages or withdrawals, and else the binomial.</summary>
    public FrequencyMethod? Method { get; init; }

    /// <summary>A column whose levels each get an estimate.</summary>
    public string? By { get; init; }

    /// <summary>The times by which a curve's chance of default is wanted. By default they are spread over the curve.</summary>
    public IReadOnlyList<double> At
    {
        get;
        init => field = ValueList.Of(value);
    } = ValueList<double>.Empty;

    /// <summary>With dates, the last day that the table covers. Open loans are watched up to it, and later exits are not seen.</summary>
    public DateOnly? Until { get; init; }

    /// <inheritdoc cref="JobOptions.DropInvalid"/>
    public bool DropInvalid { get; init; }

    /// <summary>The level of the intervals.</summary>
    public double Level { get; init; } = 0.95;

    /// <summary>A prior, for the binomial method.</summary>
    public BetaPrior? Prior { get; init; }

    /// <summary>The columns of a table.</summary>
    public FrequencyColumns Columns { get; init; } = new();
}
