using System.Text;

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

/// <summary>Whether the reporting calendar is modelled.</summary>
public enum CalendarMode
{
    /// <summary>What the data show is found and applied. Where they show nothing, the estimate is that of <see cref="None"/>.</summary>
    Auto,

    /// <summary>The model of Fung, Badescu and Lin exactly: every day alike, every row kept, and no interval without a bootstrap.</summary>
    None,
}

/// <summary>How finely dates are kept.</summary>
public enum DateGrain
{
    /// <summary>As the dates show.</summary>
    Auto,

    /// <summary>To the day.</summary>
    Day,

    /// <summary>To the week.</summary>
    Week,

    /// <summary>To the month.</summary>
    Month,

    /// <summary>To the quarter.</summary>
    Quarter,

    /// <summary>To the year.</summary>
    Year,
}

/// <summary>The size of a book from one date until the next.</summary>
/// <param name="Date">The first day on which it holds.</param>
/// <param name="Exposure">The policies in force or the like, in any unit, from 0 up.</param>
public sealed record ExposureLevel(DateOnly Date, double Exposure);

/// <summary>Where a table holds the dates, how the delay is fitted, and what is predicted.</summary>
public record IbnrOptions : MixtureOptions
{
    /// <summary>The last day whose reports are known. Claims reported later are left out and counted.</summary>
    public required DateOnly Valuation { get; init; }

    /// <summary>The column of occurrence dates.</summary>
    public string Occurred { get; init; } = nameof(ReportedClaim.Occurred);

    /// <summary>The column of report dates.</summary>
    public string Reported { get; init; } = nameof(ReportedClaim.Reported);

    /// <summary>Whether claims that occurred after the valuation date are left out and counted. Otherwise they are an error.</summary>
    public bool DropLater { get; init; }

    /// <summary>The column that tells the claims apart, if one may have several rows. Each claim's first report is kept.</summary>
    public string? ClaimId { get; init; }

    /// <summary>Whether the reporting calendar is modelled.</summary>
    public CalendarMode Calendar { get; init; }

    /// <summary>How finely the occurrence dates are kept. Under <see cref="DateGrain.Day"/> the reports are exact too, unless they have their own.</summary>
    public DateGrain Grain { get; init; }

    /// <summary>How finely the report dates are kept.</summary>
    public DateGrain ReportGrain { get; init; }

    /// <summary>The day from which the table holds reports, if earlier ones are missing from it. Null finds it from the dates.</summary>
    public DateOnly? ReportedFrom { get; init; }

    /// <summary>The office's holidays, past and to come. They apply to exact dates.</summary>
    public IReadOnlyList<DateOnly> Holidays
    {
        get;
        init => field = ValueList.Of(value);
    } = ValueList<DateOnly>.Empty;

    /// <summary>The size of the book, which the rate of accidents follows. It must cover every accident. Empty is none.</summary>
    public IReadOnlyList<ExposureLevel> Exposure
    {
        get;
        init => field = ValueList.Of(value);
    } = ValueList<ExposureLevel>.Empty;

    /// <summary>Horizons, in days after the valuation date, within which to count reports.</summary>
    public IReadOnlyList<int> Within
    {
        get;
        init => field = ValueList.Of(value);
    } = ValueList<int>.Empty;

    /// <summary>The periods of the breakdown and of the chain ladder.</summary>
    public PeriodLength Period { get; init; }

    /// <summary>A column to break the IBNR down by, if any. It enters the formula if the delay differs by it.</summary>
    public string? Segment { get; init; }

    /// <summary>The refits of the paper's bootstrap, which gives the predictive distribution where the paper's model stands. Zero is none; the paper has 200.</summary>
    public int Bootstrap { get; init; }

    /// <summary>Earlier valuation dates at which to refit and compare with what came. Under the paper's model each has a bootstrap, of 200 refits unless set.</summary>
    public IReadOnlyList<DateOnly> Backtest
    {
        get;
        init => field = ValueList.Of(value);
    } = ValueList<DateOnly>.Empty;

    /// <summary>A severity model, to put the IBNR in money. The claims need its formula's columns.</summary>
    public MixtureModel? Severity { get; init; }

    /// <summary>For the reserve: the column of deductibles, or one amount. Null takes what the severity model was fitted with.</summary>
    public string? Deductible { get; init; }

    /// <summary>For the reserve: the column of limits, or one amount. Null takes what the severity model was fitted with.</summary>
    public string? Limit { get; init; }

    /// <inheritdoc/>
    protected override bool PrintMembers(StringBuilder builder) => OptionText.Append(builder, base.PrintMembers(builder), this);
}
