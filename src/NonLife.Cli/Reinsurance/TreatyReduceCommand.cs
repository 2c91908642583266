using System.CommandLine;
using NonLife.Data;
using NonLife.JsonForms;
using NonLife.Reinsurance;
using NonLife.Reports;

namespace NonLife.Cli.Reinsurance;

internal sealed class TreatyReduceCommand : JobCommand
{
    private readonly Argument<string> claims = Flag.File("CLAIMS", "A table with a row for each valuation of a claim.");
    private readonly Flag<DateOnly?> submission = Flag.Optional(
            "--submission",
            "DATE",
            "The date up to which the claims are known.",
            Values.Date
        )
        .Required();
    private readonly Flag<(int First, int Last)?> years = Flag.Optional(
            "--years",
            "A..B",
            "The years of occurrence.",
            Values.Range
        )
        .Required();
    private readonly Flag<double?> threshold = Flag.Optional(
        "--threshold",
        "AMOUNT",
        "Count only the claims that have ever passed this. Default: all.",
        Values.Number
    );
    private readonly Dictionary<string, Flag<string?>> columns =
        "claim_id occurrence_date report_date close_date as_of_date paid incurred"
            .Split(' ')
            .ToDictionary(name => name, name => Flag.Column(name));

    public TreatyReduceCommand()
        : base(
            "reduce",
            "Reduce claims to counts, amounts and lags.",
            "docs/examples/liability-claims.csv --submission 2025-07-01 --years 2013..2024"
        ) => Declare([claims], [submission, years, threshold, .. columns.Values], savesModel: false);

    protected override Outcome Run(Job job)
    {
        var (first, last) = job.Get(years)!.Value;
        ReductionOptions options = new()
        {
            Submission = job.Get(submission)!.Value,
            FirstYear = first,
            LastYear = last,
            Threshold = job.Get(threshold) ?? 0,
            DropInvalid = job.DropInvalid,
            Columns = new ClaimColumns().Renamed(name => columns.TryGetValue(name, out var flag) ? job.Get(flag) : null),
        };
        var reduced = Treaty.Reduce(job.Read(claims), options);
        return new(
            reduced,
            reduced.Warnings,
            () => TreatyForms.Of(reduced),
            () => Report.Of(reduced),
            () => Rows(reduced.Claims)
        );
    }

    private static RowResults Rows(IReadOnlyList<ReducedClaim> claims) =>
        new(
            Table.FromObjects(claims.Select(claim => new { claim_id = claim.Claim, year = claim.Year })),
            [
                ("age", k => claims[k].Age),
                ("report_lag", k => claims[k].ReportLag),
                ("closure_lag", k => claims[k].ClosureLag),
                ("incurred", k => claims[k].Variables.Incurred),
                ("paid", k => claims[k].Variables.Paid),
                ("incurred_changes", k => claims[k].Variables.IncurredChanges),
                ("payments", k => claims[k].Variables.Payments),
                ("incurred_lag", k => claims[k].Variables.IncurredLag),
                ("paid_lag", k => claims[k].Variables.PaidLag),
                ("paid_lag_on_paid", k => claims[k].Variables.PaidLagOnPaid),
            ]
        );
}
