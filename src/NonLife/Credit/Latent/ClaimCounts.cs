namespace NonLife.Credit;

/// <summary>The claims of some buyers in one period.</summary>
/// <param name="Period">Such as 2024, 2024Q1, 2024-03 or a date.</param>
/// <param name="Cluster">Buyers who default alike, such as an industry's.</param>
/// <param name="Buyers">The buyers under cover.</param>
/// <param name="Claims">The claims.</param>
/// <param name="Segment">Their sellers' segment of the invoice model, if that has several.</param>
public sealed record ClaimCount(string Period, string Cluster, double Buyers, double Claims, string? Segment = null);

/// <summary>Where a table holds counts of claims.</summary>
public sealed record ClaimCountColumns
{
    /// <summary>The period.</summary>
    public string Period { get; init; } = "period";

    /// <summary>The buyers' cluster. Null takes "cluster", and without that column all buyers are one.</summary>
    public string? Cluster { get; init; }

    /// <summary>The sellers' segment. Null takes "segment", which a model of one segment can do without.</summary>
    public string? Segment { get; init; }

    /// <summary>The buyers under cover.</summary>
    public string Buyers { get; init; } = "buyers";

    /// <summary>The claims.</summary>
    public string Claims { get; init; } = "claims";
}

/// <summary>A cluster whose claim frequency is to be judged from past claims.</summary>
/// <param name="Buyers">The buyers of that experience.</param>
/// <param name="DefaultProbability">Their true chance of default.</param>
/// <param name="ObservationProbability">The chance that such a default becomes a claim.</param>
/// <param name="Source">The index of a cluster with like buyers, whose claims are used in place of its own.</param>
public sealed record ClusterExperience(int Buyers, double DefaultProbability, double ObservationProbability, int? Source = null);

/// <summary>How defaults are inferred from claims.</summary>
public sealed record LatentOptions
{
    /// <summary>Where a table holds the claims.</summary>
    public ClaimCountColumns Columns { get; init; } = new();

    /// <summary>The periods of a centred moving average of the rates: an odd number, such as the thesis's 3. Null gives none.</summary>
    public int? Smooth { get; init; }

    /// <summary>The length of a period in days, for the shift back to the defaults' dates. Null takes it from the periods' labels.</summary>
    public double? PeriodDays { get; init; }

    /// <inheritdoc cref="JobOptions.DropInvalid"/>
    public bool DropInvalid { get; init; }
}
