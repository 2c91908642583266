using System.Collections.Immutable;
using NonLife.Data;
using NonLife.Summaries;

namespace NonLife.Reinsurance;

/// <summary>Binds a submission's years and claims to the core, and says where they may mislead the calibration.</summary>
internal static class BoundExperience
{
    public static TreatyCore.Experience Read(Table table, Submission submission, CedentYear[] years, List<ModelWarning> warnings)
    {
        ClaimListing listing = new(table, submission.Columns, submission.Date);
        var valuations = listing.SharedValuations(submission.SharedValuations);
        ImmutableArray<TreatyCore.ExperienceYear> Past() =>
            [
                .. years.Select(year => new TreatyCore.ExperienceYear(
                    year.ToCore(),
                    ClaimListing.Years(new(year.Year, 1, 1), submission.Date.AddDays(1)),
                    valuations
                )),
            ];

        TreatyCore.Generation.check(Past());
        var claims = listing.Read(years.ToDictionary(year => year.Year, year => year.Threshold), listing.Detail);
        warnings.AddRange(listing.Warnings);

        // Read as whole histories, last states would say that every claim is estimated and paid once, and late.
        if (
            listing.Detail == TreatyCore.ListingDetail.Development
            && submission.SharedValuations is null
            && valuations.Length != 1
            && claims.Length > 1
            && Array.TrueForAll(claims, claim => claim.Claim.Valuations.Length == 1)
        )
        {
            (valuations, claims) = ([0], Array.ConvertAll(claims, AtSubmission));
            warnings.Add(
                new(
                    WarningKind.DoubtfulInput,
                    "Each claim has one row, so the rows are taken as the claims' states at the submission, and not as their histories."
                )
            );
        }

        warnings.AddRange(
            Doubts(submission, years, listing.Detail, claims)
                .Select(message => new ModelWarning(WarningKind.DoubtfulInput, message))
        );
        return new(Past(), claims.Freeze(), listing.Detail);
    }

    private static TreatyCore.ObservedClaim AtSubmission(TreatyCore.ObservedClaim claim)
    {
        var only = claim.Claim.Valuations[0];
        TreatyCore.Valuation moved = new(Math.Max(only.Time, claim.Age), only.Paid, only.Incurred, only.ClosureLag);
        return new(claim.Name, claim.Year, claim.Age, new(claim.Claim.ReportLag, [moved]));
    }

    private static IEnumerable<string> Doubts(
        Submission submission,
        CedentYear[] years,
        TreatyCore.ListingDetail detail,
        TreatyCore.ObservedClaim[] claims
    )
    {
        var nil = claims.Count(claim => TreatyCore.Reduction.ofClaim(0, claim.Age, claim.Claim).Incurred == 0);
        if (claims.Length == 0)
        {
            yield return "No claim counts, so every past year is taken as free of claims.";
        }
        else if (50 * nil > claims.Length)
        {
            yield return $"{Show.Percent((double)nil / claims.Length)} of the claims are nil. They count in the frequency, and a model without nil claims "
                + "prices each as a full one. For such a model, leave out those that closed at nil. An open one may still grow.";
        }

        static bool NeedsReportDates(TreatyCore.Target target) =>
            !TreatyCore.Monitoring.isKnown(TreatyCore.ListingDetail.Losses, target.Statistic)
            && TreatyCore.Monitoring.isKnown(TreatyCore.ListingDetail.Reports, target.Statistic);
        if (
            detail == TreatyCore.ListingDetail.Losses
            && submission.Model.Features.Any(feature => feature.Targets.Any(NeedsReportDates))
        )
        {
            yield return $"The claims have no column {Wording.Quote(submission.Columns.ReportDate)}, so only the yearly counts speak of the reporting lag.";
        }

        if (submission.Cover.Premium is { } premium)
        {
            var threshold = years.Max(year => year.Threshold / year.Index);
            double Volume(CedentYear year) =>
                year.Index
                * submission
                    .Model.Year(
                        (year with { Threshold = threshold * year.Index }).ToCore(),
                        new double[submission.Model.Features.Count]
                    )
                    .Count.Mean;

            var byPremium = premium / years.Average(year => year.Premium!.Value);
            var byModel = Volume(submission.Cover) / years.Average(Volume);
            if (Math.Abs(Math.Log(byPremium / byModel)) > Math.Log(1.25))
            {
                yield return $"The cover year's premium is {Show.Figure(byPremium)} times the past years', but the model makes its losses {Show.Figure(byModel)} times. "
                    + "The premium moves only the burning cost. If the book has changed, set the exposure too.";
            }
        }
    }
}
