namespace NonLife.Credit;

/// <summary>A row of a rating history.</summary>
/// <param name="Obligor">The obligor.</param>
/// <param name="Date">The day from which the rating holds.</param>
/// <param name="Rating">The rating, or the level that stands for a default or a withdrawal.</param>
public sealed record RatingRecord(string Obligor, DateOnly Date, string Rating);

/// <summary>Where a table holds a rating history.</summary>
public sealed record RatingColumns
{
    /// <summary>The obligor.</summary>
    public string Obligor { get; init; } = "obligor";

    /// <summary>The day from which the rating holds.</summary>
    public string Date { get; init; } = "date";

    /// <summary>The rating.</summary>
    public string Rating { get; init; } = "rating";
}

/// <summary>How a transition matrix is estimated.</summary>
public enum MigrationMethod
{
    /// <summary>From where each year's obligors stand a year later.</summary>
    Cohort,

    /// <summary>From each move, over the time spent in its rating. It gives a chance of default to ratings that had none.</summary>
    Duration,
}

/// <summary>How a rating history is read and estimated.</summary>
public sealed record MigrationOptions : JobOptions
{
    /// <summary>The levels that stand for a default, such as "D" and "SD". The first names the matrix's last state.</summary>
    public required IReadOnlyList<string> Default
    {
        get;
        init => field = ValueList.Of(value);
    }

    /// <summary>The levels that stand for a withdrawn rating, such as "NR".</summary>
    public IReadOnlyList<string> Withdrawn
    {
        get;
        init => field = ValueList.Of(value);
    } = ValueList<string>.Empty;

    /// <summary>The ratings, from the best down. Any other is then refused. Without them the ratings come as first met, which CreditMetrics cannot use.</summary>
    public IReadOnlyList<string> Ratings
    {
        get;
        init => field = ValueList.Of(value);
    } = ValueList<string>.Empty;

    /// <summary>The end of observation. Null takes the last date of the history.</summary>
    public DateOnly? Until { get; init; }

    /// <summary>The estimator.</summary>
    public MigrationMethod Method { get; init; }

    /// <summary>The level of the intervals.</summary>
    public double Level { get; init; } = 0.95;

    /// <summary>The columns of a table.</summary>
    public RatingColumns Columns { get; init; } = new();
}
