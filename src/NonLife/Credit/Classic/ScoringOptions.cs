namespace NonLife.Credit;

/// <summary>How a score becomes a chance of default.</summary>
public enum ScoreLink
{
    /// <summary>By the logistic function.</summary>
    Logit = Statistics.BinaryLink.Logit,

    /// <summary>By the standard normal distribution function.</summary>
    Probit = Statistics.BinaryLink.Probit,
}

/// <summary>How a master scale is moved to another mean chance of default.</summary>
public enum ScaleAdjustment
{
    /// <summary>Adds one amount to every grade's log-odds.</summary>
    ShiftOdds = CreditCore.ScaleAdjustment.ShiftOdds,

    /// <summary>Multiplies every chance by one factor, which may push one past 1.</summary>
    Proportional = CreditCore.ScaleAdjustment.Proportional,
}

/// <summary>How a scorecard is fitted.</summary>
public sealed record ScoringOptions : JobOptions
{
    /// <summary>The column that is 1 for a default, and 0 otherwise.</summary>
    public string Default { get; init; } = "default";

    /// <summary>The covariates, as the right-hand side of a formula.</summary>
    public required string Formula { get; init; }

    /// <summary>The link.</summary>
    public ScoreLink Link { get; init; }

    /// <summary>The chances of default at which each grade but the first begins.</summary>
    public IReadOnlyList<double> GradeEdges
    {
        get;
        init => field = ValueList.Of(value);
    } = ValueList.Of<double>([0.0025, 0.005, 0.01, 0.02, 0.04, 0.08, 0.16, 0.32]);

    /// <summary>Whether rows with a missing value are left out, and counted, instead of refused.</summary>
    public bool DropIncomplete { get; init; }
}
