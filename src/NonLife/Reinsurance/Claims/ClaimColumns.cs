namespace NonLife.Reinsurance;

/// <summary>The columns of a cedent's claims.</summary>
public sealed record ClaimColumns
{
    /// <summary>What identifies a claim.</summary>
    public string ClaimId { get; init; } = "claim_id";

    /// <summary>The date of its occurrence. A listing of losses may have a column date or year in its place.</summary>
    public string OccurrenceDate { get; init; } = "occurrence_date";

    /// <summary>The date of its report. A listing of losses may lack it.</summary>
    public string ReportDate { get; init; } = "report_date";

    /// <summary>The date of its closure, which is blank while it is open.</summary>
    public string CloseDate { get; init; } = "close_date";

    /// <summary>The date from which the row's amounts hold.</summary>
    public string AsOfDate { get; init; } = "as_of_date";

    /// <summary>All that has been paid.</summary>
    public string Paid { get; init; } = "paid";

    /// <summary>That, and the reserve.</summary>
    public string Incurred { get; init; } = "incurred";

    /// <summary>In a listing with one row for each claim and no development, its loss.</summary>
    public string Loss { get; init; } = "loss";

    internal string[] Names => [ClaimId, OccurrenceDate, ReportDate, CloseDate, AsOfDate, Paid, Incurred, Loss];

    /// <summary>The columns under the other names that the function gives.</summary>
    internal ClaimColumns Renamed(Func<string, string?> rename) =>
        new()
        {
            ClaimId = rename(ClaimId) ?? ClaimId,
            OccurrenceDate = rename(OccurrenceDate) ?? OccurrenceDate,
            ReportDate = rename(ReportDate) ?? ReportDate,
            CloseDate = rename(CloseDate) ?? CloseDate,
            AsOfDate = rename(AsOfDate) ?? AsOfDate,
            Paid = rename(Paid) ?? Paid,
            Incurred = rename(Incurred) ?? Incurred,
            Loss = rename(Loss) ?? Loss,
        };
}

/// <summary>A claim's state from a date on.</summary>
/// <param name="Claim">What identifies the claim.</param>
/// <param name="Occurred">The date of its occurrence.</param>
/// <param name="Reported">The date of its report.</param>
/// <param name="AsOf">The date from which the amounts hold.</param>
/// <param name="Paid">All that has been paid.</param>
/// <param name="Incurred">That, and the reserve.</param>
/// <param name="Closed">The date of its closure, unless it is open or reopened.</param>
public sealed record ClaimValuation(
    string Claim,
    DateOnly Occurred,
    DateOnly Reported,
    DateOnly AsOf,
    double Paid,
    double Incurred,
    DateOnly? Closed = null
)
{
    internal static ClaimColumns Columns { get; } =
        new()
        {
            ClaimId = nameof(Claim),
            OccurrenceDate = nameof(Occurred),
            ReportDate = nameof(Reported),
            CloseDate = nameof(Closed),
            AsOfDate = nameof(AsOf),
        };
}
