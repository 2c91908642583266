namespace NonLife.Mixtures;

/// <summary>A reported claim. Derive from it to add covariates.</summary>
/// <param name="Occurred">The day of the accident.</param>
/// <param name="Reported">The day on which it was reported.</param>
public record ReportedClaim(DateOnly Occurred, DateOnly Reported);

/// <summary>The length of an occurrence period. Periods are counted back from the valuation date.</summary>
public enum PeriodLength
{
    /// <summary>Years if the claims span more than three, quarters if more than one, and otherwise months.</summary>
    Automatic = 0,

    /// <summary>One month.</summary>
    Month = 1,

    /// <summary>Three months.</summary>
    Quarter = 3,

    /// <summary>Twelve months.</summary>
    Year = 12,
}

/// <summary>Where a table holds the dates, how the delay is fitted, and what is predicted.</summary>
public sealed record IbnrOptions : MixtureOptions
{
    /// <summary>The last day whose reports are known. Claims reported later are left out and counted.</summary>
    public required DateOnly Valuation { get; init; }

    /// <summary>The column of occurrence dates.</summary>
    public string Occurred { get; init; } = nameof(ReportedClaim.Occurred);

    /// <summary>The column of report dates.</summary>
    public string Reported { get; init; } = nameof(ReportedClaim.Reported);

    /// <summary>Whether claims that occurred after the valuation date are left out and counted. Otherwise they are an error.</summary>
    public bool DropLater { get; init; }

    /// <summary>Horizons, in days after the valuation date, within which to count reports.</summary>
    public IReadOnlyList<int> Within { get; init; } = [];

    /// <summary>The periods of the breakdown and of the chain ladder.</summary>
    public PeriodLength Period { get; init; }

    /// <summary>A column to break the IBNR down by, if any. Segments differ in delay only through the formula.</summary>
    public string? Segment { get; init; }

    /// <summary>The refits of the bootstrap, which gives the predictive distribution. Zero is none; the paper has 200.</summary>
    public int Bootstrap { get; init; }

    /// <summary>Earlier valuation dates at which to refit and compare with what came. Each has a bootstrap, of 200 refits unless set.</summary>
    public IReadOnlyList<DateOnly> Backtest { get; init; } = [];

    /// <summary>A severity model, to put the IBNR in money. The claims need its formula's columns.</summary>
    public MixtureModel? Severity { get; init; }

    /// <summary>For the reserve: the column of deductibles, or one amount. Null takes what the severity model was fitted with.</summary>
    public string? Deductible { get; init; }

    /// <summary>For the reserve: the column of limits, or one amount. Null takes what the severity model was fitted with.</summary>
    public string? Limit { get; init; }
}
