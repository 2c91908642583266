using NonLife.Statistics;

namespace NonLife.Reserves;

/// <summary>How the ultimates are estimated.</summary>
public enum ReserveMethod
{
    /// <summary>The latest amounts times their factors.</summary>
    ChainLadder,

    /// <summary>The latest amounts, plus what is still to develop of the premium at a given loss ratio.</summary>
    BornhuetterFerguson,

    /// <summary>The same at the loss ratio that the triangle shows.</summary>
    CapeCod,
}

/// <summary>How the range is estimated.</summary>
public enum ReserveRange
{
    /// <summary>With factors that drift with the calendar. On real books it holds about as often as it says.</summary>
    Calibrated,

    /// <summary>A lognormal with Mack's standard error. On real books it is too narrow.</summary>
    Mack,

    /// <summary>The over-dispersed Poisson bootstrap, which is about as narrow.</summary>
    Bootstrap,
}

/// <summary>A curve that carries the factors on beyond the last age, for 100 periods.</summary>
public enum TailCurve
{
    /// <summary>A line through log(f - 1) against the age.</summary>
    Exponential,

    /// <summary>The same against the log of the age, which falls far more slowly.</summary>
    InversePower,
}

/// <summary>A cell that is left out of every estimate: the ratios into it and out of it.</summary>
/// <param name="Origin">Its origin, as the result names it.</param>
/// <param name="Age">Its age, as the result names it.</param>
/// <param name="Segment">Its segment, or null for every one that has the cell.</param>
public sealed record ExcludedCell(string Origin, string Age, string? Segment = null);

/// <summary>Where a table holds its triangles, and how they are developed. Without the first three columns, it is a triangle as in a sheet.</summary>
public sealed record TriangleOptions : JobOptions
{
    /// <summary>The column of origins: periods such as 2024 or 2024Q1, dates or numbers. In a listing, the dates of the accidents.</summary>
    public string? Origin { get; init; }

    /// <summary>The column of ages or of valuation dates. In a listing, the dates of the payments, which are blank for none yet.</summary>
    public string? Development { get; init; }

    /// <summary>The column of the amounts to develop, paid or incurred.</summary>
    public string? Amount { get; init; }

    /// <summary>Whether a cell holds its period's own amount, and not the total so far. An absent row is then 0.</summary>
    public bool Incremental { get; init; }

    /// <summary>Whether the rows are payments or claims, from which the triangle is built. Its periods are counted back from the valuation.</summary>
    public bool Listing { get; init; }

    /// <summary>In a listing, the column that tells the claims apart, if each row holds a claim's total so far.</summary>
    public string? ClaimId { get; init; }

    /// <summary>The last day that is known. Later cells or payments are left out. Null takes the last diagonal, or a listing's last month.</summary>
    public DateOnly? Valuation { get; init; }

    /// <summary>The length of a development period, where the cells do not tell it, or for a listing.</summary>
    public Mixtures.PeriodLength Period { get; init; }

    /// <summary>For a listing, the length of an origin if it is longer than a development period.</summary>
    public Mixtures.PeriodLength OriginPeriod { get; init; }

    /// <summary>The column of payments, if the amounts are incurred. The reserve is then the ultimate less what is paid.</summary>
    public string? Paid { get; init; }

    /// <summary>The column of each origin's premium. Where it changes with the age, the latest counts.</summary>
    public string? Premium { get; init; }

    /// <summary>The column whose levels each have a triangle of their own.</summary>
    public string? By { get; init; }

    /// <summary>How the ultimates are estimated.</summary>
    public ReserveMethod Method { get; init; }

    /// <summary>Bornhuetter-Ferguson's expected loss ratio, such as 0.7.</summary>
    public double? LossRatio { get; init; }

    /// <summary>How the range is estimated.</summary>
    public ReserveRange Range { get; init; }

    /// <summary>The runs of the bootstrap, from 100 to 10 million.</summary>
    public int Runs { get; init; } = 10_000;

    /// <summary>A factor for each step from one age to the next, where null keeps the estimate. Empty keeps them all.</summary>
    public IReadOnlyList<double?> Factors
    {
        get;
        init => field = ValueList.Of(value);
    } = ValueList<double?>.Empty;

    /// <summary>Estimates each factor from only so many of the latest origins that show it. Null takes all.</summary>
    public int? Latest { get; init; }

    /// <summary>The cells to leave out of every estimate.</summary>
    public IReadOnlyList<ExcludedCell> Exclude
    {
        get;
        init => field = ValueList.Of(value);
    } = ValueList<ExcludedCell>.Empty;

    /// <summary>The factor from the last age to the ultimate. Without it or a curve there is no tail.</summary>
    public double? Tail { get; init; }

    /// <summary>The curve that gives the tail, in place of a factor.</summary>
    public TailCurve? TailCurve { get; init; }

    /// <summary>The rates at which the cash flows are discounted. Null is none.</summary>
    public DiscountCurve? Discount { get; init; }

    internal bool IsSheet => Origin is null;
}
