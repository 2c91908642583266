using NonLife.Data;
using NonLife.JsonForms;
using NonLife.Summaries;

namespace NonLife.Reinsurance;

/// <summary>Which claims to reduce, and as of when.</summary>
public sealed record ReductionOptions
{
    /// <summary>The date of the submission. What is dated later is not seen; the day itself counts.</summary>
    public required DateOnly Submission { get; init; }

    /// <summary>The first year of occurrence.</summary>
    public required int FirstYear { get; init; }

    /// <summary>The last.</summary>
    public required int LastYear { get; init; }

    /// <summary>Above 0, only claims whose incurred amount has ever passed this count.</summary>
    public double Threshold { get; init; }

    /// <inheritdoc cref="JobOptions.DropInvalid"/>
    public bool DropInvalid { get; init; }

    /// <summary>The columns of a table.</summary>
    public ClaimColumns Columns { get; init; } = new();
}

/// <summary>The variables of Bernegger's Table 2 for a claim, a year or a period.</summary>
/// <remarks>Lags are in years from the occurrence, and weighted by the incurred amounts. What is undefined is null.</remarks>
public sealed class ReducedVariables : Printable
{
    private readonly TreatyCore.Tally tally;

    internal ReducedVariables(TreatyCore.Tally tally) => this.tally = tally;

    /// <summary>The reported claims.</summary>
    public int Reported => (int)tally.Reported;

    /// <summary>Those that are closed.</summary>
    public int Closed => (int)tally.Closed;

    /// <summary>The last incurred amounts.</summary>
    public double Incurred => tally.Incurred;

    /// <summary>The last paid amounts.</summary>
    public double Paid => tally.Paid;

    /// <summary>The changes of the incurred amounts.</summary>
    public int IncurredChanges => (int)tally.Changes;

    /// <summary>The changes of the paid amounts.</summary>
    public int Payments => (int)tally.Payments;

    /// <summary>The incurred amount for each claim.</summary>
    public double? MeanIncurred => this[TreatyCore.Statistic.MeanIncurred];

    /// <summary>The paid amount for each claim.</summary>
    public double? MeanPaid => this[TreatyCore.Statistic.MeanPaid];

    /// <summary>The changes for each claim.</summary>
    public double? MeanIncurredChanges => this[TreatyCore.Statistic.MeanIncurredChanges];

    /// <summary>The payments for each claim.</summary>
    public double? MeanPayments => this[TreatyCore.Statistic.MeanPayments];

    /// <summary>To the report.</summary>
    public double? ReportLag => this[TreatyCore.Statistic.ReportLag];

    /// <summary>To the closure, over the closed claims.</summary>
    public double? ClosureLag => this[TreatyCore.Statistic.ClosureLag];

    /// <summary>The age, less the area under the incurred amount over its last value. It is short where reserves were released.</summary>
    public double? IncurredLag => this[TreatyCore.Statistic.IncurredLag];

    /// <summary>The age, less the area under the paid amount over the last incurred one.</summary>
    public double? PaidLag => this[TreatyCore.Statistic.PaidLag];

    /// <summary>The reporting lag, with each claim weighted alike.</summary>
    public double? ReportLagByCount => this[TreatyCore.Statistic.ReportLagByCount];

    /// <summary>The paid lag over the last paid amount, and weighted by it.</summary>
    public double? PaidLagOnPaid => this[TreatyCore.Statistic.PaidLagOnPaid];

    /// <summary>The incurred lag, with the reserves that nil claims released.</summary>
    public double? IncurredLagWithNil => this[TreatyCore.Statistic.IncurredLagWithNil];

    /// <summary>The years without a claim.</summary>
    public int ClaimFreeYears => (int)tally.FreeYears;

    /// <summary>Any statistic.</summary>
    public double? this[TreatyCore.Statistic statistic] => TreatyCore.Reduction.value(statistic, tally).ToNullable();
}

/// <summary>One claim, reduced. A nil claim has no lag that is weighted by its amount.</summary>
/// <param name="Claim">Its identifier.</param>
/// <param name="Year">The year of its occurrence.</param>
/// <param name="Age">The years from its occurrence to the submission.</param>
/// <param name="ReportLag">Those to its report.</param>
/// <param name="ClosureLag">Those to its closure, if it is closed.</param>
/// <param name="Variables">Its variables.</param>
public sealed record ReducedClaim(
    string Claim,
    int Year,
    double Age,
    double ReportLag,
    double? ClosureLag,
    ReducedVariables Variables
);

/// <summary>One year of occurrence, reduced.</summary>
/// <param name="Year">The year.</param>
/// <param name="Variables">Its variables.</param>
public sealed record ReducedYear(int Year, ReducedVariables Variables);

/// <summary>A cedent's claims at the three levels. It is immutable and thread-safe.</summary>
[CommandJson]
public sealed class ReducedClaims : JobResult
{
    private const int MostYears = 500;

    private readonly DateOnly submission;

    internal ReducedClaims(Table table, ReductionOptions options, IEnumerable<ModelWarning> leftOut)
    {
        submission = options.Submission;
        if (
            options.FirstYear < 1
            || options.LastYear < options.FirstYear
            || options.LastYear - options.FirstYear >= MostYears
            || options.LastYear > submission.Year
        )
        {
            throw new InputException(
                $"The years must run upward, at most {MostYears} of them, and end by that of the submission, {submission.Year}."
            )
            {
                Setting = "Years",
            };
        }

        if (!(options.Threshold >= 0))
        {
            throw new InputException("The threshold cannot be negative.") { Setting = nameof(options.Threshold) };
        }

        var years = Enumerable.Range(options.FirstYear, options.LastYear - options.FirstYear + 1).ToArray();
        ClaimListing listing = new(table, options.Columns, submission);
        var claims = listing.Read(years.ToDictionary(year => year, _ => options.Threshold), TreatyCore.ListingDetail.Development);
        var tallies = table.Source.Execution.MapRows(claims.Length, k =>
            TreatyCore.Reduction.ofClaim(options.Threshold, claims[k].Age, claims[k].Claim)
        );
        var byYear = Enumerable.Range(0, claims.Length).ToLookup(k => claims[k].Year);
        var annual = Array.ConvertAll(years, year => TreatyCore.Reduction.ofYear(byYear[year].Select(k => tallies[k])));
        Claims =
        [
            .. claims.Zip(tallies, (claim, tally) =>
                new ReducedClaim(
                    claim.Name,
                    claim.Year,
                    claim.Age,
                    claim.Claim.ReportLag,
                    tally.Closed > 0 ? claim.Claim.Valuations.Last(valuation => valuation.Time <= claim.Age).ClosureLag : null,
                    new(tally)
                )
            ),
        ];
        Years = [.. years.Zip(annual, (year, tally) => new ReducedYear(year, new(tally)))];
        Period = new(TreatyCore.Reduction.ofPeriod(annual));
        Warnings = [.. leftOut, .. listing.Warnings];
    }

    /// <summary>Each claim that counts.</summary>
    public IReadOnlyList<ReducedClaim> Claims { get; }

    /// <summary>Each year, with or without claims.</summary>
    public IReadOnlyList<ReducedYear> Years { get; }

    /// <summary>All years together.</summary>
    public ReducedVariables Period { get; }

    /// <summary>The doubts, and the claims that were left out.</summary>
    public IReadOnlyList<ModelWarning> Warnings { get; }

    /// <summary>A summary in tables.</summary>
    public override string ToString() => Summarise().ToString();

    internal Summary Summarise() =>
        new(
            $"{Wording.Count(Period.Reported, "claim")}, as of {Show.Date(submission)}",
            [
                Section.Of<(string Name, ReducedVariables Own)>(
                    "By year of occurrence",
                    [.. Years.Select(year => (Cells.Format(year.Year), year.Variables)), ("All", Period)],
                    [
                        ("Year", row => row.Name),
                        ("Reported", row => Show.Plain(row.Own.Reported)),
                        ("Closed", row => Show.Plain(row.Own.Closed)),
                        ("Incurred", row => Show.Figure(row.Own.Incurred)),
                        ("Paid", row => Show.Figure(row.Own.Paid)),
                        ("Report lag", row => Show.Fixed(row.Own.ReportLag, 2)),
                        ("Incurred lag", row => Show.Fixed(row.Own.IncurredLag, 2)),
                        ("Paid lag", row => Show.Fixed(row.Own.PaidLag, 2)),
                        ("Closure lag", row => Show.Fixed(row.Own.ClosureLag, 2)),
                    ],
                    "Lags are in years from the occurrence, and weighted by the incurred amounts."
                ),
            ],
            Warnings
        );
}
